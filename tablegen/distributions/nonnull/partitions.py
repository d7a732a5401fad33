"""This module computes zonal polynomials of several roots by the branching rule, whose terms are all positive.

R_κ is C_κ/C_κ(I). The branching rule is R_κ(1, y) = Σ B[κ, μ] R_μ(y), summed over the partitions μ that interlace κ.
Partitions are listed by degree. The argument `parts` caps their length, since the polynomials of longer ones vanish at
a matrix of that rank. See docs/methods/zonal-series.md.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Array, log_rising

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_DEGREE = 1200
MAX_ENTRIES = 25_000_000
"""The matrix that gives zonal polynomials from those in one variable fewer may have at most this many nonzero entries.

Each entry takes 12 bytes and about 40 ns to compute.
"""
KEPT_ENTRIES = 3 * MAX_ENTRIES
"""The cache holds this many coefficients of the zonal polynomials' branching rule: three matrices, as five roots need.
"""
LOOKUP_STEP = 16
"""One table of the partitions' positions is shared by this many consecutive degrees."""


class Listing(NamedTuple):
    """A table of integer partitions in order of their degree (the sum of their parts), and where each degree starts."""

    rows: Array
    """Each row of this array is one partition, padded with zeros."""
    starts: Array
    """Entry k is the row at which the partitions of degree k start; the last entry is the number of rows."""


def _runs(counts: Array) -> tuple[Array, Array]:
    """Lay runs of the lengths `counts` end to end, and return each item's run number and position in that run."""
    owners = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return owners, np.arange(len(owners), dtype=np.int32) - (np.cumsum(counts) - counts).astype(np.int32)[owners]


@cached(MAX_ENTRIES, weight=np.size)
def of_degree(parts: int, degree: int) -> Array:
    """Return the partitions of `degree` into at most `parts` parts, one in each row."""
    rows, left = np.empty((1, 0), np.int32), np.array([degree])
    for remaining in range(parts, 0, -1):
        least = (left + remaining - 1) // remaining
        most = left if remaining == parts else np.minimum(left, rows[:, -1])
        owners, steps = _runs(most - least + 1)
        rows = np.column_stack((rows[owners], least[owners] + steps)).astype(np.int32)
        left = left[owners] - rows[:, -1]
    return rows


@cached(16)
def listed(parts: int, top: int) -> Listing:
    """Return every partition with at most `parts` parts and degree at most `top`, in order of degree."""
    blocks = [of_degree(parts, degree) for degree in range(top + 1)]
    return Listing(np.concatenate(blocks), np.cumsum([0, *map(len, blocks)]))


@cached(256)
def highest_degree(variables: int, parts: int, entries: float = MAX_ENTRIES) -> int:
    """Return the highest degree of zonal polynomials whose branching rule has at most `entries` nonzero coefficients.

    The rule gives the polynomials from those in one variable fewer. Its coefficients are counted through the gaps
    between the parts of interlacing partitions.
    """
    counts = np.zeros(MAX_DEGREE + 1)
    counts[0] = 1
    for gap in range(parts + min(parts, variables - 1)):
        weight = gap // 2 + 1
        for start in range(weight):
            counts[start::weight] = np.cumsum(counts[start::weight])
    return int(np.count_nonzero(np.cumsum(counts) <= entries)) - 1


