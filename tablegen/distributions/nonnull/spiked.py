"""Roy's root for any s, when one root of Σ₁Σ₂⁻¹ is not 1, without a series. See docs/methods/one-root.md.

For a ratio below 1 the likelihood ratio is a mean of (vᵀΘv − z₀)⁻ᵃ over unit vectors v, which is a contour integral
of (z − z₀)^(s/2 − 1 − a) ∏(θᵢ − z)^(−½) (Dharmawansa and Johnstone 2014). The alternative drags the smallest root to
where the null law has almost no mass, so that root is integrated by itself: the contour can then pass just beside it,
and nothing cancels. A ratio above 1 is the mirror image.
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
"""The trapezoid rule's step at resolution 0, the hyperbola's scale in widths, and the end of its parameter."""
DEPTH, ROUGH_DEPTH = 40.0, 12.0
"""The contour ends where the integrand has fallen by so many e-folds; the second is for placing the window."""
ROUGH = -3
"""The resolution at which the window is placed."""
NODES, NODES_RATIO, NODES_SCALE = 44, 1.3, 2.0
"""The rule for the smallest log root: its nodes at resolution 0, their ratio, and where they start to thin out."""
BRANCH_PANEL = 5.0
"""The width of the panel beside the smallest root, over the distance to the contour, and also its greatest width."""
FARTHEST, LEAST_ROOM, LEAST_GAP = 600.0, 1e-6, 1e-9
"""The range of the smallest log root, its room below the ceiling, and a share that keeps typical roots off it."""
_TRIAL_SHARES = 1 / (1 + np.exp(np.linspace(25, -8, 200)))
"""Of the way from the smallest root to the pole: the places at which the saddle is sought."""


class _SmallestRoot:
    """The density of the smallest log root, with the others below `ceiling`, for a ratio below 1."""

    def __init__(self, params: RootParameters, ratio: float, ceiling: float) -> None:
        self.params, self.ceiling, self.others = params, ceiling, params.others
        self.order, self.pole = params.half_total - params.s / 2 + 1, ratio / (1 - ratio)
        self.log_front = params.log_constant_ratio() + math.lgamma(params.s / 2) - params.half_h * math.log(ratio)
        self.log_front -= float(log_gamma_ratio(np.array([self.order]), params.s / 2 - 1)[0].real)
        self._window = cached(16)(self._find_window)

    def _contour(self, room: float, gaps: Array, resolution: int) -> tuple[float, Array, Array]:
        """Place a hyperbola through the saddle, for roots these `gaps` above the smallest and a pole `room` below.

        Returns the vertex's distance from the smallest root, the points less that root, and the weighted kernel.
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
        count = np.flatnonzero(heights > heights[0] - (DEPTH if resolution > ROUGH else ROUGH_DEPTH))[-1] + 2
        kernel[0] /= 2
        return distance, z[:count], kernel[:count]

    def density(self, u: float, resolution: int) -> Computed:
        theta, rest = float(special.expit(u)), float(special.expit(-u))

        def gaps(roots: Array) -> Array:
            """θᵢ − θ, without subtracting."""
            return special.expit(roots) * rest * -np.expm1(u - roots)

        locations = locate_roots(self.others, u, self.ceiling)
        typical = gaps(locations.typical_roots) + gaps(locations.grid[-1:]) * LEAST_GAP
        distance, points, kernel = self._contour(theta + self.pole, np.append(0.0, typical), resolution)
        detail = Detail(max(u, math.log(min(distance, 1.0))), BRANCH_PANEL * min(1.0, distance / (theta * rest)))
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
        if not -FARTHEST < u < min(self.ceiling - LEAST_ROOM, FARTHEST):
            return -math.inf
        try:
            return self.density(u, ROUGH).value
        except AccuracyError:
            return -math.inf  # so near the ceiling that there is no room for the other roots

    def _find_window(self, low: float, high: float) -> Windows:
        rough = np.vectorize(cached(256)(self._rough_density))
        return find_window(rough, np.array([low]), np.array([high]), np.array([self.params.centre]))

    def between(self, low: float, high: float, resolution: int) -> Computed:
        """Return the chance that the smallest log root lies in [low, high]."""
        window = self._window(low, high)
        count = round(NODES * NODES_RATIO**resolution)
        nodes, weights = stretched(window.low, window.high, window.peak, NODES_SCALE, count)
        return weighted_sum((self.density(float(u), resolution) for u in nodes[0]), weights[0])


class SpikedLargestRoot(ScoreDistribution):
    """The score is log λ of the largest root."""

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
