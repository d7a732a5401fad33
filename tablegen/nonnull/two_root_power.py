"""The probability of any region of two roots, under any alternative, by direct integration."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.zonal import PositiveSeries, zonal_moments
from tablegen.null.size import Size
from tablegen.null.two_root_mesh import Band, Mesh, log_null_density
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, Array, Reading, add, complement, from_sum, log_sum

# A probability below this is integrated for itself, not found by subtraction.
SMALL = 2e-3
BEYOND_RIM = 50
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

    def __init__(self, size: Size, band: Band, level: int) -> None:
        self.mesh = Mesh(size, band, level)
        self.points = Points(self.mesh.centres, self.mesh.gaps)
        self.corner = float(self.points.larger.max()), max(float(self.points.smaller.max()), 1e-300)
        self.log_scale = float(self.mesh.log_masses.max())
        self._moments: dict[tuple[int, int], tuple[Array, Array]] = {}

    def moments(self, shape: tuple[int, int]) -> tuple[Array, Array]:
        """Null integrals of C*_κ(Θ) over corner₁^κ₁ corner₂^κ₂ exp(log_scale): over the band, and over its rim."""
        if shape not in self._moments:
            masses, rim = np.exp(self.mesh.log_masses - self.log_scale), self.mesh.rim
            x1, x2 = self.points.larger / self.corner[0], self.points.smaller / self.corner[0]
            stretch = self.corner[0] / self.corner[1]
            self._moments[shape] = (
                zonal_moments(x1.ravel(), x2.ravel(), masses.ravel(), shape, stretch),
                zonal_moments(x1[rim], x2[rim], masses[rim], shape, stretch),
            )
        return self._moments[shape]


class Partition:
    """The plane cut into a main band, bounded above, and the rest. `main_rejects` says which is the test's region."""

    def __init__(self, size: Size, main: Band, rest: Sequence[Band], main_rejects: bool, level: int) -> None:
        self.size, self.main, self.rest, self.main_rejects, self.level = size, main, rest, main_rejects, level

    @cached_property
    def shared(self) -> SharedMesh:
        return SharedMesh(self.size, self.main, self.level)


