"""This module converts columns of text to numbers, working out from the file which decimal mark it uses."""

import math
import re
import statistics
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.errors import InputError
from tablegen.messages import quoted
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import plain_number, tidy

MAX_DATA_VALUE = 1e150
"""A data value must be smaller than this in magnitude."""
_SIGN = r"[-+−(]?"
_AMBIGUOUS = {mark: rf"{_SIGN}[1-9]\d{{0,2}}[{mark}]\d{{3}}\)?-? *$" for mark in ".,"}
_PROVES_DECIMAL_MARK = {
    mark: re.compile(
        rf"(?m)^(?!{_AMBIGUOUS[mark]}){_SIGN}(?:[\d{other}'’ \xa0\u202f]*[{mark}]\d+(?:[eE][-+]?\d+)?"
        rf"|\d{{1,3}}(?:[{other}]\d{{3}}){{2,}})\)?-? *$"
    )
    for mark, other in (".,", ",.")
}
_AFFIX = re.compile(r"(?m)(?:^|(?<=^-))[$€£¥] ?|[ \xa0]?[%€$£] *$")
_DECIMAL_MARK_ADVICE = "say which mark is the decimal one with --decimal point or --decimal comma"


def _line_of(frame: Frame, column: Column, position: int) -> int:
    return int(frame.lines[column.text.count("\n", 0, position)])


def _without_unit(column: Column, conventions: Conventions) -> Column:
    """Return the column without its currency or percent sign, if every value has the same one."""
    signs = [sign for sign in "$€£¥%" if sign in column.text]
    if len(signs) != 1 or not all(signs[0] in text or conventions.is_missing(text) for text in set(column.fields())):
        return column
    return Column(column.name, _AFFIX.sub("", column.text))


def _reads_as_thousands(column: Column, mark: str) -> bool | None:
    """Return whether values such as 1.020 are nearer the column's whole numbers if `mark` separates thousands.

    The result is None if the column has no whole numbers to compare them with.
    """
    whole = [abs(int(text)) for text in re.findall(r"(?m)^-?[1-9]\d{0,2}(?= *$)", column.text)]
    if not whole:
        return None
    marked = [float(re.sub(r"\D", "", text)) for text in re.findall(f"(?m)^{_AMBIGUOUS[mark]}", column.text)]
    return statistics.median(marked) / statistics.median(whole) < math.sqrt(1000)


def _decimal_mark(frame: Frame, columns: Sequence[Column]) -> str:
    """Return the decimal mark, "." or ",", that the columns use; raise InputError if they conflict or leave a doubt."""
    shown: dict[str, tuple[int, str]] = {}
    doubtful: list[tuple[Column, str, int, str]] = []
    for column in columns:
        present = [mark for mark in ".," if mark in column.text]
        found = {mark: match for mark in present if (match := _PROVES_DECIMAL_MARK[mark].search(column.text))}
        if len(present) == 1 and not found:  # two points in one number show a decimal comma
            found = {
                mark: match
                for mark in ".,".replace(present[0], "")
                if (match := _PROVES_DECIMAL_MARK[mark].search(column.text))
            }
        for mark, match in found.items():
            shown.setdefault(mark, (_line_of(frame, column, match.start()), match[0].strip()))
        for mark in [mark for mark in present if mark not in found]:
            if match := re.search(f"(?m)^{_AMBIGUOUS[mark]}", column.text):
                doubtful.append((column, mark, _line_of(frame, column, match.start()), match[0].strip()))
    if len(shown) > 1:
        (line, text), (later, other) = sorted(shown.values())
        raise frame.source.error(
            f"{quoted(other)} and {quoted(text)} (line {line}) have different decimal marks; use one", later
        )
    chosen, stated = next(iter(shown), "."), False
    for column, mark, line, text in doubtful:
        thousands = _reads_as_thousands(column, mark)
        if mark == chosen:
            unsure = thousands or (thousands is not None and not shown and frame.separator == ";")
        else:
            unsure = not shown or (thousands is False and not _PROVES_DECIMAL_MARK[chosen].search(column.text))
        if unsure:
            raise frame.source.error(
                f"{quoted(text)} may hold a decimal mark or a thousands separator; {_DECIMAL_MARK_ADVICE}", line
            )
        if not stated and (mark != chosen or not shown):
            frame.source.note(
                f"read {quoted(text)} as {plain_number(text, chosen)}; if that is wrong, {_DECIMAL_MARK_ADVICE}", line
            )
            stated = True
    return chosen


def _not_a_number(frame: Frame, column: Column, text: str) -> InputError:
    return frame.source.error(
        f"column {column.name}: {quoted(text.strip())} is not a plain number under 1e150; "
        "correct it, or name it with --missing if it marks a missing value",
        int(frame.lines[column.fields().index(text)]),
    )


def _or_nan(text: str) -> float:
    try:
        return math.nan if "_" in text else float(text)  # float() would take 1_0
    except ValueError:
        return math.nan


def _plain_values(text: str) -> Array:
    """Return the number on each line of the text, with NaN for a line that is not a plain number.

    NumPy's parser is tried first, because it is many times as fast.
    """
    line = f"\n{text}\n"
    for usual in ("\n\n", "\nNA\n") * 2:
        line = line.replace(usual, "\nnan\n")
    with suppress(ValueError):
        if ";" not in text:
            return np.loadtxt([line[1:-1].replace("\n", ";")], delimiter=";", comments=None, ndmin=1)
    return np.fromiter(map(_or_nan, text.split("\n")), float)


def _values(frame: Frame, column: Column, mark: str, conventions: Conventions) -> Array:
    def value(text: str) -> float:
        if conventions.is_missing(text):
            return math.nan
        plain = plain_number(text, mark)
        if plain is None or abs(float(plain)) >= MAX_DATA_VALUE:
            raise _not_a_number(frame, column, text)
        return float(plain)

    values = _plain_values(column.text if mark == "." else column.text.replace(".", "!").replace(",", "."))
    if len(odd := np.flatnonzero(~(np.abs(values) < MAX_DATA_VALUE))):
        fields = column.fields()
        known = {text: value(text) for text in dict.fromkeys(fields[row] for row in odd)}
        values[odd] = [known[fields[row]] for row in odd]
        if bracketed := next((text for text in known if tidy(text).startswith("(") and known[text] < 0), None):
            frame.source.note(f"column {column.name}: read {quoted(bracketed)} as {known[bracketed]:g}")
    values[np.isin(values, conventions.missing_numbers)] = math.nan
    return values


def numbers(frame: Frame, columns: Sequence[Column], conventions: Conventions) -> Array:
    """Return the columns as a matrix of numbers, with NaN where a value is missing."""
    columns = [_without_unit(column, conventions) for column in columns]
    typed = frame.separator is None and not any("," in column.text for column in columns)
    if typed and conventions.decimal_mark == ",":
        frame.source.warn("--decimal has no effect, since the numbers are stored as numbers")
    mark = "." if typed else conventions.decimal_mark or _decimal_mark(frame, columns)
    table = np.empty((len(frame.lines), len(columns)), order="F")
    for index, column in enumerate(columns):
        table[:, index] = _values(frame, column, mark, conventions)
    return table
