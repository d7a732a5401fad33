"""This module gives the distribution of Roy's root for any s, without a series, when one root of Σ₁Σ₂⁻¹ differs from 1.

For a ratio below 1, the likelihood ratio is a mean of (vᵀΘv − z₀)⁻ᵃ over unit vectors v, which is a contour integral of
(z − z₀)^(s/2 − 1 − a) ∏(θᵢ − z)^(−½) (Dharmawansa and Johnstone 2014). The alternative moves the smallest root to where
the null distribution has almost no mass, so that root is integrated separately: the contour can then pass just beside
it, and nothing cancels. A ratio above 1 is the mirror image. See docs/methods/one-root.md.
"""

import math

import numpy as np

from tablegen.distributions.null.ensemble import Ensemble
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.root_locations import Detail, locate_roots
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.contour import BEND, STEP_RATIO
from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import EPS, OPERATIONS, Array, Computed, from_sum, log_add, weighted_sum
from tablegen.numerics.quadrature import stretched
from tablegen.numerics.window import Windows, find_window

STEP, CONTOUR_SCALE, CONTOUR_END = 0.085, 1.5, 40.0
"""The contour integral for Roy's power under one unequal variance uses the trapezoid rule, at first with step `STEP`.

The contour is a hyperbola. Its scale is `CONTOUR_SCALE` times the width of the saddle, and its parameter runs up to
`CONTOUR_END`.
"""
DEPTH, ROUGH_DEPTH = 40.0, 12.0
"""The contour integral for Roy's power under one unequal variance ends where the log integrand has fallen by `DEPTH`.

`ROUGH_DEPTH` is used instead in the rough pass that finds the range of the smallest root.
"""
PILOT_RESOLUTION = -3
"""This low level of accuracy is used in a rough pass, to find the range over which the smallest root is integrated."""
NODES, NODES_RATIO, NODES_SCALE = 44, 1.3, 2.0
"""The integral over the smallest log root has `NODES` nodes, and `NODES_RATIO` times as many at each refinement.

The nodes begin to thin out at a distance `NODES_SCALE` from the density's peak.
"""
SMALLEST_ROOT_PANEL = 5.0
"""The quadrature panel beside the smallest root is this many times as wide as its distance to the contour.

The panel is also never wider than this number.
"""
MAX_LOG_ROOT, LEAST_ROOM, LEAST_GAP = 600.0, 1e-6, 1e-9
"""The smallest log root is kept within ±`MAX_LOG_ROOT`, and at least `LEAST_ROOM` below the ceiling on the other roots.

The other roots' typical distances from it are increased by `LEAST_GAP` times their range, so that none is 0.
"""
_TRIAL_SHARES = 1 / (1 + np.exp(np.linspace(25, -8, 200)))
"""A contour integral's saddle point is sought at these fractions of the way from the smallest root θ to the pole."""


