"""The probability of a region of three to five roots: each partition's mass times the region's chance under it."""

import math
from functools import lru_cache

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.partition_weights import PartitionWeights
from tablegen.nonnull.partitions import highest_degree, listed, log_pochhammers
from tablegen.nonnull.rays import Rays, Region
from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import EPS, Array, Computed, from_sum

MAX_ROOTS = 5
PILOT, STEP = 24, 4
"""The degree of a first rough sum, and the step in which degrees are chosen."""
MOST_LEFT_OUT = 1e-7
MAX_TABLE = 1.2e7
"""Degrees times rays: about two seconds."""
SMOOTH_N = 3
"""Below it the density is rough at θ = 1."""


class _Chances:
    """Of one region under each partition. They are kept, so that a further alternative is a dot product."""

    def __init__(self, params: RootParameters, region: Region, parts: int, resolution: int) -> None:
        self.params, self.region, self.parts, self.resolution = params, region, parts, resolution
        self._top, self._values = -1, np.empty(0)

    def up_to(self, top: int) -> Array:
        if top > self._top:
            most = highest_degree(self.params.s, self.parts)
            built = top if self._top < 0 else min(max(top, self._top + 3 * STEP), most)
            if max(top, 1) * Rays.count_of(self.params, self.resolution) * self.region.cost > MAX_TABLE:
                raise AccuracyError("the integral over the roots did not settle")
            rays, rows = Rays(self.params, self.region, self.resolution), listed(self.parts, built)[0]
            logs = log_pochhammers(self.params.half_total, rows) - log_pochhammers(self.params.half_h, rows)
            logs += np.log(rays.moments(self.parts, built)) + rows.sum(axis=1) * math.log(rays.scale)
            self._top, self._values = built, np.exp(logs)
        return self._values[: listed(self.parts, top)[1][-1]]


_chances = lru_cache(maxsize=48)(_Chances)


def _sum(
    params: RootParameters, region: Region, masses: PartitionWeights, top: int, resolution: int
) -> tuple[float, Array]:
    """The terms up to `top`; and for that degree and each later one, an estimate of all beyond it."""
    starts, weights = listed(masses.rank, top)[1][:-1], masses.up_to(top)
    terms = np.add.reduceat(weights * _chances(params, region, masses.rank, resolution).up_to(top), starts)
    # The chance falls with the degree, and is continued at a little under its last rate.
    chances = np.minimum(terms[-3:] / np.add.reduceat(weights, starts)[-3:], 1.0) if terms[-3:].all() else np.ones(3)
    later = masses.by_degree[top + 1 :]
    later = later * chances[-1] * min(chances[-1] / chances[0], 1.0) ** (0.4 * np.arange(1, len(later) + 1))
    return float(terms.sum()), np.cumsum(later[::-1])[::-1]


def _degree(params: RootParameters, region: Region, masses: PartitionWeights, tolerance: float) -> int:
    most = min(highest_degree(params.s, masses.rank), len(masses.beyond) - 1)
    enough = min(STEP * math.ceil(max(int((masses.beyond > tolerance).sum()), 1) / STEP), most)
    top = min(PILOT, enough)
    while top < enough:
        left_out = _sum(params, region, masses, top, -1)[1]
        wanted = min(top + STEP * math.ceil(np.count_nonzero(left_out > tolerance) / STEP), enough)
        if top >= 2 * PILOT and left_out[min(enough - top, len(left_out) - 1)] > 1e3 * MOST_LEFT_OUT:
            raise AccuracyError("the zonal series needs too many terms")
        if wanted <= 1.3 * top:
            return wanted
        top = min(wanted, STEP * math.ceil(1.4 * top / STEP))
    return top


def _unsettled(
    params: RootParameters, region: Region, masses: PartitionWeights, top: int, resolution: int, total: float
) -> float:
    """The error of a rough integrand, whose sums creep towards the truth, so that two may agree long before it.

    The factors are measured: up to 100 times the last step, 7 times the reach of two, and 0.015 times that of three.
    """
    if resolution < 1 or (region.smooth and params.n >= SMOOTH_N):
        return 0.0
    reaches = [
        abs(total - _sum(params, region, masses, top, coarser)[0]) for coarser in range(resolution - 1, -2, -1)[:3]
    ]
    return min(300 * reaches[0], max(factor * reach for factor, reach in zip((12, 12, 0.1), reaches, strict=False)))


def probability(params: RootParameters, region: Region, masses: PartitionWeights, resolution: int) -> Computed:
    top = _degree(params, region, masses, 3e-12 * 0.1 ** max(resolution - 1, 0))
    total, left_out = _sum(params, region, masses, top, resolution)
    if left_out[0] > MOST_LEFT_OUT or (resolution > 1 and left_out[0] > 1e-10):
        raise AccuracyError("the zonal series needs too many terms")
    noise = masses.noise(top) + 20 * EPS * params.s * (params.half_h + top) * math.log(2 + params.half_total) / 4
    unsettled = _unsettled(params, region, masses, top, resolution, total)
    return from_sum(0.0, total, float(left_out[0]) + total * noise + unsettled)
