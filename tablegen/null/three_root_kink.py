"""Pillai's trace of three roots near 1 and 2, where a kink in the density makes its Fourier series slow."""

import math

import numpy as np

from tablegen.null.law import on_side
from tablegen.null.size import Size
from tablegen.null.traces import PillaiTrace
from tablegen.numerics import special
from tablegen.numerics.logs import Array, Reading, from_sum

NEAR = 0.06
SHARP = 7.0
"""The tail has a term in |sum − 1| to the power 2m + n + 4. From this power on the series copes."""


def _tanh_sinh(low: Array | float, high: Array | float, level: int) -> tuple[Array, Array]:
    step = 0.14 * 0.8**level
    t = step * np.arange(-int(3.9 / step), int(3.2 / step) + 1)
    share = special.expit(math.pi * np.sinh(t))
    return low + (high - low) * share, (high - low) * share * (1 - share) * math.pi * np.cosh(t) * step


def _below(size: Size, total: float, level: int) -> Reading:
    """The largest root's integral is three incomplete beta functions; the others' break where it can reach 1."""
    m, n, spare = size.m, size.n, max(total - 1, 0.0)
    found = absolute = 0.0
    for first, last, reaches in ((0.0, spare / 2, True), (0.0, spare / 2, False), (spare / 2, total / 3, False)):
        if last > first:
            least, weights = (values[:, None] for values in _tanh_sinh(first, last, level))
            turn = np.maximum(spare - least, least)
            middle, inner = _tanh_sinh(least, turn, level) if reaches else _tanh_sinh(turn, (total - least) / 2, level)
            top = np.minimum(total - least - middle, 1.0)
            masses = weights * inner * (middle - least) * (least * middle) ** m * ((1 - least) * (1 - middle)) ** n
            for k, factor in enumerate((least * middle, -least - middle, 1.0)):
                terms = masses * factor * special.beta(m + k + 1, n + 1)
                ends = [special.betainc(m + k + 1, n + 1, end) for end in (1.0 if reaches else top, middle)]
                found += float((terms * (ends[0] - ends[1])).sum())
                absolute += float(np.abs(terms * ends[0]).sum())
    constant = sum(Size(s, m, n).log_constant_ratio() for s in (1, 2, 3))
    return from_sum(constant, found, 2e-14 * absolute)


class ThreeRootPillai(PillaiTrace):
    def tail(self, score: float, upper: bool, level: int) -> Reading:
        mirrored = bool(score > 0)
        size, total = self.size.mirror if mirrored else self.size, 3 * float(special.expit(-abs(score)))
        if abs(total - 1) > NEAR or 2 * size.m + size.n + 4 >= SHARP:
            return super().tail(score, upper, level)
        return on_side(_below(size, total, level), mirrored, upper)
