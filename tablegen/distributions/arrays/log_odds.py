"""log(cdf/sf) as a function of the coordinate. It is smooth, and an error in it is a relative one in either tail."""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tablegen.distributions.arrays.coordinate import Coordinate
from tablegen.distributions.arrays.pieces import DEGREE, LEBESGUE, NODES, Piece, series_through, unresolved
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.numerics.logs import EPS, Computed, complement
from tablegen.numerics.wide import WIDE

CHECKS = np.array([-0.957, 0.471])
"""Between nodes: near an end, where a kink or a steep part shows most, and inside."""
LARGER_TAIL = 0.9
"""A tail above this is found from the other."""
LOST = 0.1
"""With a larger error only a bound is left."""
UNDERFLOW = 750.0
"""Beyond these log odds a tail is 0 in floating point. Only its logarithm is left, whose error counts as relative."""
NARROW = 2.0
"""A piece over which the log odds rise by less is not halved to find just where its engine falls short."""
_FAILURES = (AccuracyError, InputError, ArithmeticError)


class Demand(NamedTuple):
    """The absolute errors that are allowed: in the value at a node, and in the interpolation."""

    node: float
    fit: float


FOR_TAILS, FOR_SLOPES = Demand(1.6e-8, 1e-9), Demand(5e-11, 1e-11)
"""The first gives 7 digits in a tail; the second, 7 in a density and 9 in a quantile."""


class Node(NamedTuple):
    value: float
    error: float
    first_error: float
    """That of the best engine's first estimate. If it is small, the lowest resolution will do between the nodes."""


def _size(log_odds: float) -> float:
    return abs(log_odds) if abs(log_odds) > UNDERFLOW else 1.0


def _odds_of(log_tail: Computed) -> Computed:
    other = complement(log_tail)
    return Computed(log_tail.value - other.value, log_tail.error + other.error)


def _log(estimate: Estimate) -> Computed:
    if not estimate.value:
        raise AccuracyError("the tail is below every number")
    if estimate.low <= 0:  # a bound, of which the upper end counts
        return Computed(float(WIDE.ln(estimate.high)), 1.0)
    return Computed(float(WIDE.ln(estimate.value)), float(WIDE.ln(WIDE.divide(estimate.high, estimate.low))) / 2)


class LogOdds:
    def __init__(
        self, distribution: StatisticDistribution, coordinate: Coordinate, demand: Demand, middle: float
    ) -> None:
        """`middle` is a coordinate near the median."""
        self.distribution, self.coordinate, self.demand, self._middle = distribution, coordinate, demand, middle
        self._nodes: dict[float, Node] = {}

    def _of_smaller_tail(self, y: float, log_tail: Callable[[bool, float], Computed]) -> Computed:
        score, upper = self.coordinate.score(y), y > self._middle
        found = log_tail(upper == self.distribution.scale.rising, score)
        if found.value > math.log(LARGER_TAIL):
            upper = not upper
            found = log_tail(upper == self.distribution.scale.rising, score)
        value, error = _odds_of(found)
        return Computed(-value if upper else value, error)

    def _quick(self, y: float) -> Computed:
        with in_range():
            return self._of_smaller_tail(
                y, lambda upper, score: self.distribution.best.distribution().tail(score, upper, 0)
            )

    def node(self, y: float) -> Node:
        """Return the value that one statistic by itself would get. It is NaN if there is none."""
        errors: list[float] = []

        def is_good(estimate: Estimate) -> bool:
            log, error = _log(estimate)
            is_first = estimate.engine == self.distribution.best.engine and not self.distribution.best.slow
            errors.append(error if is_first else math.inf)
            return estimate.value > Decimal(LARGER_TAIL) or error <= self.demand.node * _size(log) / 2

        def log_tail(upper: bool, score: float) -> Computed:
            errors.clear()
            return _log(first_good(self.distribution.tails_of_score(upper, score), is_good))

        if y not in self._nodes:
            found = Node(math.nan, math.inf, math.inf)
            with suppress(*_FAILURES), in_range():
                found = Node(*self._of_smaller_tail(y, log_tail), errors[0])
            self._nodes[y] = found
        return self._nodes[y]

    def _grade(self, value: float, error: float) -> int:
        """0 if it meets the demand, 1 if it has fewer digits, and 2 if it has none."""
        return 0 if error <= self.demand.node * _size(value) else 1 if error < LOST else 2

    def fit(self, low: float, high: float) -> Piece | None:
        """Return None if the interval must be halved."""
        probes = first, _, last = [self.node(y) for y in (low, (low + high) / 2, high)]
        grades = {self._grade(probe.value, probe.error) for probe in probes}
        if len(grades) > 1 and not last.value - first.value < NARROW:
            return None
        if max(grades) < 2:
            return self._interpolated(Piece.gap(low, high)._replace(first=first.value, last=last.value), probes)
        bound = min((probe.value for probe in probes), key=abs) if first.value * last.value > 0 else math.nan
        return Piece(low, high, bound, bound, series_through(np.full(DEGREE + 1, bound)), 1.0, is_weak=True)

    def _values(self, piece: Piece, probes: list[Node], size: float) -> list[tuple[float, float]]:
        known = dict(zip((0, DEGREE // 2, DEGREE), probes, strict=True))
        if max(probe.first_error for probe in probes) <= self.demand.fit * size:
            with suppress(*_FAILURES):
                found = [known[i][:2] if i in known else self._quick(y) for i, y in enumerate(piece.at(NODES))]
                if not any(self._grade(*each) for each in found):
                    return found
        return [(known.get(i) or self.node(y))[:2] for i, y in enumerate(piece.at(NODES))]

    def _interpolated(self, piece: Piece, probes: list[Node]) -> Piece | None:
        size = min(_size(piece.first), _size(piece.last)) if piece.first * piece.last > 0 else 1.0
        values, errors = np.array(self._values(piece, probes, size)).T
        series, noise = series_through(values), float(errors.max())
        rounding = 4 * EPS * float(np.abs(values).max())
        if not (noise < LOST * size and unresolved(series) <= self.demand.fit * size + noise + rounding):
            return None
        misfit = unresolved(series)
        for t, y in zip(CHECKS, piece.at(CHECKS), strict=True):
            check = self.node(float(y))
            miss = abs(float(chebyshev.chebval(t, series)) - check.value)
            if not (miss <= 2 * self.demand.fit * size + LEBESGUE * noise + check.error + rounding):
                return None
            misfit = max(misfit, miss)
        half_width = (piece.high - piece.low) / 2
        slopes = chebyshev.chebval(NODES, chebyshev.chebder(series)) / half_width
        # The coordinate of a point is itself rounded.
        moved = 4 * EPS * (max(abs(piece.low), abs(piece.high)) + (not self.coordinate.is_plain)) * float(slopes.max())
        # By Markov's inequality a polynomial's slope is at most its degree squared times its size.
        slope_error = DEGREE**2 * (misfit + rounding) / half_width / max(float(slopes.min()), math.ulp(0.0))
        error = LEBESGUE * noise + misfit + rounding + moved
        return piece._replace(
            series=series, error=error, slope_error=slope_error, is_weak=noise > self.demand.node * size
        )
