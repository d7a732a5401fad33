"""This module sums series of zonal polynomials in two roots. See docs/methods/two-roots.md.

The partition κ = (j + d, j) is stored at index [j, d], and R_κ = C_κ/C_κ(I) = (x₁x₂)ʲ R_d(x₁, x₂) (James 1968).
"""

import math

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.mixtures import TOO_LONG
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, LOG_OF_ZERO, TINY, Array, log_rising

MAX_TABLE_TERMS, MAX_FIRST_PART = 2_500_000, 20_000
"""A series in two roots is abandoned if its number of terms, or the first part of a partition, exceeds these.
"""
MAX_EVALUATION_WORK = 2e11
"""A zonal series in two roots is not evaluated if its terms times its points exceed this, about ten seconds' work."""
NUMBERS_PER_CHUNK = 2_000_000
"""A zonal series is evaluated at a chunk of points at a time, so that an array holds about this many numbers."""
NEGLIGIBLE = 40.0
"""A zonal series in two roots is cut where its outermost terms are below exp(−NEGLIGIBLE) times the largest term."""
FIRST_SHAPE, DOUBLE_BELOW = (12, 32), 64
"""A zonal series in two roots starts with `FIRST_SHAPE` rows and columns of terms, for κ = (row + column, row).

Each count is doubled while it is below `DOUBLE_BELOW`, and after that grows by half.
"""
SAME_CORNER = 0.01
"""A zonal series starts from its previous length if the largest root has changed by less than this fraction."""
MOST_CONVOLVED = 300
"""Up to this many one-part zonal polynomials R_d are computed by convolution, which is quicker than their recurrence.
"""
MIN_RELIABLE_SUM = 1e-250
"""A zonal series' sum below this, relative to its largest term at the largest roots, may have lost terms to underflow.
"""

STRIDED_FROM = 1000
"""A zonal series in two roots is summed from evenly spaced terms only, if κ₁ − κ₂ takes more values than this.

That is seven times as quick. The spacing is a quarter of the square root of the number of values.
"""
DARBOUX_FROM, DARBOUX_TERMS, DARBOUX_RATIO = 200, 12, 2 / 3
"""Darboux's expansion with `DARBOUX_TERMS` terms gives the zonal polynomial R_d(1, r) to rounding error.

That holds for d ≥ `DARBOUX_FROM` and r ≤ `DARBOUX_RATIO`.
"""
HALVES_AGREE = 1e-7
"""A zonal series summed from evenly spaced terms is accepted if alternate terms' sums agree to this relative error.

The relative error of the two sums' mean is then about the fourth power of this tolerance.
"""
WELL_BELOW = 0.9
"""This fraction picks the points at which a zonal series is tried again, after a sum of evenly spaced terms fails.

They are those whose larger root is below this fraction of the largest, and so have a shorter series of their own.
"""


def one_row_zonals(half_trace: Array | float, determinant: Array | float, count: int) -> Array:
    """Return the one-part zonal polynomials R_d, d < `count`, of a 2 × 2 matrix with these invariants.

    They follow from Legendre's recurrence, made homogeneous.
    """
    rows = [np.ones_like(half_trace) if np.ndim(half_trace) else 1.0, half_trace]
    for d in range(1, count - 1):
        rows.append(((2 * d + 1) / (d + 1)) * half_trace * rows[d] - (d / (d + 1)) * determinant * rows[d - 1])
    return np.array(rows[:count])


@cached(16)
def _half_binomials(count: int) -> Array:
    """Return the first `count` Taylor coefficients of (1 − z)^(−½)."""
    return np.cumprod(np.append(1.0, 1 - 0.5 / np.arange(1, count)))


def _zonals_at(ratio: float, count: int) -> Array:
    """Return the one-part zonal polynomials R_d(1, `ratio`) for d < `count`.

    They are the Taylor coefficients of ((1 − z)(1 − ratio·z))^(−½).
    """
    if count > MOST_CONVOLVED:
        return one_row_zonals((1 + ratio) / 2, ratio, count)
    return np.convolve(_half_binomials(count), _half_binomials(count) * ratio ** np.arange(count))[:count]


def powers(base: Array, count: int) -> Array:
    """Return the rows base⁰, base¹, …, of which there are `count`."""
    rows, done = np.ones((count, len(base))), 1
    while done < count:  # each pass doubles the rows, which is several times as quick as a cumulative product
        more = min(done, count - done)
        np.multiply(rows[:more], rows[done - 1] * base, out=rows[done : done + more])
        done += more
    return rows


def log_pochhammer(x: float, shape: tuple[int, int]) -> Array:
    """Return the logarithm of the generalized rising factorial (x)_κ, with κ = (j + d, j) at index [j, d]."""
    j, d = np.indices(shape, sparse=True)
    return log_rising(x, sum(shape))[j + d] + log_rising(x - 0.5, shape[0])[j]


