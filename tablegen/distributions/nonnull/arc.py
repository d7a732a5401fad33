"""This module gives the distribution of Roy's root under one non-null root, from a few dozen Pfaffians.

The function φ(z) = E ∏(1 − z·qᵢ)^(−½) generates the integrals of the one-part zonal polynomials. So the sum of the
zonal series, however long, is the mean round a circle of φ times a kernel made of the series' coefficients. On the
circle through the saddle point, only a short arc matters. See docs/methods/one-root.md.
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

MAX_COEFFICIENTS, MAX_CIRCLE_POINTS, MAX_PFAFFIANS = 500_000, 4_000_000, 1500
"""These cap the work in the contour integral that sums the zonal series for the power of Roy's test.

They are the most coefficients, points on the circle, and Pfaffians evaluated. Reaching any one of the caps takes a
second or two.
"""
ALIASING, ALIASING_STEP = 33, 3
"""The relative aliasing error of the FFT for the power of Roy's test is kept to exp(−ALIASING), or 5e-15.

Each higher level of accuracy adds `ALIASING_STEP` to the exponent.
"""
MIN_TRIAL_DISTANCE, MAX_TRIAL_DISTANCE, TRIAL_RATIO = 0.05, 6.0, 1.25
"""The radius |z| of the contour for the power of Roy's test is chosen from a geometric sequence of values of −log |z|.

The sequence runs from `MIN_TRIAL_DISTANCE` divided by the number of terms up to `MAX_TRIAL_DISTANCE`, and each value is
`TRIAL_RATIO` times the one before.
"""
UNIT_CIRCLE_PENALTY = 3.0
"""The contour for Roy's power gets the radius that minimizes the integrand's height over (−log |z|) to this power.

If the saddle point lies on the unit circle, the penalty moves the contour away, so that fewer points are needed.
"""
TOLERANCE = 1e-12
"""The contour integral for Roy's power stops when the rest of the circle adds less than this fraction of the sum.

The fraction is divided by 10 at each higher level of accuracy.
"""
PFAFFIANS_PER_CHECK = 12
"""The contour integral for Roy's power is checked for convergence after each run of this many points (Pfaffians)."""
FALLING_PANEL = 4.0
"""This is the width, in log λ, of the quadrature panel beside the branch point of (1 − zq)^(−½), for q = 1 − θ/x.

Here x is the upper limit on the roots θ. The branch point lies at a distance π from the real axis.
"""
FFT_ROUNDING = 8 * EPS
"""An FFT's output values are taken to be mere rounding error when they are below this fraction of the first one."""
ROUNDED_LOG_RANGE = 30.0
"""A zonal series' rounding error counts only coefficients whose logarithms are within this distance of the largest."""


def _choose_circle(logs: Array, typical: Array, resolution: int) -> tuple[float, int]:
    """Return −log |z| and the number of points for the circle round which a series in zonal polynomials is summed.

    Both come from Chernoff bounds on the aliasing error. `logs` are the series' log coefficients, and `typical` holds
    typical values of the qᵢ in the polynomials' generating function, ∏(1 − z·qᵢ)^(−½).
    """
    k, nearest = np.arange(len(logs)), MIN_TRIAL_DISTANCE / len(logs)
    distances = nearest * TRIAL_RATIO ** np.arange(int(math.log(MAX_TRIAL_DISTANCE / nearest, TRIAL_RATIO)))
    heights = np.array([log_sum(logs + d * k) for d in distances])
    heights -= np.log1p(-np.exp(-distances)[:, None] * typical).sum(axis=1) / 2
    best = 1 + int((heights - UNIT_CIRCLE_PENALTY * np.log(distances))[1:-1].argmin())
    depths = heights - heights.min() + ALIASING + ALIASING_STEP * resolution
    periods = depths / (np.abs(distances - distances[best]) + TINY)
    return float(distances[best]), 2 * math.ceil(max(periods[:best].min(), periods[best + 1 :].min()) / 2)


def _series_below(
    params: RootParameters, score: float, log_coefficients: Callable[[int], Array], falling: bool, resolution: int
) -> tuple[Computed, int]:
    """Return log Σₖ coefficientₖ · E[R_(k)(q); largest log root ≤ score], and the k of the largest coefficient.

    R_(k) is the one-part zonal polynomial, scaled to 1 at the identity, and x is the θ that corresponds to `score`. The
    argument q is θ/x or, if `falling` is true, 1 − θ/x.
    """
    coefficients = enough_coefficients(log_coefficients, MAX_COEFFICIENTS)
    count = 2 * len(coefficients)
    logs = log_coefficients(count) + log_rising(1.0, count) - log_rising(params.s / 2, count)

    def q(u: Array) -> Array:
        if falling:
            return -np.expm1(u - score) * np.exp(-softplus(u))
        return np.exp(log_add(0.0, -score) - softplus(-u))

    locations = locate_roots(params, high=score)
    distance, points = _choose_circle(logs, np.minimum(q(locations.typical_roots), 1.0), resolution)
    if points > MAX_CIRCLE_POINTS:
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
    while done < MAX_PFAFFIANS:
        turns = -np.expm1(2j * np.pi / points * np.arange(done, min(done + PFAFFIANS_PER_CHECK, len(kernel))))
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
    rounding = EPS * (OPERATIONS + 4 * params.s + float(np.abs(logs[logs > peak - ROUNDED_LOG_RANGE]).max()))
    found = from_sum(peak + real.value, total, left_out + absolute * (rounding + real.error))
    return found, int(coefficients.argmax())


class ArcLargestRoot(ScoreDistribution):
    """This is the distribution of log λ for the largest root under one non-null root, by an integral along an arc.

    The upper tail is found as one minus the lower.
    """

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.alternative = params, alternative

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return LargestRoot(self.params).guess(probability, upper)

    def _covariance_weights(self, score: float) -> tuple[MixingWeights, bool]:
        """Return the zonal series' weights when one root of Σ₁Σ₂⁻¹ is not 1, and whether it is in 1 − θ/x and not θ/x.

        Here x is the θ at which log λ equals `score`. The likelihood ratio is the mean of (1 − d·vᵀΘv/x)⁻ᵃ over unit
        vectors v, and is expanded about its smallest value.
        """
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
