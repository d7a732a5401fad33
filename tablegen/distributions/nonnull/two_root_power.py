"""This module integrates the joint density of two roots over any region, under any alternative.

See docs/methods/two-roots.md.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.angle_means import angle_rule, log_mean_power
from tablegen.distributions.nonnull.zonal import PositiveSeries, zonal_moments
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.two_root_mesh import Band, Mesh, log_null_density
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, OPERATIONS, TINY, Array, Computed, add, complement, from_sum

BEYOND_BOUNDARY = 200
"""The probability outside a quadrature mesh is taken to be at most this many times that on its boundary nodes.

The factor is measured by `python -m benchmarks.safety_factors`.
"""
ESCAPED_SHARE, ESCAPED_MASS = 1e-5, 1e-11
"""An alternative gets its own quadrature nodes for two roots if it has too much mass at the edge of the null's nodes.

The limits are `ESCAPED_SHARE` as a fraction of the integral, and `ESCAPED_MASS` in absolute terms.
"""
SMALL_PROBABILITY, SUBTRACTION_ERROR = 2e-3, 1e-11
"""A probability below `SMALL_PROBABILITY` is integrated directly, and not found as one minus its complement.

So is one that subtraction would leave with a relative error above `SUBTRACTION_ERROR` at a fine resolution.
"""
OWN_MESH_RESOLUTION = 2
"""The first level of accuracy at which quadrature nodes for two roots are placed for each alternative's own density.

The nodes placed for the null density, which all alternatives share, have by then proved too coarse.
"""
NEGLIGIBLE_LOG_PROBABILITY = -40.0
"""A probability whose logarithm is below this is too small to affect its complement."""
GUIDE_RESOLUTION = -4
"""The likelihood ratio of two roots is computed at this low level of accuracy when it only guides quadrature nodes."""
UNDERFLOW = 1e-290
"""This bounds what terms lost to underflow could add to a sum whose largest coefficient is 1."""
EULER_FROM, EULER_GAIN, SERIES_MARGIN, EULER_MARGIN = 600, 10, 20, 12
"""Euler's transformation replaces a ₂F₁ series that is over `EULER_FROM` terms long, if it saves enough terms.

The plain series must have more than `EULER_GAIN` times as many terms as the transformed one.
The two margins allow for the series' tails when their lengths are forecast.
"""


class Points:
    """This holds pairs of roots as θ and 1 − θ, given the centre of each pair's log roots and the gap between them."""

    def __init__(self, centres: Array, gaps: Array) -> None:
        larger, smaller = centres + gaps / 2, centres - gaps / 2
        self.larger, self.smaller = special.expit(larger), special.expit(smaller)
        self.larger_rest, self.smaller_rest = special.expit(-larger), special.expit(-smaller)
        self.difference = self.larger * self.smaller_rest * -np.expm1(-gaps)


class SharedMesh:
    """This quadrature mesh is fitted to the null distribution of two roots; its integrals serve all alternatives."""

    def __init__(self, params: RootParameters, band: Band, resolution: int) -> None:
        self.mesh = Mesh(params, band, resolution)
        self.points = Points(self.mesh.centres, self.mesh.gaps)
        self.corner = float(self.points.larger.max()), max(float(self.points.smaller.max()), TINY)
        """This pair holds the greatest θ of the larger root at any quadrature node, and the greatest θ of the smaller.
        """
        self.log_scale = float(self.mesh.log_masses.max())
        self.moments = cached(16)(self._moments)

    def _moments(self, shape: tuple[int, int]) -> tuple[Array, Array]:
        """Return the null integral of each zonal polynomial of two roots, over all nodes and over the outermost alone.

        For the partition κ, both are in units of corner₁^κ₁ corner₂^κ₂ exp(log_scale), where `corner` holds the
        greatest value of each root.
        """
        masses, boundary = np.exp(self.mesh.log_masses - self.log_scale), self.mesh.boundary
        x1, x2 = self.points.larger / self.corner[0], self.points.smaller / self.corner[0]
        stretch = self.corner[0] / self.corner[1]
        return (
            zonal_moments(x1.ravel(), x2.ravel(), masses.ravel(), shape, stretch),
            zonal_moments(x1[boundary], x2[boundary], masses[boundary], shape, stretch),
        )


