"""This module computes the power of the tests based on tr H/tr E, for any covariance matrix.

See docs/methods/rotation.md.
"""

import math
from collections.abc import Callable

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.imbalance import draw_shrinkage
from tablegen.distributions.null.dempster import ChiSquareSum, Dempster
from tablegen.distributions.null.rotation import random_leverages
from tablegen.errors import InputError
from tablegen.numerics import special
from tablegen.numerics.contour import Contour
from tablegen.numerics.logs import Array
from tablegen.numerics.stacks import bartlett, cross_products, square_sum

Epsilon = Callable[[Array, int, float], Array]
"""Such a function returns the sphericity correction ε, given (tr E)²/(p tr E²), p and df_e."""
MAX_SIMULATED_ORDER = 100
"""The tests based on tr H/tr E are simulated only if the number of variables, p, is at most this."""
DATA_SETS = 512
"""This many data sets share one set of random rotations when the rotation test's power is simulated.

The sampling error from the data sets is then about equal to that from the rotations.
"""
ROTATIONS_IN_TAIL, LEAST_ALPHA = 100, 1e-3
"""Enough rotations are drawn that `ROTATIONS_IN_TAIL` are expected beyond the critical value.

Their total grows as 1/α, so α must be at least `LEAST_ALPHA`.
"""


def _noncentralities(alternative: Alternative) -> Array:
    """Return the noncentrality parameter of H along each principal axis of Σ."""
    return (np.reshape(alternative.shifts, (-1, len(alternative.sigma))) ** 2).sum(axis=0)


class NoncentralRatio(Dempster):
    """This is the distribution of log(tr H/tr E) under an alternative.

    Along each principal axis of Σ, the chi-square that H contributes is noncentral.
    """

    def __init__(self, df_h: float, df_e: float, alternative: Alternative) -> None:
        super().__init__(len(alternative.sigma), df_h, df_e, alternative.sigma)
        places = self.sigma.searchsorted(np.array(alternative.sigma) / max(alternative.sigma))
        self._omega = np.bincount(places, _noncentralities(alternative), 2 * len(self.sigma))

    def _contour(self, score: float) -> tuple[ChiSquareSum, Contour]:
        transform = ChiSquareSum(*self._terms(score), self._omega)
        return transform, transform.contour(transform.moments(0.0)[0] < 0)


def draw_matrices(
    df_h: int, df_e: int, alternative: Alternative, rng: np.random.Generator, count: int
) -> tuple[Array, Array]:
    """Draw `count` factors of H, shaped (variable, column, draw), and as many matrices E."""
    if alternative.study:
        samples = alternative.study.draw(rng, count)
        return samples.hypothesis, samples.error
    p, spreads = len(alternative.sigma), np.sqrt(alternative.sigma)[:, None, None]
    if p > MAX_SIMULATED_ORDER:
        raise InputError(f"this test is simulated only up to p = {MAX_SIMULATED_ORDER}; use criterion univariate-f")
    means = np.reshape(alternative.shifts, (-1, p)).T[..., None]
    if alternative.imbalance:
        shrinkage = draw_shrinkage(alternative.imbalance, means.shape[1], rng, count)
        means = np.einsum("ir,rcn->icn", means[..., 0], shrinkage)
    shifted = means + rng.standard_normal((p, means.shape[1], count))
    hypothesis = np.concatenate((shifted, bartlett(rng, p, df_h - means.shape[1], count)), axis=1)
    return spreads * hypothesis, cross_products(spreads * bartlett(rng, p, df_e, count))


def corrected_rejections(
    df_h: int, df_e: int, epsilon: Epsilon, alpha: float, hypothesis: Array, error: Array
) -> Array:
    """Return whether the F test rejects in each of a stack of data sets, with ε estimated from its own E."""
    p, trace = len(error), np.trace(error)
    dimension = p * epsilon(trace**2 / (p * square_sum(error)), p, df_e)
    f = square_sum(hypothesis) / trace * (df_e / df_h)
    return special.fdtrc(dimension * df_h, dimension * df_e, f) <= alpha


def rotation_rate(df_h: int, df_e: int, alternative: Alternative, alpha: float, rng: np.random.Generator) -> float:
    """Return the rotation test's rejection rate on `DATA_SETS` simulated data sets that share their rotations."""
    if alpha < LEAST_ALPHA:
        raise InputError(f"the power of the rotation test is simulated only for an alpha of {LEAST_ALPHA} or more")
    hypothesis, error = draw_matrices(df_h, df_e, alternative, rng, DATA_SETS)
    inside, half = min(len(error), df_h + df_e), math.ceil(ROTATIONS_IN_TAIL / alpha / 2)
    totals = np.linalg.eigvalsh((cross_products(hypothesis) + error).transpose(2, 0, 1))[:, -inside:]
    weights = totals / square_sum(hypothesis)[:, None]
    first, second = (
        np.count_nonzero(weights @ random_leverages(df_h, df_e, inside, rng, half) >= 1, axis=1) for _ in range(2)
    )

    def rate(hits: Array, rotations: int) -> float:
        """Return the rejection rate of the Monte Carlo test, given how many rotations beat each data set (`hits`).

        The test is randomised at its boundary, so that its type I error rate is exactly α.
        """
        return float(np.clip(alpha * (rotations + 1) - hits, 0, 1).mean())

    # That test loses power in proportion to 1/rotations, and Richardson's extrapolation takes the loss out.
    return 2 * rate(first + second, 2 * half) - (rate(first, half) + rate(second, half)) / 2
