"""The pieces of a rising polynomial's inverse. They cost no evaluation of a law."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from tablegen.distributions.arrays.pieces import NODES, Piece, series_through, unresolved
from tablegen.numerics.logs import EPS, Array

NEWTON_STEPS, GRID = 4, np.linspace(-1, 1, 257)
"""From a start on this grid, which is good to four digits."""
TOLERANCE, MAX_HALVINGS = 1e-13, 8
"""They steer only: what is left unresolved is added to the error."""


def _solved(series: Array, targets: Array) -> Array:
    slope, t = chebyshev.chebder(series), np.interp(targets, chebyshev.chebval(GRID, series), GRID)
    for _ in range(NEWTON_STEPS):
        t = t - (chebyshev.chebval(t, series) - targets) / chebyshev.chebval(t, slope)
    return t


def inverse_pieces(piece: Piece) -> Iterator[Piece]:
    half_width = (piece.high - piece.low) / 2
    least_slope = float(chebyshev.chebval(GRID, chebyshev.chebder(piece.series)).min()) / half_width
    if not least_slope > 0:
        return
    rounding = 8 * EPS * (max(abs(piece.low), abs(piece.high)) + max(-piece.first, piece.last) / least_slope)

    def between(low: float, high: float, halvings: int) -> Iterator[Piece]:
        values = piece.at(_solved(piece.series, (low + high) / 2 + (high - low) / 2 * NODES))
        series = series_through(values)
        if unresolved(series) > TOLERANCE * half_width + rounding and halvings < MAX_HALVINGS:
            yield from between(low, (low + high) / 2, halvings + 1)
            yield from between((low + high) / 2, high, halvings + 1)
        else:
            error = piece.error / least_slope + 2 * unresolved(series) + rounding
            yield Piece(low, high, values[0], values[-1], series, error, is_weak=piece.is_weak)

    yield from between(piece.first, piece.last, 0)
