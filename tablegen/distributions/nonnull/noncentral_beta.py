"""This module gives the non-null distribution of a single root, as a mixture of Beta(m + 1 + k, n + 1) distributions.

The tails of neighbouring components differ by a closed form. Upper tails are accumulated upwards from the first
component and lower tails downwards from the last, so each is a sum of positive numbers, however small it is. See
docs/methods/one-root.md.
"""

import math
from collections.abc import Callable

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.mixtures import FIRST_TERMS, MAX_TERMS, TOO_LONG, MixingWeights
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import AccuracyError
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, Array, Computed, log_add, log_sum, running_sums


def _log_densities(params: RootParameters, score: float, count: int, resolution: int) -> tuple[Array, Array]:
    """Return the log density of logit θ at `score`, for θ ~ Beta(m + 1 + k, n + 1) and each k < `count`.

    The second array holds the relative errors.
    """
    first, k = LargestRoot(params).density(score, resolution), np.arange(count)
    log_theta = -log_add(0.0, -score)
    logs = first.value + running_sums(np.log((params.half_total + k[:-1]) / (params.half_h + k[:-1])) + log_theta)
    return logs, first.error + EPS * (k * (2 - log_theta) + np.abs(logs))


# A search over the effect asks for the same components again and again.
@cached(MAX_TERMS, lambda found: len(found[0]))
def _log_tails(params: RootParameters, score: float, upper: bool, count: int, resolution: int) -> tuple[Array, Array]:
    """Return the log tail of logit θ beyond `score`, for θ ~ Beta(m + 1 + k, n + 1) and each k < `count`.

    The second array holds the relative errors.
    """
    densities, errors = _log_densities(params, score, count, resolution)
    steps = densities - np.log(params.half_h + np.arange(count))
    if upper:
        start = LargestRoot(params).tail(score, True, resolution)
        logs = np.logaddexp.accumulate(np.append(start.value, steps[:-1]))
    else:
        start = LargestRoot(RootParameters(1, params.m + count, params.n)).tail(score, False, resolution)
        logs = np.logaddexp.accumulate(np.append(start.value, steps[::-1]))[:0:-1]
    # Each addition rounds the logarithm by half a unit in the last place.
    return logs, start.error + errors.max() + EPS * count * (1 + np.abs(logs)) / 2


def lower_tails(params: RootParameters, score: float, count: int, resolution: int) -> tuple[Array, Array]:
    """Return P(logit θ ≤ `score`) for θ ~ Beta(m + 1 + k, n + 1) and each k < `count`, and the absolute errors."""
    logs, errors = _log_tails(params, score, False, count, resolution)
    return np.exp(logs), np.exp(logs) * errors


class NoncentralBeta(ScoreDistribution):
    """This is the distribution of log λ under an alternative when there is only one root (s = 1)."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.weights = params, MixingWeights.of(params, alternative)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return LargestRoot(self.params).guess(probability, upper)

    def _mixture(self, logs: Array, errors: Array) -> Computed | None:
        """Return a log noncentral beta density or tail as a weighted sum of central ones, or None if they are too few.

        `logs` are the logarithms of the central values, and `errors` are their relative errors.
        """
        weights = self.weights.logs(len(logs))
        total = log_sum(weights + logs)
        # The weights' ratio falls with k, and so does that of the values while it is above 1.
        fall = weights[-1] - weights[-2] + max(logs[-1] - logs[-2], 0.0)
        if not fall < 0:
            return None
        shares = np.exp(weights + logs - total)
        left_out = shares[-1] / -math.expm1(fall)
        if left_out > EPS:
            return None
        last = int(np.flatnonzero(shares > EPS)[-1])
        return Computed(total, float(shares @ errors) + self.weights.rounding(last) + left_out)

    def _sum(self, terms: Callable[[int], tuple[Array, Array]]) -> Computed:
        """Return the log of a noncentral beta density or tail, as a weighted sum of the central ones in `terms(count)`.

        `count` is doubled until the rest of the sum is negligible.
        """
        count = FIRST_TERMS
        while count < self.weights.mode:
            count *= 2
        while count <= MAX_TERMS:
            found = self._mixture(*terms(count))
            if found is not None:
                return found
            count *= 2
        raise AccuracyError(TOO_LONG)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self._sum(lambda count: _log_tails(self.params, score, upper, count, resolution))

    def density(self, score: float, resolution: int) -> Computed:
        return self._sum(lambda count: _log_densities(self.params, score, count, resolution))
