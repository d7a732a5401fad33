"""Adjustments of p-values for their number: Holm's (1979), and Benjamini and Hochberg's (1995).

They act on the p-values that were computed, whatever the test or the method.
"""

import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal

from tablegen.analysis.results import TestResult
from tablegen.analysis.testing import Tester
from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import Row, Status, row_of
from tablegen.computing.rounding import TIE_NOTE, Precision
from tablegen.numerics.estimate import Estimate

RAW, HOLM, BENJAMINI_HOCHBERG = "p-value", "holm-p-value", "bh-p-value"
_EXTRA_DIGITS = (3, 6)
"""A p-value is computed again with this many more digits, in turn, until its adjusted value can be rounded."""
_UNKNOWN = Estimate.exactly(1)
"""A comparison that has no p-value still counts in Holm's family, as if its p-value were 1."""
PValues = dict[TestResult, Estimate]


def step_down(p_values: Sequence[Decimal]) -> list[Decimal]:
    """Return Holm's adjusted p-values, in the order of the raw ones."""
    count = len(p_values)
    order = sorted(range(count), key=p_values.__getitem__)
    scaled = (min(p_values[at] * (count - below), Decimal(1)) for below, at in enumerate(order))
    return [value for _, value in sorted(zip(order, itertools.accumulate(scaled, max), strict=True))]


def step_up(p_values: Sequence[Decimal]) -> list[Decimal]:
    """Return Benjamini and Hochberg's adjusted p-values, in the order of the raw ones."""
    count = len(p_values)
    order = sorted(range(count), key=p_values.__getitem__, reverse=True)
    scaled = (p_values[at] * count / (count - above) for above, at in enumerate(order))
    return [value for _, value in sorted(zip(order, itertools.accumulate(scaled, min), strict=True))]


def _adjusted(item: str, family: PValues) -> PValues:
    """Return p-values adjusted by Holm's or Benjamini and Hochberg's method, as `item` says, with error intervals.

    An adjusted value rises with every raw one, so the ends of their intervals give the ends of its own.
    """
    step, draws = step_down if item == HOLM else step_up, max(p.draws for p in family.values())
    columns = map(step, zip(*(p[:3] for p in family.values()), strict=True))
    return {
        test: Estimate(value, low, high, draws if low < high else 0)
        for test, value, low, high in zip(family, *columns, strict=True)
    }


def _refined(item: str, family: PValues, tester: Tester, precision: Precision) -> PValues:
    """Return p-values adjusted for multiplicity, recomputing any raw one that is too rough to give their digits."""
    adjusted = _adjusted(item, family)
    for extra in _EXTRA_DIGITS:
        rough = [test for test, p in adjusted.items() if not p.draws and not precision.settles(p)]
        if not rough:
            break
        finer = Precision(max(precision.digits, precision.decimals or 0) + extra)
        for test, rows in zip(rough, tester.compute(rough, [RAW], finer), strict=True):
            if (p := rows[RAW].estimate) and p.error < family[test].error:
                family[test] = p
        adjusted = _adjusted(item, family)
    return adjusted


def _row(item: str, raw: Row, adjusted: Estimate | None, precision: Precision) -> Row:
    if not (raw.estimate and adjusted):
        return Row(item, note=raw.note, status=raw.status)
    is_approximate = raw.computed_by == "approximation" and raw.status == Status.GOOD
    note = raw.note.removeprefix(f"{TIE_NOTE}; ") if is_approximate else ""
    return row_of(item, Answer([adjusted], raw.computed_by, note, engine=raw.engine), precision)


def adjust(
    item: str,
    tests: Iterable[TestResult],
    family_of: Callable[[TestResult], Hashable],
    tester: Tester,
    precision: Precision,
) -> None:
    """Add an adjusted p-value to each test, by the method that `item` names: HOLM or BENJAMINI_HOCHBERG.

    Tests for which `family_of` returns the same value are adjusted together.
    """
    families: dict[Hashable, list[TestResult]] = {}
    for test in tests:
        families.setdefault(family_of(test), []).append(test)
    for members in families.values():
        raw = {test: test.rows[RAW].estimate for test in members}
        family = {test: p or _UNKNOWN for test, p in raw.items() if p or item == HOLM}
        adjusted = _refined(item, family, tester, precision) if family else {}
        for test in members:
            test.rows[item] = _row(item, test.rows[RAW], adjusted.get(test), precision)
