"""Draws whose mean is a test's power, with much of the variance taken out."""

import math
from contextlib import suppress

import numpy as np

from tablegen.criteria.families import WILKS, Family
from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.radial import MAX_PROJECTION, RatioTable, largest_projection
from tablegen.nonnull.sampling import draw
from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import Array, log_expm1, softplus
from tablegen.numerics.stacks import gram


def can_smooth(family: Family, params: RootParameters, alternative: Alternative) -> bool:
    """With one root the table would be too coarse, and with a vast effect too long."""
    return bool(family.as_sum) and params.s > 1 and largest_projection(params, alternative) < MAX_PROJECTION


class Smoothed:
    """Each call gives a row of chances of rejection, then rows of controls whose means are 0."""

    def __init__(
        self, family: Family, params: RootParameters, alternative: Alternative, low: float, high: float
    ) -> None:
        self.family, self.params, self.alternative, self.limits = family, params, alternative, (low, high)
        self.table, self.wilks = RatioTable(params, alternative), None
        if family is not WILKS and alternative and not alternative.ratios and math.isfinite(high):
            # The Wilks test that is most like this one, if its power is known.
            logs = self._draws(np.random.default_rng(0), 100)[0]
            score = log_expm1(float(np.median(softplus(logs + family.rises(logs, low, high)[1]).sum(axis=0))))
            with suppress(AccuracyError):
                if (law := WILKS.own_law(params, alternative)) and (power := law.tail(score, True, 0)).error < 1e-6:
                    self.wilks = score, math.exp(power.value)

    def _draws(self, rng: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
        factor, log_ratio, projection = draw(self.params, self.alternative, rng, count)
        roots = np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1)).T[::-1]
        return np.log(np.maximum(roots, 1e-17 * roots[0])), log_ratio, projection

    def _mean_trace(self) -> float:
        params, alternative = self.params, self.alternative
        slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
        squares = 2 * params.s * params.half_h + sum(alternative.omega) + 2 * params.half_total * slopes
        return squares * sum(alternative.all_ratios(params.s)) / params.s / (2 * params.n)

    def __call__(self, rng: np.random.Generator, count: int) -> Array:
        logs, log_ratio, projection = self._draws(rng, count)
        first, last = (self.table(log_ratio + rise, projection) for rise in self.family.rises(logs, *self.limits))
        rows = [1 - last + first]
        if self.params.n > 4:  # or Σλ has too heavy a tail
            rows.append(np.exp(logs - log_ratio).sum(axis=0) * self.table.mean(projection) / self._mean_trace() - 1)
        if self.wilks:
            rise = WILKS.rises(logs, -math.inf, self.wilks[0])[1]
            rows.append(1 - self.table(log_ratio + rise, projection) - self.wilks[1])
        return np.array(rows)
