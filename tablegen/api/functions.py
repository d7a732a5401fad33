"""Plain functions. Each states a spec and runs it as the command line does."""

import os
import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any  # the keywords take whatever a spec takes, and a row holds values of many types

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tablegen.api.array_p_values import P_VALUE_DIGITS, is_array, p_values
from tablegen.computing.evaluate import Row, Status
from tablegen.computing.runner import Runner
from tablegen.errors import AccuracyError, AccuracyWarning, InputError
from tablegen.numerics.estimate import fits_float
from tablegen.numerics.wide import wide
from tablegen.reading.source import Note
from tablegen.render.records import records
from tablegen.routing import analysis_of, spec_of, table_of
from tablegen.spec.document import from_python
from tablegen.spec.keys import PARAMETERS, STATISTIC, section
from tablegen.spec.reader import Spec, read_document, spec_from_mapping

Roots = float | Sequence[float] | NDArray[Any]
Names = str | Sequence[str]
DIGITS = 9
_SPEC_ONLY = ("cases", "layout", "as_printed", "data", "pilot", *section("setting"))


def given(**keywords: object) -> dict[str, Any]:
    """Return the keywords that the caller gave."""
    return {key: value for key, value in keywords.items() if value is not None}


def one_cell(quantity: str, keys: Mapping[str, Any]) -> Spec:
    """Return the spec of one cell. Here a sequence of roots is always one alternative."""
    mapping: dict[str, Any] = {"quantity": quantity}
    for key, value in keys.items():
        known = PARAMETERS.get(key.rstrip("_"))
        several = known and (known.kind.null_root is not None or known is STATISTIC) and np.ndim(value) == 1
        mapping[key] = [value] if several else value
        if value is not None and key.rstrip("_") in _SPEC_ONLY:
            raise InputError(f"{key.rstrip('_')}: this key belongs in a spec; use tablegen.build")
    spec = spec_from_mapping(mapping)
    if len(spec.cells) > 1:
        raise InputError(
            f"{', '.join(map(str, spec.varying)) or 'a key'}: give one value, or use tablegen.build for a grid"
        )
    return spec


def as_float(value: Decimal) -> float:
    if not fits_float(value):
        raise AccuracyError(f"{value:.6e} is beyond the range of a float; use transform='log', or tablegen.build")
    return float(value)


def _number(row: Row) -> float:
    if row.status == Status.IMPOSSIBLE:
        raise InputError(row.note)
    if row.status == Status.SHORT or not row.estimate:
        raise AccuracyError(f"{row.note}{f' ({row.value})' if row.value else ''}; ask for fewer digits")
    if row.error:
        warnings.warn(f"{row.note}: {row.value} ± {row.error} (99%)", AccuracyWarning, stacklevel=5)
    return as_float(row.estimate.value)


@wide()
def _numbers(quantity: str, digits: int, keys: dict[str, Any], items: tuple[str, ...]) -> list[float]:
    spec = one_cell(quantity, keys if "decimals" in keys else {"digits": digits} | keys)
    return list(map(_number, (row for row in table_of(spec, Runner()).rows if row.item in items)))


