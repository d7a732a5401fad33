"""This module orders the levels of a factor. The order matters for a contrast that is given by its coefficients."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tablegen.analysis.data.frame import Column
from tablegen.analysis.data.groupings import Grouping
from tablegen.reading.numerals import plain_number, tidy

Ranks = Sequence[float] | Sequence[str]


def _as_numbers(texts: Sequence[str]) -> Ranks | None:
    for mark in ".,":
        numbers = [plain_number(text, mark) for text in texts]
        if all(numbers):
            return [float(number or 0) for number in numbers]
    return None


def _as_dates(levels: Sequence[str]) -> Ranks | None:
    """Return the levels as sort keys if all are ISO dates, the only form that is unambiguous; otherwise return None."""
    return levels if all(re.fullmatch(r"\d{4}-\d\d(-\d\d([ T][\d:.]+)?)?", level) for level in levels) else None


def _as_numbered(levels: Sequence[str]) -> Ranks | None:
    """Return the numbers in labels that differ only in one number, such as w2 and w10; otherwise return None."""
    parts = [re.split(r"((?:(?<![^\s=(])-)?\d+(?:[.,]\d+)?)", tidy(level)) for level in levels]
    if len({len(each) for each in parts}) > 1:
        return None
    differing = [place for place, texts in enumerate(zip(*parts, strict=True)) if len(set(texts)) > 1]
    if len(differing) != 1 or differing[0] % 2 == 0:
        return None
    if parts[0][differing[0] - 1].endswith("-"):  # in D-7 it is a minus, and in visit-7 a hyphen
        return None
    return _as_numbers([each[differing[0]] for each in parts])


def _by_codes(levels: Sequence[str], labels: Mapping[str, str]) -> Ranks | None:
    """Return the numeric code of each level, if the file has value labels (as SPSS files do); otherwise None."""
    codes = {" ".join(label.split()): code for code, label in reversed(list(labels.items()))}
    return _as_numbers([codes.get(level, level) for level in levels]) if labels else None


def _as_declared(levels: Sequence[str], declared: Sequence[str]) -> Ranks | None:
    """Return each level's position among the file's declared categories, or None if one is not declared."""
    places = {" ".join(label.split()): place for place, label in enumerate(declared)}
    return [places[level] for level in levels] if places.keys() >= set(levels) else None


def in_own_order(grouping: Grouping, column: Column) -> Grouping:
    """Return the grouping with its levels sorted by their codes, declared categories, numbers or dates.

    Levels that have no such order stay in the order in which they first appear in the rows.
    """
    levels = grouping.levels
    ranks = _by_codes(levels, column.value_labels) or _as_declared(levels, column.categories)
    ranks = ranks or _as_numbers(levels) or _as_dates(levels) or _as_numbered(levels)
    if not ranks:
        return grouping
    order = np.argsort(ranks, kind="stable")
    places = np.append(np.argsort(order), -1)  # a missing value keeps its code
    return replace(grouping, levels=[levels[i] for i in order], codes=places[grouping.codes], in_row_order=False)
