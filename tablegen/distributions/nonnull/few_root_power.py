"""This module computes the probability of a region of three to five roots under an alternative.

The probability is a sum over partitions: each partition's mixture weight times the region's probability under that
component. See docs/methods/zonal-series.md.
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
"""This is the largest number of roots s for which power is computed by integrating zonal polynomials numerically.

With six roots, one design would take half a minute and several gigabytes.
"""
TOLERANCE = 3e-12
"""The zonal series for the power with three to five roots is cut where the omitted terms sum to this.

That holds at the levels of accuracy 0 and 1, and each higher level divides the tolerance by 10.
"""
MOST_LEFT_OUT, MOST_LEFT_OUT_LATER = 1e-7, 1e-10
"""The zonal series for a test's power is abandoned if its omitted terms cannot be brought below `MOST_LEFT_OUT`.

It is not refined beyond the level of accuracy 1 unless they can be brought below `MOST_LEFT_OUT_LATER`.
"""
SLOWER_FALL = 0.8
"""This factor makes the forecast of a zonal series' omitted terms cautious.

Beyond the last degree summed, the log probability of the test's region is assumed to fall at this fraction of its
latest rate, though the true rate rises with the degree. The value is tested by `python -m benchmarks.sweep --engine
rays`.
"""
PILOT_DEGREE, DEGREE_STEP, PILOT_RATIO, TRUSTED_FORECAST_RATIO = 24, 4, 1.4, 1.3
"""These steer the rough trial sums that choose the degree at which the zonal series is cut.

The first trial has degree `PILOT_DEGREE`, degrees are multiples of `DEGREE_STEP`, and each trial is up to
`PILOT_RATIO` times as long as the last.
A forecast degree is trusted if it is at most `TRUSTED_FORECAST_RATIO` times the trial's.
"""
FORECAST_SLACK = 1e3
"""A trial sum's forecast of the zonal series' truncation error may exceed the limit by up to this factor.

Beyond that the series is abandoned. The factor applies at degree 0, and shrinks to 1 at the highest degree, where the
forecast is exact.
"""
MAX_TABLE = 1.2e7
"""The cap on the zonal series' degree times the number of quadrature nodes for the roots' ratios: two seconds' work."""
MAX_BRANCHING = 2e9
"""The cap on the multiplications that tabulate the zonal polynomials at the quadrature nodes, at resolution 1.

They are counted as the branching rule's coefficients times the nodes. That much work takes about a second.
"""
FINER_BRANCHING = 3
"""Finer quadrature rules may take this many times `MAX_BRANCHING` multiplications to tabulate the zonal polynomials."""


def _affordable_degree(params: RootParameters, parts: int, resolution: int = 1, work: float = MAX_BRANCHING) -> int:
    """Return the highest degree of zonal polynomials that fits in memory and can be tabulated within `work`.

    `parts` is the largest number of parts in a partition.
    """
    tabled = tabled_roots(params.s)
    points = nodes_per_axis(params.s, resolution) ** (tabled - 1)
    return min(highest_degree(params.s, parts), highest_degree(tabled, min(parts, tabled), work / points))


class _Chances:
    """This holds the probability that the roots lie in one region, under each component of their non-null density.

    The component for a partition κ is proportional to the null density times κ's zonal polynomial. The probabilities
    are kept, so that each further alternative costs only a dot product.
    """

    def __init__(self, params: RootParameters, region: Region, parts: int, resolution: int) -> None:
        self.params, self.region, self.parts, self.resolution = params, region, parts, resolution
        self._known: tuple[int, Array] = (-1, np.empty(0))

    def _compute(self, top: int) -> Array:
        params, rows = self.params, listed(self.parts, top).rows
        rays = Rays(params, self.region, self.resolution)
        logs = log_pochhammers(params.half_total, rows) - log_pochhammers(params.half_h, rows)
        return np.exp(logs + np.log(rays.moments(self.parts, top)) + rows.sum(axis=1) * math.log(rays.scale))

    def up_to(self, top: int) -> Array:
        """Return the probability that the roots lie in a test's region, under each component of their non-null density.

        There is one component for each zonal polynomial of degree at most `top`, in the order of `partitions.listed`.
        """
        known, values = self._known
        if top > known:
            rays = nodes_per_axis(self.params.s, self.resolution) ** (self.params.s - 1)
            most = _affordable_degree(self.params, self.parts, self.resolution, FINER_BRANCHING * MAX_BRANCHING)
            if top > most or max(top, 1) * rays * self.region.cost > MAX_TABLE:
                raise AccuracyError("the integral over the roots did not settle")
            # A second call suggests a table of growing alternatives, so a few more degrees are computed in advance.
            known = top if known < 0 else min(max(top, known + 3 * DEGREE_STEP), most)
            values = self._compute(known)
            self._known = known, values
        return values[: listed(self.parts, top).starts[-1]]


_chances = cached(48)(_Chances)


@cached(64)
def _partial_sum(
    params: RootParameters, region: Region, weights: PartitionWeights, top: int, resolution: int
) -> tuple[float, Array]:
    """Return the zonal series for P(roots in `region`), summed to degree `top`, and forecasts of the omitted terms.

    Entry i of the forecasts is for the sum of all terms beyond degree `top` + i.
    """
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
    """Return `degree` rounded up to a multiple of `DEGREE_STEP`."""
    return DEGREE_STEP * math.ceil(degree / DEGREE_STEP)


def _choose_degree(params: RootParameters, region: Region, weights: PartitionWeights, tolerance: float) -> int:
    """Return the degree at which the zonal series for P(roots in `region`) omits less than `tolerance`.

    The degree is judged from rough trial sums. AccuracyError is raised as soon as they show that it is out of reach.
    """
    most = min(_affordable_degree(params, weights.rank), len(weights.beyond) - 1)
    enough = min(_whole_steps(max(int((weights.beyond > tolerance).sum()), 1)), most)
    top = min(PILOT_DEGREE, enough)
    while top < enough:
        left_out = _partial_sum(params, region, weights, top, -1)[1]
        at_best = left_out[min(enough - top, len(left_out) - 1)]
        if top >= 2 * PILOT_DEGREE and at_best > MOST_LEFT_OUT * FORECAST_SLACK ** (1 - top / enough):
            raise AccuracyError(TOO_LONG)
        wanted = min(top + _whole_steps(int((left_out > tolerance).sum())), enough)
        if wanted <= TRUSTED_FORECAST_RATIO * top:
            return wanted
        top = min(wanted, _whole_steps(PILOT_RATIO * top))
    return top


def probability(params: RootParameters, region: Region, weights: PartitionWeights, resolution: int) -> Computed:
    """Return the log probability that the roots lie in `region`, under the alternative with these mixture `weights`."""
    top = _choose_degree(params, region, weights, TOLERANCE / 10 ** max(resolution - 1, 0))
    total, left_out = _partial_sum(params, region, weights, top, resolution)
    if left_out[0] > (MOST_LEFT_OUT_LATER if resolution > 1 else MOST_LEFT_OUT):
        raise AccuracyError(TOO_LONG)
    # Each probability has five logarithms of this magnitude: the constant, two powers and two rising factorials.
    rounding = weights.rounding(top) + 5 * EPS * params.s * (params.half_h + top) * math.log(2 + params.half_total)
    return from_sum(0.0, total, float(left_out[0]) + total * rounding)
