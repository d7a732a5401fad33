"""Rough quantiles from which the searches for exact quantiles start.

Each comes with its spread: the change in the quantile that multiplies its tail probability by e. A poor guess costs
steps and never digits. See docs/methods/error-control.md.
"""

import math

from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import EPS, TINY, log_add

MAX_SPREAD = 50.0
HEAVY_N = 1.5
"""The n up to which Hotelling's trace Σλ has an infinite variance, or one too large to fit an F distribution to."""
PARETO_BELOW, PARETO_START = 0.2, 0.3
"""A quantile of a heavy-tailed Σλ is guessed from a Pareto tail if its upper tail probability is under PARETO_BELOW.

That tail has the probability PARETO_START at the typical value of Σλ.
"""


def gamma_guess(mean: float, variance: float, probability: float, upper: bool) -> tuple[float, float]:
    """Return the quantile with this upper or lower tail probability for a gamma distribution, and its spread.

    The spread is the tail probability divided by the density at the quantile.
    """
    shape, scale = mean * mean / variance, variance / mean
    x = max(float((special.gammainccinv if upper else special.gammaincinv)(shape, probability)), TINY)
    log_density = (shape - 1) * math.log(x) - x - math.lgamma(shape)
    return x * scale, scale * math.exp(math.log(probability) - log_density)


def beta_guess(a: float, b: float, probability: float, upper: bool) -> tuple[float, float]:
    """Return the quantile of logit X with this upper or lower tail probability, for X ~ Beta(a, b), and its spread.

    The spread is the tail probability divided by the density at the quantile.
    """
    if upper:
        score, spread = beta_guess(b, a, probability, False)
        return -score, spread
    x, log_beta = float(special.betaincinv(a, b, probability)), special.betaln(a, b)
    if not x > TINY:  # SciPy gives up far in the tail, where the leading term will do
        return min((math.log(probability * a) + log_beta) / a, math.log(a / b)), 1 / a
    x = min(x, 1 - EPS / 2)
    log_density = a * math.log(x) + b * math.log1p(-x) - log_beta
    return math.log(x / (1 - x)), math.exp(min(math.log(probability) - log_density, math.log(MAX_SPREAD)))


def pillai_guess(params: RootParameters, probability: float, upper: bool) -> tuple[float, float]:
    """Return a rough null quantile of logit(Σθ/s), for Pillai's trace Σθ, and the ratio tail/density there.

    The guess comes from the beta distribution that has the first two moments of Σθ/s.
    """
    total = 2 * params.half_total
    shapes = ((total - 1) * (total + 2) * params.s / (2 * (total - params.s)) - 1) / params.half_total
    return beta_guess(shapes * params.half_h, shapes * params.half_e, probability, upper)


def mckeon_degrees(params: RootParameters) -> float:
    """Return the denominator degrees of freedom of McKeon's (1974) F, which matches two moments of Σλ.

    It needs n > 1.
    """
    s, n = params.s, params.n
    ratio = (s + 2 * n) * (2 * params.half_h + 2 * n) / (2 * (2 * n + 1) * (n - 1))
    return 4 + (2 * s * params.half_h + 2) / (ratio - 1)


def hotelling_guess(params: RootParameters, probability: float, upper: bool) -> tuple[float, float]:
    """Return a rough null quantile of log Σλ, for Hotelling's trace Σλ, and the ratio tail/density there.

    The guess comes from McKeon's F where Σλ has a moderate variance, and otherwise from the largest root, which then
    dominates the sum.
    """
    n = params.n
    if n > HEAVY_N:
        b = mckeon_degrees(params) / 2
        score, spread = beta_guess(params.s * params.half_h, b, probability, upper)
        return score + math.log((b - 1) / n), spread
    score, spread = LargestRoot(params).guess(probability, upper)
    others = math.log(params.s * params.half_h / (n + 2))
    if not upper:
        others -= 1
    elif probability < PARETO_BELOW:
        score, spread = others - math.log(probability / PARETO_START) / (n + 1), 1 / (n + 1)
    return log_add(score, others), spread
