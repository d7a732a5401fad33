"""A file may hold a correlation or covariance matrix in place of subjects. It is recognised and checked here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.analysis.data.frame import Column, Frame
from tablegen.analysis.data.matrix_layout import printed_square
from tablegen.analysis.data.matrix_spss import is_spss_matrix, spss_square
from tablegen.analysis.data.matrix_square import Square, entries_of, has_unit_diagonal, is_bracketed, unbracketed_number
from tablegen.messages import listed
from tablegen.numerics.logs import Array

_NEARLY_SYMMETRIC = 0.02
"""A file is taken for a matrix if its mirror entries differ by less than this share of the range of all entries."""
_ROUNDED_DEVIATIONS = 0.05
"""A printed standard deviation may differ by this share from the square root of its printed variance."""
_ASYMMETRY = 1e-6
"""Two entries that mirror each other may differ by this share of the geometric mean of their variances."""


@dataclass
class Summary:
    """A covariance matrix of named variables, and the number of subjects that it came from."""

    frame: Frame
    """The contents of a correlation or covariance matrix's file, with a column for each variable, in order."""
    matrix: Array
    subjects: int
    has_variances: bool
    """Whether a matrix that was read in place of raw data gives the variances, and not only the correlations."""
    reading: str
    """The sentences that tell a report's reader whether a matrix file was taken as correlations or as covariances."""

    def factor(self, names: Sequence[str]) -> tuple[Array, list[str]]:
        """Return a square matrix F such that F′F holds the named variables' sums of squares and products.

        They are taken about the means. The variables' names are returned with it. If `names` is empty, all variables
        are taken.
        """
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
        return f"{variables}. N = {self.subjects:,}. The data are a summary matrix, taken as unrounded. {self.reading}"


def looks_like_matrix(frame: Frame) -> bool:
    """Return whether a data file seems to hold a correlation or covariance matrix, being symmetric or triangular."""
    if is_spss_matrix(frame):
        return True
    if (square := printed_square(frame)) is None or np.isinf(entries := entries_of(square.texts)).any():
        return False
    if (square.left_out or square.doubts) and not has_unit_diagonal(entries) and len(entries) < 4:
        return False  # so small a part of a file of subjects may be symmetric by chance
    upper, lower = (each[np.triu_indices(len(entries), 1)] for each in (entries, entries.T))
    if np.isnan(upper).all() or np.isnan(lower).all():
        return True
    # Measured against the entries' size, measurements that vary little (such as body temperatures) would pass.
    spread = np.nanmax(entries) - np.nanmin(entries)
    return bool((np.abs(upper - lower) < _NEARLY_SYMMETRIC * spread).all())


def _completed(frame: Frame, square: Square) -> Array:
    """Return a printed correlation or covariance matrix in full, with a triangle mirrored and a blank diagonal as 1."""
    entries, names = entries_of(square.texts), square.names

    def refuse(faults: Array, problem: str) -> None:
        for i, j in np.argwhere(faults)[:1]:
            raise frame.source.error(f"the entry for {names[i]} and {names[j]} {problem}", int(square.lines[i]))

    refuse(np.isinf(entries), "is no number; correct it")
    if has_unit_diagonal(entries):
        np.fill_diagonal(entries, 1.0)
        refuse(
            np.abs(entries) > 1,
            "exceeds 1 in size, as no correlation can; restore any decimal points that were omitted, or for "
            "covariances put the variances on the diagonal",
        )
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


