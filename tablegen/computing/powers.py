"""This module computes the quantity power, by an exact method, an approximation or a simulation."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from tablegen.computing.answer import Answer
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.rules import LimitsByResolution
from tablegen.distributions.engines.declared import APPROXIMATION, TRUNCATED_SERIES, WHAT_IS_EXACT
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, Estimates
from tablegen.numerics.wide import WIDE
from tablegen.spec.cells import Power, Threshold
from tablegen.spec.plans.effects import Means
from tablegen.spec.plans.plan import Plan

THRESHOLD_RESOLUTION = 2
"""The significance level of a given critical value is computed at this resolution, which leaves only rounding error."""


def _limits(cell: Power, procedure: Procedure) -> LimitsByResolution:
    """Return the critical values of the cell's test: those that the user gave, or those for its level α."""
    if isinstance(cell.level, Threshold):
        return procedure.thresholds(cell.test.rule, cell.level.limits)
    return procedure.limits(cell.test.rule, cell.level)


def power_answer(cell: Power, procedure: Procedure, simulation: Simulation) -> Answer:
    """Return the power by the cell's method. The method `auto` tries the exact engines in turn, and then simulates."""
    method, alternative, limits = cell.method.name, cell.alternative, _limits(cell, procedure)
    note, label = "", "exact"
    if cell.method.approximation:
        source = cell.test.criterion.approximations[cell.method.approximation].note
        if cell.method.of_power:
            estimates = procedure.power_by_formula(limits, procedure.approximate_power(alternative))
            return Answer(estimates, "approximation", source, engine=APPROXIMATION.name)
        rate = "power" if alternative else "size"
        note, label = f"true {rate} at an approximate critical value ({source})", "approximation"

    def simulated(reason: object = "") -> Answer:
        notes = note, f"not exact because {reason}" if reason else ""
        estimates = procedure.simulated_power(limits, alternative, simulation)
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
            raise InputError(f"there is no exact method here: {WHAT_IS_EXACT}; method: auto simulates the rest")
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


def true_size(cell: Power, plan: Plan, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    """Return the true type I error rate, as the item "size", for a planned test based on tr H / tr E.

    Such a test may miss its nominal level, or appear in a table beside one that does. Other plans get no item.
    """
    if not plan.by_traces:
        return {}
    null = replace(cell, alternative=replace(cell.alternative, shifts=()))
    answer = power_answer(null, procedures.of(null), simulation)
    return {
        "size": replace(answer, on_request=not (isinstance(plan.effect, Means) or cell.test.criterion.is_corrected))
    }


def power(cell: Power, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    """Return the power of one cell, and any results that are reported with it, by the name of each item."""
    procedure = procedures.of(cell)
    if cell.method.name == "series":
        formula, mass = procedure.series(cell.alternative, cell.method.degree)
        label = Answer((), "series", f"zonal series cut at degree {cell.method.degree}", engine=TRUNCATED_SERIES.name)
        return {
            "power": replace(label, estimates=procedure.power_by_formula(_limits(cell, procedure), formula)),
            "mass": replace(label, estimates=[Estimate.around(*mass)]),
        }
    answers = _compared_with_f_test(cell, procedure, power_answer(cell, procedure, simulation))
    return answers | (true_size(cell, cell.plan, procedures, simulation) if cell.plan else {})
