"""A batch holds many null distributions in arrays whose first axis is the cell, so that they share NumPy's calls.

It gives the values at resolutions 0 and 1. A cell whose two values disagree is left to its own distribution.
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
"""A batch takes s, m and n up to these. Beyond them few cells would settle, since a batch has fixed nodes."""
LEAST_BATCH_TAIL = 1e-5
"""A batch takes no smaller tail than this, because its errors are absolute."""
AGREEMENT = 1e-6
"""A cell is settled if its tail's relative error, and its change between the resolutions, add up to less than this."""
SEARCH_TOLERANCE, MAX_SEARCH_STEPS, LONGEST_STEP = 2e-9, 10, 2.0
"""A search ends at this relative error in the tail, or after 10 steps, none of which is longer than 2 spreads."""

LowerTails = Callable[[Array, Array], tuple[Array, Array]]
"""Such a function takes some cells' positions and a score for each, and returns P(score or less) and its error."""
Guess = Callable[[RootParameters, float, bool], tuple[float, float]]


class Batch(ABC):
    """The null distributions of one score, for one s and arrays of m and n."""

    def __init__(self, s: int, m: Array, n: Array) -> None:
        self.s, self.m, self.n = s, m, n

    @staticmethod
    def covers(params: RootParameters) -> bool:
        """Return whether a batch is worth trying. The integrands are smooth only if 2m and 2n are whole."""
        s, m, n = params.s, params.m, params.n
        return s <= MAX_BATCH_ROOTS and m <= MAX_BATCH_M and n <= MAX_BATCH_N and not (m % 0.5 or n % 0.5)

    @abstractmethod
    def near(self, scores: Array, resolution: int) -> LowerTails:
        """Return the distribution functions, which need be accurate only near these scores."""

    @abstractmethod
    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        """Return a rough score with each upper or lower tail probability, and the spread there."""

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
    """The distributions of logit(Σθ/s). A trace above s/2 is computed from the mirrored roots 1 − θ."""

    @abstractmethod
    def near_small_traces(self, scores: Array, resolution: int) -> LowerTails:
        """Do what `near` does, for scores that are not positive."""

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
    """What a batch found. `values` and `errors` have a row for each resolution, and a column for each cell."""

    values: Array
    errors: Array
    spreads: Array
    """The distance over which each tail changes by a factor of e; it is 1 for the logarithm of a tail."""

    @property
    def is_settled(self) -> Array:
        error = np.abs(self.values[1] - self.values[0]) + self.errors[1]
        return (error < AGREEMENT * self.spreads) & np.isfinite(self.errors[0])


def _log_tails(lower_tails: LowerTails, cells: Array, scores: Array, upper: Array) -> tuple[Array, Array]:
    """Return the logarithm of each upper or lower tail, and the tail's relative error."""
    lower, error = lower_tails(cells, scores)
    tail = np.where(upper, 1 - lower, lower)
    return np.log(tail), (error + EPS) / np.abs(tail)


def log_tails(batch: Batch, scores: Array, upper: Array) -> BatchValues:
    """Return the logarithm of each cell's upper or lower tail at its score."""
    found = []
    for resolution in (0, 1):
        moved = np.array([nudged(score, resolution) for score in scores.tolist()])
        found.append(_log_tails(batch.near(moved, resolution), np.arange(len(scores)), moved, upper))
    values, errors = np.swapaxes(found, 0, 1)
    return BatchValues(values, errors, np.ones(len(scores)))


def _search(batch: Batch, targets: Array, upper: Array, starts: Array, spreads: Array) -> BatchValues:
    """Return the scores at which the logarithms of the tails equal `targets`, by secant steps from `starts`."""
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
    """Return the score that has each cell's upper or lower tail probability."""
    targets = np.log(probabilities)
    found = _search(batch, targets, upper, *batch.guesses(probabilities, upper))
    # A transform serves only near the score for which it was placed, so a poor guess needs a second pass.
    if (again := ~found.is_settled & np.isfinite(found.values[1])).any():
        rest = type(batch)(batch.s, batch.m[again], batch.n[again])
        second = _search(rest, targets[again], upper[again], found.values[1, again], found.spreads[again])
        found.values[:, again], found.errors[:, again], found.spreads[again] = second
    return found
