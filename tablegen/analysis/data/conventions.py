"""This module holds what the user has said about how to read the values in a data file."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from tablegen.reading.numerals import plain_number, tidy

USUAL_MISSING = frozenset(
    ("", "na", "n/a", "#n/a", "n.a.", "nan", "null", "#null!", "<na>", ".", "-", "--", "?", "missing")
)


def _numbers(texts: Collection[str]) -> list[float]:
    return [float(plain) for text in texts if (plain := plain_number(text, "."))]


@dataclass(frozen=True)
class Conventions:
    """Conventions holds the user's statements about a data file: its decimal mark, and which values mean "missing"."""

    decimal_mark: str | None = None
    missing: Collection[str] = ()
    """These are the user's codes for a missing value, in addition to the usual ones such as NA."""
    literal: Collection[str] = ()
    """These labels and numbers are real data, although they look like missing-value codes or names of summary rows."""

    @cached_property
    def missing_numbers(self) -> list[float]:
        return _numbers(self.missing)

    @cached_property
    def literal_numbers(self) -> list[float]:
        return _numbers(self.literal)

    def is_declared_missing(self, text: str) -> bool:
        if not self.missing:
            return False
        same = tidy(text).lower() in (tidy(code).lower() for code in self.missing)
        return same or any(number in self.missing_numbers for number in _numbers([text]))

    def is_missing(self, text: str) -> bool:
        return tidy(text).lower() in USUAL_MISSING or self.is_declared_missing(text)
