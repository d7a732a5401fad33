"""A number as it was printed, and the cell of a spec that it belongs to."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from tablegen.errors import InputError
from tablegen.spec import values
from tablegen.spec.cells import Cell, identity
from tablegen.spec.checks import rule_of
from tablegen.spec.keys import ITEMS
from tablegen.spec.model import PARSERS
from tablegen.spec.reader import Spec
from tablegen.spec.text import quoted, suggestion
from tablegen.table.evaluate import main_items

DECISIONS = ("reject", "do not reject")
_POWER_OF_TEN = re.compile(r"\s*(?:\(\s*([+-]?\d+)\s*\)|[×x]\s*10\^\{?([+-]?\d+)\}?)$")
_MARKS = re.compile(r"(?:\s*(?:[*†‡]|\([a-z]{1,2}\)))+$|(?<=\d)(?<!^\d)\.$")
_DEFAULTS = {"method": "auto", "transform": "none"}


@dataclass(frozen=True)
class Printed:
    line: int
    index: int
    """Of its cell in the spec."""
    item: str
    text: str
    value: Decimal | None
    """With the exponent of its last printed place. None for a decision."""


def printed_value(text: str, decimal_comma: bool = False) -> Decimal | None:
    """Reads .2950, 5.190E-4, 1.32301 (-5) and .14859*, keeping the precision."""
    if _MARKS.sub("", text.lower()) in DECISIONS:
        return None
    plain = _MARKS.sub("", values.tidy(text))
    if decimal_comma and "." not in plain:
        plain = plain.replace(",", ".", 1)
    plain = _POWER_OF_TEN.sub(lambda match: f"e{match[1] or match[2]}", plain)
    if len(plain) > 60 or not values.NUMBER.fullmatch(plain):
        raise ValueError(f"{quoted(text)} is not a number; type it like .2950 or 1.32e-5, or leave the cell empty")
    return Decimal(plain)


@cache
def _coordinate(key: str, text: str) -> Hashable:
    text = text.removeprefix("'")
    if key == "label":
        return text
    if not text:
        return None
    if re.fullmatch(r"-?\d+,\d+", text):
        text = text.replace(",", ".")
    parsed = values.choices(ITEMS)(text) if key == "item" else PARSERS[key][0](text)
    if len(parsed) != 1:
        raise ValueError(f"{quoted(text)} is several values of {key}; separate the roots of one list with spaces")
    return identity(key, "roy-theta" if parsed[0] == "roy" else parsed[0])


class CellFinder:
    def __init__(self, spec: Spec, source: str) -> None:
        self.spec, self.source = spec, source
        self._indexes: dict[tuple[str, ...], dict[Hashable, list[int]]] = {}

    @staticmethod
    def _value(cell: Cell, key: str, text: str) -> Any:
        if key not in cell and text:
            return rule_of(cell) if key == "rule" else _DEFAULTS.get(key)
        return identity(key, cell.get(key, "" if key == "label" else None))

    def _index(self, place: dict[str, str]) -> dict[Hashable, list[int]]:
        shape = tuple(f"{key}{bool(text)}" for key, text in place.items())
        if shape not in self._indexes:
            index = self._indexes[shape] = {}
            for number, cell in enumerate(self.spec.cells):
                index.setdefault(tuple(self._value(cell, key, text) for key, text in place.items()), []).append(number)
        return self._indexes[shape]

    def find(self, place: dict[str, str], line: int) -> tuple[int, str]:
        """The index of the one cell with these coordinates, and the item."""
        where = f"{self.source}:{line}"
        wanted = {}
        for key, text in place.items():
            if key not in (*PARSERS, "item", "label"):
                raise InputError(
                    f"{where}: {quoted(key)} is not a parameter; {suggestion(key, [*self.spec.keys, 'item'])}"
                )
            try:
                wanted[key] = _coordinate(key, text)
            except ValueError as error:
                raise InputError(f"{where}: {key}: {error}") from None
        item = wanted.pop("item", None)
        found = self._index({key: place[key] for key in wanted}).get(tuple(wanted.values()), [])
        shown = ", ".join(f"{key} = {text}" for key, text in place.items() if text)
        if not found:
            raise InputError(f"{where}: {shown} matches no cell of the spec; correct it, or add the value to the spec")
        first = self.spec.cells[found[0]]
        for key in self.spec.varying if len(found) > 1 else ():
            if len({identity(key, self.spec.cells[index].get(key)) for index in found}) > 1:
                raise InputError(
                    f"{where}: {shown} matches several cells; give {key} too, as a column or a line {key} = ..."
                )
        items = self.spec.given.get("item") or main_items(first)
        if item is None and len(items) > 1:
            raise InputError(
                f"{where}: {shown} has the items {', '.join(items)}; say which, as a column or a line item = ..."
            )
        return found[0], str(item or items[0])