def _angles(sharpness: float, level: int) -> tuple[Array, Array]:
    """sin²ψ and weights for a mean over ψ. Squeezing tan ψ puts the nodes where exp(−sharpness·sin²ψ) is large."""
    squeeze = min((1 + sharpness) ** -0.25, 1 - 1e-15)
    count = math.ceil(6.2 * 1.25**level / math.atanh(squeeze) + 0.2)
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
    def __init__(self, size: Size, alternative: Alternative) -> None:
        self.size = size
        self.series = (
            PositiveSeries.likelihood_ratio(size, alternative) if alternative.omega + alternative.rho2 else None
        )
        self.euler = PositiveSeries(size, (-size.half_e,) * 2, (1.0, 1.0), 0.0) if alternative.rho2 else None
        self.ratios = alternative.all_ratios(2) if alternative.ratios else None
        self.noise = EPS * (40 + 2 * size.half_total + 8 * sum(alternative.omega))
        self.noise += 2 * EPS * size.half_h * sum(abs(math.log(ratio)) for ratio in alternative.ratios)
        self.noise += 8 * EPS * abs(self.series.log_front) if self.euler and self.series else 0.0

    def _prefers_euler(self, points: Points) -> bool:
        """A strong correlation needs some a·r/(1 − r) terms; Euler's form needs under e/2, but at many angles."""
        if not (self.euler and self.series):
            return False
        r = np.sqrt([self.series.larger * points.larger.max(), self.series.smaller * points.smaller.max()])
        direct, euler = (self.size.half_total + 20) * r / (1 - r), (self.size.half_e + 20) * r / (1 + r)
        return bool((direct + 1).prod() > 10 * (euler + 12).prod() and direct[0] > 600)

    def _log_euler(self, points: Points, level: int) -> Array:
        """The mean over rotations of |I − X|^(−a−e) ₂F₁(−e, −e; c; X), for X = P²Θ."""
        assert self.series and self.euler
        high, low, order = self.series.larger, self.series.smaller, self.size.half_total + self.size.half_e
        first, second = 1 - high + high * points.larger_rest, 1 - low + low * points.smaller_rest
        cross = (high - low) * points.difference
        sines, weights = _angles(order * float((cross / (first * second)).max()) + self.size.half_e, level)
        turned = cross[..., None] * sines
        x1, x2 = (high * points.larger)[..., None], (low * points.smaller)[..., None]
        logs = self.series.log_front - order * np.log((first * second)[..., None] + turned)
        return _log_mean(self.euler, (x1 + x2 - turned) / 2, x1 * x2 + 0 * turned, logs, weights)

    def _log_ratio(self, points: Points, level: int) -> Array:
        """The density over the null density. With unequal covariances it is a mean over the angle between axes."""
        if self._prefers_euler(points):
            return self._log_euler(points, level)
        if not self.ratios:
            assert self.series
            return self.series.log_values(points.larger, points.smaller)
        a, (high, low) = self.size.half_total, self.ratios
        first, second = points.larger_rest + points.larger / high, points.smaller_rest + points.smaller / low
        swing = points.difference * (1 / low - 1 / high) / (first * second)
        front = -self.size.half_h * math.log(high * low) - a * np.log(first * second)
        # |I − DΘ| = first·second·(1 + swing·sin²ψ)
        sines, weights = _angles((a + (self.series.larger if self.series else 0)) * float(swing.max()), level)
        turned = swing[..., None] * sines
        logs = np.log1p(turned)
        logs *= -a
        if not self.series:
            return front + np.log(np.exp(logs, out=logs) @ weights)
        x1, x2 = (points.larger / (high * first))[..., None], (points.smaller / (low * second))[..., None]
        return front + _log_mean(
            self.series, (x1 + x2 + turned) / (2 + 2 * turned), x1 * x2 / (1 + turned), logs, weights
        )

    def _on_mesh(self, mesh: Mesh, points: Points, level: int) -> tuple[Reading, float]:
        """The integral, and the share of it that lies on the rim."""
        logs = mesh.log_masses + self._log_ratio(points, level)
        log = log_sum(logs)
        rim = float(np.exp(logs[mesh.rim] - log).sum())
        return Reading(log, mesh.noise + self.noise + 4 * EPS * abs(log) + BEYOND_RIM * rim), rim

    def _on_shared(self, shared: SharedMesh, level: int) -> tuple[Reading, float]:
        if self.ratios or not self.series or self._prefers_euler(shared.points):
            return self._on_mesh(shared.mesh, shared.points, level)
        terms, log_scale = self.series.converged(shared.corner)
        total, rim = (float(np.vdot(terms, moments)) for moments in shared.moments(terms.shape))
        error = total * (shared.mesh.noise + self.series.noise(terms.shape)) + BEYOND_RIM * rim + 1e-290
        return from_sum(log_scale + shared.log_scale, total, error), rim / total if total else 1.0

    def _fitted(self, band: Band, level: int) -> Reading:
        def guide(centres: Array, gaps: Array) -> Array:
            return log_null_density(self.size, centres, gaps) + self._log_ratio(Points(centres, gaps), -4)

        mesh = Mesh(self.size, band, level, guide)
        return self._on_mesh(mesh, Points(mesh.centres, mesh.gaps), level)[0]

    def rejection(self, partition: Partition) -> Reading:
        level = partition.level
        main, rim = self._on_shared(partition.shared, level)
        # Mass on the rim means that the alternative has moved out of the null law's window.
        escaped = rim > 1e-5 or rim * (1.0 if partition.main_rejects else math.exp(min(main.value, 0))) > 1e-11
        if escaped or (level >= 2 and (partition.main_rejects or main.value > -40)):
            main = self._fitted(partition.main, level)
        if partition.main_rejects:
            return main
        rest = complement(main)
        if rest.value > math.log(SMALL) and (level < 2 or rest.error < 1e-11):
            return rest
        try:
            return add(*(self._fitted(band, level) for band in partition.rest))
        except AccuracyError:
            return rest
