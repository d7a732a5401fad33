"""This module caches test procedures, so that cells with the same design share critical values and integrals."""

from collections.abc import Hashable

from tablegen.distributions.criteria.procedure import Procedure
from tablegen.spec.cells import TestCell


class Procedures:
    """This cache holds the object that computes a test's critical values, p-values and power, so that cells share it.

    There is one such Procedure for each design, criterion, transform and approximation.
    """

    def __init__(self) -> None:
        self._kept: dict[Hashable, Procedure] = {}

    def of(self, cell: TestCell, approximation: str | None = None) -> Procedure:
        """Return the cell's procedure, using the null `approximation` named here or else any that the cell names."""
        test, approximation = cell.test, approximation or (None if cell.method.of_power else cell.method.approximation)
        key = (cell.design, test.criterion, test.rescaling, approximation)
        if (procedure := self._kept.get(key)) is None:
            procedure = test.criterion.procedure(cell.design)
            if test.rescaling:
                procedure.scale = test.rescaling.of(procedure.scale)
            if approximation:
                procedure = procedure.with_distribution(procedure.approximate_distribution(approximation))
            self._kept[key] = procedure
        return procedure
