"""The tables and paragraphs of a Word document are read into a grid, through python-docx."""

import io
import zipfile
from typing import Any

from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, PrintedPage, prose_line
from tablegen.reading.source import Source
from tablegen.reading.workbooks import check_unpacked_size

Element = Any  # an element of the document's XML
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def is_word(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"word/document.xml" in data


def _setting(element: Element, path: str) -> str | None:
    """Return the value of the Word XML property at `path`: "" if it has no value, or None if it is absent."""
    found = element.find("/".join(_W + name for name in path.split("/")))
    return None if found is None else found.get(f"{_W}val", "")


def _count(element: Element, path: str, default: int) -> int:
    text = _setting(element, path) or ""
    return int(text) if text.isdecimal() and len(text) < 3 else default


def _text(element: Element) -> str:
    """Return the text of a paragraph or a cell, equations included, with superscripts as ^{…}."""
    pieces = []
    for each in element.iter("{*}t", f"{_W}p", f"{_W}br", f"{_W}noBreakHyphen"):
        run = each.getparent()
        is_raised = _setting(run, "rPr/vertAlign") == "superscript" or run.getparent().tag.endswith("}sup")
        text = (each.text or "") if each.tag.endswith("}t") else "-" if each.tag.endswith("Hyphen") else " "
        pieces.append(f"^{{{text}}}" if is_raised and text.strip() else text)
    return " ".join("".join(pieces).replace("}^{", "").split())


def _cells(row: Element, above: dict[int, GridCell]) -> list[GridCell]:
    start = _count(row, "trPr/gridBefore", 0)
    cells = [GridCell("", at, at + 1) for at in range(start)]
    for cell in row.iterchildren(f"{_W}tc"):
        end = start + max(_count(cell, "tcPr/gridSpan", 1), 1)
        is_repeat = _setting(cell, "tcPr/vMerge") in ("", "continue") and start in above
        cells.append(GridCell(above[start].text if is_repeat else _text(cell), start, end, is_repeat))
        start = end
    return cells


def read_word(data: bytes, source: Source) -> PrintedPage:
    """Read the tables and paragraphs of a .docx file into lines of cells, one line for each paragraph or table row."""
    import docx

    try:
        check_unpacked_size(data, source)
        body = docx.Document(io.BytesIO(data)).element.body
    except (zipfile.BadZipFile, LookupError, SyntaxError, OSError, ValueError) as error:
        raise source.error(f"cannot read it as a Word document ({error}); save it again as .docx") from None
    lines: list[GridLine] = []
    for element in body.iterchildren(f"{_W}p", f"{_W}tbl"):
        if element.tag == f"{_W}p":
            lines.append(prose_line(len(lines) + 1, _text(element)))
        above: dict[int, GridCell] = {}
        for row in element.iterchildren(f"{_W}tr"):
            lines.append(GridLine(len(lines) + 1, _cells(row, above)))
            above = {cell.start: cell for cell in lines[-1].cells}
    return PrintedPage("Word", [line for line in lines if line.filled])
