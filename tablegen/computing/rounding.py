"""Estimates are rounded to text in which every digit is right, or a note says otherwise."""

import decimal
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import WIDE

# An interval this much narrower than the last place lies on a rounding boundary, and refining will not move it off.
TIE = Decimal("0.02")
TIE_NOTE = "on a rounding tie: the last digit may be one off"


@lru_cache(1000)
def _unit(place: int) -> Decimal:
    return Decimal((0, (1,), place))


def round_at(value: Decimal, place: int, rounding: str = decimal.ROUND_HALF_EVEN) -> Decimal:
    """Round a value to a multiple of 10^place."""
    if (digits := value.adjusted() - place + 2) <= WIDE.prec:
        return value.quantize(_unit(place), rounding, WIDE)
    with decimal.localcontext(WIDE, prec=digits):
        return value.quantize(_unit(place), rounding)


@lru_cache(100)
def _context(digits: int, rounding: str) -> decimal.Context:
    context = WIDE.copy()
    context.prec, context.rounding = digits, rounding
    return context


def to_digits(value: Decimal, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> Decimal:
    """Round a value to so many significant digits, with trailing zeros if it has fewer."""
    context = _context(digits, rounding)
    rounded = context.plus(value)
    return context.quantize(rounded, _unit(rounded.adjusted() - digits + 1))


def written(value: Decimal, fixed: bool = False) -> str:
    """Write a value with its trailing zeros, and with a power of ten if plain notation would be long or add zeros."""
    if int(value.as_tuple().exponent) <= 0 and (fixed or value.adjusted() >= -4 or not value):
        return f"{value if value else abs(value):f}"
    return f"{value:e}"


class Rounded(NamedTuple):
    """This holds a rounded number as text, with any note on its reliability."""

    text: str
    note: str = ""
    short: bool = False
    """Whether the text has fewer digits than were asked for."""
    bound: bool = False
    error: str = ""


@dataclass(frozen=True)
class Precision:
    """This says how to round a result: to significant `digits`, or to fixed `decimals` if they are given."""

    digits: int = 6
    decimals: int | None = None
    is_absolute: bool = False
    """Whether a value keeps its fixed decimals even if it then rounds to 0, as a difference does."""

    def _fixed(self, value: Decimal) -> bool:
        """Return whether the value is rounded to fixed decimal places, as opposed to significant digits.

        Significant digits are used if the decimals would show only 0, or too many figures.
        """
        return self.is_absolute or (
            self.decimals is not None
            and -self.decimals - 1 <= value.adjusted() < 15
            and bool(round_at(value, -self.decimals))
        )

    def _round(self, value: Decimal) -> Decimal:
        if self.decimals is not None and self._fixed(value):
            return round_at(value, -self.decimals)
        return to_digits(value, self.digits if self.decimals is None else 2 if abs(value) < 1 else 6)

    def settles(self, estimate: Estimate) -> bool:
        """Return whether the estimate's whole error interval rounds to the same digits. A simulated one never does."""
        if estimate.draws or not (estimate.low.is_finite() and estimate.high.is_finite()):
            return False
        return estimate.low == estimate.high or (
            self._can_round(estimate) and self._round(estimate.low) == self._round(estimate.high)
        )

    def _can_round(self, estimate: Estimate) -> bool:
        """Return whether an estimate can be rounded at all, which needs a finite error interval.

        The interval must also exclude 0, unless the value is to keep fixed decimals even if it rounds to 0.
        """
        is_finite = estimate.low.is_finite() and estimate.high.is_finite()
        return is_finite and (self.is_absolute or estimate.low > 0 or estimate.high < 0)

    def write(self, estimate: Estimate, probability: bool = False) -> Rounded:
        """Return the estimate as rounded text, with fewer digits and a note if its error leaves some in doubt."""
        if estimate.draws:
            return _simulated(estimate, probability)
        value = estimate.value
        if not value and not estimate.error:
            return Rounded("0" if self.decimals is None else f"{value:.{self.decimals}f}")
        if self._can_round(estimate):
            rounded = self._round(value)
            text = written(rounded, self._fixed(value))
            if self.settles(estimate):
                return Rounded(text)
            if estimate.error.scaleb(-int(rounded.as_tuple().exponent), WIDE) < TIE:
                return Rounded(text, TIE_NOTE)
            for digits in range(len(rounded.as_tuple().digits) - 1, 0, -1):
                if Precision(digits).settles(estimate):
                    note = f"only {digits} {'digit is' if digits == 1 else 'digits are'} reliable"
                    return Rounded(written(to_digits(value, digits)), note, short=True)
        if probability and estimate.high < 1:
            return Rounded(_ceiling(estimate.high), "an upper bound: no digit is reliable", True, bound=True)
        if estimate.error.is_finite() and estimate.error < Decimal("1e-9") and not probability:
            return Rounded("", f"within {_ceiling(estimate.error + abs(value))} of 0, but no digit is reliable", True)
        return Rounded("", "no digit is reliable", short=True)


def _ceiling(value: Decimal) -> str:
    return written(to_digits(value, 2, decimal.ROUND_CEILING))


def _simulated(estimate: Estimate, probability: bool) -> Rounded:
    error = to_digits(estimate.error, 2, decimal.ROUND_CEILING)
    value = round_at(estimate.value, error.adjusted())
    note = f"simulated from {estimate.draws:,} draws"
    if probability and not value:
        return Rounded(_ceiling(estimate.high), f"a 99% upper bound, {note}", bound=True, error=written(error))
    return Rounded(written(value), note, error=written(error))
