"""quantity: test. The statistic, critical value, p-value and decision for observed data."""

import itertools
from collections.abc import Iterator
from decimal import Decimal

from tablegen.criteria.procedure import Procedure
from tablegen.criteria.scales import Transformed
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.spec.cells import ObservedTest
from tablegen.table.answer import Answer, null_answer
from tablegen.table.procedure_store import Procedures


def _p_values(procedure: Procedure, rule: str, statistics: list[Estimate]) -> Iterator[Estimate]:
    """Widened to cover the rounding error of the statistic itself."""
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


def observed_test(cell: ObservedTest, procedures: Procedures) -> dict[str, Answer]:
    criterion, rule, procedure = cell.test.criterion, cell.test.rule, procedures.of(cell)
    statistics = dict(zip(criterion.statistic_items, criterion.statistics(cell.design, cell.observed), strict=True))
    if isinstance(procedure.scale, Transformed):
        statistics = {item: estimate.mapped(procedure.scale.apply) for item, estimate in statistics.items()}
        if not all(estimate.low.is_finite() for estimate in statistics.values()):
            raise InputError("the statistic is 0, which has no logarithm; remove transform")
    label = null_answer(cell, ())
    if estimated := criterion.estimated_law(cell.design, cell.observed, cell.method.name == "exact"):
        procedure, label = procedure.with_law(estimated[0]), Answer((), "approximation", estimated[1])
    answers = {item: Answer([estimate]) for item, estimate in statistics.items()}
    for item, estimates in procedure.critical_values(rule, float(cell.alpha)).items():
        answers[item] = Answer(estimates, label.computed_by, label.note)
    shown, judged = itertools.tee(_p_values(procedure, rule, list(statistics.values())))
    answers["p-value"] = Answer(shown, label.computed_by, label.note)
    if rule == "one-sided" and label.computed_by == "exact":
        for name in [name for name in ("f", "mckeon") if name in criterion.approximations]:
            try:
                estimates = _p_values(procedures.of(cell, name), rule, list(statistics.values()))
            except InputError:
                continue  # too few degrees of freedom for this approximation
            answers[f"{name}-p-value"] = Answer(estimates, "approximation", criterion.approximations[name].note)
    try:
        answers["decision"] = Answer((), label.computed_by, label.note, text=_decision(judged, cell.alpha))
    except AccuracyError as error:
        answers["decision"] = Answer((), label.computed_by, str(error), text="")
    return answers
