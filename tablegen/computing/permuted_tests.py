"""Permutation tests, whose p-value is the share of rearrangements with a statistic as extreme as the data's."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from tablegen.computing.answer import Answer
from tablegen.distributions.engines.declared import FORMULA, SIMULATION
from tablegen.distributions.nonnull.simulation import Simulation, sampled_p_value
from tablegen.errors import InputError
from tablegen.linear_model.permutations import rearranged
from tablegen.numerics.estimate import Estimate
from tablegen.spec.cells import ObservedTest

EQUAL_SCORES = 1e-9
"""A permutation test counts a statistic this near the observed one as a tie, to allow for rounding error.

The distance is between values of a monotone function of the statistic, such as its logarithm.
"""


def permuted_test(cell: ObservedTest, simulation: Simulation) -> dict[str, Answer]:
    """Return the p-value and the decision of a permutation test on the cell's data."""
    data, criterion = cell.observed, cell.test.criterion
    if data.rows is None or cell.test.rule != "one-sided":
        raise InputError("permutations need the data and a one-sided test of means or slopes; remove method")
    batches = rearranged(data.rows, not data.singular, simulation.resamples, simulation.seed)
    found, hits, count = next(batches), 0, 0
    (observed,) = criterion.permutation_scores(cell.design, found)
    for batch in batches:
        scores = criterion.permutation_scores(cell.design, batch)
        hits, count = hits + int(np.count_nonzero(~(scores < observed - EQUAL_SCORES))), count + len(scores)
    kind = "changes of sign" if found.by_signs else "permutations"
    note = f"by all {count:,} {kind}" if found.is_complete else f"by {kind}"
    note += "" if found.is_exact else " of residuals (Freedman and Lane), which is approximate"
    if found.is_complete:
        p = Estimate.exactly(Decimal(hits) / count)
        answer = Answer([p], "exact" if found.is_exact else "approximation", note, engine=FORMULA.name)
    else:
        p = sampled_p_value(hits, count)
        answer = Answer([p], "simulation", note, engine=SIMULATION.name)
    decision = replace(answer, estimates=(), text="reject" if p.value <= cell.alpha else "do not reject")
    return {"p-value": answer, "decision": decision}
