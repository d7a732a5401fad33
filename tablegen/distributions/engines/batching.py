"""Null problems are sorted into the batches that their engines declare. See docs/methods/batches.md."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tablegen.distributions.engines.declared import ENGINES
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.null.batches import batch
from tablegen.distributions.null.batches.batch import Batch, BatchValues
from tablegen.numerics.logs import Array, Computed

FEWEST_BATCHED_CELLS = 4
"""Fewer cells than this are quicker by themselves."""
Settled = tuple[int, list[Computed], float]
"""A question's position, its values at resolutions 0 and 1, and its spread."""


class TailQuestion(NamedTuple):
    """A question about the upper or lower tail of a null distribution."""

    engine: str
    problem: Problem
    upper: bool
    given: float
    """A tail probability whose score is wanted, or a score whose tail probability is."""


def _settled(
    questions: Sequence[TailQuestion], solve: Callable[[Batch, Array, Array, int], BatchValues]
) -> Iterator[Settled]:
    """Yield the answers that the batches settle. `solve` also takes the scores' sign, −1 for a mirrored family."""
    groups: dict[tuple[type[Batch], int, int], list[tuple[int, float, float, bool, float]]] = {}
    for position, (engine, problem, upper, given) in enumerate(questions):
        family = problem.family.base
        sign, params = (1, problem.params) if family is problem.family else (-1, problem.params.mirror)
        if (kind := ENGINES[engine].batches.get(family)) and kind.covers(params):
            row = (position, params.m, params.n, upper == (sign > 0), given)
            groups.setdefault((kind, params.s, sign), []).append(row)
    for (kind, s, sign), rows in groups.items():
        if len(rows) < FEWEST_BATCHED_CELLS:
            continue
        positions, m, n, uppers, givens = map(np.array, zip(*rows, strict=True))
        with np.errstate(all="ignore"):
            found = solve(kind(s, m.astype(float), n.astype(float)), givens, uppers, sign)
            kept = found.is_settled
        columns = (positions[kept], found.values.T[kept], found.errors.T[kept], found.spreads[kept])
        for position, values, errors, spread in zip(*(column.tolist() for column in columns), strict=True):
            yield position, [*map(Computed, values, errors)], spread


def quantiles(questions: Sequence[TailQuestion]) -> Iterator[Settled]:
    """Yield the scores that have the given tail probabilities, wherever a batch settles them."""

    def solve(cells: Batch, probabilities: Array, upper: Array, sign: int) -> BatchValues:
        found = batch.quantiles(cells, probabilities, upper)
        return found._replace(values=sign * found.values)

    return _settled(questions, solve)


def log_tails(questions: Sequence[TailQuestion]) -> Iterator[Settled]:
    """Yield the logarithms of the tails beyond the given scores, wherever a batch settles them."""
    return _settled(questions, lambda cells, scores, upper, sign: batch.log_tails(cells, sign * scores, upper))
