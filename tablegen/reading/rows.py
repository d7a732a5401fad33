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
    """A batch holds many lines at once, so that a large file needs no work in Python for each."""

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
    batches: Iterator[RowBatch]
    separator: str | None = None
    """The character between fields, or None if the file stores numbers as numbers."""
    value_labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The label of each code, for each column that has labels."""
    categorical: Collection[str] = ()
    kind: str = "text file"

    def lines(self) -> list[FileLine]:
        return [line for batch in self.batches for line in batch.lines()]


@dataclass(frozen=True)
class Expected:
    """The caller's knowledge of a file, which helps to find its header."""

    names: Collection[str] = ()
    """Likely column names, which show the header and so the separator and the worksheet."""
    is_comment: Callable[[str], bool] | None = None
    """A test of whether a line that starts with # is a comment."""

    def hits(self, fields: Sequence[str]) -> int:
        return len(set(map(plain_name, self.names)) & set(map(plain_name, fields[:10_000])))


def plain_name(name: str) -> str:
    """Return a form of the name that is equal for Subject ID, subject_id and subject.id."""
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
