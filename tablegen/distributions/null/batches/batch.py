"""The base class that computes null distributions for many cells (entries of a table) at once, in NumPy arrays.

Each value is computed at resolutions 0 and 1, that is, with fewer and with more nodes. A cell whose two values disagree
is left to be computed singly. See docs/methods/batches.md.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tablegen.distributions.null.guesses import pillai_guess
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.error_control import nudged
from tablegen.numerics.logs import EPS, OPERATIONS, Array
from tablegen.numerics.roots import RELIABLE_CHANGE, SLOPE_ERROR

MAX_BATCH_ROOTS, MAX_BATCH_M, MAX_BATCH_N = 12, 60, 10_000
"""The largest s, m and n for which null distributions are computed together in a batch.

Beyond them few values would be accurate enough, since a batch has fixed numbers of nodes.
"""
LEAST_BATCH_TAIL = 1e-5
"""The smallest tail probability that is computed for many table cells at once.

The errors of that method are absolute, and so swamp smaller tails.
"""
AGREEMENT = 1e-6
"""The largest relative error at which a tail probability is accepted when many table cells are computed together.

The error includes the change between the coarser and the finer computation.
"""
SEARCH_TOLERANCE, MAX_SEARCH_STEPS, LONGEST_STEP = 2e-9, 10, 2.0
"""The limits of the search for many distributions' quantiles at once.

SEARCH_TOLERANCE is the relative error sought in the tail probability. The search takes at most MAX_SEARCH_STEPS steps,
each meant to change the log tail probability by at most LONGEST_STEP.
"""

LowerTails = Callable[[Array, Array], tuple[Array, Array]]
"""A function that returns lower tail probabilities, and their absolute errors, for some of a batch's distributions.

It takes their indices in the batch, and a score (the transformed statistic) for each.
"""
Guess = Callable[[RootParameters, float, bool], tuple[float, float]]


class Batch(ABC):
    """The null distributions of one test statistic, computed together for one s and many pairs (m, n).

    Each pair is called a cell. The statistic is given by its score, a monotone transform onto the whole real line.
    """

    def __init__(self, s: int, m: Array, n: Array) -> None:
        self.s, self.m, self.n = s, m, n

    @staticmethod
    def covers(params: RootParameters) -> bool:
        """Return whether the null distribution with these parameters can be computed in a batch.

        s, m and n must be moderate, and 2m and 2n must be whole for the integrands to be smooth.
        """
        s, m, n = params.s, params.m, params.n
        return s <= MAX_BATCH_ROOTS and m <= MAX_BATCH_M and n <= MAX_BATCH_N and not (m % 0.5 or n % 0.5)

    @abstractmethod
    def near(self, scores: Array, resolution: int) -> LowerTails:
        """Return a function that gives the lower tail probabilities, with errors, of many null distributions at once.

        It is accurate near `scores`, which holds one value of the transformed statistic for each distribution. A higher
        `resolution` uses more quadrature nodes.
        """

    @abstractmethod
    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        """Return a rough quantile of each null distribution, for its upper or lower tail probability, and a spread.

        The quantile is that of the transformed statistic, and the spread is the change in it that multiplies the tail
        probability by e.
        """

    def _guess_each(self, guess: Guess, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        cells = zip(self.m.tolist(), self.n.tolist(), probabilities.tolist(), upper.tolist(), strict=True)
        scores, spreads = np.array([guess(RootParameters(self.s, m, n), *tail) for m, n, *tail in cells]).T
        return scores, spreads

    @cached_property
    def selberg(self) -> tuple[Array, Array]:
        """Selberg's integral of ∏ θᵐ(1 − θ)ⁿ ∏|θᵢ − θⱼ| over the ordered roots, as a logarithm, and its error."""
        s, m, n, halves = self.s, self.m[:, None], self.n[:, None], np.arange(self.s) / 2
        arguments = np.array([m + 1 + halves, n + 1 + halves, m + n + (s + 3) / 2 + halves])
        first, second, total = logs = np.vectorize(math.lgamma)(arguments)  # SciPy's takes long to import
        constant = sum(math.lgamma(half + 0.5) for half in halves) - s / 2 * math.log(math.pi)
        return (first + second - total).sum(axis=1) + constant, EPS * (OPERATIONS + 4 * np.abs(logs)).sum(axis=(0, 2))


