"""Splits a spec's cells into tasks, and spreads long builds over cores.

The split depends on the spec alone and every task starts afresh, so the output is the same for any number of jobs.
"""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from tablegen.computing import workers
from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import Request, Row, Status, evaluate, row_of
from tablegen.computing.false_discovery import ADJUSTED, RAW, with_adjusted
from tablegen.computing.observed_tests import IN_A_SCAN
from tablegen.computing.rounding import Precision
from tablegen.distributions.engines.declared import FORMULA, SIMULATION
from tablegen.distributions.nonnull.few_root_power import MAX_EXACT_POWER_ROOTS
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.numerics.wide import wide
from tablegen.spec import cells, keys
from tablegen.spec.cell_reader import main_items
from tablegen.spec.declaration import Values
from tablegen.spec.reader import Spec

TASK_CELLS = 500


@dataclass
class Table:
    spec: Spec
    rows: list[Row]
    sentences: Sequence[str] = ()
    """For a methods section. They are among the rows too, if the spec asks for them."""


def _task_key(cell: cells.Cell, index: int) -> Hashable:
    """Cells of one design share a task, unless each may take seconds by itself."""
    if isinstance(cell, cells.Impossible):
        return None
    if isinstance(cell, cells.Search) or cell.method.name == "simulation":
        return index
    if isinstance(cell, cells.Power) and cell.design.roots > MAX_EXACT_POWER_ROOTS and cell.alternative.count > 1:
        return index
    return cell.design, cell.test.criterion


def _placed(rows: list[Row], place: Values, wanted: Sequence[str]) -> list[Row]:
    """A cell that failed as a whole stands empty under each of its items."""
    if rows and not rows[0].item:
        items = [item for item in main_items(place) if item in (wanted or [item])] or wanted
        rows = [replace(rows[0], item=item) for item in items]
    for row in rows:
        row.place = place
    return rows


def _split(requests: Sequence[Request]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for index, request in enumerate(requests):
        groups.setdefault(_task_key(request.cell, index), []).append(index)
    tasks = []
    for group in groups.values():
        # The tests of a scan share one interpolant.
        size = len(group) if isinstance(requests[group[0]].cell, cells.ObservedTest) else TASK_CELLS
        tasks += [group[start : start + size] for start in range(0, len(group), size)]
    return tasks


def _items(spec: Spec, cell: cells.Cell) -> Sequence[str]:
    if not spec.by or (not spec.items and isinstance(cell, cells.ObservedTest) and cell.observed.interval):
        return spec.items
    return [*dict.fromkeys(RAW if item == ADJUSTED else item for item in spec.items)] or IN_A_SCAN


@wide()
def _described(spec: Spec, precision: Precision) -> list[Row]:
    rows = []
    for description in spec.findings.descriptions if spec.findings else ():
        for item, (estimate, computed_by, note) in description.numbers.items():
            answer = Answer([estimate], computed_by, note, engine=(SIMULATION if estimate.draws else FORMULA).name)
            rows.append(replace(row_of(item, answer, precision), place=description.place))
    return rows


@dataclass
class Runner:
    jobs: int = 1
    progress: Callable[[int, int], None] = lambda done, total: None

    def _results(self, tasks: list[list[Request]], simulation: Simulation) -> Iterator[list[list[Row]]]:
        start = time.perf_counter()
        for done, task in enumerate(tasks):
            elapsed = time.perf_counter() - start
            expected = elapsed / done * (len(tasks) - done) if done else 0.0
            if self.jobs > 1 and len(tasks) - done > 1 and expected > 2 * workers.START:
                yield from workers.in_order(partial(evaluate, simulation=simulation), tasks[done:], self.jobs)
                return
            yield evaluate(task, simulation)

    def run(self, places: Sequence[Values], requests: Sequence[Request], simulation: Simulation) -> list[list[Row]]:
        groups = _split(requests)
        rows: list[list[Row]] = [[] for _ in requests]
        done = 0
        results = self._results([[requests[index] for index in group] for group in groups], simulation)
        for group, result in zip(groups, results, strict=True):
            for index, found in zip(group, result, strict=True):
                rows[index] = _placed(found, places[index], requests[index].items)
            done += len(group)
            self.progress(done, len(requests))
        return rows

    def build(self, spec: Spec) -> Table:
        precision = Precision(spec.settings[keys.DIGITS], spec.settings.get(keys.DECIMALS))
        asked = bool(spec.settings.get(keys.SENTENCES)) or "sentence" in spec.items
        worded = asked or (len(spec.cells) == 1 and keys.SENTENCES not in spec.settings)
        requests = [Request(cell, precision, _items(spec, cell), sentence=worded) for cell in spec.cells]
        rows = [row for result in self.run(spec.places, requests, spec.simulation) for row in result]
        if spec.by and ADJUSTED in (spec.items or [ADJUSTED]):
            rows = [row for row in with_adjusted(spec, rows, precision) if not spec.items or row.item in spec.items]
        rows += _described(spec, precision)
        sentences = [row.value for row in rows if row.item == "sentence" and row.value]
        rows = rows if asked else [row for row in rows if row.item != "sentence"]
        if all(row.status == Status.IMPOSSIBLE for row in rows) and rows:
            raise spec.blame(rows[0].note)
        given = {row.item for row in rows}
        missing = [item for item in spec.items if item not in given]
        if missing:
            raise spec.error(keys.ITEM, f"no cell of this spec gives {missing[0]}; remove it")
        return Table(spec, rows, sentences)
