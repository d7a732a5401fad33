"""The terminal and Markdown."""

import itertools
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

from tablegen.render.escape import markdown_text
from tablegen.render.labels import Label
from tablegen.render.page import Block, Entry, Page, split_number
from tablegen.render.signatures import SIGNATURE

GAP = 2
_PAD = "\ue000"  # a space at which no line breaks


def _aligned(entries: Sequence[Entry]) -> list[str]:
    parts = [(whole, entry.marked[len(whole) :]) for entry in entries for whole in split_number(entry.text)[:1]]
    left, right = (max(len(part[side]) for part in parts) for side in (0, 1))
    return [whole.rjust(left) + rest.ljust(right) for whole, rest in parts]


def _panels(widths: list[int], room: int) -> list[list[int]]:
    panels: list[list[int]] = [[]]
    for index, width in enumerate(widths):
        if panels[-1] and sum(widths[i] for i in panels[-1]) + width > room:
            panels.append([])
        panels[-1].append(index)
    return panels


def _used(block: Block) -> list[int]:
    return [i for i in range(len(block.lines[0].entries)) if any(line.entries[i].text for line in block.lines)]


def _tables(page: Page, blocks: Sequence[Block], width: int, spell: Callable[[str], str]) -> Iterator[str]:
    """One for each panel. Several blocks share their heads."""
    lines = [line for block in blocks for line in block.lines]
    used, every = _used(Block(Label(), lines)), page.headings()
    stubs = [
        _aligned([Entry(line.stub[i].text) for line in lines])
        if stub.numeric
        else [spell(x.stub[i].text) for x in lines]
        for i, stub in enumerate(page.stubs)
    ]
    names = [[*[""] * (len(every[0]) - 1), spell(stub.heading.text)] for stub in page.stubs]
    headings = [[spell(label.text) for label in every[i]] for i in used]
    columns = [_aligned([line.entries[i] for line in lines]) for i in used]
    bare = [max(map(len, [*heads, *texts])) for heads, texts in zip(names + headings, stubs + columns, strict=True)]
    gap = 1 if len(bare) - 1 <= width - sum(bare) < GAP * (len(bare) - 1) else GAP  # closer, if that saves a panel
    widths = [gap + each for each in bare]
    for panel in _panels(widths[len(stubs) :], width + gap - sum(widths[: len(stubs)])):
        heads = [headings[i] for i in panel]
        # An upper head stands once over its columns.
        heads = [
            ["" if own[: i + 1] == before[: i + 1] else text for i, text in enumerate(own)]
            for before, own in zip([[], *heads], heads, strict=False)
        ]
        sizes = [bare[i] for i in (*range(len(stubs)), *(len(stubs) + i for i in panel))]
        left = [not stub.numeric for stub in page.stubs] + [False] * len(panel)

        def row(texts: Iterable[str], sizes: list[int] = sizes, left: list[bool] = left) -> str:
            cells = (
                x.ljust(size) if flush else x.rjust(size) for x, size, flush in zip(texts, sizes, left, strict=True)
            )
            return (" " * gap).join(cells).rstrip()

        text = [*map(row, zip(*names, *heads, strict=True)), row("-" * size for size in sizes)]
        body = map(row, zip(*stubs, *(columns[i] for i in panel), strict=True))
        for block in blocks:
            heading = [block.heading.text] * bool(block.heading.text)
            text = heading + text if len(blocks) == 1 else text + [""] * (block is not blocks[0]) + heading
            text += itertools.islice(body, len(block.lines))
        yield "\n".join(text)


def terminal(page: Page, width: int, spell: Callable[[str], str] = str) -> str:
    """Columns that do not fit in `width` continue in further panels."""
    groups = [[block] for block in page.blocks]
    if page.table.spec.observed:  # the terms of a model make one table, and each kind of follow-up another
        runs = itertools.groupby(page.blocks, lambda block: ", " in block.heading.text and id(block))
        groups = [list(run) for _, run in runs]
    parts = [page.title.text, *(text for blocks in groups for text in _tables(page, blocks, width, spell))]
    notes = [*(note.text for note in page.notes), *page.footnotes]
    filled = (textwrap.fill(note.replace(" = ", f"{_PAD}={_PAD}"), min(width, 80)) for note in notes)
    parts.append("\n".join(filled).replace(_PAD, " "))
    return "\n\n".join(parts).rstrip() + "\n"


def markdown(page: Page) -> str:
    from tabulate import tabulate  # it gets finished strings, because it would re-parse numbers and drop zeros

    parts = [f"**{markdown_text(page.title.text)}**"]
    header = [stub.heading.text for stub in page.stubs] + [Label.joined(labels).text for labels in page.headings()]
    align = ["right" if stub.numeric else "left" for stub in page.stubs] + ["right"] * len(page.sheet.columns)
    for block in page.blocks:
        texts = [[label.text for label in line.stub] + [entry.marked for entry in line.entries] for line in block.lines]
        body = [list(map(markdown_text, line)) for line in texts]
        parts += [f"*{markdown_text(block.heading.text)}*"] if block.heading.text else []
        parts.append(tabulate(body, list(map(markdown_text, header)), "pipe", disable_numparse=True, colalign=align))
    parts += [markdown_text(text) for text in (" ".join(note.text for note in page.notes), *page.footnotes) if text]
    return "\n\n".join([*parts, f"<!-- {SIGNATURE} -->"]) + "\n"