def _check_parentheses(frame: Frame, square: Square) -> None:
    """Refuse parentheses that hold neither reliabilities, on the diagonal, nor negative numbers, off it."""
    for text, line in zip(square.texts.diagonal(), square.lines, strict=True):
        if is_bracketed(text) and 1 < unbracketed_number(text) < np.inf:
            raise frame.source.error(
                f"the diagonal has {text}, which is too large for a reliability; if it holds variances, remove the "
                "parentheses; if standard deviations, move them to a row named SD",
                int(line),
            )
    is_negative = entries_of(square.texts) < 0
    np.fill_diagonal(is_negative, False)
    has_parentheses = is_negative & np.vectorize(is_bracketed)(square.texts)
    for i, j in np.argwhere(has_parentheses)[:1]:
        text, line = square.texts[i, j], int(square.lines[i])
        if (is_negative & ~has_parentheses).any():
            raise frame.source.error(
                f"{text} is in parentheses, though other entries have minus signs; write it with its own sign", line
            )
        frame.source.warn(f"{text} and any like it were taken as negative; if not, remove the parentheses", line)


def _deviations(frame: Frame, square: Square) -> Array | None:
    """Return the standard deviations that the file gives beside its matrix, or None if it gives none."""
    if not square.deviations:
        return None
    first, *others = square.deviations
    if not all(np.array_equal(first, each, equal_nan=True) for each in others):
        raise frame.source.error("there are several sets of standard deviations; keep the one of this matrix")
    for name, deviation in zip(square.names, first, strict=True):
        if not 0 < deviation < np.inf:
            raise frame.source.error(
                f"the standard deviation of {name} is missing or not positive; correct it, or remove them all"
            )
    return first


def _check_diagonal(frame: Frame, square: Square, matrix: Array, deviations: Array | None) -> None:
    """Refuse or warn of a printed matrix whose diagonal is not 1, though its other entries may be correlations."""
    taken = f"the diagonal ({matrix[0, 0]:g}, …)"
    if deviations is not None:
        if not np.allclose(np.sqrt(matrix.diagonal()), deviations, rtol=_ROUNDED_DEVIATIONS):
            raise frame.source.error(
                f"{taken} is neither 1 nor the squares of the standard deviations; if the other entries are "
                "correlations, blank it"
            )
    elif not square.states_covariances and (np.abs(np.tril(matrix, -1)) <= 1).all():
        frame.source.warn(
            f"{taken} was taken for variances, and the other entries for covariances; if they are correlations, blank "
            "it, and give any standard deviations in a row named SD"
        )


def _reading(square: Square, is_standardized: bool, has_deviations: bool) -> str:
    """Return the report's sentences on how the file's matrix was interpreted, as correlations or as covariances."""
    if not is_standardized:
        sentences = ["Its entries were taken as covariances, and its diagonal as variances."]
    elif has_deviations:
        sentences = ["Its entries were taken as correlations, with the standard deviations given."]
    else:
        sentences = ["It has no variances, so the variables are standardized."]
    if any(map(is_bracketed, square.texts.diagonal())):
        sentences.append("The diagonal's values in parentheses were taken as reliabilities, and replaced by 1.")
    if square.left_out:
        sentences.append(f"Not taken as variables: {listed([*dict.fromkeys(square.left_out)])}.")
    return " ".join(sentences)


def read_summary(frame: Frame, total: int | None) -> Summary:
    """Read a matrix that is full or triangular, with or without row labels, or an SPSS matrix file."""
    square = spss_square(frame) if is_spss_matrix(frame) else printed_square(frame)
    if square is None:
        raise frame.source.error(
            f"--total says that this is a matrix, but its {len(frame.lines):,} rows do not match its "
            f"{len(frame.columns)} headings; give each variable one row and one column with the same name or number, "
            "or for raw data remove --total"
        )
    for doubt in square.doubts:
        frame.source.warn(doubt)
    _check_parentheses(frame, square)
    subjects, matrix = _subjects(frame, square.subjects, total), _completed(frame, square)
    deviations, is_standardized = _deviations(frame, square), has_unit_diagonal(matrix)
    if not is_standardized:
        _check_diagonal(frame, square, matrix, deviations)
    elif deviations is not None:
        matrix = matrix * np.outer(deviations, deviations)
    variables = Frame(frame.source, [Column(name, "") for name in square.names], square.lines, frame.header_line)
    reading = _reading(square, is_standardized, deviations is not None)
    return Summary(variables, matrix, subjects, deviations is not None or not is_standardized, reading)
