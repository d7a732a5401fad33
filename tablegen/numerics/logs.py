"""Arithmetic on positive numbers that are carried as logarithms. See docs/methods/error-control.md."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
EPS = 2.0**-52
"""The spacing of floats at 1. One operation has a relative error of at most half of it."""
TINY = 1e-300
"""Stands for 0 under a logarithm or in a divisor. It leaves room for a few factors above the smallest float."""
OPERATIONS = 40
"""The units of rounding charged for a formula's fixed operations, beside those that grow with its arguments."""
LOG_OF_ZERO = -1e4
"""Stands for −∞ where that would give NaN. Its exponential is 0."""
MAX_EXPONENT = 700.0
"""The exponential of this, and of minus this, is a float with all its digits."""


class Computed(NamedTuple):
    """The answer at one resolution, and the error that the method knows it has made.

    If the value is a logarithm, the error is relative to the number itself, so an error of 1 leaves only an upper
    bound.
    """

    value: float
    error: float


CERTAIN = Computed(0.0, 0.0)
NEVER = Computed(-math.inf, 0.0)


def softplus(u: Array) -> Array:
    """Return log(1 + exp(u)), several times as fast as `np.logaddexp` does."""
    return np.maximum(u, 0.0) + np.log1p(np.exp(-np.abs(u)))


def log_beta_weight(u: Array, a: float, b: float, log_theta: float = 0.0, log_rest: float = 0.0) -> Array:
    """Return log θᵃ(1 − θ)ᵇ at θ = expit(u), less its value where log θ and log(1 − θ) are as given."""
    common = np.log1p(np.exp(-np.abs(u)))
    return a * (np.minimum(u, 0.0) - common - log_theta) - b * (np.maximum(u, 0.0) + common + log_rest)


def log_add(a: float, b: float) -> float:
    """Return log(exp(a) + exp(b))."""
    high, low = max(a, b), min(a, b)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


def log_sum(logs: Array) -> float:
    """Return the logarithm of the sum of the exponentials."""
    peak = float(logs.max())
    return peak + math.log(np.exp(logs - peak).sum()) if math.isfinite(peak) else peak


def log_expm1(x: float) -> float:
    """Return log(exp(x) − 1), the inverse of `softplus`."""
    return x + math.log(-math.expm1(-x)) if x > 0 else -math.inf


def from_sum(log_scale: float, total: float, error: float) -> Computed:
    """Return the logarithm of exp(log_scale)·(total ± error), where the true total is known to be positive."""
    if not (math.isfinite(total) and math.isfinite(error)):
        return Computed(0.0, math.inf)
    if total <= 0:
        # Only an upper bound is left, and a negative total shows an error at least as large as itself.
        return Computed(log_scale + math.log(max(error - total, math.ulp(0.0))), 1.0)
    magnitude = max(total, error)
    return Computed(log_scale + math.log(magnitude), error / magnitude + EPS * abs(log_scale))


def complement(probability: Computed) -> Computed:
    """Return log(1 − P) from log P."""
    if probability.value == -math.inf:
        return CERTAIN
    log = min(probability.value, 1.0)
    return from_sum(0.0, -math.expm1(log), math.exp(log) * probability.error + EPS * min(1.0, abs(log)))


def add(*terms: Computed) -> Computed:
    """Return the logarithm of a sum from those of its terms."""
    log = -math.inf
    for term in terms:
        log = log_add(log, term.value)
    return Computed(log, sum(term.error * math.exp(term.value - log) for term in terms if term.value > -math.inf))


def weighted_sum(terms: Iterable[Computed], weights: Iterable[float]) -> Computed:
    """Like `add`, with a positive weight on each term."""
    return add(*(Computed(log + math.log(weight), error) for (log, error), weight in zip(terms, weights, strict=True)))


_COARSE_STEP = 2.0**-16
"""Multiples of this are added without rounding, as long as their sum stays below 2³⁷."""


def running_sums(logs: Array) -> Array:
    """Return 0 and then the partial sums. Each term is split in two, so that rounding errors do not pile up."""
    logs = np.concatenate(([0.0], logs))
    coarse = np.rint(np.maximum(logs, LOG_OF_ZERO) / _COARSE_STEP) * _COARSE_STEP
    return np.cumsum(coarse) + np.cumsum(logs - coarse)


def log_rising(x: float, count: int) -> Array:
    """Return log |(x)_k| for k < count, where (x)_k = x(x + 1)…(x + k − 1)."""
    return running_sums(np.log(np.abs(x + np.arange(count - 1))))
