"""The text 2,3 may be two numbers or one with a decimal comma. It is read as two if one would not fit the spec."""

import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from tablegen.errors import InputError
from tablegen.spec import keys
from tablegen.spec.cells import Impossible
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec
from tablegen.spec.values import Raw

AnySpec = TypeVar("AnySpec", bound=Spec)
_MOST_DOUBTS = 4
_PAIR = re.compile(r"\s*(-?\d+),(0|[1-9]\d*)\s*")
_NUMERIC = {name for name, key in keys.PARAMETERS.items() if not key.kind.named}


def _single_readings(first: str, second: str) -> list[Raw]:
    """Return the ways to read two groups of digits as one number: with a decimal comma or a thousands separator."""
    is_grouped = len(second) == 3 and len(first.lstrip("-")) <= 3
    return [f"{first}.{second}", first + second] if is_grouped else [f"{first}.{second}"]


def by_the_reading_that_fits(document: Document, read: Callable[[Document], AnySpec]) -> AnySpec:
    """Return `read(document)`, taking a value such as 2,3 as the list 2, 3 if the number 2.3 would be invalid there.

    If 2.3 would be valid, `read` gets the document unchanged, and refuses it as ambiguous.
    """
    data = document.data if isinstance(document.data, dict) else {}
    pairs = {
        name: match.groups()
        for name, raw in data.items()
        if name in _NUMERIC and isinstance(raw, str) and (match := _PAIR.fullmatch(raw))
    }
    if not 0 < len(pairs) <= _MOST_DOUBTS:
        return read(document)

    def fits(values: tuple[Raw, ...]) -> bool:
        try:
            spec = read(replace(document, data=data | dict(zip(pairs, values, strict=True)), warnings=[]))
            return not all(isinstance(cell, Impossible) for cell in spec.cells)
        except InputError:
            return False

    readings = [[", ".join(pair), *_single_readings(*pair)] for pair in pairs.values()]
    as_lists, *others = itertools.product(*readings)
    if any(map(fits, others)):
        return read(document)
    return read(replace(document, data=data | dict(zip(pairs, as_lists, strict=True))))
