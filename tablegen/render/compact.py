"""What a reader sees of `quantity: test` unless items are named: one short line for each criterion."""

from dataclasses import replace
from typing import NamedTuple

from tablegen.criteria.catalogue import CLASSICAL, FOR_ONE_CONTRAST
from tablegen.criteria.designs import RootDesign
from tablegen.render.scan_summary import summarised
from tablegen.spec import keys
from tablegen.spec.cells import ObservedTest
from tablegen.spec.declaration import Values
from tablegen.spec.reader import Spec
from tablegen.table.evaluate import Row, Status
from tablegen.table.layout import Axes
from tablegen.table.rounding import Precision
from tablegen.table.runner import Table

SHOWN = (
    "correlation",
    "estimate",
    "statistic",
    "p-value",
    "holm-p-value",
    "bh-p-value",
    "f",
    "df1",
    "df2",
    "f-p-value",
    "eta2",
)
DIGITS = 4


class View(NamedTuple):
    rows: list[Row]
    items: list[str]
    """Their order."""
    axes: Axes | None = None
    notes: tuple[str, ...] = ()


def _shorter(row: Row) -> Row:
    is_count = row.item in ("df1", "df2") and row.value.isdigit()
    if row.status != Status.GOOD or not row.estimate or is_count or row.bound or row.error:
        return row
    rounded = Precision(DIGITS).write(row.estimate)
    return row if rounded.note else replace(row, value=rounded.text)


def _one_root(spec: Spec) -> tuple[set[Values], set[Values]]:
    """The places whose F is exact; and those of them that only repeat the test of the place before."""
    exact, repeats, last = set(), set(), None
    for place, cell in zip(spec.places, spec.cells, strict=True):
        single = isinstance(cell, ObservedTest) and isinstance(cell.design, RootDesign) and cell.design.roots == 1
        if (
            single
            and isinstance(cell, ObservedTest)
            and cell.test.rule == "one-sided"
            and not cell.test.criterion.two_samples
        ):
            exact.add(place)
            first = last if last and last[0] is cell.observed else (cell.observed, cell.test.criterion)
            repeats |= {place} if spec.brief and first[1] is not cell.test.criterion else set()
            last = first
    return exact, repeats


def _regrouped(row: Row, intervals: set[Values]) -> Row:
    """A follow-up stands under a heading for its kind, with its own name in place of its criterion."""
    term, response = row.place.get(keys.TERM) or "", row.place.get(keys.RESPONSE)
    factor, _, comparison = term.partition(": ")
    if row.place in intervals:
        term, name = (
            f"{factor}, simultaneous intervals",
            response if comparison == "mean" else f"{comparison}: {response}",
        )
    elif response:
        term, name = f"{term}, each response", response
    elif comparison and row.place[keys.CRITERION] in FOR_ONE_CONTRAST:
        term, name = f"{factor}, compared by T²", comparison
    else:
        return row
    return replace(row, place=row.place | {keys.TERM: term, keys.CRITERION: name})


def compact(table: Table, most_analyses: int) -> View:
    spec, (rows, left_out), axes = table.spec, summarised(table, most_analyses), None
    if any(place[keys.QUANTITY] != "test" for place in spec.places):
        return View([row for row in rows if row.item != "sentence"] or rows, spec.items)
    if spec.observed and not any(axis in spec.settings for axis in (keys.ROWS, keys.COLUMNS, keys.BLOCKS)):
        hidden = (spec.by, keys.TERM, keys.RESPONSE, keys.CRITERION, keys.P, keys.DF_H, keys.DF_E)
        others = [
            key for key in spec.varying if key not in hidden and (key is not keys.RULE or key not in spec.case_keys)
        ]
        axes = Axes(
            [keys.TERM] * (keys.TERM in spec.keys), [*filter(None, [spec.by]), keys.CRITERION, *others], [keys.ITEM]
        )
    intervals, items = {row.place for row in rows if row.item == "estimate"}, spec.items
    notes: tuple[str, ...] = ()
    if not items:
        if keys.DIGITS not in spec.settings and keys.DECIMALS not in spec.settings:
            rows = list(map(_shorter, rows))
        exact, repeats = _one_root(spec)
        items = [*SHOWN, "lower", "upper", *["decision"] * (keys.ALPHA in spec.varying)]  # or levels would look alike
        joined = [
            replace(row, item="statistic", value=f"{before.value}, {row.value}" * bool(row.value))
            if row.item == "largest"
            else row
            for before, row in zip([rows[0], *rows], rows, strict=False)
        ]
        rows = [
            row
            for row in joined
            if row.item in items
            and row.place not in repeats
            and (row.item not in ("lower", "upper") or row.place in intervals)
            and (row.item != "f-p-value" or row.place not in exact)
            and (row.item != "correlation" or not spec.brief or row.place[keys.CRITERION] == CLASSICAL[0])
        ] or rows
        of_f = ", and F is exact" * any(row.item == "f" for row in rows)
        notes = (f"Where there is one root, every criterion gives the same test{of_f}.",) * bool(repeats)
        if axes and keys.RULE not in axes.rows and keys.RULE in spec.varying:
            notes += ("The likelihood ratios reject in one tail; the other tests are two-sided, by the unbiased rule.",)
    return View([_regrouped(row, intervals) for row in rows] if axes else rows, items, axes, left_out + notes)
