"""The complete rows of the columns that an analysis uses, and an account of what was left out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.data.conventions import Conventions
from tablegen.data.factors import Factor, factor
from tablegen.data.frame import Frame
from tablegen.data.numeric_columns import numbers
from tablegen.data.responses import default_responses
from tablegen.data.screening import summary_rows, warn_of_codes
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import counted, listed, quoted
from tablegen.reading.source import Source


@dataclass
class Sample:
    source: Source
    names: list[str]
    table: Array
    """A column for each of `names`."""
    factors: list[Factor]
    omissions: str

    def account(self, variables: str) -> str:
        """So that a misread can be seen."""
        groups = [
            f"{each.name}: {listed([f'{x[:60]} ({n:,})' for x, n in zip(each.levels, each.sizes, strict=True)], 30)}"
            for each in self.factors
        ]
        return f"{variables}. {'; '.join([f'N = {len(self.table):,}', *groups])}. {self.omissions}"


def _check_levels(source: Source, each: Factor) -> None:
    if not 1 < len(each.levels) < len(each.codes):
        raise source.error(
            f"{each.name} has {len(each.levels)} distinct values in {len(each.codes)} rows; "
            "a factor must be a column of group labels"
        )
    if single := [quoted(label) for label, size in zip(each.levels, each.sizes, strict=True) if size == 1]:
        source.warn(f"only one row has the {each.name} {listed(single)}; check for a typo")


def draw_sample(
    frame: Frame,
    numeric: Sequence[str],
    labelled: Sequence[str],
    conventions: Conventions,
    subject: str | None = None,
    is_long: bool = False,
) -> Sample:
    """Without `numeric`, every other column of measurements is taken. In a long file the subject is the last factor."""
    source, label_columns = frame.source, [frame.column(name) for name in labelled]
    factors = [factor(frame, column, conventions) for column in label_columns]
    people = factor(frame, frame.column(subject), conventions, len(frame.lines)) if subject else None
    if people and is_long:
        label_columns, factors = [*label_columns, frame.column(people.name)], [*factors, people]
    columns, left_out = [frame.column(name) for name in numeric], list[str]()
    if not numeric:
        columns, left_out = default_responses(frame, label_columns, conventions)
    used = [*columns, *label_columns]
    for index, column in enumerate(used):
        if any(column is other for other in used[:index]):
            raise source.error(f"the column {quoted(column.name)} is named twice; keep one")
    table = numbers(frame, columns, conventions)
    summaries = summary_rows(frame, table)
    count = len(table) - summaries
    missing = np.column_stack((np.isnan(table), *(each.codes < 0 for each in factors)))[:count]
    for column in [used[index] for index in np.flatnonzero(missing.all(axis=0))]:
        raise source.error(f"the column {quoted(column.name)} has no values; fill it")
    rows, dropped = np.flatnonzero(~missing.any(axis=1)), frame.lines[:count][missing.any(axis=1)].tolist()
    omissions = "No row was dropped."
    if dropped:
        where = f"line{'s' * (len(dropped) > 1)} {listed(dropped)}"
        if people and not is_long:
            codes = people.codes[:count][missing.any(axis=1)]
            where += f"; {people.name} {listed([people.levels[code] for code in codes if code >= 0], 30)}"
        source.warn(f"dropped {len(dropped):,} of {count:,} rows for missing values ({where})")
        omissions = f"Dropped for missing values: {len(dropped):,} of {count:,} rows ({where})."
    omissions += f" Left out as totals: the last {counted(summaries, 'row')}." * bool(summaries)
    omissions += f" Columns not used: {listed(left_out)}." * bool(left_out)
    if len(rows) < 3:
        raise source.error(f"only {len(rows)} complete rows are left; a test needs more")
    sample = Sample(
        source, [each.name for each in columns], table[rows], [each.only(rows) for each in factors], omissions
    )
    for each in sample.factors[: len(labelled)]:
        _check_levels(source, each)
    for name, values in zip(sample.names, sample.table.T, strict=True):
        warn_of_codes(source, name, values, conventions)
    return sample
