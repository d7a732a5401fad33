"""Quadrature over two log roots, which are written as centre ± gap/2. See docs/methods/two-roots.md.

Raising both roots together moves every criterion one way (or, for the likelihood ratio, down and then up), so in these
coordinates each region is a band between two smooth curves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.cache import cached
from tablegen.numerics.error_control import RESOLUTIONS, unresolved
from tablegen.numerics.logs import EPS, OPERATIONS, TINY, Array, Computed, log_sum
from tablegen.numerics.quadrature import gauss, stretched
from tablegen.numerics.window import Windows, find_window, too_low

LogDensity = Callable[[Array, Array], Array]
"""A function that gives the joint log density of two log roots from their mean and their difference."""
Curve = Callable[[Array], Array]
"""A function of the difference between two log roots, such as the value of their mean at the edge of a region."""

NODES_PER_AXIS, AXIS_NODES_RATIO = 40, 1.33
"""The number of quadrature nodes per axis in a double integral over two roots, and its growth at each refinement.

The first, coarsest rule gives about eleven digits.
"""
GAP_SCALE, CENTRE_SCALE = 2.5, 2.0
"""The distances from the integrand's peak beyond which the quadrature nodes for two log roots thin out.

The first is along the log roots' difference, and the second along their mean. Both are a little under π, the distance
of the poles of θ from the real axis.
"""
TOTAL_RESOLUTION = 4
"""The number of refinements of the quadrature rule for the normalising constant of two roots' null density.

