"""The law of tr H / tr E given H + E, which holds for any covariance matrix. See docs/methods/rotation.md."""

import math

import numpy as np

from tablegen.distributions.null.dempster import ChiSquareSum
from tablegen.distributions.null.guesses import beta_guess
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.numerics import special
from tablegen.numerics.logs import CERTAIN, NEVER, Array, Computed
from tablegen.numerics.stacks import cholesky, gram, solve_lower

EIGENVALUE_ROUNDING = 8
"""An eigenvalue is off by so many times the data's rounding, for each variable, as a share of the largest."""


def random_leverages(df_h: int, df_e: int, inside: int, rng: np.random.Generator, count: int) -> Array:
    """Draw the first `inside` diagonal entries of the projection on df_h random directions of df_h + df_e.

    The directions are those of normal vectors. Their other coordinates need only a Bartlett factor.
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
    """The score is the logarithm of the ratio. Its tails are known if df_h or df_e is 1; otherwise it is sampled."""

    def __init__(self, totals: Array, df_h: int, df_e: int, noise: float) -> None:
        """`totals` are the eigenvalues of H + E, largest first, and `noise` is their data's relative rounding."""
        self.df_h, self.df_e, self.size = df_h, df_e, df_h + df_e
        self.shares = totals[: self.size] / totals[: self.size].sum()
        self.directions = min(df_h, df_e)
        self._rounding = EIGENVALUE_ROUNDING * len(totals) * noise * float(self.shares[0])

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        dimension = 1 / float(self.shares @ self.shares)
        return beta_guess(dimension * self.df_h / 2, dimension * self.df_e / 2, probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        """One random direction holds a share over c if Σ (shareᵢ − c) χ²₁ exceeds 0."""
        assert self.directions == 1
        if self.df_h > 1:
            score, upper = -score, not upper
        share, zeros = float(special.expit(score)), self.size - len(self.shares)
        weights = np.append(self.shares, [0.0] * bool(zeros)) - share
        degrees = np.append(np.ones(len(self.shares)), [float(zeros)] * bool(zeros))
        is_upper = bool(weights @ degrees < 0)
        gap, rounding = (float(weights[0]), self._rounding)
        if not is_upper:
            gap, rounding = -float(weights[-1]), 0.0 if zeros else rounding
        if gap <= -rounding:
            return NEVER if is_upper == upper else CERTAIN
        if gap <= rounding:
            return Computed(0.0, math.inf)
        log, error = ChiSquareSum(weights, degrees).contour(is_upper).tail(0.0, resolution)
        # Beside an end of its range a tail falls as the gap to a power of at most size/2.
        return on_side(Computed(log, error + self.size * rounding / gap), is_upper, upper)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        held = self.shares @ random_leverages(self.df_h, self.df_e, len(self.shares), rng, count)
        return special.logit(np.clip(held, 0.0, 1.0))
