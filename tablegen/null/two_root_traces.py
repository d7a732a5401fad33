"""The traces of two roots, by direct integration."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from tablegen.null import two_root_curves as curves
from tablegen.null.guesses import hotelling_guess, pillai_guess
from tablegen.null.law import Law, on_side
from tablegen.null.size import Size
from tablegen.null.two_root_mesh import Band, Mesh, gap_rules, log_null_density, log_total, plane_noise
from tablegen.numerics.logs import EPS, Array, Reading, from_sum, log_sum, softplus
from tablegen.numerics.quadrature import gauss

KEPT_ANCHORS = 16


class _Anchor:
    """A score whose tail is a double integral. Near it, a tail differs by a short integral of the density."""

    def __init__(self, law: "TwoRootTrace", score: float) -> None:
        self.law, self.score, self.above = law, score, bool(score > law.median)
        self._rules = gap_rules(lambda gaps: log_null_density(law.size, law.curve(score, gaps), gaps))
        self._tails: dict[int, Reading] = {}

    @cached_property
    def reach(self) -> float:
        """The tail changes by under half within it, and the density is smooth."""
        spread = math.exp(min(self._own_tail(0).value - self.along(self.score, 0, True).value, 0.0))
        return min(0.4 * spread, self.law.room(self.score) / 4)

    def _own_tail(self, level: int) -> Reading:
        if level not in self._tails:
            curve = partial(self.law.curve, self.score)
            mesh = Mesh(self.law.size, Band(lower=curve) if self.above else Band(upper=curve), level)
            log = log_sum(mesh.log_masses)
            self._tails[level] = Reading(log, mesh.noise + 4 * EPS * abs(log))
        return self._tails[level]

    def along(self, scores: Array | float, level: int, density: bool, log_weights: Array | float = 0.0) -> Reading:
        """The flux or the density; for a column of scores, their weighted sum."""
        law, (gaps, log_gap_weights) = self.law, self._rules(level)
        centres = law.curve(scores, gaps)
        logs = log_null_density(law.size, centres, gaps) + log_gap_weights + log_weights
        if density:
            logs += law.log_speed(scores, centres, gaps)
        log = log_sum(logs) - log_total(law.size)
        return Reading(log, plane_noise(law.size) + 4 * EPS * abs(log))

    def tail(self, score: float, level: int) -> Reading:
        own, step = self._own_tail(level), score - self.score
        if not step:
            return own
        nodes, weights = gauss(6 + max(level, 0))
        between = self.along(self.score + step * nodes[:, None], level, True, np.log(abs(step) * weights[:, None]))
        share = math.exp(between.value - own.value)
        return from_sum(
            own.value, 1 - share if (step > 0) == self.above else 1 + share, own.error + share * between.error
        )


class TwoRootTrace(Law):
    def __init__(self, size: Size, curve: Callable[[Array | float, Array], Array]) -> None:
        self.size, self.curve, self.median = size, curve, self._guess(size, 0.5, True)[0]
        self._anchors: list[_Anchor] = []

    @staticmethod
    @abstractmethod
    def _guess(size: Size, probability: float, upper: bool) -> tuple[float, float]: ...

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self._guess(self.size, probability, upper)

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

    def tail(self, score: float, upper: bool, level: int) -> Reading:
        anchor = self._anchor(score)
        return on_side(anchor.tail(score, level), anchor.above, upper)

    def flux(self, score: float, level: int) -> Reading:
        return self._anchor(score).along(score, level, False)

    def density(self, score: float, level: int) -> Reading:
        return self._anchor(score).along(score, level, True)


class TwoRootHotelling(TwoRootTrace):
    _guess = staticmethod(hotelling_guess)

    def __init__(self, size: Size) -> None:
        super().__init__(size, curves.hotelling)


class TwoRootPillai(TwoRootTrace):
    _guess = staticmethod(pillai_guess)

    def __init__(self, size: Size) -> None:
        super().__init__(size, curves.pillai)

    def room(self, score: float) -> float:
        return abs(score)

    def log_speed(self, scores: Array | float, centres: Array, gaps: Array) -> Array:
        """2θ(1 − θ) at the score, over Σθ(1 − θ)."""
        own, *slopes = (np.abs(u) + 2 * softplus(-np.abs(u)) for u in (scores, centres + gaps / 2, centres - gaps / 2))
        return math.log(2) - own - np.logaddexp(-slopes[0], -slopes[1])
