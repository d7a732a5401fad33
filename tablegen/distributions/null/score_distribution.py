"""The interface that every engine offers: the distribution of a score.

A score is a monotone function of a test statistic that ranges over the whole real line. See docs/methods.md.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

from tablegen.numerics.differences import Kink, density_from_tails
from tablegen.numerics.logs import CERTAIN, NEVER, TINY, Computed, add, complement
from tablegen.numerics.roots import find_root

Rejection = Callable[[float, float, int], Computed]
"""A function that gives the log probability that a test rejects, from its two critical values and a resolution.

The critical values, lower and upper, are those of the transformed statistic. A higher resolution asks for a finer
computation.
"""

ROUGH_TOLERANCE = 0.03
"""The relative error in the tail probability at which a deliberately rough search for a quantile ends.

Such a quantile serves only to start another search.
"""
QUANTILE_TOLERANCES = (1e-7, 3e-11, 1e-14)
"""The relative errors in the tail probability at which the first, second and later searches for a quantile end.

Each search uses a finer computation than the last, and then takes one more step, which gains several digits.
"""


class ScoreDistribution(ABC):
    """The distribution of a score: a monotone function of a statistic that is large when the test rejects.

    Probabilities and densities are returned as logarithms. A higher `resolution` uses more nodes and more terms.
    """

    kinks: Sequence[Kink] = ()

    @abstractmethod
    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        """Return the log probability that the transformed statistic is above `score` if `upper`, and otherwise below.

        `score` must be finite. A higher `resolution` uses more quadrature nodes and series terms.
        """

    @abstractmethod
    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """Return a rough quantile of the transformed statistic, for this upper or lower tail probability, and a spread.

        The spread is the change in the quantile that multiplies the tail probability by e: that probability over the
        density.
        """

    def outside(self, low: float, high: float, resolution: int) -> Computed:
        """Return the log probability that the test with limits `low` and `high` rejects. Either may be infinite."""
        return add(tail(self, low, False, resolution), tail(self, high, True, resolution))

    def density(self, score: float, resolution: int) -> Computed:
        """Return the log density of the transformed statistic at the value `score`.

        Unless a subclass has a formula, the tails are differentiated numerically.
        """
        median, spread = self.guess(0.5, True)
        # A normal tail steepens in proportion to the distance, and an exponential one not at all.
        scale = min(spread, 1.0) / math.sqrt(1 + abs(score - median) / spread)
        return density_from_tails(
            lambda x, upper: self.tail(x, upper, resolution), score, scale, self.kinks, resolution
        )

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """Return log |dP/dt| at t = 0, up to a constant, for a tail probability P if all roots λ are scaled by eᵗ.

        The tail begins at `score`, a value of the transformed statistic, and the rate is the density there if the
        scaling simply shifts that statistic. A two-sided test is locally unbiased when the rates at its two limits
        agree.
        """
        return self.density(score, resolution)


class Mirrored(ScoreDistribution):
    """The distribution of −X, where X is a transformed test statistic with the given distribution."""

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
    """The distribution of X + shift, where X is a transformed test statistic with the given distribution."""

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
    """Return the log probability of the wanted tail, taking the complement if `computed` is that of the other tail."""
    return computed if is_upper == want_upper else complement(computed)


def tail(distribution: ScoreDistribution, score: float, upper: bool, resolution: int) -> Computed:
    """Return the logarithm of the upper or lower tail probability at `score`, which may be infinite."""
    if math.isinf(score):
        return CERTAIN if (score < 0) == upper else NEVER
    return distribution.tail(score, upper, resolution)


class Quantile:
    """A search for the quantile of a transformed test statistic that has a given upper or lower tail probability.

    Calling the object with a resolution, which says how fine the computation is, returns the quantile and its error.
    Each search starts where the one before ended.
    """

    def __init__(self, distribution: ScoreDistribution, probability: float, upper: bool) -> None:
        if probability > 0.5:
            probability, upper = 1 - probability, not upper
        self.distribution, self.upper, self.probability = distribution, upper, probability
        self._latest: tuple[float, float] | None = None
        self._found: dict[int, Computed] = {}

    def _best_so_far(self) -> tuple[float, float]:
        self._latest = self._latest or self.distribution.guess(max(self.probability, TINY), self.upper)
        return self._latest

    @property
    def start(self) -> float:
        """The best value of the quantile so far, from which the next search starts."""
        return self._best_so_far()[0]

    @property
    def spread(self) -> float:
        """The tail probability divided by the density, near the latest value found in a search for a quantile."""
        return self._best_so_far()[1]

    def adopt(self, found: Sequence[Computed], spread: float) -> None:
        """Record values of a quantile that were computed elsewhere, from the coarsest computation to the finest.

        Any further search starts from the last, with `spread` as the tail probability over the density there.
        """
        self._found, self._latest = dict(enumerate(found)), (found[-1].value, spread)

    def _excess(self, resolution: int, score: float) -> Computed:
        log, error = self.distribution.tail(score, self.upper, resolution)
        target = math.log(self.probability)
        return Computed(target - log if self.upper else log - target, error)

    def __call__(self, resolution: int) -> Computed:
        if resolution not in self._found:
            excess = partial(self._excess, resolution)
            tolerance = (
                ROUGH_TOLERANCE
                if resolution < 0
                else QUANTILE_TOLERANCES[min(resolution, len(QUANTILE_TOLERANCES) - 1)]
            )
            self._found[resolution], slope = find_root(excess, self.start, 1 / self.spread, tolerance)
            self._latest = self._found[resolution].value, 1 / slope
        return self._found[resolution]
