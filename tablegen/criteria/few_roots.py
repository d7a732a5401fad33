"""A test's acceptance region for three to five roots, and its chance of rejection under any one model."""

import math
from functools import lru_cache

import numpy as np

from tablegen.criteria.families import Family
from tablegen.criteria.rules import CERTAIN, NEVER, Rejection
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.few_root_power import probability
from tablegen.nonnull.partition_weights import PartitionWeights
from tablegen.nonnull.rays import Region
from tablegen.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import Array, Computed, add, complement


@lru_cache(maxsize=64)
def _below(family: Family, params: RootParameters, score: float, ratio: float, farthest: float) -> Region:
    def edges(directions: Array) -> tuple[None, Array]:
        assert family.as_sum
        return None, np.minimum(family.as_sum.edge(directions, score, ratio), farthest)

    kink = family.kink(params, score, ratio)
    return Region(edges, kink, cost=1.75 if kink else 1.0 if family.bounds_roots else 2.0, smooth=family.bounds_roots)


@lru_cache(maxsize=64)
def _between(low: float, high: float) -> Region:
    """Every log root."""
    least, most = float(special.expit(low)), float(special.expit(high))
    return Region(
        lambda y: (least / y[-1], np.full(y.shape[1], most)), lambda y: least / most / y[-1], least / most, 5.0, False
    )


def _farthest(params: RootParameters, masses: PartitionWeights) -> float:
    """A θ that no root passes, but for a chance of 1e-17. It is coarse, so that alternatives share it."""
    degree = 2 ** math.ceil(math.log2(max(int((masses.beyond > 1e-17).sum()), 32)))
    return float(special.betainccinv(params.s * params.half_h + degree, params.n + 1, 1e-17))


def few_root_rejection(family: Family, params: RootParameters, alternative: Alternative) -> Rejection | None:
    # The least ratio is taken into the region, which leaves a series of positive terms and of lower rank.
    ratio = alternative.all_ratios(params.s)[-1]
    ratios = tuple(each / ratio for each in alternative.all_ratios(params.s) if each != ratio)
    if not family.as_sum or (ratios and alternative.omega):
        return None
    masses = PartitionWeights.of(params, Alternative(alternative.omega, alternative.rho2, ratios))
    farthest = 1.0 if family.bounds_roots else _farthest(params, masses)

    def below(score: float, resolution: int) -> Computed:
        if math.isinf(score):
            return CERTAIN if score > 0 else NEVER
        return probability(params, _below(family, params, score, ratio, farthest), masses, resolution)

    def rejection(low: float, high: float, resolution: int) -> Computed:
        if family.one_score:
            return add(below(low, resolution), complement(below(high, resolution)))
        return complement(
            probability(params, _between(low - math.log(ratio), high - math.log(ratio)), masses, resolution)
        )

    return rejection
