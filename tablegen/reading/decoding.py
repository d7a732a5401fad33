"""This module decodes the bytes of a file into text with plain line ends."""

import codecs
import re
import unicodedata

from tablegen.messages import quoted
from tablegen.reading.code_pages import likeliest_encoding
from tablegen.reading.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b", b"{\\rtf", b"\x89PNG", b"PAR1", b"RDX")


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[0::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    return "utf-8"


def _as_stated(data: bytes, encoding: str, source: Source) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise source.error(f"--encoding: {quoted(encoding)} is not known; write it like cp1252 or utf-8") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise source.error(f"the text is not valid {encoding}; check --encoding", line) from None


def _as_guessed(data: bytes, form: str, line: int, source: Source) -> str:
    attempt = data.decode(form, errors="replace")
    # UTF-8 with a few stray bytes would be garbled by any code page.
    damaged = form != "utf-8" or len(re.findall(r"[^\x00-\x7f\ufffd]", attempt)) >= attempt.count("\ufffd")
    encoding = None if damaged else likeliest_encoding(data)
    if encoding is None:
        name = form.upper().removesuffix("-SIG")
        raise source.error(f"the text is not valid {name}; save it as UTF-8, or give --encoding", line)
    text = data.decode(encoding)
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.split("\n", line)[line - 1])
    name = encoding.replace("cp125", "Windows-125")
    source.warn(
        f"not UTF-8, so read as {name}, which gives {quoted(sample[0] if sample else '')}; "
        "if that is wrong, give --encoding",
        line,
    )
    return text


def decoded(data: bytes, source: Source) -> str:
    if data.startswith(_NOT_TEXT):
        raise source.error("this is a document or an archive; save it as plain text (CSV for data)")
    form = _unicode_form(data)
    try:
        text = data.decode(form)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        text = _as_stated(data, source.encoding, source) if source.encoding else _as_guessed(data, form, line, source)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise source.error("this holds a NUL byte, so it is not a text file; save it as UTF-8 text", line)
    if "```" in text:  # copied from a page with its fence
        text = re.sub(r"(?m)^```\w* *$", "", text)
    return unicodedata.normalize("NFC", text)


def read_text(source: Source) -> str:
    return decoded(source.read(), source)
