"""Whether tablegen wrote a file. Those of its first release carry no signature, and are known by their shape."""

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


def _markdown(data: bytes) -> bool:
    title, *parts = data.replace(b"\r\n", b"\n").strip().split(b"\n\n")
    tables = [at for at, part in enumerate(parts) if re.match(rb"\|.*\|\n\|[-:|]+\|\n", part)]
    if not (tables and re.fullmatch(rb"\*\*.*\*\*", title)):
        return False
    only_tables = all(at in tables or re.fullmatch(rb"\*.*\*", parts[at]) for at in range(tables[-1]))
    notes = parts[tables[-1] + 1 :]
    only_marks = all(re.match(rb"\([a-z]+\) |\\\* |\xe2\x80\xa0 ", note) for note in notes[1:])
    return only_tables and only_marks and bool(re.search(_NOTES, b" ".join(notes)))


def _pdf(data: bytes) -> bool:
    pages = b""
    for stream in re.findall(rb"(?s)/Length \d+ *\n/Filter /FlateDecode\n>>\nstream\n(.*?)endstream", data):
        with suppress(zlib.error):
            pages += zlib.decompressobj().decompress(stream, 10**6)
    text = b"".join(re.findall(rb"\(((?:[^()\\]|\\.)*)\)", b"".join(re.findall(rb"\[(.*?)\]TJ", pages))))
    return text.startswith(b"Table1:") and b"pdfTeX" in data and bool(re.search(_NOTES, text))


def _office(data: bytes) -> bool:
    """One that has since been saved by a person bears their name."""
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
    ".docx": _office,
    ".xlsx": _office,
    ".md": lambda data: data.rstrip().endswith(f"<!-- {SIGNATURE} -->".encode()) or _markdown(data),
    ".pdf": lambda data: f"/Creator({SIGNATURE})".encode() in data.replace(b"/Creator (", b"/Creator(") or _pdf(data),
    # Unsigned figures: Matplotlib's at 130 dots an inch, and with no date.
    ".png": lambda data: _signed(data[:400]) or re.search(rb"(?s)Matplotlib.*pHYs\0\0\x13\xfe", data[:400]),
    ".svg": lambda data: _signed(data[:2000]) or (b"Matplotlib" in data[:2000] and b"<dc:date>" not in data[:2000]),
}


def is_ours(path: Path) -> bool:
    """Or empty, so that nothing would be lost."""
    try:
        data = path.read_bytes() if path.is_file() and path.stat().st_size < _MOST_BYTES else None
    except OSError:
        return False
    check = next(check for ending, check in _BY_ENDING.items() if path.name.endswith(ending))
    return data is not None and (not data or bool(check(data)))
