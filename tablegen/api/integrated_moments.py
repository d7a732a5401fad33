"""Moments that have no closed form, by integrating the tails."""

import math
from decimal import Decimal

from scipy import integrate

from tablegen.criteria.scales import Scale
from tablegen.errors import AccuracyError
from tablegen.null.law import Law
from tablegen.numerics.wide import WIDE


def integrated_moment(law: Law, scale: Scale, middle: float, order: int) -> Decimal:
    """x₀ᵏ plus the integral of (xᵏ)′ against each tail, outwards from the score `middle` until it dies away."""
    base = WIDE.power(scale.statistic(Decimal(middle)), order)
    unit, step = abs(base) or Decimal(1), Decimal("1e-12")
    width = min(law.guess(0.5, True)[1], 1.0)

    reach = {True: math.inf, False: math.inf}
    lost = {True: 0.0, False: 0.0}

    def integrand(score: float, upper: bool) -> float:
        if abs(score - middle) >= reach[upper]:
            return 0.0
        high, low = (WIDE.power(scale.statistic(WIDE.add(Decimal(score), x)), order) for x in (step, -step))
        slope = WIDE.divide(WIDE.subtract(high, low), WIDE.multiply(2 * step, unit))
        tail = law.tail(score, upper, 1)
        value = float(WIDE.multiply(slope, WIDE.exp(Decimal(tail.value))))
        if tail.error > 0.5:  # a tail found as one minus the other has sunk into rounding error
            reach[upper], lost[upper] = abs(score - middle), abs(value) * (1 + tail.error)
        return value

    total = float(WIDE.divide(base, unit))
    for sign in (1, -1):
        start, length = middle, 2 * width
        for _ in range(22):
            piece, error, *_ = integrate.quad(
                integrand, start, start + sign * length, (sign > 0,), 1, 1e-10 * max(abs(total), 1.0), 1e-9, 30
            )
            total, start, length = total + piece, start + sign * length, 1.4 * length
            if not error + lost[sign > 0] * length < 1e-7 * max(abs(total), 1.0):
                raise AccuracyError("the integral for this moment did not settle")
            if abs(integrand(start, sign > 0)) * length < 1e-10 * max(abs(total), 1.0):
                break
        else:
            raise AccuracyError("the tail is too heavy for this moment to be integrated")
    return WIDE.multiply(Decimal(total), unit)
