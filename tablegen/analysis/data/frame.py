"""Rows of a file → named columns of text."""

import itertools
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast  # a data frame is known only by what it can do

import numpy as np

from tablegen.analysis.data.headers import find_header
from tablegen.errors import InputError
from tablegen.messages import listed, quoted, suggestion
from tablegen.numerics.logs import Array
from tablegen.reading.any_table import read_rows
from tablegen.reading.rows import MAX_TITLE_LINES, Expected, FileLine, RowBatch, Rows, plain_name, stored_text
from tablegen.reading.source import Source

MAX_DATA_MB, MAX_COLUMNS = 200, 5000
_SURVEY_RECORDS = re.compile(
    r"status|ipaddress|progress|duration \(in seconds\)|finished|location(lat|long)itude", re.I
)


Read = TypeVar("Read")


class WholeFileError(InputError):
    """It would stop every analysis of a scan alike."""


@dataclass
class Column:
    name: str
    text: str
    """A line for each row: far smaller than a list, and a pattern searches it in one call."""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    categorical: bool = False
    categories: Sequence[str] = ()
    """In the order that a data frame declares."""
    is_record_keeping: bool = False
    """The program that collected the data added it."""

    @property
    def is_labelled(self) -> bool:
        """Whether every value is a code that has a label."""
        return bool(self.value_labels) and {*self.fields()} <= {*self.value_labels, ""}

    def fields(self) -> list[str]:
        return self.text.split("\n")


@dataclass
class Frame:
    source: Source
    columns: list[Column]
    lines: Array
    """The number of each row in its file."""
    header_line: int | None = None
    separator: str | None = None
    split_by: str = ""
    whole: "Frame | None" = None
    rows: Array | None = None
    """In a scan: the column that was taken out, the frame that was split by it, and the rows of this part."""
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @property
    def of_file(self) -> "Frame":
        return self.whole or self

    def once(self, key: Hashable, read: Callable[["Frame"], Read]) -> Read:
        """What is decided for the whole file, such as a decimal mark, is read once for all the parts of a scan."""
        if self.whole is None:
            return read(self)
        if key not in self.whole._known:
            try:
                self.whole._known[key] = read(self.whole)
            except InputError as error:
                raise WholeFileError(str(error)) from None
        return cast("Read", self.whole._known[key])

    @property
    def line_noun(self) -> str:
        return "case" if self.header_line == 0 else "line"  # a statistical package's file has no line for its header

    def lines_in_words(self, numbers: Sequence[int]) -> str:
        noun = self.line_noun
        return f"{noun if len(numbers) == 1 else f'{noun}s'} {listed(numbers)}"

    def column(self, name: str) -> Column:
        found = [each for each in self.columns if each.name == name]
        found = found or [each for each in self.columns if plain_name(each.name) == plain_name(name)]
        if len(found) > 1:
            raise self.source.error(
                f"{len(found)} columns are named {quoted(name)}; rename all but one", self.header_line
            )
        if not found and plain_name(name) == plain_name(self.split_by):
            raise WholeFileError(f"{self.source}: {name} tells the analyses apart, so it cannot also be in them")
        if not found:
            cure = suggestion(name, (each.name for each in self.columns if each.name))
            raise WholeFileError(str(self.source.error(f"no column is named {quoted(name)}; {cure}", self.header_line)))
        return found[0]


def joined(texts: Sequence[str]) -> str:
    text = "\n".join(texts)
    return text if text.count("\n") < len(texts) else "\n".join(each.replace("\n", " ") for each in texts)


def _regular(batch: RowBatch, header: list[str], separator: str | None, source: Source) -> RowBatch:
    """Every row as wide as the header, without blank lines and comments."""
    widths, width = set(map(len, batch.rows)), len(header)
    if widths == {width} and header not in batch.rows and [""] * width not in batch.rows:
        return batch
    numbers, rows = [], []
    for number, row in zip(batch.numbers, batch.rows, strict=True):
        if len(row) != width or not row[0] or row == header:
            fields = next(RowBatch([number], [row]).lines(), FileLine(number, [])).fields
            if not fields:
                continue
            if fields == header or (fields[0].startswith("#") and (len(fields) == 1 or fields[0][1:2] in " #")):
                source.warn("skipped a comment or a repeated header", number)
                continue
            if len(fields) > width or (separator == " " and len(fields) < width):
                raise source.error(
                    f"{len(fields)} fields under a header of {width}; "
                    "quote any field that holds the separator, such as a decimal comma, and mark missing values as NA",
                    number,
                )
            if 1 < len(row) < width:
                source.warn(f"only {len(row)} fields under a header of {width}; the last were taken as missing", number)
            row = fields + [""] * (width - len(fields))
        numbers.append(number)
        rows.append(row)
    return RowBatch(numbers, rows)


