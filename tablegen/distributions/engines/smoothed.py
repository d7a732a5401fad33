"""Draws whose mean is a test's power, with much of the variance taken out. See docs/methods/simulation.md."""

import math

import numpy as np

from tablegen.distributions.engines.choice import route_by
from tablegen.distributions.engines.declared import WILKS_MIXTURE, WILKS_SERIES
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.engines.families import WILKS
from tablegen.distributions.nonnull.radial import RatioTable
from tablegen.distributions.nonnull.sampling import draw
from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, Array, log_expm1, softplus
from tablegen.numerics.stacks import gram

PILOT_DRAWS = 100
"""The draws from which the Wilks test that is most like this one is chosen."""
CONTROL_ERROR = 1e-6
"""The error allowed to a control's mean: a tenth of the least half-width that can be asked for."""
LIGHT_N = 4
"""Up to this n, Σλ has too heavy a tail to serve as a control."""


class Smoothed:
    """Each call gives a row of chances of rejection, then rows of controls whose means are 0."""

    def __init__(self, problem: Problem, low: float, high: float) -> None:
        self.family, self.params, self.alternative = problem.family, problem.params, problem.alternative
        self.limits, self.table = (low, high), RatioTable(self.params, self.alternative)
        self.wilks = self._wilks_control() if self.family is not WILKS and math.isfinite(high) else None

    def _wilks_control(self) -> tuple[float, float] | None:
        """Return the score and the exact power of the Wilks test that is most like this one, if that is known."""
        problem = Problem(WILKS, self.params, self.alternative)
        engine = next((engine for engine in (WILKS_MIXTURE, WILKS_SERIES) if engine.covers(problem)), None)
        if engine is None:
            return None
        logs = self._draws(np.random.default_rng(0), PILOT_DRAWS)[0]
        score = log_expm1(float(np.median(softplus(logs + self.family.rises(logs, *self.limits)[1]).sum(axis=0))))
        try:
            power = route_by(engine, problem).distribution().tail(score, True, 0)
        except AccuracyError:
            return None
        return (score, math.exp(power.value)) if power.error < CONTROL_ERROR else None

    def _draws(self, rng: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
        factor, log_ratio, projection = draw(self.params, self.alternative, rng, count)
        roots = np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1)).T[::-1]
        # A root below the rounding error of the largest may have come out negative.
        return np.log(np.maximum(roots, EPS * roots[0])), log_ratio, projection

    def _mean_trace(self) -> float:
        params, alternative = self.params, self.alternative
        slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
        squares = 2 * params.s * params.half_h + sum(alternative.omega) + 2 * params.half_total * slopes
        return squares * sum(alternative.all_ratios(params.s)) / params.s / (2 * params.n)

    def __call__(self, rng: np.random.Generator, count: int) -> Array:
        logs, log_ratio, projection = self._draws(rng, count)
        first, last = (self.table(log_ratio + rise, projection) for rise in self.family.rises(logs, *self.limits))
        rows = [1 - last + first]
        if self.params.n > LIGHT_N:
            rows.append(np.exp(logs - log_ratio).sum(axis=0) * self.table.mean(projection) / self._mean_trace() - 1)
        if self.wilks is not None:
            score, power = self.wilks
            rows.append(1 - self.table(log_ratio + WILKS.rises(logs, -math.inf, score)[1], projection) - power)
        return np.array(rows)
