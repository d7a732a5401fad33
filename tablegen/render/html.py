"""One HTML file with inline styles only, since word processors drop style sheets when a table is pasted."""

import re
from html import escape

from tablegen.render.page import Entry, Page, spans, split_number

_THIN, _THICK = "1px solid #000", "2px solid #000"
_FIGURE_SPACE, _POINT_SPACE = "\u2007", "\u2008"


def _cell(tag: str, content: str, align: str = "center", span: int = 1, **borders: str) -> str:
    style = f"padding:2px 8px;text-align:{align};font-weight:normal;white-space:nowrap"
    style += "".join(f";border-{side}:{border}" for side, border in borders.items() if border)
    return f'<{tag}{f" colspan={span}" if span > 1 else ""} style="{style}">{content}</{tag}>'


def _number(entry: Entry, places: int) -> str:
    rest = split_number(entry.text)[1]
    text = re.sub(r"(?<=\d)e\+?(-?\d+)", r" × 10<sup>\1</sup>", escape(entry.text))
    text = re.sub(r"-(?=[\d.])", "−", text) + (f"<sup>{','.join(entry.marks)}</sup>" if entry.marks else "")
    missing = 0 if "e" in rest or not entry.text[-1:].isdigit() else places - len(rest)
    return text + (_POINT_SPACE + _FIGURE_SPACE * (missing - 1) if missing and not rest else _FIGURE_SPACE * missing)


def html(page: Page) -> str:
    headings, width = page.headings(spanning=True), len(page.stubs) + len(page.sheet.columns)
    depth, head = len(headings[0]), []
    for level in range(depth):
        top, last = _THICK * (level == 0), level == depth - 1
        cells = [_cell("th", escape(stub.heading.text) * last, top=top, bottom=_THIN * last) for stub in page.stubs]
        cells += [_cell("th", escape(label.text), span=n, top=top, bottom=_THIN) for label, n in spans(headings, level)]
        head.append(cells)
    lines = [line for block in page.blocks for line in block.lines]
    places = [
        max(len(rest) * ("e" not in rest) for rest in (split_number(line.entries[i].text)[1] for line in lines))
        for i in range(len(headings))
    ]
    body = []
    for block in page.blocks:
        body += [[_cell("td", f"<i>{escape(block.heading.text)}</i>", "left", width)]] if block.heading.text else []
        for line in block.lines:
            bottom = _THICK * (line is lines[-1])
            stubs = zip(line.stub, page.stubs, strict=True)
            cells = [
                _cell("td", escape(x.text), "right" if stub.numeric else "left", bottom=bottom) for x, stub in stubs
            ]
            body.append(
                cells
                + [
                    _cell("td", _number(*pair), "right", bottom=bottom)
                    for pair in zip(line.entries, places, strict=True)
                ]
            )
    notes = [escape(" ".join(note.text for note in page.notes))]
    notes += [f"<sup>{mark}</sup> {escape(note.text)}" for mark, note in page.marked.items()]
    head_rows, body_rows = ("\n".join(f"<tr>{''.join(cells)}</tr>" for cells in part) for part in (head, body))
    title = escape(page.title.text)
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8"><title>{title}</title></head>\n'
        f"<body style=\"font-family:'Times New Roman',serif\">\n<p>{title}</p>\n"
        f'<table style="border-collapse:collapse">\n<thead>\n{head_rows}\n</thead>\n'
        f"<tbody>\n{body_rows}\n</tbody>\n</table>\n"
        f'<p style="font-size:smaller">{"<br>".join(notes)}</p>\n</body>\n</html>\n'
    )
