"""This module measures a table's columns, and splits a table that is too wide for its page into panels."""

import math
import re
from collections.abc import Sequence

from tablegen.render.grid import Entry, Grid, spans
from tablegen.render.labels import Label
from tablegen.render.latex_columns import WRAP_WIDTH, number_column, tex_width, text_column

TIGHT, USUAL, ROOMY = 0.4, 0.8, 1.6
"""These are the three gaps that may be left between the columns of a typeset table, in ems."""
LEAST_STUB_WIDTH = 7
Panel = Sequence[int]
"""A panel is one page-wide slice of a wide table: the indices of its columns, beside which the row labels repeat."""


class Panels:
    """A Panels object measures a table's columns, and splits them into sets (panels) that each fit the page's width."""

    def __init__(
        self, grid: Grid, room: float, most_columns: float = math.inf, least_gap: float = TIGHT, stacks: bool = False
    ) -> None:
        """Measure a table's columns, and split them into sets that fit `room` ems and `most_columns` columns.

        With `stacks`, a column heading of two words takes two lines.
        """
        self.stacks = stacks
        self._most_columns = most_columns - len(grid.stubs)
        self.grid, self.room, self.headings = grid, room, grid.spanning_heads
        self._lines = grid.lines
        self.columns = [number_column([line.entries[i] for line in self._lines]) for i in range(len(self.headings))]
        self._set_stubs(WRAP_WIDTH)
        if (spare := 0.85 * room - self.width(range(len(self.columns)), USUAL)) > 0:
            self._set_stubs(WRAP_WIDTH + spare / max(len(self.stubs), 1))
        elif grid.section:  # in a report the row labels are wrapped, so that an estimate stays beside its interval
            for limit in range(int(WRAP_WIDTH), LEAST_STUB_WIDTH - 1, -1):
                if self.width(range(len(self.columns)), USUAL) > room:
                    self._set_stubs(limit)
        self.panels = min((self._cut(gap) for gap in (USUAL, least_gap)), key=len)

    def heading_lines(self, heading: Label) -> list[str]:
        """Return the TeX of each line of a column's lowest heading, which takes two lines if its words are stacked."""
        words = re.fullmatch(r"([a-z]+) ([a-z]+(?:\\textsuperscript\S+)?)", heading.tex) if self.stacks else None
        return [*words.groups()] if words else [heading.tex]

    def _set_stubs(self, limit: float) -> None:
        """Lay out the row labels, wrapped to `limit` ems, and widen every column to hold its heading."""
        self.stubs = [
            number_column([Entry(line.stub[i].text) for line in self._lines])
            if stub.numeric
            else text_column([line.stub[i] for line in self._lines], limit)
            for i, stub in enumerate(self.grid.stubs)
        ]
        heads = [stub.heading for stub in self.grid.stubs] + [labels[-1] for labels in self.headings]
        for column, head in zip(self.stubs + self.columns, heads, strict=True):
            widest = max(map(tex_width, self.heading_lines(head)))
            extra = 0.5 if "<" in column.specifier else 0.0
            column.width = max(column.width, min(widest, WRAP_WIDTH) + extra)

    def width(self, panel: Panel, gap: float) -> float:
        """Return the width in ems of a table with the row labels and the columns in `panel`, `gap` ems apart."""
        widths = [self.columns[i].width + gap for i in panel]
        headings = [self.headings[i] for i in panel]
        for level in reversed(range(len(headings[0]) - 1)):
            end = 0
            for label, count in spans(headings, level):
                end += count
                wanted = min(tex_width(label.tex), WRAP_WIDTH) + gap
                widths[end - 1] += max(0.0, wanted - sum(widths[end - count : end]))
        return sum(widths) + sum(stub.width + gap for stub in self.stubs) - gap

    def widest(self, gap: float) -> float:
        return max(self.width(panel, gap) for panel in self.panels)

    def _cut(self, gap: float) -> list[list[int]]:
        """Split a table's columns into the fewest sets that each fit the page's width, of about equal length.

        The columns under one top heading stay together, unless they are too wide for the page by themselves.
        """
        units: list[list[int]] = []
        for _, count in spans(self.headings, 0):
            start = sum(map(len, units))
            units += self._packed([[i] for i in range(start, start + count)], gap)
        return self._packed(units, gap)

    def _packed(self, units: list[list[int]], gap: float) -> list[list[int]]:
        """Pack runs of table columns (`units`), in order, into the fewest sets that each fit the page's width.

        The sets are made even if that takes no more of them.
        """

        def fill(most: int) -> list[list[int]]:
            panels, count = [list(units[0])], 1
            for unit in units[1:]:
                if (
                    count < most
                    and len(panels[-1] + unit) <= self._most_columns
                    and self.width(panels[-1] + unit, gap) <= self.room
                ):
                    panels[-1], count = panels[-1] + unit, count + 1
                else:
                    panels, count = [*panels, list(unit)], 1
            return panels

        fewest = fill(len(units))
        even = fill(math.ceil(len(units) / len(fewest)))
        return even if len(even) == len(fewest) else fewest
