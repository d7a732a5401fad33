"""Conditional simulation of power: random draws whose mean is the power, with a much reduced variance.

See docs/methods/simulation.md.
"""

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

CONTROL_PILOT_DRAWS = 100
"""The number of pilot draws used to choose the Wilks test that is most like the simulated test, as a control variate.
"""
CONTROL_ERROR = 1e-6
"""The error allowed in a control variate's mean: a tenth of the smallest half-width that a user can ask for."""
HEAVY_TRACE_N = 4
"""The n up to which Σλ has too heavy a tail to serve as a control variate."""


class Smoothed:
    """A sampler for the power of the test that accepts scores between `low` and `high`.

    Each call returns an array with a column for each draw. The first row holds conditional probabilities of rejection,
    whose mean is the power. Any further rows hold control variates with mean 0.
    """

    def __init__(self, problem: Problem, low: float, high: float) -> None:
        self.family, self.params, self.alternative = problem.family, problem.params, problem.alternative
        self.limits, self.table = (low, high), RatioTable(self.params, self.alternative)
        self.wilks = self._wilks_control() if self.family is not WILKS and math.isfinite(high) else None

    def _wilks_control(self) -> tuple[float, float] | None:
        """Return the critical log(1/Λ − 1) and exact power of the Wilks test that is most like the simulated test.

        The result is None if that power cannot be computed accurately enough.
        """
        problem = Problem(WILKS, self.params, self.alternative)
        engine = next((engine for engine in (WILKS_MIXTURE, WILKS_SERIES) if engine.covers(problem)), None)
        if engine is None:
            return None
        logs = self._draws(np.random.default_rng(0), CONTROL_PILOT_DRAWS)[0]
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
        """Return the expected value of Σλ under the alternative."""
        params, alternative = self.params, self.alternative
        slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
        squares = 2 * params.s * params.half_h + sum(alternative.omega) + 2 * params.half_total * slopes
        return squares * sum(alternative.all_ratios(params.s)) / params.s / (2 * params.n)

    def __call__(self, rng: np.random.Generator, count: int) -> Array:
        logs, log_ratio, projection = self._draws(rng, count)
        first, last = (self.table(log_ratio + rise, projection) for rise in self.family.rises(logs, *self.limits))
        rows = [1 - last + first]
        if self.params.n > HEAVY_TRACE_N:
            rows.append(np.exp(logs - log_ratio).sum(axis=0) * self.table.mean(projection) / self._mean_trace() - 1)
        if self.wilks is not None:
            score, power = self.wilks
            rows.append(1 - self.table(log_ratio + WILKS.rises(logs, -math.inf, score)[1], projection) - power)
        return np.array(rows)