It is high enough to leave only rounding error.
"""


@dataclass(frozen=True, eq=False)
class Band:
    """A region of two log roots, in which their mean lies between two curves and their difference in the range `gaps`.

    The curves `lower` and `upper` are functions of the difference. A curve that is None sets no limit.
    """

    lower: Curve | None = None
    upper: Curve | None = None
    gaps: tuple[float, float] = (0.0, math.inf)
    rounded_end: bool = False
    """Whether a region of two log roots ends like an oval, with a vertical tangent, at their largest difference."""


def log_null_density(params: RootParameters, centre: Array, gap: Array) -> Array:
    """Return the logarithm of the null density of the two log roots centre ± gap/2, up to a constant.

    The difference θ₁ − θ₂ is computed as θ₁(1 − θ₂)(1 − exp(−gap)).
    """
    larger = RootParameters(2, params.m + 1, params.n).log_weight(centre + gap / 2)
    smaller = RootParameters(2, params.m, params.n + 1).log_weight(centre - gap / 2)
    return larger + smaller + np.log(-np.expm1(-np.maximum(gap, TINY)))


def density_rounding(params: RootParameters, log: float) -> float:
    """Return the relative rounding error of an integral of the two roots' null density, whose logarithm is `log`.

    The error comes from the density's exponent and from that logarithm.
    """
    return EPS * (OPERATIONS + 2 * min(params.half_h, params.half_e) * (1 + abs(params.centre)) + 4 * abs(log))


def _limits(band: Band, gaps: Array) -> tuple[Array, Array]:
    low = band.lower(gaps) if band.lower else np.full(len(gaps), -math.inf)
    high = np.maximum(band.upper(gaps), low) if band.upper else np.full(len(gaps), math.inf)
    return low, high


def _ridge(params: RootParameters, gaps: Array) -> Array:
    """Return a guess at the most likely midpoint of two log roots, for each gap between them.

    At large gaps, the root on the side of the larger exponent (m or n) stays where it is.
    """
    return params.centre + gaps / 2 * (params.m - params.n) / params.half_total


def _gap_window(log_rows: Curve, band: Band) -> Windows:
    first, last = (np.array([end]) for end in band.gaps)
    return find_window(lambda gaps: log_rows(gaps[0])[None], first, last, first)


def _gap_rule(window: Windows, band: Band, order: int) -> tuple[Array, Array]:
    low, high, peak, _ = window
    if band.rounded_end and high[0] == band.gaps[1]:
        # A sine substitution removes the square root at the end. It thins the first nodes, so a quarter are added.
        nodes, weights = gauss(order + order // 4)
        angle = nodes * (math.pi / 2)
        return low + (high - low) * np.sin(angle), (high - low) * np.cos(angle) * weights * (math.pi / 2)
    gaps, weights = stretched(low, high, peak, GAP_SCALE, order)
    return gaps[0], weights[0]


def _order(resolution: int) -> int:
    return round(NODES_PER_AXIS * AXIS_NODES_RATIO**resolution)


def _boundary(centres: Array, windows: Windows, least: Array, most: Array) -> Array:
    """Return which nodes of a quadrature grid over two log roots lie on an edge beyond which the region continues.

    These are the end nodes of a row that stops short of the region's limits `least` and `most`, and the nodes that
    reach beyond a neighbouring row which stops short.
    """
    short_below, short_above = windows.low > least, windows.high < most
    floor = np.where(short_below, windows.low, -math.inf)[:, None]
    ceiling = np.where(short_above, windows.high, math.inf)[:, None]
    floor[too_low(windows.height)] = math.inf  # such a row's nodes may miss its peak, so it covers nothing
    boundary = np.zeros(centres.shape, bool)
    boundary[:, 0], boundary[:, -1] = short_below, short_above
    # The rows end raggedly, and an alternative's mass may lie where one reaches past its neighbour.
    boundary[:-1] |= (centres[:-1] < floor[1:]) | (centres[:-1] > ceiling[1:])
    boundary[1:] |= (centres[1:] < floor[:-1]) | (centres[1:] > ceiling[:-1])
    return boundary


class Mesh:
    """A quadrature rule over a region of two log roots, with a row of values of their mean for each difference.

    The nodes are placed where the log density `guide` has its mass. The default guide is the null density.
    """

    def __init__(self, params: RootParameters, band: Band, resolution: int, guide: LogDensity | None = None) -> None:
        density = guide or (lambda centre, gap: log_null_density(params, centre, gap))

        def rows(gaps: Array) -> Windows:
            low, high = _limits(band, gaps)
            return find_window(lambda centres: density(centres, gaps[:, None]), low, high, _ridge(params, gaps))

        window = _gap_window(lambda gaps: rows(gaps).height, band)
        gaps, gap_weights = _gap_rule(window, band, _order(resolution))
        windows = rows(gaps)
        self.centres, weights = stretched(windows.low, windows.high, windows.peak, CENTRE_SCALE, _order(resolution))
        self.params, self.gaps = params, gaps[:, None]
        self.log_weights = np.log(weights * gap_weights[:, None]) + log_null_density(params, self.centres, self.gaps)
        self.boundary = _boundary(self.centres, windows, *_limits(band, gaps))
        """A flag for each quadrature node at which the grid over two roots stops short of the edge of their region.

        The grid stops there because the density is negligible.
        """
        self.boundary[0] |= window.low[0] > band.gaps[0]
        self.boundary[-1] |= window.high[0] < band.gaps[1]

    @cached_property
    def log_masses(self) -> Array:
        """The log null probability at each quadrature node for two roots: its weight times their density."""
        return self.log_weights - log_total(self.params)

    @cached_property
    def null_probability(self) -> Computed:
        """The logarithm of the null probability that two roots lie in the region that this quadrature rule covers."""
        return self.integral(self.log_masses)

    def integral(self, logs: Array) -> Computed:
        """Return the log of a double integral over two roots and its relative error, from each node's log term `logs`.

        A steep drop away from the peak can defeat the rule of either axis, so the errors of both are estimated.
        """
        peak = float(logs.max())
        if not math.isfinite(peak):
            return Computed(peak, density_rounding(self.params, 0.0))
        terms = np.exp(logs - peak)
        rows = terms.sum(axis=1)
        log = peak + math.log(rows.sum())
        return Computed(log, density_rounding(self.params, log) + unresolved(terms) + unresolved(rows))


@cached(256)
def log_total(params: RootParameters) -> float:
    """Return the log normalising constant of two log roots' null density: the integral of `log_null_density`."""
    return log_sum(Mesh(params, Band(), TOTAL_RESOLUTION).log_weights)


def gap_rules(log_values: Curve) -> Callable[[int], tuple[Array, Array]]:
    """Return a function that gives the nodes and log weights for integrating over the difference of two log roots.

    Its argument is a resolution, and a higher one gives more nodes. The nodes are placed where the integrand, whose
    logarithm is `log_values(gaps)`, has its mass.
    """
    window = _gap_window(log_values, Band())

    @cached(RESOLUTIONS)
    def rule(resolution: int) -> tuple[Array, Array]:
        gaps, weights = _gap_rule(window, Band(), 2 * _order(resolution))  # a single integral can afford twice as many
        return gaps, np.log(weights)

    return rule
