"""Monte Carlo estimates with 99% intervals. The draws depend on the seed and the model alone.

See docs/methods/simulation.md.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array

Draw = Callable[[np.random.Generator, int], Array]
CONFIDENCE = 0.99
Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
UNSEEN = 4.0
"""Values that come up this many times in all the draws, on average, may not have come up yet: exp(−4) is 2%."""
FIRST_LOOK, FIRST_LOOK_WIDTHS = 4000.0, 8.0
"""The interval is first judged after 4,000 draws, or after 8/half-width if that is fewer."""
LEAST_BATCH, LARGEST_BATCH, BATCH_NUMBERS = 32, 4096, 120_000
"""A batch of matrices holds about this many numbers, which stay in the processor's cache."""
LEAST_IN_TAIL = 200
"""The draws beyond a simulated quantile."""
FIRST_BATCHES, FEW_BATCHES_FACTOR = 40, 1.06
"""Batch means are first judged after so many; the factor takes the normal point to Student's, on that many."""
RESAMPLES, MAX_RESAMPLES = 10_000, 10_000_000
"""Of the data, at the default half-width and at most. They grow as its inverse square."""
MAX_KEPT_DRAWS = 20_000_000
COLLINEAR = 1e-14
"""A control that adds under this share to the others is left out of the regression."""


def binomial_interval(hits: int, draws: int) -> tuple[float, float]:
    """Return Clopper and Pearson's (1934) interval, which holds even with no hits."""
    low = special.betaincinv(hits, draws - hits + 1, (1 - CONFIDENCE) / 2) if hits else 0.0
    high = special.betaincinv(hits + 1, draws - hits, (1 + CONFIDENCE) / 2) if hits < draws else 1.0
    return float(low), float(high)


def sampled_p_value(hits: int, draws: int) -> Estimate:
    """The data count as one more draw, so that the test holds its level."""
    value, (low, high) = (hits + 1) / (draws + 1), binomial_interval(int(hits), draws)
    return Estimate.around(value, max(high - value, value - low), draws)


@dataclass(frozen=True)
class Simulation:
    half_width: float = 0.001
    seed: int = 0

    @property
    def resamples(self) -> int:
        return min(round(RESAMPLES * max(Simulation().half_width / self.half_width, 1) ** 2), MAX_RESAMPLES)

    def _batches(self, draw: Draw, s: int) -> Iterator[Array]:
        rng = np.random.Generator(np.random.SFC64(self.seed))
        count = max(LEAST_BATCH, min(LARGEST_BATCH, BATCH_NUMBERS // s**2))
        while True:
            with np.errstate(all="ignore"):
                batch = draw(rng, count)
            yield batch

    def proportions(self, happens: Draw, s: int) -> Iterator[Estimate]:
        """Estimate a chance from more and more draws of matrices of order s, until it has reached the half-width."""
        hits = draws = 0
        goal = min(FIRST_LOOK, FIRST_LOOK_WIDTHS / self.half_width)
        for batch in self._batches(happens, s):
            hits, draws = hits + int(np.count_nonzero(batch)), draws + len(batch)
            if draws >= goal:
                low, high = binomial_interval(hits, draws)
                half_width = max(high - hits / draws, hits / draws - low)
                yield Estimate.around(hits / draws, half_width, draws)
                if half_width <= self.half_width:
                    return
                goal = draws * min(2.0, (half_width / self.half_width) ** 2)

    def means(self, chances: Draw, s: int) -> Iterator[Estimate]:
        """As `proportions`, for a row of numbers from 0 to 1 above rows of controls whose means are 0."""
        sums, draws, goal = np.zeros(()), 0, min(FIRST_LOOK, FIRST_LOOK_WIDTHS / self.half_width)
        for batch in self._batches(chances, s):
            rows = np.concatenate((batch, np.ones((1, batch.shape[1]))))
            sums, draws = sums + rows @ rows.T, draws + batch.shape[1]
            if draws >= goal:
                # The intercept of a regression on the controls.
                inverse = np.linalg.pinv(sums[1:, 1:], COLLINEAR)
                fit = inverse @ sums[1:, 0]
                variance = max(sums[0, 0] - fit @ sums[1:, 0], 0.0) / (draws - len(fit)) * inverse[-1, -1]
                # The second term allows for rare values that have not yet been drawn.
                half_width = math.hypot(Z * math.sqrt(variance), UNSEEN / draws) + 1 / draws
                yield Estimate.around(min(max(fit[-1], 0.0), 1.0), half_width, draws)
                if half_width <= self.half_width:
                    return
                goal = draws * min(2.0, half_width / self.half_width)

    def batch_means(self, rate: Callable[[np.random.Generator], float], size: int) -> Iterator[Estimate]:
        """As `proportions`, where the `size` draws behind one rate are not independent of each other."""
        rng, rates, goal = np.random.Generator(np.random.SFC64(self.seed)), list[float](), FIRST_BATCHES
        while True:
            rates += [rate(rng) for _ in range(goal - len(rates))]
            spread = FEW_BATCHES_FACTOR * Z * float(np.std(rates, ddof=1)) / math.sqrt(goal)
            half_width = math.hypot(spread, UNSEEN / (goal * size))
            yield Estimate.around(min(max(float(np.mean(rates)), 0.0), 1.0), half_width, goal * size)
            if half_width <= self.half_width:
                return
            goal = math.ceil(goal * min(2.0, 1.05 * (half_width / self.half_width) ** 2))

    def quantile(self, scores: Draw, s: int, below: float) -> Estimate:
        """Return an order statistic, from enough draws to fix its level to the half-width."""
        wanted = max((Z / self.half_width) ** 2 * below * (1 - below), LEAST_IN_TAIL / min(below, 1 - below))
        batches = self._batches(scores, s)
        kept = [next(batches)]
        kept += [next(batches) for _ in range(int(min(wanted, MAX_KEPT_DRAWS) / len(kept[0])))]
        ordered = np.concatenate(([-math.inf], np.sort(np.concatenate(kept)), [math.inf]))
        draws = len(ordered) - 2
        reach = Z * math.sqrt(draws * below * (1 - below)) + 2
        ranks = np.clip(np.rint(draws * below + np.array([0.5, -reach, reach + 1])), 0, draws + 1).astype(int)
        value, low, high = (Decimal(float(score)) for score in ordered[ranks])
        if not (low.is_finite() and high.is_finite()):
            raise AccuracyError(f"{draws:,} draws do not reach so small a level")
        return Estimate(value, low, high, draws)
