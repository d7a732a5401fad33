"""This module finds a power of ten that a table states for its entries, as in "* Multiply entry by 10⁻³"."""

import operator
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from tablegen.audit.printed.numeral_text import coordinate_text, with_carets
from tablegen.audit.printed.vocabulary import Vocabulary
from tablegen.spec.values import number

_POWER = r"(10 ?\^[{(]?[-+]?\d{1,3}[})]?|10 ?-\d{1,3}|1[eE][-+]?\d{1,3}|1,?0+(?:,000)*|0?\.0*1)(?![\d.]\d)"
_DIRECTIONS = (
    (rf"(?i)\b(?:to be|should be|must be) multiplied by {_POWER}", 1),
    (rf"(?i)\b(?:to be|should be|must be) divided by {_POWER}", -1),
    (rf"(?i)\bmultiply\b[^;]*? by {_POWER}|\bin units of {_POWER}|\btimes ?= ?{_POWER}", 1),
    (rf"(?i)\bdivide\b[^;]*? by {_POWER}|\bmultiplied by {_POWER}", -1),
    (rf"(?i)\bdivided by {_POWER}", 1),
    (rf"(?i)(?<![\d.] )(?<![\d.])(?:×|\bx|\btimes) ?{_POWER}", 0),
)
_MARK = re.compile(r"\s*(?:([*†‡§]+)|\(([a-z])\)|\^\{?([a-z*†‡§]|\d\d?)\}?|([a-z])(?= ?[A-Z]))")
_MARK_INSIDE = re.compile(
    r"(?<![\w*])(?:([*†‡§]+)(?!\s*\d)|\^\{?([a-z*†‡§])\b\}?|\(([a-h])\)|([a-h])(?= ?(?:Mul|Div|Ent))"
    r"|\^\{?(\d\d?)\}?(?= ?[A-Z]))"
)
_LONGEST_LINE = 2000
_MARKS_IN_WORDS = {"asterisk": "*", "starred": "*", "dagger": "†"}
_OF_SOME_ENTRIES = re.compile(
    r"(?i)\b(marked|italic\w*|bold\w*|underlined|parenthes\w+|brackets|superscripts?|some|certain|except|first|last"
    r"|above|below|columns?|rows?)\b"
)
_RELATIONS: dict[str, Callable[[Decimal, Decimal], bool]] = {
    **{"≤": operator.le, "<=": operator.le, "<": operator.lt, "≥": operator.ge, ">=": operator.ge, ">": operator.gt},
    "=": operator.eq,
}
_NUMBERS = r"(-?\.?\d[\d.]*(?:(?:,? and |, ?| to |-)\d[\d.]*)*)"


class Scope(NamedTuple):
    """A condition, such as n ≥ 10, that picks the printed entries to which a stated power of ten applies.

    An empty `key` means the parameter of the rows.
    """

    key: str
    relation: str
    spans: tuple[tuple[Decimal, Decimal], ...]

    def holds(self, stated: Mapping[str, str], row_key: str) -> bool:
        with suppress(KeyError, ValueError):
            text = stated[self.key or row_key]
            value = Decimal("inf") if text == "inf" else number(text)
            if self.relation == "=":
                return any(low <= value <= high for low, high in self.spans)
            return _RELATIONS[self.relation](value, self.spans[0][0])
        return False


class Multiplier(NamedTuple):
    exponent: int | None
    """The power of ten that turns an entry into the true value, or None if the words could mean either direction."""
    mark: str
    scope: Scope | None
    rest: str
    """The text that remains of a printed line once its statement of a multiplier, such as × 10⁻³, is removed."""
    is_bare: bool
    """Whether a table states its multiplier with no verb, as in (× 10⁻³), and not as in "multiply by 10⁻³"."""
    is_partial: bool
    """Whether a table's note limits its multiplier to some of the entries, by a word such as "marked" or "first"."""
    power: int
    """The exponent in a table's stated multiplier as printed: 3 for both "multiply by 10³" and "divide by 10³"."""


def footnote_mark(text: str) -> str:
    mark = _MARK.match(with_carets(text[:_LONGEST_LINE]))
    return next(filter(None, mark.groups())) if mark else ""


def _mark_of(text: str, end: int) -> str:
    """Return the footnote mark, such as * or a, of a note like "* Multiply by 10⁻³" that ends at index `end`."""
    inside = [next(filter(None, groups)) for groups in _MARK_INSIDE.findall(text[:end])]
    named = [mark for word, mark in _MARKS_IN_WORDS.items() if word in text.lower()]
    return next(iter([*inside[-1:], *filter(None, [footnote_mark(text)]), *named]), "")


def _exponent(power: str) -> int:
    return number(
        re.sub(r"^10 ?(-\d+)$", r"1e\1", coordinate_text(power.replace(" ^", "^").replace(",", "")))
    ).adjusted()


def _scope(text: str, vocabulary: Vocabulary) -> Scope | None:
    match = re.search(rf"(?i)\b(?:for|when|where|with|in)\b.*?(?:rows? |([^\s(]+) ?(<=|>=|[=<>≤≥]) ?){_NUMBERS}", text)
    match = match or re.search(rf"(?i)\brows? (?:([^\s(]+) ?(<=|>=|[=<>≤≥]) ?)?{_NUMBERS}", text)
    if not match or (match[1] and not vocabulary.key_of(match[1])):
        return None
    parts = [re.split(r" to |(?<=\d)-", part) for part in re.split(r",? and |, ?", match[3].rstrip("."))]
    spans = tuple((number(part[0]), number(part[-1])) for part in parts)
    return Scope(vocabulary.key_of(match[1] or "") or "", match[2] or "=", spans)


def multiplier_in(line: str, vocabulary: Vocabulary) -> Multiplier | None:
    """Return the power of ten by which a printed line says that the table's entries are scaled, or None.

    A bare × 10⁻³ is taken as still to be applied, since nobody shrinks a value so as to print more zeros.
    """
    text = with_carets(line[:_LONGEST_LINE])
    for pattern, direction in _DIRECTIONS if "1" in text else ():
        if found := re.search(pattern, text):
            try:
                exponent, scope = _exponent(next(filter(None, found.groups()))), _scope(text, vocabulary)
            except ValueError:  # the digits are no number after all
                continue
            signed = exponent * direction if direction else exponent if exponent < 0 else None
            rest = re.sub(
                r"(?i)\(?\b(all )?(entries|values|entry)\b( are| have been)?|[(,;:]\s*\)|\(\s*$",
                "",
                text[: found.start()],
            )
            rest = f"{rest.rstrip(' (,;:')} {text[found.end() :].lstrip(' ).')}".strip()
            mark, is_partial = _mark_of(text, found.end()), bool(_OF_SOME_ENTRIES.search(text))
            return Multiplier(signed, mark, scope, rest, not direction, is_partial, exponent)
    return None
