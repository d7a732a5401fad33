"""The sample roots of a test, found through triangular factors so that the variables' units do not matter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.errors import InputError
from tablegen.numerics.logs import EPS, Array

# Matrices copied from a page are rounded, which leaves stray roots up to about this share of the largest.
ROUNDING = 0.01


@dataclass(frozen=True)
class Observed:
    p: int
    roots: tuple[float, ...]
    """The s roots of HE⁻¹, largest first; none if E is singular."""
    errors: tuple[float, ...]
    singular: str = ""
    """Why there are no roots."""
    trace_ratio: float | None = None
    dimension: float | None = None
    """Fujikoshi, Himeno and Wakaki's estimate of (tr Σ)²/tr Σ²."""


def rank_problem(factor: Array, names: Sequence[str], what: str, tolerance: float = 1e-10) -> str:
    """If the columns are linearly dependent: the rank, and the columns that earlier ones determine."""
    norms = np.linalg.norm(factor, axis=0)
    basis, dependent = np.empty((len(factor), 0)), []
    for name, column in zip(names, (factor / np.where(norms, norms, 1.0)).T, strict=True):
        for _ in range(2):
            column = column - basis @ (basis.T @ column)
        if np.linalg.norm(column) > tolerance:
            basis = np.column_stack((basis, column / np.linalg.norm(column)))
        else:
            dependent.append(name)
    if not dependent:
        return ""
    return (
        f"{what} has rank {basis.shape[1]}, not {len(names)}: drop {', '.join(dependent)}, "
        f"which {'is' if len(dependent) == 1 else 'are'} constant or determined by the other variables"
    )


def _dempster_dimension(error: Array, df_e: float) -> float | None:
    error = error / np.trace(error)
    excess = float((error * error).sum()) - 1 / df_e
    return 1 / excess if excess > 1e-12 else None


def from_factors(
    hypothesis: Array, error: Array, df_h: float, df_e: float, names: Sequence[str], noise: float = EPS
) -> Observed:
    """From matrices with a column for each variable, whose cross-products are H and E, good to `noise` of E's."""
    p, s = error.shape[1], int(min(error.shape[1], df_h))
    unit = np.abs(error).max() or 1.0
    hypothesis, error = hypothesis / unit, error / unit
    traces: dict[str, float | None] = {}
    if error.any():
        ratio = float((hypothesis**2).sum() / (error**2).sum())
        traces = {"trace_ratio": ratio, "dimension": _dempster_dimension(error.T @ error, df_e)}
    singular = rank_problem(error, names, "the error matrix E", max(1e-10, 1e3 * noise))
    if singular:
        return Observed(p, (), (), singular, **traces)
    norms = np.linalg.norm(error, axis=0)
    triangle = np.asarray(np.linalg.qr(error / norms, mode="r"))
    values = np.linalg.svd(np.linalg.solve(triangle.T, (hypothesis / norms).T), compute_uv=False)
    values = np.append(values, np.zeros(s))[:s]
    slack = 4 * p * noise * np.linalg.cond(triangle) * (values[0] + (noise > EPS))
    values[values <= slack] = 0.0
    return Observed(p, tuple(map(float, values**2)), tuple(map(float, 3 * values * slack)), "", **traces)


def symmetric_factor(matrix: Array, name: str, tolerance: float = 1e-12) -> Array:
    """F with FᵀF = matrix, after scaling to a unit diagonal."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be square, but has {matrix.shape[0]} rows of {matrix.shape[1]}")
    if (matrix.diagonal() < 0).any():
        raise InputError(f"{name} has a negative number on its diagonal, so it is no matrix of sums of squares")
    scale = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), matrix.diagonal().max() or 1.0))
    scaled = matrix / scale / scale[:, None]
    i, j = np.unravel_index(np.abs(scaled - scaled.T).argmax(), scaled.shape)
    if abs(scaled[i, j] - scaled[j, i]) > 1e-8:
        raise InputError(
            f"{name} must be symmetric, but row {i + 1}, column {j + 1} holds {matrix[i, j]:g} "
            f"and row {j + 1}, column {i + 1} holds {matrix[j, i]:g}"
        )
    values, vectors = np.linalg.eigh((scaled + scaled.T) / 2)
    if values[0] < -tolerance * max(values[-1], 1.0):
        raise InputError(f"{name} has a negative eigenvalue, so it is no matrix of sums of squares; check its entries")
    values[values < 8 * len(values) * EPS * values[-1]] = 0.0
    return (vectors * np.sqrt(values)).T * scale


def from_matrices(hypothesis: Array, error: Array, df_h: float, df_e: float) -> Observed:
    factors = symmetric_factor(hypothesis, "H", ROUNDING), symmetric_factor(error, "E")
    p = len(error)
    if len(hypothesis) != p:
        raise InputError(f"H is {len(hypothesis)} × {len(hypothesis)} but E is {p} × {p}; they must match")
    names = [f"variable {i + 1}" for i in range(p)]
    singular = rank_problem(factors[1], names, "E", 1e-6)
    every = from_factors(*factors, p, df_e, names)
    ratio = float(np.trace(hypothesis) / np.trace(error)) if error.any() else None
    if singular:
        return Observed(p, (), (), singular, ratio, every.dimension)
    s, roots = int(min(p, df_h)), np.array(every.roots)
    if s < p and roots[s] > ROUNDING * roots[0]:
        rank = np.count_nonzero(roots > ROUNDING * roots[0])
        raise InputError(f"H has rank {rank} or more, which df_h = {df_h:g} cannot give; check df_h")
    # Rounding in the matrices themselves is amplified by the square of their factors' condition number.
    condition = np.linalg.cond(factors[1] / np.linalg.norm(factors[1], axis=0))
    errors = (roots > 0) * 4 * p * EPS * condition**2 * roots[0]
    return Observed(p, every.roots[:s], tuple(map(float, errors[:s])), "", ratio, every.dimension)


def from_correlations(p: int, squares: Sequence[float], s: int) -> Observed:
    squares = [*sorted(squares, reverse=True), *[0.0] * (s - len(squares))]
    roots = tuple(square / (1 - square) for square in squares)
    return Observed(p, roots, tuple(4 * EPS * root * (1 + root) for root in roots))


def effect_of_means(means: Array, covariance: Array) -> tuple[float, ...]:
    """The roots of Ω per subject, for equal groups with these means (a row each)."""
    factor = symmetric_factor(covariance, "covariance")
    if means.shape[1] != len(covariance):
        raise InputError(
            f"means has {means.shape[1]} values a group but covariance is {len(covariance)} × {len(covariance)}; "
            "give one row of means for each group and one column for each variable"
        )
    if len(means) < 2:
        raise InputError("means needs a row for each of at least two groups")
    names = [f"variable {i + 1}" for i in range(len(covariance))]
    if problem := rank_problem(factor, names, "covariance", 1e-6):
        raise InputError(problem)
    spread = (means - means.mean(axis=0)) / np.sqrt(len(means))
    return tuple(root for root in from_factors(spread, factor, len(means) - 1, 1, names).roots if root)
