"""Parsers for lists of the user's own names: of columns, and of factors with their levels."""

import csv
import re
from typing import NamedTuple

from tablegen.messages import quoted
from tablegen.spec.values import Raw, text

MAX_LEVELS = 1000
Factors = tuple[tuple[str, int], ...]


def column_names(raw: Raw) -> tuple[str, ...]:
    """Read a list of names, or a text with commas between them. A name that holds a comma goes in double quotes."""
    if isinstance(raw, list):
        return tuple(map(text, raw))
    if not isinstance(raw, str):
        raise ValueError("expected names, with commas between")
    names = next(csv.reader([" ".join(raw.splitlines())], skipinitialspace=True), [])
    return tuple(name.strip() for name in names if name.strip())


def column_sets(raw: Raw) -> tuple[tuple[str, ...], ...]:
    """Read two or more lists of names, from lists or from a text with semicolons between them."""
    parts = re.split(r';(?=[^"]*(?:"[^"]*"[^"]*)*$)', raw) if isinstance(raw, str) else raw
    sets = tuple(filter(None, map(column_names, parts)))
    if len(sets) < 2:
        raise ValueError('name two sets or more, with a semicolon between them, as in "a,b; c,d,e"')
    return sets


def factor_levels(raw: Raw) -> Factors:
    """Read factors with their numbers of levels, from {a: 2, b: 3} or a=2,b=3. A name alone gets 0 levels."""
    entries = [f"{name}={text(count)}" for name, count in raw.items()] if isinstance(raw, dict) else column_names(raw)
    factors = {}
    for entry in entries:
        match = re.fullmatch(r"([^=:]+?)\s*(?:[=:]\s*(\d{1,4}))?", entry)
        if not match or not 1 < int(match[2] or 2) <= MAX_LEVELS or match[1] in factors:
            raise ValueError(f"{quoted(entry)}: name each factor once, with 2 to {MAX_LEVELS:,} levels, as in time=4")
        factors[match[1]] = int(match[2] or 0)
    return tuple(factors.items())


class WithinFactor(NamedTuple):
    """A factor within subjects, as the key `within` of an analysis states it."""

    name: str
    size: int
    """The number of levels in a wide file; 0 if the factor is a column of a long file."""
    levels: tuple[str, ...] = ()
    """The names of the levels, if they are stated in place of their number."""


def within_factors(raw: Raw) -> tuple[WithinFactor, ...]:
    """Read factors as `factor_levels` does, but allow a list of levels in place of a number, as in day=1 8 15."""
    entries = (
        raw.items() if isinstance(raw, dict) else [re.split("[=:]", f"{x}", maxsplit=1) for x in column_names(raw)]
    )
    counts, stated = list[Raw](), list[tuple[str, ...]]()
    for name, *given in entries:
        levels = [*map(text, given[0])] if given and isinstance(given[0], list) else text(*given or [""]).split()
        if len(set(levels)) < len(levels):
            raise ValueError(f"the levels of {name} must differ, but they are {' '.join(levels)}")
        counts.append(f"{name}={len(levels) if levels[1:] else ''.join(levels)}" if given else name)
        stated.append(tuple(levels) if levels[1:] else ())
    return tuple(WithinFactor(*each, levels) for each, levels in zip(factor_levels(counts), stated, strict=True))
