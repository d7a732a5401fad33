"""This module represents a printed table, from any file format, as lines of cells with the columns that they span."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

MAX_SPAN = 200
"""No cell spans more columns than this, and no more cells than this reach down into one row."""


class Split(Enum):
    """The way a line of a printed table was divided into cells: by markup, a separator, spaces or not at all."""

    MARKUP = auto()
    """The line is a table row whose cells are delimited by markup, such as that of LaTeX or HTML."""
    SEPARATOR = auto()
    """The line was split into cells at a separator, such as a comma or a tab, so it may really be a sentence."""
    SPACES = auto()
    """The line was split into cells at its spaces, so empty cells leave no trace and positions count characters."""
    PROSE = auto()
    """The line is a caption or a note, in one cell."""


class GridCell(NamedTuple):
    """One cell of a printed table, whose text covers the columns from `start` up to, but not including, `end`."""

    text: str
    start: int
    end: int
    is_repeat: bool = False
    """Whether this is the lower part of a cell that spans several rows."""

    @property
    def centre(self) -> float:
        return (self.start + self.end) / 2


class GridLine(NamedTuple):
    number: int
    """The number of the line in the file on which this row of a printed table starts."""
    cells: list[GridCell]
    split: Split = Split.MARKUP
    as_typed: str = ""

    @property
    def is_spaced(self) -> bool:
        return self.split is Split.SPACES

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    @property
    def filled(self) -> list[GridCell]:
        """The cells of a table row that are neither empty nor the continuation of a cell in the row above."""
        return [cell for cell in self.cells if cell.text and not cell.is_repeat]

    @property
    def text(self) -> str:
        return self.as_typed or " ".join(cell.text for cell in self.filled)


class PrintedPage(NamedTuple):
    form: str
    """The name of the file format that a printed table came in, such as LaTeX or HTML, for use in messages."""
    lines: list[GridLine]
    separator: str | None = "&"
    """The character between cells, or None if the file stores numbers as numbers."""
    may_be_tidy: bool = False
    omits_repeats: bool = True
    """Whether an empty row label stands for the one above it."""
    has_whole_headings: bool = False
    """Whether each subheading of a table restates all its values, as tablegen's do, so that none carries over."""


class SpanningCell(NamedTuple):
    """A table cell's text, and how many columns and rows it spans. Negative `rows` reach upwards, as in LaTeX."""

    text: str
    columns: int = 1
    rows: int = 1


def one_column_each(number: int, texts: Iterable[str], split: Split = Split.MARKUP) -> GridLine:
    return GridLine(number, [GridCell(text.strip(), at, at + 1) for at, text in enumerate(texts)], split)


def prose_line(number: int, text: str) -> GridLine:
    return one_column_each(number, [text], Split.PROSE)


def _copy_upwards(cell: GridCell, lines: Sequence[GridLine]) -> None:
    for line in reversed(lines):
        if cell.start >= len(line.cells) or line.cells[cell.start] != GridCell("", cell.start, cell.end):
            return
        line.cells[cell.start] = cell


def lines_of_table(rows: Iterable[tuple[int, Sequence[SpanningCell]]], has_placeholders: bool) -> list[GridLine]:
    """Place each cell in its columns, and repeat a cell that spans rows in each of them.

    LaTeX has an empty placeholder where a cell reaches into a row. HTML has nothing there.
    """
    lines: list[GridLine] = []
    reaching: dict[int, tuple[GridCell, int]] = {}
    for number, row in rows:
        above, reaching = reaching, {}
        cells: list[GridCell] = []
        waiting, start = list(reversed(row)), 0
        while waiting or start in above:
            if start in above and not (has_placeholders and waiting and waiting[-1].text):
                cell, rows_left = above[start]
                cell = cell._replace(is_repeat=True)
                if has_placeholders and waiting:
                    cell = cell._replace(end=start + min(max(waiting.pop().columns, 1), MAX_SPAN))
            else:
                text, columns, rows_left = waiting.pop()
                cell = GridCell(text, start, start + min(max(columns, 1), MAX_SPAN))
            if rows_left > 1 and len(reaching) < MAX_SPAN:
                reaching[start] = cell, rows_left - 1
            if rows_left < -1:
                _copy_upwards(cell, lines[max(rows_left + 1, -MAX_SPAN) :])
            cells.append(cell)
            start = cell.end
        lines.append(GridLine(number, cells))
    return [line for line in lines if line.filled]
