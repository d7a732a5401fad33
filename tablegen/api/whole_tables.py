"""The public functions that give a whole table, or the report of an analysis."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any  # the keywords take whatever a spec takes, and a row holds values of many types

from numpy.typing import ArrayLike

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.from_document import analysis_of
from tablegen.api.functions import given, warn_in_python
from tablegen.api.returned import AnalysisReport, ComputedTable
from tablegen.computing.runner import Runner
from tablegen.errors import InputError
from tablegen.numerics.wide import wide
from tablegen.routing import spec_of
from tablegen.spec.document import from_python
from tablegen.spec.reader import named_files, read_document
from tablegen.spec.schema import with_layout_nested

Names = str | Sequence[str]
SpecLike = str | os.PathLike[str] | Mapping[str, Any]


@wide()
def _table(spec: SpecLike) -> ComputedTable:
    path = None if isinstance(spec, Mapping) else Path(spec)
    document = from_python(spec) if isinstance(spec, Mapping) else read_document(Path(spec))
    read, name = spec_of(document, Runner(), path), path.stem if path else "table"
    warn_in_python(read)
    inputs = [*filter(None, [path]), *named_files(document, path or Path(name))]
    return AnalysisReport(read, name, inputs) if isinstance(read, FlatReport) else ComputedTable(read, name, inputs)


@wide()
def _report(data: Any, keys: Mapping[str, Any]) -> AnalysisReport:
    if hasattr(data, "collect") and hasattr(data, "collect_schema"):  # a LazyFrame of polars
        data = data.collect()
    if not (isinstance(data, str | os.PathLike | Mapping) or hasattr(data, "columns")):
        raise InputError(
            "data: give a data frame, a dict of columns or a path; tablegen.test takes the matrices H and E"
        )
    files = [Path(data)] if isinstance(data, str | os.PathLike) else []
    flat = analysis_of(from_python(with_layout_nested(keys)), Runner(), files[0] if files else data)
    warn_in_python(flat)
    return AnalysisReport(flat, files[0].stem if files else "test", files)


def make_table(spec: SpecLike) -> ComputedTable:
    """Compute a spec, and return its table, as `tablegen build` does.

    Parameters
    ----------
    spec : path or dict
        A spec's file, or its keys. `tablegen schema` lists the keys.

    Returns
    -------
    table
        `print` shows it as text, and a notebook as HTML. `.rows` is what `build` returns, and `.to_pandas()` the same
        as a frame. `.save(path)` writes the format of the suffix. A spec with `data` gives what `analyze` gives.

    Raises
    ------
    InputError
        If the spec is malformed, or no cell of it is possible.

    Examples
    --------
    >>> table = make_table({"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, "s": 2, "m": 0, "n": 5})
    >>> table.rows[0]["text"]
    '0.564642'
    """
    return _table(spec)


def build(spec: SpecLike) -> list[dict[str, Any]]:
    """Compute every number of a spec.

    Parameters
    ----------
    spec : path or dict
        A spec's file, or its keys. `tablegen schema` lists the keys.

    Returns
    -------
    list of dict
        A row for each number, which `pandas.DataFrame` takes as it is. A row holds the parameters, and then `item`,
        `value`, `error`, `text`, `computed_by`, `note` and `engine`. A cell that is impossible or short of digits
        raises nothing, and says so in `note`.

    Raises
    ------
    InputError
        If the spec is malformed, or no cell of it is possible.

    Examples
    --------
    >>> rows = build({"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, "s": 2, "m": 0, "n": [5, 10]})
    >>> [(row["n"], row["text"], row["engine"]) for row in rows]
    [(5, '0.564642', 'pfaffian'), (10, '0.373711', 'pfaffian')]
    """
    return _table(spec).rows


def test(
    H: ArrayLike,
    E: ArrayLike,
    df_h: float,
    df_e: float,
    *,
    criterion: Names | None = None,
    alpha: float | Sequence[float] | None = None,
    **keys: Any,
) -> list[dict[str, Any]]:
    """Test a hypothesis from its two matrices.

    Parameters
    ----------
    H, E : array_like
        The sums of squares and products of the hypothesis and of the error. Multiply a covariance matrix by its
        degrees of freedom first.
    df_h, df_e : float
        Their degrees of freedom.
    criterion : str or sequence of str, optional
        The statistics; fourteen by default.
    alpha : float or sequence of float, optional
        The level; 0.05 by default.
    **keys
        Any other key of a spec with `quantity: test`, as `tablegen schema` lists them.

    Returns
    -------
    list of dict
        Rows as `build` gives them: each criterion's statistic, critical value, p-value and decision.

    Examples
    --------
    >>> rows = test([[10.05, 27.55], [27.55, 81.3]], [[255.8, 112.62], [112.62, 415.25]], 3, 27, criterion="wilks")
    >>> {row["item"]: row["text"] for row in rows}["decision"]
    'do not reject'
    """
    keys = given(criterion=criterion, alpha=alpha) | keys
    return _table({"quantity": "test", "H": H, "E": E, "df_h": df_h, "df_e": df_e, **keys}).rows


def test_data(
    data: Any,
    *,
    model: str | None = None,
    group: str | None = None,
    responses: Names | None = None,
    within: Names | Mapping[str, Any] | None = None,
    subject: str | None = None,
    criterion: Names | None = None,
    alpha: float | Sequence[float] | None = None,
    **keys: Any,
) -> list[dict[str, Any]]:
    """Test hypotheses on data, as `tablegen test` does.

    Parameters
    ----------
    data : DataFrame, dict or path
        A data frame of pandas or polars, a dict of columns, or a data file.
    model : str, optional
        A linear model, such as "y1 + y2 ~ a * b + age". Each term is tested.
    group : str, optional
        In its place, the column of group labels.
    responses : str or sequence of str, optional
        With `group`, the response columns; all measurements by default.
    within : str, optional
        Repeated measures, such as "phase=3,hour=5"; or, with `subject`, the columns that name the occasions.
    subject : str, optional
        The column that names each subject, in a file with a row for each occasion.
    criterion : str or sequence of str, optional
        The statistics.
    alpha : float or sequence of float, optional
        The level; 0.05 by default.
    **keys
        Any other flag that `tablegen test --help` lists, with _ for -.

    Returns
    -------
    list of dict
        Rows as `build` gives them. The first row's note says what was analysed.

    Examples
    --------
    >>> columns = {"g": list("aaabbb"), "x": [1.2, 2.5, 1.9, 3.3, 4.1, 3.0], "y": [5, 3, 4, 4, 6, 7]}
    >>> rows = test_data(columns, model="x + y ~ g", criterion="pillai", item="p-value")
    >>> rows[0]["term"], rows[0]["text"]
    ('g', '0.0606394')
    """
    columns = given(model=model, group=group, responses=responses, within=within, subject=subject)
    return _report(data, columns | given(criterion=criterion, alpha=alpha) | keys).rows


def analyze(
    data: Any,
    *,
    model: str | None = None,
    group: str | None = None,
    responses: Names | None = None,
    within: Names | Mapping[str, Any] | None = None,
    subject: str | None = None,
    criterion: Names | None = None,
    alpha: float | Sequence[float] | None = None,
    style: str | None = None,
    **keys: Any,
) -> AnalysisReport:
    """Analyze data, and return the report that `tablegen test` prints.

    Parameters
    ----------
    data : DataFrame, dict or path
        A data frame of pandas or polars, a dict of columns, or a data file.
    model : str, optional
        A linear model, such as "y1 + y2 ~ a * b + age". Each term is tested.
    group : str, optional
        In its place, the column of group labels.
    responses : str or sequence of str, optional
        With `group`, the response columns; all measurements by default.
    within : str, optional
        Repeated measures, such as "phase=3,hour=5"; or, with `subject`, the columns that name the occasions.
    subject : str, optional
        The column that names each subject, in a file with a row for each occasion.
    criterion : str or sequence of str, optional
        The statistics.
    alpha : float or sequence of float, optional
        The level; 0.05 by default.
    style : {"plain", "apa"}, optional
        The conventions of the tables. APA style also prints a sentence for each term.
    **keys
        Any other flag that `tablegen test --help` lists, with _ for -.

    Returns
    -------
    report
        `print` shows it as text, and a notebook as HTML. `.rows` is what `test_data` returns, and `.to_pandas()` the
        same as a frame. `.save(path)` writes the format of the suffix. `.sentences` is a list of APA sentences,
        `.matrices(term)` the pair H, E, and `.residuals` an array.

    Examples
    --------
    >>> columns = {"g": list("aaabbb"), "x": [1.2, 2.5, 1.9, 3.3, 4.1, 3.0], "y": [5, 3, 4, 4, 6, 7]}
    >>> report = analyze(columns, model="x + y ~ g", criterion="pillai")
    >>> report.sentences[0]
    "The effect of g was not statistically significant, Pillai's trace = 0.85, F(2, 3) = 8.22, p = .061, ηp² = .85."
    >>> report.matrices("g")[0].round(2).tolist()
    [[3.84, 4.0], [4.0, 4.17]]
    """
    columns = given(model=model, group=group, responses=responses, within=within, subject=subject)
    return _report(data, columns | given(criterion=criterion, alpha=alpha, style=style) | keys)


# Or pytest would collect them wherever they are imported.
test.__test__ = test_data.__test__ = False  # type: ignore[attr-defined]
