"""A file may hold a correlation or covariance matrix in place of subjects. Such a file is recognised and read here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tablegen.analysis.data.frame import Column, Frame
from tablegen.messages import listed
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import plain_number, tidy
from tablegen.reading.rows import plain_name

MAX_VARIABLES = 500
_SPSS_KIND, _SPSS_NAME = "rowtype", "varname"
_DEVIATIONS = re.compile(r"s ?ds?|std|(st|std|standard) ?dev(iations?)?")
_NOT_A_VARIABLE = re.compile(rf"{_DEVIATIONS.pattern}|m|means?|n|α|alpha|notes?[ :].*|[*†].*")
_SERIAL_NUMBER = re.compile(r"^\(?(\d+)(?:[.)] *| +|$)")
_MOST_OTHER_LINES = 8
"""Besides its variables, a matrix may have so many rows or columns of means, standard deviations and notes."""
_NEARLY_SYMMETRIC = 0.02
"""A file is taken for a matrix if its mirror entries differ by less than this share of the range of all entries."""
_ROUNDED_DEVIATIONS = 0.05
"""A printed standard deviation may differ by this share from the square root of its printed variance."""
_BLANKS = ("", "-", "--", "---", "–", "—", ".", "na", "nan")
_ASYMMETRY = 1e-6
"""Two entries that mirror each other may differ by this share of the geometric mean of their variances."""


@dataclass
class Summary:
    """A covariance matrix of named variables, and the number of subjects that it came from."""

    frame: Frame
    """The file, with a column for each variable, in the matrix's order."""
    matrix: Array
    subjects: int
    has_variances: bool
    """This is false if only the correlations are known."""

    def factor(self, names: Sequence[str]) -> tuple[Array, list[str]]:
        """Return a square F such that F′F holds these variables' sums of squares and products, and their names."""
        columns = [*map(self.frame.column, names)] or self.frame.columns
        order = [next(at for at, each in enumerate(self.frame.columns) if each is column) for column in columns]
        if len(set(order)) < len(order):
            raise self.frame.source.error(f"one of {listed(names)} is named twice; keep one")
        matrix = self.matrix[np.ix_(order, order)]
        spreads = np.sqrt(matrix.diagonal())
        if (least := np.linalg.eigvalsh(matrix / spreads / spreads[:, None])[0]) < 1e-12:
            raise self.frame.source.error(
                f"the matrix is not positive definite (the least eigenvalue of the correlations is {least:.2g}), so no "
                "complete data have it; look for a misprint, or for correlations computed pair by pair"
            )
        if self.subjects <= len(order):
            raise self.frame.source.error(
                f"{self.subjects} subjects cannot give a positive definite matrix of {len(order)} variables"
            )
        return np.linalg.cholesky(matrix).T * np.sqrt(self.subjects - 1), [column.name for column in columns]

    def account(self, variables: str) -> str:
        scale = "" if self.has_variances else " It has no variances, so the variables are standardized."
        return f"{variables}. N = {self.subjects:,}. The data are a summary matrix, taken as unrounded.{scale}"


def _number(text: str) -> float:
    """Return an entry without its significance stars, NaN for a blank, and infinity for any other text."""
    bare = tidy(text).strip("*†‡ ")
    if bare.lower() in _BLANKS:
        return np.nan
    return float(plain_number(bare, ".") or plain_number(bare, ",") or np.inf)


def _numbers(texts: NDArray[np.object_]) -> Array:
    return np.array([_number(str(text)) for text in texts.flat]).reshape(texts.shape)


def _texts(columns: Sequence[Column]) -> NDArray[np.object_]:
    return np.array([[text.strip() for text in column.fields()] for column in columns], object).T


def is_spss_matrix(frame: Frame) -> bool:
    return {_SPSS_KIND, _SPSS_NAME} <= {plain_name(column.name) for column in frame.columns}


@dataclass
class _Square:
    """The square part of a file, before it is checked."""

    names: list[str]
    entries: Array
    lines: Array
    deviations: Array | None = None
    subjects: Sequence[float] = ()
    """These are the different sample sizes that the file states."""
    states_covariances: bool = False
    """This is true if the file itself says that its entries are covariances."""


def _sample_sizes(counts: Array) -> list[float]:
    return [*map(float, np.unique(counts[np.isfinite(counts) & (counts > 0)]))]


def _spss_square(frame: Frame) -> _Square:
    kinds = np.array([text.strip().upper() for text in frame.column(_SPSS_KIND).fields()])
    rows = np.flatnonzero(kinds == ("COV" if "COV" in kinds else "CORR"))
    labels = np.array(frame.column(_SPSS_NAME).fields())[rows].tolist()
    if not labels or len(set(labels)) < len(labels):
        raise frame.source.error("an SPSS matrix file must hold one matrix of CORR or COV rows, with no split groups")
    columns = [frame.column(label.strip()) for label in labels]
    names = [column.name for column in columns]
    for column in frame.columns:
        is_factor = column.name not in names and plain_name(column.name) not in (_SPSS_KIND, _SPSS_NAME)
        if is_factor and len({*_texts([column])[kinds == "N", 0]} - {*_BLANKS}) > 1:
            raise frame.source.error(
                f"the matrix is pooled within the groups of {column.name}, and only that of one sample can be read; "
                "use the raw data"
            )
    entries = _numbers(_texts(columns))
    deviations = entries[kinds == "STDDEV"][0] if "STDDEV" in kinds and "COV" not in kinds else None
    counts = _sample_sizes(entries[kinds == "N"])
    return _Square(names, entries[rows], frame.lines[rows], deviations, counts, "COV" in kinds)


