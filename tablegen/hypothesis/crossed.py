"""Crossed factors: their terms, and the contrasts of cell means that each tests. The last factor varies fastest."""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from tablegen.numerics.logs import Array


def terms_of(factors: Sequence[tuple[str, int]]) -> Iterator[tuple[str, ...]]:
    """The empty term first, then main effects, then interactions."""
    for count in range(len(factors) + 1):
        yield from itertools.combinations([name for name, _ in factors], count)


def _crossed(parts: Sequence[Array]) -> Array:
    return np.kron(_crossed(parts[:-1]), parts[-1]).astype(float) if parts else np.ones((1, 1))


def _helmert(levels: int) -> Array:
    rows = np.tril(np.ones((levels - 1, levels))) - np.eye(levels - 1, levels, 1) * np.arange(1, levels)[:, None]
    return rows / np.linalg.norm(rows, axis=1)[:, None]


def contrasts(
    factors: Sequence[tuple[str, int]], term: Collection[str], own: Mapping[str, Array] | None = None
) -> Array:
    """Orthonormal rows, which weigh the levels of the other factors equally. `own` has contrasts for some factors."""

    def rows(name: str, levels: int) -> Array:
        if name not in term:
            return np.full((1, levels), levels**-0.5)
        return own[name] if own and name in own else _helmert(levels)

    return _crossed([rows(*factor) for factor in factors])


def marginal_means(factors: Sequence[tuple[str, int]], factor: str) -> Array:
    """A row for each of its levels."""
    parts = [np.eye(levels) if name == factor else np.full((1, levels), 1 / levels) for name, levels in factors]
    return _crossed(parts)
