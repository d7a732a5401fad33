"""Rows of text fields, whatever kind of file they came from."""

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
    """Many lines at once, so that a large file needs no work in Python for each."""

    numbers: Sequence[int]
    rows: list[list[str]]

    def lines(self) -> Iterator[FileLine]:
        """Without blank lines, spaces round fields, or trailing empty fields."""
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
    """None if the file stores numbers as numbers."""
    value_labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By column, and then by code."""
    categorical: Collection[str] = ()
    kind: str = "text file"

    def lines(self) -> list[FileLine]:
        return [line for batch in self.batches for line in batch.lines()]


@dataclass(frozen=True)
class Expected:
    """What the caller knows of the file."""

    names: Collection[str] = ()
    """Likely column names, which show the header and so the separator and the worksheet."""
    is_comment: Callable[[str], bool] | None = None
    """Asked of each line of text that starts with #."""

    def hits(self, fields: Sequence[str]) -> int:
        return len(set(map(plain_name, self.names)) & set(map(plain_name, fields[:10_000])))


def plain_name(name: str) -> str:
    """Equal for Subject ID, subject_id and subject.id."""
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
