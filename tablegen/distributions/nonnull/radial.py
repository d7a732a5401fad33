"""The chance of rejection given only the directions of the matrices behind H and E, which varies far less than 0 and 1.

Their lengths are integrated out. Squared, the second is a chi-square, and the first is a mixture of chi-squares once
the mean's projection on its direction is known. See docs/methods/simulation.md.
"""

import math

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import Array

PROJECTIONS, RATIOS = 256, 1536
"""Straight lines between so many points leave a bias far below 1e-5 in a mean."""
MAX_PROJECTION = 40.0
"""Beyond it the mixtures have a thousand terms, and the table costs more than it saves."""
OUTSIDE = 1e-9
"""The chance that a draw falls outside the table's range."""
DEVIATIONS, MORE_TERMS = 7, 8
"""A mixture ends this many standard deviations, and eight terms, past its mean."""


def largest_projection(params: RootParameters, alternative: Alternative) -> float:
    slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
    return math.sqrt(sum(alternative.omega) + slopes * special.chdtri(2 * params.half_total, OUTSIDE))


class RatioTable:
    """P(log ratio ≤ x | projection), where the ratio is that of the two squared lengths."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        top, bottom = params.s * params.half_h, params.s * params.half_e
        self._reach = max(largest_projection(params, alternative), OUTSIDE)
        mean = self._reach * (self._reach + math.sqrt(self._reach**2 + 8 * top)) / 4
        j = np.arange(int(mean + DEVIATIONS * math.sqrt(mean) + MORE_TERMS))
        logs = special.xlogy(j, 2 * np.linspace(0, self._reach, PROJECTIONS)[:, None] ** 2)
        weights = special.softmax(logs + special.gammaln(top + j) - special.gammaln(2 * j + 1), axis=1)
        self._means = weights @ (top + j) / max(bottom - 1, 0.5)
        self._start = math.log(special.gammaincinv(top, OUTSIDE) / special.gammainccinv(bottom, OUTSIDE))
        high = math.log(special.gammainccinv(top + j[-1], OUTSIDE) / special.gammaincinv(bottom, OUTSIDE))
        self._step = (high - self._start) / (RATIOS - 1)
        x = self._start + self._step * np.arange(RATIOS)
        # Each further degree of freedom takes one term of a negative binomial law from the beta law.
        first = special.betainc(top, bottom, special.expit(x))
        steps = (top + j)[:, None] * special.log_expit(x) + bottom * special.log_expit(-x)
        steps = np.exp(steps - (np.log(top + j) + special.betaln(top + j, bottom))[:, None])
        self._values = np.clip(weights @ (first - np.cumsum(steps, axis=0) + steps), 0.0, 1.0).ravel()

    def mean(self, projection: Array) -> Array:
        """Return the mean of the ratio, given the projection."""
        return np.interp(projection**2, np.linspace(0, self._reach, PROJECTIONS) ** 2, self._means)

    def __call__(self, x: Array, projection: Array) -> Array:
        across = np.clip((x - self._start) / self._step, 0, np.nextafter(RATIOS - 1, 0))
        down = np.clip(projection / self._reach * (PROJECTIONS - 1), 0, np.nextafter(PROJECTIONS - 1, 0))
        column, row = across.astype(int), down.astype(int)
        at, across, down = row * RATIOS + column, across - column, down - row
        upper, lower = (self._values[i] + across * (self._values[i + 1] - self._values[i]) for i in (at, at + RATIOS))
        return upper + down * (lower - upper)
