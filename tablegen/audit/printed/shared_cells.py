"""A cell may hold several numbers, as the classic F table has the 1% point under or beside the 5% point.

The spec says so by naming in its layout a key that the table does not print, with its values in the printed order.
"""

import re
from collections.abc import Collection
from dataclasses import replace

from tablegen.audit.printed.context import Context
from tablegen.audit.printed.numeral_text import is_entry, split_bracket
from tablegen.audit.printed.transcript import PrintedEntry, Transcript
from tablegen.messages import counted
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, field_text


def _unprinted_key(context: Context, printed_keys: Collection[str]) -> Parameter | None:
    """Return the one parameter of the spec's layout that has several values but no heading in the printed table.

    The result is None if there is no such parameter, or more than one.
    """
    data = context.document.data
    in_layout = [key for axis in (k.ROWS, k.COLUMNS) for key in context.settings.get(axis) or ()]
    listed = [key for key in in_layout if isinstance(data, dict) and key.name in data and key is not k.TRANSFORM]
    found = [key for key in listed if len(context.given.get(key, ())) > 1 and key.name not in printed_keys]
    return found[0] if len(found) == 1 else None


def _numbers_in(entry: PrintedEntry) -> list[PrintedEntry]:
    """Return an entry for each number of 6.61 (16.26), 6.61/16.26 or 6.61 16.26."""
    first, second = split_bracket(entry.text)
    texts = [first, second] if "." in second or "," in second else [entry.text]
    if not is_entry(entry.text) and all(map(is_entry, parts := re.split(r" ?[/;] ?|,? ", entry.text))):
        texts = parts
    texts += [entry.bracket] if entry.bracket else []
    return [replace(entry, text=text, stated=dict(entry.stated), bracket="") for text in texts]


def split_shared_cells(transcript: Transcript, printed_keys: Collection[str], context: Context, source: Source) -> None:
    """Split printed cells that hold several numbers, such as the 5% and 1% points, into one entry for each.

    The numbers take, in order, the spec's values of the parameter that its layout names and no heading gives.
    """
    if not (key := _unprinted_key(context, printed_keys)):
        return
    values = [field_text(value) for value in context.given[key]]
    cells: dict[frozenset[tuple[str, str]], list[PrintedEntry]] = {}
    for entry in transcript.entries:
        cells.setdefault(frozenset(entry.stated.items()), []).extend(_numbers_in(entry))
    if all(len(numbers) == 1 for numbers in cells.values()):
        return
    for numbers in cells.values():
        if len(numbers) != len(values):
            problem = f"a cell has {counted(len(numbers), 'number')}, but the spec has {len(values)} values of {key}"
            raise source.error(f"{problem}; list one for each number, or ignore this row in heads", numbers[0].line)
        for entry, value in zip(numbers, values, strict=True):
            entry.stated[key.name] = value
    transcript.entries = [entry for numbers in cells.values() for entry in numbers]
    (transcript.rows if key in (context.settings.get(k.ROWS) or ()) else transcript.columns).append(key.name)
    source.note(f"took the numbers of each cell for {key} = {', then '.join(values)}")
