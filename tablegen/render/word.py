"""This module writes Word documents with native tables: three horizontal rules, and headings on every page."""

import io
from collections.abc import Sequence
from typing import Any  # python-docx gives its XML elements no types

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt
from docx.table import _Cell
from docx.text.paragraph import Paragraph

from tablegen.render.grid import Grid
from tablegen.render.labels import Run
from tablegen.render.page import Page
from tablegen.render.panels import ROOMY, Panel, Panels
from tablegen.render.signatures import SIGNATURE
from tablegen.render.typeset import Box, body_rows, head_rows, italic, note_lines
from tablegen.spec.keys import PAGE, WIDTH

FONT_SIZE, APA_FONT_SIZE, TITLE_FONT_SIZE, MARGIN = 9, 11, 11, 72
"""The font sizes of a table, an APA table and a title, and the side margin of the page, are in points."""
MIN_TABLE_EMS = 24, 34
"""A Word table is at least the first of these widths, in ems; in a report, whose notes are longer, the second."""
PAPER = 595, 792
"""The page of a Word document has this width and height in points, which fit on both A4 and letter paper."""
MAX_PAPER, MAX_WORD_COLUMNS = 1584, 63
"""Word allows a page of at most this many points, and a table of at most this many columns."""
LEAST_GAP = 0.8
"""The gap between two columns is at least this many ems, since Word's cells have no margins of their own here."""
THIN, THICK = 4, 8
"""The horizontal rules of a Word table have these thicknesses, in eighths of a point."""


def _element(parent: Any, name: str, **attributes: object) -> Any:
    """Append a new element of Word's XML to `parent`, and return the new element."""
    element = OxmlElement(f"w:{name}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
    parent.append(element)
    return element


def _write(paragraph: Paragraph, runs: Sequence[Run], bold: bool = False) -> Paragraph:
    for text, is_italic, shift in runs:
        font = paragraph.add_run(text).font
        font.italic, font.bold = is_italic or None, bold or None
        if shift:
            setattr(font, "subscript" if shift == "sub" else "superscript", True)
    return paragraph


def _fill_row(row: Any, boxes: Sequence[Box], rules: dict[str, int], keep: bool) -> None:
    """Write the boxes into one row of a Word table, merging cells where a box spans several columns.

    `rules` gives the thickness of the row's top or bottom border. `keep` keeps the row on one page with the next.
    """
    cells = list(row._tr.tc_lst)
    for box in boxes:
        cell, *merged = cells[: box.span]
        del cells[: box.span]
        for other in merged:
            cell.width += other.width
            row._tr.remove(other)
        cell.grid_span = box.span
        if sides := ({"bottom": THIN} if box.ruled else {}) | rules:
            borders = _element(cell.get_or_add_tcPr(), "tcBorders")
            for side in sorted(sides, reverse=True):  # the schema wants top before bottom
                _element(borders, side, val="single", sz=sides[side], color="000000")
        paragraph = _write(_Cell(cell, row.table).paragraphs[0], box.runs, box.is_heading or box.is_bold)
        if box.is_heading:
            paragraph.paragraph_format.space_before = Pt(5)
        paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if box.align == "left" else WD_ALIGN_PARAGRAPH.CENTER
        if box.align == "left" and len(boxes) > 1:
            paragraph.paragraph_format.right_indent = Pt(3)  # or a wrapped label would touch the next
        paragraph.paragraph_format.keep_with_next = keep or None


def _add_table(document: Document, cut: Panels, panel: Panel, rows: list[list[Box]], size: int, ems: float) -> None:
    """Add one panel of columns to the document as a Word table that is `ems` wide, in type of `size` points."""
    widths = [column.width for column in cut.stubs + [cut.columns[i] for i in panel]]
    spare = (ems - sum(widths)) / len(widths)
    table = document.add_table(0, len(widths))
    table.autofit, table.alignment = False, WD_TABLE_ALIGNMENT.LEFT
    margins = OxmlElement("w:tblCellMar")
    table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for side in ("left", "right"):
        _element(margins, side, w=0, type="dxa")
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(size * max(width + spare, 1))
    heads = head_rows(cut.grid, panel)
    for boxes in heads + rows:
        row, is_head = table.add_row(), any(boxes is each for each in heads)
        for name in ["cantSplit", "tblHeader"] if is_head else ["cantSplit"]:
            _element(row._tr.get_or_add_trPr(), name)
        rules = {"top": THICK} if boxes is heads[0] else {"bottom": THICK} if boxes is rows[-1] else {}
        _fill_row(row, boxes, rules, is_head or len(boxes) == 1 or len(rows) < 40)


def _add_grid(document: Document, page: Page, grid: Grid, size: int, text_width: float) -> None:
    """Add one table to the document, with its title, all its panels and its notes."""
    is_first = not document.tables
    titles: list[Sequence[Run]] = (
        [[Run(f"Table {page.grids.index(grid) + 1}")], italic(grid.title)] if page.is_apa else [grid.title.runs]
    )
    for runs in titles:
        title = _write(document.add_paragraph(), runs, bold=page.is_apa and runs is titles[0])
        title.paragraph_format.keep_with_next, title.paragraph_format.space_after = True, Pt(6)
        title.paragraph_format.space_before = Pt(0 if is_first or runs is not titles[0] else 24)
        for run in title.runs:
            run.font.size = Pt(TITLE_FONT_SIZE)
    cut = Panels(grid, text_width / size, MAX_WORD_COLUMNS, LEAST_GAP)
    width = cut.room if page.is_apa else min(max(cut.widest(ROOMY), MIN_TABLE_EMS[bool(grid.section)]), cut.room)
    for blocks in [grid.blocks] if len(cut.panels) == 1 else [[block] for block in grid.blocks]:
        for panel in cut.panels:
            if blocks[0] is not grid.blocks[0] or panel is not cut.panels[0]:
                document.add_paragraph()
            _add_table(document, cut, panel, body_rows(grid, panel, blocks), size, width)
    for line in note_lines(grid, page.is_apa):
        note = _write(document.add_paragraph(), line).paragraph_format
        note.right_indent, note.keep_together = Pt(max(text_width - size * width, 0)), True


def word(page: Page) -> bytes:
    """Return the page as the contents of a .docx file."""
    document, landscape, size = (
        docx.Document(),
        page.settings[PAGE] == "landscape",
        APA_FONT_SIZE if page.is_apa else FONT_SIZE,
    )
    section, normal = document.sections[0], document.styles["Normal"]
    across, down = PAPER[::-1] if landscape else PAPER
    text_width = min(page.settings.get(WIDTH) or across - 2 * MARGIN, MAX_PAPER - 2 * MARGIN)
    across = max(across, round(text_width) + 2 * MARGIN)
    section.page_width, section.page_height = Pt(across), Pt(down)
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.left_margin = section.right_margin = Pt(MARGIN)
    normal.font.name, normal.font.size = "Times New Roman", Pt(size)
    spacing = normal.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(1), Pt(1), 1
    for grid in page.grids:
        _add_grid(document, page, grid, size, text_width)
    for sentence in page.sentences:
        above = 24 if sentence is page.sentences[0] else 6
        _write(document.add_paragraph(), sentence.runs).paragraph_format.space_before = Pt(above)
    about = document.core_properties
    about.title, about.author, about.comments, about.last_modified_by = page.title.text[:255], "", "", SIGNATURE
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
