"""This module selects the results that a table shows. For a test of data, only the main ones appear by default."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tablegen.computing.evaluate import Row
from tablegen.render.layout import ITEMS
from tablegen.render.notes import is_of_size
from tablegen.render.numerals_shown import to_decimals, to_fewer_digits
from tablegen.spec import keys
from tablegen.spec.reader import DIFFERENCES, Spec

SHOWN = "correlation estimate statistic p-value holm-p-value bh-p-value f df1 df2 f-p-value eta2".split()  # noqa: SIM905
COMPACT_DIGITS = 4


class View(NamedTuple):
    """A View holds the results that are selected for display in one table, their order, and any notes."""

    rows: list[Row]
    items: list[str]
    """This lists the names of the results, such as "p-value", in the order in which they are shown."""
    notes: tuple[str, ...] = ()


def with_extremes_joined(rows: Sequence[Row]) -> list[Row]:
    """Return the results with each smallest and largest eigenvalue of one test joined into one entry, "a, b"."""
    joined = list(rows)
    for index, row in enumerate(rows):
        if row.item == "largest" and index and rows[index - 1].item == "smallest":
            pair = f"{rows[index - 1].value}, {row.value}" if row.value else ""
            joined[index] = replace(row, item="statistic", value=pair, estimate=None)
    return joined


def _shorter(row: Row) -> Row:
    if row.item not in ("df1", "df2"):
        return to_fewer_digits(row, COMPACT_DIGITS)
    return row if row.value.isdigit() else to_decimals(row, 2)


def _usual_order(spec: Spec) -> list[str]:
    """Return the order in which to show kinds of result, so that differences from a baseline follow their value.

    The list is empty if the spec has no baseline.
    """
    if not spec.baseline:
        return []
    return [*ITEMS[: ITEMS.index(spec.compared_item(spec.places[0])) + 1], *DIFFERENCES]


def compact(spec: Spec, rows: list[Row], notes: tuple[str, ...] = ()) -> View:
    """Return the results to display: those that the spec names, or else the main ones."""
    if any(place[keys.QUANTITY] != "test" for place in spec.places):
        # With no effect the power is the true size, so the item size would repeat it.
        is_repeated = is_of_size(spec) and any(row.item == "power" for row in rows)
        hidden = ("sentence", "size") if is_repeated else ("sentence",)
        return View([row for row in rows if row.item not in hidden] or rows, spec.items or _usual_order(spec))
    if spec.items:
        return View(rows, spec.items, notes)
    if not spec.settings.among(keys.DIGITS, keys.DECIMALS):
        rows = list(map(_shorter, rows))
    intervals = {row.place for row in rows if row.item == "estimate"}
    items = [*SHOWN, "lower", "upper"]
    if keys.ALPHA in spec.varying:
        items.append("decision")  # or the lines of two levels would look alike
    shown = [
        row
        for row in with_extremes_joined(rows)
        if row.item in items and (row.item not in ("lower", "upper") or row.place in intervals)
    ]
    return View(shown or rows, items, notes)
