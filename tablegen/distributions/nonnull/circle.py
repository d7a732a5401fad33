"""Roy's root for any s, with one root of Ω or one canonical correlation. See docs/methods/one-root.md.

∏(1 − z·qᵢ)^(−½) generates the one-part zonal polynomials of q = θ/x, so the Pfaffian with that factor, taken round a
circle in z, gives all their integrals over {largest θ ≤ x} by one FFT. Every alternative can share them.
"""

import itertools
import math
from functools import partial

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.mixtures import TOO_LONG, MixingWeights, enough_coefficients, log_term_means
from tablegen.distributions.null.ensemble import Ensemble
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.root_locations import Detail, locate_roots
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.errors import AccuracyError
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, TINY, Array, Computed, from_sum, log_add, log_rising, softplus

MAX_WORK, LEAST_COST = 1.5e7, 10
"""The points on one circle × s² at which the series is given up. No Pfaffian costs less than at s = 10."""
ALIAS_DEPTH, ALIAS_DEPTH_PER_ROOT = 19.0, 0.6
"""Half the points × the distance to |z| = 1. The aliases are then exp(−38) down, times the growth of (s/2)_k/k!."""
USABLE_DEPTH = 3.0
"""A circle gives the moments up to k = (3 + s/2)/distance with little loss to rounding."""
BRANCH_PANEL = 6.0
"""The width of the panel beside x, over the distance from x to the branch point of (1 − zq)^(−½)."""
SUMMED_TO = 30.0
"""A series is summed until its error is this many e-folds down: exp(−30) is 1e-13."""
FINER_IN_VAIN = 8
"""A finer circle only adds rounding error once there are this many times more moments than are used."""
SHORT_SERIES = 2000
"""In terms × s. Below it whole circles are quicker than an arc, by 2 to 5 times over a table of alternatives."""
TYPICAL_LEVEL = 0.05
"""The length of a series is judged at the critical value of this level."""


def branch_detail(score: float, distance: float) -> Detail:
    """Return the detail that (1 − zq)^(−½) has beside the log root `score`, where log |z| = −distance."""
    return Detail(score, BRANCH_PANEL * math.log1p(distance * (1 + math.exp(score))))


def _distance(params: RootParameters, circle: int) -> float:
    """Return −log |z| on a circle. Each is half as far from |z| = 1 as the last, and so gives twice the moments."""
    return math.log(2 + params.s) / 2**circle


