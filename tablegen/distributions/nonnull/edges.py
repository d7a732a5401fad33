"""This module finds how far a set of roots must be scaled up or down for a statistic to reach a given value.

See docs/methods/zonal-series.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tablegen.numerics import special
from tablegen.numerics.logs import Array

EdgeTerm = Callable[[Array, Array], tuple[Array, Array]]
"""Such a function takes θ and 1 − θ, and returns one root's term of a statistic and its derivative in log λ.

The term must increase with θ.
"""
BRACKET_HALF_WIDTH, SATURATION_DISTANCE = 60.0, 36.0
"""The limits, in log λ, of the search for the roots at which a statistic reaches a given value.

It stays within `BRACKET_HALF_WIDTH` of its start, and gives up at `SATURATION_DISTANCE` above it. Beyond that point θ
equals 1 to rounding error, so the statistic can grow no further.
"""
NEWTON_TOLERANCE, MAX_NEWTON_STEPS = 1e-8, 80
"""Newton's method stops when its step is below `NEWTON_TOLERANCE`, or after `MAX_NEWTON_STEPS` steps.

The method squares its error, so only rounding error is left after so small a step.
"""
MAX_STARTING_THETA = 0.9
"""The cap on the largest θ at the start of a search for the multiple of given roots at which a statistic has a value.

The cap is raised to the solution for equal roots, if that is higher.
"""


@dataclass(frozen=True)
class SumOverRoots:
    """This describes a test statistic that is a monotone function of Σ term(θᵢ), a sum over the roots."""

    term: EdgeTerm
    total: Callable[[int, float], float]
    """This function gives the value of a statistic's sum over the roots, such as Σθ, from s and the statistic's score.

    The score is the monotone function of the statistic that runs over the whole real line.
    """
    roots: slice = field(default_factory=lambda: slice(None))
    """This slice selects the roots θ that a test statistic sums over, from a list with the largest first."""

    @property
    def mirror(self) -> "SumOverRoots":
        """This is the test statistic with each root θ replaced by 1 − θ, negated so that it rises with them."""

        def term(theta: Array, rest: Array) -> tuple[Array, Array]:
            value, slope = self.term(rest, theta)
            return -value, slope

        only_largest = self.roots == slice(1)
        return SumOverRoots(
            term, lambda s, score: -self.total(s, -score), slice(-1, None) if only_largest else self.roots
        )

    @np.errstate(all="ignore")
    def _solve(self, roots: Callable[[Array], tuple[Array, Array, Array | float]], total: float, start: Array) -> Array:
        """Return the position u along a path of roots at which a statistic's sum over them, such as Σθ, equals `total`.

        `roots(u)` gives θ, 1 − θ and the derivative of log λ with respect to u. The search is by Newton's method within
        a bracket.
        """
        u, low, high = start, start - BRACKET_HALF_WIDTH, start + BRACKET_HALF_WIDTH
        for _ in range(MAX_NEWTON_STEPS):
            theta, rest, speed = roots(u)
            values, slopes = self.term(theta, rest)
            found, slope = values.sum(axis=0), (slopes * speed).sum(axis=0)
            low, high = np.where(found < total, u, low), np.where(found < total, high, u)
            # The logarithm of a sum whose terms have one sign is nearly linear in u.
            step = np.where(found * total > 0, np.log(total / found) * found, total - found) / slope
            moved = np.where((low <= u + step) & (u + step <= high), u + step, (low + high) / 2)
            # Roots that cannot reach the total go on to the end of the range.
            unsettled = (np.abs(moved - u) > NEWTON_TOLERANCE) & ~((found < total) & (u > start + SATURATION_DISTANCE))
            u = moved
            if not unsettled.any():
                break
        return u

    def rise(self, logs: Array, score: float) -> Array:
        """Return, for each draw, the amount to add to all its log roots to bring the test statistic to a given value.

        `score` is that value's monotone image on the real line. `logs` holds the log roots, shaped (root, draw).
        """
        total, logs = self.total(len(logs), score), logs[self.roots]
        odds, centre = np.exp(logs - logs.max(axis=0)), logs.max(axis=0)

        def roots(u: Array) -> tuple[Array, Array, float]:
            lambdas = odds * np.exp(u)
            rest = 1 / (1 + lambdas)
            return lambdas * rest, rest, 1.0

        return self._solve(roots, total, centre) - centre

    def edge(self, directions: Array, score: float, ratio: float) -> Array:
        """Return, for each of the `directions`, the t at which the roots θ = t·direction give a statistic a set value.

        `score` is that value's monotone image on the real line. Each λ is multiplied by `ratio` before the statistic is
        computed.
        """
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

        start = special.logit(np.minimum(common / directions.mean(axis=0), np.maximum(common, MAX_STARTING_THETA)))
        return special.expit(self._solve(roots, self.total(s, score), start))
