"""Zonal series in two roots.

The partition (j + d, j) is indexed [j, d], and C*_κ = C_κ/C_κ(I) = (x₁x₂)ʲ R_d(x₁, x₂).
"""

import math
from functools import lru_cache

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import EPS, Array, log_rising

MAX_TERMS, MAX_DEGREE = 2_500_000, 20_000
# Terms × points in one evaluation: some ten seconds.
MAX_WORK = 2e11
CHUNK = 2_000_000
FAR = 200
"""From this d on, twelve terms of Darboux's expansion give R_d(1, r) to rounding error for r ≤ ⅔."""


def one_row_zonals(half_trace: Array | float, determinant: Array | float, count: int) -> Array:
    """R_d for d < count: Legendre's recurrence, made homogeneous."""
    rows = [half_trace * 0 + 1.0, half_trace]
    for d in range(1, count - 1):
        rows.append(((2 * d + 1) / (d + 1)) * half_trace * rows[d] - (d / (d + 1)) * determinant * rows[d - 1])
    return np.array(rows[:count])


@lru_cache(maxsize=16)
def _half_binomials(count: int) -> Array:
    return np.cumprod(np.append(1.0, 1 - 0.5 / np.arange(1, count)))


def _zonals_at(ratio: float, count: int) -> Array:
    """R_d(1, ratio). They are the coefficients of ((1 − z)(1 − ratio·z))^(−½), and a short convolution is quick."""
    if count > 300:
        return one_row_zonals((1 + ratio) / 2, ratio, count)
    return np.convolve(_half_binomials(count), _half_binomials(count) * ratio ** np.arange(count))[:count]


def powers(base: Array, count: int) -> Array:
    rows = np.empty((count, len(base)))
    rows[0], rows[1:] = 1.0, base
    return np.cumprod(rows, axis=0)


def log_pochhammer(x: float, shape: tuple[int, int]) -> Array:
    """log (x)_κ."""
    j, d = np.indices(shape, sparse=True)
    return log_rising(x, sum(shape))[j + d] + log_rising(x - 0.5, shape[0])[j]


def log_identity_terms(shape: tuple[int, int]) -> Array:
    """log C_κ(I)/|κ|!."""
    return np.log(2 * np.arange(shape[1]) + 1) - log_pochhammer(1.5, shape)


