"""A rising function as polynomials on adjoining intervals, and their values at many points."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tablegen.numerics.logs import Array

DEGREE = 16
NODES = np.sin(np.pi * np.arange(-DEGREE, DEGREE + 1, 2) / (2 * DEGREE))
"""Chebyshev's points on [−1, 1]. They include both ends, so that neighbouring pieces meet, and the middle."""
LEBESGUE = 2.8
"""Interpolation at them enlarges the errors of the values by less than this."""
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
_TO_POWERS = np.array([np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, DEGREE - k)) for k in range(DEGREE + 1)]).T


def series_through(values: Array) -> Array:
    """Return the Chebyshev coefficients of the polynomial with these values at NODES."""
    middle = values[DEGREE // 2]
    series = _TO_SERIES @ (values - middle)
    series[0] += middle
    return series


def unresolved(series: Array) -> float:
    """Three coefficients, since a function that is even or odd about the middle has every other one 0."""
    return float(np.abs(series[-3:]).max())


class Piece(NamedTuple):
    low: float
    high: float
    first: float
    last: float
    """The values at `low` and `high`."""
    series: Array
    error: float
    slope_error: float = math.inf
    """Relative, where `error` is absolute."""
    is_weak: bool = False
    """The error comes from the values, so that to compute one point by itself would not help."""

    @classmethod
    def gap(cls, low: float, high: float) -> "Piece":
        return cls(low, high, math.nan, math.nan, np.full(DEGREE + 1, math.nan), math.inf)

    def at(self, t: Array) -> Array:
        """Return the points of the interval that stand for `t` in [−1, 1]."""
        return (self.low + self.high) / 2 + (self.high - self.low) / 2 * t


def _horner(powers: Array, index: Array, t: Array) -> Array:
    total = powers[-1].take(index)
    for row in powers[-2::-1]:
        total *= t
        total += row.take(index)
    return total


class Pieces:
    """Outside its pieces the function is NaN, with an infinite error."""

    def __init__(self, pieces: Sequence[Piece] = ()) -> None:
        whole, end = [], -math.inf
        for piece in sorted(pieces, key=lambda piece: piece.low):
            whole += [Piece.gap(end, piece.low)] * (piece.low > end) + [piece]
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
        self._slope_powers = self._powers[1:] * np.arange(1, DEGREE + 1)[:, None] * self._per_unit

    def locate(self, points: Array) -> tuple[Array, Array]:
        """Return the piece of each point, and its place in it from −1 to 1."""
        index = self._breaks.searchsorted(points, "right")
        return index, (points - self._middles.take(index)) * self._per_unit.take(index)

    def values(self, index: Array, t: Array) -> Array:
        """They are held between those at the piece's ends, so that they rise across every break."""
        values = _horner(self._powers, index, t)
        return np.minimum(np.maximum(values, self._firsts.take(index), out=values), self._lasts.take(index), out=values)

    def slopes(self, index: Array, t: Array) -> Array:
        return _horner(self._slope_powers, index, t)
