"""This module finds the cell of a spec to which a printed number belongs."""

import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from tablegen.audit.printed.numeral_text import bound_of
from tablegen.distributions.criteria.catalogue import AMBIGUOUS
from tablegen.errors import InputError
from tablegen.messages import quoted, suggestion
from tablegen.reading.numerals import plain_number, tidy
from tablegen.spec import keys
from tablegen.spec.cell_reader import main_items, test_of
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.reader import Spec


@dataclass(frozen=True)
class Printed:
    line: int
    index: int
    """The position, in the spec's list of cells, of the parameter combination that a printed number is for."""
    item: str
    """The kind of result that a printed number is, such as critical, power or total."""
    text: str
    value: Decimal | None
    """A printed number with its printed decimals, or None if the entry is words, such as "reject"."""
    scale: str = ""
    """The formula that turns the true value x into the printed number, such as x * 100; empty if x is printed."""
    standard_error: Decimal | None = None
    is_garbled: bool = False
    """Whether a printed entry should be a number but cannot be read as one, like the misprint .37A."""

    @property
    def bound(self) -> str:
        """The sign < or > if a printed entry is only a bound, as <.001 is, and otherwise an empty string."""
        return bound_of(self.text)


@cache
def _coordinate(key: Parameter, text: str) -> Hashable:
    text = text.removeprefix("'")
    if key is keys.LABEL or (text and key in (keys.TERM, keys.RESPONSE)):
        return text
    if not text:
        return None
    parsed = key.kind.parse(text)
    if len(parsed) != 1:
        raise ValueError(f"{quoted(text)} is several values of {key}; separate the roots of one list with spaces")
    return AMBIGUOUS[parsed[0]][0] if parsed[0] in AMBIGUOUS else key.identity(parsed[0])


def _readings(text: str) -> list[str]:
    """Return the numbers that a printed label could mean, since 1,000 and 1.000 may each be one or a thousand."""
    found = [plain for mark in ".," if (plain := plain_number(text, mark))]
    if re.fullmatch(r"\d{1,3}( \d{3})+", tidy(text)):
        found.insert(0, text)
    return list(dict.fromkeys(found)) or [text]


class CellFinder:
    def __init__(self, spec: Spec, source: str) -> None:
        self.spec, self.source = spec, source
        self._indexes: dict[Hashable, dict[Hashable, list[int]]] = {}
        self._coordinates: dict[tuple[Parameter, str], Hashable] = {}

    def _read(self, key: Parameter, text: str) -> Hashable:
        if (key, text) not in self._coordinates:
            readings = [text] if key.kind.named else _readings(text)
            if len(readings) > 1:
                known, fitting = self._index(((key, True),)), []
                for reading in readings:
                    with suppress(ValueError):
                        if (_coordinate(key, reading),) in known:
                            fitting.append(reading)
                if len(fitting) > 1 and "," in text:
                    raise ValueError(f"{quoted(text)} may be {' or '.join(fitting)}; write one of those")
                readings = fitting or readings
            self._coordinates[key, text] = _coordinate(key, readings[0])
        return self._coordinates[key, text]

    @staticmethod
    def _value(place: Values, key: Parameter, stated: bool) -> Hashable:
        if key not in place and stated:
            return test_of(place).rule if key is keys.RULE else key.default
        return (place.get(key) or "") if key is keys.LABEL else key.identity(place.get(key))

    def _index(self, shape: tuple[tuple[Parameter, bool], ...]) -> dict[Hashable, list[int]]:
        if shape not in self._indexes:
            index = self._indexes[shape] = {}
            for number, place in enumerate(self.spec.places):
                index.setdefault(tuple(self._value(place, *each) for each in shape), []).append(number)
        return self._indexes[shape]

    def _plainest(self, found: list[int], wanted: dict[Parameter, Hashable]) -> list[int]:
        """Narrow the spec's cells that match a printed number to those that set no parameter outside `wanted`.

        `found` has the indices of the matching cells. A parameter that all of them set excludes none.
        """
        places = self.spec.places
        for key in [key for key in self.spec.varying if key not in wanted]:
            unprinted = (None, "none") if key is keys.TRANSFORM else (None,)
            found = [index for index in found if places[index].get(key) in unprinted] or found
        return found

    def find(self, texts: dict[str, str], line: int) -> tuple[int, str]:
        """Return the index of the spec's cell that a printed number is for, and which kind of result it is.

        `texts` has the entry's value for each key, as printed. The result is a name such as critical or power. If no
        cell fits, or several do, an InputError names `line` of the reference.
        """
        where, spec = f"{self.source}:{line}", self.spec
        wanted: dict[Parameter, Hashable] = {}
        for name, text in texts.items():
            if name not in keys.COORDINATES:
                cure = suggestion(name, map(str, [*spec.keys, keys.ITEM]))
                raise InputError(f"{where}: {quoted(name)} is not a parameter; {cure}")
            try:
                wanted[keys.COORDINATES[name]] = self._read(keys.COORDINATES[name], text)
            except ValueError as error:
                raise InputError(f"{where}: {name}: {error}") from None
        item = wanted.pop(keys.ITEM, None)
        found = self._index(tuple((key, bool(texts[key.name])) for key in wanted)).get(tuple(wanted.values()), [])
        shown = ", ".join(f"{name} = {text}" for name, text in texts.items() if text)
        if not found:
            cure = "add the value to the spec, or leave its key out so that the table gives it"
            raise InputError(f"{where}: {shown} matches no cell of the spec; {cure}")
        if len(found) > 1:
            found = self._plainest(found, wanted)
        if len(found) > 1 and all(spec.cells[index] == spec.cells[found[0]] for index in found):
            found = found[:1]  # an exact value is the same whichever approximation the spec pairs it with
        for key in spec.varying if len(found) > 1 else ():
            if len({key.identity(spec.places[index].get(key)) for index in found}) > 1:
                raise InputError(
                    f"{where}: {shown} matches several cells; give {key} one value in the spec, "
                    "or say in heads where the table has it; if each cell has a number for each value, "
                    f"list the values in the printed order and write layout: {{columns: {key}}}"
                )
        items = [str(item)] if item else spec.items or main_items(spec.places[found[0]])
        if len(items) > 1:
            raise InputError(
                f"{where}: {shown} has the items {', '.join(items)}; say which is printed, as in item: {items[0]}"
            )
        return found[0], items[0]
