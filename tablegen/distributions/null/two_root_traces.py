"""Null distributions of Pillai's and Hotelling's traces for two roots, by direct integration.

See docs/methods/two-roots.md.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from tablegen.distributions.null import two_root_curves as curves
from tablegen.distributions.null.guesses import hotelling_guess, pillai_guess
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.distributions.null.two_root_mesh import (
    Band,
    Mesh,
    density_rounding,
    gap_rules,
    log_null_density,
    log_total,
)
from tablegen.numerics.logs import Array, Computed, from_sum, log_sum, softplus
from tablegen.numerics.quadrature import gauss

KEPT_BASE_POINTS = 16
BASE_POINT_REACH = 0.4
"""A tail probability of a trace of two roots is reused for values within this multiple of tail/density.

Distances are in the log or logit of the trace. The tail probability changes by less than half within that distance, so
little is lost to cancellation.
"""
KINK_CLEARANCE = 4
"""A two-root trace's tail probability is reused only within a quarter of the way to where its density is not smooth.

That keeps the error of the short integral of the density, from the known value to the new one, under 14⁻¹².
"""
SHORT_NODES = 6
"""The number of Gauss nodes that integrate a trace's density from a value with a known tail to a nearby value.

This is the number in the first computation. Each finer one adds a node.
"""


class _BasePoint:
    """A value of a two-root trace whose tail probability is computed as a double integral, for reuse at nearby values.

    The value is held as its score, a log or a logit of the trace. The tail probability nearby differs by a short
    integral of the density.
    """

    def __init__(self, distribution: "TwoRootTrace", score: float) -> None:
        self.distribution, self.score, self.above = distribution, score, bool(score > distribution.median)
        self._rules = gap_rules(
            lambda gaps: log_null_density(distribution.params, distribution.curve(score, gaps), gaps)
        )
        self._tails: dict[int, Computed] = {}

    @cached_property
    def reach(self) -> float:
        """The distance, in the log or logit of a trace, within which one computed tail probability is reused."""
        spread = math.exp(min(self._own_tail(0).value - self.along(self.score, 0, density=True).value, 0.0))
        return min(BASE_POINT_REACH * spread, self.distribution.kink_distance(self.score) / KINK_CLEARANCE)

    def _own_tail(self, resolution: int) -> Computed:
        if resolution not in self._tails:
            curve = partial(self.distribution.curve, self.score)
            band = Band(lower=curve) if self.above else Band(upper=curve)
            self._tails[resolution] = Mesh(self.distribution.params, band, resolution).null_probability
        return self._tails[resolution]

    def along(
        self, scores: Array | float, resolution: int, density: bool, log_weights: Array | float = 0.0
    ) -> Computed:
        """Return the log null density of a two-root trace's log or logit at `scores`, as a single integral.

        If `density` is false, the result is instead the log rate at which the tail probability changes when both roots
        are scaled together. A column of several `scores` gives the log of their results' sum, weighted by
        exp(log_weights).
        """
        distribution, (gaps, log_gap_weights) = self.distribution, self._rules(resolution)
        centres = distribution.curve(scores, gaps)
        logs = log_null_density(distribution.params, centres, gaps) + log_gap_weights + log_weights
        if density:
            logs += distribution.log_speed(scores, centres, gaps)
        log = log_sum(logs) - log_total(distribution.params)
        return Computed(log, density_rounding(distribution.params, log))

    def tail(self, score: float, resolution: int) -> Computed:
        own, step = self._own_tail(resolution), score - self.score
        if not step:
            return own
        nodes, weights = gauss(SHORT_NODES + max(resolution, 0))
        scores, log_weights = self.score + step * nodes[:, None], np.log(abs(step) * weights[:, None])
        between = self.along(scores, resolution, density=True, log_weights=log_weights)
        share = math.exp(between.value - own.value)
        outwards = (step > 0) == self.above
        return from_sum(own.value, 1 - share if outwards else 1 + share, own.error + share * between.error)


class TwoRootTrace(ScoreDistribution):
    """The null distribution of Pillai's or Hotelling's trace of two roots, by integrating their joint density.

    `curve(score, gaps)` gives the mean of two log roots that have this score, for each difference between them.
    """

    def __init__(self, params: RootParameters, curve: Callable[[Array | float, Array], Array]) -> None:
        self.params, self.curve = params, curve
        self.median = self.guess(0.5, True)[0]
        self._base_points: list[_BasePoint] = []

    @abstractmethod
    def kink_distance(self, score: float) -> float:
        """Return how far `score`, a log or logit of a trace, is from any point where its density is not smooth."""

    @abstractmethod
    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array | float:
        """Return log dc/dy, where c is the mean of two log roots and y is the log or logit of their trace.

        The log roots' difference is held fixed. `scores`, `centres` and `gaps` hold y, c and that difference.
        """

    def _base_point(self, score: float) -> _BasePoint:
        for point in self._base_points:
            if score == point.score or abs(score - point.score) < point.reach:
                return point
        point = _BasePoint(self, score)
        self._base_points = [point, *self._base_points[: KEPT_BASE_POINTS - 1]]
        return point

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        point = self._base_point(score)
        return on_side(point.tail(score, resolution), point.above, upper)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        return self._base_point(score).along(score, resolution, density=False)

    def density(self, score: float, resolution: int) -> Computed:
        return self._base_point(score).along(score, resolution, density=True)


class TwoRootHotelling(TwoRootTrace):
    """The null distribution of log Σλ, the score of Hotelling's trace, for two roots."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params, curves.hotelling)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return hotelling_guess(self.params, probability, upper)

    def kink_distance(self, score: float) -> float:
        return math.inf

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> float:
        return 0.0


class TwoRootPillai(TwoRootTrace):
    """The null distribution of logit(Σθ/2), the score of Pillai's trace, for two roots.

    The density is not smooth at the score 0, where Σθ = 1.
    """

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params, curves.pillai)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return pillai_guess(self.params, probability, upper)

    def kink_distance(self, score: float) -> float:
        return abs(score)

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array:
        """Return log dc/dy, where c is the mean of two log roots and y = logit(Σθ/2), for Pillai's trace Σθ.

        `scores` holds y, `centres` holds c, and `gaps` holds the log roots' difference, which stays fixed. The
        derivative is 2t(1 − t)/Σθ(1 − θ), where t = Σθ/2.
        """
        own, *slopes = (np.abs(u) + 2 * softplus(-np.abs(u)) for u in (scores, centres + gaps / 2, centres - gaps / 2))
        return math.log(2) - own - np.logaddexp(-slopes[0], -slopes[1])
