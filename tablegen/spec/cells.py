"""A cell is one value of each parameter. Here: how it is written, and when two are the same."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

from tablegen.numerics.estimate import WIDE
from tablegen.spec.keys import ROOT_LISTS

Cell = dict[str, Any]
"""Values are names, decimals, tuples of decimals, or matrices as tuples of rows."""


def field_text(value: Any) -> str:
    if isinstance(value, Decimal):
        value = value.normalize(WIDE) if value else Decimal(0)
        return f"{value:f}" if -7 < value.adjusted() < 12 else f"{value:e}"
    if isinstance(value, tuple):
        return ("; " if value and isinstance(value[0], tuple) else " ").join(map(field_text, value))
    return "" if value is None else str(value)


def identity(key: str, value: Any) -> Hashable:
    """Equal for two spellings of one value: the order of roots, and null roots, do not count."""
    if value is not None and key in ROOT_LISTS:
        return tuple(sorted(root for root in value if root != ROOT_LISTS[key]))
    return tuple(sorted(value)) if key == "sigma" and value else value


def describe(cell: Cell, keys: Iterable[str]) -> str:
    return ", ".join(f"{key} = {field_text(cell[key])}" for key in keys if key in cell)
