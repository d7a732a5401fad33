"""How Chu and Pillai (1978) finished a series from its terms of degree 0 to 6. It is often far from the sum.

See docs/methods/approximations.md.
"""

from collections.abc import Sequence

from tablegen.numerics.logs import EPS, Array, Computed

DEGREE, LAST_DEGREE, NEGLIGIBLE = 6, 25, 1e-12
"""The last degree that they summed, the last that they extrapolated, and the term at which they stopped."""


def _total(terms: Sequence[float]) -> float:
    """Sum the terms, continuing the ratios of successive ones with a fourth difference of 0."""
    total, term = sum(terms), terms[-1]
    if not all(terms[3:]):
        return total
    a, b, c, d = (terms[k - 1] / terms[k] for k in range(3, DEGREE + 1))
    for _ in range(DEGREE, LAST_DEGREE):
        a, b, c, d = b, c, d, 4 * d - 6 * c + 4 * b - a
        term /= d
        total += term
        if term < NEGLIGIBLE:  # or negative
            break
    return total


def extrapolated(terms: Array, errors: Array) -> Computed:
    """Return the finished sum. Differences magnify errors of alternating sign the most, so those are tried."""
    moved = errors.copy()
    moved[1::2] *= -1
    value = _total(terms.tolist())
    return Computed(value, abs(_total((terms + moved).tolist()) - value) + float(errors.sum()) + 4 * EPS * abs(value))
