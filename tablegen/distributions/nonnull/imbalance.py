"""This module allows for the power that is lost because groups differ by chance in their covariates.

With c normal covariates the noncentrality matrix is Δ′BΔ, where Δ′Δ is its value with no imbalance, and B is a matrix
beta variable with the parameters (df_e + df_h)/2 and c/2. See docs/methods/studies.md.
"""

from collections.abc import Callable

import numpy as np

from tablegen.distributions.nonnull.alternative import Imbalance
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, OPERATIONS, Array, Computed, weighted_sum
from tablegen.numerics.quadrature import jacobi_recurrence
from tablegen.numerics.stacks import bartlett, cholesky, gram, solve_lower

NODES, NODE_RATIO = 8, 1.6
"""The Gauss–Jacobi rule that averages power over chance differences in the covariates starts with `NODES` nodes.

Each higher level of accuracy has `NODE_RATIO` times as many.
"""


def draw_shrinkage(imbalance: Imbalance, rank: int, rng: np.random.Generator, count: int) -> Array:
    """Draw `count` random matrices F by which chance differences in the covariates shrink the effect.

    FF′ has the matrix beta distribution of order `rank`, with the degrees of freedom in `imbalance`.
    """
    kept, lost = (bartlett(rng, rank, df, count) for df in imbalance)
    return solve_lower(cholesky(gram(kept) + gram(lost)), kept)


@cached(64)
def _beta_rule(imbalance: Imbalance, order: int) -> tuple[Array, Array]:
    """Return Gauss nodes and weights for averaging over the beta variable by which covariates shrink a noncentrality.

    They are found by Golub and Welsch's method.
    """
    diagonal, beside = jacobi_recurrence(imbalance.covariates / 2 - 1, imbalance.df / 2 - 1, order)
    losses, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside[:-1], -1))
    return 1 - losses, vectors[0] ** 2


class ImbalanceMixture(ScoreDistribution):
    """A statistic's non-null distribution, averaged over the groups' chance differences in normal covariates.

    They multiply the one noncentrality root by a beta variable b, and `shrunk_by(b)` is the distribution given b.
    """

    def __init__(self, imbalance: Imbalance, shrunk_by: Callable[[float], ScoreDistribution]) -> None:
        self._imbalance, self._shrunk_by = imbalance, shrunk_by

    def outside(self, low: float, high: float, resolution: int) -> Computed:
        nodes, weights = _beta_rule(self._imbalance, round(NODES * NODE_RATIO**resolution))
        nodes, weights = nodes[weights > 0], weights[weights > 0]
        log, error = weighted_sum((self._shrunk_by(b).outside(low, high, resolution) for b in nodes), weights)
        return Computed(log, error + EPS * (OPERATIONS + len(nodes)))

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.outside(-np.inf, score, resolution) if upper else self.outside(score, np.inf, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self._shrunk_by(1.0).guess(probability, upper)
