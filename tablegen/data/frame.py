"""Rows of a file → named columns of text."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any  # a data frame is known only by what it can do

import numpy as np

from tablegen.numerics.logs import Array
from tablegen.reading.any_table import read_rows
from tablegen.reading.delimited import header_score
from tablegen.reading.quoting import quoted, suggestion
from tablegen.reading.rows import MAX_TITLE_LINES, Batch, Expected, Line, plain_name, stored_text
from tablegen.reading.source import Source

MAX_DATA_MB, MAX_COLUMNS = 200, 5000
_UNIT = re.compile(r"[\[(].*[\])]|[a-zµμ°%€$£]{1,4}[²³23]?(/\w{1,4})*|units?|years?|points?|score|count|text|-?", re.I)


@dataclass
class Column:
    name: str
    text: str
    """A line for each row: far smaller than a list, and a pattern searches it in one call."""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    categorical: bool = False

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

    def column(self, name: str) -> Column:
        found = [each for each in self.columns if each.name == name]
        found = found or [each for each in self.columns if plain_name(each.name) == plain_name(name)]
        if len(found) > 1:
            raise self.source.error(
                f"{len(found)} columns are named {quoted(name)}; rename all but one", self.header_line
            )
        if not found:
            cure = suggestion(name, (each.name for each in self.columns if each.name))
            raise self.source.error(f"no column is named {quoted(name)}; {cure}", self.header_line)
        return found[0]


def joined(texts: Sequence[str]) -> str:
    text = "\n".join(texts)
    return text if text.count("\n") < len(texts) else "\n".join(each.replace("\n", " ") for each in texts)


def _has_numbers(fields: Sequence[str]) -> bool:
    return any(re.match(r"[-−+(]?[.,]?\d", text) for text in fields)


def _header_at(start: list[Line], expected: Expected) -> int:
    """Of lines that hold the names equally well, the last before the numbers begin."""
    scores = [header_score(start, at, expected) for at in range(min(len(start), MAX_TITLE_LINES))]
    at = scores.index(max(scores))
    while scores[at + 1 : at + 2] == [scores[at]] and scores[at][0] and not _has_numbers(start[at + 1].fields):
        at += 1
    return at


def _is_units(line: Line, below: Sequence[Line]) -> bool:
    """Words with no number among them, over columns of numbers."""
    over_numbers = [text for i, text in enumerate(line.fields) if all(_has_numbers(x.fields[i : i + 1]) for x in below)]
    words = [text for text in over_numbers if text.lower() not in ("", "na", "nan", "n/a", "null", "-")]
    return bool(words) and not _has_numbers(line.fields) and all(map(_UNIT.fullmatch, words))


def _regular(batch: Batch, header: list[str], separator: str | None, source: Source) -> Batch:
    """Every row as wide as the header, without blank lines and comments."""
    widths, width = set(map(len, batch.rows)), len(header)
    if widths == {width} and header not in batch.rows and [""] * width not in batch.rows:
        return batch
    numbers, rows = [], []
    for number, row in zip(batch.numbers, batch.rows, strict=True):
        if len(row) != width or not row[0] or row == header:
            fields = next(Batch([number], [row]).lines(), Line(number, [])).fields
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
    return Batch(numbers, rows)


def read_frame(source: Source, names: Sequence[str]) -> Frame:
    """`names` are columns that must be there; they show which line is the header."""
    expected = Expected(names)
    rows = read_rows(source, expected)
    first = next(rows.batches, Batch([], []))
    start = list(itertools.islice(first.lines(), MAX_TITLE_LINES + 4))
    at = _header_at(start, expected) if start else 0
    if len(start) < at + 2:
        raise source.error("no data found; it needs a line of column names, then a line for each subject")
    header, body = start[at].fields, start[at + 1 :]
    if len(header) > MAX_COLUMNS:
        raise source.error(f"over the limit of {MAX_COLUMNS:,} columns", start[at].number)
    frame = Frame(source, [Column(name, "") for name in header], np.empty(0), start[at].number, rows.separator)
    for name in names:
        frame.column(name)
    if rows.separator in (" ", "\t") and all(len(line.fields) == len(header) + 1 for line in body):
        header = ["", *header]  # R's write.table gives the row names no heading
    if len(body) > 2 and _is_units(body[0], body[1:4]):
        source.note("skipped a row of units", body.pop(0).number)
    skipped = first.numbers.index(body[0].number)
    pieces: list[list[str]] = [[] for _ in header]
    numbers = []
    for batch in itertools.chain([Batch(first.numbers[skipped:], first.rows[skipped:])], rows.batches):
        batch = _regular(batch, header, rows.separator, source)
        numbers.append(np.asarray(batch.numbers, int))
        for piece, texts in zip(pieces, zip(*batch.rows, strict=True), strict=False):
            piece.append(joined(texts))
    frame.lines = np.concatenate(numbers)
    if not len(frame.lines):
        raise source.error("no data found under the header", frame.header_line)
    frame.columns = [
        Column(" ".join(name.split()), "\n".join(piece), rows.value_labels.get(name, {}), name in rows.categorical)
        for name, piece in zip(header, pieces, strict=True)
    ]
    return frame


def frame_of_columns(source: Source, data: Any) -> Frame:
    """From a data frame of pandas or polars, or a mapping of names to columns. Rows count from 1."""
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
        columns.append((len(texts), Column(str(name), joined(texts), {}, kind.startswith(("categ", "enum")))))
    if len(lengths := {length for length, _ in columns}) != 1 or not min(lengths):
        raise source.error("give columns of one length, with a row for each subject")
    return Frame(source, [column for _, column in columns], np.arange(1, lengths.pop() + 1))
