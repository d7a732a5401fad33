"""A linear hypothesis as subspaces of the subjects, for the tests that need more than H and E."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablegen.linear_model.contrasts import DEPENDENT, orthonormal_rows
from tablegen.linear_model.model import Model
from tablegen.numerics.logs import Array


@dataclass(frozen=True, eq=False)
class SubjectRows:
    """Nothing is computed until it is asked for. A basis has a row for each subject, and orthonormal columns."""

    model: Model
    y: Array
    c: Array
    u: Array

    @cached_property
    def _x(self) -> Array:
        return self.model.matrix(self.model.values, len(self.y))

    @cached_property
    def _bases(self) -> tuple[Array, Array]:
        units = np.linalg.norm(self._x, axis=0)
        units[units == 0] = 1.0
        left, values, right = np.linalg.svd(self._x / units, full_matrices=False)
        kept = values > DEPENDENT
        tested = orthonormal_rows((self.c / units) @ (right[kept].T / values[kept]))
        others = np.linalg.svd(tested)[2][len(tested) :]
        return left[:, kept] @ tested.T, left[:, kept] @ others.T

    @property
    def tested(self) -> Array:
        """The basis of what the hypothesis sets to 0."""
        return self._bases[0]

    @property
    def nuisance(self) -> Array:
        """The basis of the rest of the model."""
        return self._bases[1]

    @cached_property
    def cells(self) -> Array:
        """A code for each subject. Those with the same row of X have the same one."""
        return np.unique(self._x, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def residuals(self) -> Array:
        """Of YU under the hypothesis."""
        y = self.y @ self.u
        return y - self.nuisance @ (self.nuisance.T @ y)
