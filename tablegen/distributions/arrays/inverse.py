"""Piecewise polynomials for the inverse of an increasing polynomial, built without evaluating any distribution.

See docs/methods/arrays.md.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from tablegen.distributions.arrays.pieces import CHEBYSHEV_POINTS, Piece, series_through, unresolved
from tablegen.numerics.logs import EPS, Array

NEWTON_STEPS, STARTING_GRID = 4, np.linspace(-1, 1, 257)
"""The number of Newton steps that invert a polynomial, and the grid that gives them a start good to four digits."""
INVERSE_TOLERANCE, MAX_INVERSE_HALVINGS = 1e-13, 8
"""The relative error sought in a polynomial for a quantile function, and the most halvings of its interval.

A poor choice gives no wrong digit, because any error that remains is added to the error estimate.
"""


def _preimages(series: Array, targets: Array) -> Array:
    """Return the points in [−1, 1] at which an increasing Chebyshev series takes the values `targets`."""
    slope, t = chebyshev.chebder(series), np.interp(targets, chebyshev.chebval(STARTING_GRID, series), STARTING_GRID)
    for _ in range(NEWTON_STEPS):
        t = t - (chebyshev.chebval(t, series) - targets) / chebyshev.chebval(t, slope)
    return t


def inverse_pieces(piece: Piece) -> Iterator[Piece]:
    """Yield polynomial pieces that approximate the inverse of `piece`, or none if it is not strictly increasing."""
    half_width = (piece.high - piece.low) / 2
    least_slope = float(chebyshev.chebval(STARTING_GRID, chebyshev.chebder(piece.series)).min()) / half_width
    if not least_slope > 0:
        return
    rounding = 8 * EPS * (max(abs(piece.low), abs(piece.high)) + max(-piece.first, piece.last) / least_slope)

    def between(low: float, high: float, halvings: int) -> Iterator[Piece]:
        values = piece.at(_preimages(piece.series, (low + high) / 2 + (high - low) / 2 * CHEBYSHEV_POINTS))
        series = series_through(values)
        if unresolved(series) > INVERSE_TOLERANCE * half_width + rounding and halvings < MAX_INVERSE_HALVINGS:
            yield from between(low, (low + high) / 2, halvings + 1)
            yield from between((low + high) / 2, high, halvings + 1)
        else:
            error = piece.error / least_slope + 2 * unresolved(series) + rounding
            yield Piece(low, high, values[0], values[-1], series, error, is_weak=piece.is_weak)

    yield from between(piece.first, piece.last, 0)
