"""One HTML file with inline styles only, since word processors drop style sheets when a table is pasted."""

from collections.abc import Sequence
from html import escape

from tablegen.render.labels import Run
from tablegen.render.page import Page
from tablegen.render.typeset import Box, body_rows, head_rows, note_lines

_THIN, _THICK = "1px solid #000", "2px solid #000"


def _styled(runs: Sequence[Run]) -> str:
    texts = []
    for text, italic, shift in runs:
        text = f"<i>{escape(text)}</i>" if italic else escape(text)
        texts.append(f"<{shift}>{text}</{shift}>" if shift else text)
    return "".join(texts)


def _row(tag: str, boxes: Sequence[Box], top: bool, bottom: bool) -> str:
    cells = []
    for box in boxes:
        style = f"padding:2px 8px;text-align:{box.align};font-weight:normal;white-space:nowrap"
        style += f";border-top:{_THICK}" * top + f";border-bottom:{_THICK if bottom else _THIN}" * (bottom or box.ruled)
        cells.append(f'<{tag}{f" colspan={box.span}" * (box.span > 1)} style="{style}">{_styled(box.runs)}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"


def html(page: Page) -> str:
    columns = range(len(page.sheet.columns))
    heads, lines = head_rows(page, columns), body_rows(page, columns, page.blocks)
    head = "\n".join(_row("th", boxes, boxes is heads[0], False) for boxes in heads)
    body = "\n".join(_row("td", boxes, False, boxes is lines[-1]) for boxes in lines)
    title = escape(page.title.text)
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8"><title>{title}</title></head>\n'
        f"<body style=\"font-family:'Times New Roman',serif\">\n<p>{_styled(page.title.runs)}</p>\n"
        f'<table style="border-collapse:collapse">\n<thead>\n{head}\n</thead>\n'
        f"<tbody>\n{body}\n</tbody>\n</table>\n"
        f'<p style="font-size:smaller">{"<br>".join(map(_styled, note_lines(page)))}</p>\n</body>\n</html>\n'
    )
