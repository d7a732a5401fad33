"""Roy's root for any s, when one root of Σ₁Σ₂⁻¹ is not 1.

A series of one-part zonal polynomials is tried first. Where it is too long, or cancels, the method here takes over.

For a ratio below 1 the likelihood ratio is a mean of (vᵀΘv − z₀)⁻ᵃ over unit vectors v, which is a contour
integral of (z − z₀)^(s/2 − 1 − a) ∏(θᵢ − z)^(−½). The alternative drags the smallest root to where the null law has
almost no mass, so that root is integrated by itself: the contour can then pass just beside it, and nothing cancels.
A ratio above 1 is the mirror image.
"""

import math
from functools import cache, partial

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.arc import MAX_TERMS, first_sure, series_below, settled
from tablegen.nonnull.mixtures import MixingWeights
from tablegen.null.ensemble import Ensemble
from tablegen.null.extremes import LargestRoot
from tablegen.null.law import Law, on_side
from tablegen.null.parameters import RootParameters
from tablegen.null.root_locations import locate_roots
from tablegen.numerics import special
from tablegen.numerics.contour import BEND
from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import EPS, Array, Computed, complement, from_sum, log_add, weighted_sum
from tablegen.numerics.quadrature import stretched
from tablegen.numerics.window import find_window

ROUGH = -3


class _SmallestRoot:
    """The density of the smallest log root, with the others below `ceiling`, for a ratio below 1."""

    def __init__(self, params: RootParameters, ratio: float, ceiling: float) -> None:
        self.params, self.ceiling, self.others = params, ceiling, params.others
        self.order, self.pole = params.half_total - params.s / 2 + 1, ratio / (1 - ratio)
        self.log_front = params.log_constant_ratio() + math.lgamma(params.s / 2) - params.half_h * math.log(ratio)
        self.log_front -= float(log_gamma_ratio(np.array([self.order]), params.s / 2 - 1)[0].real)
        self._window = cache(self._find_window)

    def _contour(self, room: float, gaps: Array, resolution: int) -> tuple[float, Array, Array]:
        """Points z − t and weighted values of the kernel, on a hyperbola through the saddle for typical roots."""
        trials = room * special.expit(np.linspace(-25, 8, 200))
        logs = -self.order * np.log1p(-trials / room) - np.log(trials + gaps[:, None]).sum(axis=0) / 2
        distance = float(trials[logs.argmin()])
        width = min((self.order / (room - distance) ** 2 + ((distance + gaps) ** -2).sum() / 2) ** -0.5, distance)
        step = 0.085 * 0.8**resolution
        t = np.arange(0.0, 40.0, step)
        across, up = 1.5 * width * math.sin(BEND), 1.5j * width * math.cos(BEND)
        z = across * (np.cosh(t) - 1) + up * np.sinh(t) - distance
        kernel = np.exp(-self.order * special.log1p((z + distance) / (room - distance))) / np.sqrt(-z)
        kernel *= (across * np.sinh(t) + up * np.cosh(t)) * step / (1j * math.pi)
        sizes = np.log(np.abs(kernel)) - np.log(np.abs(gaps[1:, None] - z)).sum(axis=0) / 2
        count = np.flatnonzero(sizes > sizes[0] - (40 if resolution > ROUGH else 12))[-1] + 2
        kernel[0] /= 2
        return distance, z[:count], kernel[:count]

    def density(self, u: float, resolution: int) -> Computed:
        t, rest = float(special.expit(u)), float(special.expit(-u))

        def gaps(roots: Array) -> Array:
            return special.expit(roots) * rest * -np.expm1(u - roots)

        locations = locate_roots(self.others, u, self.ceiling)
        typical = gaps(locations.typical_roots) + gaps(locations.grid[-1:]) * 1e-9
        distance, points, kernel = self._contour(t + self.pole, np.append(0.0, typical), resolution)
        detail = (max(u, math.log(min(distance, 1.0))), min(5.0, 5 * distance / (t * rest)))
        ensemble = Ensemble(self.others, locations, locations.panels(resolution, detail=detail))
        above, middle = gaps(ensemble.nodes), float(typical.mean())
        unit = middle / math.sqrt(middle + distance)
        terms = kernel * ensemble.expectations(lambda z: above / unit / np.sqrt(above - z), points)
        params, null = self.params, ensemble.probability
        parts = [
            self.log_front + null.value + self.others.s * math.log(unit),
            -(params.m + 1) * log_add(0.0, -u) - (params.n + 1) * log_add(0.0, u),
            -self.order * math.log1p((t - distance) / self.pole) + (params.s / 2 - 1) * math.log(self.pole),
        ]
        noise = null.error + EPS * (16 + 2 * sum(map(abs, parts)))
        return from_sum(sum(parts), float(terms.sum().real), float(np.abs(terms).sum()) * noise)

    def _rough(self, u: float) -> float:
        try:
            return self.density(u, ROUGH).value if -600 < u < min(self.ceiling - 1e-6, 600) else -math.inf
        except AccuracyError:
            return -math.inf  # so near the ceiling that there is no room for the other roots

    def _find_window(self, low: float, high: float) -> tuple[Array, Array, Array]:
        rough = np.vectorize(cache(self._rough))
        return find_window(rough, np.array([low]), np.array([high]), np.array([self.params.centre]))[:3]

    def mass(self, low: float, high: float, resolution: int) -> Computed:
        nodes, weights = (values[0] for values in stretched(*self._window(low, high), 2.0, round(44 * 1.3**resolution)))
        return weighted_sum((self.density(float(u), resolution) for u in nodes), weights)


class SpikedLargestRoot(Law):
    """Score: log λ of the largest root."""

    def __init__(self, params: RootParameters, ratio: float) -> None:
        self.params, self.ratio = params, ratio
        self._smallest = cache(_SmallestRoot)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return LargestRoot(self.params).guess(probability, upper)

    def _by_arc(self, score: float, upper: bool, resolution: int) -> Computed:
        """The likelihood ratio is the mean of (1 − pull·vᵀΘv)⁻ᵃ, which is expanded about its least value."""
        a, pull = self.params.half_total, (1 - 1 / self.ratio) * float(special.expit(score))
        front = -self.params.half_h * math.log(self.ratio)
        masses = (
            MixingWeights(front, pull, a)
            if pull > 0
            else MixingWeights(front - a * math.log1p(-pull), pull / (pull - 1), a)
        )
        log, error = series_below(self.params, score, masses.logs, pull < 0, resolution)
        largest = int(settled(masses.logs, MAX_TERMS).argmax())
        return on_side(Computed(log, error + masses.noise(largest) / 4), False, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return first_sure(
            resolution, *(partial(method, score, upper, resolution) for method in (self._by_arc, self._pinned))
        )

    def _pinned(self, score: float, upper: bool, resolution: int) -> Computed:
        if self.ratio > 1:
            mirrored = self._smallest(self.params.mirror, 1 / self.ratio, math.inf)
            return (
                mirrored.mass(-math.inf, -score, resolution) if upper else mirrored.mass(-score, math.inf, resolution)
            )
        below = self._smallest(self.params, self.ratio, score).mass(-math.inf, score, resolution)
        return complement(below) if upper else below
