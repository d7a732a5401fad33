"""The distribution of Dempster's ratio tr H / tr E, which exceeds t when a weighted sum of chi-squares exceeds 0.

See docs/methods/mellin.md.
"""

import copy
import math
from contextlib import suppress

import numpy as np

from tablegen.distributions.null.guesses import beta_guess
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.contour import Contour, Transform
from tablegen.numerics.logs import Array, Computed

MOMENT_STEP = 0.1
"""The step of the trapezoid rule for a moment of Dempster's ratio tr H / tr E, in widths of the integrand.

The rule's error is near exp(−π²/0.1).
"""
MOMENT_DEPTH, MOMENT_MARGIN = 40.0, 10.0
"""The integral for a moment of tr H / tr E runs until the integrand has fallen by a factor of exp(−MOMENT_DEPTH).

The fall is counted from MOMENT_MARGIN beyond the last bend in the integrand's logarithm.
"""
LOPSIDED, BENT_ROUNDING = 20.0, 1e-10
"""The thresholds for bending the contour integral that gives a tail of a weighted sum of chi-squares.

It is bent if the terms of one sign have over LOPSIDED times the degrees of freedom of the others, and kept so only if
its rounding error is under BENT_ROUNDING. A poor choice could cost time or digits, but would give no wrong digit.
"""


class ChiSquareSum(Transform):
    """The cumulant generating function of a weighted sum of independent chi-squares, with weights of both signs."""

    def __init__(self, weights: Array, degrees: Array, noncentralities: Array | float = 0.0) -> None:
        self.weights, self.degrees, self.noncentralities = weights, degrees, noncentralities
        self.strip, self._side = (0.5 / weights.min(), 0.5 / weights.max()), 0

    def log(self, h: Array) -> tuple[Array, Array]:
        scaled = h[:, None] * self.weights
        logs = special.log1p(-2 * scaled) * (self.degrees / -2)
        if not np.any(self.noncentralities):
            return logs.sum(axis=1), 2 * np.abs(logs).sum(axis=1)
        shifts = self.noncentralities * scaled / (1 - 2 * scaled)
        roundings = 2 * np.abs(logs) + np.abs(shifts) * (4 + np.abs(2 * scaled / (1 - 2 * scaled)))
        return (logs + shifts).sum(axis=1), roundings.sum(axis=1)

    def moments(self, h: float) -> tuple[float, float]:
        ratios = self.weights / (1 - 2 * h * self.weights)
        shifts = self.noncentralities / (1 - 2 * h * self.weights)
        return float((self.degrees + shifts) @ ratios), float(2 * (self.degrees + 2 * shifts) @ ratios**2)

    def side(self, y: float) -> int:
        return self._side

    def contour(self, upper: bool) -> Contour:
        """Return the contour of integration for P(Q > 0) if `upper`, or else P(Q < 0), for a weighted chi-square sum Q.

        Terms of one sign with far more degrees of freedom than the others act as a constant, which oscillates all along
        a vertical line. The contour then bends to where that constant decays, unless other terms grow there.
        """
        counts = self.degrees + self.noncentralities
        above, below = counts[self.weights > 0].sum(), counts[self.weights < 0].sum()
        if max(above, below) > LOPSIDED * min(above, below):
            bent = copy.copy(self)
            bent._side = 1 if below > above else -1
            with np.errstate(all="ignore"), suppress(AccuracyError):
                if (contour := Contour(bent, 0.0, upper)).tail(0.0, 0).error < BENT_ROUNDING:
                    return contour
        return Contour(self, 0.0, upper)


class Dempster(ScoreDistribution):
    """The null distribution of log(tr H / tr E), the logarithm of Dempster's ratio.

    `sigma` holds the eigenvalues of Σ. If it is empty, all p eigenvalues are taken to be equal.
    """

    def __init__(self, p: int, df_h: float, df_e: float, sigma: tuple[float, ...] = ()) -> None:
        self.df_h, self.df_e = df_h, df_e
        positive = np.array([value for value in sigma or (1.0,) if value > 0])
        self.sigma, self.counts = np.unique(positive / positive.max(), return_counts=True)
        if not sigma:
            self.counts = self.counts * p
        self.dimension = float((self.counts @ self.sigma) ** 2 / (self.counts @ self.sigma**2))

    def _terms(self, score: float) -> tuple[Array, Array]:
        """Return the weights and df of chi-squares whose weighted sum is positive when log(tr H / tr E) > `score`.

        The terms of tr H come first, and then those of tr E.
        """
        weights = np.concatenate((self.sigma * math.exp(-score / 2), -self.sigma * math.exp(score / 2)))
        return weights, np.concatenate((self.counts * self.df_h, self.counts * self.df_e))

    def _contour(self, score: float) -> tuple[ChiSquareSum, Contour]:
        transform = ChiSquareSum(*self._terms(score))
        return transform, transform.contour(bool(score > math.log(self.df_h / self.df_e)))

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        contour = self._contour(score)[1]
        return on_side(contour.tail(0.0, resolution), contour.upper, upper)

    def density(self, score: float, resolution: int) -> Computed:
        transform, contour = self._contour(score)
        weights, degrees = transform.weights[len(self.sigma) :], self.counts * self.df_e
        return contour.integral(0.0, resolution, lambda h: (-weights / (1 - 2 * h[:, None] * weights)) @ degrees)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """Return a rough quantile of log(tr H / tr E), and the tail probability over the density there.

        Both come from an F distribution with Satterthwaite's degrees of freedom.
        """
        return beta_guess(self.dimension * self.df_h / 2, self.dimension * self.df_e / 2, probability, upper)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Draw `count` random values of log(tr H / tr E)."""
        above, below = (rng.chisquare(self.counts * df, (count, len(self.sigma))) for df in (self.df_h, self.df_e))
        return np.log((above @ self.sigma) / (below @ self.sigma))

    def moment(self, order: int) -> float:
        """Return E (tr H / tr E)^k for k = `order`, which is infinite if that moment does not exist.

        E (tr H)^k comes from the cumulants of tr H, and E (tr E)^−k from the Laplace transform of tr E.
        """
        decay = self.counts.sum() * self.df_e / 2 - order
        if decay <= 0:
            return math.inf
        sigma = self.sigma / (self.df_e * (self.counts @ self.sigma))
        cumulants = [2**j * math.factorial(j) * self.df_h * (self.counts @ sigma ** (j + 1)) for j in range(order)]
        moments = [1.0]
        for k in range(order):
            moments.append(sum(math.comb(k, j) * cumulants[j] * moments[k - j] for j in range(k + 1)))
        step = MOMENT_STEP / math.sqrt(order)
        x = np.arange(-MOMENT_DEPTH / order, MOMENT_MARGIN + MOMENT_DEPTH / decay - math.log(sigma.min()), step)
        logs = order * x - np.logaddexp(0.0, x[:, None] + np.log(2 * sigma)) @ (self.counts * self.df_e / 2)
        return float(moments[order] * step * np.exp(logs - math.lgamma(order)).sum())
