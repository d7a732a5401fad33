"""Sums of Fourier series whose terms may decay slowly."""

import math
from functools import lru_cache

import numpy as np

from tablegen.numerics.logs import Array

# A taper of shape b hides a kink to exp(−b) once frequency × distance exceeds 2b. Mild kinks need only a mild one.
SHAPES = np.array([12.0, 19.0, 26.0, 33.0, 40.0])
SHARES = np.array([1.0, 0.95, 0.9, 0.84])


@lru_cache(maxsize=64)
def _tapers(count: int) -> Array:
    """Integrated Kaiser-like windows, by shape: one over all the terms, and shorter ones to judge it by."""
    position = np.minimum(2 * (np.arange(count) + 0.5) / (SHARES[:, None] * count) - 1, 1.0)
    bumps = np.expm1(SHAPES[:, None, None] * SHARES[:, None] * np.sqrt(1 - position**2))
    remaining = np.cumsum(bumps[..., ::-1], axis=-1)[..., ::-1]
    return remaining / remaining[..., :1]


def waves(x: Array, frequencies: Array) -> Array:
    """exp(i·frequency·x) for a column of evenly spaced frequencies, as products of far fewer exponentials."""
    run = math.isqrt(len(frequencies))
    starts, steps = (np.exp(1j * (w * x)) for w in (frequencies[::run], frequencies[:run] - frequencies[0]))
    return (starts[:, None] * steps).reshape(-1, len(x))[: len(frequencies)]


def series_sum(terms: Array) -> tuple[float, float]:
    """The real part of the whole series and its truncation error: summed plainly or tapered, whichever is surest."""
    count = len(terms)
    plain_error = float(np.abs(terms[-max(2, count // 8) :]).max()) * count
    sums = _tapers(count) @ terms.real
    # At a kink the error falls only as a power of the count, from 2.5 up, and beside one it pauses as it turns.
    errors = 5 * np.abs(sums[:, 1:] - sums[:, :1]).max(axis=1)
    best = errors.argmin()
    if plain_error <= errors[best]:
        return float(terms.real.sum()), plain_error
    return float(sums[best, 0]), float(errors[best])
