"""A density from differences of tails, for a law that has no formula for it. See docs/methods/error-control.md."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tablegen.numerics.logs import Computed

WEIGHTS = (3 / 4, -3 / 20, 1 / 60)
"""Of the central difference of order six, at one, two and three steps."""
STEP, STEP_RATIO = 0.03, 0.7
"""The step at resolution 0, in scales, and its ratio at each later one. The error is near STEP⁶/140, or 5e-12."""
CLEARANCE = 5
"""The steps between the point and a kink, so that the outermost value is two steps clear of it."""
SMOOTH_POWER = 8.0
"""A kink of this power or more costs the difference no more than its own error of order six."""
TAIL_ERROR = 1e-13
"""The usual rounding error of a tail. It sets the step below which it is better to straddle a kink."""
USABLE_ERROR = 0.1
"""With a larger relative error in a tail, its logarithm cannot be differenced."""


class Kink(NamedTuple):
    """A point beside which a tail has a term in |x − place| to this power, perhaps times its logarithm."""

    place: float
    power: float


def _step(x: float, scale: float, kinks: Sequence[Kink], resolution: int) -> tuple[float, float]:
    """Choose the step, and bound the relative error that comes from a kink which it cannot keep clear of."""
    step, error = STEP * scale, 0.0
    for place, power in kinks:
        if power < SMOOTH_POWER:
            # Straddling costs step^(power − 1) and rounding costs TAIL_ERROR/step.
            balanced = scale * TAIL_ERROR ** (1 / power)
            step = min(step, max(abs(x - place) / CLEARANCE, balanced))
    step *= STEP_RATIO**resolution
    for place, power in kinks:
        span = len(WEIGHTS) * step
        if power < SMOOTH_POWER and abs(x - place) < span:
            error += (span / scale) ** (power - 1) * (1 - math.log(span / scale))
    return step, error


def density_from_tails(
    tail: Callable[[float, bool], Computed], x: float, scale: float, kinks: Sequence[Kink], resolution: int
) -> Computed:
    """Return the log density at x: the smaller tail, times the slope of its logarithm.

    `tail(x, upper)` is a log tail, and `scale` is the distance over which it bends.
    """
    here, upper = tail(x, True), True
    if here.value > math.log(0.5):
        here, upper = tail(x, False), False
    step, kink_error = _step(x, scale, kinks, resolution)
    slope = noise = 0.0
    if here.error < USABLE_ERROR:
        for count, weight in enumerate(WEIGHTS, 1):
            right, left = tail(x + count * step, upper), tail(x - count * step, upper)
            slope += weight * (right.value - left.value) / step
            noise += abs(weight) * (right.error + left.error) / step
    if noise < abs(slope):
        return Computed(here.value + math.log(abs(slope)), here.error + noise / abs(slope) + kink_error)
    # The tail is lost in its error. The density falls there, so it is under its mean over one scale further in.
    log, error = tail(x - scale if upper else x + scale, upper)
    return Computed(log + math.log1p(error) - math.log(scale), 1.0)
