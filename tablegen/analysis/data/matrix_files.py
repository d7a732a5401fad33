"""A file may hold a correlation or covariance matrix in place of subjects. Such a file is recognised and read here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.analysis.data.frame import Column, Frame
from tablegen.messages import listed
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import plain_number, tidy
from tablegen.reading.rows import plain_name

MAX_VARIABLES = 500
_SPSS_KIND, _SPSS_NAME = "rowtype", "varname"
_DEVIATIONS = re.compile(r"s ?d|std ?(dev)?|standard deviations?|stddev")
_OTHER_SUMMARIES = re.compile(r"m|means?|n|α|alpha")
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
                f"{self.subjects} subjects cannot give a regular matrix of {len(order)} variables"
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


def _entries(columns: Sequence[Column]) -> Array:
    return np.array([[*map(_number, column.fields())] for column in columns]).T


def _is_summary(label: str) -> bool:
    return bool(_DEVIATIONS.fullmatch(plain_name(label)) or _OTHER_SUMMARIES.fullmatch(plain_name(label)))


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


def _spss_square(frame: Frame) -> _Square:
    kinds = np.array([text.strip().upper() for text in frame.column(_SPSS_KIND).fields()])
    rows = np.flatnonzero(kinds == ("COV" if "COV" in kinds else "CORR"))
    labels = np.array(frame.column(_SPSS_NAME).fields())[rows].tolist()
    if not labels or len(set(labels)) < len(labels):
        raise frame.source.error("an SPSS matrix file must hold one matrix of CORR or COV rows, with no split groups")
    columns = [frame.column(label.strip()) for label in labels]
    entries = _entries(columns)
    deviations = entries[kinds == "STDDEV"][0] if "STDDEV" in kinds and "COV" not in kinds else None
    counts = entries[kinds == "N"]
    return _Square(
        [x.name for x in columns], entries[rows], frame.lines[rows], deviations, np.unique(counts[counts > 0]).tolist()
    )


def _plain_square(frame: Frame) -> _Square | None:
    """Return the file as a square of numbers, without its row labels and any means or deviations; None if it is not."""
    if len(frame.lines) > MAX_VARIABLES + 3 or len(frame.columns) > MAX_VARIABLES + 4:
        return None
    entries, names = _entries(frame.columns), [column.name for column in frame.columns]
    has_labels = np.isinf(entries[:, 0]).any() or not names[0]
    labels = [text.strip() for text in frame.columns[0].fields()] if has_labels else [""] * len(entries)
    entries, names = entries[:, int(has_labels) :], names[int(has_labels) :]
    # A variable may itself be called M or N, and then it has both a row and a column.
    both = {*map(plain_name, labels)} & {*map(plain_name, names)} if has_labels else {*map(plain_name, names)}
    rows, columns = (
        [at for at, x in enumerate(own) if plain_name(x) in both or not _is_summary(x)] for own in (labels, names)
    )
    found = [
        entries[rows, at]
        for at, name in enumerate(names)
        if at not in columns and _DEVIATIONS.fullmatch(plain_name(name))
    ]
    found += [
        entries[at, columns] for at, x in enumerate(labels) if at not in rows and _DEVIATIONS.fullmatch(plain_name(x))
    ]
    square, own_names, own_labels = (
        entries[np.ix_(rows, columns)],
        [names[x] for x in columns],
        [labels[x] for x in rows],
    )
    if has_labels and all(re.fullmatch(r"\(?\d+[.)]?", name) for name in own_names):  # as journals number the columns
        own_names = [re.sub(r"^\(?\d+[.)]? +", "", label) for label in own_labels]
        if len(columns) == len(rows) - 1:  # the last would hold only its diagonal
            square = np.column_stack((square, np.full(len(rows), np.nan)))
    elif has_labels and sorted(map(plain_name, own_labels)) == sorted(map(plain_name, own_names)):
        order = [[*map(plain_name, own_names)].index(plain_name(label)) for label in own_labels]
        square, own_names = square[:, order], [own_names[at] for at in order]
    if square.shape[0] != square.shape[1] or len(square) < 2:
        return None
    return _Square(own_names, square, frame.lines[rows], found[0] if found else None)


def looks_like_matrix(frame: Frame) -> bool:
    """Return whether the file is symmetric or triangular, which the rows of subjects never are."""
    if is_spss_matrix(frame):
        return True
    if (square := _plain_square(frame)) is None or np.isinf(square.entries).any():
        return False
    upper, lower = (each[np.triu_indices(len(square.entries), 1)] for each in (square.entries, square.entries.T))
    return bool(np.isnan(upper).all() or np.isnan(lower).all() or np.allclose(upper, lower, rtol=0.02))


def _completed(frame: Frame, square: _Square) -> Array:
    """Return the full symmetric matrix, with a triangle mirrored and a blank diagonal taken as that of correlations."""
    entries, names = square.entries.copy(), square.names

    def refuse(faults: Array, problem: str) -> None:
        for i, j in np.argwhere(faults)[:1]:
            raise frame.source.error(f"the entry for {names[i]} and {names[j]} {problem}", int(square.lines[i]))

    refuse(np.isinf(entries), "is no number; correct it")
    if np.isnan(entries.diagonal()).all():
        np.fill_diagonal(entries, 1.0)
    for triangle in (np.triu_indices(len(names), 1), np.tril_indices(len(names), -1)):
        if not np.nan_to_num(entries[triangle]).any():  # programs print a missing triangle as blanks or as zeros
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
            "this is a correlation or covariance matrix, and its rows are no subjects; give their number with --total"
        )
    return total or round(stated[0])


def read_summary(frame: Frame, total: int | None) -> Summary:
    """Read a matrix that is full or triangular, with or without row labels, or an SPSS matrix file."""
    square = _spss_square(frame) if is_spss_matrix(frame) else _plain_square(frame)
    if square is None:
        raise frame.source.error(
            f"--total says that this is a matrix, but it has {len(frame.lines):,} rows under {len(frame.columns)} "
            "headings; give a line of names and then a row for each variable, or for raw data remove --total"
        )
    subjects, matrix = _subjects(frame, square.subjects, total), _completed(frame, square)
    is_standardized = bool((matrix.diagonal() == 1).all())
    if not is_standardized and (np.abs(matrix) <= 1).all() and (matrix.diagonal() > 0.5).all():
        frame.source.warn(
            f"the diagonal ({matrix[0, 0]:g}, …) was taken for variances; if it holds reliabilities, blank it"
        )
    if has_deviations := is_standardized and square.deviations is not None:
        assert square.deviations is not None
        if not (np.isfinite(square.deviations) & (square.deviations > 0)).all():
            raise frame.source.error("a standard deviation is missing or not positive; correct it")
        matrix = matrix * np.outer(square.deviations, square.deviations)
    variables = Frame(frame.source, [Column(name, "") for name in square.names], square.lines, frame.header_line)
    return Summary(variables, matrix, subjects, has_deviations or not is_standardized)
