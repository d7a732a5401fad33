"""This module checks that the column names of a file with one row per subject fit the occasions assigned to them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from tablegen.analysis.data.sample import LISTED_NAMES
from tablegen.linear_model.factors import Factor
from tablegen.linear_model.model import full_grid
from tablegen.messages import listed
from tablegen.reading.source import Source


def _name_parts(names: Sequence[str]) -> list[tuple[str, ...]]:
    """Split the names into words and numbers, and return a tuple for each position at which they differ."""
    parts = [re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", name) for name in names]
    if len({len(each) for each in parts}) > 1:
        return []
    return [texts for texts in zip(*parts, strict=True) if len(set(texts)) > 1]


def numbers_in(names: Sequence[str]) -> list[float]:
    """Return the number in each name, if the names differ in one number only, as week0 and week4 do.

    Dates, such as 2024-03-01, give the number of days since the earliest.
    """
    if all(re.match(r"\d{4}-\d\d-\d\d", name) for name in names):
        with suppress(ValueError, TypeError):
            times = [*map(datetime.fromisoformat, names)]
            return [(time - min(times)) / timedelta(days=1) for time in times]
    parts = _name_parts(names)
    return [float(text) for text in parts[0]] if len(parts) == 1 and all(x[0].isdigit() for x in parts[0]) else []


def suggest_unequal_steps(names: Sequence[str]) -> bool:
    """Return whether the numbers in the names are unequally spaced, or leave a gap where a name such as baseline is."""
    numbered = [name for name in names if re.search(r"\d", name)]
    places = numbers_in(numbered) if numbered[1:] else []
    if len(set(places)) < max(len(places), 2):
        return False
    steps = set(np.diff(places).round(9))
    return len(steps) > 1 or (len(numbered) < len(names) and (names[0] in numbered or steps != {places[0]}))


def columns_by_level(within: Sequence[Factor], names: Sequence[str]) -> list[str]:
    """Return a phrase for each factor, which says what columns each of its levels was given."""
    grid, phrases = full_grid(within), []
    for factor in within:
        columns = (np.array(names)[grid[factor.name] == code].tolist() for code in range(len(factor.levels)))
        levels = [f"{level} = {listed(own)}" for level, own in zip(factor.levels, columns, strict=True)]
        text = "; ".join(levels[:LISTED_NAMES]) if len(within) > 1 else listed(levels, LISTED_NAMES)
        phrases.append(f"Within {factor.name}: {text}")
    return phrases


def _follows(parts: Sequence[tuple[str, ...]], within: Sequence[Factor]) -> bool:
    """Return whether each varying part of the column names, such as pre or post, matches the levels of one factor."""
    grid = full_grid(within)
    return all(
        any(len({*zip(grid[x.name].tolist(), texts, strict=True)}) == len({*texts}) == len(x.levels) for x in within)
        for texts in parts
    )


def check_column_order(source: Source, within: Sequence[Factor], names: Sequence[str], has_measures: bool) -> None:
    """Warn if the column names suggest another order of the within-subjects factors than the one that was given.

    `has_measures` is true if the first factor in `within` stands for the different variables that were measured.
    """
    parts = _name_parts(names)
    is_crossing = sorted(len(set(texts)) for texts in parts) == sorted(len(factor.levels) for factor in within)
    if len(within) > 1 and is_crossing and not _follows(parts, within):
        reverse = ",".join(f"{factor.name}={len(factor.levels)}" for factor in within[::-1])
        is_reversed = not has_measures and _follows(parts, within[::-1])
        cure = f"give --within {reverse}" if is_reversed else "list them in order with --responses"
        source.warn(
            f"the columns are taken with {within[-1].name} varying fastest, but their names "
            f"({listed(names, 4)}) run otherwise; if the names are right, {cure}"
        )


def check_measure_order(source: Source, measures: Sequence[str], names: Sequence[str]) -> None:
    size = len(names) // len(measures)
    for at, measure in enumerate(measures):
        holders = [place for place, name in enumerate(names) if measure.casefold() in name.casefold()]
        if len(holders) == size and holders != list(range(at * size, (at + 1) * size)):
            source.warn(
                f"the measure {measure} was given the columns {listed(names[at * size : (at + 1) * size], 4)}, by "
                "their position; if their names are right, list --measures and the responses in one order"
            )
            return
