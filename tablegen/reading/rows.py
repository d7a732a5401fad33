"""Every kind of file is read into the rows of text fields that this module defines."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tablegen.reading.numerals import tidy

BATCH = 10_000
MAX_TITLE_LINES = 50


class FileLine(NamedTuple):
    number: int
    fields: list[str]


class RowBatch(NamedTuple):
    """Many rows of a file with their line numbers, held together so that a large file is processed quickly."""

    numbers: Sequence[int]
    rows: list[list[str]]

    def lines(self) -> Iterator[FileLine]:
        """Yield the lines that are not blank, without spaces round their fields or empty fields at their ends."""
        for number, row in zip(self.numbers, self.rows, strict=True):
            fields = [text.strip() for text in row]
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                yield FileLine(number, fields)


@dataclass
class Rows:
    """The rows of a file as fields of text, in batches, with what the file says about its columns."""

    batches: Iterator[RowBatch]
    separator: str | None = None
    """The character between the fields of a text file; None for a workbook or a statistical file."""
    value_labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """This maps a column's name to its value labels, such as {"1": "male"} in an SPSS file."""
    categorical: Collection[str] = ()
    kind: str = "text file"

    def lines(self) -> list[FileLine]:
        return [line for batch in self.batches for line in batch.lines()]


@dataclass(frozen=True)
class Expected:
    """What a caller expects a table file to contain, its likely column names and comments, so as to find its header."""

    names: Collection[str] = ()
    """Likely column names, by which the file's header line, separator and worksheet are recognised."""
    is_comment: Callable[[str], bool] | None = None
    """A test of whether a line that starts with # is a comment."""

    def hits(self, fields: Sequence[str]) -> int:
        return len(set(map(plain_name, self.names)) & set(map(plain_name, fields[:10_000])))


def plain_name(name: str) -> str:
    """Return a name normalized for matching, so that Subject ID, subject_id and subject.id are equal."""
    return re.sub(r"[\s_.-]+", " ", tidy(name).casefold().lstrip("#")).strip() or name


def stored_text(value: object) -> str:
    """Return a value from a workbook or a data frame as text. A missing value of any type gives an empty string."""
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    is_missing = value is None or (not isinstance(value, str) and str(value) in ("NaT", "<NA>", "nan", "NaN"))
    return "" if is_missing else unicodedata.normalize("NFC", str(value))


def in_batches(rows: list[list[str]], first: int = 1) -> Iterator[RowBatch]:
    for start in range(0, len(rows), BATCH):
        some = rows[start : start + BATCH]
        yield RowBatch(range(first + start, first + start + len(some)), some)
