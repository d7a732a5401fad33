"""Splits a spec's cells into tasks, and spreads long builds over cores.

The split depends on the spec alone and every task starts afresh, so the output is the same for any number of jobs.
"""

import os
import signal
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, field

from tablegen.errors import AccuracyError
from tablegen.nonnull.simulation import Simulation
from tablegen.spec.cells import Cell
from tablegen.spec.keys import ROOT_LISTS
from tablegen.spec.reader import Spec
from tablegen.table.design import DESIGN_KEYS
from tablegen.table.evaluate import Request, Row, Status, evaluate
from tablegen.table.rounding import Precision

TASK_CELLS = 500
# Workers take about this many seconds to start, so only a build that is expected to take longer uses them.
WORKER_START = 1.5


@dataclass
class Table:
    spec: Spec
    rows: list[Row]


def precision_of(spec: Spec) -> Precision:
    return Precision(**{key: spec.given[key] for key in ("digits", "decimals") if key in spec.given})


def _task_key(cell: Cell, index: int) -> Hashable:
    """Cells of one size share a task, unless each may take seconds by itself."""
    many_roots = cell.get("s", min(cell.get("p", 0), cell.get("df_h", 3))) > 2
    roots = sum(root != null for key, null in ROOT_LISTS.items() for root in cell.get(key, ()))
    if cell.get("method") == "simulation" or cell["quantity"] == "sample-size" or (many_roots and roots > 1):
        return index
    return tuple(map(cell.get, DESIGN_KEYS))


def _split(requests: Sequence[Request]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for index, request in enumerate(requests):
        groups.setdefault(_task_key(request.cell, index), []).append(index)
    return [
        group[start : start + TASK_CELLS] for group in groups.values() for start in range(0, len(group), TASK_CELLS)
    ]


def _in_worker(parent: int, task: list[Request], simulation: Simulation) -> list[list[Row]]:
    if os.getpid() != parent:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends its workers, without their tracebacks
    return evaluate(task, simulation)


@dataclass
class Runner:
    jobs: int = 1
    progress: Callable[[int, int], None] = lambda done, total: None
    _spent: float = field(default=0.0, init=False)

    def _in_workers(self, tasks: list[list[Request]], simulation: Simulation) -> Iterator[list[list[Row]]]:
        from joblib import Parallel, delayed, parallel_config

        try:
            with parallel_config("loky", inner_max_num_threads=1):
                yield from Parallel(self.jobs, return_as="generator")(
                    delayed(_in_worker)(os.getpid(), task, simulation) for task in tasks
                )
        except BrokenExecutor:
            raise AccuracyError("a worker process died, perhaps for lack of memory; try --jobs 1") from None

    def _results(self, tasks: list[list[Request]], simulation: Simulation) -> Iterator[list[list[Row]]]:
        start = time.perf_counter()
        for done, task in enumerate(tasks):
            elapsed = time.perf_counter() - start
            expected = elapsed / done * (len(tasks) - done) if elapsed > 0.2 and done else 0.0
            if self.jobs > 1 and len(tasks) - done > 1 and max(self._spent, expected) > 2 * WORKER_START:
                self._spent = float("inf")
                yield from self._in_workers(tasks[done:], simulation)
                return
            yield evaluate(task, simulation)
        self._spent += time.perf_counter() - start

    def run(self, requests: Sequence[Request], simulation: Simulation) -> list[list[Row]]:
        groups = _split(requests)
        rows: list[list[Row]] = [[] for _ in requests]
        done = 0
        results = self._results([[requests[index] for index in group] for group in groups], simulation)
        for group, result in zip(groups, results, strict=True):
            for index, found in zip(group, result, strict=True):
                rows[index] = found
                for row in found:
                    row.cell = requests[index].cell  # not a worker's copy
            done += len(group)
            self.progress(done, len(requests))
        return rows

    def build(self, spec: Spec) -> Table:
        precision, items = precision_of(spec), spec.given.get("item")
        results = self.run([Request(cell, precision, items) for cell in spec.cells], spec.simulation)
        rows = [row for result in results for row in result]
        if all(row.status == Status.IMPOSSIBLE for row in rows) and rows:
            note = rows[0].note
            named = [key for key in spec.keys if key in note.replace(",", " ").replace(":", " ").split()]
            raise spec.document.error((min(named, key=lambda key: f" {note}".find(f" {key}")),) if named else (), note)
        for item in set(items or ()) - {row.item for row in rows}:
            raise spec.document.error(("item",), f"no cell of this spec gives {item}; remove it")
        return Table(spec, rows)
