"""This module computes the results for each combination of a spec's parameters, and rounds each into a Row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import IntEnum

from tablegen.computing.answer import Answer, null_answer
from tablegen.computing.batched_cells import begin_in_batches
from tablegen.computing.detectable_effect import detectable_effect
from tablegen.computing.many_p_values import Prepared, prepare
from tablegen.computing.observed_tests import observed_test
from tablegen.computing.plan_sentence import sentence
from tablegen.computing.powers import power
from tablegen.computing.procedure_store import Procedures
from tablegen.computing.rounded_levels import WARNED_SHARE, keeps_level, one_more_digit
from tablegen.computing.rounding import Precision
from tablegen.computing.sample_size import sample_size
from tablegen.computing.shared_draws import paired_difference, powers_of_studies
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.transforms import InTheLimit
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range, is_settled
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.numerics.wide import wide
from tablegen.spec import cells
from tablegen.spec.declaration import Values

NOWHERE = Values()
MAX_DIGITS = 30
"""A critical value gets at most this many digits, even if its rounding then moves the test's true size too far."""


class Status(IntEnum):
    """This says whether a result was computed in full, does not exist for its parameters, or lacks digits."""

    GOOD = 0
    IMPOSSIBLE = 1
    SHORT = 2
    """The value could not be computed to the digits that were asked for."""


@dataclass(slots=True)
class Row:
    """A Row is one rounded result, such as a p-value, with its parameters, its method and any note."""

    item: str
    value: str = ""
    error: str = ""
    computed_by: str = ""
    note: str = ""
    status: Status = Status.GOOD
    estimate: Estimate | None = None
    bound: bool = False
    place: Values = NOWHERE
    flagged: bool = False
    """Whether the note on a computed result ends with a warning to the reader."""
    engine: str = ""
    """The name of the numerical method that computed the value; empty if there is no value."""
    is_bold: bool = False
    misses_level: bool = False
    """Whether this critical value, as rounded, gives a test whose size is too far from α."""

    @property
    def shown(self) -> str:
        return f"<{self.value}" if self.bound else self.value


@dataclass(frozen=True)
class Request:
    """This holds one combination of parameters to compute, with the results and the digits that are wanted."""

    cell: cells.Cell
    precision: Precision
    items: Sequence[str] = ()
    """The names of the results to keep, such as "p-value". If there are none, all are kept."""
    finer: Mapping[str, Precision] = field(default_factory=dict)
    """This maps a result's name, such as "p-value", to the digits that it gets in place of `precision`."""
    sentence: bool = False
    """Whether a sentence for a methods section is wanted with a planned study's power, sample size or effect."""
    level_within: float | None = None
    """The largest relative change in the test's type I error rate that rounding a critical value may cause."""


def _planned(
    request: Request, procedures: Procedures, simulation: Simulation, found: Estimate | None
) -> dict[str, Answer]:
    cell, multiple = request.cell, 1
    if isinstance(cell, cells.SampleSize):
        multiple, answers = sample_size(cell, procedures, simulation)
    elif isinstance(cell, cells.DetectableEffect):
        answers = detectable_effect(cell, procedures, simulation)
    else:
        assert isinstance(cell, cells.Power)
        answers = power(cell, procedures, simulation, request.items, found)
    if request.sentence and cell.plan:
        answers["sentence"] = sentence(cell, cell.plan, multiple, answers)
    return answers


def _under_the_null(
    cell: cells.CriticalValue | cells.PValue, procedure: Procedure, simulation: Simulation
) -> dict[str, Answer]:
    rule, is_simulated = cell.test.rule, cell.method.name == "simulation"
    if isinstance(cell, cells.CriticalValue) and is_simulated:
        found = procedure.simulated_critical_values(rule, cell.alpha, simulation)
    elif isinstance(cell, cells.CriticalValue):
        found = procedure.critical_values(rule, cell.alpha)
    elif is_simulated:
        found = {"p-value": procedure.simulated_p_value(rule, cell.statistics[0], simulation)}
    else:
        found = {"p-value": procedure.p_value(rule, *cell.statistics)}
    return {item: null_answer(cell, procedure, estimates) for item, estimates in found.items()}


def _known(cell: cells.Known) -> dict[str, Answer]:
    return {item: Answer([estimate]) for item, estimate in cell.numbers}


