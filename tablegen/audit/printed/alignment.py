"""Text that has only spaces between its columns is placed in columns here, so that it reads like any other form."""

import bisect
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, Split
from tablegen.audit.printed.numeral_text import is_coordinate, is_numeric
from tablegen.audit.printed.vocabulary import Vocabulary

_CLEARLY_NEARER = 0.75
"""A word of a plain-text table joins the nearest column only if its distance is at most this share of the next's."""
_MOST_WORDS = 6


def is_aligned(cells: Sequence[GridCell]) -> bool:
    """Return whether some words of a line are more than one space apart, so that their positions can show columns."""
    return any(after.start - before.end > 1 for before, after in itertools.pairwise(cells))


def _joined(cells: Sequence[GridCell]) -> GridCell:
    return GridCell(" ".join(cell.text for cell in cells), cells[0].start, cells[-1].end)


def with_phrases(line: GridLine, vocabulary: Vocabulary) -> GridLine:
    """Return a line of a plain-text table with each known phrase, such as "Roy's largest root", as one cell."""
    if not line.is_spaced:
        return line
    cells, at = [], 0
    while at < len(line.cells):
        words = line.cells[at : at + _MOST_WORDS]
        counts = () if is_numeric(words[0].text) and not vocabulary.heads.given else range(len(words), 1, -1)
        count = next(
            (x for x in counts if not is_aligned(words[:x]) and vocabulary.is_phrase(_joined(words[:x]).text)), 1
        )
        cells.append(_joined(words[:count]))
        is_listed = len(cells) > 1 and cells[-2].text.endswith(",") and not is_aligned(cells[-2:])
        if is_listed and len(cells[-2].text) < 200 and vocabulary.words(_joined(cells[-2:]).text.rstrip(",")):
            cells[-2:] = [_joined(cells[-2:])]  # as in p = 2, α = .05
        at += count
    return line._replace(cells=cells)


def in_chunks(line: GridLine, vocabulary: Vocabulary, keeps_numbers: bool = False) -> GridLine:
    """Return a line of a plain-text table with words that are one space apart joined into one cell.

    Words stay apart if each is a known heading.
    """
    if not line.is_spaced:
        return line
    chunks: list[list[GridCell]] = []
    has_gaps = is_aligned(line.cells)

    def stays_apart(cell: GridCell) -> bool:
        return is_numeric(cell.text) if has_gaps and keeps_numbers else not has_gaps and vocabulary.is_known(cell.text)

    for cell in line.cells:
        if not chunks or cell.start - chunks[-1][-1].end > 1 or stays_apart(cell) or stays_apart(chunks[-1][-1]):
            chunks.append([])
        chunks[-1].append(cell)
    cells = [x if all(vocabulary.is_known(cell.text) for cell in x) else [_joined(x)] for x in chunks]
    return line._replace(cells=list(itertools.chain.from_iterable(cells)))


def _distances(cell: GridCell, anchors: Sequence[GridCell]) -> list[tuple[float, int]]:
    """Return (distance, column index) for the few columns nearest to a word of a plain-text table, nearest first.

    `anchors` has one word in each column. Distance is in characters, between centres or between right ends.
    """
    near = bisect.bisect_left(anchors, cell.centre, key=lambda anchor: anchor.centre)
    places = range(max(near - 2, 0), min(near + 2, len(anchors)))
    return sorted((min(abs(cell.centre - anchors[at].centre), abs(cell.end - anchors[at].end)), at) for at in places)


def by_position(cells: Sequence[GridCell], anchors: Sequence[GridCell]) -> list[int] | None:
    """Return the column index of each word in a line of a plain-text table, or None if one is in doubt.

    Each word is matched by its position to `anchors`, the words of a line that fills every column.
    """
    if not (is_aligned(cells) or is_aligned(anchors[:50]) or (cells[0].start > anchors[0].end)):
        return None
    places = []
    for cell in cells:
        (distance, at), *others = _distances(cell, anchors)
        if others and distance > _CLEARLY_NEARER * others[0][0] and cell.start != anchors[at].start:
            return None
        places.append(at)
    return places if places == sorted(set(places)) else None


class Aligned(NamedTuple):
    """The heading lines of a printed table, with each heading assigned to the columns that it stands over."""

    lines: list[GridLine]
    width: int
    anchors: list[GridCell]
    """One word from each column of a plain-text table, which shows where the column lies; empty if none are known."""


def _in_columns(line: GridLine, places: Sequence[int]) -> GridLine:
    return line._replace(cells=[GridCell(x.text, at, at + 1) for x, at in zip(line.cells, places, strict=True)])


