"""This module gives the distribution of Roy's root for any s, under one root of Ω or one canonical correlation.

The product ∏(1 − z·qᵢ)^(−½) generates the one-part zonal polynomials R_(k) of q = θ/x. So the Pfaffian with that
factor, evaluated round a circle in z, gives all their integrals over {largest θ ≤ x} by one FFT. All alternatives can
share those integrals. See docs/methods/one-root.md.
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

MAX_CIRCLE_WORK, MIN_COSTED_ROOTS = 1.5e7, 10
"""The zonal series for Roy's power is abandoned when its FFT's length, times s², exceeds `MAX_CIRCLE_WORK`.

A smaller s than `MIN_COSTED_ROOTS` counts as that value, since its Pfaffian is no cheaper.
"""
ALIAS_DEPTH, ALIAS_DEPTH_PER_ROOT = 19.0, 0.6
"""These fix the number of FFT points on a circle |z| = exp(−d): about 2(ALIAS_DEPTH + s·ALIAS_DEPTH_PER_ROOT)/d.

The relative aliasing error is then exp(−38), times the growth of (s/2)_k/k!.
"""
USABLE_DEPTH = 3.0
"""An FFT round |z| = exp(−d) gives zonal polynomials' means up to degree (this + s/2)/d with little rounding error."""
BRANCH_PANEL_RATIO = 6.0
"""This is the width of the quadrature panel at the roots' upper limit, as a multiple of the distance to a singularity.

The singularity is the branch point of (1 − zq)^(−½), a factor of the zonal polynomials' generating function.
"""
SUMMED_TO = 30.0
"""The zonal series for the power of Roy's test is summed until its relative error is below exp(−SUMMED_TO), or 1e-13.
"""
MAX_MOMENT_SURPLUS = 8
"""The FFT is not lengthened once it gives this many times more zonal polynomials' means than the series uses.

A longer one, on a circle nearer |z| = 1, would then only add rounding error.
"""
SHORT_SERIES = 2000
"""The zonal series for Roy's power counts as short if its number of terms, times s, is below this.

Over a table of alternatives, a short series is summed 2 to 5 times as quickly by an FFT round a whole circle as by an
integral along an arc.
"""
TYPICAL_LEVEL = 0.05
"""The significance level at whose critical value the zonal series' length is judged, to choose the quicker method."""


def branch_detail(score: float, distance: float) -> Detail:
    """Return the place and width of the narrow quadrature panel that the factor (1 − zq)^(−½) requires.

    The panel lies beside the log root `score`, and `distance` is −log |z|.
    """
    return Detail(score, BRANCH_PANEL_RATIO * math.log1p(distance * (1 + math.exp(score))))


def _distance(params: RootParameters, circle: int) -> float:
    """Return −log |z| for a circle round which an FFT gives the means of zonal polynomials.

    The circles are numbered by `circle`. Each is half as far from |z| = 1 as the one before, and so gives twice as many
    means.
    """
    return math.log(2 + params.s) / 2**circle


@cached(256)
def log_moments(
    params: RootParameters, score: float, resolution: int, circle: int, pinned: bool = False
) -> tuple[Array, Array]:
    """Return the log null means of the one-part zonal polynomials R_(k)(θ/x), given that no root θ exceeds x.

    Here k = 0, 1, …, and logit x = `score`; the second array holds the logs of the absolute errors. Each mean comes
    from the most accurate of the FFT contours numbered up to `circle`. If `pinned` is true, one root is held at x; the
    mean is then over the other s − 1 roots, and has the further factor ∏(1 − θ/x).
    """
    distance = _distance(params, circle)
    count = 2 * math.ceil((ALIAS_DEPTH + ALIAS_DEPTH_PER_ROOT * params.s + resolution) / distance + 2)
    if count * max(params.s, MIN_COSTED_ROOTS) ** 2 > MAX_CIRCLE_WORK:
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
    """This is the distribution of log λ for the largest root under one non-null root, by an FFT round a circle.

    The upper tail is found as one minus the lower.
    """

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.null = params, LargestRoot(params)
        self.weights = MixingWeights.of(params, alternative)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)

    def log_coefficients(self, score: float, count: int) -> Array:
        """Return the logs of the first `count` coefficients of the likelihood ratio, as a series in zonal polynomials.

        The polynomials are the one-part R_(k)(θ/x), where logit x = `score`.
        """
        return self.weights.logs(count) - log_add(0.0, -score) * np.arange(count) - log_term_means(self.params, count)

    def is_short(self) -> bool:
        """Return whether the zonal series for Roy's power is short enough to be summed quickest by a whole FFT.

        A longer one is summed by an integral along a short arc.
        """
        coefficients = partial(self.log_coefficients, self.guess(TYPICAL_LEVEL, True)[0])
        try:
            enough_coefficients(coefficients, (SHORT_SERIES - 1) // self.params.s)
        except AccuracyError:
            return False
        return True

    def series(self, score: float, resolution: int, pinned: bool, log_floor: float) -> Computed:
        """Return the log null mean of the likelihood ratio, given that no log root exceeds `score`, by its series.

        If `pinned` is true, one root is held at `score`, as the density requires. The sum is computed to a small
        relative error, or to a small absolute error if it is below exp(`log_floor`).
        """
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
            if last < count // MAX_MOMENT_SURPLUS or len(logs) > MAX_MOMENT_SURPLUS * len(coefficients):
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
    """Return P(largest log root ≤ `score`) under each of the first `count` components of the roots' non-null density.

    Component k is proportional to the null density times the one-part zonal polynomial of degree k. The second array
    holds the absolute errors.
    """
    circle = max(1, math.ceil(math.log2(count * _distance(params, 0) / (USABLE_DEPTH + params.s / 2))))
    null = LargestRoot(params).tail(score, False, resolution)
    scale = null.value - log_add(0.0, -score) * np.arange(count) - log_term_means(params, count)
    values, errors = (np.exp(logs[:count] + scale) for logs in log_moments(params, score, resolution, circle))
    return values, errors + values * (null.error + EPS * np.abs(scale))
