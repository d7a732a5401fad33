"""This module reads one number as it appears on a page, with its precision, its marks and its standard error."""

import re
from decimal import Decimal
from functools import lru_cache

from tablegen.messages import quoted
from tablegen.reading.numerals import NUMBER, plain_number, tidy, with_leading_minus

DITTOS = ('"', "〃", "”", "„", "do.")
DECISIONS = ("reject", "do not reject")
LONGEST_NUMBER = 200
"""A cell with more characters than this is never searched for a number, which keeps reading time linear."""
_BLANK = re.compile(r"|-{1,3}|\.{1,3}|\. \. \.|[·⋯⋮]+|NA|N/A|n/a|n\.a\.|NaN|nan|None|null|<NA>|\*+")
_BRACKET = re.compile(r"(.*?[^\s(\[_])_? ?(?:[(\[] ?±? ?([-\d.][^()\[\]]*?) ?[)\]]|(?:±|\+/-) ?([\d.].*))")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰˢ"
_PLAIN = str.maketrans(_RAISED + _RAISED_LETTERS + "₀₁₂₃₄₅₆₇₈₉∗⋆", "0123456789-+abcdefghs0123456789**")
_MARK = re.compile(r"(?:\s*(?:([*†‡§]+)|\(([a-z]{1,2})\)|\^\{?((?:[a-z*†‡§,]|\d\d?\))+)\}?))$")
_REMARK = re.compile(r"(?<=\d) ?\([A-Za-z][A-Za-z .,-]{2,40}\)$")
GROUPED_DIGITS = re.compile(r"[-−]?\d*[.,](?:\d{3}(?: \d{3})* \d{1,3}|\d{5}(?: \d{5})* \d{1,5})")
"""Handbooks print the decimals of a long number in groups of three or five, as in 0.117 37."""
_POWER_OF_TEN = re.compile(r"\s*(?:\(\s*([+-]?\d+)\s*\)|[×x·*]\s*10(?:\^[{(]?([+-]?\d+)[})]?|([+-]\d+)))$")
_REPEATED_ZERO = re.compile(r"(?<=[.,])0(?:[\^_]\{(\d\d?)\}|[\^_](\d) |\((\d\d?)\)) ?(?=\d)")


class NotANumber(ValueError):
    """The text of an entry is no number in any notation that is known here."""


def with_carets(text: str) -> str:
    """Return the text with 10⁻³ written as 10^{-3}, and with signs in their plain forms."""
    if text.isascii():
        return text.strip()
    text = re.sub(f"[{_RAISED}]+|[{_RAISED_LETTERS}]+", lambda run: f"^{{{run[0].translate(_PLAIN)}}}", text)
    return tidy(re.sub("[₀-₉]+", lambda run: f"_{{{run[0].translate(_PLAIN)}}}", text).translate(_PLAIN))


def split_marks(text: str) -> tuple[str, list[str]]:
    """Return the text without the footnote marks that follow it, and those marks."""
    text, marks = with_carets(text), list[str]()
    while len(text) < LONGEST_NUMBER and (mark := _MARK.search(text)) and mark.start():
        marks += next(filter(None, mark.groups())).replace(")", "").split(",")
        text = text[: mark.start()]
    return text, marks


@lru_cache(10_000)
def is_blank(text: str) -> bool:
    return len(text) < LONGEST_NUMBER and bool(
        _BLANK.fullmatch(split_marks(text)[0]) or _MARK.fullmatch(with_carets(text))
    )


def bound_of(text: str) -> str:
    return {"<": "<", "≤": "<", ">": ">", "≥": ">"}.get(tidy(text).lstrip("'")[:1], "")


def _in_range(text: str) -> Decimal:
    if abs((value := Decimal(text)).adjusted()) > 100_000:
        raise ValueError(f"the power of ten in {quoted(text)} is over the limit of 100,000")
    return value


