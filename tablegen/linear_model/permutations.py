"""The roots of a hypothesis under rearrangements of its residuals, after Freedman and Lane (1983)."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tablegen.linear_model.subject_rows import SubjectRows
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, Array

BATCH_NUMBERS = 1_000_000
_IN_SPAN = 1e-8


class Rearranged(NamedTuple):
    """The first entry of each array is that of the data as they are."""

    roots: Array
    """Shaped (rearrangement, root). It has no columns if E is singular."""
    trace_ratios: Array
    is_complete: bool
    """The later entries are those of every rearrangement, and not of a sample."""
    by_signs: bool
    is_exact: bool
    """The hypothesis leaves no parameter that the rearrangements would disturb."""


def _assignments(cells: Array) -> Iterator[Array]:
    """Every way to deal the subjects into cells of these sizes, as a member of its new cell for each subject."""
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
    if by_signs:
        return len(cells) * math.log(2)
    return math.lgamma(len(cells) + 1) - sum(math.lgamma(size + 1) for size in np.bincount(cells).tolist())


def _batches(rows: SubjectRows, by_signs: bool, draws: int | None, seed: int) -> Iterator[Array]:
    """Rows of signs, or of subjects. With no `draws`, all of them."""
    count, rng = len(rows.y), np.random.default_rng(seed)
    size = 1 + BATCH_NUMBERS // (count * (rows.tested.shape[1] + rows.nuisance.shape[1]))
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
    """From the projections of residuals whose cross-products are I, so that H + E is I less those of `nuisance`."""
    totals = np.eye(tested.shape[2]) * (1 + 8 * EPS) - nuisance.swapaxes(1, 2) @ nuisance
    thetas = np.linalg.eigvalsh(tested @ np.linalg.solve(totals, tested.swapaxes(1, 2)))
    thetas = np.clip(thetas[:, -min(tested.shape[1:]) :], EPS, 1 - EPS)
    return thetas / (1 - thetas)


@cached(2)
def rearranged(rows: SubjectRows, has_roots: bool, draws: int, seed: int) -> Rearranged:
    """Kept, so that the criteria of one hypothesis share it. A permutation cannot move a mean, so signs test one."""
    basis, df_h, ones = np.column_stack((rows.tested, rows.nuisance)), rows.tested.shape[1], np.ones(len(rows.y))
    by_signs = bool(np.linalg.norm(ones - rows.nuisance @ (rows.nuisance.T @ ones)) > _IN_SPAN * len(ones) ** 0.5)
    is_complete = _log_count(rows.cells, by_signs) <= math.log(draws)
    residuals = rows.residuals / np.linalg.norm(rows.residuals)
    whitening = np.linalg.inv(np.asarray(np.linalg.qr(residuals, mode="r"))) if has_roots else None
    roots, ratios = [], []
    for batch in _batches(rows, by_signs, None if is_complete else draws, seed):
        parts = (basis * batch[:, :, None] if by_signs else basis[batch]).swapaxes(1, 2) @ residuals
        squares = (parts**2).sum(axis=2)
        ratios.append(squares[:, :df_h].sum(axis=1) / np.maximum(1 - squares.sum(axis=1), EPS))
        if whitening is None:
            roots.append(np.empty((len(batch), 0)))
        else:
            roots.append(_roots(*np.split(parts @ whitening, [df_h], axis=1)))
    is_exact = rows.nuisance.shape[1] == (0 if by_signs else 1)
    return Rearranged(np.concatenate(roots), np.concatenate(ratios), is_complete, by_signs, is_exact)
