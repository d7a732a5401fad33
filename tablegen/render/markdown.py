"""This module writes tables as Markdown pipe tables."""

from collections.abc import Iterator, Sequence

from tablegen.render.escape import markdown_text
from tablegen.render.grid import Block, Entry, Grid
from tablegen.render.labels import Label
from tablegen.render.page import Page
from tablegen.render.signatures import SIGNATURE


def _entry(entry: Entry) -> str:
    marks = markdown_text(entry.marked.removeprefix(entry.text))
    return f"**{markdown_text(entry.text)}**{marks}" if entry.is_bold else markdown_text(entry.marked)


def _pipe_table(grid: Grid, blocks: Sequence[Block]) -> str:
    from tabulate import tabulate  # it gets finished strings, because it would re-parse numbers and drop zeros

    header = [stub.heading.text for stub in grid.stubs] + [Label.joined(labels).text for labels in grid.heads]
    align = ["right" if stub.numeric else "left" for stub in grid.stubs] + ["right"] * len(grid.heads)
    body = []
    for block in blocks:
        if grid.section and block.heading.text:
            body.append([f"**{markdown_text(block.heading.text)}**", *[""] * (len(header) - 1)])
        for labels, line in zip(grid.labels([block]), block.lines, strict=True):
            body.append([*(markdown_text(label.text.strip()) for label in labels), *map(_entry, line.entries)])
    return tabulate(body, [*map(markdown_text, header)], "pipe", disable_numparse=True, colalign=align)


def _paragraphs(grid: Grid, apa_number: int) -> Iterator[str]:
    """Yield the title, tables and notes of a grid. `apa_number` is its number in APA style, or 0 in other styles."""
    title, general = markdown_text(grid.title.text), markdown_text(" ".join(note.text for note in grid.notes))
    yield from [f"**Table {apa_number}**", f"*{title}*"] if apa_number else [f"**{title}**"]
    if grid.section:
        yield _pipe_table(grid, grid.blocks)
    for block in () if grid.section else grid.blocks:
        yield f"*{markdown_text(block.heading.text)}*" if block.heading.text else ""
        yield _pipe_table(grid, [block])
    yield f"*Note.* {general}" if apa_number and general else general
    yield from map(markdown_text, grid.footnotes)


def markdown_of(grids: Sequence[Grid], is_apa: bool = False, sentences: Sequence[Label] = ()) -> str:
    parts = [text for number, grid in enumerate(grids, 1) for text in _paragraphs(grid, number if is_apa else 0)]
    parts += [markdown_text(sentence.text) for sentence in sentences]
    return "\n\n".join([*filter(None, parts), f"<!-- {SIGNATURE} -->"]) + "\n"


def markdown(page: Page) -> str:
    return markdown_of(page.grids, page.is_apa, page.sentences)
