"""Which exact method, if any, gives the chance of rejection under an alternative."""

import math
from functools import lru_cache, partial

from tablegen.criteria.families import Family
from tablegen.criteria.few_roots import few_root_rejection
from tablegen.criteria.rules import Rejection, outside
from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.extrapolation import DEGREE, extrapolated
from tablegen.nonnull.few_root_power import MAX_ROOTS
from tablegen.nonnull.mixtures import NoncentralBeta, beta_tails
from tablegen.nonnull.series import OneRootSeries, TwoRootSeries
from tablegen.nonnull.two_root_power import Partition, TwoRootModel
from tablegen.null.extremes import LargestRoot
from tablegen.null.law import Law, Shifted
from tablegen.null.size import Size
from tablegen.numerics.logs import Array, Reading, complement

WHAT_IS_EXACT = (
    "power is exact for s ≤ 2; for s ≤ 5, but not with modified-lr or with both omega and lambda; "
    "for Wilks' Λ with up to four roots of omega or rho; for Roy's root with one non-null root; "
    "and when all roots of lambda are equal"
)


@lru_cache(maxsize=64)
def _partition(family: Family, size: Size, low: float, high: float, level: int) -> Partition:
    return family.partition(size, low, high, level)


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
    if size.known_covariance and size.s == 2 and alternative and (limit := family.own_law(size, alternative)):
        return partial(outside, limit)
    if size.s == 1:
        law = NoncentralBeta(size, alternative) if rank else LargestRoot(size)
        return partial(_one_root, family, size, Shifted(law, shift))
    if size.s == 2:
        model = TwoRootModel(size, alternative)
        if alternative:
            return lambda low, high, level: model.rejection(_partition(family, size, low, high, level))
    if ratio and not rank:
        return family.scaled_rejection(size, shift)
    own = family.own_law(size, alternative)
    if own:
        return partial(outside, own)
    return few_root_rejection(family, size, alternative) if size.s <= MAX_ROOTS else None


def truncated_series(family: Family, size: Size, alternative: Alternative, degree: int) -> tuple[Rejection, Reading]:
    """One minus the acceptance mass of the terms up to `degree` (not its logarithm), and their total mass."""
    if size.s == 2:
        series = TwoRootSeries(size, alternative, degree)
        return lambda low, high, level: series.power(_partition(family, size, low, high, level)), series.mass
    if alternative.count <= 1:
        if size.s == 1:

            def below(score: float, count: int, level: int) -> tuple[Array, Array]:
                values = beta_tails(size, score, False, count)
                return values, 1e-14 * values

            one = OneRootSeries(size, alternative, degree, below)
            return lambda low, high, level: one.power(*family.accepted_root(size, low, high)[0], level), one.mass
        if terms := family.one_root_terms(size, alternative):
            one = OneRootSeries(size, alternative, degree, terms)
            return one.power, one.mass
    raise InputError(
        "the series is summed for s = 2, and with one non-null root for s = 1, Roy's root, or Wilks' Λ with omega"
    )


def extrapolated_series(family: Family, size: Size, alternative: Alternative) -> Rejection:
    """Chu and Pillai's power (not its logarithm). Each limit has a series of its own, if it bounds one score."""
    if size.s != 2:
        raise InputError("approximation chu-pillai is for two roots (s = 2); use method: auto")
    series = TwoRootSeries(size, alternative, DEGREE)

    def beyond(limit: float, level: int) -> Reading:
        """The mass below a limit of the statistic, which falls as the score rises if it is Wilks' Λ."""
        whole = series.terms()
        below = whole if limit == math.inf else (0 * whole[0], 0 * whole[1])
        if math.isfinite(limit):
            below = series.terms(_partition(family, size, -math.inf, limit, level))
        return extrapolated(whole[0] - below[0], whole[1] + below[1]) if family.falls else extrapolated(*below)

    def power(low: float, high: float, level: int) -> Reading:
        if not family.one_score:
            partition = _partition(family, size, low, high, level)
            value, error = extrapolated(*series.terms(partition))
            return Reading(value if partition.main_rejects else 1 - value, error)
        first, second = beyond(low, level), beyond(high, level)
        return Reading(1 - abs(second.value - first.value), first.error + second.error)

    return power
