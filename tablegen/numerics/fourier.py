"""Sums of Fourier series whose terms may decay slowly. See docs/methods/traces.md."""

import math

import numpy as np

from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Array

TAPER_SHAPES = np.array([12.0, 19.0, 26.0, 33.0, 40.0])
"""A taper of shape b hides a kink to exp(−b) once frequency × distance exceeds 2b. A mild kink needs a mild one."""
TAPER_LENGTHS = np.array([1.0, 0.95, 0.9, 0.84])
"""As shares of all the terms. The first taper gives the sum, and the shorter ones judge it."""
TAPER_SAFETY = 5.0
"""The error over the distance to the shorter tapers' sums.

At a kink the error falls as the count to a power of 2.5 or more, which needs a factor of 1/(0.84^−2.5 − 1) = 1.8.
Beside a kink the error pauses as it turns, and the rest of the factor is for that.
Tested: `python -m benchmarks.sweep --engine laplace`.
"""
LAST_SHARE = 8
"""Without a taper, the largest term in the last eighth stands for as many terms again as were summed."""


@cached(64)
def _tapers(count: int) -> Array:
    """Return integrated Kaiser-like windows, shaped (shape, length, term)."""
    position = np.minimum(2 * (np.arange(count) + 0.5) / (TAPER_LENGTHS[:, None] * count) - 1, 1.0)
    bumps = np.expm1(TAPER_SHAPES[:, None, None] * TAPER_LENGTHS[:, None] * np.sqrt(1 - position**2))
    remaining = np.cumsum(bumps[..., ::-1], axis=-1)[..., ::-1]
    return remaining / remaining[..., :1]


def waves(x: Array, frequencies: Array) -> Array:
    """Return exp(i·frequency·x) for a column of evenly spaced frequencies, as products of far fewer exponentials."""
    run = math.isqrt(len(frequencies))
    starts, steps = (np.exp(1j * (w * x)) for w in (frequencies[::run], frequencies[:run] - frequencies[0]))
    return (starts[:, None] * steps).reshape(-1, len(x))[: len(frequencies)]


def series_sum(terms: Array) -> tuple[float, float]:
    """Return the real part of the whole series and its truncation error, summed plainly or under the surest taper."""
    count = len(terms)
    plain_error = float(np.abs(terms[-max(2, count // LAST_SHARE) :]).max()) * count
    sums = _tapers(count) @ terms.real
    errors = TAPER_SAFETY * np.abs(sums[:, 1:] - sums[:, :1]).max(axis=1)
    best = errors.argmin()
    if plain_error <= errors[best]:
        return float(terms.real.sum()), plain_error
    return float(sums[best, 0]), float(errors[best])
