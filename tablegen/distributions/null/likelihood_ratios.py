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
from tablegen.numerics.gamma import log_gamma_ratio, stirling_remainder
from tablegen.numerics.logs import Array

FIXED_ROUNDING = 100
"""The fixed part of the rounding error in a likelihood ratio's log moment generating function, in units of EPS.

The error of its gamma functions is added separately. Tested: `python -m benchmarks.sweep --engine mellin`.
"""
GammaFactor = tuple[float, float, int]
"""A triple (rate, step, power), which stands for Γ(rate·(1 − h) − step)^power."""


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

    def __init__(self, factors: Sequence[GammaFactor]) -> None:
        super().__init__()
        powers: Counter[tuple[float, float]] = Counter()
        for rate, step, power in factors:
            powers[rate, step] += power
        self._rates, self._steps, self._powers = np.array([(*x, n) for x, n in powers.items() if n], float).T
        self.shape = float(self._powers @ (self._steps + 0.5))
        """Half the degrees of freedom of the large-sample chi-square distribution of −2 log(likelihood ratio)."""
        self.strip = (-math.inf, float((1 - self._steps / self._rates)[self._powers > 0].min()))

    @property
    def bartlett_factor(self) -> float:
        """Bartlett's correction: the factor ρ that brings −2ρ log(likelihood ratio) nearest to a chi-square.

        It comes from Box's (1949) expansion.
        """
        return 1 - float(self._powers @ ((self._steps**2 + self._steps + 1 / 6) / self._rates)) / (2 * self.shape)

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
    powers = [*Counter(degrees).items(), (sum(degrees), -1)]
    return GammaQuotient([factor for df, power in powers for factor in multivariate_gamma(p, df, power)])


def two_covariances(params: RootParameters) -> GammaQuotient:
    """Return the null distribution of log(M/2), for Box's M test that two covariance matrices are equal.

    M/2 is how far the logarithm of the modified likelihood ratio lies below its maximum.
    """
    return equal_covariances(params.s, (2 * params.half_h, 2 * params.half_e))


def multivariate_gamma(p: int, df: float, power: int = 1) -> list[GammaFactor]:
    """Return the ordinary gamma functions whose product is the multivariate Γₚ(df·(1 − h)/2), to the given power."""
    return [(df / 2, j / 2, power) for j in range(p)]


class GivenCovariance(GammaQuotient):
    """The distribution of log(L/2), for the likelihood ratio statistic L of Σ = Σ₀.

    `ratios` holds the roots of ΣΣ₀⁻¹ that are not 1. Each multiplies the null transform by λ^(−ah) times
    ((1 − h)/(1 − hλ))^(a(1 − h)), where a is half of `df`.
    """

    def __init__(self, p: int, df: float, ratios: Sequence[float] = ()) -> None:
        super().__init__(multivariate_gamma(p, df))
        self._half_df, (self._ratios, self._counts) = df / 2, np.unique(np.array(ratios, float), return_counts=True)
        self.strip = (-math.inf, min(self.strip[1], 1 / max(ratios, default=1.0)))

    def _logs_of_ratios(self, h: Array) -> tuple[Array, Array]:
        """Return log λ and log((1 − hλ)/(1 − h)), with a row for each h and a column for each eigenvalue λ of ΣΣ₀⁻¹."""
        return np.log(self._ratios), special.log1p((h / (h - 1))[:, None] * (self._ratios - 1))

    def log(self, h: Array) -> tuple[Array, Array]:
        null, rounding = super().log(h)
        log_ratios, log_quotients = self._logs_of_ratios(h)
        first, second = h[:, None] * log_ratios, (1 - h[:, None]) * log_quotients
        # Near a branch point 1 − hλ has lost digits, and its logarithm magnifies the loss.
        sizes = np.abs(first) + np.abs(second) + np.abs((1 - h[:, None]) * special.expm1(-log_quotients))
        return null - self._half_df * (
            first + second
        ) @ self._counts, rounding + 4 * self._half_df * sizes @ self._counts

    def moments(self, h: float) -> tuple[float, float]:
        (mean, variance), (log_ratios, log_quotients) = super().moments(h), self._logs_of_ratios(np.array([h]))
        slopes = (self._ratios - 1) / (1 - h * self._ratios)
        mean += self._half_df * float((slopes + log_quotients[0] - log_ratios) @ self._counts)
        return mean, variance + self._half_df * float(slopes**2 @ self._counts) / (1 - h)


class GeneralizedVariance(Product):
    """The distribution of log(|S|/|Σ₀|), which is Σ log λ plus the logarithms of p independent χ²(df − i)/df."""

    def __init__(self, p: int, df: float, ratios: Sequence[float] = ()) -> None:
        super().__init__()
        self._shapes, self._half_df = (df - np.arange(p)) / 2, df / 2
        self._shift, self.strip = math.fsum(map(math.log, ratios)), (-float(self._shapes[-1]), math.inf)

    def variable(self, score: float) -> tuple[float, float]:
        return score - self._shift, 0.0

    def side(self, y: float) -> int:
        return -1  # a gamma function outgrows every exponential on the right

    def log(self, h: Array) -> tuple[Array, Array]:
        steps = h[:, None]
        logs = log_gamma_ratio(self._shapes, steps) - steps * math.log(self._half_df)
        each = 4 * np.abs(h) * np.log(4 + self._half_df + np.abs(h)) + GAMMA_ROUNDING
        return logs.sum(axis=1), len(self._shapes) * each + np.abs(h * self._shift)

    def moments(self, h: float) -> tuple[float, float]:
        x = self._shapes + h
        return float((special.psi(x) - math.log(self._half_df)).sum()), float(special.trigamma(x).sum())

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """Return a rough quantile of log(|S|/|Σ₀|), and the tail probability over the density there.

        The guess treats it as the logarithm of one gamma variable with the same variance.
        """
        mean, variance = self._null_moments
        shape = 1 / variance + 0.5
        y, spread = gamma_guess(shape, shape, probability, upper)
        return self._shift + mean + math.log(y) - float(special.psi(shape)), spread / y
