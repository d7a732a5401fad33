"""The law of a statistic, with SciPy's verbs."""

import math
import warnings
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any  # like SciPy's, each verb gives a number or an array

import numpy as np
from numpy.typing import ArrayLike

from tablegen.api.functions import as_float, one_cell
from tablegen.api.integrated_moments import integrated_moment
from tablegen.criteria.catalogue import AMBIGUOUS
from tablegen.criteria.routes import WHAT_IS_EXACT
from tablegen.criteria.rules import Rejection, tail
from tablegen.errors import AccuracyWarning, InputError
from tablegen.null.law import Law, Quantile
from tablegen.numerics.estimate import (
    Estimate,
    first_good,
    from_log,
    in_range,
    numbers,
    probabilities,
    refinements,
)
from tablegen.numerics.logs import Computed
from tablegen.numerics.wide import WIDE, wide
from tablegen.spec import cells
from tablegen.spec.keys import PARAMETERS, TRANSFORM
from tablegen.spec.values import word
from tablegen.table.procedure_store import Procedures

_KEYS = [
    key.name for key in PARAMETERS.values() if key is TRANSFORM or (key.designs and not key.designs.startswith("plan"))
]
_DRAWS = 2048


class _NonNull(Law):
    def __init__(self, null: Law, rejection: Rejection) -> None:
        self.null, self.rejection = null, rejection

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.rejection(-math.inf, score, resolution) if upper else self.rejection(score, math.inf, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)


def _best(estimates: Iterator[Estimate], tolerance: float) -> Decimal:
    def good(estimate: Estimate) -> bool:
        return estimate.error <= WIDE.multiply(abs(estimate.value), Decimal(tolerance))

    estimate = first_good(estimates, good)
    if not good(estimate):
        message = f"the value is known only to lie between {estimate.low:.9g} and {estimate.high:.9g}"
        warnings.warn(message, AccuracyWarning, stacklevel=6)
    return estimate.value


@wide()
def _each(function: Callable[[float], float], values: ArrayLike) -> Any:
    array = np.asarray(values, float)
    results = [math.nan if math.isnan(value) else function(value) for value in array.ravel().tolist()]
    return np.array(results, float).reshape(array.shape)[()]


