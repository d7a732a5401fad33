"""A transcript holds the entries of a printed table, and a record of how they were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

TEXT_ITEMS = ("sizes", "sentence")


@dataclass
class PrintedEntry:
    line: int
    stated: dict[str, str]
    """The value of each key that the entry's row, column and block give."""
    text: str
    mentioned: Mapping[str, str] = field(default_factory=dict)
    """The values that the prose above the entry gives in passing."""
    marks: Sequence[str] = ()
    exponent: int = 0
    """The power of ten by which the page says to multiply the entry."""
    bracket: str = ""
    """The text that follows the number in brackets or after ±, or stands in a row or column of standard errors."""
    standard_error: Decimal | None = None
    """An upper bound on the printed standard error, allowing for its rounding, in the units of the entry."""
    scale: str = ""
    """What is printed, as an expression in the value x. It is empty if the value itself is printed."""


class Heading(NamedTuple):
    """The words with which a table names a key, and their line."""

    text: str
    line: int


@dataclass
class Transcript:
    form: str
    separator: str | None
    is_tidy: bool = False
    """Whether each row is one entry, with a column for each key."""
    entries: list[PrintedEntry] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    """Numbers on the page whose cell is not known."""
    rows: list[str] = field(default_factory=list)
    """The keys of the rows."""
    columns: list[str] = field(default_factory=list)
    """The keys of the columns."""
    headings: dict[str, Heading] = field(default_factory=dict)
    """The heading of each key that the table names."""
    passed_over: dict[tuple[int, str], None] = field(default_factory=dict)
    """The line and a description of everything that was not used, in order."""
    mentioned: dict[str, set[str]] = field(default_factory=dict)
    """All the values that the page's prose gives to each key."""
    mentioning_lines: dict[int, set[str]] = field(default_factory=dict)
    """The keys that each line of prose mentions."""
    wording: list[str] = field(default_factory=list)
    """The text of the titles, headings and notes."""

    @property
    def keys(self) -> list[str]:
        """The keys to which the table gives a value for some entry, in the order in which they first appear."""
        return list(dict.fromkeys(name for entry in self.entries for name in entry.stated))

    def pass_over(self, line: int, description: str) -> None:
        self.passed_over[line, description] = None