def critical_value(
    criterion: str,
    alpha: float,
    *,
    p: int | None = None,
    df_h: float | None = None,
    df_e: float | None = None,
    s: int | None = None,
    m: float | None = None,
    n: float | None = None,
    rule: str | None = None,
    method: str | None = None,
    digits: int | None = None,
    **keys: Any,
) -> float | tuple[float, float]:
    """Return the critical value of a test.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling", "roy-theta" or "roy-lambda".
    alpha : float
        The level of the test.
    p, df_h, df_e : float, optional
        The number of variables, and the degrees of freedom of the hypothesis and of the error.
    s, m, n : float, optional
        In their place: min(p, df_h), (abs(p - df_h) - 1)/2 and (df_e - p - 1)/2.
    rule : {"one-sided", "upper", "lower", "equal-tails", "unbiased"}, optional
        Which values of the statistic reject. The default is the criterion's own tail.
    method : {"auto", "exact", "simulation", "approximation"}, optional
        The default is exact where there is an exact method, and otherwise a simulation.
    digits : int, optional
        The significant digits that must be right; 9 by default.
    **keys
        Any other key of a spec; see docs/keys.md.

    Returns
    -------
    float or tuple of float
        The critical value or, for a two-sided rule, the lower and upper limits.

    Raises
    ------
    InputError
        If the request is malformed or impossible.
    AccuracyError
        If the digits cannot be reached, or a float cannot hold the value.

    Warns
    -----
    AccuracyWarning
        If the value is simulated.

    Examples
    --------
    >>> round(critical_value("wilks", 0.05, p=2, df_h=3, df_e=27), 6)
    0.62694
    """
    keys |= given(p=p, df_h=df_h, df_e=df_e, s=s, m=m, n=n, rule=rule, method=method, digits=digits)
    items = ("critical", "lower", "upper")
    found = _numbers("critical-value", DIGITS, {"criterion": criterion, "alpha": alpha, **keys}, items)
    return found[0] if len(found) == 1 else (found[0], found[1])


def p_value(
    criterion: str,
    statistic: ArrayLike,
    *,
    p: ArrayLike | None = None,
    df_h: ArrayLike | None = None,
    df_e: ArrayLike | None = None,
    s: ArrayLike | None = None,
    m: ArrayLike | None = None,
    n: ArrayLike | None = None,
    rule: str | None = None,
    method: str | None = None,
    digits: int | None = None,
    **keys: Any,
) -> Any:
    """Return the p-value of a statistic. The statistic and the sizes may be arrays, which broadcast as in SciPy.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling", "roy-theta" or "roy-lambda".
    statistic : array_like
        Its value. For "extremes", the smallest and the largest θ.
    p, df_h, df_e : array_like, optional
        The number of variables, and the degrees of freedom of the hypothesis and of the error.
    s, m, n : array_like, optional
        In their place: min(p, df_h), (abs(p - df_h) - 1)/2 and (df_e - p - 1)/2.
    rule : {"one-sided", "upper", "lower", "equal-tails", "unbiased"}, optional
        Which values of the statistic reject. The default is the criterion's own tail.
    method : {"auto", "exact", "simulation", "approximation"}, optional
        The default is exact where there is an exact method, and otherwise a simulation.
    digits : int, optional
        The significant digits that must be right; 7 by default.
    **keys
        Any other key of a spec; see docs/keys.md.

    Returns
    -------
    float or ndarray
        The smallest level at which the rule rejects. In an array, a missing statistic gives NaN.

    Raises
    ------
    InputError
        If the request is malformed or impossible.
    AccuracyError
        If the digits cannot be reached, or a float cannot hold the value.

    Warns
    -----
    AccuracyWarning
        If the value is simulated; or, once, if entries of an array have no test or fall short.

    Examples
    --------
    >>> round(p_value("roy-lambda", 0.40, p=3, df_h=2, df_e=27), 6)
    0.110899
    """
    keys |= given(p=p, df_h=df_h, df_e=df_e, s=s, m=m, n=n, rule=rule, method=method, digits=digits)
    keys = {"criterion": criterion, "statistic": statistic, **keys}

    def of_one(keys: Mapping[str, Any]) -> float:
        return _numbers("p-value", P_VALUE_DIGITS, {**keys}, ("p-value",))[0]

    if is_array(keys):
        return p_values(keys, partial(one_cell, "p-value"), of_one)
    return _numbers("p-value", P_VALUE_DIGITS, keys, ("p-value",))[0]


