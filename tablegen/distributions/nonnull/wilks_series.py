"""This module gives the distribution of Wilks' Λ under several non-null roots, for any s, as a mixture over partitions.

The component for κ multiplies the null moment E Λ⁻ʰ by (a)_κ/(a − h)_κ. See docs/methods/zonal-series.md, and
Constantine (1963).
"""

import math

import numpy as np

from tablegen.distributions.nonnull.mixtures import TOO_LONG
from tablegen.distributions.nonnull.partition_weights import PartitionWeights
from tablegen.distributions.nonnull.partitions import highest_degree, listed
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import WilksLambda
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.errors import AccuracyError
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, Array, Computed, from_sum, log_add

MAX_RANK = 4
"""The series for Wilks' Λ handles at most this many non-null roots.

With five, the branching rule reaches too low a degree to be of use.
"""
TOLERANCE, LEAST_LEVEL = 2e-11, 1e-3
"""The zonal series for the power of Wilks' Λ is cut where its omitted terms sum to `TOLERANCE` times the level α.

α is taken as at least `LEAST_LEVEL`. Each level of accuracy above 1 divides the tolerance by 10.
"""
MOST_LEFT_OUT = 1e-7
"""The zonal series for the power of Wilks' Λ is abandoned if its omitted terms cannot be brought below this."""
LEAST_DEGREE = 4
LEAST_WEIGHT = 1e-250
"""The truncated zonal series for Wilks' Λ is only bounded, and not summed, if its terms' total weight is below this."""
CHERNOFF_TILTS = -(2.0 ** np.arange(-3, 9, 0.5))
"""Chernoff's bound on the omitted terms of the zonal series for Wilks' Λ is tried at each of these exponents.

They are in inverse standard deviations of log Λ, and the smallest bound is used.
"""
DIFFERENCE_STEP = 0.05
"""This is the imaginary step for differencing the log Mellin transform of Wilks' Λ, relative to the transform's width.

The two derivatives that result serve only to place the contour that inverts the transform.
"""


class _Truncated(WilksLambda):
    """This is the mixture for Wilks' Λ over partitions up to degree `top`, with weights rescaled to sum to 1."""

    def __init__(self, params: RootParameters, weights: PartitionWeights, top: int) -> None:
        super().__init__(params)
        rows, each = listed(weights.rank, top).rows, weights.up_to(top)
        self.total = float(each.sum())
        # The weights are tabulated by first part and remaining parts, so one matrix product sums over the first.
        codes = rows[:, 1:] @ (top + 1) ** np.arange(weights.rank - 1)
        _, some, rest = np.unique(codes, return_index=True, return_inverse=True)
        self._rest, self._table = rows[some, 1:], np.zeros((len(some), top + 1))
        self._table[rest, rows[:, 0]] = each / self.total
        self._starts = (params.half_total - np.arange(weights.rank)[:, None] / 2 + np.arange(top))[..., None]

    def _mixture(self, h: Array) -> tuple[Array, Array]:
        """Return the factor by which the alternative multiplies the null moment E Λ⁻ʰ of Wilks' Λ, for each `h`.

        It is the weighted mean of (a)_κ/(a − h)_κ over partitions κ, where a = (df_h + df_e)/2. The second array sums
        absolute values instead, to bound the rounding error.
        """
        factors = np.ones((len(self._starts), self._table.shape[1], len(h)), complex)
        np.cumprod(self._starts / (self._starts - h), axis=1, out=factors[:, 1:])
        sums = (self._table @ factors[0].view(float)).view(complex)
        for index, column in enumerate(self._rest.T, 1):
            sums *= factors[index][column]
        return sums.sum(axis=0), np.abs(sums).sum(axis=0)

    def log(self, h: Array) -> tuple[Array, Array]:
        (null, rounding), (total, absolute) = super().log(h), self._mixture(h)
        return null + np.log(total), rounding + self._table.shape[1] * absolute / np.abs(total)

    def moments(self, h: float) -> tuple[float, float]:
        mean, variance = super().moments(h)
        step = DIFFERENCE_STEP / math.sqrt(variance * self._table.shape[1])
        here, beside = np.log(self._mixture(np.array([h, h + 1j * step]))[0])
        return mean + beside.imag / step, variance + max(2 * (here - beside).real / step**2, 0.0)


class SeriesWilks(ScoreDistribution):
    """This is the distribution of log(1/Λ − 1) for Wilks' Λ under several non-null roots.

    The upper tail is found as one minus the lower.
    """

    def __init__(self, params: RootParameters, weights: PartitionWeights) -> None:
        self.params, self.weights, self.null = params, weights, WilksLambda(params)
        self._truncated = cached(8)(lambda top: _Truncated(params, weights, top))

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)

    def _left_out(self, score: float) -> Array:
        """Bound, for each degree, the error in P(log(1/Λ − 1) ≤ `score`) if Wilks' zonal series stops there.

        Chernoff's bound for the one-part partition covers every partition of the same degree.
        """
        h = CHERNOFF_TILTS / math.sqrt(self.null.moments(0.0)[1])
        starts = self.params.half_total + np.arange(len(self.weights.beyond))[:, None]
        logs = self.null.log(h + 0j)[0].real - h * log_add(0.0, score) - np.cumsum(np.log1p(-h / starts), axis=0)
        terms = self.weights.by_degree[1:] * np.exp(np.minimum(logs.min(axis=1), 0.0))
        return np.cumsum(terms[::-1])[::-1]

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        left_out = self._left_out(score)
        most = min(highest_degree(self.weights.rank, self.weights.rank), len(left_out) - 1)
        level = max(math.exp(self.null.tail(score, True, 0).value), LEAST_LEVEL)
        tolerance = TOLERANCE * level / 10 ** max(resolution - 1, 0)
        top = min(max(int(np.count_nonzero(left_out > tolerance)), LEAST_DEGREE), most)
        if left_out[top] > MOST_LEFT_OUT:
            raise AccuracyError(TOO_LONG)
        if self.weights.by_degree[: top + 1].sum() < LEAST_WEIGHT:
            return on_side(from_sum(0.0, 0.0, float(left_out[top]) + LEAST_WEIGHT), False, upper)
        distribution = self._truncated(top)
        log, error = distribution.tail(score, False, resolution)
        value = distribution.total * math.exp(log)
        error = value * (error + EPS * top + self.weights.rounding(top)) + float(left_out[top])
        return on_side(from_sum(0.0, value, error), False, upper)
