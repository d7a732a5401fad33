"""This module selects the rows and columns that an analysis uses, and records which were left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.analysis.data.groupings import Grouping, read_grouping
from tablegen.analysis.data.level_order import in_own_order
from tablegen.analysis.data.numeric_columns import numbers
from tablegen.analysis.data.responses import default_responses, names_subjects
from tablegen.analysis.data.screening import warn_of_codes
from tablegen.analysis.data.summaries import summary_rows
from tablegen.messages import counted, listed, quoted
from tablegen.numerics.logs import EPS, Array
from tablegen.reading.source import Source

LISTED_NAMES = 50


def named(role: str, names: Sequence[str]) -> str:
    """Return a list of variables after their role, such as "Responses: y1, y2", for the notes of a report."""
    return f"{role}: {listed(names, LISTED_NAMES)}"


def noise_of(table: Array) -> float:
    """Return the largest ratio of a column's floating-point error to its range, which is large for data far from 0."""
    spread = np.ptp(table, axis=0)
    return EPS * float(np.max(np.abs(table).max(axis=0) / np.where(spread, spread, np.inf), initial=2.0))


class RowName(NamedTuple):
    """The two names by which a report refers to one row of the data."""

    term: str
    """The row's name in the `term` column of the CSV output, such as "line 7"."""
    for_reader: str
    """The row's name in a printed table. A row of a data frame is named by its index label."""

    @classmethod
    def numbered(cls, row: int) -> "RowName":
        return cls(f"row {row + 1}", f"row {row + 1}")


@dataclass
class Sample:
    """The data that an analysis uses: a matrix of measurements, and the factor levels of each of its rows."""

    source: Source
    names: list[str]
    table: Array
    """The numeric data to analyse, with a row for each observation and a column for each variable in `names`."""
    groupings: list[Grouping]
    rows: Array
    """The position of each analysed row among all the rows of the data file."""
    omissions: list[str] = field(default_factory=list)
    """Sentences that say which rows and columns were left out."""
    is_of_scan: bool = False
    where: Callable[[int], RowName] = RowName.numbered
    """A function from a row's position in the frame to the name by which the user can find it, such as "line 7"."""

    def row_name(self, row: int) -> RowName:
        return self.where(int(self.rows[row]))

    def account(self, variables: str) -> str:
        """Return a report's sentences on the variables, group sizes and omitted data, to expose a misread file."""
        groups = [
            f"{each.name}: {listed([f'{x[:60]} ({n:,})' for x, n in zip(each.levels, each.sizes, strict=True)], 30)}"
            for each in self.groupings
        ]
        return " ".join([f"{variables}. {'; '.join([f'N = {len(self.table):,}', *groups])}.", *self.omissions])


def _check_levels(source: Source, each: Grouping) -> None:
    if not 1 < len(each.levels) < len(each.codes):
        raise source.error(
            f"the column {each.name} has {counted(len(each.levels), 'distinct value')} in {len(each.codes)} rows; "
            "a factor must be a column of group labels"
        )
    if single := [quoted(label) for label, size in zip(each.levels, each.sizes, strict=True) if size == 1]:
        source.warn(f"only one row has the {each.name} {listed(single)}; check for a typo")


def read_sample(
    frame: Frame, numeric: Sequence[Column], labelled: Sequence[Column], conventions: Conventions
) -> Sample:
    """Return the given columns of a data file as numbers and factors, without any rows of totals or means.

    A missing number is NaN, and a missing label has the code −1.
    """
    used = [*numeric, *labelled]
    if frame.rows is not None:
        every = frame.once(("sample", *map(id, used)), lambda whole: read_sample(whole, numeric, labelled, conventions))
        places = every.rows.searchsorted(frame.rows)
        places = places[every.rows.take(places, mode="clip") == frame.rows]  # rows of totals are gone
        return replace(_only(every, places), source=frame.source, omissions=[*every.omissions], is_of_scan=True)
    for index, column in enumerate(used):
        if any(column is other for other in used[:index]):
            raise frame.source.error(f"the column {quoted(column.name)} is named twice; keep one")
    groupings = [read_grouping(frame, column, conventions) for column in labelled]
    table = numbers(frame, numeric, conventions)
    sample = Sample(frame.source, [each.name for each in numeric], table, groupings, np.arange(len(table)))
    rows = replace(frame, columns=[])  # so that the text of the columns can be freed
    sample.where = lambda row: RowName(f"{rows.line_noun} {rows.lines[row]}", rows.lines_in_words([rows.lines[row]]))
    summaries = summary_rows(frame, numeric, table, groupings, conventions)
    if summaries.any():
        lines = frame.lines[summaries].tolist()
        where = frame.lines_in_words(lines)
        sample = _only(sample, np.flatnonzero(~summaries))
        sample.omissions = [f"Left out as totals or means: {counted(len(lines), 'row')} ({where})."]
    sample.groupings = [in_own_order(*pair) for pair in zip(sample.groupings, labelled, strict=True)]
    return sample