def _answers(
    request: Request,
    procedures: Procedures,
    simulation: Simulation,
    prepared: Prepared | None,
    simulated: Estimate | None,
) -> dict[str, Answer]:
    cell = request.cell
    match cell:
        case cells.CriticalValue() | cells.PValue():
            return _under_the_null(cell, procedures.of(cell), simulation)
        case cells.Power() | cells.SampleSize() | cells.DetectableEffect():
            return _planned(request, procedures, simulation, simulated)
        case cells.PairedPowers():
            return paired_difference(cell, procedures, simulation, simulated)
        case cells.ObservedTest():
            return observed_test(cell, procedures, simulation, request.items, prepared) | _known(cell.known)
        case cells.Known():
            return _known(cell)
        case cells.Impossible():
            raise InputError(cell.reason)


def failed_row(item: str, error: InputError | AccuracyError) -> Row:
    if isinstance(error, InputError):
        return Row(item, note=str(error), status=Status.IMPOSSIBLE)
    return Row(item, note=f"not computed: {error}", status=Status.SHORT)


def row_of(item: str, answer: Answer, precision: Precision) -> Row:
    """Return the result named `item` as a Row, refined until it can be rounded to `precision` if that is possible."""
    if answer.text is not None:
        row = Row(item, answer.text, "", answer.computed_by, answer.note, estimate=next(iter(answer.estimates), None))
        return replace(row, engine=answer.engine) if answer.text else replace(row, status=Status.SHORT)
    try:
        with in_range():
            estimate = first_good(answer.estimates, precision.settles)
    except (InputError, AccuracyError) as error:
        return failed_row(item, error)
    rounded = precision.write(estimate, item.endswith(("p-value", "power", "size")) and answer.computed_by != "series")
    # An estimate that has settled is short only because too many digits were asked for, and no simulation would help.
    if rounded.short and answer.fallback and not is_settled(estimate):
        return row_of(item, answer.fallback(), precision)
    note = "; ".join(filter(None, (rounded.note, answer.note)))
    status = Status.SHORT if rounded.short else Status.GOOD
    row = Row(item, rounded.text, rounded.error, "", note, status, estimate, rounded.bound, flagged=answer.flagged)
    if rounded.text:
        row.computed_by = "bound" if rounded.bound and not estimate.draws else answer.computed_by
        row.engine = estimate.engine or answer.engine
    return row


def _critical_rows(request: Request, procedure: Procedure, answers: dict[str, Answer]) -> dict[str, Row]:
    """Return a test's rounded critical values, with digits added until its true size is as near α as was requested."""
    cell, precisions = request.cell, {item: request.finer.get(item, request.precision) for item in answers}
    assert isinstance(cell, cells.CriticalValue)
    while True:
        rows = {item: row_of(item, answer, precisions[item]) for item, answer in answers.items()}
        if any(row.status or not row.estimate or row.estimate.draws for row in rows.values()):
            return rows
        if isinstance(procedure.scale, InTheLimit) and procedure.scale.constant is not None:
            return rows  # the statistic tends to one value, and no test uses that
        share = request.level_within or WARNED_SHARE
        if keeps_level(procedure, cell, [Decimal(row.value) for row in rows.values()], share):
            return rows
        if not request.level_within or max(len(row.value) for row in rows.values()) > MAX_DIGITS:
            return {item: replace(row, misses_level=True) for item, row in rows.items()}
        precisions = {item: one_more_digit(request.precision, row.value) for item, row in rows.items()}
        found = procedure.critical_values(cell.test.rule, cell.alpha)
        answers = {item: replace(answer, estimates=found[item]) for item, answer in answers.items()}


@wide()
def evaluate(requests: Sequence[Request], simulation: Simulation) -> list[list[Row]]:
    """Return the rounded results of each request. A request that fails as a whole gets one unnamed row with the reason.

    Nothing is carried over from earlier calls, so the result is the same in any process.
    """
    procedures, results = Procedures(), []
    every = [request.cell for request in requests]
    begin_in_batches(every, procedures)
    prepared, simulated = prepare(every, procedures), powers_of_studies(every, procedures, simulation)
    for position, request in enumerate(requests):
        try:
            with in_range():
                answers = _answers(request, procedures, simulation, prepared.get(position), simulated.get(position))
        except (InputError, AccuracyError) as error:
            results.append([failed_row("", error)])
            continue
        usual = [item for item, answer in answers.items() if not answer.on_request]
        items = [item for item in request.items or usual if item in answers]
        if "sentence" in answers and "sentence" not in items:
            items.append("sentence")
        if isinstance(request.cell, cells.CriticalValue):
            rows = _critical_rows(request, procedures.of(request.cell), answers)
            results.append([rows[item] for item in items])
            continue
        results.append([row_of(item, answers[item], request.finer.get(item, request.precision)) for item in items])
    return results
