"""This module offers the distribution of a test statistic, with the methods of a SciPy distribution."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any  # like SciPy's, each verb gives a number or an array

import numpy as np
from numpy.typing import ArrayLike

from tablegen.api.functions import Roots, as_float, given, one_cell
from tablegen.api.integrated_moments import integrated_moment
from tablegen.api.pointwise import QUANTILE_TOLERANCE, Verb, as_array
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.arrays.verbs import Verbs
from tablegen.distributions.criteria.catalogue import AMBIGUOUS
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.distributions.criteria.transforms import InTheLimit
from tablegen.distributions.null.score_distribution import Quantile
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import wide
from tablegen.spec import cells
from tablegen.spec.keys import PARAMETERS, TRANSFORM
from tablegen.spec.values import word

_KEYS = [key.name for key in PARAMETERS.values() if key is TRANSFORM or {*key.designs.split()} - {"plan"}]
DRAWS_PER_BATCH = 2048
"""Random draws are made in batches of this many matrices, to limit the memory used."""
MAX_MOMENT_ORDER = 100
MAX_CANCELLATION = 1e3
"""The variance is found by integration if the second moment exceeds it by more than this factor.

Subtracting the squared mean would then lose too many digits.
"""


class Distribution:
    """The exact distribution of a test statistic, under the null hypothesis or an alternative.

    The methods take a number or an array. Quantiles have 9 reliable digits and other values have 7, or else an
    AccuracyWarning says which entries have fewer. A value with no reliable digit is near the top of the interval known
    to contain it. In an array, a point that cannot be computed is NaN, with the same warning. A million points take
    little longer than a hundred.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling" or "roy-theta".
    p, df_h, df_e : float, optional
        The number of variables, and the degrees of freedom of the hypothesis and of the error.
    s, m, n : float, optional
        The dimensions in another form: min(p, df_h), (abs(p - df_h) - 1)/2 and (df_e - p - 1)/2.
    omega, rho, rho2, lambda_ : float or sequence of float, optional
        The non-null roots of the alternative, as in `power`.
    transform : str, optional
        A function of the statistic x, whose distribution is wanted: "sqrt", "log", or an expression like "x * df_e".
    **keys
        The keys of another design, such as `sigma` or `sizes`. `tablegen schema` lists them.

    Raises
    ------
    InputError
        If the request is malformed or impossible.

    Examples
    --------
    >>> roy = Distribution("roy-theta", s=3, m=0, n=5)
    >>> roy.isf([0.05, 0.01]).round(6).tolist()
    [0.668932, 0.758161]
    >>> float(Distribution("roy-theta", s=3, m=0, n=5, omega=3).sf(roy.isf(0.05)).round(6))
    0.102471
    """

    @wide()
    def __init__(
        self,
        criterion: str,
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
        transform: str | None = None,
        **keys: Any,
    ) -> None:
        design = given(p=p, df_h=df_h, df_e=df_e, s=s, m=m, n=n)
        keys = design | given(omega=omega, rho=rho, rho2=rho2, lambda_=lambda_, transform=transform) | keys
        unknown = [key.rstrip("_") for key in keys if key.rstrip("_") not in _KEYS]
        if unknown:
            raise InputError(f"{unknown[0]}: a distribution takes only {', '.join(_KEYS).replace('lambda', 'lambda_')}")
        self._made_from = criterion, keys
        if (name := word(str(criterion))) in AMBIGUOUS:
            raise InputError(f"{name} is ambiguous here: {AMBIGUOUS[name][1]}")
        (cell,) = one_cell("power", {"criterion": criterion, "alpha": 0.05, **keys}).cells
        if isinstance(cell, cells.Impossible):
            raise InputError(cell.reason)
        assert isinstance(cell, cells.Power)
        if cell.plan and cell.alternative.study:
            raise InputError("a planned study outside the normal model has only a power; use tablegen.power")
        if len(cell.test.criterion.statistic_items) > 1:
            raise InputError(f"{name} is a pair of statistics; use smallest-theta and roy-theta, or tablegen.p_value")
        self._procedure, self._alternative = Procedures().of(cell), cell.alternative
        self._scale, self._rescaling = self._procedure.scale, cell.test.rescaling
        if re.search(r"(?i)chi2|alpha", transform or ""):
            raise InputError("transform: a distribution has no alpha, and so no chi2; write that point as a number")
        if isinstance(self._scale, InTheLimit) and self._scale.constant is not None:
            raise InputError("as df_e grows this statistic tends to one value; give a transform such as x * df_e")
        with in_range():
            self._distribution = StatisticDistribution(
                self._procedure.routes(self._alternative), self._scale, self._procedure.kinks
            )
        self._many = Verbs(self._distribution)

    def __reduce__(self) -> tuple[object, ...]:
        criterion, keys = self._made_from
        return partial(Distribution, criterion, **keys), ()

    def __repr__(self) -> str:
        criterion, keys = self._made_from
        arguments = [repr(criterion), *(f"{key}={value!r}" for key, value in keys.items())]
        return f"Distribution({', '.join(arguments)})"

    def _has_moment(self, order: float) -> bool:
        growth, is_power = self._rescaling.growth if self._rescaling else (1, True)
        if not is_power and math.isclose(order * growth, self._procedure.tail_index(), rel_tol=0.01):
            raise AccuracyError("the transform puts this moment on the border between finite and infinite")
        return order * growth < self._procedure.tail_index()

    def _closed_moment(self, order: int) -> Decimal | None:
        """Return the test statistic's raw moment of this order from a closed formula, or None if there is none."""
        return None if self._rescaling or self._alternative else self._procedure.null_moment(order)

    def _integrated_moments(self, orders: Sequence[int], about_median: bool) -> list[Estimate]:
        """Return the test statistic's moments about 0 or about its median, by numerical integration."""
        distribution = self._distribution.best.distribution()
        middle = Quantile(distribution, 0.5, True)(0).value
        centre = self._scale.statistic(Decimal(middle)) if about_median else None
        return [integrated_moment(distribution, self._scale, middle, order, centre) for order in orders]

    def _moments(self, order: float) -> list[Estimate]:
        if not (0 <= order <= MAX_MOMENT_ORDER and order == int(order)):
            raise InputError(f"the order of a moment is a whole number from 0 to {MAX_MOMENT_ORDER}, not {order:g}")
        if not self._has_moment(order):
            sign = -1 if self._distribution.least == -math.inf and order % 2 else 1
            return [Estimate.exactly(Decimal(sign * math.inf))]
        found = self._closed_moment(int(order)) if order else Decimal(1)
        return self._integrated_moments([int(order)], False) if found is None else [Estimate.exactly(found)]

    def _variances(self, power: float) -> list[Estimate]:
        """Return a list of one estimate: the test statistic's variance raised to `power`, which is 0.5 for the SD."""
        if not self._has_moment(2):
            return [Estimate.exactly(Decimal(math.inf))]
        mean, square = self._closed_moment(1), self._closed_moment(2)
        if mean is not None and square is not None and (square - mean**2) * Decimal(MAX_CANCELLATION) >= square:
            return [Estimate.exactly((square - mean**2) ** Decimal(power))]
        # The mean lies within a standard deviation of the median, so this difference loses at most one bit.
        first, second = self._integrated_moments([1, 2], True)
        value, error = second.value - first.value**2, second.error + (2 * abs(first.value) + first.error) * first.error
        return [Estimate(value, max(value - error, Decimal(0)), value + error).mapped(lambda x: x ** Decimal(power))]

    def _tail(self, upper: bool, log: bool) -> Verb:
        of_one = self._distribution.log_tails if log else self._distribution.tails
        return Verb(partial(of_one, upper), partial(self._many.tails, upper, log))

    def _quantile(self, upper: bool) -> Verb:
        of_one, of_many = partial(self._distribution.quantiles, upper), partial(self._many.quantiles, upper)
        return Verb(of_one, of_many, QUANTILE_TOLERANCE, _as_float_or_infinity, domain=(0, 1))

    def cdf(self, x: ArrayLike) -> Any:
        """Return P(statistic ≤ x)."""
        return self._tail(upper=False, log=False)(x)

    def sf(self, x: ArrayLike) -> Any:
        """Return P(statistic > x)."""
        return self._tail(upper=True, log=False)(x)

    def logcdf(self, x: ArrayLike) -> Any:
        """Return log P(statistic ≤ x), even where the probability is below the smallest float."""
        return self._tail(upper=False, log=True)(x)

    def logsf(self, x: ArrayLike) -> Any:
        """Return log P(statistic > x), even where the probability is below the smallest float."""
        return self._tail(upper=True, log=True)(x)

    def pdf(self, x: ArrayLike) -> Any:
        """Return the statistic's density at x, which is 0 at the ends of its range and beyond them."""
        return Verb(self._distribution.densities, partial(self._many.densities, False))(x)

    def logpdf(self, x: ArrayLike) -> Any:
        """Return the logarithm of the statistic's density. Between −1 and 1 it is good to 7 decimals, not 7 digits."""
        return Verb(self._distribution.log_densities, partial(self._many.densities, True), least_size=1)(x)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the quantile x at which P(statistic ≤ x) = q, or NaN for a q outside [0, 1]."""
        return self._quantile(upper=False)(q)

    def isf(self, q: ArrayLike) -> Any:
        """Return the upper quantile x at which P(statistic > x) = q, or NaN for a q outside [0, 1]."""
        return self._quantile(upper=True)(q)

    def moment(self, order: ArrayLike) -> Any:
        """Return the expected value of the statistic to the power `order`, which is infinite if it does not exist."""
        return Verb(self._moments, to_float=_as_float_or_infinity)(order)

    def mean(self) -> Any:
        """Return the mean of the test statistic, which is infinite where it does not exist."""
        return self.moment(1)

    def var(self) -> Any:
        """Return the variance of the test statistic, which is infinite where it does not exist."""
        return Verb(self._variances, to_float=_as_float_or_infinity)(1)

    def std(self) -> Any:
        """Return the standard deviation of the test statistic, which is infinite where it does not exist."""
        return Verb(self._variances, to_float=_as_float_or_infinity)(0.5)

    def median(self) -> Any:
        """Return the median of the test statistic."""
        return self._quantile(upper=False)(0.5)

    def support(self) -> tuple[float, float]:
        """Return the least and the greatest value of the statistic."""
        return float(self._distribution.least), float(self._distribution.most)

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """Return the limits between which the statistic lies with probability `confidence`, with equal tails."""
        outside = (1 - as_array(confidence, "confidence")) / 2
        if ((outside < 0) | (outside > 0.5)).any():
            raise InputError("confidence: give a share from 0 to 1, such as 0.95")
        return self._quantile(upper=False)(outside), self._quantile(upper=True)(outside)

    @wide()
    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: int | np.random.Generator | None = None
    ) -> Any:
        """Return random draws, under any alternative.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the array. Without it, one number is drawn.
        random_state : int or numpy.random.Generator, optional
            A seed, or the generator to draw from.
        """
        rng, draws = np.random.default_rng(random_state), np.empty(() if size is None else size)
        flat = draws.reshape(-1)
        with np.errstate(all="ignore"):
            for start in range(0, len(flat), DRAWS_PER_BATCH):
                scores = self._procedure.draw_scores(self._alternative, rng, min(DRAWS_PER_BATCH, len(flat) - start))
                flat[start : start + DRAWS_PER_BATCH] = self._scale.statistics(scores)
        return draws[()]


def _as_float_or_infinity(value: Decimal) -> float:
    """Convert a value to a float. Infinity is allowed, but a finite value must be within the range of a float."""
    return as_float(value) if value.is_finite() else float(value)
