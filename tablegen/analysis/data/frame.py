"""The rows of a file, or the columns of a data frame, become a frame of named columns of text."""

import itertools
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TypeVar, cast  # a data frame is known only by what it can do

import numpy as np

from tablegen.analysis.data.headers import find_header, matrix_header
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
    """An error that concerns the whole data file, and so stops all the analyses that --by asks for, not just one."""


@dataclass
class Column:
    """One column of a data file, with its values still as text."""

    name: str
    text: str
    """The values, one on each line. One string is far smaller than a list, and a pattern searches it in one call."""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    categorical: bool = False
    categories: Sequence[str] = ()
    """The categories that a data frame declares, in its order."""
    is_record_keeping: bool = False
    """Whether the program that collected the data added the column for its own use."""
    is_stored_as_text: bool = False
    """Whether a data frame holds the values as strings, though it holds other columns as numbers."""

    @property
    def is_labelled(self) -> bool:
        """Whether every value is a code with a value label, as when an SPSS file stores 1 for "male"."""
        return bool(self.value_labels) and {*self.fields()} <= {*self.value_labels, ""}

    def fields(self) -> list[str]:
        return self.text.split("\n")


@dataclass
class Frame:
    """The contents of a data file or data frame, as named columns of text."""

    source: Source
    columns: list[Column]
    lines: Array
    """The line number of each row in its file."""
    header_line: int | None = None
    separator: str | None = None
    split_by: str = ""
    """The name of the --by column, if the data were split by it for separate analyses; otherwise empty."""
    whole: "Frame | None" = None
    """The frame of all the rows, if this one holds only the rows for one value of the --by column."""
    rows: Array | None = None
    """The positions of these rows in the whole data file, if they are the rows for one value of the --by column."""
    index: Sequence[object] | None = None
    """The label of each row of a data frame: its index in pandas, and otherwise its position from 0."""
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @property
    def of_file(self) -> "Frame":
        return self.whole or self

    def once(self, key: Hashable, read: Callable[["Frame"], Read]) -> Read:
        """Return `read` applied to the whole file. If --by split the file, the result is cached under `key`."""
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
        if self.index is not None:
            return f"index {listed([self.index[number - 1] for number in numbers])}"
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
    """Return the texts with one on each line, replacing any line break inside a text by a space."""
    text = "\n".join(texts)
    return text if text.count("\n") < len(texts) else "\n".join(each.replace("\n", " ") for each in texts)


def _regular(batch: RowBatch, header: list[str], separator: str | None, source: Source) -> RowBatch:
    """Return the rows padded to the width of the header, without blank lines and comments."""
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


def _check_commas_in_names(first: RowBatch, header: list[str], line: int, source: Source) -> None:
    """Refuse a header that is wider than every row because its names hold unquoted commas, as "warm, dry" does."""
    if line not in first.numbers:
        return
    at = first.numbers.index(line)
    widths = {len(row) for row in first.rows[at + 1 :] if any(row)}
    is_suspect = len(set(header)) < len(header) or any(name.startswith(" ") for name in first.rows[at])
    if is_suspect and len(widths) == 1 and (width := widths.pop()) < len(header):
        raise source.error(
            f"the header has {len(header)} fields but the rows have {width}, as if there were commas in its names; "
            "put each such name in double quotes",
            line,
        )


def _warn_of_idle_flags(source: Source, rows: Rows | None) -> None:
    """Warn of flags that are for another kind of file. `rows` is None if the data are a data frame."""
    kind = rows.kind if rows else "data frame"
    applies = {"sheet": ("workbook",), "separator": ("text file",), "encoding": ("text file", "statistical file")}
    for flag, kinds in applies.items():
        if getattr(source, flag) is not None and kind not in kinds:
            source.warn(f"--{flag} has no effect, since this is a {kind}")


