"""This module reads a table from any kind of file. The kind is told by the content, since names mislead."""

from tablegen.reading.decoding import decoded
from tablegen.reading.delimited import read_delimited
from tablegen.reading.rows import Expected, Rows
from tablegen.reading.source import Source
from tablegen.reading.statistical_files import format_of, read_statistical


def rows_or_text(source: Source, expected: Expected) -> Rows | str:
    """Return the rows of a workbook or a statistical file. Text is returned whole, to be split later."""
    data = source.read()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from tablegen.reading.workbooks import read_workbook

        return read_workbook(data, source, expected)
    if name := format_of(data, source):
        return read_statistical(data, name, source)
    return decoded(data, source)


def read_rows(source: Source, expected: Expected) -> Rows:
    found = rows_or_text(source, expected)
    return read_delimited(found, source, expected) if isinstance(found, str) else found
