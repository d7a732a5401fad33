"""This module decides which columns of a data file are the responses, when the user has not named them."""

import re
from collections.abc import Sequence

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.messages import quoted
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import plain_number, tidy

_ROWS_EXAMINED = 500
_SAMPLING_UNITS = (
    "subject|subj|participant|patient|person|respondent|student|animal|case|record|row|obs|observation|sample|plot"
)
_IDENTIFIER = re.compile(
    rf"(.* )?(id|ids|uid|pid|identifier|zip|postcode|phone|mrn|ssn)( .*)?"
    rf"|({_SAMPLING_UNITS})( ?(id|no|nr|num|number|code|name))?"
    r"|index|no|nr|code|serial|rownames?|unnamed \d+|(zip|postal) ?code|"
)
_ROW_NAMES = re.compile(r"|Unnamed: 0|\.\.\.1|rownames")
"""This matches the names that R and pandas give to the column of row numbers that they add to a file."""
_TIME = re.compile(r"(.* )?(date|datum|fecha|dob|timestamp|datetime)( .*)?")
_MEASURE = re.compile(r"(.* )?(dose|dosage|score|count|age|weight|height|rank|level|conc|concentration)s?( .*)?")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b.*|\d{4}-\d\d|\d\d?[-. ]+[^\W\d]{3,}.*\d\d|\d\d?:\d\d.*")
_CODE = re.compile(r"\d+([-_/][A-Za-z]?\d+)+")
_SUBJECT = re.compile(r"id|(subject|subj|participant|patient|person|respondent|animal|record) ?(id)?|u?subjid")
_STARTS_AS_NUMBER = re.compile(r"[-+$€£¥(<>~]{0,2} ?[.,]?\d")


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _are_serial_numbers(values: Array) -> bool:
    """Return whether whole numbers look like serial numbers: 1, 2, 3…; 101, 102, 201…; or a count restarted
    by group.
    """
    steps, distinct = np.diff(values), len(np.unique(values))
    if len(values) < 4:
        return False
    if distinct < len(values):
        restarts = steps != 1
        return len(values) >= 3 * (restarts.sum() + 1) and values[0] == 1 and bool((values[1:][restarts] == 1).all())
    if np.ptp(values) == len(values) - 1 and (len(values) >= 10 or (np.abs(steps) == 1).all()):
        return values.min() in (0, 1) or values.min() >= 100 or len(values) >= 10
    runs = np.mean(np.diff(np.sort(values)) == 1)
    return values.min() >= 100 and (
        np.mean(np.abs(steps) == 1) >= 0.6 or (runs >= 0.6 and np.ptp(values) > 5 * distinct)
    )


def _of_whole_numbers(name: str, texts: Sequence[str]) -> str:
    """Return what a column of whole numbers seems to hold: "identifiers", "years", "dates", or "" for measurements."""
    values = np.array(texts, float)
    low, high = values.min(), values.max()
    if _IDENTIFIER.fullmatch(name) or any(re.fullmatch(r"0\d{2,}", text) for text in texts):
        return "identifiers"
    if _MEASURE.fullmatch(name):
        return ""
    if (low >= 1900 and high <= 2040) or (re.search(r"\b(year|yr)\b", name) and low >= 1500 and high <= 2200):
        return "years"
    as_digits = all(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", text) for text in texts)
    as_serials = low >= 40_000 and high <= 48_000 and high - low < 1100  # a spreadsheet's days, within three years
    return "dates" if as_digits or as_serials else "identifiers" if _are_serial_numbers(values) else ""


def _why_not_a_response(column: Column, conventions: Conventions) -> tuple[str, bool]:
    """Return what the column holds instead of measurements ("" if it holds measurements), and whether that is in doubt.

    The second value is true if the column could be mistaken for measurements, so that leaving it out needs a warning.
    """
    start = column.text[: 100 * _ROWS_EXAMINED].split("\n")[:_ROWS_EXAMINED]
    texts = [tidy(text) for text in start if not conventions.is_missing(text)]
    if not texts:
        texts = [tidy(text) for text in set(column.fields()) if not conventions.is_missing(text)][:_ROWS_EXAMINED]
    if not texts:
        return "no values", bool(column.name)
    if column.is_record_keeping:
        return "the survey's own records", False
    if 2 * sum(bool(_DATE.fullmatch(text)) for text in texts) > len(texts):
        return "dates or times", False
    numeric = sum(bool(_STARTS_AS_NUMBER.match(text)) for text in texts)
    if 2 * numeric <= len(texts):
        return "text", bool(numeric)
    name = _words(column.name)
    if column.name.endswith("_complete") and {*texts} <= {*"012"}:  # as REDCap marks its forms
        return "the survey's own records", True
    if _ROW_NAMES.fullmatch(column.name) and all(map(str.isdigit, texts)) and len({*texts}) == len(texts):
        return "row numbers", False
    if 2 * sum(bool(_CODE.fullmatch(text)) for text in texts) > len(texts):
        return "identifiers", False
    if column.categorical:
        return "labelled categories", True
    if _TIME.fullmatch(name):
        return "dates", True
    whole = [match[1] for text in texts if (match := re.fullmatch(r"(-?\d{1,30})(?:[.,]0+)?", text))]
    if len(whole) == len(texts):
        return _of_whole_numbers(name, whole), True
    is_code = not column.name or (_IDENTIFIER.fullmatch(name) and name and not re.fullmatch(r"-?\d*[.,]\d+", texts[0]))
    return "identifiers" if is_code else "", True


def names_subjects(column: Column) -> bool:
    """Return whether the column's name, such as id or participant, suggests that it identifies the subjects."""
    return bool(_SUBJECT.fullmatch(_words(column.name)))


def holds_text(column: Column, conventions: Conventions) -> bool:
    """Return whether the column holds text or categories rather than numbers. A label such as 10mg counts as text."""
    texts = {
        text
        for text in column.text[: 100 * _ROWS_EXAMINED].split("\n")[:_ROWS_EXAMINED]
        if not conventions.is_missing(text)
    }
    numbers = sum(any(plain_number(text.strip("$€£¥% "), mark) for mark in ".,") for text in texts)
    return column.categorical or 2 * numbers <= len(texts)


def default_responses(
    frame: Frame, taken: Sequence[Column], conventions: Conventions
) -> tuple[list[Column], list[str]]:
    """Return the columns to use as responses, from those not already `taken`, and the names of those left out."""
    chosen, left_out = [], []
    for column in frame.columns:
        if any(column is other for other in taken):
            continue
        reason, doubtful = _why_not_a_response(column, conventions)
        if not reason:
            chosen.append(frame.column(column.name))
        elif column.name or reason != "no values":
            left_out.append(column.name or "an unnamed column")
            tell = frame.source.warn if doubtful else frame.source.note
            label = f"the column {quoted(column.name)}" if column.name else "an unnamed column"
            tell(f"left out {label}, which holds {reason}; --responses chooses the columns")
    if not chosen:
        raise frame.source.error("no column of measurements is left; name the responses with --responses")
    return chosen, left_out
