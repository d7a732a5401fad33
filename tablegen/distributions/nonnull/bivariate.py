"""This module gives the distribution of Inada, Tsukamoto and Yamauchi's bivariate analogue of the two-sided t test.

In whitened coordinates the alternative is a double cone of angle arccos(−ρ), and the statistic F̄ is the length of the
projection on that cone, divided by S. Given the direction, the squared radius is a Poisson-like mixture of chi-squares.
See docs/methods/bivariate-t.md.
"""

import math

import numpy as np

from tablegen.distributions.nonnull.zonal import powers
from tablegen.distributions.null.guesses import beta_guess
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, OPERATIONS, TINY, Array, Computed, from_sum, log_rising, softplus
from tablegen.numerics.quadrature import gauss

MAX_DISTANCE = 100.0
"""The bivariate t test's power is computed only for a mean whose Mahalanobis distance from 0 is at most this."""
PANEL_NODES = 32
"""The bivariate t test's integral over the sample mean's direction has this many Gauss–Legendre nodes per panel."""
DISTANCE_PER_PANEL = 5.0
"""The bivariate t test's integral over directions gains a panel for each rise of this much in the mean's distance.

That is the true mean's Mahalanobis distance from 0, and the peak of the direction's density is about 1/distance wide.
"""
HALVINGS, HALVINGS_STEP = 3, 2
"""The panels of the bivariate t test's integral over directions halve in width `HALVINGS` times towards each end.

This applies to the directions outside the cone of alternatives. Each higher level of accuracy adds `HALVINGS_STEP` more
halvings.
"""
DEVIATIONS, MORE_TERMS, MORE_TERMS_STEP = 10, 14, 6
"""The bivariate t test's chi-square mixture ends `DEVIATIONS` standard deviations past its mean, plus `MORE_TERMS`.

Each higher level of accuracy adds `MORE_TERMS_STEP` more terms.
"""


def _mixture_indices(distance: float, resolution: int) -> Array:
    """Return, as a column, the indices 0, 1, … of the terms needed in the bivariate t test's mixture of chi-squares.

    `distance` is the true mean's Mahalanobis distance from 0.
    """
    mean = distance**2 / 2
    return np.arange(int(mean + DEVIATIONS * math.sqrt(mean) + MORE_TERMS + MORE_TERMS_STEP * resolution))[:, None]


def cone_half_angle(correlation: float) -> float:
    """Return half the angle of the cone of means that have like signs, in coordinates where Σ is the identity."""
    return math.acos(-correlation) / 2


def whitened_mean(correlation: float, first: float, second: float) -> tuple[float, float]:
    """Return the standardized mean (first, second) as a Mahalanobis length and an angle from the line first = second.

    The angle is measured in coordinates where Σ is the identity.
    """
    along, across = (first + second) / math.sqrt(2 + 2 * correlation), (first - second) / math.sqrt(2 - 2 * correlation)
    return math.hypot(along, across), math.atan2(across, along)


@cached(16)
def _directions(half_angle: float, points: int, resolution: int) -> tuple[Array, Array]:
    """Return quadrature nodes and weights for averaging over the sample mean's direction in the bivariate t test.

    The nodes cover angles from 0 to π/2; with their mirror images they cover half a circle. `points` is the number of
    evenly spaced panel edges on each side of `half_angle`, the edge of the cone of alternatives.
    """
    nodes, weights = gauss(PANEL_NODES)
    inside = np.linspace(0, half_angle, points)
    # Outside the cone the integrand may fall steeply at either end.
    steps = np.append(0.5 ** np.arange(1, 1 + HALVINGS + HALVINGS_STEP * resolution), np.linspace(0, 1, points))
    outside = half_angle + (math.pi / 2 - half_angle) * np.concatenate((steps, 1 - steps))
    edges = np.unique(np.concatenate((inside, outside)))
    widths = np.diff(edges)[:, None]
    angles, weights = (edges[:-1, None] + widths * nodes).ravel(), (widths * weights / math.pi).ravel()
    return angles, weights


