"""This module describes a table as its reader sees it, in any format: headings, labelled lines, marks and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from tablegen.computing.evaluate import Row
from tablegen.render.labels import Label, superscript_label

FEWEST_TO_SHARE = 3
"""A footnote mark on every entry of a column moves to its heading only if the column has at least this many entries."""


class Entry(NamedTuple):
    """An Entry is the text of one cell in the body of a table, with the marks that refer to footnotes."""

    text: str = ""
    marks: tuple[str, ...] = ()
    row: Row | None = None
    """This is the computed result that a cell of a table shows, or None if it shows none."""

    @property
    def is_bold(self) -> bool:
        return bool(self.row and self.row.is_bold)

    @property
    def marked(self) -> str:
        """Return a table cell's text with its footnote marks, as in 0.05(a), for formats without superscripts."""
        return self.text + "".join(f"({mark})" if mark.isalpha() else mark for mark in self.marks)


class Line(NamedTuple):
    """A Line is one row of a table: its row labels (the stub), and then its entries."""

    stub: list[Label]
    entries: list[Entry]


class Block(NamedTuple):
    """A Block is a run of a table's rows under one subheading."""

    heading: Label
    lines: list[Line]


class Stub(NamedTuple):
    """A Stub describes one column of row labels, at the left of a table."""

    heading: Label
    numeric: bool = False
    continues: bool = False
    """This is true if a column of row labels continues the list of eigenvalues to its left, as ω₂ follows ω₁."""


@dataclass
class Grid:
    """A Grid is one complete table, with its title, headings, rows and notes, ready to be written in any format."""

    title: Label
    stubs: list[Stub]
    heads: list[list[Label]]
    """This holds, for each column of entries, its headings from the top level down."""
    spanning_heads: list[list[Label]]
    """This holds each column's headings for the typeset formats, in which a heading may span several columns."""
    blocks: list[Block]
    setting: Label
    """This note under a table states the parameters that all cells share. It comes first, and is on every page."""
    notes: list[Label]
    marked: dict[str, Label]
    """This maps each footnote mark to the text of its note."""
    section: str = ""
    """This is the table's name within a report, or empty if the table is not part of a report.

    In a report the blocks share their column headings, and a row label is not repeated on the next row.
    """
    column_marks: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """This maps a column's index to the marks that hold for all its entries, and so appear on its heading."""

    def with_shared_marks_on_headings(self) -> "Grid":
        """Move each mark that all entries of a column have to that column's heading, and return the grid."""
        lines = self.lines
        for column in range(len(self.heads)):
            entries = [line.entries[column] for line in lines if line.entries[column].text]
            shared = [mark for mark in entries[0].marks if mark.isalpha()] if len(entries) >= FEWEST_TO_SHARE else []
            if not (shared := [mark for mark in shared if all(mark in entry.marks for entry in entries)]):
                continue
            self.column_marks[column] = tuple(shared)
            for heads in (self.heads, self.spanning_heads) if self.heads is not self.spanning_heads else [self.heads]:
                heads[column] = [*heads[column][:-1], heads[column][-1].then(superscript_label(shared))]
            for line in lines:
                entry = line.entries[column]
                line.entries[column] = entry._replace(marks=tuple(x for x in entry.marks if x not in shared))
        return self

    @property
    def lines(self) -> list[Line]:
        return [line for block in self.blocks for line in block.lines]

    @property
    def footnotes(self) -> list[str]:
        """Return the footnotes as plain text, each after its mark, for formats that have no superscripts."""
        return [f"{Entry('', (mark,)).marked} {note.text}" for mark, note in self.marked.items()]

    def repeats(self, stub: Sequence[object], previous: Sequence[object]) -> int:
        """Return how many leading labels of a row (`stub`) repeat those of the `previous` row, and may be left blank.

        The last label is always shown, and the roots of one list are shown either all or not at all.
        """
        if not previous or not stub:
            return 0
        count = next((i for i in range(len(stub) - 1) if stub[i] != previous[i]), len(stub) - 1)
        while count and self.stubs[count].continues:
            count -= 1
        return count

    def labels(self, blocks: Sequence[Block]) -> Iterator[list[Label]]:
        """Yield the row labels of each line in the blocks. In a report, labels that repeat the line above are blank."""
        for block in blocks:
            previous: list[Label] = []
            for line in block.lines:
                same = self.repeats(line.stub, previous) if self.section else 0
                yield [Label()] * same + line.stub[same:]
                previous = line.stub


def spans(headings: Sequence[list[Label]], level: int) -> Iterator[tuple[Label, int]]:
    """Yield each heading at `level`, with the number of adjacent columns that it spans.

    Columns share a heading only if they share all the headings above it too. The lowest headings never span.
    """
    for prefix, run in groupby(
        enumerate(headings), lambda pair: (pair[1][: level + 1], level == len(pair[1]) - 1 and pair[0])
    ):
        yield prefix[0][-1], len(list(run))


def split_number(text: str) -> tuple[str, str]:
    """Split a number's text just before its decimal point, or else its exponent. Other text is left whole."""
    for separator in ".e":
        if separator in text and ", " not in text and text[:1] in "0123456789.-<>":
            whole, _, rest = text.partition(separator)
            return whole, separator + rest
    return text, ""