def printed_value(text: str, decimal_comma: bool = False) -> Decimal | None:
    """Parse a printed number such as .2950, 5.190E-4, 1.32301 (-5), .0³641 or .14859*, keeping its precision.

    The result is None for "reject" or "do not reject". Any other text raises ValueError.
    """
    if len(text) <= 60 and NUMBER.fullmatch(text):
        return _in_range(text)
    plain = split_marks(text[:LONGEST_NUMBER])[0]
    if plain.lower() in DECISIONS:
        return None
    plain = re.sub(r"^[≈~∼≃] ?([01])$", r"\1.00", _REMARK.sub("", plain))  # no places at all would let 0.6 pass as ≈1
    plain = plain.lstrip("≈~∼≃ ")
    plain = plain.replace(" ", "") if GROUPED_DIGITS.fullmatch(plain) else plain
    plain = re.sub(r"(?<=\d)(?<!^\d)\.$", "", re.sub(r"^'?(?:[<>≤≥]=? ?)?", "", plain))
    plain = with_leading_minus(re.sub(r"^(\d*)·(?=\d+$)", r"\1.", plain))  # older British tables raise the point
    plain = _REPEATED_ZERO.sub(lambda zero: "0" * int(next(filter(None, zero.groups()))), plain)
    if re.search(r"\d[,.' ]\d{3}[.,]\d", plain):
        plain = plain_number(plain, ".") or plain_number(plain, ",") or plain
    if decimal_comma and "." not in plain:
        plain = plain.replace(",", ".", 1)
    plain = _POWER_OF_TEN.sub(lambda match: f"e{next(filter(None, match.groups()))}", plain)
    if len(plain) > 60 or not NUMBER.fullmatch(plain):
        raise NotANumber(f"{quoted(text)} is not a number; type it like .2950 or 1.32e-5, or leave the cell empty")
    return _in_range(plain)


def split_bracket(text: str) -> tuple[str, str]:
    """Return the number of an entry such as .276 (.014) or .276 ± .014, and the text of its second number, if any."""
    if len(text) > LONGEST_NUMBER or not re.search(r"[(\[±+]", text):
        return text, ""
    plain = split_marks(text)[0]
    if not (found := _BRACKET.fullmatch(plain)):
        return text, ""
    return found[1] + with_carets(text)[len(plain) :], found[2] or found[3]


def without_percent_sign(text: str) -> str:
    return re.sub(r"(?<=\d) ?%", "", text, count=1)


@lru_cache(10_000)
def is_entry(text: str) -> bool:
    """Return whether the text can be read as a table's entry: a number, such as .276 (.014) or 3.2a, or a decision."""
    number = without_percent_sign(split_bracket(text)[0])
    try:
        printed_value(re.sub(r"(?<=\d)[a-z](,[a-z])*$", "", number[:LONGEST_NUMBER]), True)
    except ValueError:
        return False
    return True


@lru_cache(10_000)
def coordinate_text(text: str) -> str:
    """Return a heading or a row label, such as ∞, −½, 10⁻⁸ or (3, 9), as a spec would write it."""
    text = split_marks(text)[0]
    if text.lower().rstrip(".") in ("∞", "+∞", "oo", "inf", "infinity"):
        return "inf"
    if text.startswith("(") and text.endswith(")"):
        parts = re.sub(r"\), ?\(", ";", text)[1:-1].strip("()").split(", ")
        return " ".join(part if "(" in part else coordinate_text(part) for part in parts)
    if len(text) > LONGEST_NUMBER:
        return text
    if half := re.fullmatch(r"(\d+) 1/2", text):
        return f"{half[1]}.5"
    text = re.sub(r"^10\^", "1×10^", re.sub(r"(?<=\d) %$", "%", re.sub(r"(?<=\d), (?=[-.\d])", " ", text)))
    return _POWER_OF_TEN.sub(lambda match: f"e{next(filter(None, match.groups()))}", text)


@lru_cache(10_000)
def is_coordinate(text: str) -> bool:
    """Return whether the text is a number, or a list of numbers."""
    parts = coordinate_text(text).replace(";", " ").split()
    return bool(parts) and all(re.fullmatch(r"inf|[-+]?[.,]?\d[\d.,/]*(?:[eE][-+]?\d+)?%?", part) for part in parts)


def is_numeric(text: str) -> bool:
    return is_entry(text) or is_coordinate(text)
