"""Sums of Fourier series whose terms may decay slowly. See docs/methods/traces.md."""

import math

import numpy as np

from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Array

TAPER_SHAPES = np.array([12.0, 19.0, 26.0, 33.0, 40.0])
"""The shape parameters of the tapers, which are weights that damp the last terms of a Fourier series smoothly.

A taper of shape b reduces the effect of a kink to exp(−b), once the highest frequency times the distance from the kink
exceeds 2b. A mild kink needs only a small b.
"""
TAPER_LENGTHS = np.array([1.0, 0.95, 0.9, 0.84])
"""The fractions of a Fourier series' terms that are kept in four smoothly truncated sums.

The first sum is the result, and its distances from the others estimate its error.
"""
TAPER_SAFETY = 5.0
"""The error of a smoothly truncated series is estimated as this multiple of its distance from shorter such sums.

At a kink the error falls as the number of terms to a power of 2.5 or more, which needs a factor of 1/(0.84^−2.5 − 1) =
1.8. Near a kink the error pauses as it oscillates, and the rest of the factor is for that. Tested:
`python -m benchmarks.sweep --engine laplace`.
"""
EULER_ORDER = 18
"""Euler's method sums an alternating series as a binomially weighted mean of its last EULER_ORDER + 1 partial sums."""
EULER_SHORTENINGS = (0, 1, 2, 4)
"""The numbers of final terms that are dropped in four applications of Euler's summation to one series.

The first sum is the result, and its distances from the others estimate its error.
"""
LAST_SHARE = 8
"""The error of a plainly truncated Fourier series is taken as its length times the largest term in its last eighth."""


@cached(64)
def _tapers(count: int) -> Array:
    """Return weights that smoothly damp the last of a Fourier series' `count` terms: integrated Kaiser-like windows.

    The array is shaped (window shape, window length, term).
    """
    position = np.minimum(2 * (np.arange(count) + 0.5) / (TAPER_LENGTHS[:, None] * count) - 1, 1.0)
    bumps = np.expm1(TAPER_SHAPES[:, None, None] * TAPER_LENGTHS[:, None] * np.sqrt(1 - position**2))
    remaining = np.cumsum(bumps[..., ::-1], axis=-1)[..., ::-1]
    return remaining / remaining[..., :1]


def waves(x: Array, frequencies: Array) -> Array:
    """Return exp(i·frequency·x), with a row for each of a column of evenly spaced frequencies.

    The rows are formed as products, which takes far fewer exponentials.
    """
    run = math.isqrt(len(frequencies))
    starts, steps = (np.exp(1j * (w * x)) for w in (frequencies[::run], frequencies[:run] - frequencies[0]))
    return (starts[:, None] * steps).reshape(-1, len(x))[: len(frequencies)]


def series_sum(terms: Array) -> tuple[float, float]:
    """Return the real part of a Fourier series' sum, from its first `terms`, and an estimate of the truncation error.

    The terms are summed plainly or under a taper, whichever gives the smallest estimated error.
    """
    count = len(terms)
    plain_error = float(np.abs(terms[-max(2, count // LAST_SHARE) :]).max()) * count
    sums = _tapers(count) @ terms.real
    errors = TAPER_SAFETY * np.abs(sums[:, 1:] - sums[:, :1]).max(axis=1)
    best = errors.argmin()
    if plain_error <= errors[best]:
        return float(terms.real.sum()), plain_error
    return float(sums[best, 0]), float(errors[best])


@cached(8)
def _euler_weights(count: int) -> Array:
    """Return the weights of Euler's method for `count` terms and for several fewer, shaped (term, length)."""
    tail = 1 - np.cumsum([math.comb(EULER_ORDER, k) for k in range(EULER_ORDER)]) / 2**EULER_ORDER
    lengths = [count - fewer for fewer in EULER_SHORTENINGS]
    return np.transpose([[*np.ones(length - EULER_ORDER), *tail, *np.zeros(count - length)] for length in lengths])


def euler_sums(terms: Array) -> tuple[Array, Array]:
    """Return the sum of each row of real, nearly alternating terms by Euler's method, and an estimate of its error."""
    sums = terms @ _euler_weights(terms.shape[1])
    return sums[:, 0], TAPER_SAFETY * np.abs(sums[:, 1:] - sums[:, :1]).max(axis=1)