class _SmallestRoot:
    """This is the density of the smallest log root, jointly with the event that the others are below `ceiling`.

    The one non-null root of Σ₁Σ₂⁻¹, `ratio`, must be below 1.
    """

    def __init__(self, params: RootParameters, ratio: float, ceiling: float) -> None:
        self.params, self.ceiling, self.others = params, ceiling, params.others
        self.order, self.pole = params.half_total - params.s / 2 + 1, ratio / (1 - ratio)
        self.log_front = params.log_constant_ratio() + math.lgamma(params.s / 2) - params.half_h * math.log(ratio)
        self.log_front -= float(log_gamma_ratio(np.array([self.order]), params.s / 2 - 1)[0].real)
        self._window = cached(16)(self._find_window)

    def _contour(self, room: float, gaps: Array, resolution: int) -> tuple[float, Array, Array]:
        """Place the contour of the integral for the smallest root's non-null density: a hyperbola through the saddle.

        The roots lie `gaps` above the smallest root, and the pole lies `room` below it. The results are the vertex's
        distance from the smallest root, the contour's points measured from that root, and the kernel times the
        quadrature weights.
        """
        trials = room * _TRIAL_SHARES
        logs = -self.order * np.log1p(-_TRIAL_SHARES) - np.log(trials + gaps[:, None]).sum(axis=0) / 2
        distance = float(trials[logs.argmin()])
        width = min((self.order / (room - distance) ** 2 + ((distance + gaps) ** -2).sum() / 2) ** -0.5, distance)
        step = STEP * STEP_RATIO**resolution
        t = np.arange(0.0, CONTOUR_END, step)
        across, up = CONTOUR_SCALE * width * math.sin(BEND), 1j * CONTOUR_SCALE * width * math.cos(BEND)
        z = across * (np.cosh(t) - 1) + up * np.sinh(t) - distance
        kernel = np.exp(-self.order * special.log1p((z + distance) / (room - distance))) / np.sqrt(-z)
        kernel *= (across * np.sinh(t) + up * np.cosh(t)) * step / (1j * math.pi)
        heights = np.log(np.abs(kernel)) - np.log(np.abs(gaps[1:, None] - z)).sum(axis=0) / 2
        count = np.flatnonzero(heights > heights[0] - (DEPTH if resolution > PILOT_RESOLUTION else ROUGH_DEPTH))[-1] + 2
        kernel[0] /= 2
        return distance, z[:count], kernel[:count]

    def density(self, u: float, resolution: int) -> Computed:
        theta, rest = float(special.expit(u)), float(special.expit(-u))

        def gaps(roots: Array) -> Array:
            """Return θᵢ − θ for the log roots `roots`, where θ is the smallest root, in a form free of cancellation."""
            return special.expit(roots) * rest * -np.expm1(u - roots)

        locations = locate_roots(self.others, u, self.ceiling)
        typical = gaps(locations.typical_roots) + gaps(locations.grid[-1:]) * LEAST_GAP
        distance, points, kernel = self._contour(theta + self.pole, np.append(0.0, typical), resolution)
        detail = Detail(max(u, math.log(min(distance, 1.0))), SMALLEST_ROOT_PANEL * min(1.0, distance / (theta * rest)))
        ensemble = Ensemble(self.others, locations, locations.panels(resolution, detail=detail))
        above, middle = gaps(ensemble.nodes), float(typical.mean())
        unit = middle / math.sqrt(middle + distance)
        terms = kernel * ensemble.expectations(lambda z: above / unit / np.sqrt(above - z), points)
        params, null = self.params, ensemble.probability
        parts = [
            self.log_front + null.value + self.others.s * math.log(unit),
            -(params.m + 1) * log_add(0.0, -u) - (params.n + 1) * log_add(0.0, u),
            -self.order * math.log1p((theta - distance) / self.pole) + (params.s / 2 - 1) * math.log(self.pole),
        ]
        rounding = null.error + EPS * (OPERATIONS + 2 * sum(map(abs, parts)))
        return from_sum(sum(parts), float(terms.sum().real), float(np.abs(terms).sum()) * rounding)

    def _rough_density(self, u: float) -> float:
        if not -MAX_LOG_ROOT < u < min(self.ceiling - LEAST_ROOM, MAX_LOG_ROOT):
            return -math.inf
        try:
            return self.density(u, PILOT_RESOLUTION).value
        except AccuracyError:
            return -math.inf  # so near the ceiling that there is no room for the other roots

    def _find_window(self, low: float, high: float) -> Windows:
        rough = np.vectorize(cached(256)(self._rough_density))
        return find_window(rough, np.array([low]), np.array([high]), np.array([self.params.centre]))

    def between(self, low: float, high: float, resolution: int) -> Computed:
        """Return the log probability that the smallest log root is in [low, high], and the others below `ceiling`."""
        window = self._window(low, high)
        count = round(NODES * NODES_RATIO**resolution)
        nodes, weights = stretched(window.low, window.high, window.peak, NODES_SCALE, count)
        return weighted_sum((self.density(float(u), resolution) for u in nodes[0]), weights[0])


class SpikedLargestRoot(ScoreDistribution):
    """This is the distribution of log λ for the largest root, when Σ₁Σ₂⁻¹ has the eigenvalues `ratio`, 1, …, 1."""

    def __init__(self, params: RootParameters, ratio: float) -> None:
        self.params, self.ratio = params, ratio
        self._smallest = cached(16)(_SmallestRoot)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return LargestRoot(self.params).guess(probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        if self.ratio < 1:
            below = self._smallest(self.params, self.ratio, score).between(-math.inf, score, resolution)
            return on_side(below, False, upper)
        mirrored = self._smallest(self.params.mirror, 1 / self.ratio, math.inf)
        low, high = (-math.inf, -score) if upper else (-score, math.inf)
        return mirrored.between(low, high, resolution)