def log_identity_terms(shape: tuple[int, int]) -> Array:
    """Return log(C_κ(I)/|κ|!) for two roots, with κ = (j + d, j) at index [j, d]."""
    return np.log(2 * np.arange(shape[1]) + 1) - log_pochhammer(1.5, shape)


def zonal_moments(larger: Array, smaller: Array, masses: Array, shape: tuple[int, int], stretch: float = 1.0) -> Array:
    """Return the sum over points of mass × R_κ(larger, smaller) × stretchʲ, with κ = (j + d, j) at index [j, d]."""
    moments = np.zeros(shape)
    step = max(1, NUMBERS_PER_CHUNK // sum(shape))
    for start in range(0, len(masses), step):
        x1, x2, mass = (values[start : start + step] for values in (larger, smaller, masses))
        moments += (powers(x1 * x2 * stretch, shape[0]) * mass) @ one_row_zonals((x1 + x2) / 2, x1 * x2, shape[1]).T
    return moments


def _strided_logs(terms: Array, larger: Array, smaller: Array, corner: tuple[float, float]) -> Array:
    """Return the log sum of a long zonal series at each pair of roots, from evenly spaced terms only.

    This works because the terms form a smooth hump in d. The result is NaN at a point where the shortcut is unreliable.
    `corner` holds the largest value of each root, for which `terms` were scaled.
    """
    stride = math.isqrt(terms.shape[1]) // 4
    d, k = np.arange(DARBOUX_FROM, terms.shape[1], stride), np.arange(1, DARBOUX_TERMS)
    darboux = np.cumprod(np.insert((k - 0.5) ** 2 / k / (d[:, None] + 0.5 - k), 0, 1.0, axis=1), axis=1)
    weights, logs = (terms[:, d] * _half_binomials(terms.shape[1])[d]).T, np.empty(len(larger))
    step = max(1, NUMBERS_PER_CHUNK // DARBOUX_TERMS // len(d))
    for start in range(0, len(logs), step):
        x1, x2 = larger[start : start + step], smaller[start : start + step]
        rows = weights @ powers(x1 * x2 / (corner[0] * corner[1]), len(terms))
        rows *= darboux @ powers(np.minimum(x2 / (x1 - x2), DARBOUX_RATIO / (1 - DARBOUX_RATIO)), DARBOUX_TERMS)
        rows *= np.exp(d[:, None] * np.log(x1 / corner[0]))
        even, odd = rows[::2].sum(axis=0), rows[1::2].sum(axis=0)
        reliable = (x2 <= x1 * DARBOUX_RATIO) & (even > MIN_RELIABLE_SUM) & (np.abs(even - odd) < HALVES_AGREE * even)
        reliable &= (rows[0] < math.exp(-NEGLIGIBLE) * even) & (rows[0] <= rows[1])
        logs[start : start + step] = np.where(
            reliable, np.log((even + odd) * stride) - np.log1p(-x2 / x1) / 2, math.nan
        )
    return logs


@cached(32)
def _log_fixed_part(tops: tuple[float, ...], bottom: float, shape: tuple[int, int]) -> Array:
    """Return the log of ∏(top)_κ/(bottom)_κ · C_κ(I)/|κ|!, for each term of a hypergeometric series of 2 × 2 matrices.

    That is the factor of the term that does not depend on the matrices.
    """
    return sum(log_pochhammer(top, shape) for top in tops) - log_pochhammer(bottom, shape) + log_identity_terms(shape)


def _longer(count: int) -> int:
    return 2 * count if count < DOUBLE_BELOW else count + count // 2


class PositiveSeries:
    """This is the hypergeometric function exp(log_front)·ₚF₁(tops; c; X, Θ) of 2 × 2 matrices, as a positive series.

    X has the eigenvalues `roots`, and c is `params.half_h`.
    """

    def __init__(
        self, params: RootParameters, tops: tuple[float, ...], roots: tuple[float, ...], log_front: float
    ) -> None:
        self.params, self.tops, self.log_front = params, tops, log_front
        self.larger, self.smaller = (*roots, 0.0)[:2]
        self._log_zonals: dict[int, Array] = {}
        self._last: tuple[float, tuple[int, int]] = (0.0, (0, 0))

    @classmethod
    def likelihood_ratio(cls, params: RootParameters, alternative: Alternative) -> "PositiveSeries":
        """Return the series for the ratio of two roots' density under `alternative` to their null density.

        It is etr(−Ω/2) ₁F₁ for means, or |I − P²|ᵃ ₂F₁ for canonical correlations.
        """
        a = params.half_total
        if alternative.omega:
            return cls(params, (a,), tuple(root / 2 for root in alternative.omega), -sum(alternative.omega) / 2)
        return cls(params, (a, a), alternative.rho2, a * sum(math.log1p(-root) for root in alternative.rho2))

    def log_terms(self, shape: tuple[int, int], corner: tuple[float, float] = (1.0, 1.0)) -> Array:
        """Return the log terms of a hypergeometric series of 2 × 2 matrices, with κ = (j + d, j) at index [j, d].

        Each is the coefficient of the zonal polynomial R_κ(Θ) times corner₁^κ₁ corner₂^κ₂, without the series' constant
        factor.
        """
        if shape[1] not in self._log_zonals:
            self._log_zonals[shape[1]] = np.log(_zonals_at(self.smaller / self.larger, shape[1]))
        log_first = math.log(self.larger * corner[0])
        log_second = math.log(self.smaller * corner[1]) if self.smaller else LOG_OF_ZERO
        across = self._log_zonals[shape[1]] + log_first * np.arange(shape[1])
        down = (log_first + log_second) * np.arange(shape[0])
        return _log_fixed_part(self.tops, self.params.half_h, shape) + across + down[:, None]

    def converged(self, corner: tuple[float, float]) -> tuple[Array, float]:
        """Return enough terms of a hypergeometric series for every 2 × 2 matrix Θ whose roots are at most `corner`.

        The terms are divided by the largest, whose logarithm (with `log_front`) is the second result. They are positive
        and grow with Θ, so the omitted fraction is greatest at the corner.
        """
        last_corner, (j, d) = self._last
        if abs(corner[0] - last_corner) >= SAME_CORNER * corner[0]:
            j, d = FIRST_SHAPE if self.smaller else (1, FIRST_SHAPE[1])
        while j * d <= MAX_TABLE_TERMS and j + d <= MAX_FIRST_PART:
            logs = self.log_terms((j, d), corner)
            peak = float(logs.max())
            more_rows = self.smaller > 0 and logs[-1].max() > peak - NEGLIGIBLE
            more_columns = logs[:, -1].max() > peak - NEGLIGIBLE
            if not (more_rows or more_columns):
                self._last = corner[0], (j, d)
                return np.exp(logs - peak), peak + self.log_front
            if more_rows:
                j = _longer(j)
            if more_columns:
                d = _longer(d)
        raise AccuracyError(TOO_LONG)

    def rounding(self, shape: tuple[int, ...]) -> float:
        """Return the relative rounding error of a zonal series in two roots, whose array of terms has this `shape`."""
        return EPS * (2 * sum(shape) * math.log(self.params.half_total + sum(shape)) + abs(self.log_front))

    def log_values(self, larger: Array, smaller: Array) -> Array:
        """Return the log of a hypergeometric function of 2 × 2 matrices Θ, whose roots are `larger` and `smaller`."""
        return self._log_values(larger.ravel(), smaller.ravel(), strided=True).reshape(larger.shape)

    def _log_values(self, larger: Array, smaller: Array, strided: bool) -> Array:
        if not len(larger):
            return larger
        corner = max(float(larger.max()), TINY), max(float(smaller.max()), TINY)
        terms, log_scale = self.converged(corner)
        if strided and terms.shape[1] > STRIDED_FROM:
            logs = _strided_logs(terms, larger, smaller, corner) + log_scale
            unreliable, low = np.isnan(logs), larger < WELL_BELOW * corner[0]
            logs[unreliable & low] = self._log_values(larger[unreliable & low], smaller[unreliable & low], strided=True)
            logs[unreliable & ~low] = self._log_values(
                larger[unreliable & ~low], smaller[unreliable & ~low], strided=False
            )
            return logs
        if terms.size * len(larger) > MAX_EVALUATION_WORK:
            raise AccuracyError(TOO_LONG)
        x1, x2 = larger / corner[0], smaller / corner[0]
        sums = np.empty(len(x1))
        step = max(1, NUMBERS_PER_CHUNK // sum(terms.shape))
        for start in range(0, len(sums), step):
            part = slice(start, start + step)
            product = x1[part] * x2[part]
            by_row = terms @ one_row_zonals((x1[part] + x2[part]) / 2, product, terms.shape[1])
            sums[part] = (by_row * powers(product * (corner[0] / corner[1]), terms.shape[0])).sum(axis=0)
        logs = np.log(sums) + log_scale
        # Points far below the corner underflow on its scale, so they are summed again on their own.
        lost = np.flatnonzero(sums < MIN_RELIABLE_SUM)
        if len(lost):
            for half in np.array_split(lost[np.argsort(x1[lost])], 2):
                logs[half] = self._log_values(larger[half], smaller[half], strided=True)
        return logs
