"""This module writes the formats for programs and spreadsheets: tidy CSV, CSV in the table's layout, and JSON."""

import csv
import io
import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from tablegen.computing.evaluate import Row
from tablegen.computing.rounding import to_digits
from tablegen.computing.runner import Table
from tablegen.numerics.estimate import fits_float
from tablegen.render.escape import csv_text
from tablegen.render.grid import Entry, Grid
from tablegen.render.laid_out import LaidOut
from tablegen.render.layout import Coordinates
from tablegen.render.page import Page
from tablegen.render.signatures import RESULT_COLUMNS
from tablegen.spec.declaration import Parameter, field_text
from tablegen.spec.keys import CRITERION, ITEM
from tablegen.spec.reader import Spec


def csv_file(lines: Iterable[Sequence[str]]) -> str:
    """Return the lines as CSV text, with any field that a spreadsheet would run as a formula made safe."""
    buffer = io.StringIO()
    safe = lru_cache(1000)(csv_text)  # most fields repeat
    csv.writer(buffer, lineterminator="\n").writerows(map(safe, line) for line in lines)
    return buffer.getvalue()


def _columns(spec: Spec) -> list[Parameter]:
    return [key for key in spec.keys if not key.kind.bulky or key in spec.varying]


def tidy_csv(page: Page) -> str:
    """Return the results as CSV with one line for each number, beside its parameters, error, method and note."""
    keys = _columns(page.table.spec)
    lines = []
    for _, run in itertools.groupby(page.table.rows, lambda row: id(row.place)):
        rows = list(run)
        place = [*map(field_text, rows[0].place.at(keys))]
        lines += [[*place, row.item, row.value, row.error, row.computed_by, row.note] for row in rows]
    lines[0][-1] = "; ".join(filter(None, (lines[0][-1], page.table.spec.account)))
    return csv_file([[*map(str, keys), *RESULT_COLUMNS], *lines])


def grid_csv(page: Page) -> bytes:
    """Return the results as CSV with the same rows and columns as the printed table."""
    tests = [row for row in page.table.rows if CRITERION in row.place]  # the further tables of `show` have no cell
    laid_out = LaidOut(replace(page.table, rows=tests), None, page.differing)
    return csv_of_grid(laid_out, laid_out.grid())


def csv_of_grid(laid_out: LaidOut, grid: Grid) -> bytes:
    """Write a table as CSV in its own layout, which `tablegen diff` can read back as a reference."""

    def pairs(keys: Sequence[Parameter], place: Coordinates) -> str:
        return " ".join(f"{key}={field_text(value)}" for key, value in zip(keys, place, strict=True))

    def text(row: Row | None) -> str:
        return Entry(row.shown, laid_out.marks(row)).marked if row else ""

    sheet, axes = laid_out.sheet, laid_out.sheet.axes
    lines = [[f"# {grid.title.text}"]]
    for block, found in sheet.blocks.items():
        lines += [[pairs(axes.blocks, block)]] if axes.blocks else []
        columns = [pairs(axes.columns, column) or f"item={laid_out.table.rows[0].item}" for column in sheet.columns]
        lines.append([*map(str, axes.rows), *(columns if axes.columns or ITEM not in axes.rows else ["value"])])
        lines += [[*map(field_text, place), *map(text, rows)] for place, rows in found.items()]
    lines += [[f"# {text}"] for text in (*(note.text for note in grid.notes), *grid.footnotes)]
    # Excel needs the byte-order mark to see that a CSV for people is UTF-8.
    return csv_file(lines).encode("utf-8-sig")


def _native(value: object) -> object:
    if isinstance(value, Decimal):
        if value.is_infinite():
            return "inf"
        if not fits_float(value):
            return f"{to_digits(value, 17):e}"
        number = float(value)
        return int(value) if value == value.to_integral_value() and abs(number) < 1e15 else number
    return [_native(each) for each in value] if isinstance(value, tuple) else value


def records(table: Table) -> list[dict[str, object]]:
    """Return a dict for each number of a table.

    Its `value` is unrounded and within `error` of the truth, and its `text` is what the other formats print.
    """
    keys, found = _columns(table.spec), []
    for row in table.rows:
        estimate = row.estimate if row.value else None
        value = None if estimate is None else Decimal(row.value) if row.bound else estimate.value
        result = {
            "item": row.item,
            "value": _native(value),
            "error": None if estimate is None or row.bound else _native(estimate.error),
            "text": row.value,
            "computed_by": row.computed_by,
            "note": row.note,
            "engine": row.engine,
        }
        found.append({key.name: _native(row.place.get(key)) for key in keys} | result)
    return found


def json_file(page: Page) -> str:
    rows = ",\n".join(f"    {json.dumps(record, ensure_ascii=False)}" for record in records(page.table))
    title = json.dumps(page.title.text, ensure_ascii=False)
    account = page.table.spec.account
    title += f',\n  "analysed": {json.dumps(account, ensure_ascii=False)}' if account else ""
    return f'{{\n  "format": 1,\n  "title": {title},\n  "rows": [\n{rows}\n  ]\n}}\n'
