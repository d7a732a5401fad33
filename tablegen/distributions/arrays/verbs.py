"""Tail probabilities, densities and quantiles at many points at once, by interpolation.

Points that interpolation cannot serve are left for the caller to compute one by one. See docs/methods/arrays.md.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tablegen.distributions.arrays.coordinate import Coordinate
from tablegen.distributions.arrays.interpolant import WORTH_A_PIECE, Interpolant
from tablegen.distributions.arrays.log_odds import FOR_SLOPES, FOR_TAILS
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.numerics.logs import MAX_EXPONENT, TINY, Array, softplus

POINTS_PER_CHUNK, SAMPLED_POINTS = 16_384, 2000
"""The number of points interpolated at once, to fit the processor's cache, and the size of a pilot subset of them.

The subset shows in which intervals polynomials must be fitted first.
"""
SEVEN_DIGITS, NINE_DIGITS = 5e-8, 5e-10
"""The relative errors that are at most half a unit in the seventh and the ninth significant digit of any number."""


class Part(NamedTuple):
    """The interpolated probabilities, densities or quantiles for one chunk of an array, with two flags for each.

    `is_good` says that the value has the promised digits. `is_weak` says that the numerical method itself is inexact
    there, so that computing the point singly would not help.
    """

    values: Array
    is_good: Array
    is_weak: Array


class Found(NamedTuple):
    """The interpolated probabilities, densities or quantiles for an array, and the indices of the inaccurate ones."""

    values: Array
    left: Array
    """The indices of the array's entries that interpolation could not give, to be computed one by one."""
    short: Array
    """The indices of the interpolated values that lack promised digits, and would gain none if computed singly."""


def _in_chunks(compute: Callable[[Array], Part], points: Array) -> Found:
    values, left, short = np.empty(len(points)), [np.empty(0, int)], [np.empty(0, int)]
    for start in range(0, len(points), POINTS_PER_CHUNK):
        chunk = points[start : start + POINTS_PER_CHUNK]
        values[start : start + POINTS_PER_CHUNK], is_good, is_weak = compute(chunk)
        if not is_good.all():
            lacking = ~is_good & ~np.isnan(chunk)
            left.append(start + np.flatnonzero(lacking & ~is_weak))
            short.append(start + np.flatnonzero(lacking & is_weak))
    return Found(values, np.concatenate(left), np.concatenate(short))


