"""This module decides which rows and columns of a printed matrix are variables, and puts each entry in its place.

A row or column is a variable if it has a serial number, or if its name heads both a row and a column. A triangle may
omit the empty row or column of its first or last variable, which then looks like a summary in the margin. The name and
the entries of such a row or column decide what it is taken for, and a warning says so.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from tablegen.analysis.data.frame import Frame
from tablegen.analysis.data.matrix_margins import counts_in, deviations_in, is_note, is_summary
from tablegen.analysis.data.matrix_square import (
    Square,
    Texts,
    entries_of,
    has_unit_diagonal,
    numbers,
    sample_sizes,
    texts_of,
)
from tablegen.messages import listed
from tablegen.numerics.logs import Array
from tablegen.reading.rows import plain_name

_MAX_VARIABLES = 500
_MOST_OTHER_LINES = 16
"""Besides its variables, a matrix may have so many rows or columns of summaries, subheadings and notes."""
_MOST_UNKNOWN_ROWS = 3
"""A file is taken for raw data, not a correlation matrix, if more rows than this fit no variable or summary."""
_SERIAL_NUMBER = re.compile(r"^[(\[]?(\d+)(?:[.)\]] *| +|$)")


@dataclass
class _Side:
    """A _Side holds either the rows or the columns of a printed correlation matrix, and which of them are variables."""

    noun: str
    names: list[str]
    texts: Texts
    """The entries of a printed correlation matrix as text, transposed if it is the columns that are being examined."""
    keys: dict[int, str] = field(default_factory=dict)
    """This maps a printed matrix's row or column index to its variable's identifier, which row and column share."""
    is_numbered: bool = False

    @property
    def places(self) -> list[int]:
        return sorted(self.keys)

    def others(self, across: "_Side") -> list[int]:
        """Return the indices of a printed matrix's rows, or columns, that are no variables, such as means."""
        return [at for at in range(len(self.names)) if at not in self.keys and any(self.texts[at, across.places])]

    def without_summaries(self) -> list[int]:
        return [at for at, name in enumerate(self.names) if not is_summary(name, self.texts[at])]


def _serial_number(label: str) -> str:
    """Return the number that opens a label such as "2. anxiety" or "(2)", or nothing if there is none."""
    match = _SERIAL_NUMBER.match(label)
    return str(int(match[1])) if match else ""


def _without_number(label: str) -> str:
    return _SERIAL_NUMBER.sub("", label) or label


def _split_off_labels(texts: Texts, headings: list[str]) -> tuple[list[str], int]:
    """Return the row labels of a printed matrix, which may be empty, and the number of columns that they take up."""
    first = [*texts[:, 0]]
    are_serial_numbers = any(first) and all(_SERIAL_NUMBER.fullmatch(text) for text in first if text)
    if are_serial_numbers and len(headings) > 2 and np.isinf(numbers(texts[:, 1])).all():
        return [f"{serial} {name}".strip() for serial, name in texts[:, :2]], 2
    repeats_headings = len(headings) > 2 and first[: len(headings) - 1] == headings[1:]
    counts_rows = are_serial_numbers and [*map(_serial_number, first[:2])] == ["1", "2"] and "2" in headings[2:]
    counts_rows &= not _SERIAL_NUMBER.fullmatch(headings[0])
    if not headings[0] or repeats_headings or counts_rows or np.isinf(numbers(texts[:, 0])).any():
        return first, 1
    return [""] * len(texts), 0


def _match_by_number(rows: _Side, columns: _Side) -> None:
    """Record which rows and columns of a printed correlation matrix are variables, if it has numbered columns."""
    columns.keys = {at: _serial_number(name) for at, name in enumerate(columns.names) if _SERIAL_NUMBER.fullmatch(name)}
    rows.keys = {at: serial for at, name in enumerate(rows.names) if (serial := _serial_number(name))}
    columns.is_numbered, serials = True, [*columns.keys.values()]
    rows.is_numbered = len(rows.keys) >= max(len(serials) - 1, 2)
    if rows.is_numbered:
        rows.names = [*map(_without_number, rows.names)]
        return
    # The rows have no numbers, so they are counted from the first that is not a summary above the matrix.
    places, corners = [*range(len(rows.names))], np.nan_to_num(numbers(rows.texts[:, columns.places[0]]), nan=1.0)
    while len(places) > len(serials) and corners[at := places[0]] != 1 and is_summary(rows.names[at], rows.texts[at]):
        places.pop(0)
    if serials == [str(at + 2) for at in range(len(serials))]:  # an upper triangle without its first column
        has_last_row = (
            len(places) > len(serials) and np.isnan(numbers(rows.texts[places[len(serials)], columns.places])).all()
        )
        serials = ["1", *(serials if has_last_row else serials[:-1])]
    rows.keys = dict(zip(places, serials, strict=False))


