"""Arithmetic on positive numbers that are carried as logarithms. See docs/methods/error-control.md."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
EPS = 2.0**-52
"""The spacing of floats at 1, called a unit of rounding. One operation has a relative error of at most EPS/2."""
TINY = 1e-300
"""A substitute for 0 under a logarithm or in a divisor. It leaves room for a few factors above the smallest float."""
OPERATIONS = 40
"""The rounding error, in units of EPS, allowed for a formula's fixed operations.

Errors that grow with the formula's arguments are added separately.
"""
LOG_OF_ZERO = -1e4
"""A finite substitute for log 0, for use where −∞ would give NaN. Its exponential is 0 in floating point."""
MAX_EXPONENT = 700.0
"""A bound on |x| within which exp(x) neither overflows nor loses digits to underflow."""


class Computed(NamedTuple):
    """A floating-point result of one computation, and the error that its method can account for, such as rounding.

    If the value is a logarithm, the error is relative to the number itself, so an error of 1 leaves only an upper
    bound.
    """

    value: float
    error: float


CERTAIN = Computed(0.0, 0.0)
"""The logarithm of a probability of exactly 1."""
NEVER = Computed(-math.inf, 0.0)
"""The logarithm of a probability of exactly 0."""


def softplus(u: Array) -> Array:
    """Return log(1 + exp(u)), several times as fast as `np.logaddexp` does."""
    return np.maximum(u, 0.0) + np.log1p(np.exp(-np.abs(u)))


def log_beta_weight(u: Array, a: float, b: float, log_theta: float = 0.0, log_rest: float = 0.0) -> Array:
    """Return log θᵃ(1 − θ)ᵇ at θ = expit(u), minus its value at a reference point.

    At the reference point, log θ is `log_theta` and log(1 − θ) is `log_rest`.
    """
    common = np.log1p(np.exp(-np.abs(u)))
    return a * (np.minimum(u, 0.0) - common - log_theta) - b * (np.maximum(u, 0.0) + common + log_rest)


def log_add(a: float, b: float) -> float:
    """Return log(exp(a) + exp(b))."""
    high, low = max(a, b), min(a, b)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


def log_sum(logs: Array) -> float:
    """Return log Σ exp(logs), without overflow."""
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
    """Return log(1 − P) and its error, given log P and its error."""
    if probability.value == -math.inf:
        return CERTAIN
    log = min(probability.value, 1.0)
    return from_sum(0.0, -math.expm1(log), math.exp(log) * probability.error + EPS * min(1.0, abs(log)))


def add(*terms: Computed) -> Computed:
    """Return the logarithm of a sum and its error, given the logarithms of the terms and their errors."""
    log = -math.inf
    for term in terms:
        log = log_add(log, term.value)
    return Computed(log, sum(term.error * math.exp(term.value - log) for term in terms if term.value > -math.inf))


def weighted_sum(terms: Iterable[Computed], weights: Iterable[float]) -> Computed:
    """Return the logarithm of Σ weight × term and its error, given the terms' logarithms and positive weights."""
    return add(*(Computed(log + math.log(weight), error) for (log, error), weight in zip(terms, weights, strict=True)))


_COARSE_STEP = 2.0**-16
"""Multiples of this step are added without rounding error, as long as their sum stays below 2³⁷."""


def running_sums(logs: Array) -> Array:
    """Return 0 followed by the cumulative sums of `logs`.

    Each term is split into a coarse part, which adds exactly, and a small rest, so that rounding errors do not pile up.
    """
    logs = np.concatenate(([0.0], logs))
    coarse = np.rint(np.maximum(logs, LOG_OF_ZERO) / _COARSE_STEP) * _COARSE_STEP
    return np.cumsum(coarse) + np.cumsum(logs - coarse)


def log_rising(x: float, count: int) -> Array:
    """Return log |(x)_k| for k < count, where (x)_k = x(x + 1)…(x + k − 1)."""
    return running_sums(np.log(np.abs(x + np.arange(count - 1))))
