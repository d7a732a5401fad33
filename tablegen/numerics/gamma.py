"""Differences of log-gamma functions that stay accurate at large arguments. See docs/methods/mellin.md."""

import numpy as np

from tablegen.numerics import special
from tablegen.numerics.logs import Array

_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
"""The coefficients of Stirling's series, B₂ₖ/(2k(2k − 1)), from k = 7 down to 1."""
STIRLING_FROM = 10.0
"""Stirling's series is used from this |x| on, where the first omitted term, 3617/(122400·|x|¹⁵), is under 3e-17."""
THREE_TERMS_FROM = 150.0
"""Three terms of Stirling's series suffice beyond this |x|, where the fourth, 1/(1680·|x|⁷), is under 4e-19."""
_HALF_LOG_2PI = 0.5 * np.log(2 * np.pi)


def stirling_remainder(x: Array) -> Array:
    """Return log Γ(x) − (x − ½) log x + x − ½ log 2π, for complex x off the negative real axis."""
    x = np.asarray(x, complex)
    inverse = 1 / x
    square = inverse * inverse
    first, *others = _STIRLING[-3:] if np.abs(x).min() > THREE_TERMS_FROM else _STIRLING
    remainder = first * square
    for coefficient in others[:-1]:
        remainder += coefficient
        remainder *= square
    remainder = (remainder + others[-1]) * inverse
    if x.real.min() < STIRLING_FROM:
        near = (np.abs(x.imag) < STIRLING_FROM) & (x.real < STIRLING_FROM)
        small = x[near]
        remainder[near] = special.loggamma(small) - (small - 0.5) * np.log(small) + small - _HALF_LOG_2PI
    return remainder


def log_gamma_ratio(x: Array, step: Array | float) -> Array:
    """Return log Γ(x + step) − log Γ(x), with an error that grows with the step and not with x."""
    x = np.asarray(x, complex)
    end = x + step
    # NumPy's complex log1p forms 1 + z first; SciPy's does not.
    main = (end - 0.5) * special.log1p(step / x) + step * (np.log(x) - 1)
    return main + stirling_remainder(end) - stirling_remainder(x)
