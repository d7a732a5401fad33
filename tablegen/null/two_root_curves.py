"""For two roots: the centre at which each statistic has a given score, as a function of the gap."""

import math

import numpy as np

from tablegen.null.parameters import RootParameters
from tablegen.null.summands import Deviance
from tablegen.null.two_root_mesh import Band
from tablegen.numerics.logs import Array, Computed, softplus
from tablegen.numerics.roots import find_root


def _log_cosh_half(gaps: Array) -> Array:
    return gaps / 2 + softplus(-gaps) - math.log(2)


def largest(score: float, gaps: Array) -> Array:
    return score - gaps / 2


def hotelling(score: Array | float, gaps: Array) -> Array:
    return score - gaps / 2 - softplus(-gaps)


def determinant(score: float, gaps: Array) -> Array:
    return score / 2 + 0 * gaps


def wilks(score: float, gaps: Array) -> Array:
    """The root t = exp(centre) of t² + 2t·cosh(gap/2) = exp(score)."""
    log_cosh = _log_cosh_half(gaps)
    return score - log_cosh - softplus(softplus(score - 2 * log_cosh) / 2)


def pillai(score: Array | float, gaps: Array) -> Array:
    """From sinh(centre − score/2) = sinh(score/2)·cosh(gap/2)."""
    log_sine = np.abs(score) / 2 + np.log(-np.expm1(-np.abs(score)) / 2) + _log_cosh_half(gaps)
    return score / 2 + np.sign(score) * np.logaddexp(log_sine, softplus(2 * log_sine) / 2)


def likelihood_ratio_bands(params: RootParameters, score: float) -> tuple[Band, list[Band]]:
    """The oval in which the two deviances sum to less than exp(score), and the rest of the plane."""
    deviance, bound = Deviance(params), math.exp(score)

    def least(gap: float) -> Computed:
        tilt = (params.half_h - params.half_e) / (2 * math.sqrt(params.half_h * params.half_e))
        centre = params.centre / 2 + math.asinh(tilt * math.cosh(gap / 2))
        total = float(deviance(centre + np.array([gap, -gap]) / 2).sum())
        return Computed(math.log(max(total, 1e-300) / bound), 0.0)

    low, high = deviance.below(bound / 2)
    widest = math.exp(find_root(lambda x: least(math.exp(x)), math.log(high - low), 1.5, 1e-15)[0].value)

    def crossing(side: int, gaps: Array) -> Array:
        return deviance.crossing(bound, np.minimum(gaps, widest * (1 - 1e-9))[:, None] * [-0.5, 0.5], side)

    def lower(gaps: Array) -> Array:
        return crossing(-1, gaps)

    def upper(gaps: Array) -> Array:
        return crossing(1, gaps)

    inside = (0.0, widest)
    rest = [Band(None, lower, inside, True), Band(upper, None, inside, True), Band(gaps=(widest, math.inf))]
    return Band(lower, upper, inside, True), rest


def extremes_bands(low: float, high: float) -> tuple[Band, list[Band]]:
    """Both log roots within [low, high], and the rest of the plane."""

    def lower(gaps: Array) -> Array:
        return low + gaps / 2

    def upper(gaps: Array) -> Array:
        return high - gaps / 2

    inside = (0.0, high - low)
    rest = [Band(None, lower, inside), Band(upper, None, inside), Band(gaps=(high - low, math.inf))]
    return Band(lower, upper, inside), rest
