"""This module reads the keys of a planned study into a Plan, and gives the plan's design at a given sample size."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import DempsterDesign, Design
from tablegen.distributions.criteria.of_one_matrix import MatrixCriterion
from tablegen.distributions.nonnull.alternative import Alternative, Imbalance
from tablegen.errors import InputError
from tablegen.messages import counted
from tablegen.spec import keys as k
from tablegen.spec.declaration import KeyProblem, Parameter, Values
from tablegen.spec.design_readers import ROOT_MODELS, design_by_degrees
from tablegen.spec.plans.covariance import Covariance
from tablegen.spec.plans.effects import CohensF, Means, UnivariateEffect
from tablegen.spec.plans.plan import Plan
from tablegen.spec.plans.plan_effects import DEPARTURE_KEYS, EFFECT_SIZE_KEYS, read_effect
from tablegen.spec.plans.plan_layout import is_by_traces, read_planned_test
from tablegen.spec.plans.wording import design_words, hypothesis_words

_GROUP_KEYS: tuple[Parameter, ...] = (
    *(k.GROUPS, k.BETWEEN, k.WITHIN, k.PAIRS, k.PER_GROUP, k.ALLOCATION, k.TERM, k.PLANNED_CONTRAST),
    *(k.EFFECT, k.COHEN_F, k.MEANS, k.NULL_MEANS, k.COVARIANCE, k.SD, k.AR1),
    *(*DEPARTURE_KEYS, k.COVARIATES),
)
PLAN_KEYS: tuple[Parameter, ...] = (*_GROUP_KEYS, k.SIZES, k.TOTAL, k.F2, k.ETA2, k.ROOTS, k.DROPOUT)
UNIVARIATE_EFFECT = (
    "For a univariate F the effect size is that test's own, under sphericity: its noncentrality is N η²/(1 − η²) "
    "times the number of contrasts within subjects."
)


def why_idle(key: Parameter, place: Values) -> str:
    """Return the reason why `key` has no effect on the planned study in `place`, or "" if it does have one.

    A cell can hold such a key because the key is meant for other cells of the same table.
    """
    if (criterion := CRITERIA.get(place.get(k.CRITERION) or "")) and isinstance(criterion, MatrixCriterion):
        is_null_matrix = key is k.COVARIANCE and criterion.compares_with_matrix
        is_idle = key in (k.CORRELATION, k.COVARIANCE) and place[k.QUANTITY] != "power" and not is_null_matrix
        return "it states the alternative, and so goes with quantity: power" if is_idle else ""
    if key is k.CORRELATION and not place.among(k.SD, k.DF):
        if matrices := place.among(k.COVARIANCE, k.GROUP_COVARIANCES):
            return f"{matrices[0]} gives the correlations already"
        if place.among(*DEPARTURE_KEYS) and not place.among(*EFFECT_SIZE_KEYS):
            return ""
        is_sought = place[k.QUANTITY] == "detectable-effect" and not place.among(k.MEANS, k.EFFECT)
        if k.WITHIN not in place or not (k.COHEN_F in place or is_sought or is_by_traces(place)) or k.MEANS in place:
            return "it goes with sd and means, with cohen_f and within, or with criterion bivariate-t and df"
    if key in (k.DF_H, k.RHO, k.RHO2) and place[k.QUANTITY] in k.POWER.quantities.split() and place.among(*_GROUP_KEYS):
        return "it is for canonical correlation, which has no groups"
    return ""


def _read_correlation_plan(place: Values) -> Plan:
    """Read the plan for a study of canonical correlation, which has one sample and two sets of variables."""
    place.need(k.P, k.DF_H, why="canonical correlation needs p and df_h, the sizes of the two sets")
    place.exclude((k.DF_H,), (k.SIZES,), "canonical correlation has one sample; give total")
    if place[k.DF_H] % 1:
        raise InputError("df_h is the size of a set of variables here, so it must be whole")
    p, q = int(place[k.P]), int(place[k.DF_H])
    words = f"a study of the correlation of {counted(p, 'variable')} with {q} {'others' if q > 1 else 'other'}"
    effect = read_effect(place, min(p, q), None)
    return Plan(p, q, q + 1, (1,), effect, place[k.DROPOUT], words, "independence")


def read_plan(place: Values) -> Plan:
    """Read a planned study from the parameters of one cell, without fixing its sample size."""
    place = place.only(frozenset(key for key in place if not why_idle(key, place)))
    dimensions = (k.OMEGA, k.LAMBDA, k.S, k.M, k.N, k.DF_E)
    place.exclude((*DEPARTURE_KEYS, k.COVARIATES), (*dimensions, k.DF_H), "describe the study by sizes, and p or means")
    place.exclude(PLAN_KEYS, dimensions, "the plan fixes the dimensions and the alternative")
    place.exclude(_GROUP_KEYS, (*ROOT_MODELS, k.DF_H), "the groups fix the dimensions and the alternative")
    if place.among(k.DF_H, k.RHO, k.RHO2):
        return _read_correlation_plan(place)
    layout, groups, term, contrast = test = read_planned_test(place)
    allocation, (p, df_h) = tuple(map(int, place.get(k.ALLOCATION) or [1] * groups)), layout.degrees(term, contrast)
    by_traces, by_cells = is_by_traces(place), CRITERIA[place[k.CRITERION]].needs_rows
    is_simulated = by_cells or place[k.ERRORS] != "normal" or not Covariance.of(place).is_common
    is_stated_by_group = k.GROUP_COVARIANCES in place or {*(place.get(k.COVARIANCE_RATIO) or [1])} != {1}
    needs_means = is_simulated or (is_stated_by_group and not place.among(*EFFECT_SIZE_KEYS))
    if (count := len(place.get(k.COVARIANCE_RATIO) or allocation)) != groups:
        raise InputError(
            f"covariance_ratio has {counted(count, 'number')} for {counted(groups, 'group')}; give one for each"
        )
    if (covariates := int(place[k.COVARIATES])) and by_cells:
        raise InputError(f"covariates do not go with {place[k.CRITERION]}, which needs a mean for each cell")
    effect = read_effect(place, min(p, df_h), test, by_traces, needs_means)
    words = design_words(layout), hypothesis_words(layout, term, contrast)
    is_within = layout.between_part(term) != term
    plan = Plan(p, df_h, groups + covariates, allocation, effect, place[k.DROPOUT], *words, is_within, by_traces)
    # A search for welch-james starts where every group's covariance matrix is regular.
    fewest = 1 if not by_cells else p + 1 if place[k.QUANTITY] == "sample-size" else 2
    errors = place[k.ERRORS] if is_simulated else ""
    return replace(plan, covariates=covariates, simulated_errors=errors, fewest_in_a_group=fewest)


def read_sized_plan(place: Values) -> Plan:
    """Read a planned study whose sample size is given, and return a Plan whose `allocation` holds the group sizes."""
    plan = read_plan(place)
    place.exclude((k.PER_GROUP,), (k.SIZES, k.TOTAL, k.ALLOCATION), "give the sizes one way")
    place.exclude((k.SIZES,), (k.TOTAL, k.ALLOCATION), "give the sizes one way")
    if k.SIZES in place:
        plan = replace(plan, allocation=tuple(map(int, place[k.SIZES])))
    elif k.PER_GROUP in place:
        plan = replace(plan, allocation=plan.enrolled(int(place[k.PER_GROUP])))
    elif k.TOTAL not in place:
        raise KeyProblem(k.PER_GROUP, f"missing; quantity {place[k.QUANTITY]} needs per_group, sizes or total")
    elif (total := int(place[k.TOTAL])) % (step := sum(plan.allocation)):
        raise InputError(f"total must be a multiple of {step}, to be shared among the groups; or give sizes")
    else:
        plan = replace(plan, allocation=plan.enrolled(total // step))
    if not plan.is_testable(1):
        needed = f"{'' if plan.by_traces else 'df_e ≥ p, that is '}{plan.fewest_subjects} subjects analysed"
        if min(plan.analysed(1)) < plan.fewest_in_a_group:
            needed = f"{counted(plan.fewest_in_a_group, 'subject')} analysed in each group"
        raise InputError(f"the groups are too small: the test needs {needed}")
    if sum(plan.allocation) > k.MAX_DF * plan.parameters:
        raise InputError(f"the groups are over the limit of {k.MAX_DF:,} subjects")
    return plan


def planned(plan: Plan, multiple: int, criterion: Criterion, factor: float = 1.0) -> tuple[Design, Alternative]:
    """Return the design and the alternative of a plan whose group sizes are `multiple` times its allocation.

    Every noncentrality root is multiplied by `factor`.
    """
    sizes, effect = plan.analysed(multiple), plan.effect
    df_e = sum(sizes) - plan.parameters
    design: Design = DempsterDesign(plan.p, plan.df_h, df_e, ())
    if not (plan.by_traces or criterion.needs_rows):
        design = design_by_degrees(Decimal(plan.p), Decimal(plan.df_h), Decimal(df_e), criterion.two_samples)
    alternative = effect.for_traces(sizes, plan.p, factor) if plan.by_traces else effect.alternative(sizes, factor)
    if plan.simulated_errors:
        assert isinstance(effect, Means)
        return design, replace(alternative, study=effect.study(sizes, plan.simulated_errors, plan.covariates, factor))
    if plan.covariates and alternative:
        return design, replace(alternative, imbalance=Imbalance(df_e + plan.df_h, plan.covariates))
    return design, alternative


def _is_null(plan: Plan) -> bool:
    return not plan.effect.roots(plan.allocation)


def shares_f_squared(place: Values, plan: Plan) -> bool:
    """Return whether the effect is one f² or η² that must be shared among several noncentrality roots."""
    is_stated = any(key in place and not why_idle(key, place) for key in (k.MEANS, k.EFFECT, k.RHO, k.RHO2))
    return (
        plan.s > 1 and not is_stated and not _is_null(plan) and not isinstance(plan.effect, CohensF | UnivariateEffect)
    )


def is_multivariate_within(place: Values, plan: Plan) -> bool:
    """Return whether a within-subjects effect is an f² or η² whose value would differ for the univariate F test.

    The effect size may be either given or sought.
    """
    return (
        plan.is_within
        and plan.p > plan.s
        and not (place.among(k.MEANS, k.EFFECT) or _is_null(plan))
        and not isinstance(plan.effect, CohensF | UnivariateEffect)
    )


def _has_default_scale(place: Values, plan: Plan) -> bool:
    return isinstance(plan.effect, Means) and not place.among(k.COVARIANCE, k.SD, k.GROUP_COVARIANCES)


def _default_covariance(plans: Sequence[tuple[Values, Plan]]) -> str:
    """Return one sentence on the covariance matrices of all those plans that do not state theirs."""
    places = [place for place, plan in plans if _has_default_scale(place, plan)]
    are_correlated = {bool(place.among(k.CORRELATION, k.AR1)) for place in places}
    matrix = "the correlation matrix" if True in are_correlated else "the identity"
    matrix += ", which by default is the identity" if len(are_correlated) > 1 else ""
    multiple = "its covariance ratio times " if any(k.COVARIANCE_RATIO in place for place in places) else ""
    is_stated_too = any(place.among(k.COVARIANCE, k.SD, k.GROUP_COVARIANCES) for place, _ in plans)
    start = "Unless a case gives the variances, each" if is_stated_too else "Each"
    return f"{start} group's covariance matrix is {multiple}{matrix}."


def assumptions(plans: Sequence[tuple[Values, Plan]]) -> str:
    """Return the sentences that state what these planned studies assume, for the notes under their table."""
    found: list[str] = []
    default_covariance = _default_covariance(plans)
    for place, plan in plans:
        if place.among(k.BETWEEN, k.WITHIN):
            found.append(f"The study has {plan.design_words}; tests are of type III.")
        if shares_f_squared(place, plan):
            shape = "their pattern is as stated" if k.ROOTS in place else "they are equal, as in G*Power"
            found.append(f"The effect size f² = V/(s − V) does not fix the s roots; here {shape}.")
        if is_multivariate_within(place, plan):
            found.append("The effect size is that of the multivariate test, not of the univariate F.")
        if isinstance(plan.effect, UnivariateEffect):
            found.append(UNIVARIATE_EFFECT)
        if isinstance(plan.effect, CohensF) and k.WITHIN in place:
            found.append("Cohen's f is as in G*Power: the occasions have one variance and one correlation.")
        if isinstance(plan.effect, CohensF) and plan.s > 1 and not plan.by_traces and k.ROOTS not in place:
            found.append("It does not fix the s roots; here they are equal.")
        if k.AR1 in place:
            found.append("The correlation falls as a power of the distance between the columns of the means.")
        if plan.covariates:
            found.append("The covariates are normal, and the effect and the covariances are those after adjustment.")
        if plan.covariates and (plan.is_within or len(plan.allocation) == 1):
            found.append("The responses' means are those at the covariates' population means.")
        if place[k.ERRORS] != "normal":
            found.append("The errors are standardized, and multiplied by the symmetric root of the covariance matrix.")
        if _has_default_scale(place, plan):
            found.append(default_covariance)
        if plan.dropout:
            found.append("Sizes are those enrolled; power is for the number expected to stay in each group.")
    return " ".join(dict.fromkeys(found))
