"""The approximate null distributions that other packages and old tables use.

Each describes the same transform of its statistic (the score) as the exact distribution does. See
docs/methods/approximations.md.
"""

import decimal
import math
from collections.abc import Callable, Sequence
from decimal import Decimal

from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.guesses import mckeon_degrees
from tablegen.distributions.null.likelihood_ratios import HalfChiSquare
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import ScoreDistribution, Shifted, on_side
from tablegen.errors import InputError
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, OPERATIONS, Computed, log_add, log_expm1
from tablegen.numerics.wide import WIDE

DIGITS_PER_ROOT = 4
"""The extra decimal digits carried for each root in Pillai's upper-tail formula, whose alternating terms cancel."""
LARGEST_LEVEL = 0.6
"""Pillai's approximation for the largest root is refused at upper tail probabilities above about this.

There it stops being monotone.
"""
LARGEST_BOX_DF = 1e12
"""The cap on the denominator degrees of freedom of Box's F approximation, which are infinite where A₂ = A₁²."""


class Mapped(ScoreDistribution):
    """The distribution of a variable X, defined by the known `distribution` of an increasing function `forward(X)`.

    `back` is the inverse of `forward`.
    """

    def __init__(
        self, distribution: ScoreDistribution, forward: Callable[[float], float], back: Callable[[float], float]
    ) -> None:
        self.distribution, self.forward, self.back = distribution, forward, back

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.distribution.tail(self.forward(score), upper, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        image, spread = self.distribution.guess(probability, upper)
        return self.back(image), spread


class FDistribution(Mapped):
    """The distribution of a variable X for which `forward(X)` is log(F·df1/df2), where F ~ F(df1, df2)."""

    def __init__(
        self, df1: float, df2: float, forward: Callable[[float], float] = float, back: Callable[[float], float] = float
    ) -> None:
        if df2 < 1:
            raise InputError("this F approximation has under one degree of freedom here; use method: exact")
        super().__init__(LargestRoot(RootParameters(1, df1 / 2 - 1, df2 / 2 - 1)), forward, back)
        self.degrees = df1, df2

    @classmethod
    def scaled(cls, df1: float, df2: float, divisor: float) -> "FDistribution":
        """Return the distribution of log(divisor·F·df1/df2), where F ~ F(df1, df2)."""
        return cls(df1, df2, lambda score: score - math.log(divisor), lambda odds: odds + math.log(divisor))


def rao_exponent(p: float, q: float) -> float:
    """Return the t of Rao's F approximation, which is based on Λ^(1/t), for p responses and q = df_h."""
    return math.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if min(p, q) > 1 else 1.0


def rao_degrees(params: RootParameters) -> tuple[float, float]:
    """Return the numerator and denominator degrees of freedom of Rao's F approximation to Wilks' Λ."""
    p, q = params.s, 2 * params.half_h
    return p * q, (2 * params.half_e - (p - q + 1) / 2) * rao_exponent(p, q) - (p * q - 2) / 2


def rao(params: RootParameters) -> ScoreDistribution:
    """Return the null distribution of log(1/Λ − 1), for Wilks' Λ, according to Rao's (1951) F approximation."""
    t, (df1, df2) = rao_exponent(params.s, 2 * params.half_h), rao_degrees(params)
    return FDistribution(df1, df2, lambda u: log_expm1(log_add(0.0, u) / t), lambda u: log_expm1(log_add(0.0, u) * t))


def bartlett(params: RootParameters) -> ScoreDistribution:
    """Return the null distribution of log(1/Λ − 1), for Wilks' Λ, by Bartlett's (1938) chi-square approximation."""
    p, q = params.s, 2 * params.half_h
    half = params.half_e - (p - q + 1) / 4
    return Mapped(
        HalfChiSquare(p * q), lambda u: math.log(half * log_add(0.0, u)), lambda y: log_expm1(math.exp(y) / half)
    )


def pillai_f(params: RootParameters) -> FDistribution:
    """Return the usual F approximation to the null distribution of Pillai's trace Σθ, on the scale logit(Σθ/s)."""
    return FDistribution(2 * params.s * params.half_h, 2 * params.s * params.half_e)


def hotelling_f(params: RootParameters) -> FDistribution:
    """Return the usual F approximation to the null distribution of Hotelling's trace Σλ, on the scale log Σλ."""
    return FDistribution.scaled(2 * params.s * params.half_h, 2 * (params.s * params.n + 1), params.s)


def mckeon(params: RootParameters) -> ScoreDistribution:
    """Return the null distribution of log Σλ, the log of Hotelling's trace, by McKeon's (1974) F approximation."""
    if params.n <= 1:
        raise InputError("McKeon's F needs n > 1, that is df_e > p + 3")
    df2 = mckeon_degrees(params)
    return FDistribution.scaled(2 * params.s * params.half_h, df2, (df2 - 2) / (2 * params.n))


def roy_bound(params: RootParameters) -> ScoreDistribution:
    """Return the F approximation for Roy's largest root, which gives a lower bound on the p-value.

    It treats the best linear combination of the responses as if that had been chosen before seeing the data.
    """
    return FDistribution(2 * params.half_h, 2 * params.half_e)


class PillaiTail(ScoreDistribution):
    """Pillai's (1965) approximation to the upper tail of the largest root, from his formulas (8.2)–(8.5)."""

    def __init__(self, params: RootParameters) -> None:
        self.params = params
        self._log_constant = params.log_constant_ratio()

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return LargestRoot(self.params).guess(probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        s = self.params.s
        beta = LargestRoot(RootParameters(1, self.params.m, self.params.n)).tail(score, True, resolution)
        with decimal.localcontext(WIDE, prec=WIDE.prec + DIGITS_PER_ROOT * s):
            m, n, x = Decimal(self.params.m), Decimal(self.params.n), 1 / (1 + Decimal(-score).exp())
            total, k, minor = Decimal(0), Decimal(0), Decimal(1)
            for i in range(1, s):
                k = (math.comb(s - 1, i - 1) * minor - (m + s - i + 1) * k) / (m + n + s - i + 1)
                total -= (-1) ** i * k * x ** (s - i)
                minor *= (2 * m + s - i + 1) / (2 * m + 2 * n + 2 * s - i + 1)
            log_front = Decimal(self._log_constant) + m * x.ln() - (n + 1) * (1 + Decimal(score).exp()).ln()
            main = total * log_front.exp()
            odd_part = Decimal(beta.value).exp() if s % 2 else Decimal(0)
            if not 0 < main + odd_part < 1 or score < self.guess(LARGEST_LEVEL, True)[0]:
                raise InputError("Pillai's formula holds in the upper tail only, for levels up to about 0.5")
            rounding = EPS * (OPERATIONS + 4 * abs(self._log_constant))
            error = (abs(main) * Decimal(rounding) + odd_part * Decimal(beta.error)) / (main + odd_part)
            return on_side(Computed(float((main + odd_part).ln()), float(error)), True, upper)


class DempsterNormal(ScoreDistribution):
    """Fujikoshi, Himeno and Wakaki's (2004) normal approximation to the null distribution of tr H / tr E.

    The score is the logarithm of that ratio, and `dimension` is (tr Σ)²/tr Σ².
    """

    def __init__(self, df_h: float, df_e: float, dimension: float) -> None:
        self.mean, self.deviation = df_h / df_e, math.sqrt(2 * df_h / dimension) / df_e

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        ratio = self.mean + self.deviation * float(special.ndtri(probability)) * (-1 if upper else 1)
        if ratio <= 0:
            raise InputError("the normal approximation puts this limit below 0; use method: exact")
        return math.log(ratio), self.deviation / ratio

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        z = (math.exp(score) - self.mean) / self.deviation
        rounding = special.log_normal_tail_error(z, self.mean / self.deviation)
        return Computed(float(special.log_ndtr(-z if upper else z)), rounding)


def _box_terms(p: int, degrees: Sequence[float]) -> tuple[float, float, float]:
    """Return the degrees of freedom and the constants A₁ and A₂ of Box's (1949) approximations for his M test.

    There are p responses, and `degrees` holds the degrees of freedom of each group.
    """
    first, second = (sum(df**-power for df in degrees) - sum(degrees) ** -power for power in (1, 2))
    between = 6 * (len(degrees) - 1)
    df = (len(degrees) - 1) * p * (p + 1) / 2
    return df, first * (2 * p * p + 3 * p - 1) / (between * (p + 1)), second * (p - 1) * (p + 2) / between


def box_chi_square(p: int, degrees: Sequence[float]) -> ScoreDistribution:
    """Return Box's chi-square approximation to the null distribution of log(M/2), for groups with these df."""
    df, first, _ = _box_terms(p, degrees)
    return Shifted(HalfChiSquare(df), -math.log1p(-first))


def box_f(p: int, degrees: Sequence[float]) -> ScoreDistribution:
    """Return Box's F approximation to the null distribution of log(M/2), for groups with these df."""
    df1, first, second = _box_terms(p, degrees)
    df2 = (df1 + 2) / max(abs(second - first**2), (df1 + 2) / LARGEST_BOX_DF)
    if second > first**2:
        if 1 - first - df1 / df2 <= 0:
            raise InputError("Box's F approximation fails for groups so small; use method: exact")
        return FDistribution.scaled(df1, df2, df2 / (2 * (1 - first - df1 / df2)))
    end = math.log(df2 / (2 * (1 - first + 2 / df2)))
    return FDistribution(df1, df2, lambda u: -log_expm1(max(end - u, 4 * EPS)), lambda odds: end - log_add(0.0, -odds))
