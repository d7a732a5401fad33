"""Pillai's trace of three roots near 1 and 2, where a kink in the density makes its Fourier series slow."""

import math

import numpy as np

from tablegen.null.law import on_side
from tablegen.null.parameters import RootParameters
from tablegen.null.traces import PillaiTrace
from tablegen.numerics import special
from tablegen.numerics.logs import Array, Computed, from_sum

NEAR = 0.06
SHARP = 7.0
"""The tail has a term in |sum − 1| to the power 2m + n + 4. From this power on the series copes."""


def _tanh_sinh(low: Array | float, high: Array | float, resolution: int) -> tuple[Array, Array]:
    step = 0.14 * 0.8**resolution
    t = step * np.arange(-int(3.9 / step), int(3.2 / step) + 1)
    share = special.expit(math.pi * np.sinh(t))
    return low + (high - low) * share, (high - low) * share * (1 - share) * math.pi * np.cosh(t) * step


def _below(params: RootParameters, total: float, resolution: int) -> Computed:
    """The largest root's integral is three incomplete beta functions; the others' break where it can reach 1."""
    m, n, spare = params.m, params.n, max(total - 1, 0.0)
    found = absolute = 0.0
    for first, last, reaches in ((0.0, spare / 2, True), (0.0, spare / 2, False), (spare / 2, total / 3, False)):
        if last > first:
            least, weights = (values[:, None] for values in _tanh_sinh(first, last, resolution))
            turn = np.maximum(spare - least, least)
            middle, inner = (
                _tanh_sinh(least, turn, resolution) if reaches else _tanh_sinh(turn, (total - least) / 2, resolution)
            )
            top = np.minimum(total - least - middle, 1.0)
            masses = weights * inner * (middle - least) * (least * middle) ** m * ((1 - least) * (1 - middle)) ** n
            for k, factor in enumerate((least * middle, -least - middle, 1.0)):
                terms = masses * factor * special.beta(m + k + 1, n + 1)
                ends = [special.betainc(m + k + 1, n + 1, end) for end in (1.0 if reaches else top, middle)]
                found += float((terms * (ends[0] - ends[1])).sum())
                absolute += float(np.abs(terms * ends[0]).sum())
    constant = sum(RootParameters(s, m, n).log_constant_ratio() for s in (1, 2, 3))
    return from_sum(constant, found, 2e-14 * absolute)


class ThreeRootPillai(PillaiTrace):
    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        mirrored = bool(score > 0)
        params, total = self.params.mirror if mirrored else self.params, 3 * float(special.expit(-abs(score)))
        if abs(total - 1) > NEAR or 2 * params.m + params.n + 4 >= SHARP:
            return super().tail(score, upper, resolution)
        return on_side(_below(params, total, resolution), mirrored, upper)
