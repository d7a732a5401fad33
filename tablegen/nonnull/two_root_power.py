"""The probability of any region of two roots, under any alternative, by direct integration."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.zonal import PositiveSeries, zonal_moments
from tablegen.null.parameters import RootParameters
from tablegen.null.two_root_mesh import Band, Mesh, log_null_density
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, Array, Computed, add, complement, from_sum, log_sum

# A probability below this is integrated for itself, not found by subtraction.
SMALL = 2e-3
BEYOND_BOUNDARY = 50
"""The mass outside a mesh, over that on its rim. Up to 15 was measured."""


class Points:
    """Pairs of roots, as θ and 1 − θ."""

    def __init__(self, centres: Array, gaps: Array) -> None:
        larger, smaller = centres + gaps / 2, centres - gaps / 2
        self.larger, self.smaller = special.expit(larger), special.expit(smaller)
        self.larger_rest, self.smaller_rest = special.expit(-larger), special.expit(-smaller)
        self.difference = self.larger * self.smaller_rest * -np.expm1(-gaps)


class SharedMesh:
    """A mesh fitted to the null law, with the integrals that all alternatives share."""

    def __init__(self, params: RootParameters, band: Band, resolution: int) -> None:
        self.mesh = Mesh(params, band, resolution)
        self.points = Points(self.mesh.centres, self.mesh.gaps)
        self.corner = float(self.points.larger.max()), max(float(self.points.smaller.max()), 1e-300)
        self.log_scale = float(self.mesh.log_masses.max())
        self._moments: dict[tuple[int, int], tuple[Array, Array]] = {}

    def moments(self, shape: tuple[int, int]) -> tuple[Array, Array]:
        """Null integrals of C*_κ(Θ) over corner₁^κ₁ corner₂^κ₂ exp(log_scale): over the band, and over its rim."""
        if shape not in self._moments:
            masses, boundary = np.exp(self.mesh.log_masses - self.log_scale), self.mesh.boundary
            x1, x2 = self.points.larger / self.corner[0], self.points.smaller / self.corner[0]
            stretch = self.corner[0] / self.corner[1]
            self._moments[shape] = (
                zonal_moments(x1.ravel(), x2.ravel(), masses.ravel(), shape, stretch),
                zonal_moments(x1[boundary], x2[boundary], masses[boundary], shape, stretch),
            )
        return self._moments[shape]


class PlaneSplit:
    """The plane cut into a main band, bounded above, and the rest. `main_rejects` says which is the test's region."""

    def __init__(
        self, params: RootParameters, main: Band, rest: Sequence[Band], main_rejects: bool, resolution: int
    ) -> None:
        self.params, self.main, self.rest, self.main_rejects, self.resolution = (
            params,
            main,
            rest,
            main_rejects,
            resolution,
        )

    @cached_property
    def shared(self) -> SharedMesh:
        return SharedMesh(self.params, self.main, self.resolution)


def _angles(sharpness: float, resolution: int) -> tuple[Array, Array]:
    """sin²ψ and weights for a mean over ψ. Squeezing tan ψ puts the nodes where exp(−sharpness·sin²ψ) is large."""
    squeeze = min((1 + sharpness) ** -0.25, 1 - 1e-15)
    count = math.ceil(6.2 * 1.25**resolution / math.atanh(squeeze) + 0.2)
    tangent = np.tan((np.arange(count) + 0.5) * (math.pi / 2 / count)) ** 2
    weights = squeeze * (1 + tangent) / (1 + squeeze**2 * tangent)
    return squeeze**2 * tangent / (1 + squeeze**2 * tangent), weights / (weights.sum() if count < 3 else count)


def _log_mean(series: PositiveSeries, half_trace: Array, determinant: Array, logs: Array, weights: Array) -> Array:
    """Over the last axis, of exp(logs) times the series at matrices with these invariants."""
    larger = half_trace + np.sqrt(np.maximum(half_trace**2 - determinant, 0.0)) + 1e-300
    logs = logs + series.log_values(larger, determinant / larger)
    peak = logs.max(axis=-1)
    return peak + np.log(np.exp(logs - peak[..., None]) @ weights)


