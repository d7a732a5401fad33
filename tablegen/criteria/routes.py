"""Which exact method, if any, gives the chance of rejection under an alternative."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from tablegen.criteria import families
from tablegen.criteria.families import Family
from tablegen.criteria.rules import tail
from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.largest_root import NoncentralLargestRoot, term_probabilities
from tablegen.nonnull.mixtures import MixedWilks, NoncentralBeta, beta_tails
from tablegen.nonnull.series import OneRootSeries, TwoRootSeries
from tablegen.nonnull.spiked import SpikedLargestRoot
from tablegen.nonnull.two_roots import Partition, TwoRootModel
from tablegen.null.extremes import LargestRoot, confinement
from tablegen.null.law import Law, Shifted
from tablegen.null.size import Size
from tablegen.numerics.logs import Array, Reading, add, complement

Rejection = Callable[[float, float, int], Reading]
"""From the two limits and a level."""

WHAT_IS_EXACT = (
    "power is exact for s ≤ 2; for any s when all roots of lambda are equal; "
    "and with one non-null root for Roy's root, or for Wilks' Λ with omega"
)


@lru_cache(maxsize=16)
def _partition(family: Family, size: Size, low: float, high: float, level: int) -> Partition:
    return family.partition(size, low, high, level)


def outside(law: Law, low: float, high: float, level: int) -> Reading:
    return add(tail(law, low, False, level), tail(law, high, True, level))


def _one_root(family: Family, size: Size, law: Law, low: float, high: float, level: int) -> Reading:
    first, *others = family.accepted_root(size, low, high)
    if others:
        return complement(outside(law, first[1], others[0][0], level))
    return outside(law, *first, level)


def exact_rejection(family: Family, size: Size, alternative: Alternative) -> Rejection | None:
    """The logarithm of the chance of rejection."""
    ratio = alternative.common_ratio(size.s)
    shift = math.log(ratio or 1.0)
    rank = len(alternative.omega or alternative.rho2)
    if size.s == 1:
        law = NoncentralBeta(size, alternative) if rank else LargestRoot(size)
        return partial(_one_root, family, size, Shifted(law, shift))
    if size.s == 2:
        model = TwoRootModel(size, alternative)
        if alternative:
            return lambda low, high, level: model.rejection(_partition(family, size, low, high, level))
    if ratio and not rank:
        if family is families.EXTREMES:
            return lambda low, high, level: confinement(size, low - shift, high - shift, level).outside
        return partial(outside, family.scaled_law(size, shift) if shift else family.law(size))
    if family is families.LARGEST and rank == 1 and ratio:
        return partial(outside, Shifted(NoncentralLargestRoot(size, alternative), shift))
    if family is families.LARGEST and not rank and len(alternative.ratios) == 1:
        return partial(outside, SpikedLargestRoot(size, alternative.ratios[0]))
    if family is families.WILKS and len(alternative.omega) == 1 and not alternative.ratios:
        return partial(outside, MixedWilks.for_means(size, alternative.omega[0]))
    return None


def _wilks_terms(size: Size, score: float, count: int, level: int) -> tuple[Array, Array]:
    readings = [MixedWilks(size, np.append(np.full(k, -1e4), 0.0)).tail(score, False, level) for k in range(count)]
    values = np.exp([reading.value for reading in readings])
    return values, values * [reading.error for reading in readings]


def truncated_series(family: Family, size: Size, alternative: Alternative, degree: int) -> tuple[Rejection, Reading]:
    """One minus the acceptance mass of the terms up to `degree` (not its logarithm), and their total mass."""
    if size.s == 2:
        series = TwoRootSeries(size, alternative, degree)
        return lambda low, high, level: series.power(_partition(family, size, low, high, level)), series.mass
    if len(alternative.omega + alternative.rho2 + alternative.ratios) <= 1:
        if size.s == 1:

            def below(score: float, count: int, level: int) -> tuple[Array, Array]:
                values = beta_tails(size, score, False, count)
                return values, 1e-14 * values

            one = OneRootSeries(size, alternative, degree, below)
            return lambda low, high, level: one.power(*family.accepted_root(size, low, high)[0], level), one.mass
        if family is families.LARGEST or (family is families.WILKS and not (alternative.rho2 or alternative.ratios)):
            terms = term_probabilities if family is families.LARGEST else _wilks_terms
            one = OneRootSeries(size, alternative, degree, partial(terms, size))
            return one.power, one.mass
    raise InputError(
        "the series is summed for s = 2, and with one non-null root for s = 1, Roy's root, or Wilks' Λ with omega"
    )