def counts_rows(labels: Sequence[str]) -> bool:
    """Return whether the labels are the row numbers that R or pandas prints."""
    numbers = [label.strip("[],:") for label in labels]
    return all(number.isascii() and number.isdigit() for number in numbers) and len(set(numbers)) == len(numbers) > 0


def _has_row_numbers(rows: Sequence[GridLine], width: int) -> bool:
    firsts = [row.texts[0] for row in rows]
    is_wider = all(len(row.cells) == width + 1 for row in rows)
    return is_wider and counts_rows(firsts) and (len(rows) > 1 or firsts[0] in ("0", "1"))


def _shifted(line: GridLine, rows: Sequence[GridLine], vocabulary: Vocabulary) -> GridLine:
    """Return the header of a CSV-like table, moved right if it has no fields over the row labels, as R writes it."""
    lacking = min(len(row.cells) for row in rows) - len(line.cells)
    if line.split is not Split.SEPARATOR or lacking <= 0 or len({len(row.cells) for row in rows}) > 1:
        return line
    if vocabulary.keys_of_corner(line.texts[0]) and not _has_row_numbers(rows, len(line.cells)):
        return line
    is_label = not line.texts[0] or vocabulary.is_known(line.texts[0])
    return _in_columns(line, range(lacking, lacking + len(line.cells))) if is_label else line


def _fitted(line: GridLine, width: int, vocabulary: Vocabulary) -> GridLine:
    """Return a line of column labels with its words joined into about `width` cells, as many as the rows have."""
    if len(line.cells) > width:  # the standard errors were taken with their entries
        line = line._replace(cells=[x for x in line.cells if not vocabulary.is_standard_error(x.text)] or line.cells)
    for chunks in (in_chunks(line, vocabulary), in_chunks(line, vocabulary, keeps_numbers=True)):
        if len(chunks.cells) >= width - 1 and (len(chunks.cells) >= width or len(line.cells) > width):
            return chunks
    return line


def aligned(heading: Sequence[GridLine], rows: Sequence[GridLine], vocabulary: Vocabulary) -> Aligned:
    """Assign each heading of a printed table to the columns that it stands over, judging by the rows below."""

    def is_key(cell: GridCell) -> bool:
        return bool(vocabulary.keys_of_corner(cell.text))

    lines = list(heading)
    labelled = [at for at, line in enumerate(lines) if not all(map(is_key, line.filled))] or [len(lines) - 1]
    last = labelled[-1]
    if not lines[last].is_spaced:
        lines[last] = _shifted(lines[last], rows, vocabulary)
        lines = [x for x in lines if not x.is_spaced or len(x.cells) == 1]
        lines = [_in_columns(x, [1]) if x.is_spaced else x for x in lines]
        return Aligned(lines, max(line.cells[-1].end for line in lines), [])

    widest = max(rows, key=lambda row: len(row.cells))
    labels = _fitted(lines[last], len(widest.cells), vocabulary)
    keys = sum(1 for _ in itertools.takewhile(is_key, labels.cells[:-1]))
    values, first = labels.cells[keys:], labels.cells[keys]
    stubs = max([keys, *(len(line.cells) for line in lines[last + 1 :])])
    if not stubs and (is_coordinate(first.text) or first.start >= widest.cells[0].end):
        stubs = 1
    if not keys or len(lines) > 1 or _has_row_numbers(rows, len(labels.cells)):
        stubs = max(stubs, len(widest.cells) - len(values))
    width = stubs + len(values)
    full_row = widest.cells if len(widest.cells) == width else []
    places = list(range(width - len(labels.cells), width))
    if len(labelled) > 1 and full_row and len(labels.cells) < width:  # a column may have its label on an upper line
        places = by_position(labels.cells, full_row) or places
    anchors = labels.cells if len(labels.cells) == width else full_row or [*[widest.cells[0]] * stubs, *values]
    first_value = places[keys]
    placed = []
    for at, line in enumerate(lines):
        if at == last:
            placed.append(_in_columns(labels, places))
            continue
        line = in_chunks(line, vocabulary)
        leading = sum(1 for _ in itertools.takewhile(is_key, line.cells))
        if at < last and leading == len(line.cells):  # the keys of the rows are those to the left of the labels
            edge = min(first.start, (full_row or anchors)[first_value].start)
            leading = sum(cell.centre < edge and cell.end <= edge + 1 for cell in line.cells) or not line.cells[0].start
        leading = min(leading, first_value)
        start = first_value - leading if at > last or not keys or leading > 1 else max(first_value - keys - 1, 0)
        others = [max(_distances(cell, full_row or anchors)[0][1], first_value) for cell in line.cells[leading:]]
        if len(others) == width - first_value:
            others = list(range(first_value, width))
        placed.append(_in_columns(line, [*range(start, start + leading), *others]))
    return Aligned(placed, width, anchors)
