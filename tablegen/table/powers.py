"""quantity: power."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from tablegen.criteria.procedure import Estimates, Procedure
from tablegen.criteria.routes import WHAT_IS_EXACT
from tablegen.criteria.rules import LimitsByResolution
from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.simulation import Simulation
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import WIDE
from tablegen.spec.cells import Power, Threshold
from tablegen.table.answer import Answer
from tablegen.table.procedure_store import Procedures


def _limits(cell: Power, procedure: Procedure) -> LimitsByResolution:
    if isinstance(cell.level, Threshold):
        return procedure.thresholds(cell.test.rule, cell.level.limits)
    return procedure.limits(cell.test.rule, cell.level)


def _started(estimates: Estimates) -> Estimates:
    """Compute the first estimate now, so that a method that cannot run says so while another can be chosen."""
    return itertools.chain([next(estimates)], estimates)


def power_answer(cell: Power, procedure: Procedure, simulation: Simulation) -> Answer:
    method, alternative, limits = cell.method.name, cell.alternative, _limits(cell, procedure)
    note, label = "", "exact"
    if cell.method.approximation:
        source = cell.test.criterion.approximations[cell.method.approximation].note
        if cell.method.of_power:
            return Answer(
                procedure.power(limits, procedure.approximate_power(alternative), False), "approximation", source
            )
        note, label = f"true power at an approximate critical value ({source})", "approximation"

    def simulated(reason: object = "") -> Answer:
        notes = note, f"not exact because {reason}" if reason else ""
        estimates = procedure.simulated_power(limits, alternative, simulation)
        return Answer(estimates, "simulation", "; ".join(filter(None, notes)))

    if method == "simulation":
        return simulated()
    try:
        if rejection := procedure.rejection(alternative):
            answer = Answer(_started(procedure.power(limits, rejection)), label, note)
            if method != "exact" and cell.design.roots > 2 and alternative:
                answer.fallback = partial(simulated, "the integral did not settle to these digits")
            return answer
    except AccuracyError as error:
        if method == "exact":
            raise
        return simulated(error)
    if method == "exact":
        raise InputError(f"there is no exact method here: {WHAT_IS_EXACT}; method: auto simulates the rest")
    return simulated()


def _quotients(numerators: Estimates, denominators: Estimates) -> Iterator[Estimate]:
    bottom = next(denominators)
    for top in numerators:
        ends = ((top.value, bottom.value), (top.low, bottom.high), (top.high, bottom.low))
        if not bottom.low:
            raise AccuracyError("the power of the F test is too small to divide by")
        value, low, high = (WIDE.divide(*pair) for pair in ends)
        yield Estimate(value, low, high, top.draws)
        bottom = next(denominators, bottom)


def _against_rival(cell: Power, procedure: Procedure, power: Answer) -> dict[str, Answer]:
    """Beside the ordinary F test of the same size, for a test that is meant to beat it."""
    rival, alpha = procedure.rival(cell.alternative), cell.level
    if rival is None:
        return {"power": power}
    if isinstance(alpha, Threshold):
        alpha = alpha.alpha or math.exp(procedure.law.tail(procedure.scale.score(alpha.limits[0]), True, 2).value)
    ordinary, rejection = rival[0], rival[0].rejection(rival[1])
    if not (0 < alpha < 1 and rejection):
        return {"power": power}
    own, top = itertools.tee(power.estimates)
    other, bottom = itertools.tee(ordinary.power(ordinary.limits("upper", alpha), rejection))
    ratio = Answer(_quotients(top, bottom), power.computed_by)
    return {"power": Answer(own, power.computed_by, power.note), "f-power": Answer(other), "ratio": ratio}


def power(cell: Power, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    procedure = procedures.of(cell)
    if cell.method.name == "series":
        rejection, mass = procedure.series(cell.alternative, cell.method.degree)
        note = f"zonal series cut at degree {cell.method.degree}"
        return {
            "power": Answer(procedure.power(_limits(cell, procedure), rejection, logarithm=False), "series", note),
            "mass": Answer([Estimate.around(*mass)], "series", note),
        }
    return _against_rival(cell, procedure, power_answer(cell, procedure, simulation))
