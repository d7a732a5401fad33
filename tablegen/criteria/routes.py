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
from tablegen.nonnull.two_root_power import PlaneSplit, TwoRootModel
from tablegen.null.extremes import LargestRoot
from tablegen.null.law import Law, Shifted
from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import Array, Computed, complement

WHAT_IS_EXACT = (
    "power is exact for s ≤ 2; for s ≤ 5, but not with modified-lr or with both omega and lambda; "
    "for Wilks' Λ with up to four roots of omega or rho; for Roy's root with one non-null root; "
    "and when all roots of lambda are equal"
)


@lru_cache(maxsize=64)
def _split(family: Family, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
    return family.split(params, low, high, resolution)


def _one_root(family: Family, params: RootParameters, law: Law, low: float, high: float, resolution: int) -> Computed:
    first, *others = family.accepted_root(params, low, high)
    if others:
        return complement(outside(law, first[1], others[0][0], resolution))
    return outside(law, *first, resolution)


def exact_rejection(family: Family, params: RootParameters, alternative: Alternative) -> Rejection | None:
    """The logarithm of the chance of rejection."""
    ratio = alternative.common_ratio(params.s)
    shift = math.log(ratio or 1.0)
    rank = len(alternative.omega or alternative.rho2)
    if params.known_covariance and params.s == 2 and alternative and (limit := family.own_law(params, alternative)):
        return partial(outside, limit)
    if params.s == 1:
        law = NoncentralBeta(params, alternative) if rank else LargestRoot(params)
        return partial(_one_root, family, params, Shifted(law, shift))
    if params.s == 2:
        model = TwoRootModel(params, alternative)
        if alternative:
            return lambda low, high, resolution: model.rejection(_split(family, params, low, high, resolution))
    if ratio and not rank:
        return family.scaled_rejection(params, shift)
    own = family.own_law(params, alternative)
    if own:
        return partial(outside, own)
    return few_root_rejection(family, params, alternative) if params.s <= MAX_ROOTS else None


def truncated_series(
    family: Family, params: RootParameters, alternative: Alternative, degree: int
) -> tuple[Rejection, Computed]:
    """One minus the acceptance mass of the terms up to `degree` (not its logarithm), and their total mass."""
    if params.s == 2:
        series = TwoRootSeries(params, alternative, degree)
        return lambda low, high, resolution: series.power(_split(family, params, low, high, resolution)), series.mass
    if alternative.count <= 1:
        if params.s == 1:

            def below(score: float, count: int, resolution: int) -> tuple[Array, Array]:
                values = beta_tails(params, score, False, count)
                return values, 1e-14 * values

            one = OneRootSeries(params, alternative, degree, below)
            return lambda low, high, resolution: one.power(
                *family.accepted_root(params, low, high)[0], resolution
            ), one.mass
        if terms := family.one_root_terms(params, alternative):
            one = OneRootSeries(params, alternative, degree, terms)
            return one.power, one.mass
    raise InputError(
        "the series is summed for s = 2, and with one non-null root for s = 1, Roy's root, or Wilks' Λ with omega"
    )


def extrapolated_series(family: Family, params: RootParameters, alternative: Alternative) -> Rejection:
    """Chu and Pillai's power (not its logarithm). Each limit has a series of its own, if it bounds one score."""
    if params.s != 2:
        raise InputError("approximation chu-pillai is for two roots (s = 2); use method: auto")
    series = TwoRootSeries(params, alternative, DEGREE)

    def beyond(limit: float, resolution: int) -> Computed:
        """The mass below a limit of the statistic, which falls as the score rises if it is Wilks' Λ."""
        whole = series.terms()
        below = whole if limit == math.inf else (0 * whole[0], 0 * whole[1])
        if math.isfinite(limit):
            below = series.terms(_split(family, params, -math.inf, limit, resolution))
        return extrapolated(whole[0] - below[0], whole[1] + below[1]) if family.falls else extrapolated(*below)

    def power(low: float, high: float, resolution: int) -> Computed:
        if not family.one_score:
            split = _split(family, params, low, high, resolution)
            value, error = extrapolated(*series.terms(split))
            return Computed(value if split.main_rejects else 1 - value, error)
        first, second = beyond(low, resolution), beyond(high, resolution)
        return Computed(1 - abs(second.value - first.value), first.error + second.error)

    return power
