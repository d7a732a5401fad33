"""This module computes Johansen's (1980) test of a linear hypothesis, with a covariance matrix for each cell."""

import math
from typing import NamedTuple

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.subject_rows import SubjectRows
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Array
from tablegen.numerics.stacks import cholesky, cross_products, solve_lower, square_sum

MAX_CONDITION, MAX_RANK = 1e10, 1000
"""Johansen's test is refused if its estimates' covariance matrix has a larger condition number or order, p · df_h."""


class Johansen(NamedTuple):
    """The result of Johansen's test is an approximate F statistic with its two degrees of freedom."""

    f: float
    df1: int
    df2: float
    condition: float
    """This is the condition number of the estimates' covariance matrix, which magnifies the data's rounding error."""


def fewest_per_cell(p: int, df_h: int) -> int:
    """Return the fewest subjects per cell with which Johansen's test keeps near its level: 1 + 3p√df_h.

    The rule was found by simulation; docs/assumptions.md has the true sizes on each side of it.
    """
    return 1 + math.ceil(3 * p * math.sqrt(df_h))


def _covariance_of_estimates(weights: Array, sizes: Array, covariances: Array) -> Array:
    """Return Σⱼ gⱼgⱼ′ ⊗ Sⱼ/nⱼ for each study, where gⱼ is the column of `weights` for cell j."""
    (df_h, cells), (_, p, _, count) = weights.shape, covariances.shape
    pairs = (weights[:, None] * weights / sizes).reshape(-1, cells)
    blocks = (pairs @ covariances.reshape(cells, -1)).reshape(df_h, df_h, p, p, count)
    return blocks.swapaxes(1, 2).reshape(df_h * p, df_h * p, count)


def johansen_f(weights: Array, sizes: Array, estimates: Array, covariances: Array) -> tuple[Array, Array]:
    """Return Johansen's F and its second degrees of freedom, for each of a stack of studies.

    `weights` has a row for each contrast of the cell means. `estimates` holds those contrasts, shaped (variable,
    contrast, study), and `covariances` the cells' matrices, shaped (cell, variable, variable, study).
    """
    (p, df_h, count), a = estimates.shape, np.zeros(estimates.shape[2])
    rank, lower = p * df_h, cholesky(_covariance_of_estimates(weights, sizes, covariances))
    inverse = solve_lower(lower, np.eye(rank)[..., None]).reshape(rank, df_h, p * count)
    for weight, size, covariance in zip(weights.T, sizes, covariances, strict=True):
        whitened = (weight @ inverse).reshape(rank, p, count)
        share = np.einsum("ikn,kjn->ijn", cross_products(whitened.swapaxes(0, 1)), covariance) / size
        a += (np.einsum("ijn,jin->n", share, share) + np.trace(share) ** 2) / (2 * (size - 1))
    statistic = square_sum(solve_lower(lower, estimates.swapaxes(0, 1).reshape(rank, 1, count)))
    return statistic / (rank + 2 * a - 6 * a / (rank + 2)), rank * (rank + 2) / (3 * a)


@cached(1)
def johansen(rows: SubjectRows) -> Johansen:
    """Return Johansen's F statistic and its degrees of freedom for the hypothesis in `rows`.

    The result is cached, since the statistic, the degrees of freedom and the null distribution are requested
    separately.
    """
    sizes, tested = np.bincount(rows.cells), rows.tested
    if len(sizes) > tested.shape[1] + rows.nuisance.shape[1]:
        raise InputError("welch-james needs a mean for each cell; drop any slope, and put * between the factors")
    if sizes.min() < 2:
        raise InputError("welch-james needs two subjects in every cell")
    if (rank := tested.shape[1] * rows.residuals.shape[1]) > MAX_RANK:
        raise InputError(f"welch-james is limited to p · df_h ≤ {MAX_RANK:,}")
    y = rows.residuals / np.maximum(np.linalg.norm(rows.residuals, axis=0), np.finfo(float).tiny)
    members = [rows.cells == cell for cell in range(len(sizes))]
    weights = np.array([tested[own].sum(axis=0) for own in members]).T
    covariances = np.array([np.atleast_2d(np.cov(y[own].T)) for own in members])[..., None]
    condition = float(np.linalg.cond(_covariance_of_estimates(weights, sizes, covariances)[..., 0]))
    if not condition < MAX_CONDITION:
        raise InputError("the cells' covariance matrices are too near singular for welch-james; drop a response")
    f, df2 = johansen_f(weights, sizes, (y.T @ tested)[..., None], covariances)
    return Johansen(f.item(), rank, df2.item(), condition)