def _serial_number(label: str) -> str:
    """Return the number that opens a label such as "2. anxiety" or "(2)", or nothing if there is none."""
    match = _SERIAL_NUMBER.match(label)
    return match[1] if match else ""


def _identities(labels: list[str], headings: list[str]) -> tuple[list[str], list[str], dict[str, str]]:
    """Return a key for the variable of each row, one for that of each column, and the name that goes with each key."""
    if any(labels) and all(map(_SERIAL_NUMBER.fullmatch, headings)):  # journals number the columns
        of_rows, of_columns = [*map(_serial_number, labels)], [*map(_serial_number, headings)]
        if not all(of_rows):
            of_rows = of_columns if len(labels) == len(headings) else [str(at + 1) for at in range(len(labels))]
        names = [_SERIAL_NUMBER.sub("", label) or label for label in labels]
        return of_rows, of_columns, dict(zip(of_columns + of_rows, headings + names, strict=True))
    of_rows, of_columns = [*map(plain_name, labels)], [*map(plain_name, headings)]
    if len(labels) == len(headings) and all(
        row == column or row not in of_columns for row, column in zip(of_rows, of_columns, strict=True)
    ):  # the rows have no labels, or spell out the headings
        of_rows = of_columns
    return of_rows, of_columns, dict(zip(of_rows + of_columns, labels + headings, strict=True))


def _aligned(texts: NDArray[np.object_], labels: list[str], headings: list[str], lines: Array) -> _Square | None:
    """Put each entry in the row and column of its variables, or return None if the entries form no square.

    A triangle that is printed without its diagonal may lack its first or last row, and the opposite column.
    """
    of_rows, of_columns, names = _identities(labels, headings)
    order = [*dict.fromkeys(of_columns + of_rows if of_rows[0] in of_columns else of_rows + of_columns)]
    if not all(of_rows) or any(len({*own}) < max(len(own), len(order) - 1, 2) for own in (of_rows, of_columns)):
        return None
    if len(of_rows) == len(of_columns) < len(order) and {(*of_rows,), (*of_columns,)} != {
        (*order[1:],),
        (*order[:-1],),
    }:
        return None
    rows, columns = [*map(order.index, of_rows)], [*map(order.index, of_columns)]
    square, own_lines = np.full((len(order), len(order)), "", object), np.full(len(order), lines[0])
    square[np.ix_(rows, columns)], own_lines[rows] = texts, lines
    if ((square != "") == np.tri(len(order), dtype=bool)[::-1]).all():  # an upper triangle, flush with the left margin
        square = np.array([np.roll(row, at) for at, row in enumerate(square)])
    for at, text in enumerate(square.diagonal()):
        if text.startswith(("(", "[")):  # journals put a scale's reliability there
            square[at, at] = ""
    return _Square([names[key] for key in order], _numbers(square), own_lines)


def _has_row_labels(texts: NDArray[np.object_], headings: list[str]) -> bool:
    first = [*texts[:, 0]]
    repeats_headings = len(headings) > 2 and first[: len(headings) - 1] == headings[1:]
    return not headings[0] or repeats_headings or bool(np.isinf(_numbers(texts[:, 0])).any())


def _plain_square(frame: Frame) -> _Square | None:
    """Return the file as a square of numbers, without its labels, summaries and notes; None if it is not one."""
    height, width = len(frame.lines), len(frame.columns)
    if abs(height - width) > _MOST_OTHER_LINES or height > MAX_VARIABLES + _MOST_OTHER_LINES:
        return None
    texts, headings = _texts(frame.columns), [column.name for column in frame.columns]
    labels = [""] * len(texts)
    if has_labels := _has_row_labels(texts, headings):
        labels, texts, headings = [*texts[:, 0]], texts[:, 1:], headings[1:]
    # A variable may itself be called M or N, and then it has both a row and a column.
    both = {*map(plain_name, labels if has_labels else headings)} & {*map(plain_name, headings)}
    rows, columns = (
        [at for at, name in enumerate(map(plain_name, own)) if name in both or not _NOT_A_VARIABLE.fullmatch(name)]
        for own in (labels, headings)
    )
    if not (rows and columns):
        return None
    own_labels, own_headings = [labels[at] for at in rows], [headings[at] for at in columns]
    square = _aligned(texts[np.ix_(rows, columns)], own_labels, own_headings, frame.lines[rows])
    if square is None:
        return None
    of_rows, of_columns, names = _identities(own_labels, own_headings)
    summaries = [(name, of_rows, texts[rows, at]) for at, name in enumerate(headings) if at not in columns]
    summaries += [(name, of_columns, texts[at, columns]) for at, name in enumerate(labels) if at not in rows]
    for name, keys, own_texts in summaries:
        by_name = {names[key]: _number(text) for key, text in zip(keys, own_texts, strict=True)}
        values = np.array([by_name.get(variable, np.nan) for variable in square.names])
        if _DEVIATIONS.fullmatch(plain_name(name)):
            square.deviations = values
        elif plain_name(name) == "n":
            square.subjects = _sample_sizes(values)
    return square


