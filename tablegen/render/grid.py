"""One table as its reader sees it, whatever the format: headings, labelled lines, marks and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from tablegen.render.labels import Label


class Entry(NamedTuple):
    text: str = ""
    marks: tuple[str, ...] = ()

    @property
    def marked(self) -> str:
        """For formats that have no superscripts."""
        return self.text + "".join(f"({mark})" if mark.isalpha() else mark for mark in self.marks)


class Line(NamedTuple):
    stub: list[Label]
    entries: list[Entry]


class Block(NamedTuple):
    heading: Label
    lines: list[Line]


class Stub(NamedTuple):
    heading: Label
    numeric: bool = False
    continues: bool = False
    """It is a later root of the list in the column before."""


@dataclass
class Grid:
    title: Label
    stubs: list[Stub]
    heads: list[list[Label]]
    """For each column, its heading at each level."""
    spanning_heads: list[list[Label]]
    """The same for the typeset formats, in which one head may stand over several columns."""
    blocks: list[Block]
    setting: Label
    """What all cells have in common. It is the first of the notes, and is repeated on every page."""
    notes: list[Label]
    marked: dict[str, Label]
    """The note for each mark."""
    section: str = ""
    """Its name, if it is part of a report. Its blocks then share their heads, and a row label is not repeated."""

    @property
    def lines(self) -> list[Line]:
        return [line for block in self.blocks for line in block.lines]

    @property
    def footnotes(self) -> list[str]:
        """For formats that have no superscripts."""
        return [f"{Entry('', (mark,)).marked} {note.text}" for mark, note in self.marked.items()]

    def repeats(self, stub: Sequence[object], previous: Sequence[object]) -> int:
        """How many of a line's labels are those of the line before. The roots of one list are never parted."""
        if not previous or not stub:
            return 0
        count = next((i for i in range(len(stub) - 1) if stub[i] != previous[i]), len(stub) - 1)
        while count and self.stubs[count].continues:
            count -= 1
        return count

    def labels(self, blocks: Sequence[Block]) -> Iterator[list[Label]]:
        """The row labels of each line, as they are shown."""
        for block in blocks:
            previous: list[Label] = []
            for line in block.lines:
                same = self.repeats(line.stub, previous) if self.section else 0
                yield [Label()] * same + line.stub[same:]
                previous = line.stub


def spans(headings: Sequence[list[Label]], level: int) -> Iterator[tuple[Label, int]]:
    """The runs of columns that share their headings down to `level`, each with its length."""
    for prefix, run in groupby(
        enumerate(headings), lambda pair: (pair[1][: level + 1], level == len(pair[1]) - 1 and pair[0])
    ):
        yield prefix[0][-1], len(list(run))


def split_number(text: str) -> tuple[str, str]:
    """Before its decimal point, and from there on."""
    for separator in ".e":
        if separator in text and ", " not in text and text[:1] in "0123456789.-<>":
            whole, _, rest = text.partition(separator)
            return whole, separator + rest
    return text, ""
