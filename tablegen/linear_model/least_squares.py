"""This module fits Y = XB + errors by least squares, working on one triangular factor of [X Y] and never on X′X."""

from collections.abc import Sequence

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.contrasts import DEPENDENT, orthonormal_rows
from tablegen.linear_model.factors import Term
from tablegen.linear_model.model import Model
from tablegen.linear_model.one_way import centred
from tablegen.numerics.logs import Array

_NO_RESIDUAL = 1e-13
"""Residuals whose length is below this fraction of their response's length are rounding error, and are set to 0."""


def _span(columns: Array) -> Array:
    """Return orthonormal columns that span the same space as `columns`."""
    basis, values, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, values > DEPENDENT]


class Fit:
    """This is the least-squares fit of `model` to the responses `y`.

    Each row of `y` is one subject or, if `sizes` is given, the mean of that many subjects. If `subjects` is given, the
    fit is from summary statistics of that many subjects: the predictors and `y` are then columns whose cross-products
    are the sums of squares and products about the means.
    """

    def __init__(self, model: Model, y: Array, sizes: Sequence[int] | None = None, subjects: int | None = None) -> None:
        self.has_rows, self.subjects = subjects is None, subjects or (len(y) if sizes is None else sum(sizes))
        self.model, self.y, x = model, y, model.matrix(model.values, len(y))
        if sizes is not None:
            x, y = x * np.sqrt(sizes)[:, None], y * np.sqrt(sizes)[:, None]
        self._units = np.linalg.norm(x, axis=0)
        self._units[self._units == 0] = 1.0
        triangle = np.asarray(np.linalg.qr(np.column_stack((x / self._units, y)), mode="r"))
        self._x, self._y = triangle[:, : x.shape[1]], triangle[:, x.shape[1] :]
        left, values, right = np.linalg.svd(self._x, full_matrices=False)
        self.rank = int(np.count_nonzero(values > DEPENDENT))
        if not self.rank and self.has_rows:
            raise InputError("every column of the model is 0; check its covariates")
        basis = left[:, : self.rank]
        self._inverse = (right[: self.rank].T / values[: self.rank]) @ basis.T
        self.condition = float(values[0] / values[self.rank - 1]) if self.rank else 1.0
        self.df_e = self.subjects - self.rank - (0 if self.has_rows else 1)
        self.lengths = np.linalg.norm(self._y, axis=0)
        """These are the Euclidean lengths of the columns of Y, to which their rounding errors are proportional."""
        self.error = self._y - basis @ (basis.T @ self._y)
        """This matrix R is a factor of the error matrix: E = R′R."""
        self.error[:, np.linalg.norm(self.error, axis=0) < _NO_RESIDUAL * self.lengths] = 0.0

    def _columns_of(self, terms: Sequence[Term]) -> Array:
        return self._x[:, [column for term in terms for column in self.model.columns[term]]]

    @property
    def deviations(self) -> Array:
        """This is a matrix D for which D′D holds the responses' sums of squares and products about their means."""
        return centred(self.y) if self.has_rows else self.y

    def residuals(self) -> Array:
        """Return Y − XB, with a row for each subject."""
        x = self.model.matrix(self.model.values, len(self.y)) / self._units
        return self.y - x @ (self._inverse @ self._y)

    def aliasing(self) -> str:
        """Return a message about the first term that is aliased with earlier terms, or "" if X has full rank."""
        if self.rank < self.model.width:
            for count, term in enumerate(self.model.terms, 1):
                columns = self._columns_of(self.model.terms[:count])
                if _span(columns).shape[1] < columns.shape[1]:
                    return self.model.why_aliased(term)
        return ""

    def added_by(self, terms: Sequence[Term], others: Sequence[Term]) -> Array:
        """Return the matrix C of the hypothesis CB = 0 that `terms` add nothing to a model containing `others`.

        C has a row for each degree of freedom.
        """
        basis, own = _span(self._columns_of(others)), self._columns_of(terms)
        return _span(own - basis @ (basis.T @ own)).T @ self._x * self._units

    def weights(self, c: Array) -> Array:
        """Return the weights W for which WQ′Y is the least-squares estimate of a contrast CB of the coefficients.

        Q is from the QR decomposition of [X Y], and WW′ equals C(X′X)⁻C′. InputError is raised if CB is not estimable.
        """
        c = c / self._units
        weights = c @ self._inverse
        if self.rank < self.model.width:
            missed = np.linalg.norm(weights @ self._x - c, axis=1)
            if (missed > 100 * DEPENDENT * np.linalg.norm(c, axis=1)).any():
                raise InputError(f"this comparison cannot be estimated, since {self.aliasing()}")
        return weights

    def weighted(self, weights: Array) -> Array:
        """Return the least-squares estimate of a contrast CB of the coefficients, given the weights computed for C."""
        return weights @ self._y

    def hypothesis(self, c: Array) -> Array:
        """Return R, with a row for each degree of freedom, such that R′R is H = (CB)′ [C(X′X)⁻C′]⁻ (CB)."""
        return self.weighted(orthonormal_rows(self.weights(c)))
