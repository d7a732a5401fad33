"""The traces of two roots, by direct integration."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from tablegen.null import two_root_curves as curves
from tablegen.null.guesses import hotelling_guess, pillai_guess
from tablegen.null.law import Law, on_side
from tablegen.null.parameters import RootParameters
from tablegen.null.two_root_mesh import Band, Mesh, gap_rules, log_null_density, log_total, plane_noise
from tablegen.numerics.logs import EPS, Array, Computed, from_sum, log_sum, softplus
from tablegen.numerics.quadrature import gauss

KEPT_ANCHORS = 16


class _Anchor:
    """A score whose tail is a double integral. Near it, a tail differs by a short integral of the density."""

    def __init__(self, law: "TwoRootTrace", score: float) -> None:
        self.law, self.score, self.above = law, score, bool(score > law.median)
        self._rules = gap_rules(lambda gaps: log_null_density(law.params, law.curve(score, gaps), gaps))
        self._tails: dict[int, Computed] = {}

    @cached_property
    def reach(self) -> float:
        """The tail changes by under half within it, and the density is smooth."""
        spread = math.exp(min(self._own_tail(0).value - self.along(self.score, 0, True).value, 0.0))
        return min(0.4 * spread, self.law.room(self.score) / 4)

    def _own_tail(self, resolution: int) -> Computed:
        if resolution not in self._tails:
            curve = partial(self.law.curve, self.score)
            mesh = Mesh(self.law.params, Band(lower=curve) if self.above else Band(upper=curve), resolution)
            log = log_sum(mesh.log_masses)
            self._tails[resolution] = Computed(log, mesh.noise + 4 * EPS * abs(log))
        return self._tails[resolution]

    def along(
        self, scores: Array | float, resolution: int, density: bool, log_weights: Array | float = 0.0
    ) -> Computed:
        """The flux or the density; for a column of scores, their weighted sum."""
        law, (gaps, log_gap_weights) = self.law, self._rules(resolution)
        centres = law.curve(scores, gaps)
        logs = log_null_density(law.params, centres, gaps) + log_gap_weights + log_weights
        if density:
            logs += law.log_speed(scores, centres, gaps)
        log = log_sum(logs) - log_total(law.params)
        return Computed(log, plane_noise(law.params) + 4 * EPS * abs(log))

    def tail(self, score: float, resolution: int) -> Computed:
        own, step = self._own_tail(resolution), score - self.score
        if not step:
            return own
        nodes, weights = gauss(6 + max(resolution, 0))
        between = self.along(self.score + step * nodes[:, None], resolution, True, np.log(abs(step) * weights[:, None]))
        share = math.exp(between.value - own.value)
        return from_sum(
            own.value, 1 - share if (step > 0) == self.above else 1 + share, own.error + share * between.error
        )


class TwoRootTrace(Law):
    def __init__(self, params: RootParameters, curve: Callable[[Array | float, Array], Array]) -> None:
        self.params, self.curve, self.median = params, curve, self._guess(params, 0.5, True)[0]
        self._anchors: list[_Anchor] = []

    @staticmethod
    @abstractmethod
    def _guess(params: RootParameters, probability: float, upper: bool) -> tuple[float, float]: ...

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self._guess(self.params, probability, upper)

    def room(self, score: float) -> float:
        """The distance to the nearest kink of the density."""
        return math.inf

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array | float:
        """Of the curve's centre, as the score rises."""
        return 0.0

    def _anchor(self, score: float) -> _Anchor:
        for anchor in self._anchors:
            if score == anchor.score or abs(score - anchor.score) < anchor.reach:
                return anchor
        self._anchors = [_Anchor(self, score), *self._anchors[: KEPT_ANCHORS - 1]]
        return self._anchors[0]

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        anchor = self._anchor(score)
        return on_side(anchor.tail(score, resolution), anchor.above, upper)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        return self._anchor(score).along(score, resolution, False)

    def density(self, score: float, resolution: int) -> Computed:
        return self._anchor(score).along(score, resolution, True)


class TwoRootHotelling(TwoRootTrace):
    _guess = staticmethod(hotelling_guess)

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params, curves.hotelling)


class TwoRootPillai(TwoRootTrace):
    _guess = staticmethod(pillai_guess)

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params, curves.pillai)

    def room(self, score: float) -> float:
        return abs(score)

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array:
        """2θ(1 − θ) at the score, over Σθ(1 − θ)."""
        own, *slopes = (np.abs(u) + 2 * softplus(-np.abs(u)) for u in (scores, centres + gaps / 2, centres - gaps / 2))
        return math.log(2) - own - np.logaddexp(-slopes[0], -slopes[1])
