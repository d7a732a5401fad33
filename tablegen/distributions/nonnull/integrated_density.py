"""This module integrates the density of Roy's root to find a small tail, for one root of Ω or one correlation.

The density is the series of the module `circle` with one root held fixed, so a small tail is never found by
subtraction. See docs/methods/one-root.md.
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
"""The integral of the density of Roy's root over a tail stops where the log density has fallen by this much."""
OMITTED_TAIL_FRACTION = 3 * math.exp(-DEPTH)
"""This bounds the fraction of a tail probability of Roy's root that is lost by cutting off the density's integral.

An exponential tail would leave a third as much, and this tail falls faster.
"""
PANEL_FALL, PANEL_GROWTH, MAX_PANELS = 6.0, 1.6, 60
"""The log density of Roy's root changes by about `PANEL_FALL` across each quadrature panel of a tail integral.

Each panel is at most `PANEL_GROWTH` times as wide as the one before, and there are at most `MAX_PANELS`.
"""
FIRST_PANEL_LEVEL = 1e-4
"""The first quadrature panel in a tail of Roy's root takes its width from the null distribution at this upper tail.

The width is twice the distance over which that tail probability changes by a factor e.
"""
NODES_PER_PANEL, NODES_PER_PANEL_STEP = 9, 2
"""Each quadrature panel in a tail of Roy's root starts with the first number of nodes.

It gains the second number at each higher level of accuracy. Nine nodes integrate an exponential that falls by exp(6) to
within 1e-12.
"""


class IntegratedLargestRoot(CircleLargestRoot):
    """This is the distribution of log λ for the largest root under one non-null root, by integrating its density."""

    def _density(self, score: float, resolution: int, log_floor: float) -> Computed:
        """Return the log of the non-null density of log λ for Roy's largest root, at log λ = `score`.

        Where the density is below exp(`log_floor`), only its absolute error is kept small.
        """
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
        """Return the log non-null probability that Roy's log λ is above `score` if `upper` is true, or else below it.

        The density is integrated from `score` in the direction in which it falls.
        """
        step = 2 * self.null.guess(FIRST_PANEL_LEVEL, True)[1]
        edges, logs = [score], [self.density(score, 0).value]
        upwards = self._density(score + step / 4, 0, logs[0]).value < logs[0]
        while logs[-1] > logs[0] - DEPTH:
            edges.append(edges[-1] + step if upwards else edges[-1] - step)
            logs.append(self._density(edges[-1], 0, logs[0]).value)
            step *= min(PANEL_GROWTH, PANEL_FALL / (abs(logs[-1] - logs[-2]) + TINY))
            if len(edges) > MAX_PANELS:
                raise AccuracyError("the density does not die away")
        nodes, weights = gauss(NODES_PER_PANEL + NODES_PER_PANEL_STEP * resolution)
        starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
        densities = (self._density(float(u), resolution, logs[0]) for u in (starts + widths * nodes).ravel())
        log, error = weighted_sum(densities, (weights * np.abs(widths)).ravel())
        return on_side(Computed(log, error + OMITTED_TAIL_FRACTION), upwards, upper)