class Distribution:
    """The exact law of a criterion, under the null hypothesis or an alternative. The keywords are a spec's keys.

    Methods take a number or an array. Quantiles are good to 9 digits and the rest to 7, or an AccuracyWarning says
    how good they are.

    >>> roy = Distribution("roy-theta", s=3, m=0, n=5)
    >>> roy.isf([0.05, 0.01]).round(6).tolist()
    [0.668932, 0.758161]
    >>> float(Distribution("roy-theta", s=3, m=0, n=5, omega=3).sf(roy.isf(0.05)).round(6))
    0.102471
    """

    @wide()
    def __init__(self, criterion: str, **keys: Any) -> None:
        for key in {key.rstrip("_") for key in keys} - {*_KEYS}:
            raise InputError(f"{key}: a distribution takes only {', '.join(_KEYS).replace('lambda', 'lambda_')}")
        self._made_from = criterion, keys
        self._text = ", ".join([repr(criterion), *(f"{key}={value!r}" for key, value in keys.items())])
        if (name := word(str(criterion))) in AMBIGUOUS:
            raise InputError(f"{name} is ambiguous here: {AMBIGUOUS[name][1]}")
        (cell,) = one_cell("power", {"criterion": criterion, "alpha": 0.05, **keys}).cells
        if isinstance(cell, cells.Impossible):
            raise InputError(cell.reason)
        assert isinstance(cell, cells.Power)
        if len(cell.test.criterion.statistic_items) > 1:
            raise InputError(f"{name} is a pair of statistics; use smallest-theta and roy-theta, or tablegen.p_value")
        self._procedure, self._alternative = Procedures().of(cell), cell.alternative
        self._scale, self._transform = self._procedure.scale, cell.test.transform
        self._exact: Law | None = self._procedure.law
        if self._alternative:
            rejection = self._procedure.rejection(self._alternative)
            self._exact = _NonNull(self._procedure.law, rejection) if rejection else None

    def __reduce__(self) -> tuple[object, ...]:
        criterion, keys = self._made_from
        return partial(Distribution, criterion, **keys), ()

    def __repr__(self) -> str:
        return f"Distribution({self._text})"

    @property
    def _law(self) -> Law:
        if self._exact is None:
            raise InputError(f"there is no exact law here: {WHAT_IS_EXACT}; rvs and tablegen.power simulate the rest")
        return self._exact

    def _score(self, x: float) -> float:
        least, most = sorted(self._scale.ends())
        return self._scale.score(min(max(Decimal(x), least), most))

    def _tail(self, x: float, upper: bool) -> Decimal:
        law, score = self._law, self._score(x)
        return _best(probabilities(lambda resolution: tail(law, score, upper == self._scale.rising, resolution)), 2e-8)

    def _log_tail(self, x: float, upper: bool) -> float:
        probability = self._tail(x, upper)
        return float(WIDE.ln(probability)) if probability < 0.5 else math.log1p(-float(self._tail(x, not upper)))

    def cdf(self, x: ArrayLike) -> Any:
        """P(statistic ≤ x)."""
        return _each(lambda value: float(self._tail(value, False)), x)

    def sf(self, x: ArrayLike) -> Any:
        """P(statistic > x)."""
        return _each(lambda value: float(self._tail(value, True)), x)

    def logcdf(self, x: ArrayLike) -> Any:
        """For tails below the smallest float, where `cdf` is 0."""
        return _each(lambda value: self._log_tail(value, False), x)

    def logsf(self, x: ArrayLike) -> Any:
        """For tails below the smallest float, where `sf` is 0."""
        return _each(lambda value: self._log_tail(value, True), x)

    def _density(self, x: float) -> float:
        law, score, step = self._law, self._score(x), Decimal("1e-12")
        if math.isinf(score):
            return 0.0
        density = _best(
            map(from_log, refinements(lambda resolution: law.density(score, resolution), logarithm=True)), 2e-8
        )
        high, low = (self._scale.statistic(WIDE.add(Decimal(score), each)) for each in (step, -step))
        return float(WIDE.divide(WIDE.multiply(density, 2 * step), abs(WIDE.subtract(high, low))))

    def pdf(self, x: ArrayLike) -> Any:
        """The density; 0 at the ends of the range and beyond them."""
        return _each(self._density, x)

    def _quantile(self, probability: float, upper: bool) -> float:
        if not 0 <= probability <= 1:
            return math.nan
        if probability in (0, 1):
            return float(sorted(self._scale.ends())[upper != (probability == 1)])
        scores = numbers(Quantile(self._law, probability, upper == self._scale.rising))
        return as_float(_best((score.mapped(self._scale.statistic) for score in scores), 2e-10))

    def ppf(self, q: ArrayLike) -> Any:
        """The inverse of `cdf`."""
        return _each(lambda value: self._quantile(value, False), q)

    def isf(self, q: ArrayLike) -> Any:
        """The inverse of `sf`."""
        return _each(lambda value: self._quantile(value, True), q)

    @wide()
    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: int | np.random.Generator | None = None
    ) -> Any:
        """Random draws, under any alternative."""
        rng, draws = np.random.default_rng(random_state), np.empty(() if size is None else size)
        flat = draws.reshape(-1)
        with np.errstate(all="ignore"):
            for start in range(0, len(flat), _DRAWS):
                scores = self._procedure.draw_scores(self._alternative, rng, min(_DRAWS, len(flat) - start))
                flat[start : start + _DRAWS] = self._scale.statistics(scores)
        return draws[()]

    def _moment(self, order: float) -> float:
        if not (0 <= order <= 100 and order == int(order)):
            raise InputError(f"the order of a moment is a whole number from 0 to 100, not {order:g}")
        order = int(order)
        if order * {"none": 1, "sqrt": 0.5, "log": 0}[self._transform] >= self._procedure.tail_index():
            return math.inf
        if not order:
            return 1.0
        with in_range():
            plain = self._transform == "none" and not self._alternative
            found = self._procedure.null_moment(order) if plain else None
            if found is None:
                middle = Quantile(self._law, 0.5, True)(0).value
                found = integrated_moment(self._law, self._scale, middle, order)
        return as_float(found)

    def moment(self, order: ArrayLike) -> Any:
        """E statistic^order; infinite where it does not exist."""
        return _each(self._moment, order)
