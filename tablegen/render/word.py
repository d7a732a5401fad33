"""A Word document with a real table: three rules, and heads that repeat on every page."""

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

from tablegen.render.labels import Run
from tablegen.render.page import Page
from tablegen.render.panels import ROOMY, Panel, Panels
from tablegen.render.signatures import SIGNATURE
from tablegen.render.typeset import Box, body_rows, head_rows, note_lines
from tablegen.spec.keys import PAGE, WIDTH

SIZE, MARGIN = 9, 72
PAPER = 595, 792
"""In points: what A4 and letter paper have in common."""
THIN, THICK = 4, 8
"""In eighths of a point."""


def _element(parent: Any, name: str, **attributes: object) -> Any:
    element = OxmlElement(f"w:{name}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
    parent.append(element)
    return element


def _write(paragraph: Paragraph, runs: Sequence[Run]) -> Paragraph:
    for text, italic, shift in runs:
        font = paragraph.add_run(text).font
        if italic:
            font.italic = True
        if shift:
            setattr(font, "subscript" if shift == "sub" else "superscript", True)
    return paragraph


def _fill(row: Any, boxes: Sequence[Box], rules: dict[str, int], keep: bool) -> None:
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
        paragraph = _write(_Cell(cell, row.table).paragraphs[0], box.runs)
        paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if box.align == "left" else WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = keep or None


def _add_table(document: Document, page: Page, cut: Panels, panel: Panel, rows: list[list[Box]]) -> None:
    widths = [column.width for column in cut.stubs + [cut.columns[i] for i in panel]]
    spare = (min(max(cut.width(panel, ROOMY), 24), cut.room) - sum(widths)) / len(widths)
    table = document.add_table(0, len(widths))
    table.autofit, table.alignment = False, WD_TABLE_ALIGNMENT.LEFT
    margins = OxmlElement("w:tblCellMar")
    table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for side in ("left", "right"):
        _element(margins, side, w=0, type="dxa")
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(SIZE * max(width + spare, 1))
    heads = head_rows(page, panel)
    for boxes in heads + rows:
        row, is_head = table.add_row(), any(boxes is each for each in heads)
        for name in ["cantSplit", *["tblHeader"] * is_head]:
            _element(row._tr.get_or_add_trPr(), name)
        rules = {"top": THICK} if boxes is heads[0] else {"bottom": THICK} if boxes is rows[-1] else {}
        _fill(row, boxes, rules, is_head or len(boxes) == 1 or len(rows) < 40)


def word(page: Page) -> bytes:
    settings, document = page.table.spec.settings, docx.Document()
    section, normal, landscape = document.sections[0], document.styles["Normal"], settings[PAGE] == "landscape"
    across, down = PAPER[::-1] if landscape else PAPER
    section.page_width, section.page_height = Pt(across), Pt(down)
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.left_margin = section.right_margin = Pt(MARGIN)
    normal.font.name, normal.font.size = "Times New Roman", Pt(SIZE)
    spacing = normal.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(1), Pt(1), 1
    title = _write(document.add_paragraph(), page.title.runs)
    title.paragraph_format.keep_with_next, title.paragraph_format.space_after = True, Pt(6)
    for run in title.runs:
        run.font.size = Pt(SIZE + 2)
    cut = Panels(page, (settings.get(WIDTH) or across - 2 * MARGIN) / SIZE)
    for blocks in [page.blocks] if len(cut.panels) == 1 else [[block] for block in page.blocks]:
        for panel in cut.panels:
            if document.tables:
                document.add_paragraph()
            _add_table(document, page, cut, panel, body_rows(page, panel, blocks))
    for runs in note_lines(page):
        note = _write(document.add_paragraph(), runs).paragraph_format
        note.right_indent = Pt(max(across - 2 * MARGIN - SIZE * max(cut.widest(ROOMY), 24), 0))
    about = document.core_properties
    about.title, about.author, about.comments, about.last_modified_by = page.title.text[:255], "", "", SIGNATURE
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
