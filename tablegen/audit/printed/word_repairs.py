"""Spaces alone do not always show where a cell ends, so a row's words are checked against the rest of its table."""

import re
from collections.abc import Mapping, Sequence

from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine
from tablegen.audit.printed.numeral_text import GROUPED_DIGITS, LONGEST_NUMBER

_TWO_NUMBERS = re.compile(r"(\S+) +([(\[]\d*[.,]\d+[)\]]\W?)")


def _with_groups_joined(row: GridLine, heading_starts: set[int]) -> GridLine:
    """Return the row with 0.117 37 as one cell, unless the 37 has a heading of its own or other gaps are as narrow."""
    cells: list[GridCell] = []
    for cell in row.cells:
        if not cells or cell.start - cells[-1].end > 1:
            cells.append(cell)
            continue
        text = f"{cells[-1].text} {cell.text}"
        if len(text) > LONGEST_NUMBER or not GROUPED_DIGITS.fullmatch(text):
            return row
        if heading_starts.intersection(range(cell.start - 1, cell.end)):
            return row
        cells[-1] = GridCell(text, cells[-1].start, cell.end)
    return row._replace(cells=cells)


def _with_brackets_apart(row: GridLine, width: int) -> GridLine:
    """Return the row with 0.614 (0.582) as two cells, if that gives it `width` cells."""
    cells = []
    for cell in row.cells:
        if len(cell.text) < LONGEST_NUMBER and (two := _TWO_NUMBERS.fullmatch(cell.text)):
            cells.append(GridCell(two[1], cell.start, cell.start + len(two[1])))
            cells.append(GridCell(two[2], cell.end - len(two[2]), cell.end))
        else:
            cells.append(cell)
    return row._replace(cells=cells) if len(cells) == width else row


def repaired_rows(rows: Mapping[int, GridLine], heading: Sequence[GridLine]) -> dict[int, GridLine]:
    """Return the rows with digits that are printed in groups joined, and bracketed entries parted from neighbours."""
    if not heading or not rows or not all(row.is_spaced for row in rows.values()):
        return dict(rows)
    starts = {cell.start for cell in heading[-1].cells}
    joined = {at: _with_groups_joined(row, starts) for at, row in rows.items()}
    if max(len(row.cells) for row in joined.values()) >= len(heading[-1].cells):
        rows = joined
    width = max(len(row.cells) for row in rows.values())
    full_rows = [row for row in rows.values() if len(row.cells) == width]
    if any(_TWO_NUMBERS.fullmatch(text[:LONGEST_NUMBER]) for row in full_rows for text in row.texts):
        return dict(rows)  # this table prints two numbers in a cell
    return {at: _with_brackets_apart(row, width) for at, row in rows.items()}
