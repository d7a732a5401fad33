"""This module writes HTML with inline styles only, since word processors drop style sheets from a pasted table."""

from collections.abc import Sequence
from html import escape

from tablegen.render.grid import Grid
from tablegen.render.labels import Run
from tablegen.render.page import Page
from tablegen.render.typeset import Box, body_rows, head_rows, italic, note_lines

_THIN, _THICK = "1px solid #000", "2px solid #000"


def _styled(runs: Sequence[Run]) -> str:
    texts = []
    for text, is_italic, shift in runs:
        text = f"<i>{escape(text)}</i>" if is_italic else escape(text)
        texts.append(f"<{shift}>{text}</{shift}>" if shift else text)
    return "".join(texts)


def _row(tag: str, boxes: Sequence[Box], top: bool, bottom: bool) -> str:
    cells = []
    for box in boxes:
        above, weight = ("8px 8px 2px", "bold") if box.is_heading else ("2px 8px", "normal")
        weight = "bold" if box.is_bold else weight
        style = f"padding:{above};text-align:{box.align};font-weight:{weight}"
        style += "" if box.align == "left" else ";white-space:nowrap"
        if top:
            style += f";border-top:{_THICK}"
        if bottom or box.ruled:
            style += f";border-bottom:{_THICK if bottom else _THIN}"
        text = f"<b>{_styled(box.runs)}</b>" if box.is_heading else _styled(box.runs)
        span = f" colspan={box.span}" if box.span > 1 else ""
        cells.append(f'<{tag}{span} style="{style}">{text}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"


def _table(page: Page, grid: Grid, number: int) -> str:
    columns = range(len(grid.heads))
    heads, lines = head_rows(grid, columns), body_rows(grid, columns, grid.blocks)
    head = "\n".join(_row("th", boxes, boxes is heads[0], False) for boxes in heads)
    body = "\n".join(_row("td", boxes, False, boxes is lines[-1]) for boxes in lines)
    title = f"<b>Table {number}</b><br>{_styled(italic(grid.title))}" if page.is_apa else _styled(grid.title.runs)
    notes = "<br>".join(map(_styled, note_lines(grid, page.is_apa)))
    return (
        f'<p>{title}</p>\n<table style="border-collapse:collapse">\n<thead>\n{head}\n</thead>\n'
        f"<tbody>\n{body}\n</tbody>\n</table>\n"
        f'<p style="font-size:smaller;max-width:48em;margin-bottom:2.5em">{notes}</p>\n'
    )


def html_tables(page: Page) -> str:
    """Return the page's tables and sentences, as a fragment that can be put into another document."""
    tables = "".join(_table(page, grid, number) for number, grid in enumerate(page.grids, 1))
    return tables + "".join(f'<p style="max-width:40em">{_styled(each.runs)}</p>\n' for each in page.sentences)


def html(page: Page) -> str:
    title = escape(page.title.text)
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8"><title>{title}</title></head>\n'
        f"<body style=\"font-family:'Times New Roman',serif\">\n{html_tables(page)}</body>\n</html>\n"
    )
