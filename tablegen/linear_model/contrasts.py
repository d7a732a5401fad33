"""Matrices of contrasts. Each has a row for a contrast and a column for a cell, the last factor varying fastest."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from tablegen.linear_model.factors import Factor
from tablegen.numerics.logs import Array

DEPENDENT = 1e-9
"""Vectors of unit length count as linearly dependent if a singular value is under this."""


def orthonormal_rows(rows: Array) -> Array:
    """A basis of what these rows span."""
    _, values, basis = np.linalg.svd(rows / np.linalg.norm(rows, axis=1, keepdims=True), full_matrices=False)
    return basis[values > DEPENDENT]


def helmert(levels: int) -> Array:
    """An orthonormal basis of all contrasts: each level against those before it."""
    rows = np.tril(np.ones((levels - 1, levels))) - np.eye(levels - 1, levels, 1) * np.arange(1, levels)[:, None]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def average(levels: int) -> Array:
    return np.full((1, levels), 1 / levels)


def crossed(parts: Iterable[Array]) -> Array:
    """From a matrix for the levels of each factor, the one for their cells."""
    return reduce(np.kron, parts, np.ones((1, 1)))


@dataclass(frozen=True)
class Contrast:
    """One or more contrasts of a factor's levels, which are tested together."""

    factor: Factor
    coefficients: tuple[tuple[float, ...], ...]
    text: str
    by_position: bool = False
    """It was given as bare coefficients, so that its meaning depends on the order of the levels."""

    @property
    def picked(self) -> int:
        """The place of its level, for a row that picks one."""
        return self.coefficients[0].index(1.0)

    @cached_property
    def rows(self) -> Array:
        """A single contrast keeps its scale, which its estimate needs. Several give way to a basis."""
        given = np.array(self.coefficients)
        return given if len(given) == 1 else orthonormal_rows(given)
