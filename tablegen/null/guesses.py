"""Rough quantiles that start the root searches, each with the distance over which its tail changes by e."""

import math

from tablegen.null.extremes import LargestRoot
from tablegen.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import log_add


def gamma_guess(mean: float, variance: float, probability: float, upper: bool) -> tuple[float, float]:
    shape, scale = mean * mean / variance, variance / mean
    x = max(float((special.gammainccinv if upper else special.gammaincinv)(shape, probability)), 1e-300)
    log_density = (shape - 1) * math.log(x) - x - math.lgamma(shape)
    return x * scale, scale * math.exp(math.log(probability) - log_density)


def beta_guess(a: float, b: float, probability: float, upper: bool) -> tuple[float, float]:
    """A quantile of logit Beta(a, b), and its spread."""
    if upper:
        score, spread = beta_guess(b, a, probability, False)
        return -score, spread
    x, log_beta = float(special.betaincinv(a, b, probability)), special.betaln(a, b)
    if not x > 1e-300:  # SciPy gives up far in the tail, where the leading term will do
        return min((math.log(probability * a) + log_beta) / a, math.log(a / b)), 1 / a
    x = min(x, 1 - 1e-16)
    log_density = a * math.log(x) + b * math.log1p(-x) - log_beta
    return math.log(x / (1 - x)), min(math.exp(min(math.log(probability) - log_density, 5.0)), 50.0)


def pillai_guess(params: RootParameters, probability: float, upper: bool) -> tuple[float, float]:
    """The beta law with the first two moments of Σθ/s."""
    total = 2 * params.half_total
    mass = (total - 1) * (total + 2) * params.s / (2 * (total - params.s)) - 1
    return beta_guess(
        mass * params.half_h / params.half_total, mass * params.half_e / params.half_total, probability, upper
    )


def hotelling_guess(params: RootParameters, probability: float, upper: bool) -> tuple[float, float]:
    """McKeon's F where Σλ has a variance; otherwise the largest root, which then dominates the sum."""
    s, m, n = params.s, params.m, params.n
    score, spread = LargestRoot(params).guess(probability, upper)
    if n <= 1.5:
        rest = math.log(s * params.half_h / (n + 2))
        if upper and probability < 0.2:
            score, spread = rest - math.log(probability / 0.3) / (n + 1), 1 / (n + 1)
        return log_add(score, rest - (0 if upper else 1)), spread
    ratio = (s + 2 * n) * (2 * m + s + 1 + 2 * n) / (2 * (2 * n + 1) * (n - 1))
    b = 2 + (s * params.half_h + 1) / (ratio - 1)
    score, spread = beta_guess(s * params.half_h, b, probability, upper)
    return score + math.log((b - 1) / n), spread
