"""This module finds the sample roots of HE⁻¹, through triangular factors so that the variables' units do not matter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.subject_rows import SubjectRows
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, Array

# Matrices copied from a page are rounded, which leaves stray roots up to about this share of the largest.
ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class Observed:
    """This holds what the test statistics need from the data: the roots of HE⁻¹, their errors, and other summaries."""

    p: int
    roots: tuple[float, ...]
    """The s roots of HE⁻¹, largest first; none if E is singular."""
    errors: tuple[float, ...]
    singular: str = ""
    """This message says why E is singular, so that HE⁻¹ has no roots; it is empty if E is not singular."""
    trace_ratio: float | None = None
    dimension: float | None = None
    """Fujikoshi, Himeno and Wakaki's estimate of (tr Σ)²/tr Σ², the effective dimension of the error covariance Σ."""
    sets: tuple[int, ...] = ()
    """The sizes of the sets of variables whose independence is tested; empty if each variable is a set."""
    box: Estimate | None = None
    sizes: tuple[int, ...] = ()
    """The sizes of the groups, if the test is Box's M."""
    evenness: float = 1.0
    """Greenhouse and Geisser's estimate of ε, which is (tr E)²/(p tr E²)."""
    noise: float = EPS
    bound: str = ""
    """This message says why the test's p-value is only an upper bound; it is empty if the p-value is not a bound."""
    factors: tuple[Array, ...] = ()
    """Factors A and B of the hypothesis and error matrices: A′A = H and B′B = E, once each is multiplied by `unit`."""
    unit: float = 1.0
    rows: SubjectRows | None = None

    @property
    def totals(self) -> Array:
        """The eigenvalues of the total sums of squares and products H + E, largest first, divided by `unit`²."""
        return np.linalg.svd(np.concatenate(self.factors), compute_uv=False) ** 2

    @property
    def matrices(self) -> tuple[Array, Array]:
        """The sums of squares and products H and E."""
        hypothesis, error = (self.unit * factor for factor in self.factors)
        return hypothesis.T @ hypothesis, error.T @ error


def dependent_columns(factor: Array, names: Sequence[str], tolerance: float = 1e-10) -> list[str]:
    """Return the names of the columns that are 0, or that earlier columns determine."""
    norms = np.linalg.norm(factor, axis=0)
    if len(factor) > len(names):
        factor = np.asarray(np.linalg.qr(factor, mode="r"))
    is_triangle = len(factor) == len(names) and not np.tril(factor, -1).any()
    if is_triangle and (np.abs(factor.diagonal()) > 2 * tolerance * norms).all():
        return []  # the diagonal holds what the earlier columns leave of each
    basis, dependent = np.empty((len(factor), 0)), []
    for name, column in zip(names, (factor / np.where(norms, norms, 1.0)).T, strict=True):
        for _ in range(2):
            column = column - basis @ (basis.T @ column)
        if np.linalg.norm(column) > tolerance:
            basis = np.column_stack((basis, column / np.linalg.norm(column)))
        else:
            dependent.append(name)
    return dependent


def rank_problem(factor: Array, names: Sequence[str], what: str, tolerance: float = 1e-10) -> str:
    """Return a message that gives the matrix's rank and the columns to drop, or "" if its columns are independent."""
    if not (dependent := dependent_columns(factor, names, tolerance)):
        return ""
    return (
        f"{what} has rank {len(names) - len(dependent)}, not {len(names)}: drop {', '.join(dependent)}, "
        f"which {'is' if len(dependent) == 1 else 'are'} constant or determined by the other variables"
    )


def _dempster_dimension(error: Array, df_e: float) -> float | None:
    error = error / np.trace(error)
    excess = float((error * error).sum()) - 1 / df_e
    return 1 / excess if excess > 1e-12 else None


def scaled_condition(factor: Array) -> float:
    """Return the condition number of a matrix after its columns have been scaled to length 1."""
    return float(np.linalg.cond(factor / np.linalg.norm(factor, axis=0)))


def whitened(hypothesis: Array, error: Array) -> tuple[Array, Array]:
    """Return a matrix whose squared singular values are the roots of HE⁻¹, and a triangular factor of scaled E."""
    norms = np.linalg.norm(error, axis=0)
    triangle = np.asarray(np.linalg.qr(error / norms, mode="r"))
    return np.linalg.solve(triangle.T, (hypothesis / norms).T), triangle


def from_factors(
    hypothesis: Array, error: Array, df_h: float, df_e: float, names: Sequence[str], noise: float = EPS
) -> Observed:
    """Return the roots of HE⁻¹ and the other summaries of a test, given matrices whose cross-products are H and E.

    `noise` is the relative rounding error of those matrices.
    """
    p, s = error.shape[1], int(min(error.shape[1], df_h))
    unit = np.abs(error).max() or 1.0
    hypothesis, error = hypothesis / unit, error / unit
    if len(error) > p:
        error = np.asarray(np.linalg.qr(error, mode="r"))
    ratio = dimension = None
    evenness = float((error**2).sum() ** 2 / (p * ((error.T @ error) ** 2).sum() or 1.0))
    if error.any():
        ratio, dimension = float((hypothesis**2).sum() / (error**2).sum()), _dempster_dimension(error.T @ error, df_e)
    observed = partial(
        Observed,
        p,
        trace_ratio=ratio,
        dimension=dimension,
        evenness=evenness,
        noise=noise,
        factors=(hypothesis, error),
        unit=float(unit),
    )
    if singular := rank_problem(error, names, "the error matrix E", max(1e-10, 1e3 * noise)):
        return observed((), (), singular)
    ratios, triangle = whitened(hypothesis, error)
    values = np.append(np.linalg.svd(ratios, compute_uv=False), np.zeros(s))[:s]
    condition = float(np.linalg.cond(triangle))
    slack = 4 * p * noise * condition * (values.max(initial=0.0) + (noise > EPS))
    values[values <= slack] = 0.0
    roots, errors = tuple(map(float, values**2)), tuple(map(float, 3 * values * slack))
    return observed(roots, errors)


