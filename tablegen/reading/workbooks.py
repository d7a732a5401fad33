"""Excel and OpenDocument workbooks, through python-calamine."""

import io
import zipfile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from tablegen.reading.quoting import listed, quoted, suggestion
from tablegen.reading.rows import MAX_TITLE_LINES, Expected, Rows, in_batches, plain_name, stored_text
from tablegen.reading.source import Source

MAX_UNPACKED = 5
"""Times the limit on the file itself."""


def _texts(sheet: CalamineSheet, count: int | None = None) -> list[list[str]]:
    if not sheet.height:
        return []
    return [list(map(stored_text, row)) for row in sheet.to_python(skip_empty_area=False, nrows=count)]


def _chosen(book: CalamineWorkbook, source: Source, expected: Expected) -> CalamineSheet:
    names = book.sheet_names
    if source.sheet is not None:
        wanted = source.sheet
        found = [name for name in names if name == wanted] or [x for x in names if plain_name(x) == plain_name(wanted)]
        if not found:
            raise source.error(f"no worksheet is named {quoted(wanted)}; {suggestion(wanted, names)}")
        return book.get_sheet_by_name(found[0])
    sheets = [sheet for sheet in map(book.get_sheet_by_name, names) if sheet.height]
    if not sheets:
        raise source.error("every worksheet is empty")
    hits = [max(map(expected.hits, _texts(sheet, MAX_TITLE_LINES)), default=0) for sheet in sheets]
    first, *rivals = [sheet for sheet, count in zip(sheets, hits, strict=True) if count == max(hits)]
    if rivals:
        others = listed([quoted(sheet.name) for sheet in rivals])
        source.warn(f"read the worksheet {quoted(first.name)}, and not {others}; --sheet chooses")
    elif len(sheets) > 1:
        source.note(f"read the worksheet {quoted(first.name)}; --sheet chooses")
    return first


def read_workbook(data: bytes, source: Source, expected: Expected) -> Rows:
    try:
        if data.startswith(b"PK"):
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > MAX_UNPACKED * source.limit * 10**6:
                raise source.error(f"unpacked, it is over the limit of {MAX_UNPACKED * source.limit:,} MB; split it")
        sheet = _chosen(CalamineWorkbook.from_filelike(io.BytesIO(data)), source, expected)
        rows = _texts(sheet)
    except (CalamineError, zipfile.BadZipFile, OSError) as error:
        raise source.error(
            f"cannot read it as a workbook ({error}); save it as .xlsx or CSV, with no password"
        ) from None
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:  # a label merged down its rows belongs to each
            row[left : left + 1] = rows[top][left : left + 1]
    return Rows(in_batches(rows))
