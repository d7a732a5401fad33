"""This module computes exact p-values, with error bounds, for many data sets that have the same dimensions.

It saves time by interpolating their common null distribution.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.arrays.interpolant import WORTH_A_PIECE
from tablegen.distributions.arrays.verbs import Verbs
from tablegen.distributions.criteria.of_roots import RootCriterion
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.rules import ONE_TAIL_RULES
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, TINY
from tablegen.spec.cells import Cell, ObservedTest


class Prepared(NamedTuple):
    """This holds a test's statistic and its interpolated exact p-value, which is None if it could not be bounded."""

    statistic: Estimate
    p_value: Estimate | None


def _is_plain(cell: ObservedTest) -> bool:
    """Tell whether the test's p-value is one tail of a distribution that the data do not change."""
    test, data = cell.test, cell.observed
    is_tail = isinstance(test.criterion, RootCriterion) and test.rule in ONE_TAIL_RULES and not test.rescaling
    return is_tail and not data.singular and cell.method.name != "permutation"


def _prepared(group: Sequence[ObservedTest], procedure: Procedure) -> list[Prepared]:
    statistics = [cell.test.criterion.statistics(cell.design, cell.observed)[0] for cell in group]
    values, lows, highs = np.array([each[:3] for each in statistics], float).T
    upper = (procedure.score_rule(group[0].test.rule) == "upper") == procedure.scale.rising
    verbs = Verbs(StatisticDistribution.for_p_values(procedure))
    tails, errors = verbs.tails_with_errors(upper, values)
    beside = [verbs.tails_with_errors(upper, x, extend=False) for x in (lows * (1 - EPS), highs * (1 + EPS))]
    errors = tails * errors + np.maximum(*(np.abs(tail - tails) + tail * error for tail, error in beside))
    is_found = (tails > TINY) & (errors < tails) & (tails + errors < 1)
    return [
        Prepared(statistic, Estimate.around(tail, error) if found else None)
        for statistic, tail, error, found in zip(statistics, tails.tolist(), errors.tolist(), is_found, strict=True)
    ]


def prepare(cells: Sequence[Cell], procedures: Procedures) -> dict[int, Prepared]:
    """Return the statistic and exact p-value of each test whose dimensions many others share, by its index in `cells`.

    A test that is left out, or whose p-value has too wide an error bound, is later computed by itself.
    """
    groups: dict[object, dict[int, ObservedTest]] = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, ObservedTest) and _is_plain(cell):
            groups.setdefault((cell.design, cell.test, cell.method), {})[position] = cell
    found: dict[int, Prepared] = {}
    for group in [group for group in groups.values() if len(group) >= WORTH_A_PIECE]:
        members = list(group.values())
        with suppress(InputError, AccuracyError), np.errstate(all="ignore"):
            found |= zip(group, _prepared(members, procedures.of(members[0])), strict=True)
    return found
