"""The law of a statistic, with SciPy's verbs."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from typing import Any  # like SciPy's, each verb gives a number or an array

import numpy as np
from numpy.typing import ArrayLike

from tablegen.api.functions import Roots, as_float, given, one_cell
from tablegen.api.integrated_moments import integrated_moment
from tablegen.criteria.catalogue import AMBIGUOUS
from tablegen.criteria.transforms import InTheLimit
from tablegen.engines.choice import Route
from tablegen.engines.declared import WHAT_IS_EXACT
from tablegen.errors import AccuracyError, AccuracyWarning, InputError
from tablegen.null.law import Law, Quantile, tail
from tablegen.numerics.cache import cached
from tablegen.numerics.error_control import in_range, in_turn, nudged, numbers, probabilities, refinements
from tablegen.numerics.estimate import Estimate, Estimates, first_good, from_log, shared
from tablegen.numerics.wide import WIDE, wide
from tablegen.spec import cells
from tablegen.spec.keys import PARAMETERS, TRANSFORM
from tablegen.spec.values import word
from tablegen.table.procedure_store import Procedures
from tablegen.table.rounding import to_digits

_KEYS = [
    key.name for key in PARAMETERS.values() if key is TRANSFORM or (key.designs and not key.designs.startswith("plan"))
]
TOLERANCE, QUANTILE_TOLERANCE = Decimal("2e-8"), Decimal("2e-10")
"""The relative errors that leave 7 and 9 digits good, whatever the first digit is."""
DRAWS = 2048
"""The random matrices that are held at once."""
MAX_ORDER = 100
SLOPE_STEP = Decimal("1e-12")
"""The step of the difference that gives a scale's slope. It leaves 24 of the wide context's 40 digits."""
LINEAR_BELOW = Decimal("1e-20")
"""Below it, log(1 − q) is −q to twenty digits, and 1 − q would keep no more than that."""


def _is_good(tolerance: Decimal, estimate: Estimate) -> bool:
    return estimate.low == estimate.high or estimate.error <= WIDE.multiply(abs(estimate.value), tolerance)


def _log_complement(probability: Decimal) -> Decimal:
    return -probability if probability < LINEAR_BELOW else (1 - probability).ln()


def _shortfall(point: float, estimate: Estimate) -> str:
    low, high = (
        f"{to_digits(end, 10, rounding):g}" if end.is_finite() and end else f"{float(end):g}"
        for end, rounding in ((estimate.low, "ROUND_FLOOR"), (estimate.high, "ROUND_CEILING"))
    )
    return f"at {point:g} the value is known only to lie between {low} and {high}"


@wide()
def _each(
    estimates: Callable[[float], Iterable[Estimate]],
    points: ArrayLike,
    tolerance: Decimal = TOLERANCE,
    to_float: Callable[[Decimal], float] = float,
) -> Any:
    """Evaluate at every point, and give one warning for those that fall short.

    In an array a point that cannot be computed is NaN, so that it does not take the others with it.
    """
    array = np.asarray(points, float)
    results, shortfalls = np.full(array.shape, math.nan), []
    for index, point in np.ndenumerate(array):
        if math.isnan(point):
            continue
        try:
            with in_range():
                estimate = first_good(estimates(float(point)), partial(_is_good, tolerance))
            results[index] = to_float(estimate.value)
        except AccuracyError as error:
            if array.size == 1:
                raise
            shortfalls.append(f"at {point:g} the result is NaN, because {error}")
            continue
        if not _is_good(tolerance, estimate):
            shortfalls.append(_shortfall(point, estimate))
    if len(shortfalls) > 1:
        shortfalls[0] = f"{len(shortfalls)} of {array.size} points fall short: {shortfalls[0]}, and {shortfalls[-1]}"
    if shortfalls:
        warnings.warn(shortfalls[0], AccuracyWarning, stacklevel=4)
    return results[()]


class Distribution:
    """The exact law of a criterion, under the null hypothesis or an alternative.

    The methods take a number or an array. Quantiles are good to 9 digits and the rest to 7, or an AccuracyWarning
    gives the interval that holds the value; one with no sure digit is near the top of that interval. In an array, a
    point that cannot be computed is NaN, with that warning.

    Parameters
    ----------
    criterion : str
        The statistic, such as "wilks", "pillai", "hotelling" or "roy-theta".
    p, df_h, df_e : float, optional
        The number of variables, and the degrees of freedom of the hypothesis and of the error.
    s, m, n : float, optional
        In their place: min(p, df_h), (abs(p - df_h) - 1)/2 and (df_e - p - 1)/2.
    omega, rho, rho2, lambda_ : float or sequence of float, optional
        The non-null roots of the alternative, as in `power`.
    transform : str, optional
        The law of a function of the statistic x: "sqrt", "log", or an expression such as "x * df_e".
    **keys
        The keys of another design, such as `sigma` or `sizes`; see docs/keys.md.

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
        if len(cell.test.criterion.statistic_items) > 1:
            raise InputError(f"{name} is a pair of statistics; use smallest-theta and roy-theta, or tablegen.p_value")
        self._procedure, self._alternative = Procedures().of(cell), cell.alternative
        self._scale, self._rescaling = self._procedure.scale, cell.test.rescaling
        if re.search(r"(?i)chi2|alpha", transform or ""):
            raise InputError("transform: a distribution has no alpha, and so no chi2; write that point as a number")
        if isinstance(self._scale, InTheLimit) and self._scale.constant is not None:
            raise InputError("as df_e grows this statistic tends to one value; give a transform such as x * df_e")
        with in_range():
            routes = list(self._procedure.routes(self._alternative))
        self._routes = [route._replace(law=cached(1)(route.law)) for route in routes]

    def __reduce__(self) -> tuple[object, ...]:
        criterion, keys = self._made_from
        return partial(Distribution, criterion, **keys), ()

    def __repr__(self) -> str:
        criterion, keys = self._made_from
        arguments = [repr(criterion), *(f"{key}={value!r}" for key, value in keys.items())]
        return f"Distribution({', '.join(arguments)})"

    def _exact_routes(self) -> Sequence[Route]:
        if not self._routes:
            raise InputError(f"there is no exact law here: {WHAT_IS_EXACT}; rvs and tablegen.power simulate the rest")
        return self._routes

    def _by_each_route(self, estimates: Callable[[Law, bool], Estimates]) -> Estimates:
        """Try the engines in turn. `estimates` takes a law, and whether it converges slowly."""

        def attempt(route: Route) -> Estimates:
            yield from estimates(route.law(), route.slow)

        return in_turn((route.engine, attempt(route)) for route in self._exact_routes())

    def _score(self, x: float) -> float:
        least, most = sorted(self._scale.ends())
        return self._scale.score(min(max(Decimal(x), least), most))

    def _tails(self, upper: bool, x: float) -> Estimates:
        score, side = self._score(x), upper == self._scale.rising
        return self._by_each_route(
            lambda law, slow: probabilities(lambda res: tail(law, nudged(score, res), side, res), slow)
        )

    def _log_tails(self, upper: bool, x: float) -> Estimates:
        trial, own = shared(self._tails(upper, x))
        if next(trial).value < 0.5:
            return (estimate.mapped(Decimal.ln) for estimate in own)
        return (estimate.mapped(_log_complement) for estimate in self._tails(not upper, x))

    def _densities(self, x: float) -> Estimates:
        score = self._score(x)
        if math.isinf(score):
            self._exact_routes()
            return iter([Estimate.exactly(0)])
        high, low = (self._scale.statistic(WIDE.add(Decimal(score), step)) for step in (SLOPE_STEP, -SLOPE_STEP))
        slope = abs(high - low) / (2 * SLOPE_STEP)

        def estimates(law: Law, slow: bool) -> Estimates:
            for log in refinements(lambda res: law.density(nudged(score, res), res), logarithm=True, slow=slow):
                yield from_log(log).mapped(lambda density: density / slope)

        return self._by_each_route(estimates)

    def _quantiles(self, upper: bool, probability: float) -> Estimates:
        if probability in (0, 1):
            least, most = sorted(self._scale.ends())
            return iter([Estimate.exactly(most if upper == (probability == 0) else least)])

        def estimates(law: Law, slow: bool) -> Estimates:
            for score in numbers(Quantile(law, probability, upper == self._scale.rising), slow):
                yield score.mapped(self._scale.statistic)

        return self._by_each_route(estimates)

    def _moments(self, order: float) -> list[Estimate]:
        if not (0 <= order <= MAX_ORDER and order == int(order)):
            raise InputError(f"the order of a moment is a whole number from 0 to {MAX_ORDER}, not {order:g}")
        if order * (self._rescaling.growth if self._rescaling else 1) >= self._procedure.tail_index():
            return [Estimate.exactly(Decimal(math.inf))]
        if order == 0:
            return [Estimate.exactly(1)]
        found = None
        if not self._rescaling and not self._alternative:
            found = self._procedure.null_moment(int(order))
        if found is None:
            law = self._exact_routes()[0].law()
            found = integrated_moment(law, self._scale, Quantile(law, 0.5, True)(0).value, int(order))
        return [Estimate.exactly(found)]  # the integral raises an error if it does not reach its digits

    def cdf(self, x: ArrayLike) -> Any:
        """Return P(statistic ≤ x)."""
        return _each(partial(self._tails, False), x)

    def sf(self, x: ArrayLike) -> Any:
        """Return P(statistic > x)."""
        return _each(partial(self._tails, True), x)

    def logcdf(self, x: ArrayLike) -> Any:
        """Return the logarithm of `cdf`, even where that is below the smallest float."""
        return _each(partial(self._log_tails, False), x)

    def logsf(self, x: ArrayLike) -> Any:
        """Return the logarithm of `sf`, even where that is below the smallest float."""
        return _each(partial(self._log_tails, True), x)

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density, which is 0 at the ends of the range and beyond them."""
        return _each(self._densities, x)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the inverse of `cdf`, or NaN for a probability outside [0, 1]."""
        return _each(partial(self._quantiles, False), _probabilities(q), QUANTILE_TOLERANCE, _finite_or_not)

    def isf(self, q: ArrayLike) -> Any:
        """Return the inverse of `sf`, or NaN for a probability outside [0, 1]."""
        return _each(partial(self._quantiles, True), _probabilities(q), QUANTILE_TOLERANCE, _finite_or_not)

    def moment(self, order: ArrayLike) -> Any:
        """Return E statistic^order, which is infinite where it does not exist."""
        return _each(self._moments, order, to_float=_finite_or_not)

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
            for start in range(0, len(flat), DRAWS):
                scores = self._procedure.draw_scores(self._alternative, rng, min(DRAWS, len(flat) - start))
                flat[start : start + DRAWS] = self._scale.statistics(scores)
        return draws[()]


def _probabilities(q: ArrayLike) -> Any:
    array = np.asarray(q, float)
    return np.where((array >= 0) & (array <= 1), array, math.nan)


def _finite_or_not(value: Decimal) -> float:
    """An infinite value is a float as it stands, but a finite one must fit."""
    return as_float(value) if value.is_finite() else float(value)
