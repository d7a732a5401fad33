"""Wilks' Λ as a mixture of gamma laws (Box 1949), wherever that series settles. Its coefficients serve every n."""

import math
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from tablegen.null.guesses import gamma_guess
from tablegen.null.parameters import RootParameters
from tablegen.null.products import WilksLambda
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, Array, Computed, log_expm1

TERMS = 14
# Beyond these SciPy's incomplete gamma function loses digits.
MAX_SHAPE, LEAST_TAIL = 200.0, 1e-30
_ORDERS = 2.0 * np.arange(TERMS)


@cache
def _bernoulli_matrix() -> Array:
    """Takes the odd powers of t to the Bernoulli polynomials of odd degree at t + ½."""
    numbers = [Fraction(1)]
    for k in range(1, 2 * TERMS):
        numbers.append(-sum((math.comb(k + 1, i) * numbers[i] for i in range(k)), Fraction(0)) / (k + 1))
    at_half = [float(number) * (2.0 ** (1 - k) - 1) for k, number in enumerate(numbers)]
    odd = range(1, 2 * TERMS, 2)
    return np.array([[math.comb(k, i) * at_half[k - i] for i in odd] for k in odd])


@lru_cache(maxsize=1024)
def _coefficients(s: int, half_h: float) -> Array:
    """Of 1/w² in w^(s·half_h) times the transform, where w is the rate less h."""
    offsets = half_h / 2 + (s - 1) / 4 - np.arange(s) / 2
    # Each is r times the coefficient in the logarithm, as the recurrence for an exponential needs.
    logs = _bernoulli_matrix() @ (offsets ** (_ORDERS[:, None] + 1)).sum(axis=1) / (_ORDERS + 1)
    coefficients = np.ones(TERMS)
    for r in range(1, TERMS):
        coefficients[r] = logs[r:0:-1] @ coefficients[:r] / r
    return coefficients


class ExpandedWilks(WilksLambda):
    def __init__(self, params: RootParameters) -> None:
        super().__init__(params)
        self._shape, self._rate = params.s * params.half_h, params.n + (params.s + 1) / 4 + params.half_h / 2
        self._masses = None
        self._last: tuple[float, bool, Computed | None] = (math.nan, False, None)
        if self._shape <= MAX_SHAPE and params.n >= 10:
            masses = _coefficients(params.s, params.half_h) * (1 / self._rate) ** _ORDERS
            if abs(masses[-2]) + abs(masses[-1]) < 1e-15:
                self._masses = masses / masses.sum()

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        if self._masses is None:
            return super().guess(probability, upper)
        extra = float(self._masses @ _ORDERS)
        moments = (self._shape + extra) / self._rate, (self._shape + 3 * extra) / self._rate**2
        y, spread = gamma_guess(*moments, probability, upper)
        return log_expm1(y), spread / -math.expm1(-y)

    def _series(self, score: float, upper: bool) -> Computed | None:
        if self._masses is None:
            return None
        x = self._rate * self.variable(score)[0]
        terms = self._masses * (special.gammaincc if upper else special.gammainc)(self._shape + _ORDERS, x)
        total = math.fsum(terms.tolist())
        if total < LEAST_TAIL or abs(terms[-2]) + abs(terms[-1]) > 1e-15 * total:
            return None
        log = math.log(total)
        return Computed(log, EPS * (100 + 10 * abs(log) + 4 * self._shape * math.log(2 + self._shape + x)))

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        """Finer levels are wanted only for digits that the contour may have and the series has not."""
        if resolution > 1:
            return super().tail(score, upper, resolution)
        if (score, upper) != self._last[:2]:
            self._last = score, upper, self._series(score, upper)
        return self._last[2] or super().tail(score, upper, resolution)
