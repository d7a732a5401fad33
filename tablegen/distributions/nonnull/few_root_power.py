"""The probability of a region of three to five roots: each partition's weight times the region's chance under it.

See docs/methods/zonal-series.md.
"""

import math

import numpy as np

from tablegen.distributions.nonnull.mixtures import TOO_LONG
from tablegen.distributions.nonnull.partition_weights import PartitionWeights
from tablegen.distributions.nonnull.partitions import highest_degree, listed, log_pochhammers
from tablegen.distributions.nonnull.rays import NODES, Rays, Region, nodes_per_axis, tabled_roots
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, Array, Computed, from_sum

MAX_EXACT_POWER_ROOTS = max(NODES)
"""With six roots one size takes half a minute and several gigabytes."""
TOLERANCE = 3e-12
"""The terms that are left out sum to this at resolutions 0 and 1, and to a tenth of it for each later one."""
MOST_LEFT_OUT, MOST_LEFT_OUT_LATER = 1e-7, 1e-10
"""If they cannot be brought under the first, the series is given up; if not under the second, it is not refined."""
SLOWER_FALL = 0.8
"""Beyond the last degree the chance is taken to fall at this share of its last rate, in logarithms.

The true rate rises with the degree. Tested: `python -m benchmarks.sweep --engine rays`.
"""
PILOT, DEGREE_STEP, PILOT_RATIO, NEAR_ENOUGH = 24, 4, 1.4, 1.3
"""The degree of the first rough sum, the step of all degrees, their growth, and how far a forecast is trusted."""
FORECAST_SLACK = 1e3
"""A forecast from degree 0 might overstate what is left out by so much. One from the highest degree is exact."""
MAX_TABLE = 1.2e7
"""In degrees × rays: about two seconds."""
MAX_BRANCHING = 2e9
"""In entries of the branching rule × the points that it is applied to, at resolution 1: about a second."""
FINER_BRANCHING = 3
"""A finer resolution may take this many times more."""


def _affordable_degree(params: RootParameters, parts: int, resolution: int = 1, work: float = MAX_BRANCHING) -> int:
    """Return the highest degree that memory allows, and that the time to tabulate the zonal polynomials does."""
    tabled = tabled_roots(params.s)
    points = nodes_per_axis(params.s, resolution) ** (tabled - 1)
    return min(highest_degree(params.s, parts), highest_degree(tabled, min(parts, tabled), work / points))


class _Chances:
    """The chance of one region under each partition. They are kept, so that a further alternative is a dot product."""

    def __init__(self, params: RootParameters, region: Region, parts: int, resolution: int) -> None:
        self.params, self.region, self.parts, self.resolution = params, region, parts, resolution
        self._known: tuple[int, Array] = (-1, np.empty(0))

    def _compute(self, top: int) -> Array:
        params, rows = self.params, listed(self.parts, top).rows
        rays = Rays(params, self.region, self.resolution)
        logs = log_pochhammers(params.half_total, rows) - log_pochhammers(params.half_h, rows)
        return np.exp(logs + np.log(rays.moments(self.parts, top)) + rows.sum(axis=1) * math.log(rays.scale))

    def up_to(self, top: int) -> Array:
        known, values = self._known
        if top > known:
            rays = nodes_per_axis(self.params.s, self.resolution) ** (self.params.s - 1)
            most = _affordable_degree(self.params, self.parts, self.resolution, FINER_BRANCHING * MAX_BRANCHING)
            if top > most or max(top, 1) * rays * self.region.cost > MAX_TABLE:
                raise AccuracyError("the integral over the roots did not settle")
            # A second call suggests a row of growing alternatives, so it goes a few steps further than it must.
            known = top if known < 0 else min(max(top, known + 3 * DEGREE_STEP), most)
            values = self._compute(known)
            self._known = known, values
        return values[: listed(self.parts, top).starts[-1]]


_chances = cached(48)(_Chances)


@cached(64)
def _sum(
    params: RootParameters, region: Region, weights: PartitionWeights, top: int, resolution: int
) -> tuple[float, Array]:
    """Sum the terms up to degree `top`. Also forecast, for that degree and each later one, all the terms beyond it."""
    chances = _chances(params, region, weights.rank, resolution).up_to(top)
    starts, each = listed(weights.rank, top).starts[:-1], weights.up_to(top)
    terms = np.add.reduceat(each * chances, starts)
    last, fall = 1.0, 1.0
    if terms[-3:].all():
        recent = np.minimum(terms[-3:] / np.add.reduceat(each, starts)[-3:], 1.0)
        last, fall = recent[-1], math.sqrt(min(recent[-1] / recent[0], 1.0))
    later = weights.by_degree[top + 1 :]
    later = later * last * fall ** (SLOWER_FALL * np.arange(1, len(later) + 1))
    return float(terms.sum()), np.cumsum(later[::-1])[::-1]


def _whole_steps(degree: float) -> int:
    return DEGREE_STEP * math.ceil(degree / DEGREE_STEP)


def _degree(params: RootParameters, region: Region, weights: PartitionWeights, tolerance: float) -> int:
    """Choose the degree from rough sums of growing length, and give up as soon as they show it out of reach."""
    most = min(_affordable_degree(params, weights.rank), len(weights.beyond) - 1)
    enough = min(_whole_steps(max(int((weights.beyond > tolerance).sum()), 1)), most)
    top = min(PILOT, enough)
    while top < enough:
        left_out = _sum(params, region, weights, top, -1)[1]
        at_best = left_out[min(enough - top, len(left_out) - 1)]
        if top >= 2 * PILOT and at_best > MOST_LEFT_OUT * FORECAST_SLACK ** (1 - top / enough):
            raise AccuracyError(TOO_LONG)
        wanted = min(top + _whole_steps(int((left_out > tolerance).sum())), enough)
        if wanted <= NEAR_ENOUGH * top:
            return wanted
        top = min(wanted, _whole_steps(PILOT_RATIO * top))
    return top


def probability(params: RootParameters, region: Region, weights: PartitionWeights, resolution: int) -> Computed:
    """Return the logarithm of the region's probability under the alternative that has these weights."""
    top = _degree(params, region, weights, TOLERANCE / 10 ** max(resolution - 1, 0))
    total, left_out = _sum(params, region, weights, top, resolution)
    if left_out[0] > (MOST_LEFT_OUT_LATER if resolution > 1 else MOST_LEFT_OUT):
        raise AccuracyError(TOO_LONG)
    # Five logarithms of this size go into each chance: the constant, the two powers and the two rising factorials.
    rounding = weights.rounding(top) + 5 * EPS * params.s * (params.half_h + top) * math.log(2 + params.half_total)
    return from_sum(0.0, total, float(left_out[0]) + total * rounding)
