"""This module writes Excel workbooks. Numbers are numeric cells that show their reliable digits; text is no formula."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any  # XlsxWriter has no types

import xlsxwriter

from tablegen.errors import InputError
from tablegen.numerics.estimate import fits_float
from tablegen.reading.numerals import NUMBER
from tablegen.render.grid import Entry, Grid, spans
from tablegen.render.labels import Label
from tablegen.render.page import Page
from tablegen.render.signatures import SIGNATURE

MAX_SPREADSHEET_DIGITS, MAX_WORKSHEET_COLUMNS = 15, 16_384
"""A spreadsheet keeps at most this many significant digits in a number, and this many columns in a sheet."""
USUAL_WIDTH, MAX_COLUMN_CHARACTERS, NOTE_WIDTH = 8, 40, 70
"""These are the usual and greatest widths of a column and the least width of a note, in characters."""
ROW_LINE_POINTS, MAX_HEIGHT = 15, 409
"""These are the height of one line of text and the greatest height of a row, in points."""
_UNDATED = datetime(2000, 1, 1)
"""A workbook must have a date. A fixed one keeps the file the same from one build to the next."""


def _number_format(entry: Entry) -> str | None:
    """Return the Excel number format that shows exactly the entry's text and marks, or None if it must stay text."""
    if not NUMBER.fullmatch(entry.text):
        return None
    value = Decimal(entry.text)
    if not fits_float(value) or len(value.as_tuple().digits) > MAX_SPREADSHEET_DIGITS:
        return None
    digits, _, exponent = entry.text.lstrip("-").partition("e")
    shape = re.sub(r"\d", "0", re.sub(r"^\d+", "0", digits))
    if exponent:
        shape += "E+00"
    if entry.marks:
        shape += f'"{entry.marked.removeprefix(entry.text)}"'
    return shape


def _height(letters: int, width: int) -> int:
    """Return the height in points of a row that holds so many `letters`, wrapped to `width` characters.

    A spreadsheet does not always enlarge such a row by itself. A tenth is allowed for space lost at the ends of lines.
    """
    return min(ROW_LINE_POINTS * math.ceil(1.1 * letters / width), MAX_HEIGHT)


def _write_wrapped(sheet: Any, row: int, text: str, widths: Sequence[int], style: Any) -> None:
    """Write wrapped text in one merged cell across the table, or across more columns if the table is narrow."""
    columns = len(widths) + max(math.ceil((NOTE_WIDTH - sum(widths)) / USUAL_WIDTH), 0)
    sheet.merge_range(row, 0, row, max(columns - 1, 1), "", style)
    sheet.write_string(row, 0, text, style)
    sheet.set_row(row, _height(len(text), max(sum(widths), NOTE_WIDTH)))


def _add_sheet(book: xlsxwriter.Workbook, grid: Grid, name: str) -> None:
    if len(grid.heads) + len(grid.stubs) > MAX_WORKSHEET_COLUMNS:
        raise InputError(f"a worksheet is limited to {MAX_WORKSHEET_COLUMNS:,} columns; put more under layout.rows")
    sheet, style = book.add_worksheet(name), cache(lambda **options: book.add_format(options))
    headings, first, row = grid.spanning_heads, len(grid.stubs), 2
    widths = [USUAL_WIDTH] * (first + len(headings))

    def put(column: int, entry: Entry, numeric: bool, **options: object) -> None:
        options |= {"bold": True} if entry.is_bold else {}
        widths[column] = max(widths[column], min(len(entry.marked) + 3, MAX_COLUMN_CHARACTERS))
        if numeric and (shape := _number_format(entry)):
            sheet.write_number(row, column, float(entry.text), style(num_format=shape, **options))
        else:
            options["text_wrap"] = len(entry.marked) + 3 > MAX_COLUMN_CHARACTERS
            sheet.write_string(row, column, entry.marked, style(align="right" if numeric else "left", **options))

    sheet.write_string(0, 0, grid.title.flat, style(bold=True))
    for level in range(len(headings[0])):
        last, column = level == len(headings[0]) - 1, first
        rules = {"top": 2 if level == 0 else 0, "bottom": int(last)}
        for index, stub in enumerate(grid.stubs):
            put(index, Entry(stub.heading.flat if last else ""), stub.numeric, **rules)
        for label, count in spans(headings, level):
            if count > 1:
                centred = style(align="center", **(rules | {"bottom": int(bool(label.text))}))
                sheet.merge_range(row, column, row, column + count - 1, "", centred)
                sheet.write_string(row, column, label.flat, centred)
            else:
                put(column, Entry(label.text if NUMBER.fullmatch(label.text) else label.flat), True, **rules)
            column += count
        row += 1
    sheet.fit_to_pages(1, 0)
    sheet.freeze_panes(row, first)
    sheet.repeat_rows(0, row - 1)
    for block in grid.blocks:
        if block.heading.text:
            sheet.write_string(row, 0, block.heading.flat, style(bold=True))
            row += 1
        for line in block.lines:
            bottom = 2 if line is grid.blocks[-1].lines[-1] else 0
            for index, (label, stub) in enumerate(zip(line.stub, grid.stubs, strict=True)):
                put(index, Entry(label.text if stub.numeric else label.flat), stub.numeric, bottom=bottom)
            for index, entry in enumerate(line.entries, first):
                put(index, entry, True, bottom=bottom)
            if (longest := max((len(label.text) for label in line.stub), default=0)) + 3 > MAX_COLUMN_CHARACTERS:
                sheet.set_row(row, _height(longest, MAX_COLUMN_CHARACTERS))
            row += 1
    marked = [Label.plain(f"{Entry('', (mark,)).marked} ").then(note) for mark, note in grid.marked.items()]
    for offset, note in enumerate(grid.notes + marked, 1):
        _write_wrapped(sheet, row + offset, note.flat, widths, style(text_wrap=True, valign="top"))
    for index, width in enumerate(widths):
        sheet.set_column(index, index, width)


def excel(page: Page) -> bytes:
    """Return the page as the contents of an .xlsx file, with a worksheet for each table."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"title": page.title.text[:255], "author": SIGNATURE, "created": _UNDATED})
    for number, grid in enumerate(page.grids, 1):
        _add_sheet(book, grid, "Table" if number == 1 else f"Table {number}")
    if page.sentences:
        sheet = book.add_worksheet("Sentences")
        sheet.fit_to_pages(1, 0)
        for row, sentence in enumerate(page.sentences):
            _write_wrapped(sheet, row, sentence.text, [], book.add_format({"text_wrap": True, "valign": "top"}))
    book.close()
    return buffer.getvalue()
