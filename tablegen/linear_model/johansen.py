"""This module computes Johansen's (1980) test of a linear hypothesis, with a covariance matrix for each cell."""

import math
from typing import NamedTuple

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.subject_rows import SubjectRows
from tablegen.numerics.cache import cached

MAX_CONDITION, MAX_RANK = 1e10, 1000
"""The test is refused if the estimates' covariance matrix has a larger condition number, or if p · df_h is larger."""


class Johansen(NamedTuple):
    """The result of Johansen's test is an approximate F statistic with its two degrees of freedom."""

    f: float
    df1: int
    df2: float
    condition: float
    """This is the condition number of the estimates' covariance matrix, which magnifies the data's rounding error."""


def fewest_per_cell(p: int, df_h: int) -> int:
    """Return the size of the smallest cell from which the test keeps near its level: 1 + 3p√df_h.

    The rule was found by simulation; docs/assumptions.md has the true sizes on each side of it.
    """
    return 1 + math.ceil(3 * p * math.sqrt(df_h))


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
    # Each cell's share of the covariance matrix of the estimates.
    shares = np.array([np.kron(tested[own].T @ tested[own], np.atleast_2d(np.cov(y[own].T))) for own in members])
    covariance = shares.sum(axis=0)
    if not (condition := float(np.linalg.cond(covariance))) < MAX_CONDITION:
        raise InputError("the cells' covariance matrices are too near singular for welch-james; drop a response")
    estimates, ratios = (tested.T @ y).ravel(), np.linalg.solve(covariance, shares)
    traces = np.einsum("jab,jba->j", ratios, ratios) + np.einsum("jaa->j", ratios) ** 2
    a = float((traces / (sizes - 1)).sum()) / 2
    statistic = float(estimates @ np.linalg.solve(covariance, estimates))
    return Johansen(statistic / (rank + 2 * a - 6 * a / (rank + 2)), rank, rank * (rank + 2) / (3 * a), condition)
