"""With one non-null root, the likelihood ratio is a series in one-part zonal polynomials.

Its k-th term has a known total mass: Poisson for means, negative binomial for a correlation or a variance ratio.
"""

import math
from dataclasses import dataclass

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.null.guesses import beta_guess
from tablegen.null.law import Law
from tablegen.null.parameters import RootParameters
from tablegen.null.products import WilksLambda
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, Array, Computed, from_sum, log_rising, log_sum

MAX_TERMS = 3_000_000
BETA_ERROR = 5e-13
"""Of SciPy's incomplete beta function. Up to 2e-13 was measured, at a large n."""


@dataclass(frozen=True)
class MixingWeights:
    """exp(log_front) · (shape)_k · ratioᵏ/k!, where no shape means no such factor."""

    log_front: float
    ratio: float
    shape: float | None

    @classmethod
    def of(cls, params: RootParameters, alternative: Alternative) -> "MixingWeights":
        if alternative.omega:
            return cls(-alternative.omega[0] / 2, alternative.omega[0] / 2, None)
        if alternative.rho2:
            return cls(params.half_total * math.log1p(-alternative.rho2[0]), alternative.rho2[0], params.half_total)
        ratio = alternative.ratios[0]
        return cls(-params.half_h * math.log(ratio), 1 - 1 / ratio, params.half_h)

    def logs(self, count: int) -> Array:
        """Of their absolute values."""
        k = np.arange(count)
        logs = self.log_front + special.xlogy(k, abs(self.ratio)) - special.gammaln(k + 1)
        return logs if self.shape is None else logs + log_rising(self.shape, count)

    def noise(self, count: int) -> float:
        return EPS * (8 + abs(self.log_front) + 2 * count * math.log(2 + count + (self.shape or 0)))


def log_term_means(params: RootParameters, count: int) -> Array:
    """log E C*_(k)(Θ) under the null hypothesis."""
    return log_rising(params.half_h, count) - log_rising(params.half_total, count)


class NoncentralBeta(Law):
    """One root. Score: log λ."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.masses = params, MixingWeights.of(params, alternative)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return beta_guess(self.params.m + 1, self.params.n + 1, probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        count = 32
        while count <= MAX_TERMS:
            logs = self.masses.logs(count)
            fall = math.exp(min(logs[-1] - logs[-2], 0.0))
            if fall < 1:
                total = float(np.exp(logs) @ beta_tails(self.params, score, upper, count))
                left_out = math.exp(logs[-1]) / (1 - fall) + 1e-300
                if left_out <= max(EPS * total, 2e-300):
                    return from_sum(0.0, total, left_out + total * (BETA_ERROR + self.masses.noise(count) / 4))
            count *= 2
        raise AccuracyError("the series needs too many terms")


def beta_tails(params: RootParameters, score: float, upper: bool, count: int) -> Array:
    """A tail of one root under each term of the series; the argument is whichever of θ and 1 − θ is the smaller."""
    first, second = params.m + 1 + np.arange(count), params.n + 1
    if score < 0:
        return (special.betaincc if upper else special.betainc)(first, second, special.expit(score))
    return (special.betainc if upper else special.betaincc)(second, first, special.expit(-score))


class MixedWilks(WilksLambda):
    """Wilks' Λ when one of its beta factors has its second shape raised by k, with probability ∝ exp(logs[k])."""

    def __init__(self, params: RootParameters, logs: Array) -> None:
        super().__init__(params)
        self._logs = logs - log_sum(logs)
        self._shifted = params.half_total + np.arange(len(logs) - 1)

    @classmethod
    def for_means(cls, params: RootParameters, omega: float) -> "MixedWilks":
        # Far in the upper tail the transform weighs term k by up to (half_total)_k/(half_h)_k.
        mean = omega / 2
        lead = mean - params.half_h
        mode = (lead + math.sqrt(lead * lead + 4 * mean * params.half_total)) / 2
        count = int(mode + 11 * math.sqrt(mode) + 30)
        if count > MAX_TERMS // 100:
            raise AccuracyError("the series needs too many terms")
        return cls(params, MixingWeights(-mean, mean, None).logs(count))

    def _log_terms(self, h: Array) -> Array:
        steps = -special.log1p(-h[:, None] / self._shifted)
        return self._logs + np.concatenate((0 * h[:, None], np.cumsum(steps, axis=1)), axis=1)

    def log(self, h: Array) -> tuple[Array, Array]:
        null, sizes = super().log(h)
        logs = self._log_terms(h)
        peak = logs.real.max(axis=1)
        terms = np.exp(logs - peak[:, None])
        total = terms.sum(axis=1)
        noise = (np.abs(terms) * (8 + np.abs(logs) + np.arange(len(self._logs)))).sum(axis=1)
        return null + peak + np.log(total), sizes + noise / np.abs(total)

    def moments(self, h: float) -> tuple[float, float]:
        mean, variance = super().moments(h)
        weights = special.softmax(self._log_terms(np.array([h]))[0])
        first, second = (np.append(0.0, np.cumsum((self._shifted - h) ** -power)) for power in (1.0, 2.0))
        extra = float(weights @ first)
        return mean + extra, variance + float(weights @ (second + (first - extra) ** 2))


def wilks_terms(params: RootParameters, score: float, count: int, resolution: int) -> tuple[Array, Array]:
    results = [
        MixedWilks(params, np.append(np.full(k, -1e4), 0.0)).tail(score, False, resolution) for k in range(count)
    ]
    values = np.exp([computed.value for computed in results])
    return values, values * [computed.error for computed in results]
