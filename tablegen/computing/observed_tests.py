"""The statistic, critical value, p-value and decision of a test on observed data."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from tablegen.computing.answer import Answer, null_answer
from tablegen.computing.many_p_values import Prepared
from tablegen.computing.permuted_tests import permuted_test
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.transforms import Transformed
from tablegen.distributions.engines.declared import FORMULA
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.distributions.null.approximations import FDistribution
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.numerics.wide import WIDE
from tablegen.spec.cells import ObservedTest

DISAGREES = "the {} approximation and the exact test disagree at α"
WITHOUT_CRITICAL_VALUE = ("correlation", "statistic", "smallest", "largest", "p-value")
"""These results of a test need no critical value and no approximation, and so are quick to compute."""
_FINEST_LEVEL = Decimal("0.05")
"""A simulated p-value P is refined until its error is at most the requested half-width × P/max(α, this number)."""
_ROUNDING = Decimal("1e-13")
"""This bounds the relative rounding error of an F computed from a multivariate statistic.

It is the error of the exponential of a rounded logarithm of up to 200.
"""
_DEGREES_ROUNDING = 1e-14
"""The relative error of the degrees of freedom of an F, which take some tens of operations."""
_WHOLE = Decimal("1e-11")
"""Degrees of freedom are shown as a whole number if their relative distance from it is within this."""


def from_formula(estimate: Estimate, computed_by: str = "exact") -> Answer:
    """Return `estimate` as an Answer that is labelled as coming from a closed formula."""
    return Answer([estimate], computed_by, engine=FORMULA.name)


def p_values_of_data(procedure: Procedure, rule: str, statistics: list[Estimate]) -> Iterator[Estimate]:
    """Yield ever better estimates of a p-value, each widened to cover the rounding error of the statistic."""
    least, most = sorted(procedure.scale.ends())
    points = [[estimate.value for estimate in statistics]]
    if any(estimate.error for estimate in statistics):
        points += [[statistics[0].low, statistics[-1].high], [statistics[0].high, statistics[-1].low]]
    runs = [procedure.p_value(rule, *(min(max(x, least), most) for x in point[: len(statistics)])) for point in points]
    for found in zip(*runs, strict=False):
        yield Estimate(found[0].value, min(each.low for each in found), max(each.high for each in found))


def _decision(p_values: Iterator[Estimate], alpha: Decimal) -> str:
    p = first_good(p_values, lambda estimate: not estimate.low <= alpha <= estimate.high)
    if p.low <= alpha < p.high:
        raise AccuracyError("the p-value cannot be told from alpha")
    return "reject" if p.value <= alpha else "do not reject"


def _count_or_number(estimate: Estimate, computed_by: str) -> Answer:
    """Return the answer for degrees of freedom, which is written without decimals if they are whole."""
    whole = estimate.value.to_integral_value()
    answer = from_formula(estimate, computed_by)
    if abs(estimate.value - whole) < whole * _WHOLE:
        answer.text = f"{whole:f}"
    return answer


def _usual_f(procedure: Procedure, statistic: Estimate) -> dict[str, Estimate]:
    """Return the usual F, its degrees of freedom, and partial η², which is df₁F/(df₁F + df₂)."""
    distribution, (least, most) = procedure.distribution, sorted(procedure.scale.ends())
    if not isinstance(distribution, FDistribution):
        return {}
    (df1, df2), forward = distribution.degrees, distribution.forward

    def odds(value: Decimal) -> Decimal:
        score = procedure.scale.score(min(max(value, least), most))
        return WIDE.exp(Decimal(forward(score) if math.isfinite(score) else score))

    found = statistic.mapped(odds)
    if not found.high.is_finite():
        return {}
    found = Estimate(found.value, found.low * (1 - _ROUNDING), found.high * (1 + _ROUNDING))
    degrees = {
        "df1": Estimate.around(df1, _DEGREES_ROUNDING * df1),
        "df2": Estimate.around(df2, _DEGREES_ROUNDING * df2),
    }
    return {"f": found.mapped(lambda x: x * Decimal(df2 / df1)), **degrees, "eta2": found.mapped(lambda x: x / (1 + x))}


def _rough_p_values(
    cell: ObservedTest, procedures: Procedures, statistic: Estimate, decision: str, exact: Iterator[Estimate]
) -> dict[str, Answer]:
    answers, offered = {}, cell.test.criterion.approximations
    usual = "f" if "f" in offered else "chi-square"
    for name in [name for name in (usual, "mckeon") if name in offered]:
        try:
            procedure = procedures.of(cell, name)
        except InputError:
            continue  # too few degrees of freedom for this approximation
        if cell.has_one_root and name in ("f", "mckeon"):  # then either F is exact
            exact, shown, judged = itertools.tee(exact, 3)
        else:
            shown, judged = itertools.tee(p_values_of_data(procedure, cell.test.rule, [statistic]))
        answer = answers[f"{name}-p-value"] = Answer(
            shown, "approximation", offered[name].note, engine=procedure.engine
        )
        if name == "f":
            for item, each in _usual_f(procedure, statistic).items():
                found = _item(item, each, "exact" if item == "eta2" else "approximation")
                answers[item] = replace(found, on_request=not cell.of_data)
        with suppress(AccuracyError):
            if name == usual and decision not in ("", _decision(judged, cell.alpha)):
                answer.note, answer.flagged = f"{answer.note}; {DISAGREES.format('F' if name == 'f' else 'χ²')}", True
    return answers


def _item(item: str, estimate: Estimate, computed_by: str) -> Answer:
    return _count_or_number(estimate, computed_by) if item in ("df1", "df2") else from_formula(estimate, computed_by)


def _decided(label: Answer, p_values: Iterator[Estimate], alpha: Decimal) -> Answer:
    try:
        return replace(label, text=_decision(p_values, alpha))
    except AccuracyError as error:
        return replace(label, note=str(error), text="")


def _given_totals(
    cell: ObservedTest, procedure: Procedure, statistic: Estimate, simulation: Simulation
) -> dict[str, Answer]:
    """Return the p-value and the decision of a rotation test, which is conditional on H + E."""
    if not procedure.is_sampled:
        label = Answer(engine=procedure.engine)
        shown, judged = itertools.tee(p_values_of_data(procedure, cell.test.rule, [statistic]))
        return {"p-value": replace(label, estimates=shown), "decision": _decided(label, judged, cell.alpha)}
    if cell.method.name == "exact":
        raise InputError("with Σ unknown this test is simulated unless df_h or df_e is 1; give sigma, or remove method")
    for p in procedure.simulated_p_value(cell.test.rule, statistic.value, simulation):
        if float(p.error) <= simulation.half_width * float(p.value / max(cell.alpha, _FINEST_LEVEL)):
            break
    label = Answer([p], "simulation", engine=procedure.engine)
    doubt = ""
    if p.low <= cell.alpha < p.high:
        doubt = "alpha lies within the simulation's interval; a smaller half_width may decide"
    decision = replace(label, estimates=(), text="reject" if p.value <= cell.alpha else "do not reject", note=doubt)
    return {"p-value": label, "decision": decision}


def _statistics(cell: ObservedTest, procedure: Procedure, prepared: Prepared | None) -> dict[str, Estimate]:
    criterion = cell.test.criterion
    found = [prepared.statistic] if prepared else criterion.statistics(cell.design, cell.observed)
    statistics = dict(zip(criterion.statistic_items, found, strict=True))
    if isinstance(procedure.scale, Transformed):
        statistics = {item: estimate.mapped(procedure.scale.apply) for item, estimate in statistics.items()}
        if not all(estimate.low.is_finite() and estimate.high.is_finite() for estimate in statistics.values()):
            raise InputError("the transform is infinite at this statistic, as the logarithm is at 0; remove it")
    return statistics


def _further_items(cell: ObservedTest) -> dict[str, Answer]:
    further = cell.test.criterion.further_items(cell.design, cell.observed)
    return {item: _item(item, estimate, "exact") for item, estimate in further.items()}


def _reference_distribution(cell: ObservedTest, procedure: Procedure) -> tuple[Procedure, Answer]:
    """Return the procedure that gives the test's critical value, and an Answer without a value that holds its labels.

    The labels say whether values from that null distribution are exact, approximate or only bounds.
    """
    criterion, data = cell.test.criterion, cell.observed
    label = null_answer(cell, procedure, ())
    if estimated := criterion.estimated_distribution(cell.design, data):
        procedure = procedure.with_distribution(estimated[0])
        label = Answer((), "approximation", estimated[1], engine=procedure.engine)
    elif cell.method.approximation and criterion.conditional(cell.design, data):
        raise InputError("E is too small to estimate Σ for this approximation; give sigma, or remove method")
    return procedure, Answer((), "bound", data.bound, engine=procedure.engine) if data.bound else label


def _critical_values(cell: ObservedTest, procedure: Procedure, label: Answer) -> dict[str, Answer]:
    found = procedure.critical_values(cell.test.rule, float(cell.alpha))
    return {item: replace(label, estimates=estimates) for item, estimates in found.items()}


def _by_its_distribution(
    cell: ObservedTest, procedures: Procedures, label: Answer, statistic: Estimate, p_values: Iterator[Estimate]
) -> dict[str, Answer]:
    """Return a test's p-value and decision from its null distribution, by name, with any F approximations to them."""
    shown, judged, exact = itertools.tee(p_values, 3)
    decision, rough = _decided(label, judged, cell.alpha), dict[str, Answer]()
    if cell.test.rule == "one-sided" and (label.computed_by == "exact" or cell.observed.bound):
        rough = _rough_p_values(cell, procedures, statistic, decision.text or "", exact)
    rough_p_values = {item: answer for item, answer in rough.items() if item.endswith("p-value")}
    return {"p-value": replace(label, estimates=shown), **rough_p_values, "decision": decision} | rough


