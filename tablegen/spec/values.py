"""This module parses the text of a parameter into values. Bad text raises ValueError with the cause and the cure."""

import decimal
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from tablegen.messages import SEVERAL_MEANINGS, quoted, suggestion
from tablegen.numerics.wide import WIDE
from tablegen.reading.numerals import NUMBER, tidy

Raw = str | list["Raw"] | dict[str, "Raw"]
Vector = tuple[Decimal, ...]
Matrix = tuple[Vector, ...]
MAX_CELLS = 200_000
NOISE = 1e-14
"""An eigenvalue smaller than this fraction of the largest one is taken to be rounding error."""


def decimal_comma(text: str) -> str:
    """Return the error message for text, such as 0,05, whose comma may be a decimal mark or a thousands separator."""
    return (
        f"{quoted(text)} looks like a decimal comma or a thousands separator; write one number with a point "
        f"({text.replace(',', '.')}) and no separator, or put a space after the comma for two"
    )


def number(text: Raw) -> Decimal:
    """Parse one number, which may be written as a decimal, a percentage or a fraction."""
    if not isinstance(text, str):
        raise ValueError("expected a number here, not a list or a mapping")
    plain = tidy(text)
    if len(plain) > 100:
        raise ValueError(f"{quoted(text)} is over the limit of 100 characters for a number")
    if NUMBER.fullmatch(plain):
        return Decimal(plain)
    if plain.endswith("%") and NUMBER.fullmatch(plain[:-1].strip()):
        return Decimal(plain[:-1]).scaleb(-2, WIDE)
    if (fraction := re.fullmatch(r"([+-]?[0-9]+)/([0-9]+)", plain)) and int(fraction[2]):
        return WIDE.divide(Decimal(fraction[1]), Decimal(fraction[2]))
    if re.fullmatch(r"[-\d.]+\s*(:|\.\.|-|to)\s*[-\d.:]+", plain):
        raise ValueError(f"{quoted(text)} is not a number; write a range as first(step)last, such as 5(5)50")
    if re.fullmatch(r"-?\d+,\d+\s*%?", plain):
        raise ValueError(decimal_comma(plain))
    if re.fullmatch(r"[-\d.]+(\s+[-\d.]+)+", plain):
        raise ValueError(f"{quoted(text)} is not a number; separate the numbers of a list with commas")
    raise ValueError(
        f"{quoted(text)} is not a number; write it like 0.05, -0.5 or 1e-8" if plain else "no value is given"
    )


def _range(text: str) -> list[Decimal]:
    """Expand a range written as `first(step)last`, which may continue with a further `(step)last`, into its numbers."""
    parts = [number(part) for part in re.split(r"[()]", text)]
    if len(parts) % 2 == 0 or any(part and abs(part.adjusted()) > 30 for part in parts):
        raise ValueError(f"{quoted(text)} is not a range; write first(step)last, such as 5(5)50")
    values = parts[:1]
    with decimal.localcontext(WIDE, prec=250):
        for first, step, last in zip(parts[0::2], parts[1::2], parts[2::2], strict=False):
            if not step:
                raise ValueError(f"the range {quoted(text)} has a step of 0")
            count = (last - first) / step
            if count < 0:
                raise ValueError(f"the range {quoted(text)} steps away from its end; change the sign of the step")
            if len(values) + count > MAX_CELLS:
                raise ValueError(f"the range {quoted(text)} is over the limit of {MAX_CELLS:,} cells")
            if count != int(count):
                raise ValueError(f"the range {quoted(text)} misses {last}; end it at {first + int(count) * step}")
            values += [first + index * step for index in range(1, int(count) + 1)]
    return values


def pieces(value: Raw) -> list[Raw]:
    """Split a YAML list, or text with commas between its values, into the separate values."""
    found: list[Raw] = []
    for item in value if isinstance(value, list) else [value]:
        if not isinstance(item, str):
            found.append(item)
            continue
        text = tidy(item)
        if "," not in text and ";" not in text:
            found.append(text)
            continue
        if re.fullmatch(r"-?\d+,\d+\s*%?", text) or re.search(r"(?<![\d.])\d+,0\d", text):
            raise ValueError(decimal_comma(text))
        if ";" in text or (re.search(r"\d,\d", text) and ", " in text and "." not in text):
            raise ValueError(f"{quoted(text)} mixes separators; write decimals with a point, and ', ' between values")
        found += [piece.strip() for piece in text.rstrip(",").split(",")]
    if not found or found == [""]:
        raise ValueError("no value is given; give one, or remove the key")
    return found


