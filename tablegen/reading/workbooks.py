"""This module reads Excel and OpenDocument workbooks, through python-calamine."""

import io
import zipfile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tablegen.messages import listed, quoted, suggestion
from tablegen.reading.rows import MAX_TITLE_LINES, Expected, Rows, in_batches, plain_name, stored_text
from tablegen.reading.source import Source

MAX_UNPACKED = 5
"""A zipped file, such as .xlsx or .docx, may unpack to at most this many times the size limit for an input file."""


def _texts(sheet: CalamineSheet, source: Source, count: int | None = None) -> list[list[str]]:
    if not sheet.height:
        return []
    try:
        rows = sheet.to_python(skip_empty_area=False, nrows=count)
    except BaseException as error:
        # A panic in calamine's Rust comes as a class that cannot be imported, and that is no Exception.
        if not isinstance(error, OverflowError | ValueError) and type(error).__name__ != "PanicException":
            raise
        raise source.error(
            f"the worksheet {quoted(sheet.name)} has a date or a duration that is out of range, which a spreadsheet "
            "shows as ####; correct that cell, or format its column as numbers"
        ) from None
    return [list(map(stored_text, row)) for row in rows]


def _chosen(book: CalamineWorkbook, source: Source, expected: Expected) -> CalamineSheet:
    names = book.sheet_names
    if source.sheet is not None:
        wanted = source.sheet
        found = [name for name in names if name == wanted] or [x for x in names if plain_name(x) == plain_name(wanted)]
        if not found:
            raise source.error(f"no worksheet is named {quoted(wanted)}; {suggestion(wanted, names)}")
        return book.get_sheet_by_name(found[0])
    worksheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    hidden = {each.name for each in worksheets if each.visible != SheetVisibleEnum.Visible}
    sheets = [sheet for sheet in (book.get_sheet_by_name(each.name) for each in worksheets) if sheet.height]
    if not sheets:
        raise source.error("every worksheet is empty")
    hits = [max(map(expected.hits, _texts(sheet, source, MAX_TITLE_LINES)), default=0) for sheet in sheets]
    merits = [(count, sheet.name not in hidden) for sheet, count in zip(sheets, hits, strict=True)]
    first, *rivals = [sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits)]
    if rivals:
        others = listed([quoted(sheet.name) for sheet in rivals])
        source.warn(f"read the worksheet {quoted(first.name)}, and not {others}; --sheet chooses")
    elif first.name in hidden:
        source.warn(f"read the hidden worksheet {quoted(first.name)}, as no other has the columns; --sheet chooses")
    elif len(sheets) > 1:
        source.note(f"read the worksheet {quoted(first.name)}; --sheet chooses")
    return first


def check_unpacked_size(data: bytes, source: Source) -> None:
    """Refuse a zip archive that would unpack to too much."""
    unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
    if unpacked > MAX_UNPACKED * source.limit * 10**6:
        raise source.error(f"unpacked, it is over the limit of {MAX_UNPACKED * source.limit:,} MB; split it")


def read_workbook(data: bytes, source: Source, expected: Expected) -> Rows:
    try:
        if data.startswith(b"PK"):
            check_unpacked_size(data, source)
        sheet = _chosen(CalamineWorkbook.from_filelike(io.BytesIO(data)), source, expected)
        rows = _texts(sheet, source)
    except (CalamineError, zipfile.BadZipFile, OSError) as error:
        raise source.error(
            f"cannot read it as a workbook ({error}); save it as .xlsx or CSV, with no password"
        ) from None
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:  # a label merged down its rows belongs to each
            row[left : left + 1] = rows[top][left : left + 1]
    return Rows(in_batches(rows), kind="workbook")
