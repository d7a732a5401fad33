"""A piecewise polynomial for a distribution's log odds, whose pieces are fitted only where many points need them.

See docs/methods/arrays.md.
"""

import itertools
import math
import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from tablegen.distributions.arrays.coordinate import Coordinate
from tablegen.distributions.arrays.inverse import inverse_pieces
from tablegen.distributions.arrays.log_odds import Demand, LogOdds
from tablegen.distributions.arrays.pieces import CHEBYSHEV_POINTS, Piece, Pieces
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.numerics.error_control import in_range
from tablegen.numerics.logs import Array

WORTH_A_PIECE = len(CHEBYSHEV_POINTS)
"""The least number of points for which a polynomial piece is fitted. Fewer points are cheaper to compute singly."""
BREAK_TAILS = (1e-2, 1e-8, 1e-17, 1e-29, 1e-44, 1e-64, 1e-130, 1e-300)
"""The initial breaks between polynomial pieces lie near the quantiles with these tail probabilities, on both sides."""
BREAK_GROWTH, OUTER_BREAKS = 2.0, 40
"""The spacing and the greatest number of the breaks between interpolating polynomials in a distribution's far tails.

Beyond the quantiles at BREAK_TAILS, each break is BREAK_GROWTH times as far from the median as the last.
"""
UNBROKEN_KINK_POWER = 20.0
"""The interpolant is split at a point x₀ where the distribution has a term in |x − x₀|ᵏ only if k is below this."""
MAX_PIECE_HALVINGS = 30
"""The most times that an interval is halved in trying to fit a polynomial to a distribution's log odds on it.

If the fit still fails, the points in it are computed one by one.
"""


def _first_breaks(distribution: StatisticDistribution, coordinate: Coordinate) -> tuple[list[float], float]:
    """Return the initial breaks between the polynomials that interpolate a distribution, and its approximate median.

    Both are values of the statistic after `coordinate` has mapped its range onto the real line. The breaks depend on
    the distribution alone, so that no point's reliable digits depend on the other points.
    """
    with in_range():
        guess = distribution.best.distribution().guess
        median, spread = guess(0.5, True)
        middle = coordinate.of_score(median)
        breaks = [
            middle,
            *(coordinate.of_score(kink.place) for kink in distribution.kinks if kink.power < UNBROKEN_KINK_POWER),
        ]
        for upper in (False, True):
            side = [coordinate.of_score(median + (1 if upper else -1) * min(spread, 1.0))]
            with suppress(ArithmeticError, ValueError):
                for count, tail in enumerate(BREAK_TAILS):
                    if not math.isfinite(y := coordinate.of_score(guess(tail, upper)[0])):
                        break
                    side = [*side[:count], y]
            breaks += [*side, *(middle + (side[-1] - middle) * BREAK_GROWTH ** np.arange(1, OUTER_BREAKS))]
    within = np.clip(breaks, -coordinate.reach, coordinate.reach)
    return sorted(set(within[np.isfinite(within)].tolist())), middle


class Interpolant:
    """A piecewise polynomial for the log odds of one distribution, and its inverse, extended as points need them."""

    def __init__(self, distribution: StatisticDistribution, coordinate: Coordinate, demand: Demand) -> None:
        self._breaks, self._middle = _first_breaks(distribution, coordinate)
        self._log_odds = LogOdds(distribution, coordinate, demand, self._middle)
        self._fits: dict[tuple[float, float], Piece | None] = {}
        self._inverses: dict[tuple[float, float], list[Piece]] = {}
        self._lock = threading.Lock()
        self.pieces, self.inverse = Pieces(), Pieces()

    def _refine(self, low: float, high: float, count: Callable[[float, float], int], halvings: int = 0) -> None:
        """Fit a polynomial to the log odds on [low, high], halving the interval whenever the fit fails.

        An interval is skipped if `count` finds too few of the requested points in it to repay the work.
        """
        if count(low, high) < WORTH_A_PIECE or halvings > MAX_PIECE_HALVINGS:
            return
        if (low, high) not in self._fits:
            self._fits[low, high] = self._log_odds.fit(low, high)
        if self._fits[low, high] is None:
            self._refine(low, (low + high) / 2, count, halvings + 1)
            self._refine((low + high) / 2, high, count, halvings + 1)

    def _cover(self, points: Array, image: Callable[[float], float]) -> dict[tuple[float, float], Piece]:
        """Fit polynomials to the log odds wherever enough of the points lie, and return all fits so far, by interval.

        `image` maps the polynomials' argument, a transformed statistic, to the scale of `points`. The work goes
        outwards from the median, since `image` may be costly far in a tail.
        """
        ordered = np.sort(points[np.isfinite(points)])

        def count(low: float, high: float) -> int:
            first, last = (image(y) if math.isfinite(y) else y for y in (low, high))
            return int(ordered.searchsorted(last) - ordered.searchsorted(-math.inf if math.isnan(first) else first))

        for low, high in itertools.pairwise(y for y in self._breaks if y >= self._middle):
            if count(low, math.inf) < WORTH_A_PIECE or math.isnan(image(low)):
                break
            self._refine(low, high, count)
        for high, low in itertools.pairwise(y for y in reversed(self._breaks) if y <= self._middle):
            if count(-math.inf, high) < WORTH_A_PIECE or math.isnan(image(high)):
                break
            self._refine(low, high, count)
        return {ends: piece for ends, piece in self._fits.items() if piece}

    def cover(self, coordinates: Array) -> None:
        """Fit polynomials to the log odds in every interval that holds enough of these transformed statistics."""
        with self._lock:
            self.pieces = Pieces([*self._cover(coordinates, float).values()])

    def cover_inverse(self, log_odds: Array) -> None:
        """Fit polynomials to the quantile function in every interval that holds enough of these log odds."""
        with self._lock:
            for ends, piece in self._cover(log_odds, lambda y: self._log_odds.node(y).value).items():
                if ends not in self._inverses:
                    self._inverses[ends] = list(inverse_pieces(piece))
            self.inverse = Pieces([*itertools.chain(*self._inverses.values())])
