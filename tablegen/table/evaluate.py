"""Cells → rows: one for each number, rounded, with how it was found."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from tablegen.criteria.catalogue import ONE_TAIL_RULES
from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.simulation import Simulation
from tablegen.numerics.estimate import Estimate, first_good, in_range
from tablegen.spec.cells import Cell
from tablegen.spec.checks import rule_of, used_keys
from tablegen.table.answer import Answer, null_answer
from tablegen.table.design import Procedures
from tablegen.table.powers import power
from tablegen.table.rounding import Precision
from tablegen.table.sample_size import sample_size
from tablegen.table.testing import test


class Status(IntEnum):
    GOOD = 0
    IMPOSSIBLE = 1
    SHORT = 2
    """Not computed to the digits asked for."""


@dataclass(slots=True)
class Row:
    cell: Cell
    item: str
    value: str = ""
    error: str = ""
    computed_by: str = ""
    note: str = ""
    status: Status = Status.GOOD
    estimate: Estimate | None = None
    bound: bool = False

    @property
    def shown(self) -> str:
        return "<" * self.bound + self.value


@dataclass(frozen=True)
class Request:
    cell: Cell
    precision: Precision
    items: Sequence[str] | None = None
    """The items to keep; None for all."""
    finer: Mapping[str, Precision] = field(default_factory=dict)
    """Items with a precision of their own."""


def _critical_value(cell: Cell, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    procedure, rule, alpha = procedures.of(cell), rule_of(cell), float(cell["alpha"])
    if cell.get("method") == "simulation":
        found = procedure.simulated_critical_values(rule, alpha, simulation)
    else:
        found = procedure.critical_values(rule, alpha)
    return {item: null_answer(cell, estimates) for item, estimates in found.items()}


def _p_value(cell: Cell, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    procedure, rule, statistic = procedures.of(cell), rule_of(cell), cell["statistic"]
    if cell.get("method") == "simulation":
        return {"p-value": null_answer(cell, procedure.simulated_p_value(rule, statistic, simulation))}
    statistics = statistic if isinstance(statistic, tuple) else (statistic,)
    return {"p-value": null_answer(cell, procedure.p_value(rule, *statistics))}


QUANTITIES: dict[str, Callable[[Cell, Procedures, Simulation], dict[str, Answer]]] = {
    "critical-value": _critical_value,
    "p-value": _p_value,
    "power": power,
    "sample-size": sample_size,
    "test": test,
}


def main_items(cell: Cell) -> list[str]:
    """The items that stand empty when a cell fails as a whole."""
    limits = ["critical"] if rule_of(cell) in ONE_TAIL_RULES else ["lower", "upper"]
    return {
        "critical-value": limits,
        "sample-size": ["per-group", "total", "power"],
        "test": [*(["smallest", "largest"] if cell["criterion"] == "extremes" else ["statistic"]), *limits, "p-value"],
    }.get(cell["quantity"], [cell["quantity"]])


def _failure(cell: Cell, item: str, error: InputError | AccuracyError) -> Row:
    if isinstance(error, InputError):
        return Row(cell, item, note=str(error), status=Status.IMPOSSIBLE)
    return Row(cell, item, note=f"not computed: {error}", status=Status.SHORT)


def _row(cell: Cell, item: str, answer: Answer, precision: Precision) -> Row:
    if answer.text is not None:
        status = Status.GOOD if answer.text else Status.SHORT
        return Row(
            cell, item, answer.text, "", answer.computed_by, answer.note, status, next(iter(answer.estimates), None)
        )
    try:
        with in_range():
            estimate = first_good(answer.estimates, precision.settles)
    except (InputError, AccuracyError) as error:
        return _failure(cell, item, error)
    rounded = precision.write(estimate, item.endswith(("p-value", "power")) and answer.computed_by != "series")
    computed_by = "bound" if rounded.bound and not estimate.draws else answer.computed_by if rounded.text else ""
    note = "; ".join(filter(None, (rounded.note, answer.note)))
    status = Status.SHORT if rounded.short else Status.GOOD
    return Row(cell, item, rounded.text, rounded.error, computed_by, note, status, estimate, rounded.bound)


def evaluate(requests: Sequence[Request], simulation: Simulation) -> list[list[Row]]:
    """The rows of each request. The result depends on nothing but the arguments."""
    procedures, results = Procedures(), []
    for request in requests:
        cell, used = request.cell, used_keys(request.cell) | {"observed"}
        try:
            with in_range():
                own = {key: value for key, value in cell.items() if key in used}
                answers = QUANTITIES[cell["quantity"]](own, procedures, simulation)
        except (InputError, AccuracyError) as error:
            items = [item for item in main_items(cell) if item in (request.items or [item])] or request.items or []
            results.append([_failure(cell, item, error) for item in items])
            continue
        items = [item for item in request.items or answers if item in answers]
        results.append([_row(cell, item, answers[item], request.finer.get(item, request.precision)) for item in items])
    return results
