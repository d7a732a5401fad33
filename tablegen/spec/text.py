"""Text files as people save them."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from tablegen.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A stray byte in UTF-8, or another alphabet, would be garbled if read as Windows-1252.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[0::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    return "utf-8"


def read_text(path: Path, limit: int, warnings: list[str]) -> str:
    """The file's text with plain line ends. `limit` is in megabytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path}: that is no file name") from None
    if len(data) > limit * 10**6:
        raise InputError(f"{path}: the file is over the limit of {limit} MB; split it")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b", b"{\\rtf")):
        raise InputError(f"{path}: this is a workbook, document or archive; save it as plain text (CSV for data)")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        text = data.decode("cp1252", errors="replace")
        if encoding != "utf-8" or "\ufffd" in text or _NOT_WESTERN.search(data):
            raise InputError(f"{path}:{line}: the text is not valid {encoding.upper()}; save it as UTF-8") from None
        warnings.append(f"{path}:{line}: not UTF-8, so read as Windows-1252; if letters look wrong, save it as UTF-8")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8 text")
    return unicodedata.normalize("NFC", text)


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return _CONTROL.sub(lambda match: ascii(match.group())[1:-1], text)


def quoted(text: str) -> str:
    text = text.replace("\n", "\\n")
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    by_case = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower()[:60], by_case, n=1)
    if near:
        return f"did you mean {by_case[near[0]]}?"
    return f"choose from {', '.join(choices[:50])}{', ...' if len(choices) > 50 else ''}"
