"""This module decides which rows of a long table go on which page. Heights are measured in lines of the table."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tablegen.render.labels import Label
from tablegen.render.panels import Panel

BLOCK_HEADING_HEIGHT, GROUP_GAP, ROWS_PER_GROUP = 1.55, 0.35, 5
"""These are the heights, in lines, of a block's heading and of a gap between row groups, and the rows in a group."""
MOST_ROWS_WITHOUT_GAP, FEWEST_ROWS_BETWEEN_GAPS = 12, 4
FEWEST_ROWS = 4
"""A block that is split between pages leaves at least this many rows on each, where the page has room."""
FEWEST_FIRST_ROWS = 10
"""A block of rows may start at the foot of a page only if this many of its rows, or half of them, fit there."""


class PagePart(NamedTuple):
    """A PagePart is a run of a table's rows under one subheading, restricted to a set of columns that fits the page."""

    heading: Label
    panel: Panel
    rows: Sequence[int]


@dataclass(frozen=True)
class Style:
    """A Style says how densely the rows of a table are packed on a page."""

    lines: float
    """This is the height of a printed page, measured in lines of the table."""
    spread: float = 1.0
    """The spacing between a table's rows is multiplied by this factor."""
    grouped: bool = True
    """This is true if a long run of table rows gets a small gap after every few rows."""
    splits: bool = False
    """This is true if the rows under one subheading may be split between two pages, even if they would fit on one."""


def _gaps(repeats: Sequence[int]) -> list[int]:
    """Return where small gaps go in a run of rows, given how many leading labels each shares with the row above.

    They go between the groups of rows that share a label, and inside a group only if it is long.
    """
    if len(repeats) <= MOST_ROWS_WITHOUT_GAP:
        return []
    outermost = min(repeats[1:])
    starts = [0, *(at for at in range(1, len(repeats)) if repeats[at] == outermost)]
    if len(starts) == len(repeats):
        return [*range(ROWS_PER_GROUP, len(repeats) - 1, ROWS_PER_GROUP)]
    found = [0]
    for start, end in itertools.pairwise([*starts, len(repeats)]):
        if start - found[-1] >= FEWEST_ROWS_BETWEEN_GAPS and start < len(repeats) - 1:
            found.append(start)
        found += [start + at for at in _gaps(repeats[start:end])]
    return found[1:]


@dataclass
class Paginator:
    """A Paginator divides the rows of a table among pages, given the heights of the table's parts."""

    style: Style
    head: float
    """This is the height, in lines, of a table's column headings and horizontal rules."""
    row: Callable[[int], float]
    """This function gives the height, in lines, of the row with a given index."""
    frame: Callable[[bool, bool], float]
    """This function gives the height of a table's title and notes, given whether the page is the first and the last."""
    repeats: Sequence[int]
    """This holds, for each row of a table, how many of its leading row labels repeat those of the row above."""

    def gaps(self, piece: PagePart) -> list[int]:
        """Return the positions, within one page's run of table rows, of the rows that have a small gap above them."""
        return _gaps([self.repeats[row] for row in piece.rows]) if self.style.grouped else []

    def height(self, pieces: Sequence[PagePart]) -> float:
        total, panel = 0.0, None
        for piece in pieces:
            head = self.head if piece.panel is not panel else 0.0
            total += head + BLOCK_HEADING_HEIGHT * math.ceil(len(piece.heading.text) / 60)
            total += sum(map(self.row, piece.rows)) + GROUP_GAP * len(self.gaps(piece))
            panel = piece.panel
        return total

    def _fits(self, pieces: Sequence[PagePart], first: bool, last: bool) -> bool:
        return self.height(pieces) + self.frame(first, last) <= self.style.lines

    def _most_rows(self, page: list[PagePart], piece: PagePart, first: bool, last: bool) -> int:
        """Return how many table rows of `piece` fit below what is on `page`, leaving enough for the next page."""
        for count in range(min(len(piece.rows), int(self.style.lines)), 0, -1):
            left = len(piece.rows) - count
            if not 0 < left < FEWEST_ROWS and self._fits(
                [*page, piece._replace(rows=piece.rows[:count])], first, last and not left
            ):
                return count
        return 0

    def _groups(self, blocks: Sequence[Sequence[PagePart]]) -> Iterator[Sequence[PagePart]]:
        """Yield, in order, the parts of a table that should share a page: the same rows, in all sets of columns.

        A long block of rows that is too wide for one set of columns is first cut into pages of rows.
        """
        for pieces in blocks:
            if len(pieces) == 1:
                yield pieces
                continue
            rows = sorted({row for piece in pieces for row in piece.rows})
            most = max(self._most_rows([], pieces[0]._replace(rows=rows), True, True), 1)
            size = math.ceil(len(rows) / math.ceil(len(rows) / most))
            for start in range(0, len(rows), size):
                some = set(rows[start : start + size])
                parts = [piece._replace(rows=[row for row in piece.rows if row in some]) for piece in pieces]
                yield [part for part in parts if part.rows]

    def pages(self, blocks: Sequence[Sequence[PagePart]]) -> list[list[PagePart]]:
        """Divide a long table among pages, and return the runs of rows on each page.

        `blocks` has the rows under each subheading, once for each set of columns that fits the page's width.
        """
        pages: list[list[PagePart]] = [[]]
        groups = list(self._groups(blocks))
        for group in groups:
            last = group is groups[-1]
            whole = not self.style.splits or len(group) > 1
            if (
                pages[-1]
                and whole
                and not self._fits([*pages[-1], *group], len(pages) == 1, last)
                and self._fits(group, False, last)
            ):
                pages.append([])
            for piece in group:
                ends = last and piece is group[-1]
                while piece.rows:
                    count = self._most_rows(pages[-1], piece, len(pages) == 1, ends)
                    cut = count < len(piece.rows)
                    fewest = max(FEWEST_ROWS, min(FEWEST_FIRST_ROWS, len(piece.rows) // 2))
                    if pages[-1] and cut and (count < fewest or len(group) > 1):
                        pages.append([])
                        continue
                    pages[-1].append(piece._replace(rows=piece.rows[: max(count, 1)]))
                    piece = piece._replace(rows=piece.rows[max(count, 1) :])
                    if piece.rows:
                        pages.append([])
        return pages
