"""Numerical differentiation of tail probabilities, for a distribution whose density has no formula.

See docs/methods/error-control.md.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tablegen.numerics.logs import Computed

DIFFERENCE_WEIGHTS = (3 / 4, -3 / 20, 1 / 60)
"""The weights of the sixth-order central difference, for the values one, two and three steps from the point."""
DIFFERENCE_STEP, DIFFERENCE_STEP_RATIO = 0.03, 0.7
"""The first step of the central difference that turns tail probabilities into a density, and its shrinking factor.

The step is a fraction of the distance over which the log tail bends, and shrinks at each finer computation. The error
is near step⁶/140, or 5e-12.
"""
STEPS_FROM_KINK = 5
"""The number of finite-difference steps kept between the point and the nearest place where the function is not smooth.

The outermost value is then two steps clear of that place.
"""
HARMLESS_KINK_POWER = 8.0
"""A singular term |x − x₀|ᵏ is ignored in numerical differentiation if k is at least this.

It then adds no more than the central difference's own sixth-order error.
"""
TAIL_ERROR = 1e-13
"""The usual relative rounding error of a tail probability.

It sets the smallest finite-difference step: below that, rounding costs more than stepping across a rough point.
"""
USABLE_ERROR = 0.1
"""A tail probability with a larger relative error than this is too inexact to differentiate numerically."""


class Kink(NamedTuple):
    """A point at which a distribution is not smooth.

    Near `place`, the tail probability has a term in |x − place| to this `power`, perhaps times log |x − place|.
    """

    place: float
    power: float


def _step(x: float, scale: float, kinks: Sequence[Kink], resolution: int) -> tuple[float, float]:
    """Return the step for a central difference at x, and a bound on the relative error from kinks within its span."""
    step, error = DIFFERENCE_STEP * scale, 0.0
    for place, power in kinks:
        if power < HARMLESS_KINK_POWER:
            # Straddling costs step^(power − 1) and rounding costs TAIL_ERROR/step.
            balanced = scale * TAIL_ERROR ** (1 / power)
            step = min(step, max(abs(x - place) / STEPS_FROM_KINK, balanced))
    step *= DIFFERENCE_STEP_RATIO**resolution
    for place, power in kinks:
        span = len(DIFFERENCE_WEIGHTS) * step
        if power < HARMLESS_KINK_POWER and abs(x - place) < span:
            error += (span / scale) ** (power - 1) * (1 - math.log(span / scale))
    return step, error


def density_from_tails(
    tail: Callable[[float, bool], Computed], x: float, scale: float, kinks: Sequence[Kink], resolution: int
) -> Computed:
    """Return the log density at x, computed as the smaller tail probability times the slope of its logarithm.

    `tail(x, upper)` is the logarithm of the upper or lower tail probability, and `scale` is the distance over which
    that function bends.
    """
    here, upper = tail(x, True), True
    if here.value > math.log(0.5):
        here, upper = tail(x, False), False
    step, kink_error = _step(x, scale, kinks, resolution)
    slope = noise = 0.0
    if here.error < USABLE_ERROR:
        for count, weight in enumerate(DIFFERENCE_WEIGHTS, 1):
            right, left = tail(x + count * step, upper), tail(x - count * step, upper)
            slope += weight * (right.value - left.value) / step
            noise += abs(weight) * (right.error + left.error) / step
    if noise < abs(slope):
        return Computed(here.value + math.log(abs(slope)), here.error + noise / abs(slope) + kink_error)
    # The tail's error hides its slope. The density falls here, so its mean over the next `scale` inwards bounds it.
    log, error = tail(x - scale if upper else x + scale, upper)
    return Computed(log + math.log1p(error) - math.log(scale), 1.0)
