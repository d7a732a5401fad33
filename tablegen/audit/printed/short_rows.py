"""A row of spaced text that has fewer fields than the table has columns → the column of each field."""

import itertools
from collections.abc import Callable, Sequence

from tablegen.audit.printed.forms.lines import Field, PageLine
from tablegen.audit.printed.headings import PrintedColumn

_CLEARLY_NEARER = 0.75
"""A field belongs to the nearest column only if it is this much nearer than to the next."""


def _is_aligned(lines: Sequence[Sequence[Field]]) -> bool:
    """Text that was pasted with single spaces has lost its columns."""
    return any(after.start - before.end > 1 for fields in lines for before, after in itertools.pairwise(fields))


def _by_position(fields: Sequence[Field], anchors: Sequence[Field]) -> list[int] | None:
    places = []
    for each in fields:
        gaps = sorted((min(abs(each.centre - x.centre), abs(each.end - x.end)), at) for at, x in enumerate(anchors))
        if gaps[0][0] > _CLEARLY_NEARER * gaps[1][0]:
            return None
        places.append(gaps[0][1])
    return places if places == sorted(set(places)) else None


def places_of(
    line: PageLine, columns: Sequence[PrintedColumn], full_row: PageLine | None, exists: Callable[[PrintedColumn], bool]
) -> list[int] | None:
    """None if the row can be read in more ways than one.

    A triangle has an entry just where the test exists. Any other gap must be shown by where the fields stand.
    """
    existing = [at for at, column in enumerate(columns) if column.stub is not None or exists(column)]
    if len(existing) == len(line.fields) and not columns[-1].panel:
        return existing
    anchors = full_row.fields if full_row else [column.head for column in columns]
    return _by_position(line.fields, anchors) if _is_aligned([line.fields, anchors]) else None