def power(
    criterion: str,
    alpha: float | None = None,
    *,
    p: int | None = None,
    df_h: float | None = None,
    df_e: float | None = None,
    s: int | None = None,
    m: float | None = None,
    n: float | None = None,
    omega: Roots | None = None,
    rho: Roots | None = None,
    rho2: Roots | None = None,
    lambda_: Roots | None = None,
    critical: float | None = None,
    rule: str | None = None,
    method: str | None = None,
    digits: int | None = None,
    **keys: Any,
) -> float:
    """Return the power of a test against one alternative, or with none its true size.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling", "roy-theta" or "roy-lambda".
    alpha : float, optional
        The level of the test.
    p, df_h, df_e : float, optional
        The number of variables, and the degrees of freedom of the hypothesis and of the error.
    s, m, n : float, optional
        In their place: min(p, df_h), (abs(p - df_h) - 1)/2 and (df_e - p - 1)/2.
    omega : float or sequence of float, optional
        For means: the roots of the noncentrality matrix Σ⁻¹MM′, with no factor ½.
    rho, rho2 : float or sequence of float, optional
        The canonical correlations, or their squares.
    lambda_ : float or sequence of float, optional
        For two covariance matrices: the roots of Σ₁Σ₂⁻¹.
    critical : float, optional
        A threshold of your own, in place of `alpha`.
    rule : {"one-sided", "upper", "lower", "equal-tails", "unbiased"}, optional
        Which values of the statistic reject. The default is the criterion's own tail.
    method : {"auto", "exact", "series", "simulation", "approximation"}, optional
        The default is exact where there is an exact method, and otherwise a simulation.
    digits : int, optional
        The significant digits that must be right; 9 by default.
    **keys
        Any other key of a spec; see docs/keys.md.

    Returns
    -------
    float
        The chance that the test rejects.

    Raises
    ------
    InputError
        If the request is malformed or impossible.
    AccuracyError
        If the digits cannot be reached, or a float cannot hold the value.

    Warns
    -----
    AccuracyWarning
        If the value is simulated.

    Examples
    --------
    >>> round(power("pillai", 0.05, p=3, df_h=2, df_e=27, omega=[7.5, 7.5]), 6)
    0.788685
    """
    keys |= given(p=p, df_h=df_h, df_e=df_e, s=s, m=m, n=n, rule=rule, method=method, digits=digits)
    keys |= given(omega=omega, rho=rho, rho2=rho2, lambda_=lambda_, critical=critical)
    return _numbers("power", DIGITS, {"criterion": criterion, "alpha": alpha, **keys}, ("power",))[0]


@wide()
def build(spec: str | os.PathLike[str] | Mapping[str, Any]) -> list[dict[str, Any]]:
    """Compute every number of a spec.

    Parameters
    ----------
    spec : path or dict
        A spec's file, or its keys; see docs/specs.md.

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
    if isinstance(spec, Mapping):
        return _rows(spec_of(from_python(spec), Runner()))
    return _rows(spec_of(read_document(Path(spec)), Runner(), Path(spec)))


def _rows(spec: Spec) -> list[dict[str, Any]]:
    for message in spec.warnings:
        if not isinstance(message, Note):
            warnings.warn(message, stacklevel=4)
    rows = records(table_of(spec, Runner()))
    if spec.account:
        rows[0]["note"] = "; ".join(filter(None, (str(rows[0]["note"]), spec.account)))
    for row in rows:
        for key in ("value", "error"):
            if isinstance(row[key], str):  # beyond the range of a float; `text` still holds the value
                row[key] = None
    return rows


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
        Any other key of a spec with `quantity: test`; see docs/keys.md.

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
    return build({"quantity": "test", "H": H, "E": E, "df_h": df_h, "df_e": df_e, **keys})


@wide()
def test_data(
    data: Any,
    *,
    model: str | None = None,
    group: str | None = None,
    responses: Names | None = None,
    within: Names | Mapping[str, int] | None = None,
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
        Any other flag of the command; see docs/data.md.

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
    keys = columns | given(criterion=criterion, alpha=alpha) | keys
    if not (isinstance(data, str | os.PathLike | Mapping) or hasattr(data, "columns")):
        raise InputError(
            "data: give a data frame, a dict of columns or a path; tablegen.test takes the matrices H and E"
        )
    return _rows(analysis_of(from_python(keys), Runner(), Path(data) if isinstance(data, str | os.PathLike) else data))


# Or pytest would collect them wherever they are imported.
test.__test__ = test_data.__test__ = False  # type: ignore[attr-defined]
