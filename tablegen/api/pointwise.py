"""This module evaluates a function of a distribution, such as its cdf, at every point of an array.

One warning covers all the entries that have fewer reliable digits than promised.
"""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any  # like SciPy's, each verb gives a number or an array

import numpy as np
from numpy.typing import ArrayLike

from tablegen.computing.rounding import to_digits
from tablegen.distributions.arrays.interpolant import WORTH_A_PIECE
from tablegen.distributions.arrays.verbs import Found
from tablegen.errors import AccuracyError, AccuracyWarning, InputError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import WIDE, wide

VALUE_TOLERANCE, QUANTILE_TOLERANCE = Decimal("2e-8"), Decimal("2e-10")
"""These relative errors leave 7 reliable digits in a value and 9 in a quantile, whatever the first digit is."""
LISTED_ENTRIES = 6


def as_array(values: ArrayLike, name: str = "x") -> Array:
    """Convert the values to an array of floats, with NaN for a missing value of pandas, polars or a masked array."""
    column: Any = values
    try:
        if hasattr(column, "isna"):
            return column.to_numpy(float, na_value=math.nan)
        return (
            np.ma.filled(column.astype(float), math.nan)
            if isinstance(column, np.ma.MaskedArray)
            else np.asarray(values, float)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: give a number or an array of numbers ({error})") from None


def _is_good(tolerance: Decimal, least_size: int, estimate: Estimate) -> bool:
    size = max(abs(estimate.value), Decimal(least_size))
    return estimate.low == estimate.high or estimate.error <= WIDE.multiply(size, tolerance)


def _interval(estimate: Estimate) -> str:
    low, high = (
        f"{to_digits(end, 10, rounding):g}" if end.is_finite() and end else f"{float(end):g}"
        for end, rounding in ((estimate.low, "ROUND_FLOOR"), (estimate.high, "ROUND_CEILING"))
    )
    return f"the value is known only to lie between {low} and {high}"


@dataclass
class PointValues:
    """This holds the values computed at an array of points, and says which of them are less accurate than promised."""

    values: Array
    short: Array
    """The indices, in an array of computed probabilities or quantiles, of those with fewer digits than promised."""
    reasons: dict[int, str] = field(default_factory=dict)
    """The reason why an entry of a computed array has too few reliable digits, by its index, where one is known."""

    def warned(self, shape: tuple[int, ...], stacklevel: int) -> Any:
        """Return the values as an array of this shape, issuing one AccuracyWarning if any is less accurate."""
        if len(self.short):
            short, reasons = np.sort(self.short), [self.reasons[entry] for entry in sorted(self.reasons)]
            text = ", and ".join(reasons[:1] + reasons[1:][-1:])
            if len(short) > 1:
                text = f"{len(short):,} of {len(self.values):,} points fall short: {text}"
            if len(self.values) > 1:
                listed = ", ".join(map(str, short[:LISTED_ENTRIES]))
                if len(short) > LISTED_ENTRIES:
                    listed += ", …"
                text += f" (entr{'ies' if len(short) > 1 else 'y'} {listed}; the warning's `entries` has them all)"
            warning = AccuracyWarning(text)
            warning.entries = short
            warnings.warn(warning, stacklevel=stacklevel + 1)
        return self.values.reshape(shape)[()]


@dataclass(frozen=True)
class Verb:
    """A Verb is one function of a distribution, such as its cdf or its quantile function, applied to arrays."""

    of_one: Callable[[float], Iterable[Estimate]]
    """A function that yields ever finer estimates of a distribution's cdf, quantile or the like at one point."""
    of_many: Callable[[Array], Found] | None = None
    """An optional function that evaluates a cdf or the like at many points, and lists those skipped or too rough."""
    tolerance: Decimal = VALUE_TOLERANCE
    to_float: Callable[[Decimal], float] = float
    least_size: int = 0
    """A computed value, such as a log density, of smaller magnitude is allowed the absolute error of one this large."""
    domain: tuple[float, float] = (-math.inf, math.inf)
    """The interval on which a function of a distribution is defined, such as [0, 1] for quantiles; NaN outside it."""

    @wide()
    def of(self, points: Array) -> PointValues:
        """Evaluate a function of a distribution, such as its cdf, at each point of a flat array.

        A point that cannot be computed gives NaN, so that the others are not lost. If it is the only point, its
        AccuracyError is raised.
        """
        if self.of_many and len(points) >= WORTH_A_PIECE:
            values, left, weak = self.of_many(points)
        else:
            values, weak = np.full(len(points), math.nan), np.empty(0, int)
            left = np.flatnonzero((self.domain[0] <= points) & (points <= self.domain[1]))
        is_good, reasons, short = partial(_is_good, self.tolerance, self.least_size), {}, []
        known: dict[float, tuple[float, str]] = {}
        for entry, point in zip(left.tolist(), points[left].tolist(), strict=True):
            if point not in known:
                try:
                    with in_range():
                        estimate = first_good(self.of_one(point), is_good)
                    known[point] = self.to_float(estimate.value), "" if is_good(estimate) else _interval(estimate)
                except AccuracyError as error:
                    if len(points) == 1:
                        raise
                    known[point] = math.nan, f"the result is NaN, because {error}"
            values[entry], reason = known[point]
            if reason:
                short.append(entry)
                reasons[entry] = f"at {point:g} {reason}"
        for entry in weak[:1].tolist():
            reasons[entry] = (
                f"at {points[entry]:g} the value has too few reliable digits; ask for it alone to see how many"
            )
        return PointValues(values, np.concatenate((weak, np.array(short, int))), reasons)

    def __call__(self, points: ArrayLike) -> Any:
        array = as_array(points)
        return self.of(array.reshape(-1)).warned(array.shape, stacklevel=3)
