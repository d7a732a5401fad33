"""This module computes an exact confidence interval for η² when s = 1. See docs/methods/descriptions.md."""

import math
from collections.abc import Callable

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.noncentral_beta import NoncentralBeta
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Computed

TAIL_RESOLUTION = 2
"""The tail probabilities for a confidence limit of η² are computed at this level of accuracy.

It leaves only rounding error when there is one root.
"""
LOG_EFFECT_TOLERANCE, MAX_BRACKETING_STEPS = 1e-12, 40
"""A confidence limit is found to this tolerance in log f², after at most this many steps to bracket it."""


def _limit(excess: Callable[[float], Computed], start: float) -> Estimate:
    """Return the η² at which the increasing function `excess` crosses 0.

    The argument of `excess`, and the starting point `start`, are values of log f² = logit η².
    """
    from scipy.optimize import brentq

    def beyond(at: float, step: float) -> float:
        """Return a value of log f² that is certainly past the confidence limit, by doubling `step` away from `at`."""
        for _ in range(MAX_BRACKETING_STEPS):
            value, error = excess(at + step)
            if math.copysign(1, step) * value > error:
                return at + step
            step *= 2
        raise AccuracyError("the confidence limit could not be bracketed")

    root = brentq(lambda at: excess(at).value, beyond(start, -0.25), beyond(start, 0.25), xtol=LOG_EFFECT_TOLERANCE)
    points = root, beyond(root, -100 * LOG_EFFECT_TOLERANCE), beyond(root, 100 * LOG_EFFECT_TOLERANCE)
    value, low, high = (float(special.expit(at)) for at in points)
    return Estimate.around(value, max(value - low, high - value))


def eta_squared_limit(
    params: RootParameters, root: Estimate, alternative: Callable[[float], Alternative], share: float, upper: bool
) -> Estimate:
    """Return the upper or lower confidence limit for η², or 0 if no positive effect gives one.

    The limit is the η² at which the tail beyond the observed `root` has probability `share`. `alternative` turns a
    value of Cohen's f² into an alternative hypothesis.
    """
    if root.low <= 0:
        return Estimate.exactly(0)
    sign, score = -1 if upper else 1, math.log(root.value)
    beside = math.log(root.high)

    def excess(distribution: NoncentralBeta | LargestRoot) -> Computed:
        here, moved = (distribution.tail(at, not upper, TAIL_RESOLUTION) for at in (score, beside))
        return Computed(sign * (here.value - math.log(share)), here.error + abs(moved.value - here.value))

    if excess(LargestRoot(params)).value >= 0:
        return Estimate.exactly(0)
    return _limit(lambda at: excess(NoncentralBeta(params, alternative(math.exp(at)))), score)