@dataclass(frozen=True, eq=False)
class PlaneSplit:
    """A test's acceptance and rejection regions for two roots, as a `main` region, bounded above, and the `rest`.

    The test rejects in the main region if `main_rejects` is true, and otherwise in the rest.
    """

    params: RootParameters
    main: Band
    rest: Sequence[Band]
    resolution: int
    main_rejects: bool = False

    @cached_property
    def shared(self) -> SharedMesh:
        """The quadrature rule for two roots over the part of the plane that a test's critical limit bounds above.

        Its nodes are placed for the null density, and reused for every alternative.
        """
        return SharedMesh(self.params, self.main, self.resolution)


def _log_mean(series: PositiveSeries, half_trace: Array, determinant: Array, logs: Array, weights: Array) -> Array:
    """Return the log of the weighted mean, over the last axis, of exp(`logs`) times `series`.

    The series is evaluated at the 2 × 2 matrices that have the given half traces and determinants.
    """
    larger = half_trace + np.sqrt(np.maximum(half_trace**2 - determinant, 0.0)) + TINY
    logs = logs + series.log_values(larger, determinant / larger)
    peak = logs.max(axis=-1)
    return peak + np.log(np.exp(logs - peak[..., None]) @ weights)


class TwoRootModel:
    """This represents an alternative for two roots by its likelihood ratio against the null hypothesis."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params = params
        self.series = PositiveSeries.likelihood_ratio(params, alternative) if alternative.rank else None
        self.euler = PositiveSeries(params, (-params.half_e,) * 2, (1.0, 1.0), 0.0) if alternative.rho2 else None
        self.ratios = alternative.all_ratios(2) if alternative.ratios else None
        # The ratio's relative error is that of the terms of its logarithm, which is a few units of each.
        exponents = 4 * sum(alternative.omega) + params.half_total
        exponents += params.half_h * sum(abs(math.log(ratio)) for ratio in alternative.ratios)
        exponents -= 4 * params.half_total * sum(math.log1p(-root) for root in alternative.rho2)
        self.rounding = EPS * (OPERATIONS + 2 * exponents)

    def _prefers_euler(self, points: Points) -> bool:
        """Return whether Euler's transformation of the ₂F₁ series would be quicker than the plain series at `points`.

        With a strong correlation r, the plain series needs about a·r/(1 − r) terms. Euler's form needs fewer than e/2,
        but must be summed at many angles.
        """
        if self.euler is None or self.series is None:
            return False
        r = np.sqrt([self.series.larger * points.larger.max(), self.series.smaller * points.smaller.max()])
        direct = (self.params.half_total + SERIES_MARGIN) * r / (1 - r)
        euler = (self.params.half_e + SERIES_MARGIN) * r / (1 + r) + EULER_MARGIN
        return bool(direct[0] > EULER_FROM and (direct + 1).prod() > EULER_GAIN * euler.prod())

    def _log_euler(self, points: Points, resolution: int) -> Array:
        """Return the log likelihood ratio for canonical correlations, by Euler's transformation.

        It averages |I − X|^(−a−e) ₂F₁(−e, −e; c; X) over rotations, where X = P²Θ.
        """
        assert self.series and self.euler
        high, low, order = self.series.larger, self.series.smaller, self.params.half_total + self.params.half_e
        first, second = 1 - high + high * points.larger_rest, 1 - low + low * points.smaller_rest
        cross = (high - low) * points.difference
        sines, weights = angle_rule(order * float((cross / (first * second)).max()) + self.params.half_e, resolution)
        turned = cross[..., None] * sines
        x1, x2 = (high * points.larger)[..., None], (low * points.smaller)[..., None]
        logs = self.series.log_front - order * np.log((first * second)[..., None] + turned)
        return _log_mean(self.euler, (x1 + x2 - turned) / 2, np.broadcast_to(x1 * x2, turned.shape), logs, weights)

    def log_ratio(self, points: Points, resolution: int) -> Array:
        """Return the log likelihood ratio at each pair of roots in `points`.

        With unequal covariance matrices, the ratio is a mean over the angle between the axes of Σ₁Σ₂⁻¹ and of Θ.
        """
        if self._prefers_euler(points):
            return self._log_euler(points, resolution)
        if not self.ratios:
            assert self.series
            return self.series.log_values(points.larger, points.smaller)
        a, (high, low) = self.params.half_total, self.ratios
        # |I − DΘ| = first·second·(1 + swing·sin²ψ)
        first, second = points.larger_rest + points.larger / high, points.smaller_rest + points.smaller / low
        swing = points.difference * (1 / low - 1 / high) / (first * second)
        front = -self.params.half_h * math.log(high * low) - a * np.log(first * second)
        if not self.series:
            return front + log_mean_power(a, swing, resolution)
        sines, weights = angle_rule((a + self.series.larger) * float(swing.max()), resolution)
        turned = swing[..., None] * sines
        logs = -a * np.log1p(turned)
        x1, x2 = (points.larger / (high * first))[..., None], (points.smaller / (low * second))[..., None]
        half_trace, determinant = (x1 + x2 + turned) / (2 + 2 * turned), x1 * x2 / (1 + turned)
        return front + _log_mean(self.series, half_trace, determinant, logs, weights)

    def on_mesh(self, mesh: Mesh, points: Points, resolution: int) -> tuple[Computed, float]:
        """Return the log probability of the region that `mesh` covers, and the fraction of it on the outermost nodes.

        A large fraction shows that the mesh misses some of this alternative's mass.
        """
        logs = mesh.log_masses + self.log_ratio(points, resolution)
        log, error = mesh.integral(logs)
        boundary = float(np.exp(logs[mesh.boundary] - log).sum())
        return Computed(log, error + self.rounding + BEYOND_BOUNDARY * boundary), boundary

    def _on_shared(self, shared: SharedMesh, resolution: int) -> tuple[Computed, float]:
        """Return the log non-null probability of a region of two roots, and the fraction of it on the outermost nodes.

        `shared` holds the region's quadrature nodes, placed for the null density. Where the likelihood ratio is a
        series, this takes one dot product with the stored integrals of its terms.
        """
        if self.ratios or not self.series or self._prefers_euler(shared.points):
            return self.on_mesh(shared.mesh, shared.points, resolution)
        terms, log_scale = self.series.converged(shared.corner)
        total, boundary = (float(np.vdot(terms, moments)) for moments in shared.moments(terms.shape))
        relative = shared.mesh.null_probability.error + self.series.rounding(terms.shape)
        found = from_sum(log_scale + shared.log_scale, total, total * relative + BEYOND_BOUNDARY * boundary + UNDERFLOW)
        return found, boundary / total if total else 1.0

    def on_own_mesh(self, band: Band, resolution: int) -> Computed:
        """Return the log probability that two roots lie in the region `band`, on nodes placed for this alternative."""

        def guide(centres: Array, gaps: Array) -> Array:
            log_ratio = self.log_ratio(Points(centres, gaps), GUIDE_RESOLUTION)
            return log_null_density(self.params, centres, gaps) + log_ratio

        mesh = Mesh(self.params, band, resolution, guide)
        return self.on_mesh(mesh, Points(mesh.centres, mesh.gaps), resolution)[0]

    def rejection(self, split: PlaneSplit) -> Computed:
        """Return the log power: the log probability of the rejection region of `split` under this alternative."""
        resolution = split.resolution
        main, boundary = self._on_shared(split.shared, resolution)
        influence = 1.0 if split.main_rejects else math.exp(min(main.value, 0))
        escaped = boundary > ESCAPED_SHARE or boundary * influence > ESCAPED_MASS
        if escaped or (resolution >= OWN_MESH_RESOLUTION and influence > math.exp(NEGLIGIBLE_LOG_PROBABILITY)):
            main = self.on_own_mesh(split.main, resolution)
        if split.main_rejects:
            return main
        rest = complement(main)
        if rest.value > math.log(SMALL_PROBABILITY) and (
            resolution < OWN_MESH_RESOLUTION or rest.error < SUBTRACTION_ERROR
        ):
            return rest
        try:
            return add(*(self.on_own_mesh(band, resolution) for band in split.rest))
        except AccuracyError:
            return rest
