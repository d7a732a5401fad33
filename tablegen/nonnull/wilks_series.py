"""Wilks' Λ with several non-null roots, for any s. The term of κ multiplies E Λ⁻ʰ by (a)_κ/(a − h)_κ."""

import math
from functools import cache

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.nonnull.partition_weights import PartitionWeights
from tablegen.nonnull.partitions import highest_degree, listed
from tablegen.null.law import Law
from tablegen.null.parameters import RootParameters
from tablegen.null.products import WilksLambda
from tablegen.numerics.logs import EPS, Array, Computed, complement, from_sum, log_add

MAX_RANK = 4


class _Truncated(WilksLambda):
    """The mixture of the terms up to degree `top`, scaled to a total of 1."""

    def __init__(self, params: RootParameters, masses: PartitionWeights, top: int) -> None:
        super().__init__(params)
        rows, weights = listed(masses.rank, top)[0], masses.up_to(top)
        self.total = float(weights.sum())
        # A table by first part and by the rest, so that the sum over the first is one product of matrices.
        _, some, rest = np.unique(rows[:, 1:] @ (top + 1) ** np.arange(masses.rank - 1), True, True)
        self._rest, self._table = rows[some, 1:], np.zeros((len(some), top + 1))
        self._table[rest, rows[:, 0]] = weights / self.total
        self._starts = (params.half_total - np.arange(masses.rank)[:, None] / 2 + np.arange(top))[..., None]

    def _mixture(self, h: Array) -> Array:
        factors = np.ones((len(self._starts), self._table.shape[1], len(h)), complex)
        np.cumprod(self._starts / (self._starts - h), axis=1, out=factors[:, 1:])
        sums = (self._table @ factors[0].view(float)).view(complex)
        for index, column in enumerate(self._rest.T, 1):
            sums *= factors[index][column]
        return np.array([sums.sum(axis=0), np.abs(sums).sum(axis=0)])

    def log(self, h: Array) -> tuple[Array, Array]:
        (null, sizes), (total, spread) = super().log(h), self._mixture(h)
        return null + np.log(total), sizes + self._table.shape[1] * np.abs(spread / total)

    def moments(self, h: float) -> tuple[float, float]:
        mean, variance = super().moments(h)
        step = 0.05 / math.sqrt(variance) / math.sqrt(self._table.shape[1])
        here, beside = np.log(self._mixture(np.array([h, h + 1j * step]))[0])
        return mean + beside.imag / step, variance + max(2 * (here - beside).real / step**2, 0.0)


class SeriesWilks(Law):
    def __init__(self, params: RootParameters, masses: PartitionWeights) -> None:
        self.params, self.masses, self.null = params, masses, WilksLambda(params)
        self._truncated = cache(lambda top: _Truncated(params, masses, top))

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)

    def _left_out(self, score: float) -> Array:
        """For each degree, a bound on what the later terms give below the score: Chernoff's, for a single row."""
        h = -(2.0 ** np.arange(-3, 9, 0.5)) / math.sqrt(self.null.moments(0.0)[1])
        starts = self.params.half_total + np.arange(len(self.masses.beyond))[:, None]
        logs = self.null.log(h + 0j)[0].real - h * log_add(0.0, score) - np.cumsum(np.log1p(-h / starts), axis=0)
        terms = self.masses.by_degree[1:] * np.exp(np.minimum(logs.min(axis=1), 0.0))
        return np.cumsum(terms[::-1])[::-1]

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        left_out, most = self._left_out(score), highest_degree(self.masses.rank, self.masses.rank)
        least = max(math.exp(self.null.tail(score, True, 0).value), 1e-3)
        top = max(int(np.count_nonzero(left_out > 2e-11 * least * 0.1 ** max(resolution - 1, 0))), 4)
        if top > most and left_out[min(most, len(left_out) - 1)] > 1e-7:
            raise AccuracyError("the zonal series needs too many terms")
        top = min(top, most, len(left_out) - 1)
        if self.masses.by_degree[: top + 1].sum() < 1e-250:
            below = from_sum(0.0, 0.0, float(left_out[top]) + 1e-250)
        else:
            law = self._truncated(top)
            log, error = law.tail(score, False, resolution)
            value = law.total * math.exp(log)
            below = from_sum(0.0, value, value * (error + EPS * top + self.masses.noise(top)) + float(left_out[top]))
        return complement(below) if upper else below