@cached(256)
def log_moments(
    params: RootParameters, score: float, resolution: int, circle: int, pinned: bool = False
) -> tuple[Array, Array]:
    """Return log E[R_(k)(q) | largest root ≤ x] and its log absolute error, from the best of the circles so far.

    With one root `pinned` at x, the mean is over the s − 1 others, and has the further factor ∏(1 − q).
    """
    distance = _distance(params, circle)
    count = 2 * math.ceil((ALIAS_DEPTH + ALIAS_DEPTH_PER_ROOT * params.s + resolution) / distance + 2)
    if count * max(params.s, LEAST_COST) ** 2 > MAX_WORK:
        raise AccuracyError(TOO_LONG)
    free = params.others if pinned else params
    locations = locate_roots(free, high=score)
    ensemble = Ensemble(free, locations, locations.panels(resolution, detail=branch_detail(score, distance)))
    q = np.exp(log_add(0.0, -score) - softplus(-ensemble.nodes))
    points = np.exp(-distance - 2j * np.pi * np.arange(count // 2 + 1) / count)
    if pinned:
        repulsion = -np.expm1(ensemble.nodes - score) * np.exp(-softplus(ensemble.nodes))
        values = ensemble.expectations(lambda z: repulsion / np.sqrt(1 - z * q), points) / np.sqrt(1 - points)
    else:
        values = ensemble.expectations(lambda z: 1 / np.sqrt(1 - z * q), points)
    k = np.arange(count // 2)
    log_binomial = log_rising(params.s / 2, 2 * count) - log_rising(1.0, 2 * count)
    scale = distance * k - log_binomial[k]
    logs = np.log(np.abs(np.fft.irfft(values)[k]) + TINY) + scale
    rounding = math.log(EPS * (4 + params.s) * np.abs(values).mean()) + scale
    # The moments fall with k, so each bounds its own alias.
    errors = np.logaddexp(rounding, logs + log_binomial[k + count] - log_binomial[k] - distance * count)
    if circle > 0:
        earlier, earlier_errors = log_moments(params, score, resolution, circle - 1, pinned)
        better = np.flatnonzero(earlier_errors < errors[: len(earlier)])
        logs[better], errors[better] = earlier[better], earlier_errors[better]
    return logs, errors


class CircleLargestRoot(ScoreDistribution):
    """The score is log λ of the largest root. Its upper tail is one minus the lower."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.null = params, LargestRoot(params)
        self.weights = MixingWeights.of(params, alternative)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)

    def log_coefficients(self, score: float, count: int) -> Array:
        """Return those of R_(k)(q) in the likelihood ratio."""
        return self.weights.logs(count) - log_add(0.0, -score) * np.arange(count) - log_term_means(self.params, count)

    def is_short(self) -> bool:
        coefficients = partial(self.log_coefficients, self.guess(TYPICAL_LEVEL, True)[0])
        try:
            enough_coefficients(coefficients, (SHORT_SERIES - 1) // self.params.s)
        except AccuracyError:
            return False
        return True

    def series(self, score: float, resolution: int, pinned: bool, log_floor: float) -> Computed:
        """Sum to a relative error, or to an absolute one where the sum is under exp(log_floor)."""
        coefficients = enough_coefficients(partial(self.log_coefficients, score))
        beyond = np.append(np.logaddexp.accumulate(coefficients[::-1])[::-1][1:], -math.inf)
        for circle in itertools.count(1):
            logs, errors = log_moments(self.params, score, resolution, circle, pinned)
            count = min(len(logs), len(coefficients))
            sums = np.logaddexp.accumulate(coefficients[:count] + logs[:count])
            rounding = np.logaddexp.accumulate(coefficients[:count] + errors[:count])
            # The moments fall with k, so the last one kept bounds all that are left out.
            left_out = beyond[:count] + np.logaddexp(logs[:count], errors[:count])
            last = int(np.logaddexp(rounding, left_out).argmin())
            error = log_add(rounding[last], left_out[last])
            if error < max(sums[last], log_floor) - SUMMED_TO:
                break
            if last < count // FINER_IN_VAIN or len(logs) > FINER_IN_VAIN * len(coefficients):
                break
        scale = max(sums[last], error)
        total = math.exp(sums[last] - scale)
        likeliest = int((coefficients[:count] + logs[:count])[: last + 1].argmax())
        return from_sum(scale, total, math.exp(error - scale) + total * self.weights.rounding(likeliest))

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        null = self.null.tail(score, False, resolution)
        # An absolute error is cheaper, and will do unless a small lower tail has already proved short of digits.
        log_floor = -math.inf if resolution > 1 and not upper else -null.value
        series = self.series(score, resolution, pinned=False, log_floor=log_floor)
        return on_side(Computed(null.value + series.value, null.error + series.error), False, upper)


def term_probabilities(params: RootParameters, score: float, count: int, resolution: int) -> tuple[Array, Array]:
    """Return P(largest root ≤ x) under each of the first terms of the series, and the absolute errors."""
    circle = max(1, math.ceil(math.log2(count * _distance(params, 0) / (USABLE_DEPTH + params.s / 2))))
    null = LargestRoot(params).tail(score, False, resolution)
    scale = null.value - log_add(0.0, -score) * np.arange(count) - log_term_means(params, count)
    values, errors = (np.exp(logs[:count] + scale) for logs in log_moments(params, score, resolution, circle))
    return values, errors + values * (null.error + EPS * np.abs(scale))
