"""Products of the roots, whose Mellin transforms are ratios of gamma functions (Selberg)."""

import math
from abc import abstractmethod
from functools import cached_property
from statistics import NormalDist

import numpy as np

from tablegen.null.guesses import gamma_guess
from tablegen.null.law import Law, on_side
from tablegen.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.contour import Contour, Transform
from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import Array, Computed, log_add, log_expm1

# While s × the largest argument stays below this, plain log-gamma is good to 1e-12, and much quicker.
PLAIN_LIMIT = 500.0


def _digammas(x: Array) -> tuple[Array, Array]:
    return special.psi(x), special.trigamma(x)


def _digamma_steps(x: Array, step: float) -> tuple[float, float]:
    """Σ ψ(x + step) − ψ(x), and the same of −ψ′; by the midpoint rule where subtraction would fail."""
    if x.min() > 1e4 * step:
        middle = x + (step - 1) / 2
        return float((step / middle).sum()), float((step / middle / middle).sum())
    first, second = _digammas(np.array([x + step, x]))
    return float((first[0] - first[1]).sum()), float((second[1] - second[0]).sum())


class Product(Law, Transform):
    """A law found by inverting the transform of Y, a logarithm of the product. Y is an increasing map of the score."""

    def __init__(self) -> None:
        self._contours: dict[bool, Contour] = {}

    @abstractmethod
    def variable(self, score: float) -> tuple[float, float]:
        """Y, and the logarithm of its derivative."""

    def side(self, y: float) -> int:
        return 1 if y > 0 else -1

    @cached_property
    def _null_moments(self) -> tuple[float, float]:
        return self.moments(0.0)

    def _contour(self, y: float) -> Contour:
        for contour in self._contours.values():
            if contour.serves(y):
                return contour
        upper = bool(y > self._null_moments[0])
        self._contours[upper] = Contour(self, y, upper)
        return self._contours[upper]

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        y = self.variable(score)[0]
        contour = self._contour(y)
        return on_side(contour.tail(y, resolution), contour.upper, upper)

    def density(self, score: float, resolution: int) -> Computed:
        y, log_slope = self.variable(score)
        log, error = self._contour(y).integral(y, resolution, lambda h: 1.0)
        return Computed(log + log_slope, error)


class WilksLambda(Product):
    """Score: log(1/Λ − 1). Y = −log Λ."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__()
        self.params, self._halves = params, np.arange(params.s) / 2
        self._shapes = params.n + 1 + self._halves
        self.strip = (-math.inf, params.n + 1)
        # By Legendre's duplication formula, two neighbouring gamma functions make one of twice the argument.
        self._pairing = np.array([2.0] * (params.s // 2) + [1.0] * (params.s % 2))
        self._paired, self._paired_steps = self._pairing * self._shapes[::2], self._pairing * params.half_h

    def variable(self, score: float) -> tuple[float, float]:
        return log_add(0.0, score), -log_add(0.0, -score)

    def log(self, h: Array) -> tuple[Array, Array]:
        shapes, step, s = self._paired, self._paired_steps, self.params.s
        h = np.concatenate((h, [0.0]))
        reach, h = np.abs(h), h[:, None] * self._pairing
        if s * (self.params.half_total + reach[0]) < PLAIN_LIMIT:
            logs = special.loggamma(shapes - h) - special.loggamma(shapes + step - h)
            span = self.params.half_total + reach
        elif reach[0] < self.params.half_h:
            logs, span = log_gamma_ratio(shapes, -h) - log_gamma_ratio(shapes + step, -h), reach
        else:
            logs, span = -log_gamma_ratio(shapes - h, step), np.full(len(reach), self.params.half_h)
        sizes = 3 * math.sqrt(s) * span * np.log(4 + 2 * self.params.half_total + reach) + 40 * s
        totals = (logs[:-1] - logs[-1]).sum(axis=1)
        return totals, sizes[:-1] + np.abs(totals)

    def moments(self, h: float) -> tuple[float, float]:
        return _digamma_steps(self._shapes - h, self.params.half_h)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        y, spread = gamma_guess(*self._null_moments, probability, upper)
        return log_expm1(y), spread / -math.expm1(-y)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """E[(s·half_h − half_total·Σθ) Λ^−h] is the transform times a multiple of h/(half_total − h)."""
        y = self.variable(score)[0]
        return self._contour(y).integral(y, resolution, lambda h: 1 / (self.params.half_total - h))


class WilksV(Product):
    """Score and Y: Σ log λ."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__()
        self.params, self._halves = params, np.arange(params.s) / 2
        self._rising, self._falling = params.m + 1 + self._halves, params.n + 1 + self._halves
        self.strip = (-params.m - 1, params.n + 1)

    def variable(self, score: float) -> tuple[float, float]:
        return score, 0.0

    def log(self, h: Array) -> tuple[Array, Array]:
        s, reach = self.params.s, np.abs(h)
        column = h[:, None]
        if s * self.params.half_total < PLAIN_LIMIT:
            logs = special.loggamma(self._rising + column) + special.loggamma(self._falling - column)
            logs -= special.gammaln(self._rising) + special.gammaln(self._falling)
            span = self.params.half_total + reach
        else:
            logs, span = log_gamma_ratio(self._rising, column) + log_gamma_ratio(self._falling, -column), reach
        totals = logs.sum(axis=1)
        return totals, 4 * math.sqrt(s) * span * np.log(2 + self.params.half_total + reach) + 40 * s + np.abs(totals)

    def moments(self, h: float) -> tuple[float, float]:
        first, second = _digammas(np.array([self._rising + h, self._falling - h]))
        return float((first[0] - first[1]).sum()), float(second.sum())

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        mean, variance = self._null_moments
        z = NormalDist().inv_cdf(probability) * (-1 if upper else 1)
        return mean + z * math.sqrt(variance), math.sqrt(variance) / (0.8 + 0.8 * abs(z))
