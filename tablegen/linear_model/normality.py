"""This module computes Mardia's skewness and kurtosis of a model's residuals, and their Mahalanobis distances.

See docs/methods/descriptions.md.
"""

import numpy as np

from tablegen.linear_model.contrasts import DEPENDENT
from tablegen.numerics.logs import Array

_NUMBERS_PER_BATCH = 500_000
"""One batch of simulated data sets holds about this many numbers, which limits the memory used."""


def _whitened(residuals: Array) -> Array:
    """Return the residuals transformed so that rows i and j have the inner product rᵢ′E⁻¹rⱼ.

    `residuals` may be a stack of data sets.
    """
    return np.linalg.qr(residuals)[0]


def skewness_and_kurtosis(residuals: Array) -> Array:
    """Return Mardia's multivariate skewness b₁ and kurtosis b₂, stacked along a new first axis.

    The covariance matrix has the divisor N, as in Mardia (1970).
    """
    rows, (subjects, p) = _whitened(residuals), residuals.shape[-2:]
    if subjects < p * p:
        cubes = ((rows @ rows.swapaxes(-1, -2)) ** 3).sum(axis=(-1, -2))
    else:  # the same sum, from the third moments
        cubes = sum((((rows * rows[..., [i]]).swapaxes(-1, -2) @ rows) ** 2).sum(axis=(-1, -2)) for i in range(p))
    return subjects * np.array([cubes, ((rows**2).sum(axis=-1) ** 2).sum(axis=-1)])


def simulated_moments(basis: Array, p: int, draws: int, seed: int) -> Array:
    """Return `draws` simulated values of Mardia's skewness and kurtosis, for residuals of p normal responses.

    The columns of `basis` are an orthonormal basis of the model. The distribution does not depend on B or Σ.
    """
    rng, found = np.random.Generator(np.random.SFC64(seed)), []
    batch = max(_NUMBERS_PER_BATCH // (len(basis) * p), 1)
    for start in range(0, draws, batch):
        errors = rng.standard_normal((min(batch, draws - start), len(basis), p))
        found.append(skewness_and_kurtosis(errors - basis @ (basis.T @ errors)))
    return np.concatenate(found, axis=1)


def residual_shares(residuals: Array, basis: Array) -> tuple[Array, Array]:
    """Return each subject's r′E⁻¹r, where r is the residual, and that value divided by 1 − leverage.

    The second has a beta distribution, and is NaN for a subject whom the model fits exactly. The columns of `basis` are
    an orthonormal basis of the model.
    """
    shares, rest = (_whitened(residuals) ** 2).sum(axis=1), 1 - (basis**2).sum(axis=1)
    return shares, np.minimum(shares / np.where(rest > DEPENDENT, rest, np.nan), 1.0)
