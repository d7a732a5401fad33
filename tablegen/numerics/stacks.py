"""Linear algebra on stacks of small matrices, shaped (row, column, draw): far quicker than a LAPACK call for each.

See docs/methods/simulation.md.
"""

import math

import numpy as np

from tablegen.numerics.logs import Array


def bartlett(rng: np.random.Generator, rows: int, df: float, count: int) -> Array:
    """Draw `count` lower trapezoidal T such that TT′ is standard Wishart of order `rows` on `df` degrees of freedom.

    The result is shaped (row, column, draw). A `df` below `rows` − 1 must be a whole number.
    """
    columns = min(rows, math.ceil(df))
    factor = np.zeros((rows, columns, count))
    for i in range(rows):
        rng.standard_normal(out=factor[i, : min(i, columns)])
        if i < columns:
            factor[i, i] = np.sqrt(rng.chisquare(df - i, count))
    return factor


def solve_lower(lower: Array, right: Array) -> Array:
    """Solve LX = B for each draw, where L is the lower triangle of `lower` and B is `right`."""
    solution = np.empty((len(lower), right.shape[1], lower.shape[2]))
    for i in range(len(lower)):
        solution[i] = (right[i] - np.einsum("kn,kcn->cn", lower[i, :i], solution[:i])) / lower[i, i]
    return solution


def gram(factor: Array, sign: float = 1.0, diagonal: float = 0.0) -> Array:
    """Return the lower triangle of diagonal·I + sign·XXᵀ for each matrix X in the stack `factor`."""
    matrix = np.zeros((len(factor), len(factor), factor.shape[2]))
    for i in range(len(factor)):
        np.einsum("cn,jcn->jn", factor[i] if sign == 1 else sign * factor[i], factor[: i + 1], out=matrix[i, : i + 1])
        matrix[i, i] += diagonal
    return matrix


def cross_products(factor: Array) -> Array:
    """Return the whole symmetric matrix XXᵀ for each matrix X in the stack `factor`."""
    matrix = gram(factor)
    for i in range(1, len(matrix)):
        matrix[:i, i] = matrix[i, :i]
    return matrix


def cholesky(matrix: Array) -> Array:
    """Overwrite the lower triangle of each matrix in a stack with its Cholesky factor, and return the stack.

    The last diagonal entry is NaN where the matrix is not positive definite.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        for j in range(len(matrix)):
            matrix[j:, j] -= np.einsum("ikn,kn->in", matrix[j:, :j], matrix[j, :j])
            matrix[j:, j] /= np.sqrt(matrix[j, j])
    return matrix


def log_determinant(matrix: Array) -> Array:
    """Return the log determinant of each positive definite matrix in a stack, which is overwritten."""
    return 2 * np.log(cholesky(matrix).diagonal()).sum(axis=1)


def inverse_factor(matrix: Array) -> Array:
    """Return, for each matrix A in a stack, a matrix X such that XXᵀ has the eigenvalues of A⁻¹. A is overwritten."""
    return solve_lower(cholesky(matrix), np.eye(len(matrix))[..., None])


def square_sum(factor: Array) -> Array:
    """Return the sum of the squared entries of each matrix in a stack."""
    return np.einsum("icn,icn->n", factor, factor)
