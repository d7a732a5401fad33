"""This module writes to standard output and error, which may be closed early or have a limited character set."""

import codecs
import errno
import os
import shutil
import sys
import unicodedata
from functools import cache

import click

OUT_OF_MEMORY = "out of memory; close other programs, or split the input"
MIN_SCREEN_WIDTH = 20
SPELLING = "tablegen-spelling"
"""This names the codec error handler that spells out unencodable characters in the text that click itself writes."""
_SPELLED = dict(zip("−–—‘’“”×·†", "---''\"\"x*+", strict=True)) | {"≥": ">=", "≤": "<=", "→": "->", "≈": "~", "≠": "!="}
_SPELLED |= {"±": "+/-", "²": "^2", "½": "1/2", "∞": "inf", "√": "sqrt", "⁻": "^-", "∏": "prod"}


@cache
def _spelled(char: str, encoding: str) -> str:
    """Return the character if the encoding has it, or else the nearest spelling that it has, such as alpha for α."""
    name = unicodedata.name(char, "").split()
    greek = name[-1].replace("LAMDA", "LAMBDA") if name[:1] == ["GREEK"] and len(name) == 4 else ""
    bare = "".join(each for each in unicodedata.normalize("NFKD", char) if not unicodedata.combining(each))
    for text in (char, _SPELLED.get(char), greek.lower() if char.islower() else greek.title(), bare):
        if text and text.encode(encoding, "ignore").decode(encoding) == text:
            return text
    return char.encode("ascii", "backslashreplace").decode()


def encoding_of(err: bool = False) -> str:
    """Return the encoding of standard output, or of standard error if `err` is true.

    ASCII is reported as UTF-8: it means that no locale is set, and click then writes UTF-8.
    """
    name = codecs.lookup(getattr(sys.stderr if err else sys.stdout, "encoding", None) or "ascii").name
    return "utf-8" if name == "ascii" else name


def legible(text: str, err: bool = False) -> str:
    """Return the text with any character that the output stream cannot encode spelt out, such as alpha for α."""
    encoding = encoding_of(err)
    if text.isascii() or encoding.lower().startswith("utf"):
        return text
    return "".join(_spelled(char, encoding) for char in text)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_spelled(char, "ascii") for char in error.object[error.start : error.end]), error.end


codecs.register_error(SPELLING, _spell_out)


def screen_width() -> int:
    """Return the width for output, in characters: the variable COLUMNS, or else the terminal's width, or else 80."""
    return max(shutil.get_terminal_size().columns, MIN_SCREEN_WIDTH)


def listing_width() -> int:
    """Return the width for a listing: the screen's, or no limit in a pipe, so that each entry stays on one line."""
    return screen_width() if sys.stdout.isatty() else sys.maxsize


def write(text: str, err: bool = False, end: str = "\n") -> OSError | None:
    """Write text to standard output, or to standard error if `err` is true, and return the OSError if that fails.

    A closed pipe, as `head` leaves, does not count as a failure, because the run's files are still wanted.
    """
    try:
        click.echo(legible(text, err) + end, err=err, nl=False)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if err else sys.stdout).fileno())
        return None if error.errno in (errno.EPIPE, errno.EINVAL) else error  # Windows says EINVAL of a closed pipe
    return None
