"""Level curves of the statistics of two roots, whose logarithms are written as centre ± gap/2.

Each curve gives, as a function of the gap, the centre at which a statistic has a given score. See
docs/methods/two-roots.md.
"""

import math

import numpy as np

from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.summands import Deviance
from tablegen.distributions.null.two_root_mesh import Band
from tablegen.numerics.logs import EPS, TINY, Array, Computed, softplus
from tablegen.numerics.roots import find_root

INSIDE_TIP = 1 - 1e-9
"""The cap on the difference of two log roots, as a fraction of the largest that the likelihood ratio test accepts.

At that largest difference, Newton's method for the edge of the acceptance region would meet a double zero.
"""
TIP_SLOPE = 1.5
"""A guess at the slope of log D against log gap, where D is the least deviance of two log roots that gap apart.

The true slope is 2 for small gaps and 1 for large. The deviance is the likelihood ratio statistic, halved.
"""


def _log_cosh_half(gaps: Array) -> Array:
    return gaps / 2 + softplus(-gaps) - math.log(2)


def largest(score: float, gaps: Array) -> Array:
    """Return the midpoint of two log roots at which the larger equals `score`, for each gap between them."""
    return score - gaps / 2


def hotelling(score: Array | float, gaps: Array) -> Array:
    """Return the midpoint of two log roots at which log(λ₁ + λ₂) equals `score`, for each gap between them."""
    return score - gaps / 2 - softplus(-gaps)


def determinant(score: float, gaps: Array) -> Array:
    """Return the midpoint of two log roots at which log(λ₁λ₂) equals `score`, for each gap between them."""
    return np.full_like(gaps, score / 2)


def wilks(score: float, gaps: Array) -> Array:
    """Return the midpoint of two log roots at which log(1/Λ − 1) equals `score`, for each gap between them.

    With t = exp(midpoint), the equation is t² + 2t·cosh(gap/2) = exp(score).
    """
    log_cosh = _log_cosh_half(gaps)
    return score - log_cosh - softplus(softplus(score - 2 * log_cosh) / 2)


def pillai(score: Array | float, gaps: Array) -> Array:
    """Return the midpoint of two log roots at which logit(Σθ/2) equals `score`, for each gap between them.

    The equation is sinh(midpoint − score/2) = sinh(score/2)·cosh(gap/2).
    """
    log_sine = np.abs(score) / 2 + np.log(-np.expm1(-np.abs(score)) / 2) + _log_cosh_half(gaps)
    return score / 2 + np.sign(score) * np.logaddexp(log_sine, softplus(2 * log_sine) / 2)


def likelihood_ratio_bands(params: RootParameters, score: float) -> tuple[Band, list[Band]]:
    """Return the acceptance region of the likelihood ratio test for two roots, and regions that cover the rest.

    It is the oval in which the log likelihood ratio lies less than exp(score) below its maximum.
    """
    deviance, bound = Deviance(params), math.exp(score)

    def least(gap: float) -> Computed:
        """Return log(D/bound), where D is the least sum of the deviances of two log roots that are `gap` apart."""
        tilt = (params.half_h - params.half_e) / (2 * math.sqrt(params.half_h * params.half_e))
        centre = params.centre / 2 + math.asinh(tilt * math.cosh(gap / 2))
        total = float(deviance(centre + np.array([gap, -gap]) / 2).sum())
        return Computed(math.log(max(total, TINY) / bound), 0.0)

    low, high = deviance.below(bound / 2)
    widest = math.exp(find_root(lambda x: least(math.exp(x)), math.log(high - low), TIP_SLOPE, 4 * EPS)[0].value)

    def crossing(side: int, gaps: Array) -> Array:
        return deviance.crossing(bound, np.minimum(gaps, widest * INSIDE_TIP)[:, None] * [-0.5, 0.5], side)

    def lower(gaps: Array) -> Array:
        return crossing(-1, gaps)

    def upper(gaps: Array) -> Array:
        return crossing(1, gaps)

    inside = (0.0, widest)
    rest = [
        Band(None, lower, inside, rounded_end=True),
        Band(upper, None, inside, rounded_end=True),
        Band(gaps=(widest, math.inf)),
    ]
    return Band(lower, upper, inside, rounded_end=True), rest


def extremes_bands(low: float, high: float) -> tuple[Band, list[Band]]:
    """Return the region in which both log roots lie within [low, high], and regions that cover its complement."""

    def lower(gaps: Array) -> Array:
        return low + gaps / 2

    def upper(gaps: Array) -> Array:
        return high - gaps / 2

    inside = (0.0, high - low)
    rest = [Band(None, lower, inside), Band(upper, None, inside), Band(gaps=(high - low, math.inf))]
    return Band(lower, upper, inside), rest
