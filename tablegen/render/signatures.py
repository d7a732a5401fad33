"""This module recognises the files that tablegen wrote, which may safely be overwritten.

Files from the first release carry no signature, and are recognised by their structure.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

SIGNATURE = "Made by tablegen."
RESULT_COLUMNS = ("item", "value", "error", "computed_by", "note")
_NOTES = rb"digits ?shown|Simulated:|approximation|series ?cut|upper-tail|stands ?alone"
_MOST_BYTES = 200 * 10**6


def _is_unsigned_markdown(data: bytes) -> bool:
    """Return whether the bytes look like an unsigned Markdown table from the first release."""
    title, *parts = data.replace(b"\r\n", b"\n").strip().split(b"\n\n")
    tables = [at for at, part in enumerate(parts) if re.match(rb"\|.*\|\n\|[-:|]+\|\n", part)]
    if not (tables and re.fullmatch(rb"\*\*.*\*\*", title)):
        return False
    only_tables = all(at in tables or re.fullmatch(rb"\*.*\*", parts[at]) for at in range(tables[-1]))
    notes = parts[tables[-1] + 1 :]
    only_marks = all(re.match(rb"\([a-z]+\) |\\\* |\xe2\x80\xa0 ", note) for note in notes[1:])
    return only_tables and only_marks and bool(re.search(_NOTES, b" ".join(notes)))


def _is_unsigned_pdf(data: bytes) -> bool:
    """Return whether the bytes look like an unsigned PDF table from the first release."""
    pages = b""
    for stream in re.findall(rb"(?s)/Length \d+ *\n/Filter /FlateDecode\n>>\nstream\n(.*?)endstream", data):
        with suppress(zlib.error):
            pages += zlib.decompressobj().decompress(stream, 10**6)
    text = b"".join(re.findall(rb"\(((?:[^()\\]|\\.)*)\)", b"".join(re.findall(rb"\[(.*?)\]TJ", pages))))
    return text.startswith(b"Table1:") and b"pdfTeX" in data and bool(re.search(_NOTES, text))


def _is_signed_office_file(data: bytes) -> bool:
    """Return whether tablegen was the last to save this Word or Excel file; a person who saves it leaves their name."""
    with suppress(zipfile.BadZipFile, KeyError, zlib.error), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return f"lastModifiedBy>{SIGNATURE}<".encode() in archive.open("docProps/core.xml").read(10**5)
    return False


def _signed(data: bytes) -> bool:
    return SIGNATURE.encode() in data


_BY_ENDING: dict[str, Callable[[bytes], object]] = {
    ".grid.csv": lambda data: re.match(rb'\xef\xbb\xbf"?# ', data),
    ".diff.csv": lambda data: re.match(rb'\xef\xbb\xbf"?# ', data),
    ".csv": lambda data: data[:10_000].split(b"\n")[0].rstrip().endswith(",".join(RESULT_COLUMNS).encode()),
    ".tex": lambda data: data.startswith(f"% {SIGNATURE}".encode()),
    ".json": lambda data: re.match(rb'{\s*"format": 1,\s*"title": ', data),
    ".html": lambda data: re.match(
        rb'<!DOCTYPE html>\s+<html lang="en">\s+<head><meta charset="utf-8"><title>.*</title></head>\s+'
        rb"<body style=\"font-family:'Times New Roman',serif\">\s+<p>.*</p>\s+"
        rb'<table style="border-collapse:collapse">',
        data,
    ),
    ".docx": _is_signed_office_file,
    ".xlsx": _is_signed_office_file,
    ".md": lambda data: data.rstrip().endswith(f"<!-- {SIGNATURE} -->".encode()) or _is_unsigned_markdown(data),
    ".pdf": lambda data: (
        f"/Creator({SIGNATURE})".encode() in data.replace(b"/Creator (", b"/Creator(") or _is_unsigned_pdf(data)
    ),
    # Unsigned figures are recognised as Matplotlib's, at 130 dots an inch (PNG) or with no date (SVG).
    ".png": lambda data: _signed(data[:400]) or re.search(rb"(?s)Matplotlib.*pHYs\0\0\x13\xfe", data[:400]),
    ".svg": lambda data: _signed(data[:2000]) or (b"Matplotlib" in data[:2000] and b"<dc:date>" not in data[:2000]),
}


def is_ours(path: Path) -> bool:
    """Return whether the file was written by tablegen or is empty, so that overwriting it would lose nothing."""
    try:
        data = path.read_bytes() if path.is_file() and path.stat().st_size < _MOST_BYTES else None
    except OSError:
        return False
    check = next(check for ending, check in _BY_ENDING.items() if path.name.endswith(ending))
    return data is not None and (not data or bool(check(data)))
