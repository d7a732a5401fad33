"""This module expresses a linear hypothesis through each subject's data, for the tests that need more than H and E."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablegen.linear_model.contrasts import DEPENDENT, orthonormal_rows
from tablegen.linear_model.model import Model
from tablegen.numerics.logs import Array


@dataclass(frozen=True, eq=False)
class SubjectRows:
    """This holds the subjects' responses `y` and a hypothesis CBU = 0, with bases of the tested and nuisance spaces.

    Each basis has a row for each subject, and orthonormal columns. Nothing is computed until it is needed.
    """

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
        """This is an orthonormal basis of the part of the model's column space that the hypothesis sets to 0."""
        return self._bases[0]

    @property
    def nuisance(self) -> Array:
        """This is an orthonormal basis of the part of the model's column space that remains under the hypothesis."""
        return self._bases[1]

    @cached_property
    def cells(self) -> Array:
        """This holds an integer label for each subject; subjects with the same row of X share a label."""
        return np.unique(self._x, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def residuals(self) -> Array:
        """These are the residuals of YU from the reduced model, in which the hypothesis holds."""
        y = self.y @ self.u
        return y - self.nuisance @ (self.nuisance.T @ y)
