"""A data file as people save it → named columns of text."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tablegen.errors import InputError
from tablegen.spec.delimited import DELIMITERS, Line, lines_of, read_delimited
from tablegen.spec.text import quoted, suggestion
from tablegen.spec.values import tidy

MAX_DATA_MB, MAX_TITLE_LINES, MAX_COLUMNS = 200, 50, 5000


def _plain(name: str) -> str:
    return " ".join(tidy(name).casefold().split())


@dataclass
class DataFile:
    source: str
    delimiter: str
    header: Line
    lines: list[Line]

    def position(self, name: str) -> int:
        names = self.header.fields
        found = [i for i, other in enumerate(names) if other == name]
        found = found or [i for i, other in enumerate(names) if _plain(other) == _plain(name)]
        where = f"{self.source}:{self.header.number}"
        if len(found) > 1:
            raise InputError(f"{where}: {len(found)} columns are named {quoted(name)}; rename all but one")
        if not found:
            raise InputError(f"{where}: no column is named {quoted(name)}; {suggestion(name, filter(None, names))}")
        return found[0]

    def column(self, position: int) -> list[str]:
        return [line.fields[position] if position < len(line.fields) else "" for line in self.lines]


def _find_header(text: str, source: str, names: Sequence[str]) -> tuple[str, int]:
    """The separator and the line that show most of the wanted names, and then best match the lines below."""
    wanted, start = set(map(_plain, names)), "\n".join(text[:5_000_000].split("\n")[: 2 * MAX_TITLE_LINES])
    best, choice = (-1, False, False), (",", 0)
    for delimiter in DELIMITERS:
        try:
            lines = list(itertools.islice(lines_of(start, delimiter, source), MAX_TITLE_LINES + 3))
        except InputError:
            continue
        for at, line in enumerate(lines[:MAX_TITLE_LINES]):
            below = max((len(other.fields) for other in lines[at + 1 : at + 4]), default=0)
            hits = len(wanted & set(map(_plain, line.fields))) if len(line.fields) > 1 else 0
            fits = 1 < below <= len(line.fields) + 1 and len(line.fields) > 1
            score = (hits if fits or delimiter != " " else 0, fits and delimiter != " ", fits)
            if score > best:
                best, choice = score, (delimiter, at)
    return choice


def read_data(path: Path, names: Sequence[str], messages: list[str]) -> DataFile:
    """`names` are columns that must be there; they show which line is the header."""
    source, text = str(path), read_delimited(path, MAX_DATA_MB, messages)
    delimiter, at = _find_header(text, source, names)
    lines = list(lines_of(text, delimiter, source))
    if len(lines) < at + 2:
        raise InputError(f"{source}: no data found; it needs a line of column names, then a line for each subject")
    header, body = lines[at], lines[at + 1 :]
    if len(header.fields) > MAX_COLUMNS:
        raise InputError(f"{source}:{header.number}: over the limit of {MAX_COLUMNS:,} columns")
    data = DataFile(source, delimiter, header, [])
    for name in names:
        data.position(name)
    if delimiter in " \t" and all(len(line.fields) == len(header.fields) + 1 for line in body):
        header.fields.insert(0, "")  # R's write.table gives the row names no heading
    for line in body:
        if line.fields == header.fields or (len(line.fields) == 1 and line.fields[0].startswith("#")):
            messages.append(f"{source}:{line.number}: skipped a comment or a repeated header")
        elif len(line.fields) > len(header.fields) or (delimiter == " " and len(line.fields) < len(header.fields)):
            raise InputError(
                f"{source}:{line.number}: {len(line.fields)} fields under a header of {len(header.fields)}; "
                "quote any field that holds the separator, such as a decimal comma, and mark missing values as NA"
            )
        else:
            data.lines.append(line)
    return data
