"""This module finds moments that have no closed form by integrating the tails. See docs/methods/error-control.md."""

import math
from decimal import Decimal

from scipy import integrate

from tablegen.distributions.criteria.scales import Scale
from tablegen.distributions.criteria.statistic_distribution import SLOPE_STEP
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import AccuracyError
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import TINY
from tablegen.numerics.wide import WIDE

NEGLIGIBLE, PIECE_TOLERANCE, MAX_PIECE_ERROR = 1e-10, 1e-9, 1e-7
"""These three relative tolerances control the integral for a statistic's moment, which is summed over intervals.

The sum stops when the rest is a NEGLIGIBLE share of the total. Each interval's integral is asked for to
PIECE_TOLERANCE, and the moment is refused if its error exceeds MAX_PIECE_ERROR of the total.
"""
MAX_PIECES, PIECE_RATIO, MAX_SUBDIVISIONS = 22, 1.4, 30
"""The integral for a statistic's moment cuts each tail of the distribution into at most MAX_PIECES intervals.

The first is twice as long as the distribution's rough width (taken as 1 at most), and each is PIECE_RATIO times as long
as the one before, so the last lies beyond the logarithm of any float. The quadrature may divide an interval
MAX_SUBDIVISIONS times.
"""


def integrated_moment(
    distribution: ScoreDistribution, scale: Scale, middle: float, order: int, centre: Decimal | None = None
) -> Estimate:
    """Return the moment E xᵏ of order k, where x is a test statistic minus `centre`, if a centre is given.

    The moment is x₀ᵏ plus the integral of the derivative of xᵏ times the tail probability, taken outwards in each
    direction from x₀, which is x at the point `middle` of the transformed scale on which `distribution` is computed.
    Its error adds up those of the tails and of the quadrature, and what is left out at the ends.
    """

    def power(score: Decimal) -> Decimal:
        return WIDE.power(WIDE.subtract(scale.statistic(score), centre or 0), order)

    base, step, width = power(Decimal(middle)), SLOPE_STEP, min(distribution.guess(0.5, True)[1], 1.0)
    # A central moment is far larger than its integrand's value at the median.
    aside = [] if centre is None else [min(power(Decimal(middle + x)) for x in (-width / 2, width / 2))]
    unit = max(map(abs, (base, *aside))) or Decimal(1)

    reach = {True: math.inf, False: math.inf}
    lost = {True: 0.0, False: 0.0}
    values_and_errors: list[tuple[float, float]] = []

    def integrand(score: float, upper: bool) -> float:
        if abs(score - middle) >= reach[upper]:
            return 0.0
        high, low = (power(WIDE.add(Decimal(score), x)) for x in (step, -step))
        slope = WIDE.divide(WIDE.subtract(high, low), WIDE.multiply(2 * step, unit))
        tail = distribution.tail(score, upper, 1)
        value = float(WIDE.multiply(slope, WIDE.exp(Decimal(tail.value))))
        if tail.error > 0.5:  # a tail found as one minus the other has sunk into rounding error
            reach[upper], lost[upper] = abs(score - middle), abs(value) * (1 + tail.error)
        values_and_errors.append((abs(value), abs(value) * min(tail.error, 1.0)))
        return value

    total, total_error = float(WIDE.divide(base, unit)), 0.0
    for sign in (1, -1):
        start, length = middle, 2 * width
        for _ in range(MAX_PIECES):
            values_and_errors.clear()
            piece, error, *_ = integrate.quad(
                integrand,
                start,
                start + sign * length,
                args=(sign > 0,),
                full_output=True,  # in place of a warning
                epsabs=NEGLIGIBLE * max(abs(total), 1.0),
                epsrel=PIECE_TOLERANCE,
                limit=MAX_SUBDIVISIONS,
            )
            total, start, length = total + piece, start + sign * length, PIECE_RATIO * length
            if not error + lost[sign > 0] * length < MAX_PIECE_ERROR * max(abs(total), 1.0):
                raise AccuracyError("the integral for this moment did not settle")
            sizes, errors = map(sum, zip(*values_and_errors, (TINY, 0.0), strict=True))
            total_error += error + abs(piece) * errors / sizes
            if (rest := abs(integrand(start, sign > 0)) * length) < NEGLIGIBLE * max(abs(total), 1.0):
                total_error += rest + lost[sign > 0] * length
                break
        else:
            raise AccuracyError("the tail is too heavy for this moment to be integrated")
    return Estimate.around(total, total_error).mapped(lambda share: share * unit)
