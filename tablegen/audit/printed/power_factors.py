"""A power of ten that the page states is applied to the entries that it is meant for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tablegen.audit.printed.forms.cell_grid import GridLine
from tablegen.audit.printed.multipliers import Multiplier
from tablegen.audit.printed.open_questions import heads_line
from tablegen.audit.printed.transcript import PrintedEntry, Transcript
from tablegen.errors import InputError
from tablegen.reading.source import Source

MOST_FACTORS_BY_MARK = 200
"""A printed table may state this many multipliers for selected entries, or more only if it has few entries.

Each is tried on every entry, so the limit bounds the time.
"""


class StatedFactor(NamedTuple):
    """A printed table's statement that entries are scaled by a power of ten, with its position in the table."""

    line: GridLine
    multiplier: Multiplier
    block: int
    """The index of the block of rows (those under one subheading) in which a table states a power of ten."""
    entries: int
    """The number of a table's entries that are printed before its statement of a power of ten."""
    is_title: bool
    """Whether a table states a power of ten above its first subheading, and so for all its rows."""


def two_readings(line: GridLine, power: int, source: Source) -> InputError:
    return source.error(
        "the entries may have been multiplied by this power of ten, or be still to multiply; in the spec, "
        f"write entries: x * 1e{power} for the first or entries: x / 1e{power} for the second, "
        f"or for one block {heads_line({line.text: (('entries', f'x * 1e{power}'),)})}",
        line.number,
    )


def _entries_under(
    factor: StatedFactor, transcript: Transcript, block_starts: Sequence[int]
) -> list[PrintedEntry] | None:
    entries, mark, scope = transcript.entries, factor.multiplier.mark, factor.multiplier.scope
    if mark and (marked := [entry for entry in entries if mark in entry.marks]):
        return marked
    if scope:
        row_key = transcript.rows[-1] if transcript.rows else ""
        return [entry for entry in entries if scope.holds({**entry.mentioned, **entry.stated}, row_key)]
    start, end = [*block_starts[factor.block : factor.block + 2], len(entries)][:2]
    if re.search(r"\btimes ?=", factor.line.text):
        return entries[factor.entries :]
    if mark or factor.multiplier.is_partial:
        return None
    if factor.is_title or (len(block_starts) == 1 and factor.entries in (start, end)):
        return entries
    return entries[start:end] if factor.entries == start else None


def apply_factors(
    factors: Sequence[StatedFactor],
    transcript: Transcript,
    block_starts: Sequence[int],
    has_own_scale: bool,
    are_rates: bool,
    source: Source,
) -> None:
    """Record on each printed entry the power of ten that the table's titles or notes say to multiply it by.

    If the spec gives the entries' scale (`has_own_scale`), a multiplier for the whole table is ignored.
    """
    by_mark = [x for x in factors if x.multiplier.mark or x.multiplier.scope or not x.entries or "=" in x.line.text]
    if len(by_mark) > MOST_FACTORS_BY_MARK and len(by_mark) * len(transcript.entries) > 10**7:
        raise source.error(f"the page is over the limit of {MOST_FACTORS_BY_MARK} factors; split it")
    for factor in factors:
        entries, multiplier = _entries_under(factor, transcript, block_starts), factor.multiplier
        if has_own_scale and (entries is None or entries is transcript.entries or multiplier.exponent is None):
            transcript.pass_over(factor.line.number, "a factor, since the spec has entries")
            continue
        exponent = -multiplier.power if are_rates and multiplier.exponent is None else multiplier.exponent
        if exponent is None:
            raise two_readings(factor.line, multiplier.power, source)
        if entries is None:
            raise source.error(
                "cannot tell what this factor is for; if it is for every entry, say in the spec what is printed, "
                f"as in entries: x * 1e{-exponent}; if for none, write entries: x",
                factor.line.number,
            )
        if multiplier.is_bare:
            source.note(f"took the entries as still to be multiplied by 1e{exponent}", factor.line.number)
        for entry in entries:
            entry.exponent = exponent