class PillaiBatch(Batch):
    """The null distributions of Pillai's trace Σθ, on the scale logit(Σθ/s), for many pairs (m, n) at once.

    A trace above s/2 is computed from the mirrored roots 1 − θ.
    """

    @abstractmethod
    def near_small_traces(self, scores: Array, resolution: int) -> LowerTails:
        """Return a function that gives lower tail probabilities of Pillai's trace Σθ, for traces of at most s/2.

        It is accurate near `scores`, which holds a value of logit(Σθ/s) for each pair (m, n).
        """

    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        return self._guess_each(pillai_guess, probabilities, upper)

    def near(self, scores: Array, resolution: int) -> LowerTails:
        is_large, signs = scores > 0, np.where(scores > 0, -1, 1)
        mirrored = type(self)(self.s, np.where(is_large, self.n, self.m), np.where(is_large, self.m, self.n))
        of_small = mirrored.near_small_traces(signs * scores, resolution)

        def lower_tails(cells: Array, scores: Array) -> tuple[Array, Array]:
            probability, error = of_small(cells, signs[cells] * scores)
            return np.where(is_large[cells], 1 - probability, probability), error + EPS

        return lower_tails


class BatchValues(NamedTuple):
    """The quantiles, or the log tail probabilities, of a batch of distributions, with their absolute errors.

    `values` and `errors` have a column for each distribution, and two rows: the coarser computation and the finer.
    """

    values: Array
    errors: Array
    spreads: Array
    """The change in each computed quantile, or log tail probability, that multiplies the tail probability by e.

    For a quantile this is the tail probability divided by the density; for a log tail probability it is 1.
    """

    @property
    def is_settled(self) -> Array:
        """Whether each quantile or log tail probability is accurate enough to keep.

        That is judged by its own error, and by how well a coarser and a finer computation of it agree.
        """
        error = np.abs(self.values[1] - self.values[0]) + self.errors[1]
        return (error < AGREEMENT * self.spreads) & np.isfinite(self.errors[0])


def _log_tails(lower_tails: LowerTails, cells: Array, scores: Array, upper: Array) -> tuple[Array, Array]:
    """Return the logarithm of each upper or lower tail, and the tail's relative error."""
    lower, error = lower_tails(cells, scores)
    tail = np.where(upper, 1 - lower, lower)
    return np.log(tail), (error + EPS) / np.abs(tail)


def log_tails(batch: Batch, scores: Array, upper: Array) -> BatchValues:
    """Return the log upper or lower tail probability of each distribution in the batch, at its entry in `scores`."""
    found = []
    for resolution in (0, 1):
        moved = np.array([nudged(score, resolution) for score in scores.tolist()])
        found.append(_log_tails(batch.near(moved, resolution), np.arange(len(scores)), moved, upper))
    values, errors = np.swapaxes(found, 0, 1)
    return BatchValues(values, errors, np.ones(len(scores)))


def _search(batch: Batch, targets: Array, upper: Array, starts: Array, spreads: Array) -> BatchValues:
    """Return the quantiles of many distributions whose log tail probabilities are `targets`, by secant steps.

    The steps begin at `starts`, and `spreads` holds a guess at each tail probability divided by the density.
    """
    scores, spreads, sides = starts.copy(), spreads.copy(), np.where(upper, -1, 1)
    values, errors = np.full((2, 2, len(scores)), np.nan)
    for resolution in (0, 1):
        lower_tails, cells = batch.near(scores.copy(), resolution), np.arange(len(scores))
        last_scores, last_excess = np.full((2, len(scores)), np.nan)
        for _ in range(MAX_SEARCH_STEPS):
            at = scores[cells]
            logs, noise = _log_tails(lower_tails, cells, at, upper[cells])
            excess = sides[cells] * (logs - targets[cells])
            change = excess - last_excess[cells]
            secant = (at - last_scores[cells]) / change
            spreads[cells] = np.where((secant > 0) & (np.abs(change) > RELIABLE_CHANGE * noise), secant, spreads[cells])
            last_scores[cells], last_excess[cells] = at, excess
            scores[cells] = at - np.nan_to_num(excess).clip(-LONGEST_STEP, LONGEST_STEP) * spreads[cells]
            is_found = np.abs(excess) <= np.clip(noise, SEARCH_TOLERANCE, AGREEMENT)
            # The slope may still be a guess, so the last step counts in full, and the noise is given a margin.
            error = ((1 + SLOPE_ERROR) * noise + np.abs(excess)) * spreads[cells] + 2 * EPS * np.abs(at)
            errors[resolution, cells] = np.where(is_found, error, np.inf)
            if not len(cells := cells[~is_found & np.isfinite(excess)]):
                break
        values[resolution] = scores
    return BatchValues(values, errors, spreads)


def quantiles(batch: Batch, probabilities: Array, upper: Array) -> BatchValues:
    """Return the quantile of the transformed statistic for each distribution in the batch and its tail probability."""
    targets = np.log(probabilities)
    found = _search(batch, targets, upper, *batch.guesses(probabilities, upper))
    # A transform serves only near the score for which it was placed, so a poor guess needs a second pass.
    if (again := ~found.is_settled & np.isfinite(found.values[1])).any():
        rest = type(batch)(batch.s, batch.m[again], batch.n[again])
        second = _search(rest, targets[again], upper[again], found.values[1, again], found.spreads[again])
        found.values[:, again], found.errors[:, again], found.spreads[again] = second
    return found
