"""This module computes the critical values and p-values of many table cells together, as arrays, for speed.

A cell that needs more digits is refined later by itself.
"""

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress

from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.criteria.of_roots import RootCriterion
from tablegen.distributions.criteria.rules import ONE_TAIL_RULES, TAIL_RULES
from tablegen.distributions.engines import batching
from tablegen.distributions.engines.batching import TailQuestion
from tablegen.distributions.null.batches.batch import LEAST_BATCH_TAIL, MAX_BATCH_ROOTS
from tablegen.errors import AccuracyError, InputError
from tablegen.spec.cells import Cell, CriticalValue, PValue


def batch_key(cell: Cell) -> Hashable:
    """Return a key that is equal for table cells that can be computed together, or None if this one cannot."""
    if not isinstance(cell, CriticalValue | PValue) or cell.method.name == "simulation" or cell.method.approximation:
        return None
    criterion, rules = cell.test.criterion, TAIL_RULES if isinstance(cell, CriticalValue) else ONE_TAIL_RULES
    if isinstance(criterion, RootCriterion) and cell.test.rule in rules and cell.design.roots <= MAX_BATCH_ROOTS:
        return criterion, cell.design.roots
    return None


def begin_in_batches(cells: Sequence[Cell], procedures: Procedures) -> None:
    """Compute the cells' critical values and p-values together where possible, and cache them in `procedures`."""
    searches, of_quantiles, tests, of_tails = [], [], [], []
    for cell in filter(batch_key, cells):
        assert isinstance(cell, CriticalValue | PValue)
        with suppress(InputError, AccuracyError):  # the cell will meet the same error by itself, and report it
            procedure = procedures.of(cell)
            problem, rule = procedure.null_problem, procedure.score_rule(cell.test.rule)
            assert problem
            if isinstance(cell, CriticalValue):
                for each in procedure.tail_quantiles(rule, cell.alpha):
                    if each and each.probability >= LEAST_BATCH_TAIL:
                        searches.append(each)
                        of_quantiles.append(TailQuestion(procedure.engine, problem, each.upper, each.probability))
            elif math.isfinite(score := procedure.scale.score(cell.statistics[0])):
                tests.append((procedure, (cell.test.rule, cell.statistics[0])))
                of_tails.append(TailQuestion(procedure.engine, problem, rule == "upper", score))
    for position, scores, spread in batching.quantiles(of_quantiles):
        searches[position].adopt(scores, spread)
    for position, logs, _ in batching.log_tails(of_tails):
        procedure, key = tests[position]
        procedure.batched_p_values[key] = logs
