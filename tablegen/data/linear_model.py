"""A multivariate linear model, and factors of H for its hypotheses. All work is on one triangular factor of [X Y]."""

import itertools
import math
from collections.abc import Sequence
from typing import Any  # formulaic's model spec has no useful type

import numpy as np

from tablegen.data.factors import Factor
from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import listed

MAX_COLUMNS, MAX_ENTRIES, MAX_GRID = 2000, 10**8, 200_000
ALIASED = 1e-9
Term = tuple[int, ...]


def _span(columns: Array) -> Array:
    basis, values, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, values > ALIASED]


class LinearModel:
    def __init__(
        self, names: Sequence[str], predictors: Sequence[Factor | Array], terms: Sequence[Term], y: Array
    ) -> None:
        self.names, self.predictors, self.terms = names, predictors, terms
        self._spec: Any = None
        x, self._columns = self._matrix(len(y))
        self._units = np.linalg.norm(x, axis=0)
        self._units[self._units == 0] = 1.0
        triangle = np.asarray(np.linalg.qr(np.column_stack((x / self._units, y)), mode="r"))
        self._x, self._y = triangle[:, : x.shape[1]], triangle[:, x.shape[1] :]
        basis, values = _span(self._x), np.linalg.svd(self._x, compute_uv=False)
        self.rank, self.df_e = basis.shape[1], len(y) - basis.shape[1]
        self.condition = float(values[0] / values[self.rank - 1])
        self.error = self._y - basis @ (basis.T @ self._y)
        self.error[:, np.linalg.norm(self.error, axis=0) < 1e-13 * np.linalg.norm(y, axis=0)] = 0.0

    def _levels(self, index: int) -> list[str]:
        predictor = self.predictors[index]
        return predictor.levels if isinstance(predictor, Factor) else []

    def _frame(self, columns: Sequence[Array]) -> object:
        import pandas

        return pandas.DataFrame(
            {
                f"v{i}": pandas.Categorical(values, range(len(self._levels(i)))) if self._levels(i) else values
                for i, values in enumerate(columns)
            }
        )

    def _matrix(self, rows: int) -> tuple[Array, dict[Term, list[int]]]:
        if list(self.terms) == [()]:
            return np.ones((rows, 1)), {(): [0]}
        width = sum(math.prod(max(len(self._levels(i)) - 1, 1) for i in term) for term in self.terms)
        if not self.terms or width > MAX_COLUMNS or width * rows > MAX_ENTRIES:
            raise InputError(
                f"a model needs a term, and is limited to {MAX_COLUMNS:,} columns and {MAX_ENTRIES:,} entries"
            )
        import formulaic

        def coded(term: Term) -> str:
            return ":".join(f"C(v{i}, contr.sum)" if self._levels(i) else f"v{i}" for i in term) or "1"

        frame = self._frame([each.codes if isinstance(each, Factor) else each for each in self.predictors])
        matrix = formulaic.model_matrix(" + ".join(["0", *map(coded, self.terms)]), frame, output="numpy", context={})
        self._spec = matrix.model_spec
        return np.asarray(matrix, float), dict(zip(self.terms, self._spec.term_indices.values(), strict=True))

    def name(self, term: Term) -> str:
        return ":".join(self.names[i] for i in term)

    def _of(self, terms: Sequence[Term]) -> Array:
        return self._x[:, [column for term in terms for column in self._columns[term]]]

    def aliasing(self) -> str:
        """The first term that earlier ones partly determine, with an empty cell if it has one; or nothing."""
        for count, term in enumerate(self.terms if self.rank < self._x.shape[1] else (), 1):
            if _span(columns := self._of(self.terms[:count])).shape[1] == columns.shape[1]:
                continue
            factors = [each for i in term if isinstance(each := self.predictors[i], Factor)]
            filled = set(zip(*(each.codes.tolist() for each in factors), strict=True))
            cells = itertools.product(*(range(len(each.levels)) for each in factors)) if factors else ()
            for cell in (cell for cell in cells if cell not in filled):
                labels = [f"{each.name} = {each.levels[code]}" for each, code in zip(factors, cell, strict=True)]
                return f"the term {self.name(term)} has an empty cell, {listed(labels)}"
            return f"the term {self.name(term)} is aliased with the terms before it"
        return ""

    def hypothesis(self, term: Term, kind: int) -> Array:
        """A row for each degree of freedom. Type 2 leaves out of both models the terms that contain this one."""
        others = [other for other in self.terms if other != term and (kind == 3 or not set(term) < set(other))]
        basis, own = _span(self._of(others)) if others else self._x[:, :0], self._of([term])
        return _span(own - basis @ (basis.T @ own)).T @ self._y

    def _grid(self) -> tuple[list[Array], Array]:
        """Every combination of levels, the last factor varying fastest, and its row of the model matrix."""
        if self._spec is None:
            return [], np.ones((1, 1))
        axes = [np.arange(len(x.levels)) if isinstance(x, Factor) else x.mean(keepdims=True) for x in self.predictors]
        if math.prod(map(len, axes)) > MAX_GRID:
            raise InputError(f"marginal means are limited to {MAX_GRID:,} combinations of levels")
        grid = [values.ravel() for values in np.meshgrid(*axes, indexing="ij")]
        return grid, np.asarray(self._spec.get_model_matrix(self._frame(grid), context={}), float)

    def cell_means(self) -> Array:
        return self.estimates(self.weights(self._grid()[1]))

    def marginal_means(self, index: int | None) -> Array:
        """Rows of coefficients for each level of a factor, or for the whole: other factors weigh their levels equally,
        and covariates stand at their means."""
        grid, rows = self._grid()
        if index is None:
            return rows.mean(axis=0, keepdims=True)
        return np.array([rows[grid[index] == level].mean(axis=0) for level in range(len(self._levels(index)))])

    def weights(self, rows: Array) -> Array:
        """W such that `estimates(W)` are those of these combinations, with covariance WWᵀ for each response."""
        rows = rows / self._units
        weights = rows @ np.linalg.pinv(self._x, ALIASED)
        if not np.allclose(weights @ self._x, rows, rtol=0, atol=1e-7 * np.abs(rows).max()):
            raise InputError(f"this comparison cannot be estimated, since {self.aliasing()}")
        return weights

    def estimates(self, weights: Array) -> Array:
        return weights @ self._y

    def hypothesis_of(self, weights: Array) -> Array:
        return _span(weights.T / np.linalg.norm(weights, axis=1)).T @ self._y
