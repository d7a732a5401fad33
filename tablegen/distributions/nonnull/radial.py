"""This module reduces the variance of a simulated power by integrating out the overall scales of H and E.

Write H = XX′ and E = YY′ with normal matrices X and Y. The probability of rejection given X/‖X‖ and Y/‖Y‖ varies far
less than a rejection indicator does. ‖Y‖² is chi-square, and ‖X‖² is a mixture of chi-squares, given the projection of
the mean of X on X/‖X‖. See docs/methods/simulation.md.
"""

import math

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import Array

PROJECTION_POINTS, RATIO_POINTS = 256, 1536
"""The numbers of grid points in the table of the conditional distribution of tr H/tr E, used in simulating power.

The first is for the true mean's projection on the simulated effect, and the second for log(tr H/tr E). Linear
interpolation on such a grid biases a mean by far less than 1e-5.
"""
MAX_PROJECTION = 40.0
"""The scales of H and E are integrated out of a simulation only if `largest_projection` is at most this.

Beyond it the mixtures have a thousand terms, and the table costs more than it saves.
"""
OFF_TABLE_PROBABILITY = 1e-9
"""The table of the distribution of tr H/tr E is wide enough that a simulated value misses it with this probability."""
MIXTURE_DEVIATIONS, EXTRA_MIXTURE_TERMS = 7, 8
"""A chi-square mixture ends `MIXTURE_DEVIATIONS` standard deviations past its mean, plus a fixed number of terms."""


def largest_projection(params: RootParameters, alternative: Alternative) -> float:
    """Return a practical upper bound on |tr(M′X)|/‖X‖, where H = XX′ and the normal matrix X has the mean M."""
    slopes = sum(rho2 / (1 - rho2) for rho2 in alternative.rho2)
    return math.sqrt(sum(alternative.omega) + slopes * special.chdtri(2 * params.half_total, OFF_TABLE_PROBABILITY))


class RatioTable:
    """An interpolation table for the distribution function of log(tr H/tr E), given the direction of H's normal factor.

    With H = XX′ and M the mean of X, the direction matters only through the projection |tr(M′X)|/‖X‖.
    """

    def __init__(self, params: RootParameters, alternative: Alternative) -> None:
        top, bottom = params.s * params.half_h, params.s * params.half_e
        self._reach = max(largest_projection(params, alternative), OFF_TABLE_PROBABILITY)
        mean = self._reach * (self._reach + math.sqrt(self._reach**2 + 8 * top)) / 4
        j = np.arange(int(mean + MIXTURE_DEVIATIONS * math.sqrt(mean) + EXTRA_MIXTURE_TERMS))
        logs = special.xlogy(j, 2 * np.linspace(0, self._reach, PROJECTION_POINTS)[:, None] ** 2)
        weights = special.softmax(logs + special.gammaln(top + j) - special.gammaln(2 * j + 1), axis=1)
        self._means = weights @ (top + j) / max(bottom - 1, 0.5)
        self._start = math.log(
            special.gammaincinv(top, OFF_TABLE_PROBABILITY) / special.gammainccinv(bottom, OFF_TABLE_PROBABILITY)
        )
        high = math.log(
            special.gammainccinv(top + j[-1], OFF_TABLE_PROBABILITY)
            / special.gammaincinv(bottom, OFF_TABLE_PROBABILITY)
        )
        self._step = (high - self._start) / (RATIO_POINTS - 1)
        x = self._start + self._step * np.arange(RATIO_POINTS)
        # Raising the first shape by 1 subtracts one negative binomial term from the beta distribution function.
        first = special.betainc(top, bottom, special.expit(x))
        steps = (top + j)[:, None] * special.log_expit(x) + bottom * special.log_expit(-x)
        steps = np.exp(steps - (np.log(top + j) + special.betaln(top + j, bottom))[:, None])
        self._values = np.clip(weights @ (first - np.cumsum(steps, axis=0) + steps), 0.0, 1.0).ravel()

    def mean(self, projection: Array) -> Array:
        """Return the conditional mean of tr H/tr E, given each `projection` of the true mean on H's normal factor."""
        return np.interp(projection**2, np.linspace(0, self._reach, PROJECTION_POINTS) ** 2, self._means)

    def __call__(self, x: Array, projection: Array) -> Array:
        across = np.clip((x - self._start) / self._step, 0, np.nextafter(RATIO_POINTS - 1, 0))
        down = np.clip(projection / self._reach * (PROJECTION_POINTS - 1), 0, np.nextafter(PROJECTION_POINTS - 1, 0))
        column, row = across.astype(int), down.astype(int)
        at, across, down = row * RATIO_POINTS + column, across - column, down - row
        upper, lower = (
            self._values[i] + across * (self._values[i + 1] - self._values[i]) for i in (at, at + RATIO_POINTS)
        )
        return upper + down * (lower - upper)
