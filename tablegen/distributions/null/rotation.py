"""The null distribution of tr H / tr E given H + E, which is the same for every covariance matrix.

See docs/methods/rotation.md.
"""

import math

import numpy as np

from tablegen.distributions.null.dempster import ChiSquareSum
from tablegen.distributions.null.guesses import beta_guess
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.numerics import special
from tablegen.numerics.logs import CERTAIN, NEVER, Array, Computed
from tablegen.numerics.stacks import cholesky, gram, solve_lower

EIGENVALUE_ROUNDING = 8
"""The error assumed for an eigenvalue of H + E, relative to the largest, is this factor × p × the data's rounding."""


def random_leverages(df_h: int, df_e: int, inside: int, rng: np.random.Generator, count: int) -> Array:
    """Return the first `inside` diagonal entries of each of `count` uniformly random projection matrices.

    Each matrix has order df_h + df_e and rank df_h. It projects on the span of normal vectors, whose remaining
    coordinates are represented by a Bartlett factor alone.
    """
    order, size = min(df_h, df_e), df_h + df_e
    outside = min(size - inside, order)
    vectors = rng.standard_normal((order, inside + outside, count))
    for i in range(outside):
        vectors[:i, inside + i] = 0.0
        vectors[i, inside + i] = np.sqrt(rng.chisquare(size - inside - i, count))
    leverages = (solve_lower(cholesky(gram(vectors)), vectors[:, :inside]) ** 2).sum(axis=0)
    return leverages if order == df_h else 1 - leverages


class Rotated(ScoreDistribution):
    """The null distribution of log(tr H / tr E) given H + E, which is the reference for the rotation test.

    Its tail probabilities can be computed if df_h or df_e is 1. Otherwise the distribution can only be sampled.
    """

    def __init__(self, totals: Array, df_h: int, df_e: int, noise: float) -> None:
        """Condition on `totals`, the eigenvalues of H + E, largest first.

        `noise` is the data's relative rounding error.
        """
        self.df_h, self.df_e, self.size = df_h, df_e, df_h + df_e
        self.shares = totals[: self.size] / totals[: self.size].sum()
        self.directions = min(df_h, df_e)
        self._rounding = EIGENVALUE_ROUNDING * len(totals) * noise * float(self.shares[0])

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        dimension = 1 / float(self.shares @ self.shares)
        return beta_guess(dimension * self.df_h / 2, dimension * self.df_e / 2, probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        """Return the log probability, given H + E, that log(tr H / tr E) is above `score` if `upper`, or else below.

        Either df_h or df_e must be 1. One random direction holds more than a share c of tr(H + E) if Σ (shareᵢ − c) χ²₁
        exceeds 0, where the shares are the eigenvalues of H + E divided by their sum.
        """
        assert self.directions == 1
        if self.df_h > 1:
            score, upper = -score, not upper
        share, zeros = float(special.expit(score)), self.size - len(self.shares)
        weights, degrees = self.shares - share, np.ones(len(self.shares))
        if zeros:
            weights, degrees = np.append(weights, 0.0 - share), np.append(degrees, float(zeros))
        is_upper = bool(weights @ degrees < 0)
        gap, rounding = (float(weights[0]), self._rounding)
        if not is_upper:
            gap, rounding = -float(weights[-1]), 0.0 if zeros else rounding
        if gap <= -rounding:
            return NEVER if is_upper == upper else CERTAIN
        if gap <= rounding:
            return Computed(0.0, math.inf)
        log, error = ChiSquareSum(weights, degrees).contour(is_upper).tail(0.0, resolution)
        # Near an end of the range, a tail probability falls as the gap to a power of at most (df_h + df_e)/2.
        return on_side(Computed(log, error + self.size * rounding / gap), is_upper, upper)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Draw `count` values of log(tr H / tr E), each from a uniformly random rotation of the data."""
        held = self.shares @ random_leverages(self.df_h, self.df_e, len(self.shares), rng, count)
        return special.logit(np.clip(held, 0.0, 1.0))
