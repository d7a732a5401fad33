"""Roy's root with one non-null root, by a few dozen Pfaffians, however long its series. See docs/methods/one-root.md.

φ(z) = E ∏(1 − z·qᵢ)^(−½) generates the integrals of the one-part zonal polynomials, so the series' sum is the mean
round a circle of φ times a kernel made of the coefficients. On the circle through the saddle, only a short arc counts.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.circle import CircleLargestRoot, branch_detail
from tablegen.distributions.nonnull.mixtures import TOO_LONG, MixingWeights, enough_coefficients
from tablegen.distributions.null.ensemble import Ensemble
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.root_locations import Detail, locate_roots
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.logs import (
    EPS,
    OPERATIONS,
    TINY,
    Array,
    Computed,
    from_sum,
    log_add,
    log_rising,
    log_sum,
    softplus,
)

MAX_TERMS, MAX_CIRCLE, MAX_ARC = 500_000, 4_000_000, 1500
"""The most coefficients, points on the circle, and Pfaffians. Each takes a second or two."""
ALIASING, ALIASING_STEP = 33, 3
"""The aliases are this many e-folds below the sum at resolution 0, where exp(−33) is 5e-15; and more at each later."""
NEAREST, FARTHEST, TRIAL_RATIO = 0.05, 6.0, 1.25
"""The values of −log |z| that are tried run from 0.05 over the number of terms up to 6, in this ratio."""
KEEP_AWAY = 3.0
"""Powers of the distance to |z| = 1 that are traded for fewer points, where the saddle lies on that circle."""
TOLERANCE = 1e-12
"""The arc ends when the rest of the circle is bounded by this share of the sum, a tenth of it for each resolution."""
BATCH = 12
"""The Pfaffians between two looks at that bound."""
FALLING_PANEL = 4.0
"""The width of the panel beside the branch point when q falls, which then lies π off the real axis."""
FFT_ROUNDING = 8 * EPS
"""The share of the kernel's first value below which the others are only the rounding error of their FFT."""
MATTERS = 30.0
"""Coefficients within this many e-folds of the largest have their rounding charged."""


def _circle(logs: Array, typical: Array, resolution: int) -> tuple[float, int]:
    """Choose −log |z| and the number of points, by Chernoff bounds on the aliases with typical roots in place of φ."""
    k, nearest = np.arange(len(logs)), NEAREST / len(logs)
    distances = nearest * TRIAL_RATIO ** np.arange(int(math.log(FARTHEST / nearest, TRIAL_RATIO)))
    heights = np.array([log_sum(logs + d * k) for d in distances])
    heights -= np.log1p(-np.exp(-distances)[:, None] * typical).sum(axis=1) / 2
    best = 1 + int((heights - KEEP_AWAY * np.log(distances))[1:-1].argmin())
    depths = heights - heights.min() + ALIASING + ALIASING_STEP * resolution
    periods = depths / (np.abs(distances - distances[best]) + TINY)
    return float(distances[best]), 2 * math.ceil(max(periods[:best].min(), periods[best + 1 :].min()) / 2)


def _series_below(
    params: RootParameters, score: float, log_coefficients: Callable[[int], Array], falling: bool, resolution: int
) -> tuple[Computed, int]:
    """Return log Σ coefficient × E[R_(k)(q); largest log root ≤ score], and the k of the largest coefficient.

    q is θ/x or, if `falling`, 1 − θ/x.
    """
    coefficients = enough_coefficients(log_coefficients, MAX_TERMS)
    count = 2 * len(coefficients)
    logs = log_coefficients(count) + log_rising(1.0, count) - log_rising(params.s / 2, count)

    def q(u: Array) -> Array:
        if falling:
            return -np.expm1(u - score) * np.exp(-softplus(u))
        return np.exp(log_add(0.0, -score) - softplus(-u))

    locations = locate_roots(params, high=score)
    distance, points = _circle(logs, np.minimum(q(locations.typical_roots), 1.0), resolution)
    if points > MAX_CIRCLE:
        raise AccuracyError(TOO_LONG)
    logs = logs + distance * np.arange(count)
    peak, radius = float(logs.max()), math.exp(-distance)
    kernel = np.fft.rfft(np.bincount(np.arange(count) % points, np.exp(logs - peak), points)) * (2 / points)
    kernel[[0, -1]] /= 2
    beyond = np.append(np.cumsum(np.abs(kernel)[::-1])[::-1], 0.0)

    if falling:
        detail = Detail(min(math.log(distance) - log_add(0.0, -score), score), FALLING_PANEL)
    else:
        detail = branch_detail(score, distance)
    panels = locations.panels(resolution, detail=detail)
    ensemble = Ensemble(params, locations, panels, lambda u: -np.log1p(-radius * q(u)) / 2)
    odds = radius * q(ensemble.nodes) / (1 - radius * q(ensemble.nodes))
    total, absolute, done = 0.0, 0.0, 0
    while done < MAX_ARC:
        turns = -np.expm1(2j * np.pi / points * np.arange(done, min(done + BATCH, len(kernel))))
        values = ensemble.expectations(lambda turn: 1 / np.sqrt(1 + turn * odds), turns)
        terms = values * kernel[done : done + len(turns)]
        total, absolute, done = total + terms.real.sum(), absolute + np.abs(terms).sum(), done + len(turns)
        # Whatever the roots, the product shrinks as z turns away from the real axis.
        left_out = np.abs(values[-3:]).max() * beyond[done]
        only_rounding = np.abs(kernel[done:]).max(initial=0.0) < FFT_ROUNDING * kernel[0].real
        if left_out < TOLERANCE / 10**resolution * abs(total) or only_rounding:
            break
    real = ensemble.probability
    # The FFT, the pivots of a Pfaffian, and the logarithms of the coefficients are each rounded.
    rounding = EPS * (OPERATIONS + 4 * params.s + float(np.abs(logs[logs > peak - MATTERS]).max()))
    found = from_sum(peak + real.value, total, left_out + absolute * (rounding + real.error))
    return found, int(coefficients.argmax())


class ArcLargestRoot(ScoreDistribution):
    """The score is log λ of the largest root. Its upper tail is one minus the lower."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.alternative = params, alternative

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return LargestRoot(self.params).guess(probability, upper)

    def _covariance_weights(self, score: float) -> tuple[MixingWeights, bool]:
        """The likelihood ratio is the mean of (1 − d·vᵀΘv/x)⁻ᵃ, which is expanded about its least value."""
        a, (ratio,) = self.params.half_total, self.alternative.ratios
        d, front = (1 - 1 / ratio) * float(special.expit(score)), -self.params.half_h * math.log(ratio)
        if d > 0:
            return MixingWeights(front, d, a), False
        return MixingWeights(front - a * math.log1p(-d), d / (d - 1), a), True

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        coefficients: Callable[[int], Array]
        if self.alternative.rank:
            series = CircleLargestRoot(self.params, self.alternative)
            weights, coefficients, falling = series.weights, partial(series.log_coefficients, score), False
        else:
            weights, falling = self._covariance_weights(score)
            coefficients = weights.logs
        (log, error), largest = _series_below(self.params, score, coefficients, falling, resolution)
        return on_side(Computed(log, error + weights.rounding(largest)), False, upper)
