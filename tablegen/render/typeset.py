"""This module turns a table into rows of styled cells for HTML and Word, which cannot align on a decimal point."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tablegen.render.grid import Block, Entry, Grid, spans, split_number
from tablegen.render.labels import Label, Run

_FIGURE_SPACE, _POINT_SPACE = "\u2007", "\u2008"


class Box(NamedTuple):
    """A Box is one cell of a typeset table: styled text, its alignment, and the number of columns that it spans."""

    runs: Sequence[Run] = ()
    align: str = "center"
    span: int = 1
    ruled: bool = False
    """This is true if the cell has a thin horizontal rule below it."""
    is_heading: bool = False
    """This is true if a table cell is the subheading of a group of rows, and so is bold with space above."""
    is_bold: bool = False


def _numbers(entries: Sequence[Entry]) -> list[Box]:
    """Return the cells of a column of numbers, padded with digit-wide spaces so that the decimal points line up."""
    parts = [split_number(entry.text) if re.search(r"\d", entry.text) else None for entry in entries]
    left, right = (max((len(x[side].split("e")[0]) for x in parts if x), default=0) for side in (0, 1))
    boxes = []
    for entry, part in zip(entries, parts, strict=True):
        digits, _, exponent = entry.text.partition("e") if part and ", " not in entry.text else (entry.text, "", "")
        runs = [Run(re.sub(r"-(?=[\d.])", "−", digits))]
        runs += [Run(" × 10"), Run(exponent.lstrip("+").replace("-", "−"), shift="sup")] if exponent else []
        marks = ",".join(entry.marks)
        marks = f"\xa0({marks})" if marks and exponent else marks  # or it would read as part of the exponent
        runs += [Run(marks, shift="sup")] if marks else []
        if part and not exponent:
            missing = right - len(part[1])
            after = _POINT_SPACE + _FIGURE_SPACE * (missing - 1) if missing and not part[1] else _FIGURE_SPACE * missing
            before = [Run(_FIGURE_SPACE * (left - len(part[0]))), Run(_FIGURE_SPACE * len(marks), shift="sup")]
            runs = [*before, *runs, Run(after)]
        boxes.append(Box([run for run in runs if run.text], is_bold=entry.is_bold))
    return boxes


def head_rows(grid: Grid, panel: Sequence[int]) -> list[list[Box]]:
    """Return the rows of column headings for the columns in `panel`, from the top level down."""
    every = grid.spanning_heads
    headings, rows = [every[i] for i in panel], []
    for level in range(len(headings[0])):
        last = level == len(headings[0]) - 1
        stubs = [Box(x.heading.runs if last else (), "center" if x.numeric else "left", 1, last) for x in grid.stubs]
        rows.append(
            stubs
            + [Box(label.runs, span=count, ruled=last or bool(label.text)) for label, count in spans(headings, level)]
        )
    return rows


def body_rows(grid: Grid, panel: Sequence[int], blocks: Sequence[Block]) -> list[list[Box]]:
    """Return the rows below the column headings, for the given blocks of rows and the columns in `panel`."""
    lines = [line for block in blocks for line in block.lines]
    labels = list(grid.labels(blocks))
    columns = [
        _numbers([Entry(own[i].text) for own in labels])
        if stub.numeric
        else [Box(own[i].runs, "left") for own in labels]
        for i, stub in enumerate(grid.stubs)
    ]
    columns += [_numbers([line.entries[i] for line in lines]) for i in panel]
    cells, rows = zip(*columns, strict=True), []
    for block in blocks:
        if block.heading.text:
            rows.append([Box(block.heading.runs, "left", len(columns), is_heading=True)])
        rows += [list(next(cells)) for _ in block.lines]
    return rows


def note_lines(grid: Grid, is_apa: bool) -> list[Sequence[Run]]:
    """Return the paragraphs under a table as styled text: the general notes together, and then each footnote."""
    marked = [(Run(mark, shift="sup"), Run(" "), *note.runs) for mark, note in grid.marked.items()]
    general = Label.joined(grid.notes, " ").runs
    return [runs for runs in ((Run("Note. ", True), *general) if general and is_apa else general, *marked) if runs]


def italic(label: Label) -> list[Run]:
    return [run._replace(italic=True) for run in label.runs]
