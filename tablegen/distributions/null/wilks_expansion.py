"""The null distribution of Wilks' Λ by Box's (1949) series of gamma distributions, wherever that series is accurate.

The series inverts the Mellin transform term by term. Its coefficients do not depend on n, so it makes a table of Λ
nearly three times as quick. See docs/methods/mellin.md.
"""

import math
from fractions import Fraction

import numpy as np

from tablegen.distributions.null.guesses import gamma_guess
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import WilksLambda
from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Array, Computed, log_expm1

TERMS = 14
"""The number of terms of Box's series that are summed."""
LAST_TERMS = 1e-15
"""Box's series is asymptotic, so it is used only where its last two terms are under this fraction of the sum."""
LEAST_N = 10
"""The n below which Box's series is not tried, because its last terms are never small enough."""
MAX_SHAPE, LEAST_TAIL = 200.0, 1e-30
"""Box's series is used only up to this gamma shape, and down to this tail probability.

That is the range over which `python -m benchmarks.special_functions` measures SciPy's incomplete gamma function.
"""
LAST_RESOLUTION = 1
"""The highest resolution at which Box's series is used.

A higher one is asked for only when the series has given too few digits, so the contour integral takes over.
"""
_ORDERS = 2.0 * np.arange(TERMS)


@cached(1)
def _bernoulli_matrix() -> Array:
    """Return the matrix that takes the odd powers of t to the Bernoulli polynomials of odd degree at t + ½."""
    numbers = [Fraction(1)]
    for k in range(1, 2 * TERMS):
        numbers.append(-sum((math.comb(k + 1, i) * numbers[i] for i in range(k)), Fraction(0)) / (k + 1))
    at_half = [float(number) * (2.0 ** (1 - k) - 1) for k, number in enumerate(numbers)]
    odd = range(1, 2 * TERMS, 2)
    return np.array([[math.comb(k, i) * at_half[k - i] for i in odd] for k in odd])


@cached(1024)
def _coefficients(s: int, half_h: float) -> Array:
    """Return the coefficients of Box's series: those of the powers of 1/w² in w^(s·half_h) E Λ^−h, up to a constant.

    Here w = n + (s + 1)/4 + half_h/2 − h.
    """
    offsets = half_h / 2 + (s - 1) / 4 - np.arange(s) / 2
    # Entry r is r times the coefficient in the series' logarithm, as the recurrence for an exponential needs.
    logs = _bernoulli_matrix() @ (offsets ** (_ORDERS[:, None] + 1)).sum(axis=1) / (_ORDERS + 1)
    coefficients = np.ones(TERMS)
    for r in range(1, TERMS):
        coefficients[r] = logs[r:0:-1] @ coefficients[:r] / r
    return coefficients


class ExpandedWilks(WilksLambda):
    """The null distribution of Wilks' Λ, by Box's series where that is accurate and by a contour integral elsewhere."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__(params)
        self._shape, self._rate = params.s * params.half_h, params.n + (params.s + 1) / 4 + params.half_h / 2
        self._weights = None
        if self._shape <= MAX_SHAPE and params.n >= LEAST_N:
            weights = _coefficients(params.s, params.half_h) * (1 / self._rate) ** _ORDERS
            if abs(weights[-2]) + abs(weights[-1]) < LAST_TERMS:
                self._weights = weights / weights.sum()

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        if self._weights is None:
            return super().guess(probability, upper)
        extra = float(self._weights @ _ORDERS)
        moments = (self._shape + extra) / self._rate, (self._shape + 3 * extra) / self._rate**2
        y, spread = gamma_guess(*moments, probability, upper)
        return log_expm1(y), spread / -math.expm1(-y)

    def series(self, score: float, upper: bool) -> Computed | None:
        """Return the log of the upper or lower tail probability by Box's series, or None where that is not accurate."""
        if self._weights is None:
            return None
        x = self._rate * self.variable(score)[0]
        terms = self._weights * (special.gammaincc if upper else special.gammainc)(self._shape + _ORDERS, x)
        total = math.fsum(terms.tolist())
        if total < LEAST_TAIL or abs(terms[-2]) + abs(terms[-1]) > LAST_TERMS * total:
            return None
        log = math.log(total)
        return Computed(log, special.incomplete_gamma_error(self._shape, x, log))

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        found = self.series(score, upper) if resolution <= LAST_RESOLUTION else None
        return super().tail(score, upper, resolution) if found is None else found
