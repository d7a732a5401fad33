"""Rows of fields, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tablegen.errors import InputError
from tablegen.spec.text import read_text

DELIMITERS = ("\t", ";", "|", ",", " ")


class Line(NamedTuple):
    number: int
    fields: list[str]


def read_delimited(path: Path, limit: int, warnings: list[str]) -> str:
    """The text, with a blank line in place of Excel's first line `sep=;`."""
    return re.sub(r"(?i)\Asep=.\n", "\n", read_text(path, limit, warnings))


def lines_of(text: str, delimiter: str, source: str, comments: bool = False) -> Iterator[Line]:
    """Without blank lines, trailing empty fields, or (if asked) lines that start with #."""
    if comments:
        text = re.sub(r'(?m)^[ \t]*"?#.*$', "", text)
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    elif delimiter == "|":
        text = re.sub(r"(?m)^[ |:-]*---[ |:-]*$|^ *\||\| *$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for fields in reader:
            if any(field.count("\n") > 2 for field in fields):
                raise InputError(
                    f'{source}:{number}: a quotation mark (") opens here and is not closed; close or remove it'
                )
            fields = [field.strip() for field in fields]
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                yield Line(number, fields)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}:{number}: cannot split this line ({error}); check its quotation marks") from None


def guess_delimiter(text: str) -> str:
    """The first of DELIMITERS that stands, outside quotes, in most lines."""
    lines = [line for line in re.sub(r'"[^"\n]*"', "", text[:100_000]).split("\n") if line.strip()[:1] not in ("", "#")]
    for delimiter in DELIMITERS:
        if 2 * sum(delimiter in line.strip(" ") for line in lines) >= len(lines):
            return delimiter
    return ","