def looks_like_matrix(frame: Frame) -> bool:
    """Return whether the file is symmetric or triangular, which the rows of subjects never are."""
    if is_spss_matrix(frame):
        return True
    if (square := _plain_square(frame)) is None or np.isinf(square.entries).any():
        return False
    upper, lower = (each[np.triu_indices(len(square.entries), 1)] for each in (square.entries, square.entries.T))
    if np.isnan(upper).all() or np.isnan(lower).all():
        return True
    # Measured against the entries' size, measurements that vary little (such as body temperatures) would pass.
    spread = np.nanmax(square.entries) - np.nanmin(square.entries)
    return bool((np.abs(upper - lower) < _NEARLY_SYMMETRIC * spread).all())


def _completed(frame: Frame, square: _Square) -> Array:
    """Return the full symmetric matrix, with a triangle mirrored and a blank diagonal taken as that of correlations."""
    entries, names = square.entries.copy(), square.names

    def refuse(faults: Array, problem: str) -> None:
        for i, j in np.argwhere(faults)[:1]:
            raise frame.source.error(f"the entry for {names[i]} and {names[j]} {problem}", int(square.lines[i]))

    refuse(np.isinf(entries), "is no number; correct it")
    if (np.nan_to_num(entries.diagonal(), nan=1.0) == 1).all():
        np.fill_diagonal(entries, 1.0)
    entries = np.where(np.isnan(entries), entries.T, entries)
    for triangle in (np.triu_indices(len(names), 1), np.tril_indices(len(names), -1)):
        if (entries[triangle] == 0).all():  # some programs print a missing triangle as zeros
            entries[triangle] = entries.T[triangle]
    refuse(np.isnan(entries), "is missing; give one whole triangle")
    refuse(np.diag(entries.diagonal() <= 0), "must be positive, since it is a variance")
    scale = np.sqrt(np.outer(entries.diagonal(), entries.diagonal()))
    refuse(np.abs(entries - entries.T) > _ASYMMETRY * scale, "differs from its mirror image; keep one triangle")
    return (entries + entries.T) / 2


def _subjects(frame: Frame, stated: Sequence[float], total: int | None) -> int:
    if total and stated and {*stated} != {total}:
        frame.source.warn(f"the file gives N = {listed([f'{n:g}' for n in stated])}, but --total {total} is used")
    if not total and len(stated) > 1:
        raise frame.source.error(f"N runs from {min(stated):g} to {max(stated):g}; say which to take with --total")
    if not (total or stated):
        raise frame.source.error(
            "this is a correlation or covariance matrix, and not raw data; give the number of subjects with --total"
        )
    return total or round(stated[0])


def _check_diagonal(frame: Frame, square: _Square, matrix: Array) -> None:
    """Refuse or warn of a diagonal that may hold something other than variances, beside correlations."""
    taken = f"the diagonal ({matrix[0, 0]:g}, …)"
    if square.deviations is not None:
        if not np.allclose(np.sqrt(matrix.diagonal()), square.deviations, rtol=_ROUNDED_DEVIATIONS):
            raise frame.source.error(
                f"{taken} is neither 1 nor the squares of the standard deviations; if the other entries are "
                "correlations, blank it"
            )
    elif not square.states_covariances and (np.abs(np.tril(matrix, -1)) <= 1).all():
        frame.source.warn(
            f"{taken} was taken for variances, and the other entries for covariances; if they are correlations, blank "
            "it, and give any standard deviations in a row named SD"
        )


def read_summary(frame: Frame, total: int | None) -> Summary:
    """Read a matrix that is full or triangular, with or without row labels, or an SPSS matrix file."""
    square = _spss_square(frame) if is_spss_matrix(frame) else _plain_square(frame)
    if square is None:
        raise frame.source.error(
            f"--total says that this is a matrix, but its {len(frame.lines):,} rows do not match its "
            f"{len(frame.columns)} headings; give a line of names and then a row for each variable, or for raw data "
            "remove --total"
        )
    subjects, matrix = _subjects(frame, square.subjects, total), _completed(frame, square)
    if not (is_standardized := bool((matrix.diagonal() == 1).all())):
        _check_diagonal(frame, square, matrix)
    if has_deviations := is_standardized and square.deviations is not None:
        assert square.deviations is not None
        if not (np.isfinite(square.deviations) & (square.deviations > 0)).all():
            raise frame.source.error("a standard deviation is missing or not positive; correct it")
        matrix = matrix * np.outer(square.deviations, square.deviations)
    variables = Frame(frame.source, [Column(name, "") for name in square.names], square.lines, frame.header_line)
    return Summary(variables, matrix, subjects, has_deviations or not is_standardized)
