"""Many small matrices at once, stored as (row, column, draw): far quicker than one LAPACK call each.

See docs/methods/simulation.md.
"""

import numpy as np

from tablegen.numerics.logs import Array


def solve_lower(lower: Array, right: Array) -> Array:
    solution = np.empty((len(lower), right.shape[1], lower.shape[2]))
    for i in range(len(lower)):
        solution[i] = (right[i] - np.einsum("kn,kcn->cn", lower[i, :i], solution[:i])) / lower[i, i]
    return solution


def gram(factor: Array, sign: float = 1.0, diagonal: float = 0.0) -> Array:
    """Return the lower triangle of diagonal·I + sign·XXᵀ."""
    matrix = np.zeros((len(factor), len(factor), factor.shape[2]))
    for i in range(len(factor)):
        np.einsum("cn,jcn->jn", sign * factor[i], factor[: i + 1], out=matrix[i, : i + 1])
        matrix[i, i] += diagonal
    return matrix


def cholesky(matrix: Array) -> Array:
    """Factor in place, from the lower triangle. The last pivot is NaN where the matrix is not positive definite."""
    with np.errstate(invalid="ignore", divide="ignore"):
        for j in range(len(matrix)):
            matrix[j:, j] -= np.einsum("ikn,kn->in", matrix[j:, :j], matrix[j, :j])
            matrix[j:, j] /= np.sqrt(matrix[j, j])
    return matrix


def log_determinant(matrix: Array) -> Array:
    return 2 * np.log(cholesky(matrix).diagonal()).sum(axis=1)


def inverse_factor(matrix: Array) -> Array:
    """Return a factor whose Gram matrix has the eigenvalues of the inverse."""
    return solve_lower(cholesky(matrix), np.eye(len(matrix))[..., None])


def square_sum(factor: Array) -> Array:
    return np.einsum("icn,icn->n", factor, factor)
