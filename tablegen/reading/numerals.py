"""This module reads numbers as people write them."""

import re
import unicodedata
from decimal import Decimal

from tablegen.numerics.wide import WIDE

NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,12})?")
_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑﹣", "-") | {"⁄": "/"})
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}(?:(?:[{other}'’ ]\d{{3}})+|(?:{others}\d\d)+{others}\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other, others in ((".", ",", ","), (",", ".", r"\."))
}


def tidy(text: str) -> str:
    """Return the text with Unicode variants of signs, digits and spaces made plain.

    A superscript is kept, so that 10⁵ never becomes 105.
    """
    if text.isascii():
        return text.strip()
    text = re.sub(r"([0-9])(?=[¼-¾])", r"\1 ", text)
    plain = (
        char if unicodedata.category(char) == "No" and char not in "¼½¾" else unicodedata.normalize("NFKC", char)
        for char in unicodedata.normalize("NFC", text)
    )
    return "".join(plain).translate(_SIGNS).replace("\u200b", "").strip()


def with_leading_minus(text: str) -> str:
    """Return the text with its minus sign in front, since accountants write −3 as (3) or 3-."""
    match = re.fullmatch(r"\(([\d.,' ]+)\)|([\d.,][\d.,' ]*)-", text)
    return f"-{match[1] or match[2]}" if match else text


def plain_number(text: str, mark: str) -> str | None:
    """Return the number with a decimal point and no grouping, or None if it is no number under this decimal mark."""
    text = with_leading_minus(tidy(text))
    if _GROUPED[mark].fullmatch(text):
        text = "".join(char for char in text if char == mark or char not in ".,'’ ")
    if mark == ",":
        text = text.replace(".", "!").replace(",", ".")
    return text if NUMBER.fullmatch(text) else None


def number_text(value: Decimal) -> str:
    """Return the shortest plain spelling of a number."""
    if value.is_infinite():
        return "inf"
    value = value.normalize(WIDE) if value else Decimal(0)
    return f"{value:f}" if -7 < value.adjusted() < 12 else f"{value:e}"