def _match_by_name(rows: _Side, columns: _Side) -> None:
    """Record which rows and columns of a printed correlation matrix are the same variable, by matching their names.

    The row labels may instead spell out the column headings, in the same order.
    """
    headings = [*map(plain_name, columns.names)]
    if not {*map(plain_name, rows.names)} & {*headings}:
        rows.names = [*map(_without_number, rows.names)]
    labels = [*map(plain_name, rows.names)]
    both = {*labels} & {*headings} - {""}
    rows.keys = {at: key for at, key in enumerate(labels) if key in both}
    columns.keys = {at: key for at, key in enumerate(headings) if key in both}
    own_rows, own_columns = (sorted({*side.keys, *side.without_summaries()}) for side in (rows, columns))
    if not any(labels) and len(labels) == len(headings):
        own_columns = own_rows
    pairs = [*zip(own_rows, own_columns, strict=False)]
    if len(own_rows) == len(own_columns) and all(labels[i] == headings[j] or labels[i] not in both for i, j in pairs):
        rows.keys, columns.keys = {i: headings[j] for i, j in pairs}, {j: headings[j] for _, j in pairs}
        for i, j in pairs:
            rows.names[i] = columns.names[j]


def _possible_variables(side: _Side, across: _Side) -> dict[int, bool]:
    """Return the indices of rows or columns just outside the correlation matrix that could be one more variable.

    Each maps to True if the layout makes a variable likelier than a summary, such as a row of means.
    """
    place_of = {key: at for at, key in across.keys.items()}
    shared = [at for at in side.places if side.keys[at] in place_of]
    inner = side.texts[np.ix_(shared, [place_of[side.keys[at]] for at in shared])]
    entries, found = entries_of(inner), {}
    if not has_unit_diagonal(entries):  # a variable with no place on the diagonal would have no variance
        return {}
    # A table that prints its diagonal may omit the place of the last variable, but seldom that of the first.
    ends = [(side.places[0] - 1, entries.T, not any(inner.diagonal())), (side.places[-1] + 1, entries, True)]
    for at, triangle, is_favoured in ends:
        if at in side.others(across) and not np.triu(np.nan_to_num(triangle), 1).any():
            values = numbers(side.texts[at, across.places])
            if len(values := values[np.isfinite(values)]) and (np.abs(values) <= 1).all():
                found[at] = is_favoured
    return found


def _settle_margins(rows: _Side, columns: _Side) -> list[str]:
    """Add to a printed correlation matrix the variables that have only a row or only a column, as in a triangle.

    Return a warning for each doubtful choice between a variable and a summary, such as a row of means.
    """
    taken, left = list[tuple[_Side, int]](), list[str]()
    for side, across in ((rows, columns), (columns, rows)):
        is_settled = side is columns and side.is_numbered
        possible = {} if is_settled else _possible_variables(side, across)
        for at in side.others(across):
            is_known = is_summary(side.names[at], side.texts[at])
            if side.is_numbered:  # a row without a number is no variable, unless its number was forgotten
                is_doubtful = at in possible and not is_known and bool(side.names[at])
            elif possible.get(at) and side.names[at] and not is_known:
                taken.append((side, at))
                continue
            else:
                is_doubtful = at in possible or not is_known
            if is_doubtful:
                left.append(f"the {side.noun} {side.names[at] or 'with no name'}")
    for side, at in taken:
        side.keys[at] = plain_name(side.names[at])
    cure, doubts = "give every variable both a row and a column", []
    if taken:
        names = " and ".join(f"the {side.noun} {side.names[at]}" for side, at in taken)
        doubts.append(f"read {names} as correlations; to confirm this, {cure}; delete any that is only a summary")
    if left:
        doubts.append(
            f"read {listed(left)} as summarizing the variables, and not as correlations; if that is wrong, {cure}, "
            "and a number if the others have one"
        )
    return doubts


def _has_stray_lines(side: _Side, across: _Side) -> bool:
    """Return whether a supposed correlation matrix has too many unexplained rows or columns, or one among variables.

    Those that are neither variables nor summaries, such as means, count as unexplained.
    """
    unknown = [at for at in side.others(across) if not is_summary(side.names[at], side.texts[at])]
    is_among = any(side.places[0] < at < side.places[-1] for at in unknown)
    return not side.is_numbered and (is_among or len(unknown) > _MOST_UNKNOWN_ROWS)