class ConeTest(ScoreDistribution):
    """This is the distribution of log F̄, the logarithm of the bivariate t statistic.

    `distance` and `angle` place the true mean in whitened polar coordinates. A `half_angle` of π/2 gives the ordinary F
    test, with F̄² = 2F.
    """

    def __init__(self, half_angle: float, df: float, distance: float = 0.0, angle: float = 0.0) -> None:
        self.half_angle, self.df, self.distance, self.angle = half_angle, df, distance, angle

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        score, spread = beta_guess(0.5 + self.half_angle / math.pi, self.df / 2, probability, upper)
        return (score + math.log(self.df)) / 2, spread / 2

    def _shrinkage(self, angles: Array) -> Array:
        """Return the length of a unit vector's projection on the bivariate t test's cone of alternatives.

        `angles` are the vector's angles from the cone's axis.
        """
        return np.cos(np.maximum(np.arccos(np.abs(np.cos(angles))) - self.half_angle, 0.0))

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        points = 2 + resolution + int(self.distance / DISTANCE_PER_PANEL)
        angles, weights = _directions(self.half_angle, points, resolution)
        log_odds = 2 * (score - np.log(self._shrinkage(angles))) - math.log(self.df)
        if not self.distance:
            logs = -self.df / 2 * softplus(log_odds)
            scale = float(logs.max()) if upper else 0.0
            total = float(2 * weights @ (np.exp(logs - scale) if upper else -np.expm1(logs)))
            return from_sum(scale, total, total * EPS * (OPERATIONS + 4 * abs(scale)))
        if self.distance > MAX_DISTANCE:
            raise AccuracyError(f"the series is summed for a Mahalanobis distance of up to {MAX_DISTANCE:g}")
        j = _mixture_indices(self.distance, resolution)
        log_masses = j * math.log(2 * self.distance**2) + special.gammaln(j + 1) - special.gammaln(2 * j + 1)
        masses = np.exp(log_masses - self.distance**2 / 2)
        masses = masses * sum(powers(np.cos(angles + turn) ** 2, len(j)) for turn in (-self.angle, self.angle))
        # The rounding error comes from the two log factorials in each weight.
        rounding = 4 * EPS * len(j) * math.log(len(j))
        if upper:
            # P(chi-square on 2j + 2 degrees > odds × one on df) is a negative binomial sum.
            log_terms = (log_rising(self.df / 2, len(j)) - log_rising(1.0, len(j)))[:, None] - j * softplus(-log_odds)
            tails = np.cumsum(np.exp(log_terms - self.df / 2 * softplus(log_odds)), axis=0)
            left_out = float(masses[-1].max())
        else:
            tails = special.betainc(j + 1, self.df / 2, special.expit(log_odds))
            rounding += special.incomplete_beta_error(len(j), self.df / 2)
            left_out = float((masses[-1] * tails[-1]).max())
        total = float((masses * tails).sum(axis=0) @ weights)
        return from_sum(0.0, total, total * rounding + left_out + TINY)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        x = rng.standard_normal(count) + self.distance * math.cos(self.angle)
        y = rng.standard_normal(count) + self.distance * math.sin(self.angle)
        length = np.hypot(x, y) * self._shrinkage(np.arctan2(y, x))
        return np.log(length) - np.log(rng.chisquare(self.df, count) / self.df) / 2


def printed_series(correlation: float, df: float, distance: float, score: float, resolution: int) -> Computed:
    """Return the bivariate t test's power for μ₂ = 0 by series (25) of Inada et al., exactly as printed.

    The series is faulty: the regions over which it integrates are not those of the test.
    """
    k = _mixture_indices(distance, resolution + 1)
    masses = np.exp(special.xlogy(k, distance**2 / 2) - distance**2 / 2 - special.gammaln(k + 1))
    odds, width = math.exp(2 * score) / df, math.acos(correlation) / 2
    nodes, weights = gauss(PANEL_NODES * (2 + resolution) // 2)
    cosines = np.cos(width * nodes) ** 2
    cone = special.betainc(k + 1, df / 2, odds / (1 + odds)) * special.betaincc(k + 0.5, 0.5, correlation**2) / 2
    rays = cosines**k * special.betainc(k + 1, df / 2, odds / (odds + cosines)) @ (width * weights[:, None])
    strips = rays * (1 + correlation ** (2 * k)) / special.beta(k + 0.5, 0.5)
    return Computed(
        1 - float((masses * (cone + strips)).sum()),
        special.incomplete_beta_error(len(k), df / 2) + OPERATIONS * EPS * len(k),
    )
