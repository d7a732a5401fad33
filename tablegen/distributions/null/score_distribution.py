"""What every engine offers: the tails of a score, which runs over the whole line. See docs/methods.md."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from tablegen.numerics.differences import Kink, density_from_tails
from tablegen.numerics.logs import CERTAIN, NEVER, Computed, add, complement
from tablegen.numerics.roots import find_root

Rejection = Callable[[float, float, int], Computed]
"""The logarithm of the chance that a test rejects, from its lower and upper limits of the score and a resolution."""

ROUGH_TOLERANCE = 0.03
"""The relative error in the tail at which a quantile of a resolution below 0 is good enough to start a search."""
TOLERANCES = (1e-7, 3e-11, 1e-14)
"""The same at resolutions 0, 1, and 2 or more. A search ends with one more step, which gains several digits."""


class ScoreDistribution(ABC):
    """The law of a score: a monotone function of a statistic that is large when the test rejects.

    Probabilities and densities are returned as logarithms.
    """

    kinks: Sequence[Kink] = ()

    @abstractmethod
    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        """Return the chance of a higher score if `upper`, and else that of a lower one. The score is finite."""

    @abstractmethod
    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """Return a rough quantile, and its spread: the distance over which its tail changes by a factor e."""

    def outside(self, low: float, high: float, resolution: int) -> Computed:
        """Return the chance that the test with these limits rejects. Either limit may be infinite."""
        return add(tail(self, low, False, resolution), tail(self, high, True, resolution))

    def density(self, score: float, resolution: int) -> Computed:
        """Return the density of the score. Laws that have no formula for it take differences of their tails."""
        median, spread = self.guess(0.5, True)
        # A normal tail steepens in proportion to the distance, and an exponential one not at all.
        scale = min(spread, 1.0) / math.sqrt(1 + abs(score - median) / spread)
        return density_from_tails(
            lambda x, upper: self.tail(x, upper, resolution), score, scale, self.kinks, resolution
        )

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """Return the rate at which probability crosses `score` as all log roots rise together, up to a constant.

        Two limits are locally unbiased when their rates agree. The rate is the density if the score rises in step
        with the log roots.
        """
        return self.density(score, resolution)


class Mirrored(ScoreDistribution):
    """The law of minus a score."""

    def __init__(self, distribution: ScoreDistribution) -> None:
        self.distribution = distribution

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.distribution.tail(-score, not upper, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        score, spread = self.distribution.guess(probability, not upper)
        return -score, spread

    def density(self, score: float, resolution: int) -> Computed:
        return self.distribution.density(-score, resolution)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        return self.distribution.crossing_rate(-score, resolution)


class Shifted(ScoreDistribution):
    """The law of a score plus a constant."""

    def __init__(self, distribution: ScoreDistribution, shift: float) -> None:
        self.distribution, self.shift = distribution, shift

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.distribution.tail(score - self.shift, upper, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        score, spread = self.distribution.guess(probability, upper)
        return score + self.shift, spread

    def density(self, score: float, resolution: int) -> Computed:
        return self.distribution.density(score - self.shift, resolution)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        return self.distribution.crossing_rate(score - self.shift, resolution)


def on_side(computed: Computed, is_upper: bool, want_upper: bool) -> Computed:
    """Return the tail that is wanted from the one that was computed."""
    return computed if is_upper == want_upper else complement(computed)


def tail(distribution: ScoreDistribution, score: float, upper: bool, resolution: int) -> Computed:
    """Like `law.tail`, but the score may be infinite."""
    if math.isinf(score):
        return CERTAIN if (score < 0) == upper else NEVER
    return distribution.tail(score, upper, resolution)


class Quantile:
    """One quantile at rising resolutions; each search starts where the last one ended."""

    def __init__(self, distribution: ScoreDistribution, probability: float, upper: bool) -> None:
        if probability > 0.5:
            probability, upper = 1 - probability, not upper
        self.distribution, self.upper, self.target = distribution, upper, math.log(probability)
        self.start, self.spread = distribution.guess(probability, upper)
        self._found: dict[int, Computed] = {}

    def __call__(self, resolution: int) -> Computed:
        def excess(score: float) -> Computed:
            log, error = self.distribution.tail(score, self.upper, resolution)
            return Computed(self.target - log if self.upper else log - self.target, error)

        if resolution not in self._found:
            tolerance = ROUGH_TOLERANCE if resolution < 0 else TOLERANCES[min(resolution, len(TOLERANCES) - 1)]
            self._found[resolution], slope = find_root(excess, self.start, 1 / self.spread, tolerance)
            self.start, self.spread = self._found[resolution].value, 1 / slope
        return self._found[resolution]
