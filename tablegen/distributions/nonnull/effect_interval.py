"""An exact confidence interval for η², where there is one root. See docs/methods/descriptions.md."""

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

RESOLUTION = 2
"""At which only rounding error is left in a tail of one root."""
TOLERANCE, MAX_STEPS = 1e-12, 40
"""Of the search in log f²; and the most steps that may be taken to bracket a limit."""


def _limit(excess: Callable[[float], Computed], start: float) -> Estimate:
    """Return η² where `excess` rises through 0, as a function of log f² = logit η²."""
    from scipy.optimize import brentq

    def beyond(at: float, step: float) -> float:
        """The first point in that direction that lies surely past the limit."""
        for _ in range(MAX_STEPS):
            value, error = excess(at + step)
            if math.copysign(1, step) * value > error:
                return at + step
            step *= 2
        raise AccuracyError("the confidence limit could not be bracketed")

    root = brentq(lambda at: excess(at).value, beyond(start, -0.25), beyond(start, 0.25), xtol=TOLERANCE)
    points = root, beyond(root, -100 * TOLERANCE), beyond(root, 100 * TOLERANCE)
    value, low, high = (float(special.expit(at)) for at in points)
    return Estimate.around(value, max(value - low, high - value))


def eta_squared_limit(
    params: RootParameters, root: Estimate, alternative: Callable[[float], Alternative], share: float, upper: bool
) -> Estimate:
    """Return the η² at which the observed root has the chance `share` beyond it; 0 if no effect gives that.

    `alternative` is the model at a given f².
    """
    if root.low <= 0:
        return Estimate.exactly(0)
    sign, score = -1 if upper else 1, math.log(root.value)
    beside = math.log(root.high)

    def excess(distribution: NoncentralBeta | LargestRoot) -> Computed:
        here, moved = (distribution.tail(at, not upper, RESOLUTION) for at in (score, beside))
        return Computed(sign * (here.value - math.log(share)), here.error + abs(moved.value - here.value))

    if excess(LargestRoot(params)).value >= 0:
        return Estimate.exactly(0)
    return _limit(lambda at: excess(NoncentralBeta(params, alternative(math.exp(at)))), score)
