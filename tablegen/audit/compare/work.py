"""This module computes all the values needed to check a printed table in one batch, so that cells share work."""

from decimal import Decimal

from tablegen.audit.compare.causes import Wanted
from tablegen.computing.evaluate import Request, Row
from tablegen.computing.rounding import Precision
from tablegen.computing.runner import Runner
from tablegen.spec.cells import Cell
from tablegen.spec.declaration import Values
from tablegen.spec.reader import Spec


class Work:
    def __init__(self) -> None:
        self._wanted: dict[Cell, tuple[Values, dict[str, Precision]]] = {}
        self.rows: dict[Wanted, Row] = {}

    def want(self, wanted: Wanted, place: Values, precision: Precision) -> Wanted:
        finer = self._wanted.setdefault(wanted[0], (place, {}))[1]
        finer[wanted[1]] = max(finer.get(wanted[1], precision), precision, key=lambda each: each.digits)
        return wanted

    def run(self, spec: Spec, runner: Runner) -> None:
        requests = [Request(cell, Precision(), list(finer), finer) for cell, (_, finer) in self._wanted.items()]
        results = runner.run([place for place, _ in self._wanted.values()], requests, spec.simulation)
        self.rows = {(cell, row.item): row for cell, rows in zip(self._wanted, results, strict=True) for row in rows}

    def value(self, wanted: Wanted) -> Decimal | None:
        row = self.rows.get(wanted)
        return row.estimate.value if row and row.estimate else None
