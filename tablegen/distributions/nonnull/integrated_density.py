"""A small tail of Roy's root with one root of Ω or one correlation, as the integral of its density.

The density is the series of `circle` with one root pinned, so no tail is found by subtraction.
See docs/methods/one-root.md.
"""

import math

import numpy as np

from tablegen.distributions.nonnull.circle import CircleLargestRoot
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.score_distribution import on_side
from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, TINY, Computed, log_add, weighted_sum
from tablegen.numerics.quadrature import gauss

DEPTH = 31.0
"""The integral ends where the density has fallen by this many e-folds."""
LEFT_OUT = 3 * math.exp(-DEPTH)
"""The share of the tail beyond that. An exponential tail would leave a third of it, and this one falls faster."""
PANEL_FALL, PANEL_GROWTH, MAX_PANELS = 6.0, 1.6, 60
"""The density changes by about six e-folds across a panel, which is at most 1.6 times as wide as the last."""
FIRST_PANEL_LEVEL = 1e-4
"""The first panel is two spreads of the null law wide, at this level."""
NODES, NODES_STEP = 9, 2
"""In a panel at resolution 0, and more at each later one. Nine integrate an exponential's six e-folds to 1e-12."""


class IntegratedLargestRoot(CircleLargestRoot):
    """The score is log λ of the largest root."""

    def _density(self, score: float, resolution: int, log_floor: float) -> Computed:
        """Return the log density, to an absolute error where it is under exp(log_floor)."""
        params = self.params
        below = LargestRoot(params.others).tail(score, False, resolution)
        parts = (
            params.log_constant_ratio(),
            -(params.m + params.s) * log_add(0, -score),
            -(params.n + 1) * log_add(0, score),
        )
        front = below.value + sum(parts)
        series = self.series(score, resolution, pinned=True, log_floor=log_floor - front)
        return Computed(front + series.value, series.error + below.error + 4 * EPS * sum(map(abs, parts)))

    def density(self, score: float, resolution: int) -> Computed:
        return self._density(score, resolution, -math.inf)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        """Integrate the side on which the density falls."""
        step = 2 * self.null.guess(FIRST_PANEL_LEVEL, True)[1]
        edges, logs = [score], [self.density(score, 0).value]
        upwards = self._density(score + step / 4, 0, logs[0]).value < logs[0]
        while logs[-1] > logs[0] - DEPTH:
            edges.append(edges[-1] + step if upwards else edges[-1] - step)
            logs.append(self._density(edges[-1], 0, logs[0]).value)
            step *= min(PANEL_GROWTH, PANEL_FALL / (abs(logs[-1] - logs[-2]) + TINY))
            if len(edges) > MAX_PANELS:
                raise AccuracyError("the density does not die away")
        nodes, weights = gauss(NODES + NODES_STEP * resolution)
        starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
        densities = (self._density(float(u), resolution, logs[0]) for u in (starts + widths * nodes).ravel())
        log, error = weighted_sum(densities, (weights * np.abs(widths)).ravel())
        return on_side(Computed(log, error + LEFT_OUT), upwards, upper)
