"""Keeps each procedure, so that cells of one design share its limits and integrals."""

from collections.abc import Hashable

from tablegen.distributions.criteria.procedure import Procedure
from tablegen.spec.cells import Question


class Procedures:
    def __init__(self) -> None:
        self._kept: dict[Hashable, Procedure] = {}

    def of(self, cell: Question, approximation: str | None = None) -> Procedure:
        test, approximation = cell.test, approximation or (None if cell.method.of_power else cell.method.approximation)
        key = (cell.design, test.criterion, test.rescaling, approximation)
        if key not in self._kept:
            procedure = test.criterion.procedure(cell.design)
            if test.rescaling:
                procedure.scale = test.rescaling.of(procedure.scale)
            if approximation:
                procedure = procedure.with_distribution(procedure.approximate_distribution(approximation))
            self._kept[key] = procedure
        return self._kept[key]
