"""This module builds contrast matrices, with a row for each contrast and a column for each cell.

Cells are ordered with the last factor varying fastest.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from tablegen.linear_model.factors import Factor
from tablegen.numerics.logs import Array

DEPENDENT = 1e-9
"""Vectors of unit length count as linearly dependent if a singular value is under this."""


def orthonormal_rows(rows: Array) -> Array:
    """Return orthonormal rows that span the same space as `rows`."""
    _, values, basis = np.linalg.svd(rows / np.linalg.norm(rows, axis=1, keepdims=True), full_matrices=False)
    return basis[values > DEPENDENT]


def helmert(levels: int) -> Array:
    """Return the Helmert contrasts, scaled to be orthonormal: each row compares one level with the levels before it."""
    rows = np.tril(np.ones((levels - 1, levels))) - np.eye(levels - 1, levels, 1) * np.arange(1, levels)[:, None]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def average(levels: int) -> Array:
    """Return the one-row matrix that averages over a factor's levels with equal weights."""
    return np.full((1, levels), 1 / levels)


def crossed(parts: Iterable[Array]) -> Array:
    """Return the Kronecker product of one matrix for each factor, which applies to the cells of the crossed factors."""
    return reduce(np.kron, parts, np.ones((1, 1)))


@dataclass(frozen=True)
class Contrast:
    """This class holds one or more contrasts among a factor's levels, which are tested together."""

    factor: Factor
    coefficients: tuple[tuple[float, ...], ...]
    text: str
    by_position: bool = False
    """This is true if the contrast's meaning depends on the order of the levels, as with a plain list of coefficients.
    """

    @property
    def picked(self) -> int:
        """This is the index of the factor level that a vector of coefficients such as 0, 1, 0 selects."""
        return self.coefficients[0].index(1.0)

    @cached_property
    def rows(self) -> Array:
        """This is the contrast matrix, with a column for each level.

        A single contrast keeps its scale, which its estimate needs; several are replaced by an orthonormal basis.
        """
        given = np.array(self.coefficients)
        return given if len(given) == 1 else orthonormal_rows(given)
