"""Quadrature over two log roots, centre ± gap/2.

Raising both roots together moves every criterion one way (or, for the likelihood ratio, down and then up),
so in these coordinates each region is a band between two smooth curves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import EPS, Array, log_sum
from tablegen.numerics.quadrature import gauss, stretched, unresolved
from tablegen.numerics.window import find_window

LogDensity = Callable[[Array, Array], Array]
Curve = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Band:
    """The centres between two curves (None: no limit), for gaps in a range."""

    lower: Curve | None = None
    upper: Curve | None = None
    gaps: tuple[float, float] = (0.0, math.inf)
    rounded_end: bool = False
    """The curves end with a vertical tangent at the largest gap."""


def log_null_density(params: RootParameters, centre: Array, gap: Array) -> Array:
    """Up to a constant."""
    larger, smaller = centre + gap / 2, centre - gap / 2
    raised = RootParameters(2, params.m + 1, params.n).log_weight(larger) + RootParameters(
        2, params.m, params.n + 1
    ).log_weight(smaller)
    return raised + np.log(-np.expm1(-np.maximum(gap, 1e-300)))


def _limits(band: Band, gaps: Array) -> tuple[Array, Array]:
    low = band.lower(gaps) if band.lower else np.full(len(gaps), -math.inf)
    return low, np.maximum(band.upper(gaps), low) if band.upper else np.full(len(gaps), math.inf)


def _start(params: RootParameters, gaps: Array) -> Array:
    """Near the ridge: at large gaps the root on the side of the larger exponent stays put."""
    return params.centre + gaps / 2 * (params.m - params.n) / (params.m + params.n + 3)


def _gap_window(log_rows: Curve, band: Band) -> tuple[Array, Array, Array]:
    first, last = (np.array([end]) for end in band.gaps)
    low, high, peak, _ = find_window(lambda gaps: log_rows(gaps[0])[None], first, last, first)
    return low, high, peak


def _gap_rule(window: tuple[Array, Array, Array], band: Band, order: int) -> tuple[Array, Array]:
    low, high, peak = window
    if band.rounded_end and high[0] == band.gaps[1]:
        nodes, weights = gauss(order + order // 4)
        angle = nodes * (math.pi / 2)
        return low + (high - low) * np.sin(angle), (high - low) * np.cos(angle) * weights * (math.pi / 2)
    gaps, weights = stretched(low, high, peak, 2.5, order)
    return gaps[0], weights[0]


def _order(resolution: int) -> int:
    return round(40 * 1.33**resolution)


class Mesh:
    """Nodes over a band, a row for each gap, placed where the density `guide` has its mass."""

    def __init__(self, params: RootParameters, band: Band, resolution: int, guide: LogDensity | None = None) -> None:
        density = guide or (lambda centre, gap: log_null_density(params, centre, gap))

        def rows(gaps: Array) -> tuple[Array, Array, Array, Array]:
            return find_window(
                lambda centres: density(centres, gaps[:, None]), *_limits(band, gaps), _start(params, gaps)
            )

        window = _gap_window(lambda gaps: rows(gaps)[3], band)
        gaps, gap_weights = _gap_rule(window, band, _order(resolution))
        low, high, peak, _ = rows(gaps)
        self.centres, weights = stretched(low, high, peak, 2.0, _order(resolution))
        self.gaps = gaps[:, None]
        self.params, self._guided = params, guide is not None
        self.log_weights = np.log(weights * gap_weights[:, None]) + log_null_density(params, self.centres, self.gaps)
        # Nodes beside which the band goes on, but the guide has died out.
        self.boundary = np.zeros(self.centres.shape, bool)
        limits = _limits(band, gaps)
        self.boundary[:, 0], self.boundary[:, -1] = low > limits[0], high < limits[1]
        self.boundary[0] |= window[0][0] > band.gaps[0]
        self.boundary[-1] |= window[1][0] < band.gaps[1]

    @cached_property
    def log_masses(self) -> Array:
        """The null probability that each node stands for."""
        return self.log_weights - log_total(self.params)

    @cached_property
    def noise(self) -> float:
        """Of rounding and, for the null law, of the rule over the gaps, which a steep wall off the peak can defeat."""
        top = self.log_weights.max()
        if self._guided or not math.isfinite(top):
            return plane_noise(self.params)
        return plane_noise(self.params) + unresolved(np.exp(self.log_weights - top).sum(axis=1))


def plane_noise(params: RootParameters) -> float:
    return EPS * (40 + 2 * min(params.half_h, params.half_e) * (1 + abs(params.centre)))


@lru_cache(maxsize=256)
def log_total(params: RootParameters) -> float:
    return log_sum(Mesh(params, Band(), 4).log_weights)


def gap_rules(log_values: Curve) -> Callable[[int], tuple[Array, Array]]:
    """By level: nodes and the logarithms of weights, for an integral over all gaps."""
    window = _gap_window(log_values, Band())

    @cache
    def rule(resolution: int) -> tuple[Array, Array]:
        gaps, weights = _gap_rule(window, Band(), 2 * _order(resolution))
        return gaps, np.log(weights)

    return rule