def _order(rows: _Side, columns: _Side) -> list[str] | None:
    """Return the identifiers of a printed matrix's variables in order, or None if its rows and columns form no square.

    A triangle that is printed without its diagonal may lack its first or last row, and the opposite column.
    """
    of_rows, of_columns = ([side.keys[at] for at in side.places] for side in (rows, columns))
    order = [*dict.fromkeys(of_columns + of_rows if of_rows[0] in of_columns else of_rows + of_columns)]
    if any(len({*own}) < max(len(own), len(order) - 1, 2) for own in (of_rows, of_columns)):
        return None
    is_triangle = {(*of_rows,), (*of_columns,)} == {(*order[1:],), (*order[:-1],)}
    return None if len(of_rows) == len(of_columns) < len(order) and not is_triangle else order


def _read_margins(square: Square, order: list[str], side: _Side, across: _Side) -> None:
    """Store in `square` the standard deviations and sample sizes printed in extra rows or columns of the matrix."""
    for at in side.others(across):
        by_key = {key: side.texts[at, place] for place, key in across.keys.items()}
        name, texts = side.names[at], np.array([by_key.get(key, "") for key in order], object)
        if (deviations := deviations_in(name, texts)) is not None:
            square.deviations.append(deviations)
        elif (counts := counts_in(name, texts)) is not None:
            square.subjects = sample_sizes(np.append(square.subjects, counts))
        elif name and plain_name(name) not in ("m", "mean", "means"):
            square.left_out.append(name)


def _square(rows: _Side, columns: _Side, order: list[str], lines: Array) -> Square:
    of_rows, of_columns = ([order.index(side.keys[at]) for at in side.places] for side in (rows, columns))
    texts, own_lines = np.full((len(order), len(order)), "", object), np.full(len(order), lines[0])
    texts[np.ix_(of_rows, of_columns)] = rows.texts[np.ix_(rows.places, columns.places)]
    own_lines[of_rows] = lines[rows.places]
    if ((texts != "") == np.tri(len(order), dtype=bool)[::-1]).all():  # an upper triangle, flush with the left margin
        texts = np.array([np.roll(row, at) for at, row in enumerate(texts)])
    sides = (columns, rows) if columns.is_numbered else (rows, columns)  # the later side's names are kept
    names = {key: side.names[at] for side in sides for at, key in side.keys.items()}
    square = Square([names[key] for key in order], texts, own_lines)
    _read_margins(square, order, columns, rows)
    _read_margins(square, order, rows, columns)
    return square


def _bare_triangle(texts: Texts, headings: list[str], lines: Array) -> Square | None:
    """Return the square matrix for a printed triangle with no row labels or diagonal, or None for any other shape."""
    size, is_filled = len(headings), texts != ""
    lower = np.tri(size - 1, size, dtype=bool)
    shapes = [(lower, np.tril_indices(size, -1)), *((each, np.triu_indices(size, 1)) for each in (lower[::-1], ~lower))]
    for shape, places in shapes:
        if np.array_equal(is_filled, shape):
            square = np.full((size, size), "", object)
            square[places] = texts[shape]
            return Square(headings, square, np.r_[lines[0], lines] if shape is lower else np.r_[lines, lines[-1]])
    return None


def printed_square(frame: Frame) -> Square | None:
    """Return the correlation or covariance matrix in a file, without its labels and margins; None if there is none."""
    height, width = len(frame.lines), len(frame.columns)
    if abs(height - width) > _MOST_OTHER_LINES or height > _MAX_VARIABLES + _MOST_OTHER_LINES:
        return None
    texts, headings = texts_of(frame.columns), [column.name for column in frame.columns]
    is_kept = np.array([not is_note(row[0]) or np.isfinite(numbers(row[1:])).any() for row in texts], bool)
    texts, lines = texts[is_kept], frame.lines[is_kept]
    if not len(texts):
        return None
    labels, skipped = _split_off_labels(texts, headings)
    texts, headings = texts[:, skipped:], headings[skipped:]
    if not skipped and (triangle := _bare_triangle(texts, headings, lines)):
        return triangle
    rows, columns = _Side("row", labels, texts), _Side("column", headings, texts.T)
    if any(labels) and sum(bool(_SERIAL_NUMBER.fullmatch(name)) for name in headings) > 1:
        _match_by_number(rows, columns)
    else:
        _match_by_name(rows, columns)
    if not (rows.keys and all(rows.keys.values())):
        return None
    doubts = _settle_margins(rows, columns)
    if _has_stray_lines(rows, columns) or _has_stray_lines(columns, rows) or not (order := _order(rows, columns)):
        return None
    square = _square(rows, columns, order, lines)
    square.doubts = doubts
    return square
