"""An increasing function stored as polynomials on adjoining intervals, and its evaluation at many points.

See docs/methods/arrays.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tablegen.numerics.logs import Array

PIECE_DEGREE = 16
CHEBYSHEV_POINTS = np.sin(np.pi * np.arange(-PIECE_DEGREE, PIECE_DEGREE + 1, 2) / (2 * PIECE_DEGREE))
"""The interpolation nodes on [−1, 1]. They include the middle, and both ends so that neighbouring pieces meet."""
LEBESGUE = 2.8
"""A bound on Lebesgue's constant: the factor by which interpolation at Chebyshev's points can enlarge errors."""
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(CHEBYSHEV_POINTS, PIECE_DEGREE))
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, PIECE_DEGREE - k)) for k in range(PIECE_DEGREE + 1)]
).T


def series_through(values: Array) -> Array:
    """Return the Chebyshev coefficients of the polynomial that has these values at CHEBYSHEV_POINTS."""
    middle = values[PIECE_DEGREE // 2]
    series = _TO_SERIES @ (values - middle)
    series[0] += middle
    return series


def unresolved(series: Array) -> float:
    """Estimate the truncation error of a Chebyshev series as the largest magnitude of its last three coefficients.

    One would not do: a function that is even or odd about the middle has every other coefficient 0.
    """
    return float(np.abs(series[-3:]).max())


class Piece(NamedTuple):
    """A polynomial that approximates an increasing function on [low, high], as a Chebyshev series with its error."""

    low: float
    high: float
    first: float
    last: float
    """The value of the interpolated function at the upper end of this polynomial's interval."""
    series: Array
    error: float
    slope_error: float = math.inf
    """The relative error of an interpolating polynomial's derivative, as an estimate of the function's own."""
    is_weak: bool = False
    """Whether the interpolated values were themselves inexact, so that direct computation would be no more accurate."""

    @classmethod
    def gap(cls, low: float, high: float) -> "Piece":
        """Return a placeholder for an interval that has no polynomial. Its values are NaN and its error is infinite."""
        return cls(low, high, math.nan, math.nan, np.full(PIECE_DEGREE + 1, math.nan), math.inf)

    def at(self, t: Array) -> Array:
        """Map each `t` in [−1, 1] linearly to a point of the interval [low, high]."""
        return (self.low + self.high) / 2 + (self.high - self.low) / 2 * t


def _horner(powers: Array, index: Array, t: Array) -> Array:
    """Evaluate, at each `t`, the polynomial whose coefficients are in the column `index` of `powers`."""
    total = powers[-1].take(index)
    for row in powers[-2::-1]:
        total *= t
        total += row.take(index)
    return total


class Pieces:
    """A piecewise polynomial that is evaluated on arrays. Outside its pieces it is NaN, with an infinite error."""

    def __init__(self, pieces: Sequence[Piece] = ()) -> None:
        whole, end = [], -math.inf
        for piece in sorted(pieces, key=lambda piece: piece.low):
            if piece.low > end:
                whole.append(Piece.gap(end, piece.low))
            whole.append(piece)
            end = piece.high
        whole.append(Piece.gap(end, math.inf))
        lows, highs, self._firsts, self._lasts, series, self.errors, self.slope_errors, self.is_weak = map(
            np.array, zip(*whole, strict=True)
        )
        self._breaks = lows[1:]
        with np.errstate(all="ignore"):
            self._middles, self._per_unit = (lows + highs) / 2, 2 / (highs - lows)
        # The coefficients fall so fast that powers lose no digits, and Horner's rule has fewer steps than Clenshaw's.
        self._powers = _TO_POWERS @ series.T
        self._slope_powers = self._powers[1:] * np.arange(1, PIECE_DEGREE + 1)[:, None] * self._per_unit

    def locate(self, points: Array) -> tuple[Array, Array]:
        """Return which interval of a piecewise polynomial holds each point, and the position in it, from −1 to 1."""
        index = self._breaks.searchsorted(points, "right")
        return index, (points - self._middles.take(index)) * self._per_unit.take(index)

    def values(self, index: Array, t: Array) -> Array:
        """Evaluate an increasing piecewise polynomial at the positions `t`, from −1 to 1, in its intervals `index`.

        Each value is clipped to lie between those at its interval's ends, so that the function never falls at a break.
        """
        values = _horner(self._powers, index, t)
        return np.minimum(np.maximum(values, self._firsts.take(index), out=values), self._lasts.take(index), out=values)

    def slopes(self, index: Array, t: Array) -> Array:
        return _horner(self._slope_powers, index, t)
