"""The public functions that give one number. Each states a spec, and runs it as the command line does."""

import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple  # the keywords take whatever a spec takes, and a row holds values of many types

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tablegen.api.array_p_values import P_VALUE_DIGITS, is_array, p_values
from tablegen.computing.evaluate import Row, Status
from tablegen.computing.runner import Runner
from tablegen.errors import AccuracyError, AccuracyWarning, InputError
from tablegen.numerics.estimate import fits_float
from tablegen.numerics.wide import wide
from tablegen.reading.source import Note
from tablegen.routing import spec_of
from tablegen.spec.cells import plan_of
from tablegen.spec.document import from_python
from tablegen.spec.keys import PARAMETERS, STATISTIC, section
from tablegen.spec.reader import Spec, spec_from_mapping
from tablegen.tables.table_builder import build_table

Roots = float | Sequence[float] | NDArray[Any]
DIGITS, PLAN_DIGITS = 9, 6
_SPEC_ONLY = ("layout", "data", *section("setting", "nested"))


def given(**keywords: object) -> dict[str, Any]:
    """Return the keyword arguments whose values are not None."""
    return {key: value for key, value in keywords.items() if value is not None}


def one_cell(quantity: str, keys: Mapping[str, Any]) -> Spec:
    """Return the Spec for a single computation from a function's keywords. A sequence of roots is one alternative."""
    mapping: dict[str, Any] = {"quantity": quantity}
    for key, value in keys.items():
        known = PARAMETERS.get(key.rstrip("_"))
        several = known and (known.kind.null_root is not None or known is STATISTIC) and np.ndim(value) == 1
        mapping[key] = [value] if several else value
        if value is not None and key.rstrip("_") in _SPEC_ONLY:
            raise InputError(f"{key.rstrip('_')}: this key belongs in a spec; use tablegen.build")
    spec = spec_of(from_python(mapping), Runner()) if mapping.get("pilot") else spec_from_mapping(mapping)
    if len(spec.cells) > 1:
        raise InputError(
            f"{', '.join(map(str, spec.varying)) or 'a key'}: give one value, or use tablegen.build for a grid"
        )
    return spec


def warn_in_python(spec: Spec) -> None:
    """Issue the spec's warnings as Python warnings, at the line that called the public function."""
    for message in spec.warnings:
        if not isinstance(message, Note):
            warnings.warn(message, stacklevel=5)


def as_float(value: Decimal) -> float:
    if not fits_float(value):
        raise AccuracyError(f"{value:.6e} is beyond the range of a float; use transform='log', or tablegen.build")
    return float(value)


def _number(row: Row, stacklevel: int = 5) -> float:
    if row.status == Status.IMPOSSIBLE:
        raise InputError(row.note)
    if row.status == Status.SHORT or not row.estimate:
        raise AccuracyError(f"{row.note}{f' ({row.value})' if row.value else ''}; ask for fewer digits")
    if row.error:
        warnings.warn(f"{row.note}: {row.value} ± {row.error} (99%)", AccuracyWarning, stacklevel=stacklevel)
    return as_float(row.estimate.value)


@wide()
def _numbers(quantity: str, digits: int, keys: dict[str, Any], items: tuple[str, ...]) -> list[float]:
    spec = one_cell(quantity, keys if "decimals" in keys else {"digits": digits} | keys)
    warn_in_python(spec)
    return list(map(_number, (row for row in build_table(spec, Runner()).rows if row.item in items)))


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
        Any other key of a spec, as `tablegen schema` lists them.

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
        Any other key of a spec, as `tablegen schema` lists them.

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
        Any other key of a spec, as `tablegen schema` lists them.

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


class SampleSize(NamedTuple):
    """The smallest study that reaches a target power."""

    sizes: tuple[int, ...]
    """The number of subjects to enrol in each group."""
    total: int
    power: float
    """The power that these sizes give, which is at least the target."""


@wide()
def _planned_rows(quantity: str, keys: dict[str, Any]) -> tuple[Spec, dict[str, Row]]:
    """Compute a sample size or a detectable effect, and return its spec and its numbers by name, such as "total"."""
    keys = keys if "decimals" in keys else {"digits": PLAN_DIGITS} | keys
    spec = one_cell(quantity, keys)
    warn_in_python(spec)
    return spec, {row.item: row for row in build_table(spec, Runner()).rows}


def sample_size(criterion: str, alpha: float, power: float, **keys: Any) -> SampleSize:
    """Return the smallest groups with which a planned study reaches a power.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling", "roy" or "univariate-f".
    alpha : float
        The level of the test.
    power : float
        The power to reach.
    **keys
        The design and the effect, as the flags of `tablegen sample-size --help`: `groups` and `p` with `f2`, or
        `means` with `sd` and `correlation`, and so on.

    Returns
    -------
    named tuple
        `sizes` holds the size of each group, `total` their sum, and `power` the power that they give.

    Raises
    ------
    InputError
        If the request is malformed or impossible, or the design has several terms and `term` names none.

    Warns
    -----
    AccuracyWarning
        If the power is simulated.

    Examples
    --------
    >>> found = sample_size("pillai", 0.05, 0.8, groups=3, p=2, f2=0.1)
    >>> found.sizes, found.total, round(found.power, 3)
    ((21, 21, 21), 63, 0.806)
    """
    spec, rows = _planned_rows("sample-size", {"criterion": criterion, "alpha": alpha, "power": power, **keys})
    reached, plan = _number(rows["power"], stacklevel=3), plan_of(spec.cells[0])
    assert plan
    total = int(rows["total"].value)
    return SampleSize(plan.enrolled(total // sum(plan.allocation)), total, reached)


def detectable_effect(criterion: str, alpha: float, power: float, **keys: Any) -> float:
    """Return the smallest effect f² that a study of a given size detects with a given power.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling" or "roy".
    alpha : float
        The level of the test.
    power : float
        The power to reach.
    **keys
        The design and its size, as the flags of `tablegen detectable-effect --help`: `groups`, `p` and `per_group`,
        and so on.

    Returns
    -------
    float
        The effect as f² = V/(s − V), where V is Pillai's trace in the population. For a univariate F it is the square
        of Cohen's f.

    Raises
    ------
    InputError
        If the request is malformed or impossible, or its effect has no f².

    Warns
    -----
    AccuracyWarning
        If the power is simulated.

    Examples
    --------
    >>> round(detectable_effect("pillai", 0.05, 0.8, groups=3, p=2, per_group=20), 4)
    0.1039
    """
    _, rows = _planned_rows("detectable-effect", {"criterion": criterion, "alpha": alpha, "power": power, **keys})
    if "f2" in rows:
        return _number(rows["f2"], stacklevel=3)
    if "cohen-f" not in rows:
        raise InputError("stated means have no f² under this test; tablegen.build gives the multiple of them")
    return _number(rows["cohen-f"], stacklevel=3) ** 2
