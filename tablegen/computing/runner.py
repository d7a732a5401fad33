"""The runner splits cells into tasks, and spreads long builds over the cores.

The split depends on the spec alone and every task starts afresh, so the output is the same for any number of jobs.
"""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from tablegen.computing import workers
from tablegen.computing.batched_cells import batch_key
from tablegen.computing.evaluate import Request, Row, Status, evaluate
from tablegen.computing.shared_draws import population_of
from tablegen.distributions.nonnull.few_root_power import MAX_EXACT_POWER_ROOTS
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.spec import cells, keys
from tablegen.spec.cell_reader import main_items
from tablegen.spec.declaration import Values
from tablegen.spec.reader import Spec

TASK_CELLS, STUDY_TASK_CELLS = 250, 40
"""One task, the unit of work for a process, holds at most this many table cells.

The second number applies to cells that simulate whole studies. Either takes a second or two, so that progress shows.
"""
Progress = Callable[[int, int, str], None]
"""Such a function reports progress, given the count finished, the total count, and the noun for what is counted."""


@dataclass
class Table:
    """A Table holds a spec and all its rounded results, before they are laid out."""

    spec: Spec
    rows: list[Row]
    sentences: Sequence[str] = ()
    """The sentences that describe planned studies for a methods section. A spec may ask for them as results too."""

    def checked(self) -> "Table":
        """Return the table, or raise InputError if no cell can be computed or none gives a requested result."""
        if self.rows and all(row.status == Status.IMPOSSIBLE for row in self.rows):
            raise self.spec.blame(self.rows[0].note)
        given = {row.item for row in self.rows}
        if missing := [item for item in self.spec.items if item not in given]:
            raise self.spec.error(keys.ITEM, f"no cell of this spec gives {missing[0]}; remove it")
        return self


def _task_key(cell: cells.Cell, index: int) -> Hashable:
    """Return a key that is equal for the table cells that one process should compute together.

    Those are cells that share array computations, random draws or a design, unless each may take seconds by itself.
    """
    if isinstance(cell, cells.Impossible | cells.Known):
        return None
    if shared := batch_key(cell) or population_of(cell):
        return shared
    if isinstance(cell, cells.Search | cells.PairedPowers) or cell.method.name == "simulation":
        return index
    if isinstance(cell, cells.Power) and cell.design.roots > MAX_EXACT_POWER_ROOTS and cell.alternative.count > 1:
        return index
    return cell.design, cell.test.criterion


def _task_size(cell: cells.Cell) -> int | None:
    """Return the most cells of this kind that one task may hold, or None if there is no limit."""
    if isinstance(cell, cells.ObservedTest):
        return None  # the tests of a scan share one interpolant
    return STUDY_TASK_CELLS if population_of(cell) else TASK_CELLS


def _placed(rows: list[Row], place: Values, wanted: Sequence[str]) -> list[Row]:
    """Label the rows with their parameter values, `place`, and return them.

    A cell that failed as a whole gets an empty row for each result that it should have given.
    """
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
        size = _task_size(requests[group[0]].cell) or len(group)
        tasks += [group[start : start + size] for start in range(0, len(group), size)]
    return tasks


@dataclass
class Runner:
    """A Runner computes table cells in up to `jobs` processes, and reports its progress."""

    jobs: int = 1
    progress: Progress = lambda done, total, things: None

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
        """Return the rounded results of each request, labelled with its parameter values from `places`."""
        groups = _split(requests)
        rows: list[list[Row]] = [[] for _ in requests]
        done = 0
        results = self._results([[requests[index] for index in group] for group in groups], simulation)
        for group, result in zip(groups, results, strict=True):
            for index, found in zip(group, result, strict=True):
                rows[index] = _placed(found, places[index], requests[index].items)
            done += len(group)
            self.progress(done, len(requests), "cells")
        return rows
