"""Roy's root for any s, with one non-null root of Ω or one canonical correlation.

∏(1 − z·qᵢ)^(−½) generates the one-part zonal polynomials of q = θ/x, so the Pfaffian with that factor, taken
round a circle in z, gives all their integrals over {largest θ ≤ x} by one FFT. Far in the null law's tail that loses
digits, and a tail is then the integral of the density: the same series with one root pinned.
"""

import math
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.arc import first_sure, series_below, settled
from tablegen.nonnull.mixtures import MAX_TERMS, MixingWeights, log_term_means
from tablegen.null.ensemble import Ensemble
from tablegen.null.extremes import LargestRoot
from tablegen.null.law import Law, on_side
from tablegen.null.parameters import RootParameters
from tablegen.null.root_locations import locate_roots
from tablegen.numerics.logs import EPS, Array, Computed, from_sum, log_add, log_rising, softplus, weighted_sum
from tablegen.numerics.quadrature import gauss

# Points on one circle × s², beyond which the series is given up.
MAX_WORK = 1.5e7
MAX_PANELS = 60
# In terms × s. Below it whole circles are the quicker, since every alternative can use them.
SHORT_SERIES = 2000


@lru_cache(maxsize=256)
def log_moments(
    params: RootParameters, score: float, resolution: int, rung: int, pinned: bool = False
) -> tuple[Array, Array]:
    """log E[C*_(k)(q) | largest root ≤ x] and its log absolute error, from circles up to the `rung`-th.

    Each rung halves the distance to |z| = 1 and doubles the usable k. With one root `pinned` at x, the mean is over
    the s − 1 others, and has the further factor ∏(1 − q).
    """
    distance = math.log(2 + params.s) / 2**rung
    count = 2 * math.ceil((19 + 0.6 * params.s + resolution) / distance + 2)
    if count * max(params.s, 10) ** 2 > MAX_WORK:
        raise AccuracyError("the zonal series needs too many terms")
    free = params.others if pinned else params
    locations = locate_roots(free, high=score)
    detail = (score, 6 * math.log1p(distance * (1 + math.exp(score))))
    ensemble = Ensemble(free, locations, locations.panels(resolution, detail=detail))
    q = np.exp(log_add(0.0, -score) - softplus(-ensemble.nodes))
    circle = np.exp(-distance - 2j * np.pi * np.arange(count // 2 + 1) / count)
    repulsion = -np.expm1(ensemble.nodes - score) * np.exp(-softplus(ensemble.nodes)) if pinned else 1.0
    values = ensemble.expectations(lambda z: repulsion / np.sqrt(1 - z * q), circle) / np.sqrt(1 - circle * pinned)
    k = np.arange(count // 2)
    log_binomial = log_rising(params.s / 2, 2 * count) - log_rising(1.0, 2 * count)
    scale = distance * k - log_binomial[k]
    logs = np.log(np.abs(np.fft.irfft(values)[k]) + 1e-300) + scale
    rounding = math.log(EPS * (4 + params.s) * np.abs(values).mean()) + scale
    errors = np.logaddexp(rounding, logs + log_binomial[k + count] - log_binomial[k] - distance * count)
    if rung:
        earlier, earlier_errors = log_moments(params, score, resolution, rung - 1, pinned)
        better = np.flatnonzero(earlier_errors < errors[: len(earlier)])
        logs[better], errors[better] = earlier[better], earlier_errors[better]
    return logs, errors


class NoncentralLargestRoot(Law):
    """Score: log λ of the largest root."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        self.params, self.null = params, LargestRoot(params)
        self.masses = MixingWeights.of(params, alternative)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)

    def _log_coefficients(self, score: float, count: int) -> Array:
        """Of C*_(k)(q) in the likelihood ratio."""
        return self.masses.logs(count) - log_add(0.0, -score) * np.arange(count) - log_term_means(self.params, count)

    def _series(self, score: float, resolution: int, pinned: bool, log_floor: float | None) -> Computed:
        """Summed to a relative error, or to an absolute one where the sum is under exp(log_floor)."""
        coefficients = settled(partial(self._log_coefficients, score), MAX_TERMS)
        beyond = np.append(np.logaddexp.accumulate(coefficients[::-1])[::-1][1:], -math.inf)
        for rung in range(1, 40):
            logs, errors = log_moments(self.params, score, resolution, rung, pinned)
            count = min(len(logs), len(coefficients))
            sums = np.logaddexp.accumulate(coefficients[:count] + logs[:count])
            rounding = np.logaddexp.accumulate(coefficients[:count] + errors[:count])
            # The moments fall with k, so the last one kept bounds all that are left out.
            left_out = beyond[:count] + np.logaddexp(logs[:count], errors[:count])
            last = int(np.logaddexp(rounding, left_out).argmin())
            error = log_add(rounding[last], left_out[last])
            if error < (sums[last] - 29 if log_floor is None else max(sums[last], log_floor) - 30):
                break
            if last < count // 8 or (count == len(coefficients) and len(logs) > 8 * count):
                break  # a finer circle would only add rounding error
        scale = max(sums[last], error)
        total = math.exp(sums[last] - scale)
        return from_sum(scale, total, math.exp(error - scale) + total * self.masses.noise(last) / 4)

    def _density(self, score: float, resolution: int, log_floor: float) -> Computed:
        params = self.params
        below = LargestRoot(params.others).tail(score, False, resolution)
        parts = (
            params.log_constant_ratio(),
            -(params.m + params.s) * log_add(0, -score),
            -(params.n + 1) * log_add(0, score),
        )
        front = below.value + sum(parts)
        series = self._series(score, resolution, True, log_floor - front)
        return Computed(front + series.value, series.error + below.error + 4 * EPS * sum(map(abs, parts)))

    def _by_density(self, score: float, upper: bool, resolution: int) -> Computed:
        """Integrates the side on which the density falls, in panels over which it changes by about e⁶ at most."""
        step = 2 * self.null.guess(1e-4, True)[1]
        edges, logs = [score], [self._density(score, 0, -math.inf).value]
        sign = 1 if self._density(score + step / 4, 0, logs[0]).value < logs[0] else -1
        while logs[-1] > logs[0] - 31:
            edges.append(edges[-1] + sign * step)
            logs.append(self._density(edges[-1], 0, logs[0]).value)
            step *= min(1.6, 6 / (abs(logs[-1] - logs[-2]) + 1e-9))
            if len(edges) > MAX_PANELS:
                raise AccuracyError("the density does not die away")
        nodes, weights = gauss(5 + 2 * resolution)
        starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
        densities = (self._density(float(u), resolution - 1, logs[0] + 2) for u in (starts + widths * nodes).ravel())
        total = weighted_sum(densities, (weights * np.abs(widths)).ravel())
        return on_side(Computed(total.value, total.error + 1e-13), sign > 0, upper)

    def _by_arc(self, score: float, upper: bool, resolution: int) -> Computed:
        coefficients = partial(self._log_coefficients, score)
        log, error = series_below(self.params, score, coefficients, False, resolution)
        largest = int(settled(coefficients, MAX_TERMS).argmax())
        return on_side(Computed(log, error + self.masses.noise(largest) / 4), False, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        whole_circles = partial(self._by_circles, score, upper, resolution)
        if self.params.s * len(settled(partial(self._log_coefficients, score), MAX_TERMS)) < SHORT_SERIES:
            return whole_circles()
        return first_sure(resolution, partial(self._by_arc, score, upper, resolution), whole_circles)

    def _by_circles(self, score: float, upper: bool, resolution: int) -> Computed:
        null = self.null.tail(score, False, resolution)
        series = self._series(score, resolution, False, None if resolution >= 2 and not upper else -null.value)
        found = on_side(Computed(null.value + series.value, null.error + series.error), False, upper)
        if resolution >= 2 and found.error > 2e-11 and null.value > -1e-3:
            with suppress(AccuracyError):
                return min(found, self._by_density(score, upper, resolution), key=lambda computed: computed.error)
        return found


def term_probabilities(params: RootParameters, score: float, count: int, resolution: int) -> tuple[Array, Array]:
    """P(largest root ≤ x) under each of the first terms of the series, and the errors."""
    rung = max(1, math.ceil(math.log2(count * math.log(2 + params.s) / (3 + params.s / 2))))
    null = LargestRoot(params).tail(score, False, resolution)
    scale = null.value - log_add(0.0, -score) * np.arange(count) - log_term_means(params, count)
    values, errors = (np.exp(logs[:count] + scale) for logs in log_moments(params, score, resolution, rung))
    return values, errors + values * null.error
