"""A test's acceptance region for three to five roots, and its chance of rejection under any one model."""

import math
from functools import lru_cache

import numpy as np

from tablegen.criteria.families import Family
from tablegen.criteria.rules import CERTAIN, NEVER, Rejection
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.few_root_power import probability
from tablegen.nonnull.partition_masses import PartitionMasses
from tablegen.nonnull.rays import Region
from tablegen.null.size import Size
from tablegen.numerics import special
from tablegen.numerics.logs import Array, Reading, add, complement


@lru_cache(maxsize=64)
def _below(family: Family, size: Size, score: float, ratio: float, farthest: float) -> Region:
    def edges(directions: Array) -> tuple[None, Array]:
        assert family.as_sum
        return None, np.minimum(family.as_sum.edge(directions, score, ratio), farthest)

    kink = family.kink(size, score, ratio)
    return Region(edges, kink, cost=1.75 if kink else 1.0 if family.bounds_roots else 2.0, smooth=family.bounds_roots)


@lru_cache(maxsize=64)
def _between(low: float, high: float) -> Region:
    """Every log root."""
    least, most = float(special.expit(low)), float(special.expit(high))
    return Region(
        lambda y: (least / y[-1], np.full(y.shape[1], most)), lambda y: least / most / y[-1], least / most, 5.0, False
    )


def _farthest(size: Size, masses: PartitionMasses) -> float:
    """A θ that no root passes, but for a chance of 1e-17. It is coarse, so that alternatives share it."""
    degree = 2 ** math.ceil(math.log2(max(int((masses.beyond > 1e-17).sum()), 32)))
    return float(special.betainccinv(size.s * size.half_h + degree, size.n + 1, 1e-17))


def few_root_rejection(family: Family, size: Size, alternative: Alternative) -> Rejection | None:
    # The least ratio is taken into the region, which leaves a series of positive terms and of lower rank.
    ratio = alternative.all_ratios(size.s)[-1]
    ratios = tuple(each / ratio for each in alternative.all_ratios(size.s) if each != ratio)
    if not family.as_sum or (ratios and alternative.omega):
        return None
    masses = PartitionMasses.of(size, Alternative(alternative.omega, alternative.rho2, ratios))
    farthest = 1.0 if family.bounds_roots else _farthest(size, masses)

    def below(score: float, level: int) -> Reading:
        if math.isinf(score):
            return CERTAIN if score > 0 else NEVER
        return probability(size, _below(family, size, score, ratio, farthest), masses, level)

    def rejection(low: float, high: float, level: int) -> Reading:
        if family.one_score:
            return add(below(low, level), complement(below(high, level)))
        return complement(probability(size, _between(low - math.log(ratio), high - math.log(ratio)), masses, level))

    return rejection
