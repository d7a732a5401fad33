"""Means over the angle ψ of a rotation of the plane. See docs/methods/two-roots.md."""

import math

import numpy as np

from tablegen.numerics.logs import EPS, Array

ANGLE_DEPTH, ANGLE_RATIO = 6.2, 1.25
"""The midpoint rule for a mean over rotations of the plane has an error of exp(−4·ANGLE_DEPTH) at first.

Each higher level of accuracy has `ANGLE_RATIO` times as many angles.
"""
MAX_LEGENDRE_TERMS = 80
"""The mean of (1 + b·sin²ψ)^−a over an angle ψ is summed as Legendre's series if it needs at most this many terms.

Beyond that, quadrature is about as quick.
"""


def angle_rule(sharpness: float, resolution: int) -> tuple[Array, Array]:
    """Return the values of sin²ψ and the weights of a quadrature rule for averaging over an angle ψ.

    Rescaling tan ψ concentrates the nodes where exp(−sharpness·sin²ψ) is large.
    """
    squeeze = min((1 + sharpness) ** -0.25, 1 - 4 * EPS)
    # The integrand is analytic within atanh(squeeze) of the real axis. Rounding up a fifth more avoids the worst case.
    count = math.ceil(ANGLE_DEPTH * ANGLE_RATIO**resolution / math.atanh(squeeze) + 0.2)
    tangent = np.tan((np.arange(count) + 0.5) * (math.pi / 2 / count)) ** 2
    weights = squeeze * (1 + tangent) / (1 + squeeze**2 * tangent)
    # One or two angles mean that the integrand is all but constant, and a constant must come out exactly.
    return squeeze**2 * tangent / (1 + squeeze**2 * tangent), weights / (weights.sum() if count <= 2 else count)


def _legendre_terms(a: float, x: float) -> list[float] | None:
    """Return the terms C(a − 1, k)² xᵏ of ₂F₁(1 − a, 1 − a; 1; x) that matter, or None if there are too many."""
    terms, total = [1.0], 1.0
    for k in range(1, MAX_LEGENDRE_TERMS):
        ratio = ((a - k) / k) ** 2 * x
        # Every later ratio is below this one or below x, so a geometric series bounds the rest.
        if terms[-1] * ratio < EPS * total * (1 - max(ratio, x)):
            return terms
        terms.append(terms[-1] * ratio)
        total += terms[-1]
    return None


def log_mean_power(a: float, swing: Array, resolution: int) -> Array:
    """Return the logarithm of the mean of (1 + swing·sin²ψ)^−a over ψ, for a ≥ ½.

    With q = √(1 + swing) and r = (q − 1)/(q + 1), the mean is ((1 + q)/2)^(2a − 2) q^(1 − 2a) ₂F₁(1 − a, 1 − a; 1; r²),
    a Legendre function whose series has only positive terms.
    """
    excess = swing / (1 + np.sqrt(1 + swing))  # q − 1
    squares = (excess / (2 + excess)) ** 2
    largest = float(squares.max())
    if not largest > 0 or (terms := _legendre_terms(a, largest)) is None:
        sines, weights = angle_rule(a * float(swing.max()), resolution)
        return np.log(np.exp(-a * np.log1p(swing[..., None] * sines)) @ weights)
    squares /= largest
    total = np.full_like(squares, terms.pop())
    for term in reversed(terms):
        total *= squares
        total += term
    return (2 * a - 2) * np.log1p(excess / 2) + (1 - 2 * a) * np.log1p(excess) + np.log(total)