def _only(sample: Sample, rows: Array) -> Sample:
    groupings = [each.only(rows) for each in sample.groupings]
    return replace(sample, table=sample.table[rows], groupings=groupings, rows=sample.rows[rows])


def complete_rows(
    frame: Frame,
    sample: Sample,
    conventions: Conventions,
    subjects: Grouping | None = None,
    needs_subject: bool = False,
) -> Sample:
    """Return the sample without the rows that have missing values, and warn of them.

    `subjects` gives the subject of each row of the frame, so that the warning can name who was dropped.
    """
    source, codes = frame.source, [each.codes for each in sample.groupings]
    names = [*sample.names, *(each.name for each in sample.groupings)]
    if subjects and needs_subject:
        codes, names = [*codes, subjects.codes[sample.rows]], [*names, subjects.name]
    missing = np.column_stack((np.isnan(sample.table), *(each < 0 for each in codes)))
    if (empty := missing.all(axis=0)).any():
        raise source.error(f"the column {quoted(names[empty.argmax()])} has no values; fill it")
    incomplete = np.asarray(missing.any(axis=1))
    if dropped := frame.lines[sample.rows[incomplete]].tolist():
        where = frame.lines_in_words(dropped)
        if subjects and (known := subjects.only(sample.rows[incomplete]).levels):
            where += f"; {subjects.name} {listed(known, 30)}"
        source.warn(f"dropped {len(dropped):,} of {len(incomplete):,} rows for missing values ({where})")
        omission = f"Dropped for missing values: {len(dropped):,} of {len(incomplete):,} rows ({where})."
        sample = replace(sample, omissions=[omission, *sample.omissions])
    for each in sample.groupings:
        if np.count_nonzero(each.codes >= 0) == len(each.levels) < len(each.codes):
            raise source.error(f"each label of {each.name} stands on one row alone; fill it down the rows of its group")
    if len(incomplete) - len(dropped) < 3:
        raise source.error(f"only {len(incomplete) - len(dropped)} complete rows are left; a test needs more")
    if dropped:
        sample = _only(sample, np.flatnonzero(~incomplete))
    for each in sample.groupings:
        _check_levels(source, each)
    for name, values in zip(sample.names, sample.table.T, strict=True):
        warn_of_codes(source, name, values, conventions)
    return sample


def _fields(frame: Frame, column: Column) -> Array:
    return frame.once(("fields", id(column)), lambda _: np.array(column.fields(), object))


def warn_of_repeated_identifiers(frame: Frame, sample: Sample) -> None:
    """Warn if an ID column has repeated values, although each row is being analysed as a separate subject."""
    used = {*sample.names, *(each.name for each in sample.groupings)}
    identifiers = frame.once("identifiers", lambda whole: list(filter(names_subjects, whole.columns)))
    for column in [each for each in identifiers if each.name not in used]:
        labels = _fields(frame, column)[sample.rows]
        labels = labels[labels != ""]
        if len(set(labels)) <= 0.75 * len(labels):
            own = ":".join([*(each.name for each in sample.groupings), column.name])
            sample.source.warn(
                f"the values of {column.name} repeat, but each row was taken for a subject; for repeated measures give "
                f"--subject {column.name} with --within or --average; if they start again by group, --subject {own}"
            )


def unused_words(left_out: Sequence[str]) -> list[str]:
    """Return a list of one sentence that names the unused columns, or an empty list if there are none."""
    return [f"Columns not used: {listed(left_out)}."] if left_out else []


def draw_sample(frame: Frame, numeric: Sequence[str], labelled: Sequence[str], conventions: Conventions) -> Sample:
    """Return the complete rows of the named columns. If `numeric` is empty, all measurements are taken."""
    labels, columns, left_out = [*map(frame.column, labelled)], [*map(frame.column, numeric)], list[str]()
    if not numeric:
        columns, left_out = frame.once("responses", lambda whole: default_responses(whole, labels, conventions))
    sample = complete_rows(frame, read_sample(frame, columns, labels, conventions), conventions)
    sample.omissions += unused_words(left_out)
    warn_of_repeated_identifiers(frame, sample)
    return sample
