"""What the user has said about the values in a data file."""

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
    decimal_mark: str | None = None
    missing: Collection[str] = ()
    """More codes for a missing value."""
    literal: Collection[str] = ()
    """Labels and numbers that mean just what they say."""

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
