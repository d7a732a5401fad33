"""This module makes Monte Carlo estimates with 99% intervals. The draws depend only on the seed and the model.

See docs/methods/simulation.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist
from typing import TypeVar

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array

Draw = Callable[[np.random.Generator, int], Array]
"""Such a function takes a random generator and a count, and returns that many simulated values."""
Drawn = TypeVar("Drawn")
CONFIDENCE = 0.99
Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
UNSEEN = 4.0
"""A confidence interval is widened by about this number divided by the number of draws, for rare values not yet seen.

An event expected four times in all the draws fails to occur with probability exp(−4), or 2%.
"""
FIRST_CHECK_DRAWS, FIRST_CHECK_FACTOR = 4000.0, 8.0
"""A simulation's confidence interval is first checked against its target width after `FIRST_CHECK_DRAWS` draws.

The check comes sooner if `FIRST_CHECK_FACTOR` divided by the target half-width is smaller.
"""
LEAST_BATCH, LARGEST_BATCH, NUMBERS_PER_BATCH = 32, 4096, 120_000
"""A batch has from `LEAST_BATCH` to `LARGEST_BATCH` draws, and its matrices hold about `NUMBERS_PER_BATCH` numbers.

That many numbers stay in the processor's cache.
"""
LEAST_IN_TAIL = 200
"""A quantile is simulated with enough draws that at least this many are expected to lie beyond it."""
FIRST_BATCHES, FEW_BATCHES_FACTOR = 40, 1.06
"""The interval from batch means is first checked after `FIRST_BATCHES` batches.

`FEW_BATCHES_FACTOR` enlarges the normal quantile to cover Student's t for that many batches.
"""
RESAMPLES, MAX_RESAMPLES = 10_000, 10_000_000
"""The data are resampled `RESAMPLES` times at the default half-width, and never more than `MAX_RESAMPLES` times.

The number grows as the inverse square of the half-width.
"""
MAX_KEPT_DRAWS = 20_000_000
"""A simulated quantile keeps no more than about this many draws in memory."""
COLLINEARITY_TOLERANCE = 1e-14
"""A control variate is dropped from the regression if it is collinear with the others to this relative tolerance."""


def binomial_interval(hits: int, draws: int) -> tuple[float, float]:
    """Return Clopper and Pearson's (1934) 99% interval for a binomial probability, which is valid even with no hits."""
    low = special.betaincinv(hits, draws - hits + 1, (1 - CONFIDENCE) / 2) if hits else 0.0
    high = special.betaincinv(hits + 1, draws - hits, (1 + CONFIDENCE) / 2) if hits < draws else 1.0
    return float(low), float(high)


def sampled_p_value(hits: int, draws: int) -> Estimate:
    """Return the Monte Carlo p-value (hits + 1)/(draws + 1), with its 99% margin of error.

    Counting the observed data as one more draw keeps the type I error rate at or below α.
    """
    value, (low, high) = (hits + 1) / (draws + 1), binomial_interval(int(hits), draws)
    return Estimate.around(value, max(high - value, value - low), draws)


class _Tally:
    """This counts the draws in which an event happens, and says when the interval of its chance is narrow enough."""

    def __init__(self, half_width: float) -> None:
        self._half_width, self._goal = half_width, min(FIRST_CHECK_DRAWS, FIRST_CHECK_FACTOR / half_width)
        self._hits = self._draws = 0
        self.is_done = False

    def add(self, batch: Array) -> Estimate | None:
        """Count a batch of simulated indicators of an event, and return its estimated probability if a check is due.

        A check compares the confidence interval with its target width. Between checks the result is None.
        """
        self._hits, self._draws = self._hits + int(np.count_nonzero(batch)), self._draws + len(batch)
        if self._draws < self._goal:
            return None
        rate, (low, high) = self._hits / self._draws, binomial_interval(self._hits, self._draws)
        half_width = max(high - rate, rate - low)
        self.is_done = half_width <= self._half_width
        self._goal = self._draws * min(2.0, (half_width / self._half_width) ** 2)
        return Estimate.around(rate, half_width, self._draws)


def _normal_half_width(variance: float, draws: int) -> float:
    """Return the half-width of the 99% interval of a mean with this variance, widened for rare values not yet drawn."""
    return math.hypot(Z * math.sqrt(variance), UNSEEN / draws) + 1 / draws


class _PairedTally:
    """This counts the draws in which just one of two events happens, to estimate the difference of their chances.

    It takes at least the draws that each event takes by itself, so the difference agrees with the two estimates.
    """

    def __init__(self, half_width: float) -> None:
        self._half_width, self._sides = half_width, (_Tally(half_width), _Tally(half_width))
        self._only_first = self._only_second = self._draws = 0
        self.is_done = False

    def add(self, batch: Array) -> Estimate | None:
        """Count simulated indicators of two events, one row each, to estimate their difference in probability.

        The estimate is returned once both events have enough draws.
        """
        for tally, indicators in zip(self._sides, batch, strict=True):
            if not tally.is_done:
                tally.add(indicators)
        self._only_first += int(np.count_nonzero(batch[0] > batch[1]))
        self._only_second += int(np.count_nonzero(batch[0] < batch[1]))
        self._draws += batch.shape[1]
        if not all(tally.is_done for tally in self._sides):
            return None
        difference = (self._only_first - self._only_second) / self._draws
        variance = ((self._only_first + self._only_second) / self._draws - difference**2) / self._draws
        half_width = _normal_half_width(variance, self._draws)
        self.is_done = half_width <= self._half_width
        return Estimate.around(difference, half_width, self._draws)