def read_frame(source: Source, names: Sequence[str] | None) -> Frame:
    """Read a data file. `names` are columns that must be in it, and so show which line is the header.

    If `names` is None the file is a matrix, whose rows may be short.
    """
    is_matrix, names = names is None, names or ()
    expected = Expected(names)
    rows = read_rows(source, expected)
    _warn_of_idle_flags(source, rows)
    first = next(rows.batches, RowBatch([], []))
    start = list(itertools.islice(first.lines(), MAX_TITLE_LINES + 4))
    header, line, body, is_survey = matrix_header(start, source) if is_matrix else find_header(start, expected, source)
    if len(header) > MAX_COLUMNS:
        raise source.error(f"over the limit of {MAX_COLUMNS:,} columns", line)
    if rows.separator == "," and not is_matrix:
        _check_commas_in_names(first, header, line, source)
    frame = Frame(source, [Column(name, "") for name in header], np.empty(0), line, rows.separator)
    for name in names:
        frame.column(name)
    if is_matrix and header[0] and [each.fields[0] for each in body[:2]] == header[:2]:
        header = ["", *header]  # the labels of the rows have no heading
    elif rows.separator in (" ", "\t") and all(len(line.fields) == len(header) + 1 for line in body):
        header = ["", *header]  # R's write.table gives the row names no heading
    skipped = first.numbers.index(body[0].number)
    pieces: list[list[str]] = [[] for _ in header]
    numbers = []
    for batch in itertools.chain([RowBatch(first.numbers[skipped:], first.rows[skipped:])], rows.batches):
        if is_matrix:
            batch = RowBatch(batch.numbers, [row + [""] * (len(header) - len(row)) for row in batch.rows])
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
    """Return a column's categories if the user chose their order, and not pandas, which sorts them by default."""
    kind = getattr(values, "dtype", None)
    categories = getattr(kind, "categories", None)
    if not hasattr(categories, "to_list"):
        return []
    labels = list(map(stored_text, categories.to_list()))  # type: ignore[union-attr]
    return labels if getattr(kind, "ordered", True) or labels != sorted(labels) else []


def _values_of(source: Source, name: object, column: Any, labels: Sequence[object]) -> list[object]:
    """Return a column as a list. A mapping from row labels to values, as DataFrame.to_dict gives, follows `labels`."""
    if isinstance(column, Mapping) and column.keys() == set(labels):
        return [column[label] for label in labels]
    is_sequence = hasattr(column, "__len__") and not isinstance(column, str | Mapping)
    if not is_sequence or getattr(column, "ndim", 1) != 1:
        raise source.error(f"{quoted(str(name))} must be one column of values, with a name of its own")
    return column.to_list() if hasattr(column, "to_list") else list(column)


def frame_of_columns(source: Source, data: Any) -> Frame:
    """Read a data frame of pandas or polars, or a mapping of names to columns."""
    _warn_of_idle_flags(source, None)
    names = list(data.columns if hasattr(data, "columns") else data)
    labels = list(data[names[0]]) if names and isinstance(data[names[0]], Mapping) else getattr(data, "index", [])
    columns, lengths, has_numbers = list[Column](), set[int](), False
    for name in names:
        values, kind = _values_of(source, name, data[name], labels), str(getattr(data[name], "dtype", "")).lower()
        texts = list(map(stored_text, values))
        column = Column(stored_text(name), joined(texts), {}, kind.startswith(("categ", "enum")))
        column.categories = _declared_categories(data[name])
        first = next(itertools.compress(values, texts), None)
        column.is_stored_as_text, has_numbers = isinstance(first, str), has_numbers or isinstance(first, Real)
        columns.append(column)
        lengths.add(len(texts))
    if len(lengths) != 1 or not (count := lengths.pop()):
        raise source.error("give columns of one length, with a row for each subject")
    for column in columns:
        column.is_stored_as_text &= has_numbers
    return Frame(source, columns, np.arange(1, count + 1), index=labels if len(labels) else range(count))
