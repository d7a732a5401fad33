"""This module computes quantiles and tail probabilities of many null distributions at once, as arrays.

Distributions share a batch if they have the same numerical method and number of roots. See docs/methods/batches.md.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tablegen.distributions.engines.declared import ENGINES
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.null.batches import batch
from tablegen.distributions.null.batches.batch import Batch, BatchValues
from tablegen.numerics.logs import Array, Computed

FEWEST_BATCHED_CELLS = 4
"""A batch needs at least this many distributions; fewer are quicker to compute one at a time."""
Settled = tuple[int, list[Computed], float]
"""This holds one quantile or log tail probability from a batch, as (index of the request, values, spread).

The values are at the two levels of accuracy 0 and 1. The spread is the change in the score over which the tail
probability changes by a factor e.
"""


class TailQuestion(NamedTuple):
    """This is a request for one quantile or one tail probability of a null distribution."""

    engine: str
    problem: Problem
    upper: bool
    given: float
    """This is the tail probability if a quantile is wanted, or the point beyond which a tail probability is wanted.

    That point is a score, a monotone function of the test statistic.
    """


def _settled(
    questions: Sequence[TailQuestion], solve: Callable[[Batch, Array, Array, int], BatchValues]
) -> Iterator[Settled]:
    """Solve requests for quantiles or tail probabilities in batches, by `solve`, and yield the results that converged.

    The last argument of `solve` is the sign of the scores: −1 for a criterion computed through θ ↔ 1 − θ, or else 1.
    """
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
    """Yield the requested quantiles of many null distributions, computed together as arrays.

    A request that cannot be computed in this way is skipped.
    """

    def solve(cells: Batch, probabilities: Array, upper: Array, sign: int) -> BatchValues:
        found = batch.quantiles(cells, probabilities, upper)
        return found._replace(values=sign * found.values)

    return _settled(questions, solve)


def log_tails(questions: Sequence[TailQuestion]) -> Iterator[Settled]:
    """Yield the requested log tail probabilities of many null distributions, computed together as arrays.

    A request that cannot be computed in this way is skipped.
    """
    return _settled(questions, lambda cells, scores, upper, sign: batch.log_tails(cells, sign * scores, upper))
