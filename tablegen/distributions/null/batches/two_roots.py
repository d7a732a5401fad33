"""Null distributions of the traces of two roots, for many pairs (m, n) at once. See docs/methods/batches.md.

They are double integrals over the roots' sum t and their product q. The Jacobian cancels the factor |θ₁ − θ₂|, and q
runs from 0 to t²/4.
"""

import numpy as np

from tablegen.distributions.null.batches.batch import Batch, LowerTails, PillaiBatch
from tablegen.distributions.null.guesses import hotelling_guess
from tablegen.numerics.logs import EPS, OPERATIONS, Array
from tablegen.numerics.quadrature import gauss

SUM_NODES, PRODUCT_NODES = (28, 42), (24, 36)
"""The numbers of Gauss–Legendre nodes for integrating over the sum and over the product of two roots.

Each pair holds the number for a coarser computation, and that for a finer one.
"""


class _TwoRootTraces(Batch):
    def integral(self, cells: Array, sign: int, powers: Array, x: Array, resolution: int) -> tuple[Array, Array]:
        """Return the null probability that the sum t of two roots is below x, and its absolute error.

        With q their product, the density is proportional to qᵐ(1 + sign·t + q)^power. It is integrated in the variables
        log(1 + t) and v = 2√q/t.
        """
        (nodes, weights), (v, v_weights) = gauss(SUM_NODES[resolution]), gauss(PRODUCT_NODES[resolution])
        m, ends, (log_total, total_error) = self.m[cells, None], np.log1p(x)[:, None], self.selberg
        t = np.expm1(ends * nodes)
        of_sum = (2 * m + 2) * np.log(t / 2) + ends * nodes + np.log(ends * weights) - log_total[cells, None]
        of_product = (2 * m + 1) * np.log(v) + np.log(2 * v_weights)
        logs = powers[:, None, None] * np.log1p(sign * t[..., None] + (t * t / 4)[..., None] * (v * v))
        probability = np.exp(logs + of_sum[..., None] + of_product[:, None]).sum(axis=(1, 2))
        return probability, probability * (total_error[cells] + EPS * (OPERATIONS + 8 * np.abs(log_total[cells])))


class TwoRootHotellings(_TwoRootTraces):
    """The null distributions of log(λ₁ + λ₂), the log of Hotelling's trace of two roots, for many pairs (m, n)."""

    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        return self._guess_each(hotelling_guess, probabilities, upper)

    def near(self, scores: Array, resolution: int) -> LowerTails:
        powers = -(self.m + self.n + 3)
        return lambda cells, scores: self.integral(cells, 1, powers[cells], np.exp(scores), resolution)


class TwoRootPillais(_TwoRootTraces, PillaiBatch):
    """The null distributions of logit((θ₁ + θ₂)/2), where θ₁ + θ₂ is Pillai's trace, for many pairs (m, n).

    The double integral holds for traces below 1.
    """

    def near_small_traces(self, scores: Array, resolution: int) -> LowerTails:
        def lower_tails(cells: Array, scores: Array) -> tuple[Array, Array]:
            x = np.where(scores < 0, 2 / (1 + np.exp(-scores)), np.nan)
            return self.integral(cells, -1, self.n[cells], x, resolution)

        return lower_tails