def _warn_of_idle_flags(source: Source, rows: Rows | None) -> None:
    """With no rows, the data are no file."""
    kind = rows.kind if rows else "data frame"
    applies = {"sheet": ("workbook",), "separator": ("text file",), "encoding": ("text file", "statistical file")}
    for flag, kinds in applies.items():
        if getattr(source, flag) is not None and kind not in kinds:
            source.warn(f"--{flag} has no effect, since this is a {kind}")


def read_frame(source: Source, names: Sequence[str]) -> Frame:
    """`names` are columns that must be there; they show which line is the header."""
    expected = Expected(names)
    rows = read_rows(source, expected)
    _warn_of_idle_flags(source, rows)
    first = next(rows.batches, RowBatch([], []))
    start = list(itertools.islice(first.lines(), MAX_TITLE_LINES + 4))
    header, line, body, is_survey = find_header(start, expected, source)
    if len(header) > MAX_COLUMNS:
        raise source.error(f"over the limit of {MAX_COLUMNS:,} columns", line)
    frame = Frame(source, [Column(name, "") for name in header], np.empty(0), line, rows.separator)
    for name in names:
        frame.column(name)
    if rows.separator in (" ", "\t") and all(len(line.fields) == len(header) + 1 for line in body):
        header = ["", *header]  # R's write.table gives the row names no heading
    skipped = first.numbers.index(body[0].number)
    pieces: list[list[str]] = [[] for _ in header]
    numbers = []
    for batch in itertools.chain([RowBatch(first.numbers[skipped:], first.rows[skipped:])], rows.batches):
        batch = _regular(batch, header, rows.separator, source)
        numbers.append(np.asarray(batch.numbers, int))
        for piece, texts in zip(pieces, zip(*batch.rows, strict=True), strict=False):
            piece.append(joined(texts))
    frame.lines = np.concatenate(numbers)
    if not len(frame.lines):
        raise source.error("no data found under the header", frame.header_line)
    frame.columns = [
        Column(
            " ".join(name.split()),
            "\n".join(piece),
            rows.value_labels.get(name, {}),
            name in rows.categorical,
            is_record_keeping=is_survey and bool(_SURVEY_RECORDS.fullmatch(name)),
        )
        for name, piece in zip(header, pieces, strict=True)
    ]
    return frame


def _declared_categories(values: Any) -> list[str]:
    """In their order, where that was chosen: pandas sorts the categories that it is not given."""
    kind = getattr(values, "dtype", None)
    categories = getattr(kind, "categories", None)
    if not hasattr(categories, "to_list"):
        return []
    labels = list(map(stored_text, categories.to_list()))  # type: ignore[union-attr]
    return labels if getattr(kind, "ordered", True) or labels != sorted(labels) else []


def frame_of_columns(source: Source, data: Any) -> Frame:
    """From a data frame of pandas or polars, or a mapping of names to columns. Rows count from 1."""
    _warn_of_idle_flags(source, None)
    columns = []
    for name in data.columns if hasattr(data, "columns") else data:
        values = data[name]
        if (
            np.ndim(values) != 1
            if hasattr(values, "ndim")
            else isinstance(values, str) or not hasattr(values, "__len__")
        ):
            raise source.error(f"{quoted(str(name))} must be one column of values, with a name of its own")
        texts = list(map(stored_text, values.to_list() if hasattr(values, "to_list") else values))
        kind = str(getattr(values, "dtype", "")).lower()
        column = Column(stored_text(name), joined(texts), {}, kind.startswith(("categ", "enum")))
        column.categories = _declared_categories(values)
        columns.append((len(texts), column))
    if len(lengths := {length for length, _ in columns}) != 1 or not min(lengths):
        raise source.error("give columns of one length, with a row for each subject")
    return Frame(source, [column for _, column in columns], np.arange(1, lengths.pop() + 1))
