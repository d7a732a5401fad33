"""Columns of text → numbers, with the decimal mark that the file shows."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from tablegen.data.reading import DataFile
from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.spec.text import quoted
from tablegen.spec.values import NUMBER, tidy

MISSING = frozenset(("", "na", "n/a", "#n/a", "n.a.", "nan", "null", "<na>", ".", "-", "--", "?", "missing"))
_NUMERIC = re.compile(r"[+-]?[\d.,][\d.,' ]*([eE][+-]?\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}' ]\d{{3}})+(\{mark}\d*)?") for mark, other in (".,", ",.")}


def is_missing(text: str) -> bool:
    return tidy(text).lower() in MISSING


def looks_numeric(texts: Iterable[str]) -> bool:
    present = [tidy(text) for text in texts if not is_missing(text)]
    return 2 * sum(bool(re.match(r"[-+$€£(]?[.,]?\d", text)) for text in present) > len(present)


def _decimal_mark(data: DataFile, positions: Sequence[int]) -> str:
    shown: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for position in positions:
        for line, text in zip(data.lines, map(tidy, data.column(position)), strict=True):
            mark = "." if text.rfind(".") > text.rfind(",") else ","
            if mark in text and mark not in shown and text != mark and _NUMERIC.fullmatch(text):
                if _AMBIGUOUS.fullmatch(text):
                    doubtful.setdefault(mark, (line.number, text))
                else:
                    shown.setdefault(mark if text.count(mark) == 1 else ".,".replace(mark, ""), (line.number, text))
    if len(shown) > 1:
        (number, text), (other_number, other) = shown.values()
        raise InputError(
            f"{data.source}:{other_number}: {quoted(other)} and {quoted(text)} (line {number}) "
            "have different decimal marks; use one"
        )
    mark = next(iter(shown), ".")
    for number, text in [found for other, found in doubtful.items() if other != mark]:
        raise InputError(
            f"{data.source}:{number}: {quoted(text)} may hold a decimal mark or a thousands separator; "
            "say which mark is the decimal one with --decimal point or --decimal comma"
        )
    return mark


def numbers(data: DataFile, positions: Sequence[int], mark: str | None) -> Array:
    """A column for each position, with NaN where a value is missing."""
    mark = mark or _decimal_mark(data, positions)
    table = np.empty((len(data.lines), len(positions)))
    for index, position in enumerate(positions):
        for row, raw in enumerate(data.column(position)):
            text = tidy(raw)
            if _GROUPED[mark].fullmatch(text):
                text = "".join(char for char in text if char == mark or char not in ".,' ")
            if mark == ",":
                text = text.replace(".", "!").replace(",", ".")
            if NUMBER.fullmatch(text) and abs(value := float(text)) < 1e150:
                table[row, index] = value
            elif is_missing(raw):
                table[row, index] = math.nan
            else:
                raise InputError(
                    f"{data.source}:{data.lines[row].number}: column {data.header.fields[position]}: {quoted(raw)} "
                    "is not a plain number under 1e150; correct it, or write NA if it is missing"
                )
    return table
