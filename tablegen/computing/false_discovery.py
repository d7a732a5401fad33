"""Benjamini and Hochberg's (1995) adjustment of each test's p-values, over the analyses of a scan."""

import itertools
from collections.abc import Sequence
from decimal import Decimal

from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import Row, row_of
from tablegen.computing.rounding import Precision
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import wide
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter
from tablegen.spec.reader import Spec

RAW, ADJUSTED = "p-value", "bh-p-value"


def family_keys(spec: Spec) -> list[Parameter]:
    """The tests that agree in these are adjusted together."""
    from_data = (spec.by, k.P, k.DF_H, k.DF_E, *[k.RULE] * (k.RULE in spec.case_keys))
    return [key for key in spec.varying if key not in from_data]


def step_up(p_values: Sequence[Decimal]) -> list[Decimal]:
    count, adjusted = len(p_values), list(p_values)
    order = sorted(range(count), key=p_values.__getitem__, reverse=True)
    scaled = (p_values[at] * count / (count - above) for above, at in enumerate(order))
    for at, least in zip(order, itertools.accumulate(scaled, min), strict=True):
        adjusted[at] = least
    return adjusted


@wide()
def with_adjusted(spec: Spec, rows: Sequence[Row], precision: Precision) -> list[Row]:
    """An adjusted value rises with every raw one, so the ends of their intervals give the ends of its own."""
    keys, families = family_keys(spec), dict[object, dict[int, Estimate]]()
    for at, row in enumerate(rows):
        if row.item == RAW and row.estimate:
            families.setdefault(row.place.at(keys), {})[at] = row.estimate
    adjusted: dict[int, Estimate] = {}
    for family in families.values():
        columns = map(step_up, zip(*((x.value, x.low, x.high) for x in family.values()), strict=True))
        for (at, own), value, low, high in zip(family.items(), *columns, strict=True):
            adjusted[at] = Estimate(value, low, high, own.draws)
    result = []
    for at, row in enumerate(rows):
        result.append(row)
        if at in adjusted:
            result.append(row_of(ADJUSTED, Answer([adjusted[at]], row.computed_by, engine=row.engine), precision))
            result[-1].place = row.place
        elif row.item == RAW:
            result.append(Row(ADJUSTED, note=row.note, status=row.status, place=row.place))
    return result
