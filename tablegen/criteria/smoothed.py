"""Draws whose mean is a test's power, with much of the variance taken out."""

import math
from contextlib import suppress

import numpy as np

from tablegen.criteria.families import WILKS, Family
from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.radial import MAX_LEAN, RatioTable, largest_lean
from tablegen.nonnull.sampling import draw
from tablegen.null.size import Size
from tablegen.numerics.logs import Array, log_expm1, softplus
from tablegen.numerics.stacks import gram


def can_smooth(family: Family, size: Size, alternative: Alternative) -> bool:
    """With one root the table would be too coarse, and with a vast effect too long."""
    return bool(family.as_sum) and size.s > 1 and largest_lean(size, alternative) < MAX_LEAN


class Smoothed:
    """Each call gives a row of chances of rejection, then rows of controls whose means are 0."""

    def __init__(self, family: Family, size: Size, alternative: Alternative, low: float, high: float) -> None:
        self.family, self.size, self.alternative, self.limits = family, size, alternative, (low, high)
        self.table, self.wilks = RatioTable(size, alternative), None
        if family is not WILKS and alternative and not alternative.ratios and math.isfinite(high):
            # The Wilks test that is most like this one, if its power is known.
            logs = self._draws(np.random.default_rng(0), 100)[0]
            score = log_expm1(float(np.median(softplus(logs + family.rises(logs, low, high)[1]).sum(axis=0))))
            with suppress(AccuracyError):
                if (law := WILKS.own_law(size, alternative)) and (power := law.tail(score, True, 0)).error < 1e-6:
                    self.wilks = score, math.exp(power.value)

    def _draws(self, rng: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
        factor, log_ratio, lean = draw(self.size, self.alternative, rng, count)
        roots = np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1)).T[::-1]
        return np.log(np.maximum(roots, 1e-17 * roots[0])), log_ratio, lean

    def _mean_trace(self) -> float:
        size, alternative = self.size, self.alternative
        slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
        squares = 2 * size.s * size.half_h + sum(alternative.omega) + 2 * size.half_total * slopes
        return squares * sum(alternative.all_ratios(size.s)) / size.s / (2 * size.n)

    def __call__(self, rng: np.random.Generator, count: int) -> Array:
        logs, log_ratio, lean = self._draws(rng, count)
        first, last = (self.table(log_ratio + rise, lean) for rise in self.family.rises(logs, *self.limits))
        rows = [1 - last + first]
        if self.size.n > 4:  # or Σλ has too heavy a tail
            rows.append(np.exp(logs - log_ratio).sum(axis=0) * self.table.mean(lean) / self._mean_trace() - 1)
        if self.wilks:
            rise = WILKS.rises(logs, -math.inf, self.wilks[0])[1]
            rows.append(1 - self.table(log_ratio + rise, lean) - self.wilks[1])
        return np.array(rows)
