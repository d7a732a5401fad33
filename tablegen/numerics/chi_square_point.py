"""The upper α point of the chi-square distribution, to 30 digits so that it adds no error to a user's transform.

See docs/specs.md.
"""

import decimal
import math
from decimal import Decimal

from tablegen.numerics import special
from tablegen.numerics.wide import WIDE

_DIGITS, _NEWTON_STEPS = 45, 3


def _lower_gamma(a: Decimal, x: Decimal) -> Decimal:
    """Return γ(a, x)/(aᵃe⁻ᵃ), where γ is the lower incomplete gamma function, by its positive series (DLMF 8.7.1)."""
    term = total = 1 / a
    count, negligible = 0, Decimal(10) ** -decimal.getcontext().prec
    while term > negligible * total:
        count += 1
        term *= x / (a + count)
        total += term
    return total * _scaled_power(a, x)


def _scaled_power(a: Decimal, x: Decimal) -> Decimal:
    """Return xᵃe⁻ˣ/(aᵃe⁻ᵃ)."""
    return (a * (x / a).ln() + a - x).exp()


def chi_square_point(df: Decimal, alpha: Decimal) -> Decimal:
    """Return the value that a chi-square variable on `df` degrees of freedom exceeds with probability `alpha`.

    SciPy's value is refined by Newton's method, which doubles the correct digits at each step.
    """
    digits = _DIGITS - alpha.adjusted()
    with decimal.localcontext(WIDE, prec=digits):
        a, x = df / 2, Decimal(float(special.chdtri(float(df), float(alpha)))) / 2
        # Beyond a + √(2at) + t a gamma distribution has under exp(−t) of its mass, so there γ equals Γ to all digits.
        t = digits * math.log(10)
        whole = _lower_gamma(a, a + Decimal(math.sqrt(2 * float(a) * t) + t))
        for _ in range(_NEWTON_STEPS):
            x += (whole * (1 - alpha) - _lower_gamma(a, x)) * x / _scaled_power(a, x)
        return WIDE.plus(2 * x)
