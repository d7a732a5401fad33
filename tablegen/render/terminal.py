"""This module writes tables as plain text for a terminal of a given width."""

import itertools
import textwrap
from collections.abc import Callable, Iterator, Sequence

from tablegen.render.grid import Block, Entry, Grid, split_number
from tablegen.render.page import Page
from tablegen.render.text_columns import GAP, LEAST_LABEL_WIDTH, filled, narrowed, text_row

MIN_LABEL_WIDTH_BESIDE_INTERVALS = 8
"""Row labels in a table of intervals may be wrapped to this many characters, to keep the columns together."""
LAST_RESORT_LABEL_WIDTH = 4
"""Row labels may be wrapped to this many characters if otherwise not even one column of numbers would fit."""
BOLD_MARK = "*"
"""This mark follows a number in a terminal if the other output formats print that number in bold."""


def _aligned(entries: Sequence[Entry]) -> list[str]:
    """Return the entries of one column, padded with spaces so that their decimal points line up."""
    texts = [
        entry._replace(marks=(BOLD_MARK, *entry.marks)).marked if entry.is_bold else entry.marked for entry in entries
    ]
    wholes = [split_number(entry.text)[0] for entry in entries]
    parts = [(whole, text[len(whole) :]) for whole, text in zip(wholes, texts, strict=True)]
    left, right = (max(len(part[side]) for part in parts) for side in (0, 1))
    return [whole.rjust(left) + rest.ljust(right) for whole, rest in parts]


def _panels(widths: list[int], room: int) -> list[list[int]]:
    """Split the column indices into consecutive groups (panels), each at most `room` characters wide if possible."""
    panels: list[list[int]] = [[]]
    for index, width in enumerate(widths):
        if panels[-1] and sum(widths[i] for i in panels[-1]) + width > room:
            panels.append([])
        panels[-1].append(index)
    return panels


def _fitted_widths(sizes: list[int], stubs: int, texts: Sequence[int], width: int, least: int) -> tuple[list[int], int]:
    """Return the width of each column and the gap between columns, for a terminal `width` characters wide.

    `sizes` holds the natural widths, the first `stubs` of which belong to row labels. The columns whose indices are in
    `texts` may be wrapped, normally to no fewer than `least` characters. Narrowing the gap and wrapping the labels are
    both tried before the table is left to be split into panels.
    """
    if sum(sizes) + GAP * (len(sizes) - 1) <= width:
        return sizes, GAP
    if whole := narrowed(sizes, texts, width - len(sizes) + 1, least):
        return whole, 1
    labels = narrowed(sizes[:stubs], texts, width // 2)
    labels = labels or narrowed(sizes[:stubs], texts, width - max(sizes[stubs:]) - GAP * stubs, LAST_RESORT_LABEL_WIDTH)
    return (labels or sizes[:stubs]) + sizes[stubs:], GAP


def _tables(grid: Grid, blocks: Sequence[Block], width: int, spell: Callable[[str], str]) -> Iterator[str]:
    """Yield a table's rows and column headings as plain text, one string for each set of columns that fits `width`."""
    lines, labels = [line for block in blocks for line in block.lines], list(grid.labels(blocks))
    used = [i for i in range(len(grid.heads)) if any(line.entries[i].text for line in lines)]
    stubs = [
        _aligned([Entry(own[i].text) for own in labels]) if stub.numeric else [spell(own[i].text) for own in labels]
        for i, stub in enumerate(grid.stubs)
    ]
    names = [[*[""] * (len(grid.heads[0]) - 1), spell(stub.heading.text)] for stub in grid.stubs]
    headings = [[spell(label.text) for label in grid.heads[i]] for i in used]
    columns = [_aligned([line.entries[i] for line in lines]) for i in used]
    bare = [max(map(len, [*heads, *texts])) for heads, texts in zip(names + headings, stubs + columns, strict=True)]
    least = MIN_LABEL_WIDTH_BESIDE_INTERVALS if len(grid.spanning_heads[0]) > 1 and grid.section else LEAST_LABEL_WIDTH
    bare, gap = _fitted_widths(
        bare, len(stubs), [i for i, stub in enumerate(grid.stubs) if not stub.numeric], width, least
    )
    widths = [gap + each for each in bare]
    for panel in _panels(widths[len(stubs) :], width + gap - sum(widths[: len(stubs)])):
        heads = [headings[i] for i in panel]
        # A heading that spans several columns is shown only above the first.
        heads = [
            ["" if own[: i + 1] == before[: i + 1] else text for i, text in enumerate(own)]
            for before, own in zip([[], *heads], heads, strict=False)
        ]
        sizes = [bare[i] for i in (*range(len(stubs)), *(len(stubs) + i for i in panel))]
        left = [not stub.numeric for stub in grid.stubs] + [False] * len(panel)
        top = [*zip(*names, *heads, strict=True), ["-" * size for size in sizes]]
        body = zip(*stubs, *(columns[i] for i in panel), strict=True)
        text = [text_row(texts, sizes, left, gap) for texts in top]
        for block in blocks:
            heading = [filled(spell(block.heading.text), width)] if block.heading.text else []
            text = text + heading if grid.section else heading + text
            text += [text_row(texts, sizes, left, gap) for texts in itertools.islice(body, len(block.lines))]
        yield "\n".join(text)


def _paragraphs(page: Page, grid: Grid, number: int, width: int, spell: Callable[[str], str]) -> Iterator[str]:
    """Yield the title, the panels and the notes of one table, each as a paragraph of text."""
    number_line = f"Table {number}\n" if page.is_apa else ""
    yield number_line + textwrap.fill(spell(grid.title.text), width)
    for blocks in [grid.blocks] if grid.section else [[block] for block in grid.blocks]:
        yield from _tables(grid, blocks, width, spell)
    notes = [note.text.replace("Bold marks", f"A {BOLD_MARK} marks") for note in grid.notes]
    # The notes form one paragraph, except for the account of the data, which should catch the eye.
    if grid.section or page.is_apa:
        notes = [" ".join(run) for _, run in itertools.groupby(notes, lambda text: text == page.table.spec.account)]
    if notes and page.is_apa:
        notes[0] = f"Note. {notes[0]}"
    yield "\n".join(filled(spell(note), width) for note in (*notes, *grid.footnotes))


def terminal(page: Page, width: int, spell: Callable[[str], str] = str) -> str:
    """Return the page as plain text, in which columns that do not fit in `width` continue in further panels.

    `spell` replaces any characters that the terminal cannot show.
    """
    numbered = enumerate(page.grids, 1)
    parts = ["\n\n".join(filter(None, _paragraphs(page, x, at, width, spell))) for at, x in numbered]
    parts += ["\n\n".join(filled(spell(each.text), width) for each in page.sentences)] if page.sentences else []
    return "\n\n\n".join(parts).rstrip() + "\n"
