"""Null distributions of Wilks' V = ∏λ for many pairs (m, n) at once. See docs/methods/batches.md.

They come from Gil-Pelaez's inversion of the characteristic function of Y = Σ log λ.
"""

import math
from functools import cached_property

import numpy as np

from tablegen.distributions.null.batches.batch import Batch, LowerTails
from tablegen.distributions.null.products import pairing_rates
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, OPERATIONS, Array

ALIASING_DEPTHS = (25.0, 29.0)
"""The Fourier series for the distribution of log V (Wilks' V) has a period that spans all but exp(−depth) of a tail.

These are the depths for the coarser and the finer computation.
"""
NEGLIGIBLE_MODULUS, TERMS_AT_ONCE, MAX_FREQUENCIES = 1e-13, 12, 360
"""The stopping rule of the Fourier series for the null distribution of log V, where V is Wilks' product of roots.

Terms are added 12 at a time until the characteristic function is below 1e-13, or there are 360 of them.
"""
CHERNOFF_SHARES = np.array([0.15, 0.4, 0.9])[:, None]
"""Chernoff's bound is tried at these shares of the distance to the first pole of the moment generating function."""


class WilksVs(Batch):
    """The null distributions of Σ log λ, the logarithm of Wilks' V, for many pairs (m, n) at once."""

    @cached_property
    def _shapes(self) -> tuple[Array, Array, Array]:
        """The a, b and c for which the moment E Vʰ of Wilks' V is proportional to ∏ Γ(a + ch) Γ(b − ch).

        There is a row for each factor of the product, and a and b have a column for each pair (m, n).
        """
        rates = pairing_rates(self.s)[:, None]
        steps = 1 + np.arange(len(rates))[:, None]
        return rates * (self.m + steps), rates * (self.n + steps), rates

    def _log_moments(self, cells: Array, h: Array) -> tuple[Array, Array]:
        """Return the log null moments, log E Vʰ, of Wilks' V, and their rounding errors.

        `cells` holds the indices of the pairs (m, n) that are wanted, along which the last axis of `h` runs.
        """
        logs, rounding = np.zeros_like(h), np.zeros(h.shape)
        for first, second, rate in zip(*self._shapes, strict=True):
            for shape, step in ((first[cells], rate * h), (second[cells], -rate * h)):
                moved = special.loggamma(shape + step)
                logs += moved - special.gammaln(shape)
                rounding += EPS * (2 * OPERATIONS + 8 * np.abs(moved))
        return logs, rounding

    @cached_property
    def _mean_and_deviation(self) -> tuple[Array, Array]:
        first, second, rates = self._shapes
        variance = (rates**2 * (special.trigamma(first) + special.trigamma(second))).sum(axis=0)
        return (rates * (special.psi(first) - special.psi(second))).sum(axis=0), np.sqrt(variance)

    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        (mean, deviation), z = self._mean_and_deviation, np.where(upper, -1, 1) * special.ndtri(probabilities)
        return mean + z * deviation, deviation * math.sqrt(math.pi / 2) / (1 + np.abs(z))

    def _ends(self, depth: float) -> tuple[Array, Array]:
        """Return the values of log V, for Wilks' V, beyond which Chernoff's bound puts each tail under exp(−depth)."""
        cells, if_normal = np.arange(len(self.m)), math.sqrt(2 * depth) / self._mean_and_deviation[1]
        ends = []
        for sign, pole in ((-1, self.m + 1), (1, self.n + 1)):
            h = np.minimum(CHERNOFF_SHARES * pole, if_normal)
            ends.append(sign * ((self._log_moments(cells, sign * h)[0] + depth) / h).min(axis=0))
        return ends[0], ends[1]

    def near(self, scores: Array, resolution: int) -> LowerTails:
        depth, deviation = ALIASING_DEPTHS[resolution], self._mean_and_deviation[1]
        low, high = self._ends(depth)
        periods = np.maximum(high - scores, scores - low) + 3 * deviation  # the search may move a score so far
        halves = np.arange(MAX_FREQUENCIES)[:, None] + 0.5
        frequencies = halves * (2 * math.pi / periods)
        logs, rounding = np.full(frequencies.shape, -np.inf, complex), np.zeros(frequencies.shape)
        cells, omitted, count = np.arange(len(scores)), np.empty(len(scores)), 0
        while len(cells) and count < MAX_FREQUENCIES:
            rows, count = slice(count, count + TERMS_AT_ONCE), count + TERMS_AT_ONCE
            logs[rows, cells], rounding[rows, cells] = self._log_moments(cells, 1j * frequencies[rows, cells])
            # The modulus falls ever faster, so a geometric series bounds the rest.
            before, last = logs[count - 2 : count, cells].real
            omitted[cells] = np.exp(last) / np.expm1(before - last) / count
            cells = cells[last > math.log(NEGLIGIBLE_MODULUS)]
        moduli, phases = np.exp(logs[:count].real) / (math.pi * halves[:count]), logs[:count].imag
        errors = (moduli * rounding[:count]).sum(axis=0) + omitted + 2 * math.exp(-depth)

        def lower_tails(cells: Array, scores: Array) -> tuple[Array, Array]:
            turns = frequencies[:count, cells] * scores
            probability = 0.5 - (moduli[:, cells] * np.sin(phases[:, cells] - turns)).sum(axis=0)
            error = errors[cells] + 4 * EPS * (moduli[:, cells] * np.abs(turns)).sum(axis=0)
            is_covered = np.maximum(high[cells] - scores, scores - low[cells]) <= periods[cells]
            return probability, np.where(is_covered, error, np.inf)

        return lower_tails
