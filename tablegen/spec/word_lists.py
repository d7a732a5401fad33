"""Lists of the user's own names: of columns, and of factors with their numbers of levels."""

import csv
import re

from tablegen.messages import quoted
from tablegen.spec.values import Raw, text

MAX_LEVELS = 1000
Factors = tuple[tuple[str, int], ...]


def column_names(raw: Raw) -> tuple[str, ...]:
    """A list, or text with commas, in which a name that holds one is put in double quotes."""
    if isinstance(raw, list):
        return tuple(map(text, raw))
    if not isinstance(raw, str):
        raise ValueError("expected names, with commas between")
    names = next(csv.reader([" ".join(raw.splitlines())], skipinitialspace=True), [])
    return tuple(name.strip() for name in names if name.strip())


def factor_levels(raw: Raw) -> Factors:
    """{a: 2, b: 3} or a=2,b=3. A name alone has 0 levels, which the data will tell."""
    entries = [f"{name}={text(count)}" for name, count in raw.items()] if isinstance(raw, dict) else column_names(raw)
    factors = {}
    for entry in entries:
        match = re.fullmatch(r"([^=:]+?)\s*(?:[=:]\s*(\d{1,4}))?", entry)
        if not match or not 1 < int(match[2] or 2) <= MAX_LEVELS or match[1] in factors:
            raise ValueError(f"{quoted(entry)}: name each factor once, with 2 to {MAX_LEVELS:,} levels, as in time=4")
        factors[match[1]] = int(match[2] or 0)
    return tuple(factors.items())
