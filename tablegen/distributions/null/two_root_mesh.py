"""Quadrature over two log roots, centre ± gap/2. See docs/methods/two-roots.md.

Raising both roots together moves every criterion one way (or, for the likelihood ratio, down and then up), so in
these coordinates each region is a band between two smooth curves.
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
"""From centres and gaps."""
Curve = Callable[[Array], Array]
"""The centre, from the gap."""

NODES, NODES_RATIO = 40, 1.33
"""The nodes on each axis at resolution 0, which give about eleven digits, and their ratio at each later one."""
GAP_SCALE, CENTRE_SCALE = 2.5, 2.0
"""The nodes thin out beyond these distances from the peak, a little under the π at which θ has its poles."""
TOTAL_RESOLUTION = 4
"""The resolution of the normalising constant, at which only its rounding error is left."""


@dataclass(frozen=True, eq=False)
class Band:
    """The centres between two curves, for gaps in a range. A curve that is left out sets no limit."""

    lower: Curve | None = None
    upper: Curve | None = None
    gaps: tuple[float, float] = (0.0, math.inf)
    rounded_end: bool = False
    """The curves end with a vertical tangent at the largest gap."""


def log_null_density(params: RootParameters, centre: Array, gap: Array) -> Array:
    """Return it up to a constant, using θ₁ − θ₂ = θ₁(1 − θ₂)(1 − exp(−gap))."""
    larger = RootParameters(2, params.m + 1, params.n).log_weight(centre + gap / 2)
    smaller = RootParameters(2, params.m, params.n + 1).log_weight(centre - gap / 2)
    return larger + smaller + np.log(-np.expm1(-np.maximum(gap, TINY)))


def density_rounding(params: RootParameters, log: float) -> float:
    """Return the relative rounding error of an integral of that density: that of its exponent and of its logarithm."""
    return EPS * (OPERATIONS + 2 * min(params.half_h, params.half_e) * (1 + abs(params.centre)) + 4 * abs(log))


def _limits(band: Band, gaps: Array) -> tuple[Array, Array]:
    low = band.lower(gaps) if band.lower else np.full(len(gaps), -math.inf)
    high = np.maximum(band.upper(gaps), low) if band.upper else np.full(len(gaps), math.inf)
    return low, high


def _ridge(params: RootParameters, gaps: Array) -> Array:
    """Guess the likeliest centres. At large gaps the root on the side of the larger exponent stays put."""
    return params.centre + gaps / 2 * (params.m - params.n) / params.half_total


def _gap_window(log_rows: Curve, band: Band) -> Windows:
    first, last = (np.array([end]) for end in band.gaps)
    return find_window(lambda gaps: log_rows(gaps[0])[None], first, last, first)


def _gap_rule(window: Windows, band: Band, order: int) -> tuple[Array, Array]:
    low, high, peak, _ = window
    if band.rounded_end and high[0] == band.gaps[1]:
        # A sine takes away the square root at the end. It thins the first nodes, so there are a quarter more.
        nodes, weights = gauss(order + order // 4)
        angle = nodes * (math.pi / 2)
        return low + (high - low) * np.sin(angle), (high - low) * np.cos(angle) * weights * (math.pi / 2)
    gaps, weights = stretched(low, high, peak, GAP_SCALE, order)
    return gaps[0], weights[0]


def _order(resolution: int) -> int:
    return round(NODES * NODES_RATIO**resolution)


def _boundary(centres: Array, windows: Windows, least: Array, most: Array) -> Array:
    """Mark the nodes at which a row stops short of the band's limits, or beside which the next row does."""
    short_below, short_above = windows.low > least, windows.high < most
    floor = np.where(short_below, windows.low, -math.inf)[:, None]
    ceiling = np.where(short_above, windows.high, math.inf)[:, None]
    floor[too_low(windows.height)] = math.inf  # the nodes of such a row may miss its hump, so it covers nothing
    boundary = np.zeros(centres.shape, bool)
    boundary[:, 0], boundary[:, -1] = short_below, short_above
    # The rows end raggedly, and an alternative's mass may lie where one reaches past its neighbour.
    boundary[:-1] |= (centres[:-1] < floor[1:]) | (centres[:-1] > ceiling[1:])
    boundary[1:] |= (centres[1:] < floor[:-1]) | (centres[1:] > ceiling[:-1])
    return boundary


class Mesh:
    """Nodes over a band, a row for each gap, placed where the density `guide` (or the null one) has its mass."""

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
        """The nodes beside which the band goes on, but the mesh ends because the guide has died out."""
        self.boundary[0] |= window.low[0] > band.gaps[0]
        self.boundary[-1] |= window.high[0] < band.gaps[1]

    @cached_property
    def log_masses(self) -> Array:
        """The null probability that each node stands for."""
        return self.log_weights - log_total(self.params)

    @cached_property
    def null_probability(self) -> Computed:
        return self.integral(self.log_masses)

    def integral(self, logs: Array) -> Computed:
        """Sum positive terms at the nodes. A steep wall off the peak can defeat either rule, so both are judged."""
        peak = float(logs.max())
        if not math.isfinite(peak):
            return Computed(peak, density_rounding(self.params, 0.0))
        terms = np.exp(logs - peak)
        rows = terms.sum(axis=1)
        log = peak + math.log(rows.sum())
        return Computed(log, density_rounding(self.params, log) + unresolved(terms) + unresolved(rows))


@cached(256)
def log_total(params: RootParameters) -> float:
    """Return the logarithm of the integral of `log_null_density` over the plane."""
    return log_sum(Mesh(params, Band(), TOTAL_RESOLUTION).log_weights)


def gap_rules(log_values: Curve) -> Callable[[int], tuple[Array, Array]]:
    """Return, for each resolution, the nodes and log weights of an integral along a curve."""
    window = _gap_window(log_values, Band())

    @cached(RESOLUTIONS)
    def rule(resolution: int) -> tuple[Array, Array]:
        gaps, weights = _gap_rule(window, Band(), 2 * _order(resolution))  # a single integral can afford twice as many
        return gaps, np.log(weights)

    return rule
