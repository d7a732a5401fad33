"""Plain functions. Each states a spec and runs it as the command line does."""

import os
import warnings
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any  # the keywords take whatever a spec takes, and a row holds values of many types

import numpy as np
from numpy.typing import ArrayLike

from tablegen.data.study import spec_of, spec_of_data
from tablegen.errors import AccuracyError, AccuracyWarning, InputError
from tablegen.numerics.estimate import fits_float
from tablegen.numerics.wide import wide
from tablegen.reading.source import Note
from tablegen.render.records import records
from tablegen.spec.document import from_python
from tablegen.spec.keys import PARAMETERS, STATISTIC, section
from tablegen.spec.reader import Spec, read_document, spec_from_mapping
from tablegen.table.evaluate import Row, Status
from tablegen.table.runner import Runner

_SPEC_ONLY = ("cases", "layout", "as_printed", "data", "pilot", *section("setting"))


def one_cell(quantity: str, keys: Mapping[str, Any]) -> Spec:
    """Here a sequence of roots is always one alternative."""
    mapping: dict[str, Any] = {"quantity": quantity}
    for key, value in keys.items():
        known = PARAMETERS.get(key.rstrip("_"))
        several = known and (known.kind.null_root is not None or known is STATISTIC) and np.ndim(value) == 1
        mapping[key] = [value] if several else value
    for name in {key.rstrip("_") for key, value in keys.items() if value is not None} & {*_SPEC_ONLY}:
        raise InputError(f"{name}: this key belongs in a spec; use tablegen.build")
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
    return list(map(_number, (row for row in Runner().build(spec).rows if row.item in items)))


def critical_value(criterion: str, alpha: float, **keys: Any) -> float | tuple[float, float]:
    """The critical value or, for a two-sided rule, the lower and upper limits; good to 9 digits.

    >>> round(critical_value("wilks", 0.05, p=2, df_h=3, df_e=27), 6)
    0.62694
    """
    found = _numbers(
        "critical-value", 9, {"criterion": criterion, "alpha": alpha, **keys}, ("critical", "lower", "upper")
    )
    return found[0] if len(found) == 1 else (found[0], found[1])


def p_value(criterion: str, statistic: float | tuple[float, float], **keys: Any) -> float:
    """Good to 7 digits. For `extremes`, the statistic is the smallest and the largest θ.

    >>> round(p_value("roy-lambda", 0.40, p=3, df_h=2, df_e=27), 6)
    0.110899
    """
    return _numbers("p-value", 7, {"criterion": criterion, "statistic": statistic, **keys}, ("p-value",))[0]


def power(criterion: str, alpha: float | None = None, **keys: Any) -> float:
    """Good to 9 digits; a simulated power comes with an AccuracyWarning. The key lambda is spelt `lambda_`.

    >>> round(power("pillai", 0.05, p=3, df_h=2, df_e=27, omega=[7.5, 7.5]), 6)
    0.788685
    """
    return _numbers("power", 9, {"criterion": criterion, "alpha": alpha, **keys}, ("power",))[0]


@wide()
def build(spec: str | os.PathLike[str] | Mapping[str, Any]) -> list[dict[str, Any]]:
    """A row for each number of a spec, given as a file or a dict. `pandas.DataFrame` takes the list as it is.

    >>> rows = build({"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, "s": 2, "m": 0, "n": [5, 10]})
    >>> [(row["n"], row["text"]) for row in rows]
    [(5, '0.564642'), (10, '0.373711')]
    """
    if isinstance(spec, Mapping):
        return _rows(spec_of(from_python(spec)))
    return _rows(spec_of(read_document(Path(spec)), Path(spec)))


def _rows(spec: Spec) -> list[dict[str, Any]]:
    for message in spec.warnings:
        if not isinstance(message, Note):
            warnings.warn(message, stacklevel=4)
    rows = records(Runner().build(spec))
    if spec.account:
        rows[0]["note"] = "; ".join(filter(None, (str(rows[0]["note"]), spec.account)))
    for row in rows:
        for key in ("value", "error"):
            if isinstance(row[key], str):  # beyond the range of a float; `text` still holds the value
                row[key] = None
    return rows


def test(H: ArrayLike, E: ArrayLike, df_h: float, df_e: float, **keys: Any) -> list[dict[str, Any]]:
    """The rows of `quantity: test` for hypothesis and error matrices: by default fourteen criteria at α = 0.05.

    H and E hold sums of squares and products. Multiply a covariance matrix by its degrees of freedom first.

    >>> rows = test([[10.05, 27.55], [27.55, 81.3]], [[255.8, 112.62], [112.62, 415.25]], 3, 27, criterion="wilks")
    >>> {row["item"]: row["text"] for row in rows}["decision"]
    'do not reject'
    """
    return build({"quantity": "test", "H": H, "E": E, "df_h": df_h, "df_e": df_e, **keys})


@wide()
def test_data(data: Any, **keys: Any) -> list[dict[str, Any]]:
    """The rows of `tablegen test`, for a data frame of pandas or polars, a dict of columns, or a path.

    The keywords are its flags. The first row's note says what was analysed.

    >>> columns = {"g": list("aaabbb"), "x": [1.2, 2.5, 1.9, 3.3, 4.1, 3.0], "y": [5, 3, 4, 4, 6, 7]}
    >>> rows = test_data(columns, model="x + y ~ g", criterion="pillai", item="p-value")
    >>> rows[0]["term"], rows[0]["text"]
    ('g', '0.0606394')
    """
    if not (isinstance(data, str | os.PathLike | Mapping) or hasattr(data, "columns")):
        raise InputError(
            "data: give a data frame, a dict of columns or a path; tablegen.test takes the matrices H and E"
        )
    return _rows(spec_of_data(from_python(keys), data=Path(data) if isinstance(data, str | os.PathLike) else data))


# Or pytest would collect them wherever they are imported.
test.__test__ = test_data.__test__ = False  # type: ignore[attr-defined]
