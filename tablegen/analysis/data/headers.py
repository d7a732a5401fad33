"""This module finds the column names among the first lines of a data file, and the line at which the data begin."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from tablegen.analysis.data.conventions import USUAL_MISSING
from tablegen.reading.delimited import header_score
from tablegen.reading.numerals import plain_number
from tablegen.reading.rows import MAX_TITLE_LINES, Expected, FileLine
from tablegen.reading.source import Source

_UNIT = re.compile(r"[\[(].*[\])]|[a-zµμ°%€$£]{1,4}[²³23]?(/\w{1,4})*|units?|years?|points?|score|count|text|-?", re.I)
_QUALTRICS_MARK = '{"ImportId"'


class Header(NamedTuple):
    """A Header holds the column names of a data file, and the number of the line on which they appear."""

    names: list[str]
    line: int
    body: list[FileLine]
    """These are the lines of data after the header, among the first lines of the file that were examined."""
    is_survey: bool = False
    """This is true if the file is an export from the survey tool Qualtrics."""


def _has_numbers(fields: Sequence[str]) -> bool:
    return any(re.match(r"[-−+(]?[.,]?\d", text) for text in fields)


def _header_at(start: list[FileLine], expected: Expected) -> int:
    """Return the index, among the file's first lines, of the one most likely to hold the column names.

    If several adjacent lines score equally, the last before the numbers begin is chosen.
    """
    scores = [header_score(start, at, expected) for at in range(min(len(start), MAX_TITLE_LINES))]
    at = scores.index(max(scores))
    while scores[at + 1 : at + 2] == [scores[at]] and scores[at][0] and not _has_numbers(start[at + 1].fields):
        at += 1
    return at


def _over_numbers(line: FileLine, below: Sequence[FileLine]) -> list[str]:
    """Return the fields of `line` that are above columns in which every line `below` has a number."""
    return [text for i, text in enumerate(line.fields) if all(_has_numbers(x.fields[i : i + 1]) for x in below)]


def _is_units(line: FileLine, below: Sequence[FileLine]) -> bool:
    """Return whether the line holds units of measurement, such as kg or (cm), above columns of numbers."""
    words = [text for text in _over_numbers(line, below) if text.lower() not in ("", "na", "nan", "n/a", "null", "-")]
    return bool(words) and not _has_numbers(line.fields) and all(map(_UNIT.fullmatch, words))


def _is_descriptions(line: FileLine, below: Sequence[FileLine]) -> bool:
    """Return whether the line has a different phrase above each column of numbers, such as a survey's questions."""
    phrases = _over_numbers(line, below)
    are_words = all(re.search(r"[^\W\d]{2}", text) and text.lower() not in USUAL_MISSING for text in phrases)
    has_number = any(plain_number(text, mark) for text in line.fields for mark in ".,")
    return 1 < len(phrases) == len(set(phrases)) and are_words and not has_number


def _two_level_names(upper: list[str], lower: list[str]) -> list[str] | None:
    """Return the column names formed from two header lines, or None if the lines are not a two-level header.

    In a two-level header, headings in `upper` span several names in `lower`, which would not be enough by themselves.
    """
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    spans: list[str] = []
    for top, bottom in pairs:
        spans.append(top or (spans[-1] if spans and bottom else ""))
    spanned = [i for i in range(1, len(pairs)) if spans[i] and spans[i] == spans[i - 1] and pairs[i][1]]
    own = [bottom for _, bottom in pairs if bottom]
    has_stub = any(top and bottom in ("", top) for top, bottom in pairs)
    is_title = not any(upper[1:])
    if not spanned or is_title or not (has_stub or len(set(own)) < len(own)):
        return None
    if _has_numbers(own) and not (has_stub and all(re.fullmatch(r"\d+|\D.*|\d+ ?[^\W\d]+", text) for text in own)):
        return None
    needs_span = [own.count(bottom) > 1 or _has_numbers([bottom]) for _, bottom in pairs]
    return [
        f"{span} {bottom}".strip() if needed else bottom or span
        for span, (_, bottom), needed in zip(spans, pairs, needs_span, strict=True)
    ]


def _named_lines(start: list[FileLine], expected: Expected, source: Source) -> Header:
    for mark, line in enumerate(start[:4]):
        if mark and line.fields[0].startswith(_QUALTRICS_MARK):
            source.note("skipped the questions and import codes of a Qualtrics export", start[1].number)
            names = max(start[:mark], key=lambda each: expected.hits(each.fields))
            return Header(names.fields, names.number, start[mark + 1 :], True)
    at = _header_at(start, expected)
    for top in (at - 1, at):
        joined = _two_level_names(start[top].fields, start[top + 1].fields) if 0 <= top < len(start) - 2 else None
        if joined and expected.hits(joined) >= expected.hits(start[at].fields):
            source.note("took this line and the next together for the column names", start[top].number)
            return Header(joined, start[top].number, start[top + 2 :])
    return Header(start[at].fields, start[at].number, start[at + 1 :])


def find_header(start: list[FileLine], expected: Expected, source: Source) -> Header:
    """Find the header among a file's first lines (`start`), and skip any row of units or descriptions below it."""
    header = _named_lines(start, expected, source) if start else None
    if not header or not header.body:
        raise source.error("no data found; it needs a line of column names, then a line for each subject")
    body = header.body
    if len(body) > 2 and _is_units(body[0], body[1:4]):
        source.note("skipped a row of units", body.pop(0).number)
    elif len(body) > 2 and _is_descriptions(body[0], body[1:4]):
        source.warn("skipped a row that has words where the others have numbers", body.pop(0).number)
    return header


def matrix_header(start: list[FileLine], source: Source) -> Header:
    """Find the names above a matrix: the first line of several fields, since its rows may be of any length."""
    at = next((at for at, line in enumerate(start[:-1]) if len(line.fields) > 1), None)
    if at is None or any(re.search(r"\.\d", text) and plain_number(text, ".") for text in start[at].fields):
        raise source.error("a matrix needs a line of the variables' names, and then a row for each variable")
    return Header(start[at].fields, start[at].number, start[at + 1 :])
