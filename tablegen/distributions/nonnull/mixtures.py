"""This module gives the mixture weights of the roots' distribution when the alternative has one non-null root.

The likelihood ratio is then a series in one-part zonal polynomials (James 1964), whose k-th term has a known total
weight: Poisson for means, and negative binomial for a correlation or a variance ratio. See docs/methods/one-root.md.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, OPERATIONS, Array, log_rising

FIRST_TERMS, MAX_TERMS = 32, 3_000_000
"""A zonal series for one non-null root starts with `FIRST_TERMS` terms, and doubles in length up to `MAX_TERMS`.

The longest series takes about a second.
"""
COEFFICIENT_LOG_DROP = 50.0
"""A series is cut where its log coefficients have fallen by this much, so that 100,000 more would sum to under 1e-16.
"""
TOO_LONG = "the zonal series needs too many terms"


@dataclass(frozen=True)
class MixingWeights:
    """These are the mixture weights exp(log_front)·(shape)_k·ratioᵏ/k!, for k = 0, 1, ….

    They are negative binomial. If `shape` is None, the rising factorial is omitted, and they are Poisson.
    """

    log_front: float
    ratio: float
    shape: float | None

    @classmethod
    def of(cls, params: RootParameters, alternative: Alternative) -> "MixingWeights":
        """Return the Poisson or negative binomial weights of the roots' density as a mixture, under one non-null root.

        That root is the alternative's first. Under the null hypothesis all weight is on the component k = 0.
        """
        if alternative.omega:
            return cls(-alternative.omega[0] / 2, alternative.omega[0] / 2, None)
        if alternative.rho2:
            return cls(params.half_total * math.log1p(-alternative.rho2[0]), alternative.rho2[0], params.half_total)
        if alternative.ratios:
            ratio = alternative.ratios[0]
            return cls(-params.half_h * math.log(ratio), 1 - 1 / ratio, params.half_h)
        return cls(0.0, 0.0, None)

    @property
    def mode(self) -> float:
        """This is roughly the count k at which the Poisson or negative binomial weights are greatest."""
        return self.ratio if self.shape is None else (self.shape - 1) * self.ratio / (1 - self.ratio)

    def logs(self, count: int) -> Array:
        """Return the logs of the absolute values of the Poisson or negative binomial weights for k < `count`."""
        k = np.arange(count)
        logs = self.log_front + special.xlogy(k, abs(self.ratio)) - special.gammaln(k + 1)
        return logs if self.shape is None else logs + log_rising(self.shape, count)

    def rounding(self, k: int) -> float:
        """Return the relative rounding error of the Poisson or negative binomial weights up to the k-th.

        The formula is measured by `python -m benchmarks.special_functions`.
        """
        return EPS * (OPERATIONS + abs(self.log_front) + 2 * k * math.log(2 + k + (self.shape or 0)))


def log_term_means(params: RootParameters, count: int) -> Array:
    """Return the log null means of the one-part zonal polynomials, log E R_(k)(Θ) = log (c)_k/(a)_k, k < `count`."""
    return log_rising(params.half_h, count) - log_rising(params.half_total, count)


def enough_coefficients(log_coefficients: Callable[[int], Array], most: int = MAX_TERMS) -> Array:
    """Return enough of a series' log coefficients that the rest are negligible, if no term exceeds its coefficient.

    `log_coefficients(count)` gives the first `count` of them. AccuracyError is raised if more than `most` are needed.
    """
    count = FIRST_TERMS
    while count <= most:
        logs = log_coefficients(count)
        if logs[-1] < min(logs.max(), 0.0) - COEFFICIENT_LOG_DROP and logs[-1] < logs[-2]:
            return logs
        count *= 2
    raise AccuracyError(TOO_LONG)
