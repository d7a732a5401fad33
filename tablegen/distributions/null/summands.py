"""The functions g ≥ 0 for the statistics of the form Σ g(log root), such as the traces. See docs/methods/traces.md."""

import math
from abc import ABC, abstractmethod

import numpy as np

from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, MAX_EXPONENT, Array, log_add, log_expm1, softplus

MAX_NEWTON_STEPS = 200
"""The limit on Newton's steps in finding the roots at which a likelihood ratio statistic takes a given value.

It is enough for a double zero, at which each step only halves the distance.
"""


class Summand(ABC):
    """The function g of a statistic Σ g(log root), with the maps between that sum and the statistic's score."""

    def __init__(self, params: RootParameters) -> None:
        self.params = params

    @abstractmethod
    def __call__(self, u: Array) -> Array: ...

    @abstractmethod
    def below(self, bound: float) -> tuple[float, float]:
        """Return the interval of log roots u on which one root's term g(u) in a statistic Σ g(u) is at most `bound`."""

    def total(self, score: float) -> tuple[float, float]:
        """Return the value of a sum over the roots, given its transform `score` (its log, for example).

        The second result is the logarithm of the derivative d(sum)/d(score).
        """
        return math.exp(score), score

    def score(self, total: float) -> float:
        return math.log(total)


class Root(Summand):
    """The summand g = λ of Hotelling's trace, whose score is log Σλ."""

    def __call__(self, u: Array) -> Array:
        return np.exp(np.minimum(u, MAX_EXPONENT))

    def below(self, bound: float) -> tuple[float, float]:
        return -math.inf, math.log(bound)


class Proportion(Summand):
    """The summand g = θ of Pillai's trace, whose score is logit(Σθ/s)."""

    def __call__(self, u: Array) -> Array:
        return special.expit(u)

    def below(self, bound: float) -> tuple[float, float]:
        return -math.inf, math.log(bound / (1 - bound)) if bound < 1 else math.inf

    def total(self, score: float) -> tuple[float, float]:
        log_total = math.log(self.params.s) - log_add(0.0, -score)
        return math.exp(log_total), log_total - log_add(0.0, score)

    def score(self, total: float) -> float:
        return math.log(total / (self.params.s - total))


class LogFactor(Summand):
    """The summand g = −log(1 − θ) of −log Λ for Wilks' Λ, whose score is log(1/Λ − 1)."""

    def __call__(self, u: Array) -> Array:
        return softplus(u)

    def below(self, bound: float) -> tuple[float, float]:
        return -math.inf, log_expm1(bound)

    def total(self, score: float) -> tuple[float, float]:
        return log_add(0.0, score), -log_add(0.0, -score)

    def score(self, total: float) -> float:
        return log_expm1(total)


class Deviance(Summand):
    """One root's term in the modified likelihood ratio statistic for the equality of two covariance matrices.

    The term is how far the root's part of the log likelihood ratio lies below its maximum.
    """

    def __call__(self, u: Array) -> Array:
        params, offset = self.params, np.clip(u - self.params.centre, -MAX_EXPONENT, MAX_EXPONENT)
        share, rest = params.half_h / params.half_total, params.half_e / params.half_total
        return params.half_h * np.log1p(rest * np.expm1(-offset)) + params.half_e * np.log1p(share * np.expm1(offset))

    def slope(self, u: Array) -> Array:
        """Return dg/du, where g is the term of a log root u in the likelihood ratio statistic for Σ₁ = Σ₂."""
        return self.params.half_e * special.expit(u) - self.params.half_h * special.expit(-u)

    def crossing(self, bound: float, offsets: Array, side: int) -> Array:
        """Solve Σ g(c + offset) = bound for c, where g is a log root's term in the likelihood ratio test of Σ₁ = Σ₂.

        Each row of `offsets` gives one equation, whose larger solution is returned if `side` is 1, and the smaller if
        it is −1. Newton's method cannot overshoot here, since it starts beyond the solution and the sum is convex.
        """
        params = self.params
        reach = np.abs(offsets).max(axis=-1) + abs(params.centre) + 2
        centre = params.centre + side * (reach + 2 * bound / (params.half_e if side > 0 else params.half_h))
        for _ in range(MAX_NEWTON_STEPS):
            u = centre[..., None] + offsets
            excess = self(u).sum(axis=-1) - bound
            step = np.where(excess > 0, excess / self.slope(u).sum(axis=-1), 0.0)
            centre = centre - step
            if np.abs(step).max() < 4 * EPS * (1 + np.abs(centre).max()):
                break
        return centre

    def below(self, bound: float) -> tuple[float, float]:
        low, high = (float(self.crossing(bound, np.zeros((1, 1)), side)[0]) for side in (-1, 1))
        return low, high
