"""quantity: test. The statistic, critical value, p-value and decision for observed data."""

import decimal
import itertools
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from tablegen.criteria import observed
from tablegen.criteria.catalogue import CRITERIA, likelihood_ratio
from tablegen.criteria.observed import Observed
from tablegen.criteria.procedure import Procedure
from tablegen.criteria.scales import Transformed
from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.simulation import Simulation
from tablegen.null.approximations import DempsterNormal
from tablegen.numerics.estimate import WIDE, Estimate, first_good
from tablegen.numerics.logs import EPS
from tablegen.spec.cells import Cell
from tablegen.spec.checks import rule_of
from tablegen.table.answer import Answer, approximation_note, null_answer
from tablegen.table.design import Procedures, matrix, size_of, squared_correlations


def _observed(cell: Cell) -> Observed:
    if "observed" in cell:
        return cell["observed"]
    if "H" not in cell:
        s = size_of(cell).s
        return observed.from_correlations(int(cell["p"]), squared_correlations(cell, s), s)
    found = observed.from_matrices(matrix(cell, "H"), matrix(cell, "E"), float(cell["df_h"]), float(cell["df_e"]))
    if cell.get("p", found.p) != found.p:
        raise InputError(f"p is {cell['p']} but the matrices are {found.p} × {found.p}; remove p")
    return found


def _statistics(cell: Cell, data: Observed) -> dict[str, Estimate]:
    name = cell["criterion"]
    if name == "dempster":
        if data.trace_ratio is None:
            raise InputError("dempster needs the matrices H and E, with E not 0")
        return {"statistic": Estimate.around(data.trace_ratio, 8 * data.p * EPS * data.trace_ratio)}
    size = size_of(cell)
    if data.singular:
        raise InputError(data.singular)
    if name == "extremes":
        ends = {"smallest": "smallest-theta", "largest": "roy-theta"}
        return {item: _statistics(cell | {"criterion": end}, data)["statistic"] for item, end in ends.items()}
    formula = CRITERIA[name].of_roots or (lambda roots: likelihood_ratio(size, roots))
    with decimal.localcontext(WIDE):
        roots = [Decimal(root) for root in data.roots]
        value = +formula(roots)
        # Each root in turn, since the likelihood ratio rises with some and falls with others.
        error = sum(
            (
                abs(formula([*roots[:i], roots[i] + Decimal(step), *roots[i + 1 :]]) - value)
                for i, step in enumerate(data.errors)
            ),
            Decimal(0),
        )
        return {"statistic": Estimate(value, max(value - error, Decimal(0)), value + error)}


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


def _with_sigma(cell: Cell) -> Cell:
    if cell["criterion"] != "dempster" or "covariance" not in cell:
        return cell
    factor = observed.symmetric_factor(matrix(cell, "covariance"), "covariance")
    return cell | {"sigma": tuple(Decimal(value**2) for value in np.linalg.svd(factor, compute_uv=False))}


def test(cell: Cell, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    data = _observed(cell)
    cell, rule = _with_sigma(cell) | {"p": Decimal(data.p)}, rule_of(cell)
    statistics, procedure = _statistics(cell, data), procedures.of(cell)
    if isinstance(procedure.scale, Transformed):
        statistics = {item: estimate.mapped(procedure.scale.apply) for item, estimate in statistics.items()}
        if not all(estimate.low.is_finite() for estimate in statistics.values()):
            raise InputError("the statistic is 0, which has no logarithm; remove transform")
    label = null_answer(cell, ())
    if cell["criterion"] == "dempster" and "sigma" not in cell and data.p > 1:
        if cell.get("method") == "exact" or data.dimension is None:
            raise InputError("dempster's exact law needs Σ; give sigma or covariance")
        procedure = procedure.with_law(DempsterNormal(float(cell["df_h"]), float(cell["df_e"]), data.dimension))
        label = Answer(
            (), "approximation", "normal approximation with Σ estimated from E; give sigma for the exact law"
        )
    answers = {item: Answer([estimate]) for item, estimate in statistics.items()}
    for item, estimates in procedure.critical_values(rule, float(cell["alpha"])).items():
        answers[item] = Answer(estimates, label.computed_by, label.note)
    shown, judged = itertools.tee(_p_values(procedure, rule, list(statistics.values())))
    answers["p-value"] = Answer(shown, label.computed_by, label.note)
    if rule == "one-sided" and label.computed_by == "exact":
        for name in [name for name in ("f", "mckeon") if name in procedure.criterion.approximations]:
            try:
                estimates = _p_values(procedures.of(cell, name), rule, list(statistics.values()))
            except InputError:
                continue  # too few degrees of freedom for this approximation
            answers[f"{name}-p-value"] = Answer(estimates, "approximation", approximation_note(cell["criterion"], name))
    try:
        answers["decision"] = Answer((), label.computed_by, label.note, text=_decision(judged, cell["alpha"]))
    except AccuracyError as error:
        answers["decision"] = Answer((), label.computed_by, str(error), text="")
    return answers
