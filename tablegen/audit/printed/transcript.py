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
    """The value, as text, of each parameter that a printed entry's row, column and subheading give."""
    text: str
    mentioned: Mapping[str, str] = field(default_factory=dict)
    """The parameter values that titles or notes above a printed entry mention, as "Upper 5% points" does for α."""
    marks: Sequence[str] = ()
    exponent: int = 0
    """The power of ten by which the page says to multiply the entry."""
    bracket: str = ""
    """A printed entry's second number, such as the .014 of .276 (.014) or .276 ± .014, usually its standard error.

    It may also come from a separate row or column of standard errors.
    """
    standard_error: Decimal | None = None
    """An upper bound on the printed standard error, allowing for its rounding, in the units of the entry."""
    scale: str = ""
    """The formula that turns the true value x into the printed entry, such as x * 100; empty if x is printed."""


class Heading(NamedTuple):
    """The text of one heading of a printed table, such as νE or Wilks, with its line number in the file."""

    text: str
    line: int


@dataclass
class Transcript:
    form: str
    separator: str | None
    is_tidy: bool = False
    """Whether a printed table is in long format, with one value in each row and a column for each parameter."""
    entries: list[PrintedEntry] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    """The numbers of a printed table that cannot be checked, since their row and column are not known."""
    rows: list[str] = field(default_factory=list)
    """The names of the parameters that vary down the rows of a printed table."""
    columns: list[str] = field(default_factory=list)
    """The names of the parameters that vary across the columns of a printed table."""
    headings: dict[str, Heading] = field(default_factory=dict)
    """This maps each parameter that a printed table names to the table's own heading for it, such as df_e to νE."""
    passed_over: dict[tuple[int, str], None] = field(default_factory=dict)
    """The line number and a description of each text that was skipped in reading a printed table, in order."""
    mentioned: dict[str, set[str]] = field(default_factory=dict)
    """This maps each parameter to all the values that a printed table's titles and notes mention for it."""
    mentioning_lines: dict[int, set[str]] = field(default_factory=dict)
    """This maps the line number of each title or note of a printed table to the parameters that it gives values to."""
    wording: list[str] = field(default_factory=list)
    """The text of a printed table's titles, headings and notes, which is searched for words such as "percent"."""
    lambda_question: str = ""
    """The message that asks what a printed heading λ means, if it was tried as the key `lambda`; otherwise empty."""

    @property
    def keys(self) -> list[str]:
        """The parameters to which a printed table gives a value for some entry, in order of first appearance."""
        return list(dict.fromkeys(name for entry in self.entries for name in entry.stated))

    def pass_over(self, line: int, description: str) -> None:
        self.passed_over[line, description] = None
