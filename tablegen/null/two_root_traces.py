"""The traces of two roots, by direct integration."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tablegen.null import two_root_curves as curves
from tablegen.null.guesses import hotelling_guess, pillai_guess
from tablegen.null.law import Law, on_side
from tablegen.null.size import Size
from tablegen.null.two_root_mesh import Band, Mesh, along_curve
from tablegen.numerics.logs import EPS, Array, Reading, log_add, log_sum, softplus


class TwoRootTrace(Law):
    def __init__(self, size: Size, curve: Callable[[float, Array], Array]) -> None:
        self.size, self.curve = size, curve
        self._tails: dict[tuple[float, int], tuple[Reading, bool]] = {}

    def tail(self, score: float, upper: bool, level: int) -> Reading:
        if (score, level) not in self._tails:
            curve, above = partial(self.curve, score), bool(score > self.guess(0.5, True)[0])
            mesh = Mesh(self.size, Band(lower=curve) if above else Band(upper=curve), level)
            log = log_sum(mesh.log_masses)
            self._tails[score, level] = Reading(log, mesh.noise + 4 * EPS * abs(log)), above
        return on_side(*self._tails[score, level], upper)

    def flux(self, score: float, level: int) -> Reading:
        return along_curve(self.size, partial(self.curve, score), lambda centres, gaps: 0 * gaps, level)


class TwoRootHotelling(TwoRootTrace):
    def __init__(self, size: Size) -> None:
        super().__init__(size, curves.hotelling)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return hotelling_guess(self.size, probability, upper)

    def density(self, score: float, level: int) -> Reading:
        return self.flux(score, level)


class TwoRootPillai(TwoRootTrace):
    def __init__(self, size: Size) -> None:
        super().__init__(size, curves.pillai)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return pillai_guess(self.size, probability, upper)

    def density(self, score: float, level: int) -> Reading:
        def log_speed(centres: Array, gaps: Array) -> Array:
            """d centre/d score = 2 θ(1 − θ) at the score, over Σ θ(1 − θ)."""
            slopes = [-softplus(u) - softplus(-u) for u in (centres + gaps / 2, centres - gaps / 2)]
            return np.log(2) - log_add(0.0, score) - log_add(0.0, -score) - np.logaddexp(*slopes)

        return along_curve(self.size, partial(self.curve, score), log_speed, level)