@np.errstate(all="ignore")
def _interpolate_all(compute: Callable[[Array], Part], cover: Callable[[Array], None], points: Array) -> Found:
    """Evaluate a piecewise polynomial approximation to a distribution at all the points, by calling `compute`.

    Where enough points lie outside the polynomials fitted so far, `cover` is called to fit more.
    """
    sample = points[:: 1 + len(points) // SAMPLED_POINTS]
    if len(lacking := _in_chunks(compute, sample).left) >= WORTH_A_PIECE:
        cover(sample[lacking])
    found = _in_chunks(compute, points)
    if len(found.left) < WORTH_A_PIECE:
        return found
    cover(rest := points[found.left])
    found.values[found.left], left, short = _in_chunks(compute, rest)
    return Found(found.values, found.left[left], np.concatenate((found.short, found.left[short])))


def _log_odds_of(upper: bool, probabilities: Array) -> Array:
    log_odds = np.log(probabilities) - np.log1p(-probabilities)
    return -log_odds if upper else log_odds


class Verbs:
    """The tail probabilities, density and quantiles of one distribution, for arrays of arguments."""

    def __init__(self, distribution: StatisticDistribution) -> None:
        self.distribution, self.coordinate = distribution, Coordinate(distribution.scale)

    @cached_property
    def _coarse(self) -> Interpolant:
        return Interpolant(self.distribution, self.coordinate, FOR_TAILS)

    @cached_property
    def _fine(self) -> Interpolant:
        return Interpolant(self.distribution, self.coordinate, FOR_SLOPES)

    def _tails(self, upper: bool, log: bool, x: Array) -> Part:
        pieces, y = self._coarse.pieces, self.coordinate.of_statistics(x)
        index, t = pieces.locate(y)
        log_odds, errors = pieces.values(index, t), pieces.errors.take(index)
        if (at_end := np.isinf(y)).any():
            log_odds[at_end], errors[at_end] = y[at_end], 0.0
        against = log_odds if upper else -log_odds
        values = -softplus(against) if log else 1 / (1 + np.exp(against))
        if not log and (is_tiny := against > MAX_EXPONENT).any():
            values[is_tiny] = np.exp(-against[is_tiny])
        if not (is_good := errors <= SEVEN_DIGITS).all():
            # The relative error is smaller in a tail that is near 1, and in a logarithm of large magnitude.
            share = 1 / np.maximum(-values, 1.0) if log else np.where(values == 0, 0.0, 1 - values)
            is_good |= errors * share <= SEVEN_DIGITS
        return Part(values, is_good, pieces.is_weak.take(index))

    def _densities(self, log: bool, x: Array) -> Part:
        pieces, y = self._fine.pieces, self.coordinate.of_statistics(x)
        index, t = pieces.locate(y)
        distance, slopes = np.abs(pieces.values(index, t)), pieces.slopes(index, t) * self.coordinate.slopes(x)
        logs = np.log(slopes) - distance - 2 * np.log1p(np.exp(-distance))
        errors = (pieces.errors + pieces.slope_errors).take(index)
        if (at_end := np.isinf(y)).any():
            logs[at_end], errors[at_end] = -math.inf, 0.0
        values = logs if log else np.exp(logs)
        if not (is_good := (errors <= SEVEN_DIGITS) & (logs < math.inf)).all():
            is_good |= (errors <= -SEVEN_DIGITS * logs) & (log | (values == 0)) & np.isfinite(logs)
        return Part(values, is_good, pieces.is_weak.take(index))

    def _quantiles(self, upper: bool, probabilities: Array) -> Part:
        pieces, log_odds = self._fine.inverse, _log_odds_of(upper, probabilities)
        index, t = pieces.locate(log_odds)
        x = self.coordinate.statistics(pieces.values(index, t))
        errors = pieces.errors.take(index) / self.coordinate.slopes(x) + self.coordinate.rounding
        is_good = (errors <= NINE_DIGITS * np.abs(x)) & (np.abs(x) > TINY)
        if (no_point := ~np.isfinite(log_odds)).any():
            ends = np.where(log_odds[no_point] > 0, float(self.distribution.most), float(self.distribution.least))
            x[no_point], is_good[no_point] = np.where(np.isnan(log_odds[no_point]), math.nan, ends), True
        return Part(x, is_good, pieces.is_weak.take(index))

    def tails(self, upper: bool, log: bool, x: Array) -> Found:
        """Return the upper or lower tail probability of each statistic x, or its logarithm if `log` is true."""
        return _interpolate_all(
            partial(self._tails, upper, log), lambda x: self._coarse.cover(self.coordinate.of_statistics(x)), x
        )

    def tails_with_errors(self, upper: bool, x: Array, extend: bool = True) -> tuple[Array, Array]:
        """Return the upper or lower tail probability of each statistic x, and the relative error of each.

        The error is infinite where no polynomial piece covers x. New pieces are fitted only if `extend` is true.
        """
        values = self.tails(upper, False, x).values if extend else self._tails(upper, False, x).values
        pieces = self._coarse.pieces
        return values, pieces.errors.take(pieces.locate(self.coordinate.of_statistics(x))[0])

    def densities(self, log: bool, x: Array) -> Found:
        return _interpolate_all(
            partial(self._densities, log), lambda x: self._fine.cover(self.coordinate.of_statistics(x)), x
        )

    def quantiles(self, upper: bool, probabilities: Array) -> Found:
        return _interpolate_all(
            partial(self._quantiles, upper), lambda q: self._fine.cover_inverse(_log_odds_of(upper, q)), probabilities
        )
