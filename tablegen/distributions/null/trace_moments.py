"""Exact null moments of Pillai's and Hotelling's traces, from the zonal expansion of a power of a trace.

See docs/methods/traces.md.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from tablegen.distributions.null.parameters import RootParameters


def _partitions(total: int, largest: int, parts: int) -> Iterator[tuple[int, ...]]:
    """Yield the partitions of `total` into at most `parts` parts, none of which exceeds `largest`."""
    if total == 0:
        yield ()
    elif parts:
        for first in range(min(total, largest), 0, -1):
            for rest in _partitions(total - first, first, parts - 1):
                yield (first, *rest)


def trace_moment(params: RootParameters, order: int, bounded: bool) -> float:
    """Return the null moment E (Σθ)^order of Pillai's trace if `bounded`, and otherwise E (Σλ)^order of Hotelling's.

    The moment is a sum over partitions, in which each box of a partition's diagram contributes one factor.
    """
    if not bounded and order >= params.n + 1:
        return math.inf
    half_h, total = Fraction(params.half_h), Fraction(0)
    for kappa in _partitions(order, order, params.s):
        term = Fraction(math.factorial(order) * 2**order)
        for i, length in enumerate(kappa):
            for j in range(length):
                arm, leg, content = length - j - 1, sum(row > j for row in kappa[i + 1 :]), j - Fraction(i, 2)
                term *= (params.s + 2 * content) / ((2 * arm + leg + 2) * (2 * arm + leg + 1))
                term *= (half_h + content) / (
                    Fraction(params.half_total) + content if bounded else Fraction(params.n) - content
                )
        total += term
    return float(total)
