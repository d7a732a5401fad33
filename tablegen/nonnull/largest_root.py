"""Roy's root for any s, with one non-null root of Ω or one canonical correlation.

∏(1 − z·qᵢ)^(−½) generates the one-part zonal polynomials of q = θ/x, so the Pfaffian with that factor, taken
round a circle in z, gives all their integrals over {largest θ ≤ x} by one FFT.
"""

import math
from functools import lru_cache

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.mixtures import MAX_TERMS, Masses, log_term_means
from tablegen.null.ensemble import Ensemble
from tablegen.null.extremes import LargestRoot
from tablegen.null.law import Law, on_side
from tablegen.null.size import Size
from tablegen.null.survey import survey
from tablegen.numerics.logs import EPS, Array, Reading, from_sum, log_add, log_rising, softplus

# Points on one circle × s², beyond which the series is given up.
MAX_WORK = 1.5e7


@lru_cache(maxsize=256)
def log_moments(size: Size, score: float, level: int, rung: int) -> tuple[Array, Array]:
    """log E[C*_(k)(q) | largest root ≤ x] and its log absolute error, from circles up to the `rung`-th.

    Each rung halves the distance to |z| = 1 and doubles the usable k.
    """
    distance = math.log(2 + size.s) / 2**rung
    count = 2 * math.ceil((19 + 0.6 * size.s + level) / distance + 2)
    if count * max(size.s, 10) ** 2 > MAX_WORK:
        raise AccuracyError("the zonal series needs too many terms")
    plan = survey(size, high=score)
    spot = (score, 6 * math.log1p(distance * (1 + math.exp(score))))
    ensemble = Ensemble(size, plan, plan.panels(level, spot=spot))
    q = np.exp(log_add(0.0, -score) - softplus(-ensemble.nodes))
    circle = np.exp(-distance - 2j * np.pi * np.arange(count // 2 + 1) / count)
    values = ensemble.expectations(lambda z: 1 / np.sqrt(1 - z * q), circle)
    k = np.arange(count // 2)
    log_binomial = log_rising(size.s / 2, 2 * count) - log_rising(1.0, 2 * count)
    scale = distance * k - log_binomial[k]
    logs = np.log(np.abs(np.fft.irfft(values)[k]) + 1e-300) + scale
    rounding = math.log(EPS * (4 + size.s) * np.abs(values).mean()) + scale
    errors = np.logaddexp(rounding, logs + log_binomial[k + count] - log_binomial[k] - distance * count)
    if rung:
        earlier, earlier_errors = log_moments(size, score, level, rung - 1)
        better = np.flatnonzero(earlier_errors < errors[: len(earlier)])
        logs[better], errors[better] = earlier[better], earlier_errors[better]
    return logs, errors


class NoncentralLargestRoot(Law):
    """Score: log λ of the largest root."""

    def __init__(self, size: Size, alternative: Alternative) -> None:
        self.size, self.null = size, LargestRoot(size)
        self.masses = Masses.of(size, alternative)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)

    def _log_coefficients(self, score: float) -> Array:
        """Of C*_(k)(q) in the likelihood ratio, as far as they matter when q ≤ 1."""
        count = 32
        while count <= MAX_TERMS:
            logs = self.masses.logs(count) - log_add(0.0, -score) * np.arange(count) - log_term_means(self.size, count)
            if logs[-1] < min(logs.max(), 0.0) - 50 and logs[-1] < logs[-2]:
                return logs
            count *= 2
        raise AccuracyError("the zonal series needs too many terms")

    def tail(self, score: float, upper: bool, level: int) -> Reading:
        coefficients = self._log_coefficients(score)
        null = self.null.tail(score, False, level)
        beyond = np.append(np.logaddexp.accumulate(coefficients[::-1])[::-1][1:], -math.inf)
        for rung in range(1, 40):
            logs, errors = log_moments(self.size, score, level, rung)
            count = min(len(logs), len(coefficients))
            sums = np.logaddexp.accumulate(coefficients[:count] + logs[:count])
            rounding = np.logaddexp.accumulate(coefficients[:count] + errors[:count])
            # The moments fall with k, so the last one kept bounds all that are left out.
            left_out = beyond[:count] + np.logaddexp(logs[:count], errors[:count])
            last = int(np.logaddexp(rounding, left_out).argmin())
            error = log_add(rounding[last], left_out[last])
            if error < (sums[last] - 29 if level >= 2 and not upper else max(sums[last], -null.value) - 30):
                break
            if last < count // 8 or (count == len(coefficients) and len(logs) > 8 * count):
                break  # a finer circle would only add rounding error
        scale = max(sums[last], error)
        total = math.exp(sums[last] - scale)
        slack = math.exp(error - scale) + total * (null.error + self.masses.noise(last) / 4)
        return on_side(from_sum(scale + null.value, total, slack), False, upper)


def term_probabilities(size: Size, score: float, count: int, level: int) -> tuple[Array, Array]:
    """P(largest root ≤ x) under each of the first terms of the series, and the errors."""
    rung = max(1, math.ceil(math.log2(count * math.log(2 + size.s) / (3 + size.s / 2))))
    null = LargestRoot(size).tail(score, False, level)
    scale = null.value - log_add(0.0, -score) * np.arange(count) - log_term_means(size, count)
    values, errors = (np.exp(logs[:count] + scale) for logs in log_moments(size, score, level, rung))
    return values, errors + values * null.error
