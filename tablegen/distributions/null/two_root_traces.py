"""The traces of two roots, by direct integration. See docs/methods/two-roots.md."""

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
REACH = 0.4
"""A base point serves scores within this many spreads. The tail changes by under half there, so little cancels."""
KINK_CLEARANCE = 4
"""It also keeps within a quarter of the way to a kink, which holds the short integral's error under 14⁻¹²."""
SHORT_NODES = 6
"""The nodes of the short integral at resolution 0. Each later one has one more."""


class _BasePoint:
    """A score whose tail is a double integral. Near it, a tail differs by a short integral of the density."""

    def __init__(self, distribution: "TwoRootTrace", score: float) -> None:
        self.distribution, self.score, self.above = distribution, score, bool(score > distribution.median)
        self._rules = gap_rules(
            lambda gaps: log_null_density(distribution.params, distribution.curve(score, gaps), gaps)
        )
        self._tails: dict[int, Computed] = {}

    @cached_property
    def reach(self) -> float:
        spread = math.exp(min(self._own_tail(0).value - self.along(self.score, 0, density=True).value, 0.0))
        return min(REACH * spread, self.distribution.kink_distance(self.score) / KINK_CLEARANCE)

    def _own_tail(self, resolution: int) -> Computed:
        if resolution not in self._tails:
            curve = partial(self.distribution.curve, self.score)
            band = Band(lower=curve) if self.above else Band(upper=curve)
            self._tails[resolution] = Mesh(self.distribution.params, band, resolution).null_probability
        return self._tails[resolution]

    def along(
        self, scores: Array | float, resolution: int, density: bool, log_weights: Array | float = 0.0
    ) -> Computed:
        """Integrate along a score's curve for its density, or else its crossing rate. A column of scores is summed."""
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
    """The law of a score whose level curves are `curve(score, gaps)`."""

    def __init__(self, params: RootParameters, curve: Callable[[Array | float, Array], Array]) -> None:
        self.params, self.curve = params, curve
        self.median = self.guess(0.5, True)[0]
        self._base_points: list[_BasePoint] = []

    @abstractmethod
    def kink_distance(self, score: float) -> float:
        """Return the distance to the nearest score at which the density is not smooth."""

    @abstractmethod
    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array | float:
        """Return the logarithm of the curve's derivative in the score."""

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
    """The score is log Σλ."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params, curves.hotelling)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return hotelling_guess(self.params, probability, upper)

    def kink_distance(self, score: float) -> float:
        return math.inf

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> float:
        return 0.0


class TwoRootPillai(TwoRootTrace):
    """The score is logit(Σθ/2), so the kink at Σθ = 1 is at 0."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params, curves.pillai)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return pillai_guess(self.params, probability, upper)

    def kink_distance(self, score: float) -> float:
        return abs(score)

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array:
        """The derivative is 2θ(1 − θ) at the score, over Σθ(1 − θ)."""
        own, *slopes = (np.abs(u) + 2 * softplus(-np.abs(u)) for u in (scores, centres + gaps / 2, centres - gaps / 2))
        return math.log(2) - own - np.logaddexp(-slopes[0], -slopes[1])
