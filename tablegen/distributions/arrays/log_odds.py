"""The log odds, log(cdf/sf), of a statistic mapped onto the real line, and the fitting of polynomials to them.

The log odds are smooth, and an absolute error in them is at most the same relative error in either tail. See
docs/methods/arrays.md.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tablegen.distributions.arrays.coordinate import Coordinate
from tablegen.distributions.arrays.pieces import (
    CHEBYSHEV_POINTS,
    LEBESGUE,
    PIECE_DEGREE,
    Piece,
    series_through,
    unresolved,
)
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.numerics.logs import EPS, Computed, complement
from tablegen.numerics.wide import WIDE

CHECK_POINTS = np.array([-0.957, 0.471])
"""The two points of [−1, 1], between nodes, at which a fitted polynomial is checked.

One is near an end, where a kink or a steep part shows most, and the other is inside.
"""
LARGER_TAIL = 0.9
"""A tail probability above this is too near 1 to give accurate log odds, so the opposite tail is computed instead."""
BOUND_ONLY_ERROR = 0.1
"""Log odds with an error of this or more have no reliable digit, and serve only as a bound."""
UNDERFLOW_LOG_ODDS = 750.0
"""Beyond these log odds a tail probability underflows to 0.

Only its logarithm can be returned there, so the errors that are allowed grow in proportion to the log odds.
"""
LEAST_RISE_TO_HALVE = 2.0
"""The least rise in the log odds across an interval for which it is halved to separate accurate from inexact values."""
_FAILURES = (AccuracyError, InputError, ArithmeticError)


class Demand(NamedTuple):
    """The absolute errors allowed in interpolating a distribution's log odds, log(cdf/sf).

    `node` limits the error of each computed value, and `fit` that of the polynomial through those values.
    """

    node: float
    fit: float


FOR_TAILS, FOR_SLOPES = Demand(1.6e-8, 1e-9), Demand(5e-11, 1e-11)
"""The errors allowed in the interpolated log odds, for tail probabilities and for densities and quantiles.