class TwoRootModel:
    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params = params
        self.series = (
            PositiveSeries.likelihood_ratio(params, alternative) if alternative.omega + alternative.rho2 else None
        )
        self.euler = PositiveSeries(params, (-params.half_e,) * 2, (1.0, 1.0), 0.0) if alternative.rho2 else None
        self.ratios = alternative.all_ratios(2) if alternative.ratios else None
        self.noise = EPS * (40 + 2 * params.half_total + 8 * sum(alternative.omega))
        self.noise += 2 * EPS * params.half_h * sum(abs(math.log(ratio)) for ratio in alternative.ratios)
        self.noise += 8 * EPS * abs(self.series.log_front) if self.euler and self.series else 0.0

    def _prefers_euler(self, points: Points) -> bool:
        """A strong correlation needs some a·r/(1 − r) terms; Euler's form needs under e/2, but at many angles."""
        if not (self.euler and self.series):
            return False
        r = np.sqrt([self.series.larger * points.larger.max(), self.series.smaller * points.smaller.max()])
        direct, euler = (self.params.half_total + 20) * r / (1 - r), (self.params.half_e + 20) * r / (1 + r)
        return bool((direct + 1).prod() > 10 * (euler + 12).prod() and direct[0] > 600)

    def _log_euler(self, points: Points, resolution: int) -> Array:
        """The mean over rotations of |I − X|^(−a−e) ₂F₁(−e, −e; c; X), for X = P²Θ."""
        assert self.series and self.euler
        high, low, order = self.series.larger, self.series.smaller, self.params.half_total + self.params.half_e
        first, second = 1 - high + high * points.larger_rest, 1 - low + low * points.smaller_rest
        cross = (high - low) * points.difference
        sines, weights = _angles(order * float((cross / (first * second)).max()) + self.params.half_e, resolution)
        turned = cross[..., None] * sines
        x1, x2 = (high * points.larger)[..., None], (low * points.smaller)[..., None]
        logs = self.series.log_front - order * np.log((first * second)[..., None] + turned)
        return _log_mean(self.euler, (x1 + x2 - turned) / 2, x1 * x2 + 0 * turned, logs, weights)

    def _log_ratio(self, points: Points, resolution: int) -> Array:
        """The density over the null density. With unequal covariances it is a mean over the angle between axes."""
        if self._prefers_euler(points):
            return self._log_euler(points, resolution)
        if not self.ratios:
            assert self.series
            return self.series.log_values(points.larger, points.smaller)
        a, (high, low) = self.params.half_total, self.ratios
        first, second = points.larger_rest + points.larger / high, points.smaller_rest + points.smaller / low
        swing = points.difference * (1 / low - 1 / high) / (first * second)
        front = -self.params.half_h * math.log(high * low) - a * np.log(first * second)
        # |I − DΘ| = first·second·(1 + swing·sin²ψ)
        sines, weights = _angles((a + (self.series.larger if self.series else 0)) * float(swing.max()), resolution)
        turned = swing[..., None] * sines
        logs = np.log1p(turned)
        logs *= -a
        if not self.series:
            return front + np.log(np.exp(logs, out=logs) @ weights)
        x1, x2 = (points.larger / (high * first))[..., None], (points.smaller / (low * second))[..., None]
        return front + _log_mean(
            self.series, (x1 + x2 + turned) / (2 + 2 * turned), x1 * x2 / (1 + turned), logs, weights
        )

    def _on_mesh(self, mesh: Mesh, points: Points, resolution: int) -> tuple[Computed, float]:
        """The integral, and the share of it that lies on the rim."""
        logs = mesh.log_masses + self._log_ratio(points, resolution)
        log = log_sum(logs)
        boundary = float(np.exp(logs[mesh.boundary] - log).sum())
        return Computed(log, mesh.noise + self.noise + 4 * EPS * abs(log) + BEYOND_BOUNDARY * boundary), boundary

    def _on_shared(self, shared: SharedMesh, resolution: int) -> tuple[Computed, float]:
        if self.ratios or not self.series or self._prefers_euler(shared.points):
            return self._on_mesh(shared.mesh, shared.points, resolution)
        terms, log_scale = self.series.converged(shared.corner)
        total, boundary = (float(np.vdot(terms, moments)) for moments in shared.moments(terms.shape))
        error = total * (shared.mesh.noise + self.series.noise(terms.shape)) + BEYOND_BOUNDARY * boundary + 1e-290
        return from_sum(log_scale + shared.log_scale, total, error), boundary / total if total else 1.0

    def _fitted(self, band: Band, resolution: int) -> Computed:
        def guide(centres: Array, gaps: Array) -> Array:
            return log_null_density(self.params, centres, gaps) + self._log_ratio(Points(centres, gaps), -4)

        mesh = Mesh(self.params, band, resolution, guide)
        return self._on_mesh(mesh, Points(mesh.centres, mesh.gaps), resolution)[0]

    def rejection(self, split: PlaneSplit) -> Computed:
        resolution = split.resolution
        main, boundary = self._on_shared(split.shared, resolution)
        # Mass on the rim means that the alternative has moved out of the null law's window.
        escaped = boundary > 1e-5 or boundary * (1.0 if split.main_rejects else math.exp(min(main.value, 0))) > 1e-11
        if escaped or (resolution >= 2 and (split.main_rejects or main.value > -40)):
            main = self._fitted(split.main, resolution)
        if split.main_rejects:
            return main
        rest = complement(main)
        if rest.value > math.log(SMALL) and (resolution < 2 or rest.error < 1e-11):
            return rest
        try:
            return add(*(self._fitted(band, resolution) for band in split.rest))
        except AccuracyError:
            return rest