def zonal_moments(larger: Array, smaller: Array, masses: Array, shape: tuple[int, int], stretch: float = 1.0) -> Array:
    """Σ mass × C*_κ × stretch^j over points."""
    moments = np.zeros(shape)
    step = max(1, CHUNK // sum(shape))
    for start in range(0, len(masses), step):
        x1, x2, mass = (values[start : start + step] for values in (larger, smaller, masses))
        moments += (powers(x1 * x2 * stretch, shape[0]) * mass) @ one_row_zonals((x1 + x2) / 2, x1 * x2, shape[1]).T
    return moments


def _strided_logs(terms: Array, larger: Array, smaller: Array, corner: tuple[float, float]) -> Array:
    """A long series is a smooth hump in d, which a few of its terms sum exactly. NaN where that is not sure."""
    stride = math.isqrt(terms.shape[1]) // 4
    d, k = np.arange(FAR, terms.shape[1], stride), np.arange(1, 12)
    darboux = np.cumprod(np.insert((k - 0.5) ** 2 / k / (d[:, None] + 0.5 - k), 0, 1.0, axis=1), axis=1)
    weights, logs = (terms[:, d] * _half_binomials(terms.shape[1])[d]).T, np.empty(len(larger))
    step = max(1, CHUNK // 16 // len(d))
    for start in range(0, len(logs), step):
        x1, x2 = larger[start : start + step], smaller[start : start + step]
        rows = weights @ powers(x1 * x2 / (corner[0] * corner[1]), len(terms))
        rows *= darboux @ powers(np.minimum(x2 / (x1 - x2), 2.0), 12)
        rows *= np.exp(d[:, None] * np.log(x1 / corner[0]))
        even, odd = rows[::2].sum(axis=0), rows[1::2].sum(axis=0)
        sure = (x2 <= x1 * (2 / 3)) & (even > 1e-250) & (np.abs(even - odd) < 1e-7 * even)
        sure &= (rows[0] < 1e-17 * even) & (rows[0] <= rows[1])
        logs[start : start + step] = np.where(sure, np.log((even + odd) * stride) - np.log1p(-x2 / x1) / 2, math.nan)
    return logs


@lru_cache(maxsize=32)
def _log_fixed_part(tops: tuple[float, ...], bottom: float, shape: tuple[int, int]) -> Array:
    return sum(log_pochhammer(top, shape) for top in tops) - log_pochhammer(bottom, shape) + log_identity_terms(shape)


class PositiveSeries:
    """exp(log_front) times a hypergeometric function of two matrices: one with the given roots, and Θ."""

    def __init__(
        self, params: RootParameters, tops: tuple[float, ...], roots: tuple[float, ...], log_front: float
    ) -> None:
        self.params, self.tops, self.log_front = params, tops, log_front
        self.larger, self.smaller = (*roots, 0.0)[:2]
        self._log_zonals: dict[int, Array] = {}
        self._last: tuple[float, tuple[int, int]] = (0.0, (0, 0))

    @classmethod
    def likelihood_ratio(cls, params: RootParameters, alternative: Alternative) -> "PositiveSeries":
        """etr(−Ω/2) ₁F₁ for means, or |I − P²|ᵃ ₂F₁ for canonical correlations."""
        a = params.half_total
        if alternative.omega:
            return cls(params, (a,), tuple(root / 2 for root in alternative.omega), -sum(alternative.omega) / 2)
        return cls(params, (a, a), alternative.rho2, a * sum(math.log1p(-root) for root in alternative.rho2))

    def log_terms(self, shape: tuple[int, int], corner: tuple[float, float] = (1.0, 1.0)) -> Array:
        """The coefficient of each C*_κ(Θ), times corner₁^κ₁ corner₂^κ₂, without `log_front`."""
        if shape[1] not in self._log_zonals:
            self._log_zonals[shape[1]] = np.log(_zonals_at(self.smaller / self.larger, shape[1]))
        log_first = math.log(self.larger * corner[0])
        log_second = math.log(self.smaller * corner[1]) if self.smaller else -1e4
        across = self._log_zonals[shape[1]] + log_first * np.arange(shape[1])
        down = (log_first + log_second) * np.arange(shape[0])
        return _log_fixed_part(self.tops, self.params.half_h, shape) + across + down[:, None]

    def converged(self, corner: tuple[float, float]) -> tuple[Array, float]:
        """Enough terms for every Θ up to `corner`, over the largest of them; and the logarithm of that one.

        The terms are positive and grow with Θ, so the share that is left out is greatest at the corner.
        """
        # Each level has nearly the corner of the one before, and so needs its terms.
        j, d = self._last[1] if abs(corner[0] - self._last[0]) < 0.01 * corner[0] else (12 if self.smaller else 1, 32)
        while j * d <= MAX_TERMS and j + d <= MAX_DEGREE:
            logs = self.log_terms((j, d), corner)
            peak = float(logs.max())
            more_rows, more_columns = self.smaller and logs[-1].max() > peak - 40, logs[:, -1].max() > peak - 40
            if not (more_rows or more_columns):
                self._last = corner[0], (j, d)
                return np.exp(logs - peak), peak + self.log_front
            j, d = j + (j if j < 64 else j // 2) * bool(more_rows), d + (d if d < 64 else d // 2) * bool(more_columns)
        raise AccuracyError("the zonal series needs too many terms")

    def noise(self, shape: tuple[int, ...]) -> float:
        return EPS * (2 * sum(shape) * math.log(self.params.half_total + sum(shape)) + abs(self.log_front))

    def log_values(self, larger: Array, smaller: Array, strided: bool = True) -> Array:
        """The logarithm of the ratio at each Θ."""
        corner = max(float(larger.max()), 1e-300), max(float(smaller.max()), 1e-300)
        terms, log_scale = self.converged(corner)
        if strided and terms.shape[1] > 5 * FAR:
            logs = _strided_logs(terms, larger.ravel(), smaller.ravel(), corner) + log_scale
            left = np.flatnonzero(np.isnan(logs))
            lower = larger.ravel()[left] < 0.9 * corner[0]
            for part_left, again in ((left[lower], True), (left[~lower], False)):
                if len(part_left):
                    logs[part_left] = self.log_values(larger.ravel()[part_left], smaller.ravel()[part_left], again)
            return logs.reshape(larger.shape)
        if terms.size * larger.size > MAX_WORK:
            raise AccuracyError("the zonal series needs too many terms")
        x1, x2 = larger.ravel() / corner[0], smaller.ravel() / corner[0]
        sums = np.empty(len(x1))
        step = max(1, CHUNK // sum(terms.shape))
        for start in range(0, len(sums), step):
            part = slice(start, start + step)
            product = x1[part] * x2[part]
            by_row = terms @ one_row_zonals((x1[part] + x2[part]) / 2, product, terms.shape[1])
            sums[part] = (by_row * powers(product * (corner[0] / corner[1]), terms.shape[0])).sum(axis=0)
        logs = np.log(sums) + log_scale
        # Points far below the corner underflow on its scale, so they are summed again on their own.
        lost = np.flatnonzero(sums < 1e-280)
        for part_lost in np.array_split(lost[np.argsort(x1[lost])], 2):
            if len(part_lost):
                logs[part_lost] = self.log_values(larger.ravel()[part_lost], smaller.ravel()[part_lost])
        return logs.reshape(larger.shape)
