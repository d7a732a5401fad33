"""This module reproduces Chu and Pillai's (1978) extrapolation of a series from its terms of degree 0 to 6.

The result is often far from the true sum. See docs/methods/approximations.md.
"""

from collections.abc import Sequence

from tablegen.numerics.logs import EPS, Array, Computed

DEGREE, LAST_DEGREE, SMALLEST_TERM = 6, 25, 1e-12
"""Chu and Pillai summed to `DEGREE`, and extrapolated to `LAST_DEGREE` or to a term below `SMALLEST_TERM`.
"""


def _total(terms: Sequence[float]) -> float:
    """Return the sum of `terms` and of further terms, whose successive ratios keep a fourth difference of 0."""
    total, term = sum(terms), terms[-1]
    if not all(terms[3:]):
        return total
    a, b, c, d = (terms[k - 1] / terms[k] for k in range(3, DEGREE + 1))
    for _ in range(DEGREE, LAST_DEGREE):
        a, b, c, d = b, c, d, 4 * d - 6 * c + 4 * b - a
        term /= d
        total += term
        if term < SMALLEST_TERM:  # or negative
            break
    return total


def extrapolated(terms: Array, errors: Array) -> Computed:
    """Return Chu and Pillai's extrapolated sum of `terms`, with the error that results from the terms' `errors`.

    The errors are applied with alternating signs, which is the pattern that differencing magnifies most.
    """
    moved = errors.copy()
    moved[1::2] *= -1
    value = _total(terms.tolist())
    return Computed(value, abs(_total((terms + moved).tolist()) - value) + float(errors.sum()) + 4 * EPS * abs(value))
