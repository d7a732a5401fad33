"""Null distributions of the likelihood ratios for covariance matrices, and their limiting chi-square distribution.

See docs/methods/mellin.md.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tablegen.distributions.null.guesses import gamma_guess
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import GAMMA_ROUNDING, MIDPOINT_FROM, Product
from tablegen.numerics import special
from tablegen.numerics.gamma import stirling_remainder
from tablegen.numerics.logs import Array

FIXED_ROUNDING = 100
"""The rounding error of a GammaQuotient, in units of EPS, apart from that of its gamma functions.

Tested: `python -m benchmarks.sweep --engine mellin`.
"""


class _Deviance(Product):
    """The distribution of the score log Y, where Y ≥ 0 is how far a log likelihood ratio lies below its maximum."""

    def variable(self, score: float) -> tuple[float, float]:
        return math.exp(score), score

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        y, spread = gamma_guess(*self._null_moments, probability, upper)
        return math.log(y), spread / y


class HalfChiSquare(_Deviance):
    """The distribution of log Y, where 2Y has a central or noncentral chi-square distribution."""

    strip = (-math.inf, 1.0)

    def __init__(self, df: float, noncentrality: float = 0.0) -> None:
        super().__init__()
        self.shape, self.shift = df / 2, noncentrality / 2

    def log(self, h: Array) -> tuple[Array, Array]:
        central, rest = -self.shape * special.log1p(-h), self.shift * h / (1 - h)
        # Each of the two terms takes four operations.
        return central + rest, 4 * (np.abs(central) + np.abs(rest))

    def moments(self, h: float) -> tuple[float, float]:
        t = 1 - h
        return self.shape / t + self.shift / t / t, (self.shape + 2 * self.shift / t) / t / t


class GammaQuotient(_Deviance):
    """The distribution of log Y, where the moment generating function of Y is a quotient of gamma functions.

    Each factor is a triple (rate, step, power). E exp(hY) is proportional to ∏ Γ(rate·(1 − h) − step)^power, times a
    constant to the power h.
    """

    def __init__(self, factors: Sequence[tuple[float, float, int]]) -> None:
        super().__init__()
        self._rates, self._steps, self._powers = np.array(factors, float).T
        self.shape = float(self._powers @ (self._steps + 0.5))
        """Half the degrees of freedom of the chi-square distribution that 2Y approaches in large samples."""
        self.strip = (-math.inf, float((1 - self._steps / self._rates)[self._powers > 0].min()))

    def log(self, h: Array) -> tuple[Array, Array]:
        # The leading terms of Stirling's series cancel against the maximum, so they are never formed.
        t = 1 - np.append(h, 0.0)
        x, steps = self._rates * t[:, None], self._steps
        each = (x - steps - 0.5) * special.log1p(-steps / x) + steps + stirling_remainder(x - steps)
        logs = each @ self._powers - self.shape * np.log(t)
        rounding = (
            float(np.linalg.norm(self._powers * (2 * steps * np.log(2 + 2 * steps) + GAMMA_ROUNDING))) + FIXED_ROUNDING
        )
        return logs[:-1] - logs[-1], rounding + 2 * self.shape * np.abs(np.log(t[:-1]))

    def moments(self, h: float) -> tuple[float, float]:
        t = 1 - h
        x = self._rates * t
        if x.min() > MIDPOINT_FROM * (1 + 2 * self._steps.max()):
            return self.shape / t, self.shape / t / t
        mean = self._powers @ (self._rates * (np.log(x) - special.psi(x - self._steps)))
        return float(mean), float(
            self._powers @ (self._rates * (self._rates * special.trigamma(x - self._steps) - 1 / t))
        )


def equal_covariances(p: int, degrees: Sequence[float]) -> GammaQuotient:
    """Return the null distribution of log(M/2) for Box's M, with p responses and these groups' degrees of freedom."""
    powers = [
        *Counter(degrees).items(),
        (sum(degrees), -1),
    ]  # the sum is listed apart: it may round to a huge group's df
    return GammaQuotient([(df / 2, j / 2, power) for df, power in powers for j in range(p)])


def two_covariances(params: RootParameters) -> GammaQuotient:
    """Return the null distribution of the modified likelihood ratio's score, for two covariance matrices.

    The score is log Y, where Y is how far the logarithm of that ratio lies below its maximum.
    """
    return equal_covariances(params.s, (2 * params.half_h, 2 * params.half_e))


def sphericity(p: int, df: float) -> GammaQuotient:
    """Return the null distribution of log Y, where Y = −(df/2) log W and W is Mauchly's statistic for p responses."""
    return GammaQuotient([*((df / 2, j / 2, 1) for j in range(p)), (p * df / 2, 0.0, -1)])