@dataclass(frozen=True)
class Simulation:
    """The settings of a Monte Carlo run, with methods that estimate probabilities and quantiles by it.

    Draws start from `seed`, and go on until the 99% confidence interval has at most the given `half_width`.
    """

    half_width: float = 0.001
    seed: int = 0

    @property
    def resamples(self) -> int:
        """This is the number of resamples, such as permutations of the data, that the target half-width calls for."""
        return min(round(RESAMPLES * max(Simulation().half_width / self.half_width, 1) ** 2), MAX_RESAMPLES)

    def _batches(self, draw: Callable[[np.random.Generator, int], Drawn], s: int) -> Iterator[Drawn]:
        rng = np.random.Generator(np.random.SFC64(self.seed))
        count = max(LEAST_BATCH, min(LARGEST_BATCH, NUMBERS_PER_BATCH // s**2))
        while True:
            with np.errstate(all="ignore"):
                batch = draw(rng, count)
            yield batch

    def proportions(self, happens: Draw, s: int) -> Iterator[Estimate]:
        """Yield estimates of an event's probability from ever more draws, until the target half-width is reached.

        `happens` draws indicators of the event, and `s` is the order of the matrices in one draw.
        """
        tally, batches = _Tally(self.half_width), self._batches(happens, s)
        while not tally.is_done:
            if estimate := tally.add(next(batches)):
                yield estimate

    def joint_proportions(
        self,
        draw: Callable[[np.random.Generator, int], Drawn],
        events: Sequence[Callable[[Drawn], Array]],
        s: int,
        are_pairs: bool = False,
    ) -> list[Estimate]:
        """Return the estimated probability of each of several events, to the target half-width, from the same draws.

        With `are_pairs`, each function returns the indicators of two events, and the difference of their probabilities
        is estimated.
        """
        tallies = [_PairedTally(self.half_width) if are_pairs else _Tally(self.half_width) for _ in events]
        batches, found = self._batches(draw, s), dict[int, Estimate]()
        while active := [at for at, tally in enumerate(tallies) if not tally.is_done]:
            batch = next(batches)
            for at in active:
                if estimate := tallies[at].add(events[at](batch)):
                    found[at] = estimate
        return [found[at] for at in range(len(events))]

    def differences(self, first: Draw, second: Draw, s: int, has_controls: bool) -> Iterator[Estimate]:
        """Yield estimates of the difference of two probabilities, from pairs of draws with the same random numbers.

        Each function draws indicators, as for `proportions`. If `has_controls` is true, one or both draw probabilities
        with control variates, as for `means`.
        """
        pairs = zip(self._batches(first, s), self._batches(second, s), strict=True)
        if has_controls:
            rows = ((np.atleast_2d(one).astype(float), np.atleast_2d(other)) for one, other in pairs)
            batches = (np.concatenate((one[:1] - other[:1], one[1:], other[1:])) for one, other in rows)
            yield from self._regressed(batches, least=-1.0)
            return
        tally = _PairedTally(self.half_width)
        while not tally.is_done:
            if estimate := tally.add(np.array(next(pairs))):
                yield estimate

    def means(self, chances: Draw, s: int) -> Iterator[Estimate]:
        """Yield estimates of a probability, using control variates, until the target half-width is reached.

        `chances` draws an array whose first row holds conditional probabilities, and whose other rows hold control
        variates with mean 0. `s` is the order of the matrices in one draw.
        """
        return self._regressed(self._batches(chances, s), least=0.0)

    def _regressed(self, batches: Iterator[Array], least: float) -> Iterator[Estimate]:
        sums, draws, goal = np.zeros(()), 0, min(FIRST_CHECK_DRAWS, FIRST_CHECK_FACTOR / self.half_width)
        for batch in batches:
            rows = np.concatenate((batch, np.ones((1, batch.shape[1]))))
            sums, draws = sums + rows @ rows.T, draws + batch.shape[1]
            if draws >= goal:
                # The intercept of a regression on the controls.
                inverse = np.linalg.pinv(sums[1:, 1:], COLLINEARITY_TOLERANCE)
                fit = inverse @ sums[1:, 0]
                variance = max(sums[0, 0] - fit @ sums[1:, 0], 0.0) / (draws - len(fit)) * inverse[-1, -1]
                half_width = _normal_half_width(variance, draws)
                yield Estimate.around(min(max(fit[-1], least), 1.0), half_width, draws)
                if half_width <= self.half_width:
                    return
                goal = draws * min(2.0, half_width / self.half_width)

    def batch_means(self, rate: Callable[[np.random.Generator], float], size: int) -> Iterator[Estimate]:
        """Yield estimates of a probability from independent batches, until the target half-width is reached.

        `rate` returns the proportion in one batch of `size` draws, which need not be independent of each other.
        """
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
        """Return the simulated quantile of `scores` that has probability `below` beneath it, with a 99% interval.

        Enough draws are made to fix that probability to the target half-width. `s` is the order of the matrices in one
        draw.
        """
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
