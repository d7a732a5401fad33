"""With one non-null root, the likelihood ratio is a series in one-part zonal polynomials (James 1964).

Its k-th term has a known total weight: Poisson for means, negative binomial for a correlation or a variance ratio.
See docs/methods/one-root.md.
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
"""The terms of a series are doubled from the first number until they suffice. The last takes about a second."""
NEGLIGIBLE = 50.0
"""A series ends where its coefficients are this many e-folds down, so that even 100,000 more sum to under 1e-16."""
TOO_LONG = "the zonal series needs too many terms"


@dataclass(frozen=True)
class MixingWeights:
    """The weights exp(log_front)·(shape)_k·ratioᵏ/k!. Those of a Poisson law have no shape, and no such factor."""

    log_front: float
    ratio: float
    shape: float | None

    @classmethod
    def of(cls, params: RootParameters, alternative: Alternative) -> "MixingWeights":
        """Return those of the alternative's first root, or all weight on the first term if it has none."""
        if alternative.omega:
            return cls(-alternative.omega[0] / 2, alternative.omega[0] / 2, None)
        if alternative.rho2:
            return cls(params.half_total * math.log1p(-alternative.rho2[0]), alternative.rho2[0], params.half_total)
        if alternative.ratios:
            ratio = alternative.ratios[0]
            return cls(-params.half_h * math.log(ratio), 1 - 1 / ratio, params.half_h)
        return cls(0.0, 0.0, None)

    def logs(self, count: int) -> Array:
        """Return the logarithms of the absolute values of the first weights."""
        k = np.arange(count)
        logs = self.log_front + special.xlogy(k, abs(self.ratio)) - special.gammaln(k + 1)
        return logs if self.shape is None else logs + log_rising(self.shape, count)

    def rounding(self, k: int) -> float:
        """Return the relative error of the weights up to the k-th, which is that of the parts of their logarithms.

        Measured: `python -m benchmarks.special_functions`.
        """
        return EPS * (OPERATIONS + abs(self.log_front) + 2 * k * math.log(2 + k + (self.shape or 0)))


def log_term_means(params: RootParameters, count: int) -> Array:
    """Return log E R_(k)(Θ) under the null hypothesis, which is log (c)_k/(a)_k."""
    return log_rising(params.half_h, count) - log_rising(params.half_total, count)


def enough_coefficients(log_coefficients: Callable[[int], Array], most: int = MAX_TERMS) -> Array:
    """Return enough of a series' log coefficients that the rest do not matter, if no term exceeds its coefficient."""
    count = FIRST_TERMS
    while count <= most:
        logs = log_coefficients(count)
        if logs[-1] < min(logs.max(), 0.0) - NEGLIGIBLE and logs[-1] < logs[-2]:
            return logs
        count *= 2
    raise AccuracyError(TOO_LONG)
