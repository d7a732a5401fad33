"""This module marks the numbers that a table prints in bold, by the rule in the spec's key `layout.bold`."""

from collections.abc import Sequence

from tablegen.computing.evaluate import Row
from tablegen.computing.sample_size import BRADLEYS_RANGE
from tablegen.render.notes import null_places, true_sizes_among_powers
from tablegen.spec import keys as k
from tablegen.spec.reader import Spec

_RIVALS = (k.CRITERION, k.METHOD, k.APPROXIMATION, k.DEGREE)


def _mark_the_best(spec: Spec, rows: Sequence[Row], sign: int) -> None:
    in_cases = spec.case_keys if {*_RIVALS} & {*spec.case_keys} else ()
    # A case's label and rule go with its criterion.
    others = [key for key in spec.keys if key not in _RIVALS and not (key in in_cases and key in (k.LABEL, k.RULE))]
    groups: dict[object, list[Row]] = {}
    for row in rows:
        item = spec.compared_item(row.place)
        if spec.items and item not in spec.items:  # only the differences from a baseline are shown
            item = spec.items[0]
        if row.value and row.estimate and row.item == item:
            groups.setdefault(row.place.at(others), []).append(row)
    if all(len(group) < 2 for group in groups.values()):
        spec.document.warn(("layout", k.BOLD.name), "has no effect, since there is one criterion and one method")
    left_out = true_sizes_among_powers(spec)
    rivals = ([row for row in group if row.place not in left_out] for group in groups.values())
    for group in [group for group in rivals if group[1:]]:
        values = [sign * row.estimate.value for row in group if row.estimate]
        ranges = [sorted(sign * end for end in row.estimate[1:3]) for row in group if row.estimate]
        best = values.index(max(values))
        for row, (_, high) in zip(group, ranges, strict=True):
            row.is_bold = high >= ranges[best][0] or row.value == group[best].value


def _mark_sizes_outside_bradleys_range(spec: Spec, rows: Sequence[Row]) -> None:
    nulls = null_places(spec)
    sizes = [row for row in rows if row.item == "size" or (row.item == "power" and row.place in nulls)]
    if not (sizes := [row for row in sizes if k.ALPHA in row.place]):
        spec.document.warn(("layout", k.BOLD.name), "has no effect, since no number is a true size at a level alpha")
    for row in sizes:
        low, high = (row.place[k.ALPHA] * each for each in BRADLEYS_RANGE)
        row.is_bold = bool(row.value and row.estimate and not low <= row.estimate.value <= high)


def mark_bold(spec: Spec, rows: Sequence[Row]) -> None:
    if (rule := spec.settings.get(k.BOLD)) == "bradley":
        _mark_sizes_outside_bradleys_range(spec, rows)
    elif rule:
        _mark_the_best(spec, rows, 1 if rule == "largest" else -1)
