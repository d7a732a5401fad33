"""The chance of rejection given only the directions of the matrices behind H and E, which varies far less than 0 and 1.

Their lengths are integrated out. Squared, the second is a chi-square, and given the lean the first is a mixture.
"""

import math

import numpy as np

from tablegen.nonnull.alternative import Alternative
from tablegen.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import Array

PROJECTIONS, RATIOS = 256, 1536
"""Straight lines between so many points leave a bias far below 1e-5 in a mean."""
MAX_PROJECTION = 40.0


def largest_projection(params: RootParameters, alternative: Alternative) -> float:
    slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
    return math.sqrt(sum(alternative.omega) + slopes * special.chdtri(2 * params.half_total, 1e-9))


class RatioTable:
    """P(log ratio ≤ x | lean)."""

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        top, bottom = params.s * params.half_h, params.s * params.half_e
        self._reach = max(largest_projection(params, alternative), 1e-9)
        mean = self._reach * (self._reach + math.sqrt(self._reach**2 + 8 * top)) / 4
        j = np.arange(int(mean + 7 * math.sqrt(mean) + 8))
        logs = special.xlogy(j, 2 * np.linspace(0, self._reach, PROJECTIONS)[:, None] ** 2)
        weights = special.softmax(logs + special.gammaln(top + j) - special.gammaln(2 * j + 1), axis=1)
        self._means = weights @ (top + j) / max(bottom - 1, 0.5)
        self._start = math.log(special.gammaincinv(top, 1e-9) / special.gammainccinv(bottom, 1e-9))
        high = math.log(special.gammainccinv(top + j[-1], 1e-9) / special.gammaincinv(bottom, 1e-9))
        self._step = (high - self._start) / (RATIOS - 1)
        x = self._start + self._step * np.arange(RATIOS)
        # Each further degree of freedom takes one term of a negative binomial law from the beta law.
        first = special.betainc(top, bottom, special.expit(x))
        steps = (top + j)[:, None] * special.log_expit(x) + bottom * special.log_expit(-x)
        steps = np.exp(steps - (np.log(top + j) + special.betaln(top + j, bottom))[:, None])
        self._values = np.clip(weights @ (first - np.cumsum(steps, axis=0) + steps), 0.0, 1.0).ravel()

    def mean(self, projection: Array) -> Array:
        """Of the ratio."""
        return np.interp(projection**2, np.linspace(0, self._reach, PROJECTIONS) ** 2, self._means)

    def __call__(self, x: Array, projection: Array) -> Array:
        across = np.clip((x - self._start) / self._step, 0, RATIOS - 1.000001)
        down = np.clip(projection / self._reach * (PROJECTIONS - 1), 0, PROJECTIONS - 1.000001)
        column, row = across.astype(int), down.astype(int)
        at, across, down = row * RATIOS + column, across - column, down - row
        upper, lower = (self._values[i] + across * (self._values[i + 1] - self._values[i]) for i in (at, at + RATIOS))
        return upper + down * (lower - upper)
