"""quantity: power."""

import itertools
import math
from collections.abc import Iterator

from tablegen.criteria.procedure import Estimates, Procedure
from tablegen.criteria.procedures import BivariateProcedure
from tablegen.criteria.routes import WHAT_IS_EXACT
from tablegen.criteria.rules import LimitsByLevel
from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.simulation import Simulation
from tablegen.numerics.estimate import WIDE, Estimate
from tablegen.spec.cells import Cell
from tablegen.spec.checks import rule_of
from tablegen.table.answer import Answer, approximation_note
from tablegen.table.design import Procedures, alternative_of, approximation_of, with_effect, with_groups


def _limits(cell: Cell, procedure: Procedure) -> LimitsByLevel:
    if "critical" in cell:
        return procedure.threshold(rule_of(cell), cell["critical"])
    return procedure.limits(rule_of(cell), float(cell["alpha"]))


def _started(estimates: Estimates) -> Estimates:
    """Compute the first estimate now, so that a method that cannot run says so while another can be chosen."""
    return itertools.chain([next(estimates)], estimates)


def power_answer(cell: Cell, procedure: Procedure, simulation: Simulation) -> Answer:
    method, alternative, limits = cell.get("method", "auto"), alternative_of(cell), _limits(cell, procedure)
    note, label = "", "exact"
    if method == "approximation":
        source = approximation_note(cell["criterion"], approximation_of(cell))
        note, label = f"true power at an approximate critical value ({source})", "approximation"
    if method != "simulation":
        try:
            if rejection := procedure.rejection(alternative):
                return Answer(_started(procedure.power(limits, rejection)), label, note)
        except AccuracyError as error:
            if method == "exact":
                raise
            note = "; ".join(filter(None, (note, f"not exact because {error}")))
        if method == "exact":
            raise InputError(f"there is no exact method here: {WHAT_IS_EXACT}; method: auto simulates the rest")
    return Answer(procedure.simulated_power(limits, alternative, simulation), "simulation", note)


def _quotients(numerators: Estimates, denominators: Estimates) -> Iterator[Estimate]:
    bottom = next(denominators)
    for top in numerators:
        ends = ((top.value, bottom.value), (top.low, bottom.high), (top.high, bottom.low))
        if not bottom.low:
            raise AccuracyError("the power of the F test is too small to divide by")
        value, low, high = (WIDE.divide(*pair) for pair in ends)
        yield Estimate(value, low, high, top.draws)
        bottom = next(denominators, bottom)


def _against_f(cell: Cell, procedure: Procedure, power: Answer) -> dict[str, Answer]:
    """The bivariate t test beside the ordinary F test of the same size."""
    ordinary = BivariateProcedure(None, float(cell["df"]))
    if "alpha" in cell:
        alpha = float(cell["alpha"])
    else:
        alpha = math.exp(procedure.law.tail(procedure.scale.score(cell["critical"]), True, 2).value)
        if not 0 < alpha < 1:
            return {"power": power}
    alternative = Alternative(mean=(alternative_of(cell).mean[0], 0.0))
    own, top = itertools.tee(power.estimates)
    other, bottom = itertools.tee(ordinary.power(ordinary.limits("upper", alpha), ordinary.rejection(alternative)))
    ratio = Answer(_quotients(top, bottom), power.computed_by)
    return {"power": Answer(own, power.computed_by, power.note), "f-power": Answer(other), "ratio": ratio}


def power(cell: Cell, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    if "per_group" in cell:
        cell = with_groups(with_effect(cell), cell["per_group"])
    procedure = procedures.of(cell)
    if cell.get("method") == "series":
        rejection, mass = procedure.series(alternative_of(cell), int(cell["degree"]))
        note = f"zonal series cut at degree {int(cell['degree'])}"
        return {
            "power": Answer(procedure.power(_limits(cell, procedure), rejection, logarithm=False), "series", note),
            "mass": Answer([Estimate.around(*mass)], "series", note),
        }
    answer = power_answer(cell, procedure, simulation)
    return _against_f(cell, procedure, answer) if cell["criterion"] == "bivariate-t" else {"power": answer}
