"""This module gives the distribution of Wilks' Λ under one root of Ω, by a Poisson mixture of Mellin transforms.

See docs/methods/one-root.md.
"""

import math

import numpy as np

from tablegen.distributions.nonnull.mixtures import TOO_LONG, MixingWeights
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import WilksLambda
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.logs import LOG_OF_ZERO, OPERATIONS, Array, log_sum

MAX_TERMS = 30_000
"""The Poisson mixture for the non-null distribution of Wilks' Λ may have at most this many terms.

Every term is evaluated at every node of the integral that inverts the Mellin transform, so this many take about a
second.
"""
DEVIATIONS, MORE_TERMS = 11, 30
"""The Poisson mixture for Wilks' Λ ends `DEVIATIONS` standard deviations past its mode, plus `MORE_TERMS` terms.

Chernoff's bound on the omitted terms is then below 1e-20.
"""


class MixedWilks(WilksLambda):
    """This is the distribution of Wilks' Λ when the second shape of one beta factor is raised by a random count k.

    The probability of k is proportional to exp(logs[k]).
    """

    def __init__(self, params: RootParameters, logs: Array) -> None:
        super().__init__(params)
        self._logs = logs - log_sum(logs)
        self._shifted = params.half_total + np.arange(len(logs) - 1)

    @classmethod
    def for_means(cls, params: RootParameters, omega: float) -> "MixedWilks":
        """Return the distribution of Wilks' Λ when the noncentrality matrix has the single nonzero root `omega`."""
        # Far in the upper tail the transform weighs term k by up to (a)_k/(c)_k, which moves the mode up.
        mean = omega / 2
        lead = mean - params.half_h
        mode = (lead + math.sqrt(lead * lead + 4 * mean * params.half_total)) / 2
        count = int(mode + DEVIATIONS * math.sqrt(mode) + MORE_TERMS)
        if count > MAX_TERMS:
            raise AccuracyError(TOO_LONG)
        return cls(params, MixingWeights(-mean, mean, None).logs(count))

    def _log_terms(self, h: Array) -> Array:
        """Return the log terms of the series by which one non-null root multiplies the null moment E Λ⁻ʰ of Wilks' Λ.

        Term k is its mixture weight times (a)_k/(a − h)_k, where a = (df_h + df_e)/2. The result is shaped (h, k).
        """
        steps = -special.log1p(-h[:, None] / self._shifted)
        return self._logs + np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))

    def log(self, h: Array) -> tuple[Array, Array]:
        null, null_rounding = super().log(h)
        logs = self._log_terms(h)
        peak = logs.real.max(axis=1)
        terms = np.exp(logs - peak[:, None])
        total = terms.sum(axis=1)
        # A term carries the rounding of its logarithm and of its k factors.
        rounding = (np.abs(terms) * (OPERATIONS + np.abs(logs) + np.arange(len(self._logs)))).sum(axis=1)
        return null + peak + np.log(total), null_rounding + rounding / np.abs(total)

    def moments(self, h: float) -> tuple[float, float]:
        mean, variance = super().moments(h)
        weights = special.softmax(self._log_terms(np.array([h]))[0])
        first, second = (np.append(0.0, np.cumsum((self._shifted - h) ** -power)) for power in (1.0, 2.0))
        extra = float(weights @ first)
        return mean + extra, variance + float(weights @ (second + (first - extra) ** 2))


def wilks_terms(params: RootParameters, score: float, count: int, resolution: int) -> tuple[Array, Array]:
    """Return P(log(1/Λ − 1) ≤ `score`) for Wilks' Λ, under each of the first `count` terms of its non-null mixture.

    The second array holds the absolute errors.
    """
    distributions = (MixedWilks(params, np.append(np.full(k, LOG_OF_ZERO), 0.0)) for k in range(count))
    logs, errors = np.transpose([distribution.tail(score, False, resolution) for distribution in distributions])
    return np.exp(logs), np.exp(logs) * errors
