"""The upper α point of chi-square to 30 digits, so that as a constant in a transform it adds no error.

See docs/specs.md.
"""

import decimal
import math
from decimal import Decimal

from tablegen.numerics import special
from tablegen.numerics.wide import WIDE

_DIGITS, _NEWTON_STEPS = 45, 3


def _lower_gamma(a: Decimal, x: Decimal) -> Decimal:
    """γ(a, x)/(aᵃe⁻ᵃ), by its series of positive terms (DLMF 8.7.1)."""
    term = total = 1 / a
    count, negligible = 0, Decimal(10) ** -decimal.getcontext().prec
    while term > negligible * total:
        count += 1
        term *= x / (a + count)
        total += term
    return total * _scaled_power(a, x)


def _scaled_power(a: Decimal, x: Decimal) -> Decimal:
    return (a * (x / a).ln() + a - x).exp()


def chi_square_point(df: Decimal, alpha: Decimal) -> Decimal:
    """Newton's method doubles the digits of SciPy's value at each step."""
    digits = _DIGITS - alpha.adjusted()
    with decimal.localcontext(WIDE, prec=digits):
        a, x = df / 2, Decimal(float(special.chdtri(float(df), float(alpha)))) / 2
        # Beyond a + √(2at) + t a gamma law has less than exp(−t) of its mass, and so γ is Γ to all digits.
        t = digits * math.log(10)
        whole = _lower_gamma(a, a + Decimal(math.sqrt(2 * float(a) * t) + t))
        for _ in range(_NEWTON_STEPS):
            x += (whole * (1 - alpha) - _lower_gamma(a, x)) * x / _scaled_power(a, x)
        return WIDE.plus(2 * x)
