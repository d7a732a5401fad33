"""Mardia's moments of a model's residuals, and their Mahalanobis distances. See docs/methods/descriptions.md."""

import numpy as np

from tablegen.linear_model.contrasts import DEPENDENT
from tablegen.numerics.logs import Array

_BATCH_NUMBERS = 500_000


def _whitened(residuals: Array) -> Array:
    """Rows whose inner products are rᵢ′E⁻¹rⱼ. There may be a stack of data sets."""
    return np.linalg.qr(residuals)[0]


def skewness_and_kurtosis(residuals: Array) -> Array:
    """Return b₁ and b₂, along a new first axis. The covariance matrix has the divisor N, as in Mardia (1970)."""
    rows, (subjects, p) = _whitened(residuals), residuals.shape[-2:]
    if subjects < p * p:
        cubes = ((rows @ rows.swapaxes(-1, -2)) ** 3).sum(axis=(-1, -2))
    else:  # the same sum, from the third moments
        cubes = sum((((rows * rows[..., [i]]).swapaxes(-1, -2) @ rows) ** 2).sum(axis=(-1, -2)) for i in range(p))
    return subjects * np.array([cubes, ((rows**2).sum(axis=-1) ** 2).sum(axis=-1)])


def simulated_moments(basis: Array, p: int, draws: int, seed: int) -> Array:
    """Return b₁ and b₂ for normal errors about the model that `basis` spans. Their law does not involve B or Σ."""
    rng, found = np.random.Generator(np.random.SFC64(seed)), []
    batch = max(_BATCH_NUMBERS // (len(basis) * p), 1)
    for start in range(0, draws, batch):
        errors = rng.standard_normal((min(batch, draws - start), len(basis), p))
        found.append(skewness_and_kurtosis(errors - basis @ (basis.T @ errors)))
    return np.concatenate(found, axis=1)


def residual_shares(residuals: Array, basis: Array) -> tuple[Array, Array]:
    """Return each subject's r′E⁻¹r, and the same over 1 − leverage, which has a beta law.

    That is NaN for a subject whom the model fits exactly.
    """
    shares, rest = (_whitened(residuals) ** 2).sum(axis=1), 1 - (basis**2).sum(axis=1)
    return shares, np.minimum(shares / np.where(rest > DEPENDENT, rest, np.nan), 1.0)
