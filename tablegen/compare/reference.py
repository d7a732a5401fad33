"""Reads a reference table: tidy CSV, or a grid typed as it stands on the page."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from tablegen.compare.printed import CellFinder, Printed, assignments, printed_value
from tablegen.errors import InputError
from tablegen.reading.any_table import read_rows
from tablegen.reading.quoting import quoted
from tablegen.reading.rows import MAX_TITLE_LINES, Expected, Line
from tablegen.spec.declaration import normal_key
from tablegen.spec.keys import COORDINATES, LABEL, REFERENCE, SHEET, TRANSFORM
from tablegen.spec.reader import Spec
from tablegen.table.layout import choose_axes

MAX_REFERENCE_MB = 50
BLANKS = ("", "-", "–", "—", "--", "...", "…", "NA")
_REMARKS = ("value", "error", "computed_by", "note", "")


@dataclass
class Reference:
    cells: list[Printed] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    """Numbers on the page whose cell is not known."""


class _Reader:
    def __init__(self, spec: Spec, source: str, delimiter: str | None) -> None:
        self.spec, self.source, self.delimiter = spec, source, delimiter
        self.finder, self.reference = CellFinder(spec, source), Reference()
        self.axes = choose_axes(spec, has_items=False)

    def error(self, line: Line, message: str) -> InputError:
        return InputError(f"{self.source}:{line.number}: {message}")

    def add(self, line: Line, place: dict[str, str], text: str) -> None:
        if re.sub(r"\([a-z]+\)$", "", text).strip() in BLANKS:
            return
        try:
            value = printed_value(text, self.delimiter != ",")
        except ValueError as error:
            raise self.error(line, str(error)) from None
        index, item = self.finder.find(place, line.number)
        self.reference.cells.append(Printed(line.number, index, item, text, value))

    def check_width(self, line: Line, width: int) -> None:
        if len(line.fields) > width or (self.delimiter == " " and len(line.fields) < width):
            cure = "mark empty cells with -" if self.delimiter == " " else "use ; between fields if numbers have commas"
            raise self.error(line, f"{len(line.fields)} fields under a header of {width}; correct the line ({cure})")

    def tidy(self, header: Line, lines: list[Line]) -> None:
        names = [normal_key(name) for name in header.fields]
        if len(set(names) - {""}) < len([name for name in names if name]):
            raise self.error(header, "a column is named twice; keep one")
        keys = [name for name in names if name in COORDINATES]
        for name in [name for name in names if name not in (*keys, *_REMARKS)]:
            self.spec.warnings.append(
                f"{self.source}:{header.number}: ignored the column {quoted(name)}: no parameter has that name"
            )
        for line in lines:
            self.check_width(line, len(names))
            record = dict.fromkeys(names, "") | dict(zip(names, line.fields, strict=False))
            if line is lines[0] and not re.search(r"\d|reject", " ".join(line.fields)) and len(lines) > 1:
                self.spec.warnings.append(f"{self.source}:{line.number}: skipped a row with no number, as units")
                continue
            bounded = record.get("computed_by") == "bound" or record.get("note", "").startswith("a 99% upper bound")
            self.add(line, {key: record[key] for key in keys}, "<" * bounded + record["value"])

    def _header(self, line: Line, first: bool) -> tuple[list[str], list[dict[str, str] | None]] | None:
        """The keys of the row labels, and for each further field its coordinates, or None to skip it."""
        stubs, column_keys = [], [key.name for key in self.axes.columns if key is not TRANSFORM]
        for text in line.fields:
            names = [normal_key(name) for name in re.split(r"\\|/", text)]
            if not all(name in (*map(str, self.spec.keys), "item") for name in names) or names[0] in stubs:
                break
            stubs.append(names[0])
            if names[1:]:
                column_keys = names[1:]
                break
        if not stubs and first and not line.fields[0]:
            stubs = [key.name for key in self.axes.rows]
        if not stubs or len(line.fields) <= len(stubs):
            return None
        columns: list[dict[str, str] | None] = []
        for text in line.fields[len(stubs) :]:
            if normal_key(text) in ("note", *stubs):
                columns.append(None)
            elif pairs := assignments(text):
                columns.append(pairs)
            elif normal_key(text) == "value":
                columns.append({})
            else:
                keys = column_keys or ["item"]
                parts = text.split("/") if len(keys) > 1 else [text]
                if len(parts) != len(keys) or not text:
                    raise self.error(line, f"cannot tell what the heading {quoted(text)} means; write it as key=value")
                columns.append(dict(zip(keys, (part.strip() for part in parts), strict=True)))
        return stubs, columns

    def grid(self, lines: list[Line]) -> None:
        block: dict[str, str] = {}
        header = None
        labels: list[str] = []
        for line in lines:
            if line.fields[0].lower() == "unplaced":
                self.reference.unplaced += [text for text in line.fields[1:] if text]
            elif pairs := assignments(" ".join(line.fields)) if line.fields[0] else {}:
                block |= pairs
            elif found := self._header(line, header is None):
                header, labels = found, [""] * len(found[0])
            elif header:
                stubs, columns = header
                self.check_width(line, len(stubs) + len(columns))
                fields = line.fields + [""] * (len(stubs) + len(columns) - len(line.fields))
                blank = next((i for i, text in enumerate(fields[: len(stubs)]) if text), len(stubs))
                labels = labels[:blank] + fields[blank : len(stubs)]
                for column, text in zip(columns, fields[len(stubs) :], strict=True):
                    if column is not None:
                        self.add(line, block | dict(zip(stubs, labels, strict=True)) | column, text)
            elif sum(bool(re.fullmatch(r"-?[\d.,]+", text)) for text in line.fields) > len(line.fields) / 2:
                raise self.error(line, r"numbers come before any header; start with a line such as n \ m,0,1,2")


def read_lines(spec: Spec, path: Path, names: tuple[str, ...]) -> tuple[list[Line], str | None]:
    """The lines of a reference or of errata, without comments, and their separator."""
    labels = {place.get(LABEL) or "" for place in spec.places} - {""}

    def is_comment(line: str) -> bool:
        if any(re.match(rf'"?{re.escape(label)}"? *[,;\t|]', line) for label in labels if label.startswith("#")):
            return False
        # A quoted field with numbers after it, or a spreadsheet's error, starts a row.
        return not re.match(r'"(?:[^"]|"")*" *[,;\t| ].*\d|#(N/A|[A-Z/0]+[!?])', line)

    source = spec.source(path, MAX_REFERENCE_MB)
    source.sheet = spec.settings.get(SHEET) if path == spec.reference else None
    rows = read_rows(source, Expected([*map(str, spec.keys), *names], is_comment))
    lines = rows.lines()
    if rows.separator is None:
        lines = [line for line in lines if not line.fields[0].startswith("#") or line.fields[0] in labels]
    return lines, rows.separator


def _warn_of_lost_zeros(spec: Spec, cells: list[Printed]) -> None:
    shapes = [cell.value.as_tuple() for cell in cells if cell.value]
    uneven = len({shape.exponent for shape in shapes}) > 1 and len({len(shape.digits) for shape in shapes}) > 1
    if uneven and all(shape.digits[-1] for shape in shapes):
        spec.warnings.append(
            f"{spec.reference}: a workbook keeps no trailing zeros, so .2950 is checked to three places only; "
            "format the cells as text to check them all"
        )


def read_reference(spec: Spec) -> Reference:
    assert spec.reference
    source = str(spec.reference)
    if not spec.reference.is_file():
        raise spec.error(REFERENCE, f"there is no file {source}; give its path from the spec's folder")
    lines, delimiter = read_lines(spec, spec.reference, ("value", "item"))
    reader = _Reader(spec, source, delimiter)
    for at, line in enumerate(lines[:MAX_TITLE_LINES]):
        if "value" in map(normal_key, line.fields) and not any(
            assignments(" ".join(x.fields)) for x in lines[: at + 2]
        ):
            reader.tidy(line, lines[at + 1 :])
            break
    else:
        reader.grid(lines)
    if not reader.reference.cells:
        raise InputError(rf"{source}: no numbers found; it needs a column named value, or a header such as n \ m,0,1,2")
    if delimiter is None:
        _warn_of_lost_zeros(spec, reader.reference.cells)
    return reader.reference