The first gives 7 digits in a tail probability; the second gives 7 in a density and 9 in a quantile.
"""


class Node(NamedTuple):
    """The log odds at one point, and their absolute error."""

    value: float
    error: float
    first_error: float
    """The error of one point's log tail probability as first computed, by the preferred method and before refinement.

    If it is small, nearby points are computed only once, with the fewest quadrature nodes.
    """


def _error_scale(log_odds: float) -> float:
    """Return the factor by which the error allowed in these log odds is relaxed.

    It is |log_odds| where the tail probability underflows, and otherwise 1.
    """
    return abs(log_odds) if abs(log_odds) > UNDERFLOW_LOG_ODDS else 1.0


def _odds_of(log_tail: Computed) -> Computed:
    """Return log(P/(1 − P)) and its error, given log P."""
    other = complement(log_tail)
    return Computed(log_tail.value - other.value, log_tail.error + other.error)


def _log(estimate: Estimate) -> Computed:
    """Return the logarithm of an estimated probability, and the error of that logarithm."""
    if not estimate.value:
        raise AccuracyError("the tail probability is too small to be represented")
    if estimate.low <= 0:  # only an upper bound is known
        return Computed(float(WIDE.ln(estimate.high)), 1.0)
    return Computed(float(WIDE.ln(estimate.value)), float(WIDE.ln(WIDE.divide(estimate.high, estimate.low))) / 2)


class LogOdds:
    """The function log(cdf/sf) of one statistic, whose range is mapped onto the real line, and its polynomial fits."""

    def __init__(
        self, distribution: StatisticDistribution, coordinate: Coordinate, demand: Demand, middle: float
    ) -> None:
        """Prepare to compute a distribution's log odds, log(cdf/sf), to within the errors that `demand` allows.

        `coordinate` maps the statistic onto the real line, where `middle` is a point near the median.
        """
        self.distribution, self.coordinate, self.demand, self._middle = distribution, coordinate, demand, middle
        self._nodes: dict[float, Node] = {}

    def _of_smaller_tail(self, y: float, log_tail: Callable[[bool, float], Computed]) -> Computed:
        """Return log(cdf/sf) at y, a statistic mapped onto the real line, from the smaller of its two tails.

        `log_tail(upper, score)` gives a log tail probability of the score, the transform in which the distribution is
        computed.
        """
        score, upper = self.coordinate.score(y), y > self._middle
        found = log_tail(upper == self.distribution.scale.rising, score)
        if found.value > math.log(LARGER_TAIL):
            upper = not upper
            found = log_tail(upper == self.distribution.scale.rising, score)
        value, error = _odds_of(found)
        return Computed(-value if upper else value, error)

    def _quick(self, y: float) -> Computed:
        """Return log(cdf/sf) at the transformed statistic y, from one coarse computation that no finer one checks."""
        with in_range():
            return self._of_smaller_tail(
                y, lambda upper, score: self.distribution.best.distribution().tail(score, upper, 0)
            )

    def node(self, y: float) -> Node:
        """Return log(cdf/sf) and its error at the transformed statistic y, without interpolation; NaN if that fails."""
        errors: list[float] = []

        def is_good(estimate: Estimate) -> bool:
            log, error = _log(estimate)
            is_first = estimate.engine == self.distribution.best.engine and not self.distribution.best.slow
            errors.append(error if is_first else math.inf)
            return estimate.value > Decimal(LARGER_TAIL) or error <= self.demand.node * _error_scale(log) / 2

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
        """Grade a value of the log odds: 0 if as accurate as demanded, 1 if less so, and 2 if no digit is reliable."""
        return 0 if error <= self.demand.node * _error_scale(value) else 1 if error < BOUND_ONLY_ERROR else 2

    def fit(self, low: float, high: float) -> Piece | None:
        """Return a polynomial for the log odds on [low, high], or None if the interval must be halved.

        Where the log odds cannot be computed to even one digit, the polynomial is a constant that serves only as a
        bound.
        """
        probes = first, _, last = [self.node(y) for y in (low, (low + high) / 2, high)]
        grades = {self._grade(probe.value, probe.error) for probe in probes}
        if len(grades) > 1 and not last.value - first.value < LEAST_RISE_TO_HALVE:
            return None
        if max(grades) < 2:
            return self._interpolated(Piece.gap(low, high)._replace(first=first.value, last=last.value), probes)
        bound = min((probe.value for probe in probes), key=abs) if first.value * last.value > 0 else math.nan
        return Piece(low, high, bound, bound, series_through(np.full(PIECE_DEGREE + 1, bound)), 1.0, is_weak=True)

    def _values(self, piece: Piece, probes: list[Node], error_scale: float) -> list[tuple[float, float]]:
        """Return the log odds and their error at each Chebyshev interpolation node in the interval of `piece`.

        `probes` holds the values already computed at the interval's ends and middle.
        """
        known = dict(zip((0, PIECE_DEGREE // 2, PIECE_DEGREE), probes, strict=True))
        if max(probe.first_error for probe in probes) <= self.demand.fit * error_scale:
            with suppress(*_FAILURES):
                found = [
                    known[i][:2] if i in known else self._quick(y) for i, y in enumerate(piece.at(CHEBYSHEV_POINTS))
                ]
                if not any(self._grade(*each) for each in found):
                    return found
        return [(known.get(i) or self.node(y))[:2] for i, y in enumerate(piece.at(CHEBYSHEV_POINTS))]

    def _interpolated(self, piece: Piece, probes: list[Node]) -> Piece | None:
        """Fit a polynomial to the log odds on the interval of `piece`, and return it, or None if the fit is poor."""
        error_scale = min(_error_scale(piece.first), _error_scale(piece.last)) if piece.first * piece.last > 0 else 1.0
        values, errors = np.array(self._values(piece, probes, error_scale)).T
        series, noise = series_through(values), float(errors.max())
        rounding = 4 * EPS * float(np.abs(values).max())
        if not (
            noise < BOUND_ONLY_ERROR * error_scale
            and unresolved(series) <= self.demand.fit * error_scale + noise + rounding
        ):
            return None
        misfit = unresolved(series)
        for t, y in zip(CHECK_POINTS, piece.at(CHECK_POINTS), strict=True):
            check = self.node(float(y))
            miss = abs(float(chebyshev.chebval(t, series)) - check.value)
            if not (miss <= 2 * self.demand.fit * error_scale + LEBESGUE * noise + check.error + rounding):
                return None
            misfit = max(misfit, miss)
        half_width = (piece.high - piece.low) / 2
        slopes = chebyshev.chebval(CHEBYSHEV_POINTS, chebyshev.chebder(series)) / half_width
        # The coordinate of a point is itself rounded.
        moved = 4 * EPS * (max(abs(piece.low), abs(piece.high)) + (not self.coordinate.is_plain)) * float(slopes.max())
        # By Markov's inequality a polynomial's slope is at most its degree squared times its largest magnitude.
        slope_error = PIECE_DEGREE**2 * (misfit + rounding) / half_width / max(float(slopes.min()), math.ulp(0.0))
        error = LEBESGUE * noise + misfit + rounding + moved
        return piece._replace(
            series=series, error=error, slope_error=slope_error, is_weak=noise > self.demand.node * error_scale
        )