def _log_determinant(triangle: Array) -> float:
    return 2 * float(np.log(np.abs(triangle.diagonal())).sum())


def box_m(groups: Sequence[Array], noise: float) -> Estimate:
    """Return Box's M, given each group's centred rows."""
    units = np.sqrt(sum((rows**2).sum(axis=0) for rows in groups))
    triangles = [np.asarray(np.linalg.qr(rows / units, mode="r")) for rows in groups]
    triangles.append(np.asarray(np.linalg.qr(np.concatenate(triangles), mode="r")))
    degrees = [len(rows) - 1 for rows in groups]
    logs = [
        df * _log_determinant(each / math.sqrt(df))
        for df, each in zip([*degrees, sum(degrees)], triangles, strict=True)
    ]
    value = max(logs[-1] - math.fsum(logs[:-1]), 0.0)
    conditions = [scaled_condition(each) for each in triangles[:-1]]
    error = float(8 * len(units) * noise * np.dot(degrees, conditions) + 8 * EPS * abs(logs[-1]))
    return Estimate(Decimal(value), Decimal(max(value - error, 0.0)), Decimal(value + error))


def _scaled(matrix: Array, name: str) -> tuple[Array, Array]:
    """Return a symmetric matrix scaled to a unit diagonal, and the scale of each variable."""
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
    return (scaled + scaled.T) / 2, scale


def symmetric_factor(matrix: Array, name: str, tolerance: float = 1e-12, rounding: float = 0.0) -> Array:
    """Return F such that FᵀF is the matrix, each of whose entries may be off by `rounding`."""
    scaled, scale = _scaled(matrix, name)
    values, vectors = np.linalg.eigh(scaled)
    if values[0] < -tolerance * max(values[-1], 1.0) and np.linalg.eigvalsh(matrix)[0] <= -len(matrix) * rounding:
        raise InputError(f"{name} has a negative eigenvalue, so it is not positive definite; check its entries")
    values[values < 8 * len(values) * EPS * values[-1]] = 0.0
    return (vectors * np.sqrt(values)).T * scale


def from_matrices(hypothesis: Array, error: Array, df_h: float, df_e: float, rounding: float = 0.0) -> Observed:
    """Return the roots of HE⁻¹ and the other summaries of a test, given the matrices H and E.

    The entries of H may be off by `rounding`, as in a printout.
    """
    factors = symmetric_factor(hypothesis, "H", ROUNDING, rounding), symmetric_factor(error, "E")
    p = len(error)
    if len(hypothesis) != p:
        raise InputError(f"H is {len(hypothesis)} × {len(hypothesis)} but E is {p} × {p}; they must match")
    names = [f"variable {i + 1}" for i in range(p)]
    singular = rank_problem(factors[1], names, "E", 1e-6)
    every = from_factors(*factors, p, df_e, names)
    ratio = float(np.trace(hypothesis) / np.trace(error)) if error.any() else None
    if singular:
        return Observed(p, (), (), singular, ratio, every.dimension, factors=every.factors)
    s, roots = int(min(p, df_h)), np.array(every.roots)
    inverse = np.linalg.inv(factors[1])
    if np.linalg.eigvalsh(_scaled(hypothesis, "H")[0])[0] < -1e-12:  # no factor gives H as it stands
        roots = np.maximum(np.linalg.eigvalsh(inverse.T @ hypothesis @ inverse)[::-1], 0.0)
    stray = max(ROUNDING * roots[0], p * rounding * np.linalg.norm(inverse, 2) ** 2)
    if s < p and roots[s] > stray:
        rank = np.count_nonzero(roots > stray)
        raise InputError(f"H has rank {rank} or more, which df_h = {df_h:g} cannot give; check df_h")
    # Rounding in the matrices themselves is amplified by the square of their factors' condition number.
    condition = scaled_condition(factors[1])
    errors = np.where(roots > 0, 4 * p * EPS * condition**2 * roots[0], 0.0)
    return replace(every, roots=tuple(map(float, roots[:s])), errors=tuple(map(float, errors[:s])), trace_ratio=ratio)


def from_correlations(p: int, squares: Sequence[float], s: int) -> Observed:
    """Return the s roots λ = r²/(1 − r²) for the squared canonical correlations `squares`; any not given are 0."""
    squares = [*sorted(squares, reverse=True), *[0.0] * (s - len(squares))]
    roots = tuple(square / (1 - square) for square in squares)
    return Observed(p, roots, tuple(4 * EPS * root * (1 + root) for root in roots))
