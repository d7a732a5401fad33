"""This module splits text into rows of fields, and finds out what separates them."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from tablegen.errors import InputError
from tablegen.reading.rows import BATCH, MAX_TITLE_LINES, Expected, FileLine, RowBatch, Rows
from tablegen.reading.source import Source

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_CURE = "if it is a ditto or an inch mark, write the label out; inside quoted text, double it"


def _prepared(text: str, separator: str) -> str:
    if separator == " ":
        text = re.sub(r"(?<=[^\s\\=]) ?([\\=]) (?=\S)", r"\1", text) if "\\" in text or "=" in text else text
        return "\n".join(map(str.strip, text.replace("\t", " ").split("\n")))
    if separator == "|":
        text = re.sub(r"(?m)^[ |:-]*---[ |:-]*$|^ *\|(?=.*\| *$)|\| *$", "", text) if "---" in text else text
    # Strict CSV allows no space after a closing quote.
    return re.sub(rf'(?m)(?<=[^"{separator} \n])" +(?=[{separator}]|$)', '"', text) if '" ' in text else text


def _swallows_rows(lines: list[str], row: list[str], separator: str, width: int) -> bool:
    """Return whether a field of several lines is in truth whole rows between two stray quotes."""
    filled = [line for line in lines if line.strip()]
    full = sum(line.count(separator) >= width - 1 for line in filled)
    pieces = (piece for text in row if "\n" in text for piece in re.split(f"[{separator}\n]", text))
    return 2 * full > len(filled) and any(re.fullmatch(r' *"?[-+]?[.,]?\d[\d.,eE+-]*"? *', piece) for piece in pieces)


def _batches(text: str, separator: str, source: Source) -> Iterator[RowBatch]:
    lines = _prepared(text, separator).split("\n")
    del text
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first = reader.line_num + 1
        rows: list[list[str]] = []
        try:
            rows.extend(itertools.islice(reader, BATCH))
        except csv.Error:
            start = first + sum(1 + sum(text.count("\n") for text in row) for row in rows)
            if '"' not in lines[start - 1]:
                raise source.error(
                    f"a field is over the limit of {csv.field_size_limit():,} characters", start
                ) from None
            raise source.error(
                f'a quotation mark (") opens a field here and does not close it; {_CURE}', start
            ) from None
        if not rows:
            return
        if reader.line_num - first + 1 == len(rows):
            yield RowBatch(range(first, first + len(rows)), rows)
            continue
        starts = list(itertools.accumulate((1 + "".join(row).count("\n") for row in rows), initial=first))
        spans = list(zip(starts, starts[1:], rows, strict=False))
        widths = Counter(len(row) for start, end, row in spans if row and end - start == 1)
        for start, end, row in spans:
            width = max(widths, key=lambda each: (widths[each], each), default=len(row))
            if end - start > 1 and _swallows_rows(lines[start - 1 : end - 1], row, separator, width):
                problem = f'the quotation marks (") here and on line {end - 1} would make one field of the rows between'
                raise source.error(f"{problem}; {_CURE}", start)
        yield RowBatch(starts[:-1], rows)


def header_score(lines: list[FileLine], at: int, expected: Expected) -> tuple[int, bool]:
    """Return how many expected column names line `at` holds, and whether its width fits the lines below."""
    width, below = len(lines[at].fields), max((len(line.fields) for line in lines[at + 1 : at + 4]), default=0)
    return expected.hits(lines[at].fields), width > 1 and 1 < below <= width + 1


def _guess_separator(text: str, source: Source, expected: Expected) -> str:
    start = text[:1_000_000].split("\n", 4 * MAX_TITLE_LINES)[: 4 * MAX_TITLE_LINES]
    bare = [line for line in (re.sub(r'"[^"]*"', "x", line).strip(" ") for line in start) if line]
    scores = {}
    for separator in SEPARATORS:
        lines = [FileLine(0, fields) for fields in _leniently(start, separator)][: MAX_TITLE_LINES + 3]
        found = [header_score(lines, at, expected) for at, line in enumerate(lines) if len(line.fields) > 1]
        hits, fits = max(found, default=(0, False))
        common = 2 * sum(separator in line for line in bare) >= len(bare)
        if separator == " ":
            scores[separator] = (hits * (fits and common), False, common)
        else:
            scores[separator] = (hits, common and fits, common)
    best = max(scores, key=scores.__getitem__)
    if rivals := [other for other in scores if other != best and scores[other] == scores[best] and scores[best][0]]:
        source.warn(
            f"split at each {SEPARATORS[best]}, though a {SEPARATORS[rivals[0]]} would fit too; "
            "settle it with --separator, or a first line such as sep=;"
        )
    return best if any(scores[best]) else ","


def _leniently(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Yield the fields of each line of delimited text, parsed alone so that a stray quote cannot hide the header."""
    for line in _prepared("\n".join(lines), separator).split("\n"):
        with suppress(csv.Error):
            for found in RowBatch([0], list(csv.reader([line], delimiter=separator, skipinitialspace=True))).lines():
                yield found.fields


def stated_separator(text: str) -> str:
    """Return the character that the value of --separator names, or raise InputError."""
    by_name = {name: separator for separator, name in SEPARATORS.items()} | {"\\t": "\t"}
    if (separator := by_name.get(text.lower(), text)) not in (*SEPARATORS, ":"):
        raise InputError(f"--separator: choose from {', '.join(SEPARATORS.values())}")
    return separator


def read_delimited(text: str, source: Source, expected: Expected) -> Rows:
    separator = source.separator
    if stated := re.match(r'(?i)"?sep=([\t;|,: ])"?[;,]*(?=\n)', text):  # Excel's first line
        text, separator = text[stated.end() :], separator or stated[1]
    if (is_comment := expected.is_comment) and "#" in text:
        text = re.sub(r'(?m)^[ \t]*"?#.*$', lambda line: "" if is_comment(line[0].lstrip()) else line[0], text)
    separator = separator or _guess_separator(text, source, expected)
    return Rows(_batches(text, separator, source), separator)
