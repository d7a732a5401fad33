"""Null distributions of Wilks' Λ for many pairs (m, n) at once. See docs/methods/batches.md.

For each pair, the moment generating function of Y = −log Λ is inverted along one hyperbola.
"""

import math
from functools import cached_property

import numpy as np

from tablegen.distributions.null.batches.batch import Batch, LowerTails
from tablegen.distributions.null.products import pairing_rates
from tablegen.numerics import special
from tablegen.numerics.contour import BEND, OMITTED_TERMS_FACTOR
from tablegen.numerics.logs import EPS, OPERATIONS, Array, softplus

CONTOUR_NODES = (34, 44)
"""The numbers of nodes, coarser and finer, on half of the hyperbola along which Wilks' Λ's transform is inverted."""
LEAST_END, END_OF_SKEWED = 3.2, 1.7
"""The contour integral for Wilks' Λ is cut off where the hyperbola's parameter reaches LEAST_END + END_OF_SKEWED/√k.

Here k is the shape of the gamma distribution that has the mean and variance of −log Λ.
"""


class WilksLambdas(Batch):
    """The null distributions of Wilks' Λ, on the scale log(1/Λ − 1), for many pairs (m, n) at once."""

    def _gamma_arguments(self) -> tuple[Array, Array, Array]:
        """Return a, b and c such that the moment E Λ^−h of Wilks' Λ is proportional to ∏ Γ(a − ch)/Γ(b − ch).

        There is a row for each factor of the product, and a and b have a column for each pair (m, n).
        """
        rates = pairing_rates(self.s)[:, None]
        first = rates * (self.n + 1 + np.arange(len(rates))[:, None])
        return first, first + rates * (self.m + (self.s + 1) / 2), rates

    @cached_property
    def _matching_gamma(self) -> tuple[Array, Array]:
        """The shape and the rate of the gamma variable that has the null mean and variance of −log Λ, for Wilks' Λ."""
        first, second, rates = self._gamma_arguments()
        mean = (rates * (special.psi(second) - special.psi(first))).sum(axis=0)
        variance = (rates**2 * (special.trigamma(first) - special.trigamma(second))).sum(axis=0)
        return mean * mean / variance, mean / variance

    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        shape, rate = self._matching_gamma
        x = special.gammaincinv(shape, np.where(upper, 1 - probabilities, probabilities))
        y, density = x / rate, rate * np.exp((shape - 1) * np.log(x) - x - special.gammaln(shape))
        return np.log(np.expm1(y)), probabilities / density / -np.expm1(-y)

    def _hyperbolas(self, y: Array, count: int) -> tuple[Array, Array]:
        """Return the nodes h and the weights dh/πi of a hyperbolic contour for each P(−log Λ ≤ y).

        Each contour passes through the saddle point for a gamma distribution with the same mean and variance.
        """
        shape, rate = self._matching_gamma
        half_slope = (y * rate - shape - 1) / 2
        distance = (np.sqrt(half_slope**2 + y * rate) - half_slope) / y
        width = (1 / np.sqrt(shape / (rate + distance) ** 2 + distance**-2))[:, None]
        step = (LEAST_END + END_OF_SKEWED / np.sqrt(shape))[:, None] / count
        t = step * np.arange(count)
        across, up, cosh, sinh = 2 * width * math.sin(BEND), 2j * width * math.cos(BEND), np.cosh(t), np.sinh(t)
        return across * (cosh - 1) + up * sinh - distance[:, None], (across * sinh + up * cosh) * step / (1j * math.pi)

    def near(self, scores: Array, resolution: int) -> LowerTails:
        h, weights = self._hyperbolas(softplus(scores), CONTOUR_NODES[resolution])
        weights = -weights / h
        weights[:, 0] /= 2
        logs, rounding = np.zeros_like(h), np.zeros(h.shape)
        for first, second, rate in zip(*self._gamma_arguments(), strict=True):
            top, bottom = (special.loggamma(each[:, None] - rate * h) for each in (first, second))
            logs += top - bottom - (special.gammaln(first) - special.gammaln(second))[:, None]
            rounding += EPS * (4 * OPERATIONS + 8 * (np.abs(top) + np.abs(bottom)))
        rounding[:, -1] = OMITTED_TERMS_FACTOR

        def lower_tails(cells: Array, scores: Array) -> tuple[Array, Array]:
            terms = np.exp(logs[cells] - h[cells] * softplus(scores)[:, None]) * weights[cells]
            return terms.real.sum(axis=1), np.einsum("cn,cn->c", np.abs(terms), rounding[cells])

        return lower_tails
