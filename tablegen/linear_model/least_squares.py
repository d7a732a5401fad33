"""The fit of Y = XB + errors. All work is on one triangular factor of [X Y], never on X′X."""

from collections.abc import Sequence

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.contrasts import DEPENDENT, orthonormal_rows
from tablegen.linear_model.factors import Term
from tablegen.linear_model.model import Model
from tablegen.numerics.logs import Array

_NO_RESIDUAL = 1e-13
"""Residuals this much smaller than their response are the rounding error of an exact fit."""


def _span(columns: Array) -> Array:
    basis, values, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, values > DEPENDENT]


class Fit:
    """Each row of `y` is one subject or, with `sizes`, the mean of so many."""

    def __init__(self, model: Model, y: Array, sizes: Sequence[int] | None = None) -> None:
        self.model, self.y, x = model, y, model.matrix(model.values, len(y))
        if sizes is not None:
            x, y = x * np.sqrt(sizes)[:, None], y * np.sqrt(sizes)[:, None]
        self._units = np.linalg.norm(x, axis=0)
        self._units[self._units == 0] = 1.0
        triangle = np.asarray(np.linalg.qr(np.column_stack((x / self._units, y)), mode="r"))
        self._x, self._y = triangle[:, : x.shape[1]], triangle[:, x.shape[1] :]
        left, values, right = np.linalg.svd(self._x, full_matrices=False)
        self.rank = int(np.count_nonzero(values > DEPENDENT))
        if not self.rank:
            raise InputError("every column of the model is 0; check its covariates")
        basis = left[:, : self.rank]
        self._inverse = (right[: self.rank].T / values[: self.rank]) @ basis.T
        self.condition = float(values[0] / values[self.rank - 1])
        self.df_e = (len(y) if sizes is None else sum(sizes)) - self.rank
        self.lengths = np.linalg.norm(self._y, axis=0)
        """Of the columns of Y, to which their rounding errors are in proportion."""
        self.error = self._y - basis @ (basis.T @ self._y)
        """Its cross-products are E."""
        self.error[:, np.linalg.norm(self.error, axis=0) < _NO_RESIDUAL * self.lengths] = 0.0

    def _columns_of(self, terms: Sequence[Term]) -> Array:
        return self._x[:, [column for term in terms for column in self.model.columns[term]]]

    def aliasing(self) -> str:
        """What is wrong with the first term that earlier ones partly determine; nothing if X has full rank."""
        if self.rank < self.model.width:
            for count, term in enumerate(self.model.terms, 1):
                columns = self._columns_of(self.model.terms[:count])
                if _span(columns).shape[1] < columns.shape[1]:
                    return self.model.why_aliased(term)
        return ""

    def added_by(self, terms: Sequence[Term], others: Sequence[Term]) -> Array:
        """The C which says that `terms` add nothing to `others`, with a row for each degree of freedom."""
        basis, own = _span(self._columns_of(others)), self._columns_of(terms)
        return _span(own - basis @ (basis.T @ own)).T @ self._x * self._units

    def weights(self, c: Array) -> Array:
        """W such that the estimate of CB is `weighted(W)`, and C(X′X)⁻C′ is WW′."""
        c = c / self._units
        weights = c @ self._inverse
        if self.rank < self.model.width:
            missed = np.linalg.norm(weights @ self._x - c, axis=1)
            if (missed > 100 * DEPENDENT * np.linalg.norm(c, axis=1)).any():
                raise InputError(f"this comparison cannot be estimated, since {self.aliasing()}")
        return weights

    def weighted(self, weights: Array) -> Array:
        return weights @ self._y

    def hypothesis(self, c: Array) -> Array:
        """A row for each degree of freedom, whose cross-products are H = (CB)′ [C(X′X)⁻C′]⁻ (CB)."""
        return self.weighted(orthonormal_rows(self.weights(c)))
