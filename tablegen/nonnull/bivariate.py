"""The bivariate analogue of the two-sided t test (Inada, Tsukamoto and Yamauchi).

In whitened coordinates the alternative is a double cone of angle arccos(−ρ), and F̄ is the length of the
projection on it, over S. Given the direction, the squared radius is a Poisson-like mixture of chi-squares.
"""

import math

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.null.guesses import beta_guess
from tablegen.null.law import Law
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, Array, Computed, from_sum, softplus
from tablegen.numerics.quadrature import gauss

MAX_DISTANCE = 100.0


def cone_half_angle(correlation: float) -> float:
    return math.acos(-correlation) / 2


def whitened_mean(correlation: float, first: float, second: float) -> tuple[float, float]:
    """The Mahalanobis length of a mean, and its angle from the axis of the cone."""
    along, across = (first + second) / math.sqrt(2 + 2 * correlation), (first - second) / math.sqrt(2 - 2 * correlation)
    return math.hypot(along, across), math.atan2(across, along)


class ConeTest(Law):
    """Score: log F̄. A `half_angle` of π/2 gives the ordinary F test, with F̄² = 2F."""

    def __init__(self, half_angle: float, df: float, distance: float = 0.0, angle: float = 0.0) -> None:
        self.half_angle, self.df, self.distance, self.angle = half_angle, df, distance, angle

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        score, spread = beta_guess(0.5 + self.half_angle / math.pi, self.df / 2, probability, upper)
        return (score + math.log(self.df)) / 2, spread / 2

    def _shrinkage(self, angles: Array) -> Array:
        """The share of a vector's length that its projection on the cone keeps."""
        return np.cos(np.maximum(np.arccos(np.abs(np.cos(angles))) - self.half_angle, 0.0))

    def _directions(self, resolution: int) -> tuple[Array, Array]:
        """A rule for the mean over half a circle, in pieces that end where the projection changes form."""
        nodes, weights = gauss(32)
        inside = np.linspace(0, self.half_angle, 2 + resolution + int(self.distance / 5))
        # Outside the cone the integrand may fall steeply at either end.
        steps = np.append(
            0.5 ** np.arange(1, 4 + 2 * resolution), np.linspace(0, 1, 2 + resolution + int(self.distance / 5))
        )
        outside = self.half_angle + (math.pi / 2 - self.half_angle) * np.concatenate((steps, 1 - steps))
        edges = np.unique(np.concatenate((inside, outside)))
        widths = np.diff(edges)[:, None]
        angles, weights = (edges[:-1, None] + widths * nodes).ravel(), (widths * weights / math.pi).ravel()
        return angles, weights

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        angles, weights = self._directions(resolution)
        log_odds = 2 * (score - np.log(self._shrinkage(angles))) - math.log(self.df)
        if not self.distance:
            logs = -self.df / 2 * softplus(log_odds)
            scale = float(logs.max()) if upper else 0.0
            total = float(2 * weights @ (np.exp(logs - scale) if upper else -np.expm1(logs)))
            return from_sum(scale, total, total * EPS * (16 + 4 * abs(scale)))
        if self.distance > MAX_DISTANCE:
            raise AccuracyError(f"the series is summed for a Mahalanobis distance of up to {MAX_DISTANCE:g}")
        j = np.arange(int(self.distance**2 / 2 + 7 * self.distance + 14 + 6 * resolution))[:, None]
        log_masses = j * math.log(2 * self.distance**2) + special.gammaln(j + 1) - special.gammaln(2 * j + 1)
        masses = np.exp(log_masses - self.distance**2 / 2)
        masses = masses * (np.cos(angles - self.angle) ** (2 * j) + np.cos(angles + self.angle) ** (2 * j))
        if upper:
            # P(chi-square on 2j + 2 degrees > odds × one on df) is a negative binomial sum.
            log_terms = np.cumsum(np.log((self.df / 2 + j - 1) / np.maximum(j, 1), where=j > 0, out=0.0 * j), axis=0)
            tails = np.cumsum(np.exp(log_terms - j * softplus(-log_odds) - self.df / 2 * softplus(log_odds)), axis=0)
        else:
            tails = special.betainc(j + 1, self.df / 2, special.expit(log_odds))
        total = float((masses * tails).sum(axis=0) @ weights)
        return from_sum(0.0, total, total * EPS * 4 * len(j) * math.log(len(j)) + float(masses[-1].max()) + 1e-300)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        x = rng.standard_normal(count) + self.distance * math.cos(self.angle)
        y = rng.standard_normal(count) + self.distance * math.sin(self.angle)
        length = np.hypot(x, y) * self._shrinkage(np.arctan2(y, x))
        return np.log(length) - np.log(rng.chisquare(self.df, count) / self.df) / 2


def printed_series(correlation: float, df: float, distance: float, score: float, resolution: int) -> Computed:
    """The power for μ₂ = 0 by series (25) of Inada et al., as printed. Its regions are not the test's."""
    k = np.arange(int(distance**2 / 2 + 7 * distance + 20))[:, None]
    masses = np.exp(special.xlogy(k, distance**2 / 2) - distance**2 / 2 - special.gammaln(k + 1))
    odds, width = math.exp(2 * score) / df, math.acos(correlation) / 2
    nodes, weights = gauss(32 + 16 * resolution)
    cosines = np.cos(width * nodes) ** 2
    cone = special.betainc(k + 1, df / 2, odds / (1 + odds)) * special.betaincc(k + 0.5, 0.5, correlation**2) / 2
    rays = cosines**k * special.betainc(k + 1, df / 2, odds / (odds + cosines)) @ (width * weights[:, None])
    strips = rays * (1 + correlation ** (2 * k)) / special.beta(k + 0.5, 0.5)
    return Computed(1 - float((masses * (cone + strips)).sum()), 50 * EPS * len(k))
