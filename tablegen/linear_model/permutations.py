"""This module recomputes a hypothesis's roots under permutations or sign changes of the residuals.

The method is that of Freedman and Lane (1983).
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tablegen.linear_model.subject_rows import SubjectRows
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, Array

NUMBERS_PER_BATCH = 1_000_000
"""One batch of rearrangements holds about this many numbers, which limits the memory used."""
_INTERCEPT_TOLERANCE = 1e-8
"""The reduced model contains the intercept if a column of ones is within this relative distance of its span."""


class Rearranged(NamedTuple):
    """This holds the roots and trace ratios of a batch of permutations, or sign changes, of the data.

    The first batch holds the observed data alone.
    """

    roots: Array
    """This holds the roots of HE⁻¹, with a row for each rearrangement. It has no columns if E is singular."""
    trace_ratios: Array
    """This holds tr H/tr E for each rearrangement."""
    is_complete: bool
    """This is true if every possible rearrangement was enumerated, and false if a random sample was drawn."""
    by_signs: bool
    """This is true if the residuals' signs were changed, and false if the subjects were permuted."""
    is_exact: bool
    """This is true if the permutation test is exact, because the rearrangements disturb no nuisance parameter."""


def _assignments(cells: Array) -> Iterator[Array]:
    """Yield every way to reassign the subjects to cells of unchanged sizes; `cells` holds each subject's cell.

    In each result, entry i is the index of an original member of the cell to which subject i moves.
    """
    members = np.unique(cells, return_index=True)[1]

    def dealt(free: tuple[int, ...], cell: int, row: Array) -> Iterator[Array]:
        if cell == len(members):
            yield row.copy()
            return
        for chosen in itertools.combinations(free, int(np.count_nonzero(cells == cell))):
            row[list(chosen)] = members[cell]
            yield from dealt(tuple(each for each in free if each not in chosen), cell + 1, row)

    return dealt(tuple(range(len(cells))), 0, np.zeros(len(cells), int))


def _log_count(cells: Array, by_signs: bool) -> float:
    """Return the logarithm of the number of distinct sign changes, or of reassignments of subjects to `cells`."""
    if by_signs:
        return len(cells) * math.log(2)
    return math.lgamma(len(cells) + 1) - sum(math.lgamma(size + 1) for size in np.bincount(cells).tolist())


def _batches(rows: SubjectRows, by_signs: bool, draws: int | None, seed: int) -> Iterator[Array]:
    """Yield batches of rearrangements, starting with the identity; each row holds signs, or indices of subjects.

    `draws` rearrangements are drawn at random; if it is None, all are enumerated.
    """
    count, rng = len(rows.y), np.random.default_rng(seed)
    size = 1 + NUMBERS_PER_BATCH // (count * (rows.tested.shape[1] + rows.nuisance.shape[1]))
    yield np.ones((1, count)) if by_signs else np.arange(count)[None]
    if draws is None:
        every = itertools.product((1.0, -1.0), repeat=count) if by_signs else _assignments(rows.cells)
        while batch := list(itertools.islice(every, size)):
            yield np.array(batch)
        return
    for start in range(0, draws, size):
        shape = min(size, draws - start), count
        yield (
            rng.choice([1.0, -1.0], shape)
            if by_signs
            else rng.permuted(np.broadcast_to(np.arange(count), shape), axis=1)
        )


def _roots(tested: Array, nuisance: Array) -> Array:
    """Return the roots of HE⁻¹ for each rearrangement, from projections on the tested and nuisance spaces.

    The residuals must be whitened to have the cross-product matrix I, so that H + E is I minus the cross-products of
    `nuisance`.
    """
    totals = np.eye(tested.shape[2]) * (1 + 8 * EPS) - nuisance.swapaxes(1, 2) @ nuisance
    thetas = np.linalg.eigvalsh(tested @ np.linalg.solve(totals, tested.swapaxes(1, 2)))
    thetas = np.clip(thetas[:, -min(tested.shape[1:]) :], EPS, 1 - EPS)
    return thetas / (1 - thetas)


def _statistics(rows: SubjectRows, has_roots: bool, draws: int, seed: int) -> Iterator[Rearranged]:
    basis, df_h, ones = np.column_stack((rows.tested, rows.nuisance)), rows.tested.shape[1], np.ones(len(rows.y))
    by_signs = bool(
        np.linalg.norm(ones - rows.nuisance @ (rows.nuisance.T @ ones)) > _INTERCEPT_TOLERANCE * len(ones) ** 0.5
    )
    is_complete = _log_count(rows.cells, by_signs) <= math.log(draws)
    residuals = rows.residuals / np.linalg.norm(rows.residuals)
    whitening = np.linalg.inv(np.asarray(np.linalg.qr(residuals, mode="r"))) if has_roots else None
    is_exact = rows.nuisance.shape[1] == (0 if by_signs else 1)
    for batch in _batches(rows, by_signs, None if is_complete else draws, seed):
        parts = (basis * batch[:, :, None] if by_signs else basis[batch]).swapaxes(1, 2) @ residuals
        squares = (parts**2).sum(axis=2)
        ratios = squares[:, :df_h].sum(axis=1) / np.maximum(1 - squares.sum(axis=1), EPS)
        roots = np.empty((len(batch), 0)) if whitening is None else _roots(*np.split(parts @ whitening, [df_h], axis=1))
        yield Rearranged(roots, ratios, is_complete, by_signs, is_exact)


@cached(2)
def _kept_statistics(rows: SubjectRows, has_roots: bool, draws: int, seed: int) -> list[Rearranged]:
    return list(_statistics(rows, has_roots, draws, seed))


def rearranged(rows: SubjectRows, has_roots: bool, draws: int, seed: int) -> Iterator[Rearranged]:
    """Yield the statistics of the data and of `draws` random rearrangements, or of all if there are no more than that.

    A permutation cannot move the overall mean, so a hypothesis about it is tested by changing signs. `has_roots` is
    false if E is singular. The criteria of one hypothesis share the statistics, unless they would take much memory.
    """
    is_small = draws * (1 + rows.tested.shape[1]) <= NUMBERS_PER_BATCH
    return iter((_kept_statistics if is_small else _statistics)(rows, has_roots, draws, seed))
