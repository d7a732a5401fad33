"""The terminal and Markdown. tabulate gets finished strings, because it would re-parse numbers and drop zeros."""

import textwrap
from collections.abc import Callable, Sequence

from tabulate import tabulate

from tablegen.render.escape import markdown_text
from tablegen.render.labels import Label
from tablegen.render.page import Entry, Page, split_number
from tablegen.render.signatures import SIGNATURE

_PAD = "\ue000"  # tabulate strips spaces, so they are put back afterwards


def _aligned(entries: Sequence[Entry]) -> list[str]:
    parts = [(whole, entry.marked[len(whole) :]) for entry in entries for whole in split_number(entry.text)[:1]]
    left, right = (max(len(part[side]) for part in parts) for side in (0, 1))
    return [whole.rjust(left, _PAD) + rest.ljust(right, _PAD) for whole, rest in parts]


def _panels(widths: list[int], room: int) -> list[list[int]]:
    panels: list[list[int]] = [[]]
    for index, width in enumerate(widths):
        if panels[-1] and sum(widths[i] for i in panels[-1]) + width > room:
            panels.append([])
        panels[-1].append(index)
    return panels


def terminal(page: Page, width: int, spell: Callable[[str], str] = str) -> str:
    """Columns that do not fit in `width` continue in further panels."""
    parts = [page.title.text]
    headings = [[Label(spell(label.text)) for label in labels] for labels in page.headings()]
    depth = len(headings[0])
    for block in page.blocks:
        stubs = [
            _aligned([Entry(line.stub[i].text) for line in block.lines])
            if stub.numeric
            else [spell(line.stub[i].text) for line in block.lines]
            for i, stub in enumerate(page.stubs)
        ]
        used = [i for i in range(len(headings)) if any(line.entries[i].text for line in block.lines)]
        columns = [_aligned([line.entries[i] for line in block.lines]) for i in used]
        widths = [
            2 + max(len(column[0]), *(2 + len(x.text) for x in headings[i]))
            for i, column in zip(used, columns, strict=True)
        ]
        room = width - sum(
            2 + max(2 + len(stub.heading.text), *map(len, texts)) for stub, texts in zip(page.stubs, stubs, strict=True)
        )
        for panel in _panels(widths, room):
            header = ["\n".join([_PAD] * (depth - 1) + [spell(stub.heading.text)]) for stub in page.stubs]
            before: list[Label] = []
            for labels in (headings[used[i]] for i in panel):
                levels = [
                    _PAD if labels[: i + 1] == before[: i + 1] else label.text or _PAD for i, label in enumerate(labels)
                ]
                header.append("\n".join(levels))
                before = labels
            align = ["right" if stub.numeric else "left" for stub in page.stubs] + ["right"] * len(panel)
            body = list(zip(*stubs, *(columns[i] for i in panel), strict=True))
            text = tabulate(body, header, disable_numparse=True, colalign=align).replace(_PAD, " ")
            parts.append("\n".join(filter(None, (block.heading.text, *(line.rstrip() for line in text.split("\n"))))))
    notes = [*(note.text for note in page.notes), *page.footnotes]
    filled = (textwrap.fill(note.replace(" = ", f"{_PAD}={_PAD}"), min(width, 100)) for note in notes)
    parts.append("\n".join(filled).replace(_PAD, " "))
    return "\n\n".join(parts).rstrip() + "\n"


def markdown(page: Page) -> str:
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
