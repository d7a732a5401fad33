"""The `rays` engine computes exact power for three to five roots, by integrating their joint density along rays.

See docs/methods/zonal-series.md.
"""

import math

import numpy as np

from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.engines.families import Family
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.few_root_power import MAX_EXACT_POWER_ROOTS, probability
from tablegen.distributions.nonnull.partition_weights import PartitionWeights
from tablegen.distributions.nonnull.rays import Region
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import Rejection
from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import CERTAIN, NEVER, Array, Computed, add, complement

SMOOTH_N = 3
"""The n below which the roots' density is so rough at θ = 1 that quadrature converges only as a power of the nodes."""
NEGLECTED_PROBABILITY = 1e-17
"""The probability that is neglected by ending the integral over the largest root short of θ = 1."""
LEAST_ASSUMED_DEGREE = 32
"""The lowest degree of zonal series that is assumed in deciding where the integral over the largest root may end."""
KINKED_COST, UNBOUNDED_COST, INTERVAL_COST = 1.75, 2.0, 5.0
"""The relative times to integrate the roots' density over a kinked, an unbounded and a two-sided acceptance region.

The plainest region takes a time of 1.
"""


@cached(64)
def _region_below(family: Family, params: RootParameters, score: float, ratio: float, farthest: float) -> Region:
    """Return the values of the roots for which a test against large roots accepts, cut off at θ = `farthest`.

    The test accepts if its score, a monotone function of the statistic, is below `score` once each root λ is multiplied
    by `ratio`.
    """

    def edges(directions: Array) -> tuple[None, Array]:
        assert family.as_sum
        return None, np.minimum(family.as_sum.edge(directions, score, ratio), farthest)

    if not family.bounds_roots:
        return Region(edges, cost=UNBOUNDED_COST, smooth=False)
    kink = family.region_kink(params, score, ratio)
    return Region(edges) if kink is None else Region(edges, kink, cost=KINKED_COST)


@cached(64)
def _region_between(low: float, high: float) -> Region:
    """Return the region in which every log root lies between `low` and `high`."""
    least, most = float(special.expit(low)), float(special.expit(high))
    return Region(
        edges=lambda directions: (least / directions[-1], np.full(directions.shape[1], most)),
        kink=lambda directions: least / most / directions[-1],
        floor=least / most,
        cost=INTERVAL_COST,
        smooth=False,
    )


def _farthest_root(params: RootParameters, weights: PartitionWeights) -> float:
    """Return a θ that any root exceeds only with negligible probability, under the alternative with these `weights`.

    They are the weights of its zonal series, whose degree is rounded up to a power of two so that similar alternatives
    get the same value.
    """
    degree = 2 ** math.ceil(math.log2(max(int((weights.beyond > NEGLECTED_PROBABILITY).sum()), LEAST_ASSUMED_DEGREE)))
    return float(special.betainccinv(params.s * params.half_h + degree, params.n + 1, NEGLECTED_PROBABILITY))


def covers(problem: Problem) -> bool:
    """Return whether this problem's power can be found by integrating the joint density of three to five roots."""
    one_model = problem.proportional or not problem.alternative.omega
    return (
        3 <= problem.s <= MAX_EXACT_POWER_ROOTS
        and problem.family.as_sum is not None
        and one_model
        and not problem.scaled_null
    )


def converges_slowly(problem: Problem) -> bool:
    return problem.params.n < SMOOTH_N or not (problem.family.bounds_roots and problem.family.one_score)


def rejection(problem: Problem) -> Rejection:
    """Return a function that gives a test's log power from its two critical limits and a level of accuracy."""
    family, params, alternative = problem.family, problem.params, problem.alternative
    # The smallest ratio is absorbed into the region, which leaves a series of positive terms and of lower rank.
    ratio = alternative.all_ratios(params.s)[-1]
    ratios = tuple(each / ratio for each in alternative.all_ratios(params.s) if each != ratio)
    weights = PartitionWeights.of(params, Alternative(alternative.omega, alternative.rho2, ratios))
    farthest = 1.0 if family.bounds_roots else _farthest_root(params, weights)

    def below(score: float, resolution: int) -> Computed:
        if math.isinf(score):
            return CERTAIN if score > 0 else NEVER
        return probability(params, _region_below(family, params, score, ratio, farthest), weights, resolution)

    def outside(low: float, high: float, resolution: int) -> Computed:
        if family.one_score:
            return add(below(low, resolution), complement(below(high, resolution)))
        region = _region_between(low - math.log(ratio), high - math.log(ratio))
        return complement(probability(params, region, weights, resolution))

    return outside