@dataclass(frozen=True)
class Numbers:
    """A Numbers object parses numbers that must lie from `low` to `high`; `domain` states those limits in words."""

    low: float
    high: float
    domain: str
    whole: bool = False

    def one(self, text: Raw) -> Decimal:
        return self._checked(number(text))

    @cached_property
    def _ends(self) -> tuple[Decimal, Decimal]:
        return Decimal(repr(self.low)), Decimal(repr(self.high))

    def _checked(self, value: Decimal) -> Decimal:
        if not self._ends[0] <= value <= self._ends[1] or (self.whole and value != value.to_integral_value()):
            hint = f"; for {value}% write {value}% or {value / 100}" if 0.5 < self.high < 1 < value < 100 else ""
            if value == 1 and 0.5 < self.high < 1:
                hint = "; for one percent write 1% or 0.01"
            if 0 < value < self._ends[0] <= Decimal("1e-299"):
                hint = ", and not under the limit of 1e-300"
            raise ValueError(f"{value} is out of range: it must be {self.domain}{hint}")
        if value and value.adjusted() < -300 and self.high < 1e301:
            raise ValueError(f"{value} is under the limit of 1e-300; write 0")
        return value

    def __call__(self, value: Raw) -> list[Decimal]:
        values: list[Decimal] = []
        for piece in pieces(value):
            values += _range(piece) if isinstance(piece, str) and "(" in piece else [number(piece)]
            if len(values) > MAX_CELLS:
                raise ValueError(f"the list is over the limit of {MAX_CELLS:,} cells")
        # an eigenvalue routine may leave a zero root slightly negative
        if self.low == 0 and not self.whole and min(values) < 0:
            noise = -NOISE * max(float(max(values)), 1.0)
            values = [Decimal(0) if noise <= float(each) < 0 else each for each in values]
        return [self._checked(each) for each in values]

    def _group(self, value: Raw) -> Vector:
        if isinstance(value, str) and re.search(r"\d 0\d\d\b(?!\.)", value):
            raise ValueError(f"{quoted(value)} looks like a number with a thousands separator; write it without")
        return tuple(self([*value.split()] if isinstance(value, str) else value))

    def alternatives(self, value: Raw) -> list[Vector]:
        """Parse a list of alternative hypotheses, each of which is a tuple of roots.

        An inner list, or numbers with spaces between, is one alternative. A lone number is an alternative with one
        root.
        """
        found: list[Vector] = []
        for piece in pieces(value):
            if isinstance(piece, str) and ("(" in piece or len(piece.split()) == 1):
                found += [(each,) for each in self(piece)]
            else:
                found.append(() if piece == [] else self._group(piece))
            if len(found) > MAX_CELLS:
                raise ValueError(f"the list is over the limit of {MAX_CELLS:,} cells")
        return found

    def vectors(self, value: Raw) -> list[Vector]:
        """Parse either one list of numbers or a list of such lists, and return a list of vectors."""
        parts = pieces(value)
        if all(isinstance(piece, str) and ("(" in piece or len(piece.split()) == 1) for piece in parts):
            return [tuple(self(parts))]
        return [self._group(piece) for piece in parts]

    def matrix(self, value: Raw) -> list[Matrix]:
        """Parse one matrix, given as a list of rows or as text with a newline or a semicolon between its rows."""
        rows = [row for row in re.split(r"[;\n]", value) if row.strip()] if isinstance(value, str) else value
        if not isinstance(rows, list) or not rows:
            raise ValueError("expected a matrix, such as [[4, 1], [1, 3]]")
        if any(isinstance(row, list) and any(isinstance(entry, list) for entry in row) for row in rows):
            raise ValueError("this is a list of matrices; give one here, or put each in an entry of cases")
        matrix = tuple(self._group(row) for row in rows)
        for index, row in enumerate(matrix):
            if len(row) != len(matrix[0]):
                raise ValueError(f"row {index + 1} has {len(row)} numbers but row 1 has {len(matrix[0])}")
        return [matrix]


def word(text: str) -> str:
    """Return a name in its standard spelling: in lower case, with hyphens between words and no possessive."""
    plain = re.sub(r"['’]s\b|['’]", "", tidy(text).lower())
    return re.sub(r"[-_\s]+", "-", plain)


def choices(spellings: Mapping[str, str], value: Raw) -> list[str]:
    """Parse a list of names, where `spellings` maps each accepted spelling to the standard name."""
    found, names = [], dict.fromkeys(spellings.values())
    for piece in pieces(value):
        if not isinstance(piece, str):
            raise ValueError(f"expected a name here; {suggestion('', names)}")
        if word(piece) not in spellings:
            cure = SEVERAL_MEANINGS.get(word(piece)) or suggestion(word(piece), names)
            raise ValueError(f"{quoted(piece)} is not known; {cure}")
        found.append(spellings[word(piece)])
    return found


def flag(value: Raw) -> bool:
    """Parse true or false, which may also be written yes or no, or on or off."""
    answers = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
    if text(value).lower() not in answers:
        raise ValueError("write true or false")
    return answers[text(value).lower()]


def text(value: Raw) -> str:
    """Parse a value as one line of text, with single spaces between its words."""
    if not isinstance(value, str):
        raise ValueError("expected text; put it in single quotes")
    if len(value) > 2000:
        raise ValueError("the text is over the limit of 2,000 characters")
    return " ".join(re.split(r"[ \t\n]+", unicodedata.normalize("NFC", value).strip()))
