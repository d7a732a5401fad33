"""Arithmetic on positive numbers that are carried as logarithms."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
EPS = 2.0**-52


class Computed(NamedTuple):
    """One resolution's answer, and the error that the method knows it has made.

    For a logarithm the error is relative to the number itself, so an error of 1 leaves only an upper bound.
    """

    value: float
    error: float


def softplus(u: Array) -> Array:
    """log(1 + exp(u)); several times as fast as `np.logaddexp`."""
    return np.maximum(u, 0.0) + np.log1p(np.exp(-np.abs(u)))


def log_beta_weight(u: Array, a: float, b: float, log_theta: float = 0.0, log_rest: float = 0.0) -> Array:
    """log θᵃ(1 − θ)ᵇ at θ = expit(u), over its value at a given θ. Both factors share one logarithm."""
    common = np.log1p(np.exp(-np.abs(u)))
    return a * (np.minimum(u, 0.0) - common - log_theta) - b * (np.maximum(u, 0.0) + common + log_rest)


def log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


def log_sum(logs: Array) -> float:
    peak = float(logs.max())
    return peak + math.log(np.exp(logs - peak).sum()) if math.isfinite(peak) else peak


def log_expm1(x: float) -> float:
    """The inverse of softplus."""
    return x + math.log(-math.expm1(-x)) if x > 0 else -math.inf


def from_sum(log_scale: float, total: float, error: float) -> Computed:
    """The logarithm of exp(log_scale)·(total ± error), where the true total is known to be positive."""
    if not (math.isfinite(total) and math.isfinite(error)):
        return Computed(0.0, math.inf)
    # A negative total shows an error at least as large as itself.
    size = max(total, error - min(total, 0.0), 5e-324)
    return Computed(log_scale + math.log(size), error / size + EPS * abs(log_scale) if total > 0 else 1.0)


def complement(probability: Computed) -> Computed:
    if probability.value == -math.inf:
        return Computed(0.0, 0.0)
    log = min(probability.value, 1.0)
    return from_sum(0.0, -math.expm1(log), math.exp(log) * probability.error + EPS * min(1.0, abs(log)))


def add(*terms: Computed) -> Computed:
    log = -math.inf
    for term in terms:
        log = log_add(log, term.value)
    return Computed(log, sum(term.error * math.exp(term.value - log) for term in terms if term.value > -math.inf))


def weighted_sum(terms: Iterable[Computed], weights: Iterable[float]) -> Computed:
    return add(*(Computed(log + math.log(weight), error) for (log, error), weight in zip(terms, weights, strict=True)))


def log_rising(x: float, count: int) -> Array:
    """log |(x)_k| for k < count."""
    logs = np.concatenate(([0.0], np.log(np.abs(x + np.arange(count - 1)))))
    # Sums of the coarse parts are exact, so rounding errors do not pile up.
    coarse = np.rint(np.maximum(logs, -1e4) * 2**16) / 2**16
    return np.cumsum(coarse) + np.cumsum(logs - coarse)
