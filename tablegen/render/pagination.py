"""Which rows of a long table go on which page. Heights are in lines of the table's own type."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tablegen.render.labels import Label
from tablegen.render.panels import Panel

HEADING, GROUP_GAP, GROUP = 1.55, 0.35, 5
FEWEST_ROWS = 4
"""No piece of a block is shorter."""


class PagePart(NamedTuple):
    """Some rows of one block, in one panel."""

    heading: Label
    panel: Panel
    rows: Sequence[int]


@dataclass(frozen=True)
class Style:
    lines: float
    """On a page."""
    spread: float = 1.0
    grouped: bool = True
    """Long blocks get a small gap after every few rows."""
    splits: bool = False
    """A block may start on one page and end on the next, though it would fit on one."""


@dataclass
class Paginator:
    style: Style
    head: float
    """Of the column heads and the rules."""
    row: Callable[[int], float]
    frame: Callable[[bool, bool], float]
    """The title and notes, given whether the page is the first and the last."""

    def gaps(self, piece: PagePart) -> range:
        """The positions of the rows that follow a gap."""
        return range(GROUP, len(piece.rows) - 1, GROUP) if self.style.grouped and len(piece.rows) > 12 else range(0)

    def height(self, pieces: Sequence[PagePart]) -> float:
        total, panel = 0.0, None
        for piece in pieces:
            total += self.head * (piece.panel is not panel) + HEADING * math.ceil(len(piece.heading.text) / 60)
            total += sum(map(self.row, piece.rows)) + GROUP_GAP * len(self.gaps(piece))
            panel = piece.panel
        return total

    def _fits(self, pieces: Sequence[PagePart], first: bool, last: bool) -> bool:
        return self.height(pieces) + self.frame(first, last) <= self.style.lines

    def _most_rows(self, page: list[PagePart], piece: PagePart, first: bool, last: bool) -> int:
        for count in range(min(len(piece.rows), int(self.style.lines)), 0, -1):
            left = len(piece.rows) - count
            if not 0 < left < FEWEST_ROWS and self._fits(
                [*page, piece._replace(rows=piece.rows[:count])], first, last and not left
            ):
                return count
        return 0

    def _groups(self, blocks: Sequence[Sequence[PagePart]]) -> Iterator[Sequence[PagePart]]:
        """The panels of a block follow each other; those of a long block, a page of rows at a time."""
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
                    if pages[-1] and cut and (count < FEWEST_ROWS or len(group) > 1):
                        pages.append([])
                        continue
                    pages[-1].append(piece._replace(rows=piece.rows[: max(count, 1)]))
                    piece = piece._replace(rows=piece.rows[max(count, 1) :])
                    pages += [[]] * bool(piece.rows)
        return pages