def observed_test(
    cell: ObservedTest, procedures: Procedures, simulation: Simulation, wanted: Sequence[str], prepared: Prepared | None
) -> dict[str, Answer]:
    """Return the results of a test on data by name, such as "statistic" and "p-value".

    If `wanted` names some results, the others may be left out.
    """
    procedure, data = procedures.of(cell), cell.observed
    statistics = _statistics(cell, procedure, prepared)
    answers, first = {item: from_formula(each) for item, each in statistics.items()}, next(iter(statistics.values()))
    if cell.method.name == "permutation":
        return answers | permuted_test(cell, simulation)
    procedure, label = _reference_distribution(cell, procedure)
    if not cell.method.approximation and (conditional := cell.test.criterion.conditional(cell.design, data)):
        conditional.scale = procedure.scale
        answers |= _critical_values(cell, procedure, label) if label.computed_by == "approximation" else {}
        return answers | _given_totals(cell, conditional, first, simulation) | _further_items(cell)
    p_values = p_values_of_data(procedure, cell.test.rule, list(statistics.values()))
    if prepared and prepared.p_value:
        p_values = itertools.chain([prepared.p_value], p_values)
    if wanted and set(wanted).issubset(WITHOUT_CRITICAL_VALUE):
        answers["p-value"] = Answer(p_values, label.computed_by, label.note, engine=label.engine)
    else:
        answers |= _critical_values(cell, procedure, label) | _by_its_distribution(
            cell, procedures, label, first, p_values
        )
    return answers | _further_items(cell)