@cached(8)
def _lookup(parts: int, variables: int, top: int) -> tuple[Array, Array, Array]:
    """Return three arrays for looking up the partitions of `listed(parts, top)`.

    They are the strides whose dot product with a partition is its integer code, the row of each code in the listing,
    and each row's Vandermonde factor in the branching rule.
    """
    rows, ranges = listed(parts, top).rows, [top // (j + 1) + 1 for j in range(parts)]
    strides = np.cumprod([1, *ranges[:0:-1]])[::-1].astype(np.int32)
    positions = np.zeros(math.prod(ranges), np.int32)
    positions[rows @ strides] = np.arange(len(rows))
    shifted = np.pad(rows, ((0, 0), (0, variables - parts))) - np.arange(variables) / 2
    first, second = np.triu_indices(variables, 1)
    return strides, positions, (shifted[:, first] - shifted[:, second]).prod(axis=1)


@cached(1)
def _gamma_ratios() -> Array:
    """Return Γ(d + ½)/Γ(d + 1) at d = 0, ½, 1, … Each step of 1 multiplies it by (d + ½)/(d + 1)."""
    d = np.arange(2 * (MAX_DEGREE + LOOKUP_STEP)).reshape(-1, 2) / 2
    first = [math.sqrt(math.pi), 2 / math.sqrt(math.pi)]
    return np.cumprod(np.vstack((first, (d + 0.5) / (d + 1))), axis=0).ravel()


@cached(KEPT_ENTRIES, weight=lambda rule: rule.nnz)
def _rule(variables: int, parts: int, degree: int) -> "csr_array":
    """Return the sparse matrix B[κ, μ] that gives the zonal polynomials of `degree` from those in one variable fewer.

    The parts of each partition μ that interlaces κ are chosen one at a time, and each contributes its own factors.
    """
    from scipy.sparse import csr_array

    fewer, ratios = min(parts, variables - 1), _gamma_ratios()
    kappa = np.pad(of_degree(parts, degree), ((0, 0), (0, variables - parts)))
    strides, positions, vandermonde = _lookup(fewer, variables - 1, LOOKUP_STEP * (degree // LOOKUP_STEP + 1))
    rows, codes, values = np.arange(len(kappa)), np.zeros(len(kappa), np.int32), np.ones(len(kappa))
    for j in reversed(range(fewer)):  # the first part has the widest range, so it is written out last
        widths = kappa[:, j] - kappa[:, j + 1] + 1
        owners, steps = _runs(widths)
        mu, factor = kappa[owners, j + 1] + steps, np.ones(len(owners))
        for i in range(variables):
            gaps = kappa[owners, i] - mu
            factor *= ratios[2 * gaps + j - i if i <= j else i - j - 1 - 2 * gaps]
        counts = widths[rows]
        picks = np.repeat((np.cumsum(widths) - widths)[rows] - (np.cumsum(counts) - counts), counts)
        picks += np.arange(len(picks))
        codes, values = np.repeat(codes, counts) + (mu * strides[j])[picks], np.repeat(values, counts) * factor[picks]
        if j > 0:
            rows = np.repeat(rows, counts)
    totals = (kappa[:, :fewer] - kappa[:, 1 : fewer + 1] + 1).prod(axis=1)
    columns, starts = positions[codes], np.append(0, np.cumsum(totals)).astype(np.int32)
    values *= vandermonde[columns]
    values /= np.repeat(np.add.reduceat(values, starts[:-1]), totals)
    width = sum(len(of_degree(fewer, lower)) for lower in range(degree + 1))
    return csr_array((values, columns, starts), (len(kappa), width))


def branch(variables: int, parts: int, degree: int, lower: Array) -> Array:
    """Return Σ_μ B[κ, μ] lower[μ] for each partition κ of `degree`, where B is the zonal polynomials' branching rule.

    `lower` has a row for each partition μ in one variable fewer.
    """
    rule = _rule(variables, min(parts, variables), degree)
    return rule @ lower[: rule.shape[1]]


def zonals(ratios: Sequence[Array], parts: int, top: int) -> Array:
    """Return the scaled zonal polynomials R_κ(1, v₁, v₁v₂, …), with a row for each partition up to degree `top`.

    `ratios` holds the values of each vᵢ, and the result has a column for each point of their grid.
    """
    if not ratios:
        return np.ones((top + 1, 1))
    lower, fewer = zonals(ratios[1:], parts, top), min(parts, len(ratios))
    scales = ratios[0] ** listed(fewer, top).rows.sum(axis=1)[:, None]
    lower = (scales[:, :, None] * lower[:, None, :]).reshape(len(lower), -1)
    return np.concatenate([branch(len(ratios) + 1, parts, degree, lower) for degree in range(top + 1)])


def log_pochhammers(x: float, rows: Array) -> Array:
    """Return the logarithm of the generalized rising factorial (x)_κ, for the partition κ in each of `rows`."""
    count = int(rows.max()) + 2
    return sum((log_rising(x - i / 2, count)[column] for i, column in enumerate(rows.T)), np.zeros(len(rows)))


@cached(16)
def log_identity_values(variables: int, top: int) -> Array:
    """Return log(C_κ(I)/|κ|!) for each partition κ up to degree `top`, where I has order `variables`."""
    rows = listed(variables, top).rows
    shifted = 2 * rows + (variables - 1 - np.arange(variables))
    first, second = np.triu_indices(variables, 1)
    logs = np.log(shifted[:, first] - shifted[:, second]).sum(axis=1) - special.gammaln(shifted + 1).sum(axis=1)
    return logs + rows.sum(axis=1) * math.log(4) + log_pochhammers(variables / 2, rows)
