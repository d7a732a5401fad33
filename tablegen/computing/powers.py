"""This module computes the quantity power, by an exact method, an approximation or a simulation."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from tablegen.computing.answer import Answer
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.criteria.averaged_f import ROTATION_HALF_WIDTH_FACTOR, RotationF
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.designs import RootDesign
from tablegen.distributions.criteria.of_roots import RootCriterion
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.rules import LimitsByResolution
from tablegen.distributions.engines.declared import APPROXIMATION, TRUNCATED_SERIES, WHAT_IS_EXACT
from tablegen.distributions.nonnull import noncentral_f
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, Estimates
from tablegen.numerics.wide import WIDE
from tablegen.spec.cells import Power, Threshold
from tablegen.spec.plans.effects import Means
from tablegen.spec.plans.plan import Plan

THRESHOLD_RESOLUTION = 2
"""The true size of a critical value that the user gave is computed at this step of numerical refinement.

Step 0 is the coarsest, and this one leaves only rounding error.
"""
_LOOSER = f"the rotation test is slow to simulate, so it stops at up to {ROTATION_HALF_WIDTH_FACTOR} times half_width"
_WHAT_IS_EXACT_IN_PLANS = (
    "power is exact only for normal errors with one covariance matrix, and with covariates only for one non-null root; "
    "that of welch-james, box-m, mauchly, independence and compound-symmetry is simulated"
)


def limits_of(cell: Power, procedure: Procedure) -> LimitsByResolution:
    """Return the critical values of the cell's test: those that the user gave, or those for its level α."""
    if isinstance(cell.level, Threshold):
        return procedure.thresholds(cell.test.rule, cell.level.limits)
    return procedure.limits(cell.test.rule, cell.level)


def _noncentral_f_power(cell: Power, name: str) -> Estimates:
    """Return estimates of the exact power of the F test that the named approximation puts in the criterion's place."""
    design, criterion, alternative = cell.design, cell.test.criterion, cell.alternative
    assert isinstance(design, RootDesign) and isinstance(criterion, RootCriterion) and criterion.family.form_of_f
    if alternative.rho2 or alternative.ratios or isinstance(cell.level, Threshold):
        raise InputError(f"{name} approximates the power of a test of means at a level alpha; use method: auto")
    subjects, form = cell.subjects or 2 * design.params.half_total + 1, criterion.family.form_of_f
    df1, df2, omega = noncentral_f.noncentral_f(
        name, form, design.params, alternative.omega, subjects, float(design.df_e)
    )
    if df2 < 1:
        raise InputError("this F approximation has under one degree of freedom here; use method: exact")
    f_test = CRITERIA["roy-lambda"].procedure(RootDesign(RootParameters.of_design(1, df1, df2), Decimal(df2)))
    return f_test.power(f_test.limits("upper", cell.level), f_test.routes(Alternative((omega,) if omega else ())))


def _by_formula(cell: Power, procedure: Procedure, name: str) -> Estimates:
    if name in noncentral_f.NOTES and not cell.alternative.study:
        return (estimate._replace(engine="") for estimate in _noncentral_f_power(cell, name))
    _refuse_outside_the_model(cell, name)
    return procedure.power_by_formula(limits_of(cell, procedure), procedure.approximate_power(cell.alternative))


def _refuse_outside_the_model(cell: Power, name: str) -> None:
    if cell.alternative.study or cell.alternative.imbalance:
        what = "errors and covariance matrices" if cell.alternative.study else "covariates"
        raise InputError(f"{name} has no formula for these {what}; use method: auto")


