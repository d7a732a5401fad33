"""One number as it stands on a page, with its precision and its marks."""

import re
from decimal import Decimal
from functools import lru_cache

from tablegen.messages import quoted
from tablegen.reading.numerals import NUMBER, plain_number, tidy, with_leading_minus

DECISIONS = ("reject", "do not reject")
_BLANK = re.compile(r"|-{1,3}|\.{2,3}|\. \. \.|·+|NA|\*+")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰˢ"
_PLAIN = str.maketrans(_RAISED + _RAISED_LETTERS + "₀₁₂₃₄₅₆₇₈₉∗⋆", "0123456789-+abcdefghs0123456789**")
_MARK = re.compile(r"(?:\s*(?:([*†‡§]+)|\(([a-z]{1,2})\)|\^\{?([a-z*†‡§,]+)\}?))$")
_POWER_OF_TEN = re.compile(r"\s*(?:\(\s*([+-]?\d+)\s*\)|[×x·*]\s*10(?:\^[{(]?([+-]?\d+)[})]?|([+-]\d+)))$")
_REPEATED_ZERO = re.compile(r"(?<=[.,])0(?:[\^_]\{(\d\d?)\}|[\^_](\d) |\((\d\d?)\)) ?(?=\d)")


def with_carets(text: str) -> str:
    """10⁻³ as 10^{-3}, and signs in their plain forms."""
    if text.isascii():
        return text.strip()
    text = re.sub(f"[{_RAISED}]+|[{_RAISED_LETTERS}]+", lambda run: f"^{{{run[0].translate(_PLAIN)}}}", text)
    return tidy(re.sub("[₀-₉]+", lambda run: f"_{{{run[0].translate(_PLAIN)}}}", text).translate(_PLAIN))


def split_marks(text: str) -> tuple[str, list[str]]:
    """The text without the footnote marks that follow it, and those marks."""
    text, marks = with_carets(text), list[str]()
    while (mark := _MARK.search(text)) and mark.start():
        marks += next(filter(None, mark.groups())).split(",")
        text = text[: mark.start()]
    return text, marks


def is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(split_marks(text)[0]) or _MARK.fullmatch(with_carets(text)))


def bound_of(text: str) -> str:
    return {"<": "<", "≤": "<", ">": ">", "≥": ">"}.get(tidy(text).lstrip("'")[:1], "")


def printed_value(text: str, decimal_comma: bool = False) -> Decimal | None:
    """Reads .2950, 5.190E-4, 1.32301 (-5), .0³641 and .14859*, keeping the precision. None for a decision."""
    if NUMBER.fullmatch(text) and len(text) <= 60:
        return Decimal(text)
    plain = split_marks(text)[0]
    if plain.lower() in DECISIONS:
        return None
    plain = re.sub(r"(?<=\d)(?<!^\d)\.$", "", re.sub(r"^'?(?:[<>≤≥]=? ?)?", "", plain))
    plain = with_leading_minus(re.sub(r"^(\d*)·(?=\d+$)", r"\1.", plain))  # older British tables raise the point
    plain = _REPEATED_ZERO.sub(lambda zero: "0" * int(next(filter(None, zero.groups()))), plain)
    if re.search(r"\d[,.' ]\d{3}[.,]\d", plain):
        plain = plain_number(plain, ".") or plain_number(plain, ",") or plain
    if decimal_comma and "." not in plain:
        plain = plain.replace(",", ".", 1)
    plain = _POWER_OF_TEN.sub(lambda match: f"e{next(filter(None, match.groups()))}", plain)
    if len(plain) > 60 or not NUMBER.fullmatch(plain):
        raise ValueError(f"{quoted(text)} is not a number; type it like .2950 or 1.32e-5, or leave the cell empty")
    return Decimal(plain)


def is_entry(text: str) -> bool:
    """Whether a table could hold it as a value. A letter may follow it, where a raised one was pasted."""
    try:
        printed_value(re.sub(r"(?<=\d)[a-z](,[a-z])*$", "", text), True)
    except ValueError:
        return False
    return True


@lru_cache(10_000)
def coordinate_text(text: str) -> str:
    """A value of a parameter as a head or a row label has it, as a spec would: ∞, −½, 10⁻⁸, (3, 9)."""
    text = split_marks(text)[0]
    if text.lower().rstrip(".") in ("∞", "oo", "inf", "infinity"):
        return "inf"
    if text.startswith("(") and text.endswith(")"):
        return " ".join(coordinate_text(part) for part in re.sub(r"\), ?\(", ";", text)[1:-1].strip("()").split(", "))
    if half := re.fullmatch(r"(\d+) 1/2", text):
        return f"{half[1]}.5"
    text = re.sub(r"^10\^", "1×10^", text)
    return _POWER_OF_TEN.sub(lambda match: f"e{next(filter(None, match.groups()))}", text)


def is_coordinate(text: str) -> bool:
    """Whether it is a number, or several."""
    return bool(re.fullmatch(r"(?:(?:inf|[-+]?[.,]?\d[\d.,/]*(?:[eE][-+]?\d+)?%?)[ ;]*)+", coordinate_text(text)))
