"""Differences of log-gamma functions that keep their digits at large arguments."""

import numpy as np

from tablegen.numerics import special
from tablegen.numerics.logs import Array

_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
_HALF_LOG_2PI = 0.5 * np.log(2 * np.pi)


def stirling_remainder(x: Array) -> Array:
    """log Γ(x) − (x − ½) log x + x − ½ log 2π, for complex x off the negative real axis."""
    x = np.asarray(x, complex)
    least = np.abs(x).min()
    inverse = 1 / x
    square = inverse * inverse
    first, *others = _STIRLING[-3 if least > 150 else 0 :]
    remainder = first * square
    for coefficient in others[:-1]:
        remainder += coefficient
        remainder *= square
    remainder = (remainder + others[-1]) * inverse
    if least < 15 or x.real.min() < 10:
        near = (np.abs(x.imag) < 10) & (x.real < 10)
        small = x[near]
        remainder[near] = special.loggamma(small) - (small - 0.5) * np.log(small) + small - _HALF_LOG_2PI
    return remainder


def log_gamma_ratio(x: Array, step: Array | float) -> Array:
    """log Γ(x + step) − log Γ(x), with an error that grows with the step and not with x."""
    x = np.asarray(x, complex)
    end = x + step
    # NumPy's complex log1p forms 1 + z first; SciPy's does not.
    main = (end - 0.5) * special.log1p(step / x) + step * (np.log(x) - 1)
    return main + stirling_remainder(end) - stirling_remainder(x)