def power_answer(cell: Power, procedure: Procedure, simulation: Simulation, found: Estimate | None = None) -> Answer:
    """Return the power by the cell's method. The method `auto` tries the exact engines in turn, and then simulates.

    `found` is the simulated power, if it has been found together with those of other cells.
    """
    method, alternative, limits = cell.method.name, cell.alternative, limits_of(cell, procedure)
    note, label, is_rotation = "", "exact", isinstance(cell.test.criterion, RotationF)
    if cell.method.approximation:
        source = cell.test.criterion.approximations[cell.method.approximation].note
        if cell.method.of_power:
            estimates = _by_formula(cell, procedure, cell.method.approximation)
            return Answer(estimates, "approximation", source, engine=APPROXIMATION.name)
        rate = "power" if alternative else "size"
        note, label = f"true {rate} at an approximate critical value ({source})", "approximation"

    def simulated(reason: object = "") -> Answer:
        notes = note, f"not exact because {reason}" if reason else "", _LOOSER if is_rotation else ""
        estimates = [found] if found else procedure.simulated_power(limits, alternative, simulation)
        return Answer(estimates, "simulation", "; ".join(filter(None, notes)), engine=procedure.simulator(alternative))

    if method == "simulation":
        return simulated()
    estimates = procedure.power(limits, procedure.routes(alternative))
    try:
        # The first estimate is computed now, so that a failure shows while a simulation can still be chosen.
        first = next(estimates, None)
    except AccuracyError as error:
        if method == "exact":
            raise
        return simulated(error)
    if first is None:
        if method == "exact":
            cases = _WHAT_IS_EXACT_IN_PLANS if alternative.study or alternative.imbalance else WHAT_IS_EXACT
            raise InputError(f"there is no exact method here: {cases}; method: auto simulates the rest")
        return simulated()
    answer = Answer(itertools.chain([first], estimates), label, note, engine=first.engine)
    if method != "exact" and cell.design.roots > 2 and alternative:
        answer.fallback = partial(simulated, "the integral did not settle to these digits")
    return answer


def _quotients(numerators: Estimates, denominators: Estimates) -> Iterator[Estimate]:
    """Yield ever finer estimates of a ratio of two powers, from ever finer estimates of each."""
    bottom = next(denominators)
    for top in numerators:
        ends = ((top.value, bottom.value), (top.low, bottom.high), (top.high, bottom.low))
        if not bottom.low:
            raise AccuracyError("the power of the F test is too small to divide by")
        value, low, high = (WIDE.divide(*pair) for pair in ends)
        yield Estimate(value, low, high, top.draws)
        bottom = next(denominators, bottom)


def _compared_with_f_test(cell: Power, procedure: Procedure, power: Answer) -> dict[str, Answer]:
    """Return the power and, if the test is meant to beat the ordinary F test, that test's power and their ratio.

    Both tests are taken at the same significance level.
    """
    rival, alpha = procedure.rival(cell.alternative), cell.level
    if rival is None:
        return {"power": power}
    if isinstance(alpha, Threshold):
        alpha = alpha.alpha or math.exp(
            procedure.distribution.tail(procedure.scale.score(alpha.limits[0]), True, THRESHOLD_RESOLUTION).value
        )
    if not 0 < alpha < 1:
        return {"power": power}
    ordinary, alternative = rival
    own, top = itertools.tee(power.estimates)
    other, bottom = itertools.tee(ordinary.power(ordinary.limits("upper", alpha), ordinary.routes(alternative)))
    return {
        "power": replace(power, estimates=own),
        "f-power": Answer(other, engine=ordinary.engine),
        "ratio": Answer(_quotients(top, bottom), power.computed_by, engine=power.engine),
    }


def true_size(
    cell: Power, plan: Plan, procedures: Procedures, simulation: Simulation, is_wanted: bool = False
) -> dict[str, Answer]:
    """Return the true type I error rate of a planned test under the name "size", or nothing if it is not needed.

    It is listed unasked for a test based on tr H / tr E that may miss its level, and beside the result of a search
    outside the normal model, where a high power may come from a high true size.
    """
    if cell.method.of_power:
        return {}
    null = replace(cell, alternative=cell.alternative.without_effect)
    if plan.simulated_errors:
        is_listed = cell.plan is None  # only the cell of a search has no plan of its own
    else:
        is_listed = plan.by_traces and (isinstance(plan.effect, Means) or cell.test.criterion.is_corrected)
    if not (is_listed or is_wanted or plan.by_traces):
        return {}
    return {"size": replace(power_answer(null, procedures.of(null), simulation), on_request=not is_listed)}


def power(
    cell: Power, procedures: Procedures, simulation: Simulation, items: Sequence[str], found: Estimate | None
) -> dict[str, Answer]:
    """Return the power at one combination of parameters, and any results reported with it, each by its name."""
    procedure = procedures.of(cell)
    if cell.method.name == "series":
        _refuse_outside_the_model(cell, "method: series")
        formula, mass = procedure.series(cell.alternative, cell.method.degree)
        label = Answer((), "series", f"zonal series cut at degree {cell.method.degree}", engine=TRUNCATED_SERIES.name)
        return {
            "power": replace(label, estimates=procedure.power_by_formula(limits_of(cell, procedure), formula)),
            "mass": replace(label, estimates=[Estimate.around(*mass)]),
        }
    answers = _compared_with_f_test(cell, procedure, power_answer(cell, procedure, simulation, found))
    return answers | (true_size(cell, cell.plan, procedures, simulation, "size" in items) if cell.plan else {})
