"""Null distributions of products of the roots, whose Mellin transforms are ratios of gamma functions.

See docs/methods/mellin.md.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from tablegen.distributions.null.extremes import normal_quantile, normal_spread
from tablegen.distributions.null.guesses import gamma_guess
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.numerics import special
from tablegen.numerics.contour import Contour, Transform
from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import Array, Computed, log_add, log_expm1

MIDPOINT_FROM = 1e4
"""The ratio of x to the step above which ψ(x + step) − ψ(x) is found by the midpoint rule, which is good to 1e-9."""
GAMMA_ROUNDING = 40
"""The fixed rounding error, in units of EPS, of one root's gamma functions in the moments of a product of roots.

The error that grows with their arguments is added separately.
"""


def _gamma_rounding(params: RootParameters, step: Array, h: Array) -> Array:
    """Return the rounding error, in units of EPS, of the log moment of order h of a product of the roots.

    Each root gives two terms log Γ(x + step) − log Γ(x), each off by about two units of step × log x. The roots' errors
    add like independent ones, except for a quarter that is common to them all. Measured:
    `python -m benchmarks.special_functions`.
    """
    each = 4 * step * np.log(4 + 2 * params.half_total + np.abs(h))
    return (math.sqrt(params.s) + params.s / 4) * each + GAMMA_ROUNDING * params.s


def _digamma_steps(x: Array, step: float) -> tuple[float, float]:
    """Return Σ [ψ(x + step) − ψ(x)] and Σ [ψ′(x) − ψ′(x + step)], where ψ is the digamma function."""
    if x.min() > MIDPOINT_FROM * step:
        middle = x + (step - 1) / 2
        return float((step / middle).sum()), float((step / middle / middle).sum())
    both = np.array([x + step, x])
    first, second = special.psi(both), special.trigamma(both)
    return float((first[0] - first[1]).sum()), float((second[1] - second[0]).sum())


def pairing_rates(s: int) -> Array:
    """Return the coefficients of h, 2 for each pair and 1 for an odd one out, when s gamma functions are paired.

    By Legendre's duplication formula, two neighbours among the Γ(a + i/2 + h) make one of twice the argument.
    """
    return np.array([2.0] * (s // 2) + [1.0] * (s % 2))


class Product(ScoreDistribution, Transform):
    """A distribution that is computed by inverting the moment generating function of a variable Y along a contour.

    Y is the logarithm of a product over the roots, up to sign and scale, and is an increasing function of the score.
    """

    def __init__(self) -> None:
        self._contours: dict[bool, Contour] = {}

    @abstractmethod
    def variable(self, score: float) -> tuple[float, float]:
        """Convert `score`, a transformed test statistic, to the variable Y whose moment generating function is known.

        The results are Y, such as −log Λ for Wilks' Λ, and log dY/d(score).
        """

    def side(self, y: float) -> int:
        return 1 if y > 0 else -1

    @cached_property
    def _null_moments(self) -> tuple[float, float]:
        return self.moments(0.0)

    def _contour(self, y: float) -> Contour:
        """Return a contour along which to invert a moment generating function for the tail probability at y.

        A stored one is reused if it was placed near y. Otherwise a new one is placed, for the smaller tail.
        """
        for contour in list(self._contours.values()):
            if contour.serves(y):
                return contour
        upper = bool(y > self._null_moments[0])
        contour = self._contours[upper] = Contour(self, y, upper)
        return contour

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        y = self.variable(score)[0]
        contour = self._contour(y)
        return on_side(contour.tail(y, resolution), contour.upper, upper)

    def density(self, score: float, resolution: int) -> Computed:
        y, log_slope = self.variable(score)
        log, error = self._contour(y).integral(y, resolution, lambda h: 1.0)
        return Computed(log + log_slope, error)


class WilksLambda(Product):
    """The null distribution of Wilks' Λ, on the score log(1/Λ − 1). The transform is that of Y = −log Λ."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__()
        self.params = params
        self.strip = (-math.inf, params.n + 1)

    @cached_property
    def _shapes(self) -> Array:
        return self.params.n + 1 + np.arange(self.params.s) / 2

    def variable(self, score: float) -> tuple[float, float]:
        return log_add(0.0, score), -log_add(0.0, -score)

    def log(self, h: Array) -> tuple[Array, Array]:
        rates, c = pairing_rates(self.params.s), self.params.half_h
        shapes, steps, paired = rates * self._shapes[::2], rates * c, np.append(h, 0.0)[:, None] * rates
        # The four gamma functions of a factor can be paired in two ways, and the shorter step loses less.
        if abs(h[0]) < c:
            logs = log_gamma_ratio(shapes, -paired) - log_gamma_ratio(shapes + steps, -paired)
            step = np.abs(h)
        else:
            logs, step = -log_gamma_ratio(shapes - paired, steps), np.full(len(h), c)
        totals = (logs[:-1] - logs[-1]).sum(axis=1)
        return totals, _gamma_rounding(self.params, step, h) + np.abs(totals)

    def moments(self, h: float) -> tuple[float, float]:
        return _digamma_steps(self._shapes - h, self.params.half_h)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        y, spread = gamma_guess(*self._null_moments, probability, upper)
        return log_expm1(y), spread / -math.expm1(-y)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """Return log |dP/dt| at t = 0, up to a constant, for a tail P of Wilks' Λ if all roots λ are scaled by eᵗ.

        The tail is at log(1/Λ − 1) = `score`. The formula uses that E[(sc − aΣθ) Λ^−h] is E Λ^−h times a multiple of
        h/(a − h), where c is `half_h` and a is `half_total`.
        """
        y = self.variable(score)[0]
        return self._contour(y).integral(y, resolution, lambda h: 1 / (self.params.half_total - h))


class WilksV(Product):
    """The null distribution of Wilks' V, the product of the roots λ. The score and the variable Y are both Σ log λ."""

    def __init__(self, params: RootParameters) -> None:
        super().__init__()
        self.params, halves = params, np.arange(params.s) / 2
        self._rising, self._falling = params.m + 1 + halves, params.n + 1 + halves
        self.strip = (-params.m - 1, params.n + 1)

    def variable(self, score: float) -> tuple[float, float]:
        return score, 0.0

    def log(self, h: Array) -> tuple[Array, Array]:
        totals = (log_gamma_ratio(self._rising, h[:, None]) + log_gamma_ratio(self._falling, -h[:, None])).sum(axis=1)
        return totals, _gamma_rounding(self.params, np.abs(h), h) + np.abs(totals)

    def moments(self, h: float) -> tuple[float, float]:
        both = np.array([self._rising + h, self._falling - h])
        first = special.psi(both)
        return float((first[0] - first[1]).sum()), float(special.trigamma(both).sum())

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        mean, variance = self._null_moments
        z, deviation = normal_quantile(probability, upper), math.sqrt(variance)
        return mean + z * deviation, deviation * normal_spread(z)
