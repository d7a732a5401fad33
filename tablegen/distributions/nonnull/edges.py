"""A statistic as a sum over the roots, and where it reaches a value as all roots rise together.

See docs/methods/zonal-series.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tablegen.numerics import special
from tablegen.numerics.logs import Array

EdgeTerm = Callable[[Array, Array], tuple[Array, Array]]
"""From θ and 1 − θ: a term of the sum, which rises with θ, and its derivative in log λ."""
FARTHEST, OUT_OF_REACH = 60.0, 36.0
"""A solution is sought within 60 of the start. Past 36, θ is 1 to rounding error, and no larger total can be had."""
LAST_STEP, MAX_STEPS = 1e-8, 80
"""Newton's method squares its error, so after a step this small only rounding error is left."""
HIGHEST_START = 0.9
"""No search along a ray starts nearer to t = 1, unless equal roots would lie there."""


@dataclass(frozen=True)
class SumOverRoots:
    """A statistic whose score is a rising function of Σ term(θᵢ)."""

    term: EdgeTerm
    total: Callable[[int, float], float]
    """The sum that has a score, from s and that score."""
    roots: slice = field(default_factory=lambda: slice(None))
    """Those that count, among the roots with the largest first."""

    @property
    def mirror(self) -> "SumOverRoots":
        """Minus this statistic of the roots 1 − θ."""

        def term(theta: Array, rest: Array) -> tuple[Array, Array]:
            value, slope = self.term(rest, theta)
            return -value, slope

        only_largest = self.roots == slice(1)
        return SumOverRoots(
            term, lambda s, score: -self.total(s, -score), slice(-1, None) if only_largest else self.roots
        )

    @np.errstate(all="ignore")
    def _solve(self, roots: Callable[[Array], tuple[Array, Array, Array | float]], total: float, start: Array) -> Array:
        """Use Newton's method within a bracket. `roots` gives θ, 1 − θ and the slope of log λ."""
        u, low, high = start, start - FARTHEST, start + FARTHEST
        for _ in range(MAX_STEPS):
            theta, rest, speed = roots(u)
            values, slopes = self.term(theta, rest)
            found, slope = values.sum(axis=0), (slopes * speed).sum(axis=0)
            low, high = np.where(found < total, u, low), np.where(found < total, high, u)
            # A sum of one sign is nearly straight in logarithms.
            step = np.where(found * total > 0, np.log(total / found) * found, total - found) / slope
            moved = np.where((low <= u + step) & (u + step <= high), u + step, (low + high) / 2)
            # Roots that cannot reach the total go on to the end of the range.
            unsettled = (np.abs(moved - u) > LAST_STEP) & ~((found < total) & (u > start + OUT_OF_REACH))
            u = moved
            if not unsettled.any():
                break
        return u

    def rise(self, logs: Array, score: float) -> Array:
        """Return what must be added to all log roots, shaped (root, draw), to give the score."""
        total, logs = self.total(len(logs), score), logs[self.roots]
        odds, centre = np.exp(logs - logs.max(axis=0)), logs.max(axis=0)

        def roots(u: Array) -> tuple[Array, Array, float]:
            lambdas = odds * np.exp(u)
            rest = 1 / (1 + lambdas)
            return lambdas * rest, rest, 1.0

        return self._solve(roots, total, centre) - centre

    def edge(self, directions: Array, score: float, ratio: float) -> Array:
        """Return the t at which the roots t·direction have the score, once their λ are multiplied by `ratio`."""
        s = len(directions)
        common = special.expit(self.rise(np.zeros((s, 1)), score))
        common = common / (ratio + common * (1 - ratio))
        directions = directions[self.roots]
        others = 1 - directions

        def roots(u: Array) -> tuple[Array, Array, Array]:
            scale, rest = special.expit(u), special.expit(-u)
            theta, rests = directions * (ratio * scale), others + directions * rest
            whole = theta + rests
            return theta / whole, rests / whole, rest / rests

        start = special.logit(np.minimum(common / directions.mean(axis=0), np.maximum(common, HIGHEST_START)))
        return special.expit(self._solve(roots, self.total(s, score), start))
