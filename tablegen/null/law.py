"""What every engine offers: tails on a scale that runs over the whole line."""

import math
from abc import ABC, abstractmethod

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import Computed, complement
from tablegen.numerics.roots import approach_root, find_root


class Law(ABC):
    """The law of a score: a monotone function of a statistic that is large when the test rejects.

    Probabilities and densities are returned as logarithms. A higher `level` is a finer resolution.
    """

    @abstractmethod
    def tail(self, score: float, upper: bool, resolution: int) -> Computed: ...

    @abstractmethod
    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """A rough quantile, and the distance over which its tail changes by a factor e."""

    def known_density(self, score: float, resolution: int) -> Computed | None:
        """The density, if the tail at this score has already paid for it."""
        return None

    def density(self, score: float, resolution: int) -> Computed:
        """By a sixth-order difference of the smaller tail, for laws that have nothing better."""
        middle, spread = self.guess(0.5, True)
        upper = self.tail(score, True, resolution).value < math.log(0.5)
        step = 0.03 * 0.7**resolution * min(spread, 1.0) / math.sqrt(1 + abs(score - middle) / spread)
        rate = noise = 0.0
        for offset, weight in ((1, 3 / 4), (2, -3 / 20), (3, 1 / 60)):
            right, left = (self.tail(score + sign * offset * step, upper, resolution) for sign in (1, -1))
            rate += weight * (right.value - left.value) / step
            noise += abs(weight) * (right.error + left.error) / step
        if not rate:
            raise AccuracyError("the density is too small to resolve")
        here = self.tail(score, upper, resolution)
        return Computed(here.value + math.log(abs(rate)), here.error + noise / abs(rate))

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """The rate at which probability crosses `score` as all log roots rise together, up to a constant.

        Two limits are locally unbiased when their fluxes agree. It is the density if the score rises with them.
        """
        return self.density(score, resolution)


class Mirrored(Law):
    """The law of minus a score."""

    def __init__(self, law: Law) -> None:
        self.law = law

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.law.tail(-score, not upper, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        score, spread = self.law.guess(probability, not upper)
        return -score, spread

    def density(self, score: float, resolution: int) -> Computed:
        return self.law.density(-score, resolution)

    def known_density(self, score: float, resolution: int) -> Computed | None:
        return self.law.known_density(-score, resolution)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        return self.law.crossing_rate(-score, resolution)


class Shifted(Law):
    """The law of a score plus a constant."""

    def __init__(self, law: Law, shift: float) -> None:
        self.law, self.shift = law, shift

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.law.tail(score - self.shift, upper, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        score, spread = self.law.guess(probability, upper)
        return score + self.shift, spread

    def density(self, score: float, resolution: int) -> Computed:
        return self.law.density(score - self.shift, resolution)


def on_side(computed: Computed, is_upper: bool, want_upper: bool) -> Computed:
    return computed if is_upper == want_upper else complement(computed)


class Quantile:
    """One quantile at rising levels; each search starts where the last one ended."""

    def __init__(self, law: Law, probability: float, upper: bool) -> None:
        if probability > 0.5:
            probability, upper = 1 - probability, not upper
        self.law, self.upper, self.target = law, upper, math.log(probability)
        self.start, self.spread = law.guess(probability, upper)
        self._found: dict[int, Computed] = {}

    def __call__(self, resolution: int) -> Computed:
        def excess(score: float) -> Computed:
            log, error = self.law.tail(score, self.upper, resolution)
            return Computed(self.target - log if self.upper else log - self.target, error)

        def slope_at(score: float) -> float | None:
            density = self.law.known_density(score, resolution)
            return density and math.exp(density.value - self.law.tail(score, self.upper, resolution).value)

        if resolution not in self._found:
            if resolution > 0:
                tolerance = 3e-11 if resolution == 1 else 1e-11 * 0.03**resolution
                self._found[resolution], slope = find_root(excess, self.start, 1 / self.spread, tolerance)
            elif resolution == 0:
                score, slope = approach_root(excess, self.start, 1 / self.spread, slope_at)
                self._found[resolution] = Computed(score, 0.0)
            else:
                self._found[resolution], slope = find_root(excess, self.start, 1 / self.spread, 0.03)
            self.start, self.spread = self._found[resolution].value, 1 / slope
        return self._found[resolution]
