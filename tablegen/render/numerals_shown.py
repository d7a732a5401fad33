"""This module formats numbers for a reader: to a journal's decimals, and in one notation down a column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Decimal

from tablegen.computing.evaluate import Row, Status
from tablegen.computing.rounding import TIE_NOTE, Precision, round_at, written
from tablegen.numerics.estimate import Estimate
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.reader import DIFFERENCES

AT_MOST_ONE = ("power", "size", "f-power", "eta2", "eta2-lower", "eta2-upper", "epsilon", "correlation", "structure")
"""APA style writes these results, like p-values, with no leading zero, because they cannot exceed 1."""
PLAIN_EXPONENT = -6
"""A column is written without scientific notation if none of its numbers is below 10 to this power."""
_TIE_TOLERANCE = Decimal("1e-6")
"""An error below this fraction of the last decimal place marks an exact tie, such as 1.125 to two decimals.

A tie is rounded correctly in either direction.
"""
_NUMBER = re.compile(r"(<?)(-?[\d.]+(?:e[+-]?\d+)?)")


def is_p_value(item: str) -> bool:
    return item.endswith("p-value")


def without_leading_zero(text: str) -> str:
    return re.sub(r"(?<![\d.])0\.", ".", text)


def rewritten(row: Row, text: str) -> Row:
    """Return a copy of a result that shows `text`, a shorter form of its value in which every digit is reliable.

    Any note about the rounding of the original value is dropped.
    """
    is_noted = row.status == Status.SHORT or row.note.startswith(TIE_NOTE)
    note = row.note.partition("; ")[2] if is_noted else row.note
    return replace(row, value=text, bound=False, note=note, status=Status.GOOD)


def _reliably_rounded(estimate: Estimate, place: int) -> Decimal | None:
    """Round the estimate to a multiple of 10**place, or return None if its error leaves a digit in doubt."""
    if not (estimate.low.is_finite() and estimate.high.is_finite()):
        return None
    if round_at(estimate.low, place) == round_at(estimate.high, place):
        return round_at(estimate.value, place)
    return (
        round_at(round_at(estimate.value, place - 4), place) if estimate.error.scaleb(-place) < _TIE_TOLERANCE else None
    )


def to_decimals(row: Row, decimals: int, never_zero: bool = False, never_one: bool = False) -> Row:
    """Return a result rounded to `decimals` places, or unchanged if those places are not all reliable.

    With `never_zero`, a positive value that rounds to 0 is shown as a bound, such as <0.001. With `never_one`, a value
    below 1 that rounds to 1 is shown as a bound, such as >0.999.
    """
    if row.estimate is None or (value := _reliably_rounded(row.estimate, -decimals)) is None:
        return row
    unit = Decimal(1).scaleb(-decimals)
    if never_zero and not value and row.estimate.low > 0:
        return rewritten(row, f"<{unit:f}")
    if never_one and value == 1 and row.estimate.high < 1:
        return rewritten(row, f">{1 - unit:f}")
    return rewritten(row, written(value, fixed=True))


def to_fewer_digits(row: Row, digits: int) -> Row:
    """Return a result rounded to `digits` significant digits, or unchanged if it is simulated, a bound or in doubt."""
    if row.status != Status.GOOD or not row.estimate or row.bound or row.error:
        return row
    rounded = Precision(digits).write(row.estimate)
    return row if rounded.note else rewritten(row, rounded.text)


def _with_decimals_of_its_neighbours(row: Row) -> Row:
    """Give one more decimal to a probability that has rounded up to 1, so that it matches the rest of its column.

    To three significant digits a power of 0.9996 is 1.00, which beside 0.993 would look less precise than it is.
    """
    is_probability = is_p_value(row.item) or row.item in AT_MOST_ONE
    if is_probability and row.estimate and not row.error and re.fullmatch(r"1\.0+", row.value):
        return to_decimals(row, len(row.value) - 1) if row.status == Status.GOOD else row
    return row


def _p_value(row: Row, decimals: int) -> Row:
    """Round a p-value to `decimals` places. A simulated p-value gains no places beyond its first uncertain digit."""
    if not (row.estimate and row.error):
        return to_decimals(row, decimals, never_zero=True, never_one=True)
    place = max(Decimal(row.error).adjusted(), -decimals)
    if value := round_at(row.estimate.value, place):
        return rewritten(row, f"{value:f}")
    return rewritten(row, f"<{round_at(row.estimate.high, place, ROUND_CEILING):f}")


def in_one_notation(texts: Sequence[str]) -> list[str]:
    """Rewrite the numbers in `texts` so that either all or none of them use scientific notation."""
    found = [_NUMBER.fullmatch(text) for text in texts]
    values = [Decimal(match[2]) for match in found if match and "e" in match[2]]
    if not values:
        return [*texts]
    is_plain = all(PLAIN_EXPONENT <= value.adjusted() < 0 for value in values)

    def one(bound: str, value: Decimal) -> str:
        return bound + (f"{value:f}" if is_plain or not value else f"{value:e}")

    return [one(match[1], Decimal(match[2])) if match else text for match, text in zip(found, texts, strict=True)]


@dataclass(frozen=True)
class NumberStyle:
    """A NumberStyle holds the spec's choices of how numbers are displayed, and applies them to rows of results."""

    is_apa: bool = False
    is_stated: bool = False
    """This is true if the user asked for a number of digits or decimals, which then overrides the style's own."""
    smallest: str | None = None
    """A p-value below this threshold, such as ".001", is shown only as less than the threshold."""
    leading_zero: bool = True
    decimals: int | None = None

    @classmethod
    def of(cls, settings: Values) -> "NumberStyle":
        is_apa, is_stated = settings[k.STYLE] == "apa", bool(settings.among(k.DIGITS, k.DECIMALS))
        smallest = settings.get(k.SMALLEST) or (".001" if is_apa else None)
        return cls(is_apa, is_stated, smallest, settings[k.LEADING_ZERO], settings.get(k.DECIMALS))

    def as_computed(self, row: Row) -> Row:
        """Return a result with the digits that were computed, except where they would not match its table column.

        A probability that has rounded up to 1 gains a decimal, and a simulated difference keeps to `decimals`.
        """
        if self.decimals is None:
            return _with_decimals_of_its_neighbours(row)
        if row.item in DIFFERENCES and row.estimate and row.error and Decimal(row.error).adjusted() < -self.decimals:
            return replace(row, value=written(round_at(row.estimate.value, -self.decimals), fixed=True))
        return row

    def p_value(self, row: Row, decimals: int) -> Row:
        """Round a p-value to `decimals` places, or to as many as the threshold `smallest` has, but at least three."""
        least = Decimal(self.smallest) if self.smallest else Decimal(1).scaleb(-decimals)
        if not self.smallest and row.estimate and row.estimate.high < least:
            return rewritten(row, f"<{least:f}")
        return _p_value(row, max(-least.adjusted(), 3))

    def text(self, row: Row, is_at_most_one: bool = False) -> str:
        """Return a result's value as displayed, with a small p-value as a bound and a leading zero only if wanted."""
        text, is_p = row.shown, is_p_value(row.item)
        if is_p and self.smallest and row.estimate and row.estimate.high < Decimal(self.smallest):
            text = f"<{self.smallest}"
        is_bare = self.is_apa and (is_p or is_at_most_one or row.item in AT_MOST_ONE)
        if is_bare or not self.leading_zero or (is_p and (self.smallest or "").startswith(".")):
            return without_leading_zero(text)
        return text
