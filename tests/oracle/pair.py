"""Two roots, integrated in θ itself, with the likelihood ratio averaged over rotations and no zonal polynomials.

For half-integer m and n of moderate size.
"""

from functools import lru_cache

import numpy as np
from scipy import optimize

from tests.oracle.rules import angle, constant, double_exponential, legendre, weight

# Each criterion as Σ g(θ): g, its inverse, and the sum at a value of the statistic.
SUMS = {
    "hotelling": (lambda t: t / (1 - t), lambda g: g / (1 + g), float),
    "pillai": (lambda t: t, lambda g: g, float),
    "wilks": (lambda t: -np.log1p(-t), lambda g: -np.expm1(-g), lambda x: -np.log(x)),
}


def _nodes(m, n, breaks, start, stop, wide=False):
    """The smaller root runs over `breaks`, and the larger between two functions of it.

    A `wide` region, or any at larger m and n, is mostly empty and needs more nodes.
    """
    wide = wide or m + n > 12
    t2, w2 = double_exponential(angle(np.array(breaks)), step=0.03 if wide else 0.08)
    smaller = np.sin(t2) ** 2
    first = angle(start(smaller))
    t1, w1 = legendre(first, np.maximum(angle(stop(smaller)), first), 120 if wide else 56)
    larger, smaller = np.sin(t1) ** 2, smaller[:, None] + 0 * t1
    mass = constant(2, m, n) * w1 * weight(t1, m, n) * (w2 * weight(t2, m, n))[:, None] * (larger - smaller)
    kept = mass > (0 if wide else 1e-30)
    return larger[kept], smaller[kept], mass[kept]


def _likelihood_oval(m, n, value):
    h, e = m + 1.5, n + 1.5
    peak = h / (h + e)

    def g(theta):
        return h * np.log(theta) + e * np.log1p(-theta)

    def solve(level, end):
        inner, outer = np.full(np.shape(level), peak), np.full(np.shape(level), end)
        for _ in range(60):
            middle = np.clip((inner + outer) / 2, 1e-300, 1 - 1e-16)
            above = g(middle) > level
            inner, outer = np.where(above, middle, inner), np.where(above, outer, middle)
        return inner

    log = np.log(value)
    breaks = [solve(log - g(peak), 0.0), solve(log / 2, 0.0), solve(log / 2, 1.0)]
    return _nodes(m, n, breaks, lambda t: np.maximum(t, solve(log - g(t), 0.0)), lambda t: solve(log - g(t), 1.0))


@lru_cache(maxsize=64)
def inner_region(criterion, m, n, x, wide=False):
    """Nodes and null masses of the region in which a one-sided test at `x` accepts. For extremes, x is a pair."""
    if criterion == "modified-lr":
        return _likelihood_oval(m, n, x)
    if criterion in ("extremes", "roy-theta"):
        low, high = x if criterion == "extremes" else (0.0, x)
        return _nodes(m, n, [low, high], lambda t: t, lambda t: high + 0 * t, wide=wide or n * high > 8)
    g, inverse, total = SUMS[criterion]
    breaks = [0.0, inverse(total(x) / 2), *([x - 1] if criterion == "pillai" and x > 1 else [])]
    return _nodes(m, n, breaks, lambda t: t, lambda t: inverse(total(x) - g(t)), wide)


def _scalar_series(tops, bottom, x):
    term, total = np.ones_like(x), np.ones_like(x)
    for k in range(100_000):
        term *= x * (np.prod([top + k for top in tops]) / ((bottom + k) * (k + 1)))
        total += term
        if k % 4 == 3 and (term < 1e-16 * total).all():
            return total
    raise ArithmeticError("the series did not settle")


def hypergeometric(tops, c, trace, determinant):
    """₁F₁ or ₂F₁ of a 2 × 2 matrix, by Muirhead's (1975) expansions in scalar functions."""
    x, sign = (trace, -1) if len(tops) == 1 else (trace - determinant, 1)
    total, front = 0.0, np.ones_like(trace)
    for k in range(1000):
        term = front * _scalar_series([top + k for top in tops], c + 2 * k, x)
        total = total + term
        rise = np.prod([(top + k) * (c - top + k) for top in tops])
        front = front * sign * determinant * rise / ((c - 0.5 + k) * (c + 2 * k) * (c + 2 * k + 1) * (k + 1))
        if not front.any() or (np.abs(term) < 1e-15 * total).all():
            return total
    raise ArithmeticError("the series did not settle")


def likelihood_ratio(m, n, larger, smaller, omega=(0, 0), rho2=(0, 0), ratios=(1, 1), turns=24):
    a, c = m + n + 3, m + 1.5
    turn = np.sin((np.arange(turns) + 0.5) * np.pi / (2 * turns))[:, None] ** 2
    first, second = larger + (smaller - larger) * turn, smaller + (larger - smaller) * turn
    product = larger * smaller
    d1, d2 = 1 - 1 / ratios[0], 1 - 1 / ratios[1]
    base = 1 - d1 * first - d2 * second + d1 * d2 * product
    ratio = (ratios[0] * ratios[1]) ** -c * base**-a
    if not any((*omega, *rho2)):
        return ratio.mean(axis=0)
    # The roots of B = Λ^(−½) (Θ⁻¹ − D)⁻¹ Λ^(−½), which is Θ when Λ = I.
    trace = ((first - d2 * product) / ratios[0] + (second - d1 * product) / ratios[1]) / base
    product = product / (ratios[0] * ratios[1] * base)
    if tuple(ratios) == (1, 1):
        ratio, trace, product = ratio[:1], trace[:1], product[:1]
    gap = np.sqrt(np.maximum(trace**2 - 4 * product, 0))
    x1, x2 = rho2 if any(rho2) else (omega[0] / 2, omega[1] / 2)
    traces = (x1 + x2) * trace / 2 + (x1 - x2) * gap * (0.5 - turn[..., None])
    values = hypergeometric([a, a] if any(rho2) else [a], c, traces, x1 * x2 * product).mean(axis=0)
    return (ratio * values).mean(axis=0) * (((1 - x1) * (1 - x2)) ** a if any(rho2) else np.exp(-x1 - x2))


def inner_probability(criterion, m, n, x, **alternative):
    larger, smaller, mass = inner_region(criterion, m, n, x, min(alternative.get("ratios", [1])) < 1 / 3)
    return float(mass @ likelihood_ratio(m, n, larger, smaller, **alternative) if alternative else mass.sum())


def _slope(criterion, m, n, x):
    larger, smaller, mass = inner_region(criterion, m, n, x)
    return mass @ (2 * m + 3 - (m + n + 3) * (larger + smaller))


def _solve(function, low, high):
    return optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-15)


def quantile(criterion, m, n, inner):
    """The x whose inner region has this probability."""
    if criterion == "modified-lr":
        h, e = m + 1.5, n + 1.5
        top = 2 * (h * np.log(h / (h + e)) + e * np.log(e / (h + e)))
        return np.exp(_solve(lambda log: inner_probability(criterion, m, n, np.exp(log)) - inner, top - 40, top - 1e-6))
    top = {"hotelling": 1e5, "pillai": 2 - 1e-9}.get(criterion, 1 - 1e-9)
    return _solve(lambda x: inner_probability(criterion, m, n, x) - inner, 1e-9, top)


def _extreme_limits(m, n, rule, alpha):
    def outside(low, high):
        return 1 - inner_probability("extremes", m, n, (low, high))

    def high_for(low):
        return _solve(lambda high: outside(low, high) - alpha, low + 1e-9, 1.0)

    def low_for(high):
        return _solve(lambda low: outside(low, high) - alpha, 0.0, high - 1e-9)

    if rule == "symmetric":
        low = _solve(lambda low: outside(low, 1 - low) - alpha, 0.0, 0.499)
        return low, 1 - low
    if rule == "upper-first":
        high = quantile("roy-theta", m, n, 1 - alpha / 2)
        return low_for(high), high
    if rule == "lower-first":
        low = _solve(lambda low: outside(low, 1.0) - alpha / 2, 0.0, 0.999)
    else:
        low = _solve(lambda low: _slope("extremes", m, n, (low, high_for(low))), 1e-12, 0.999 * low_for(1.0))
    return low, high_for(low)


@lru_cache(maxsize=1024)
def limits(criterion, m, n, rule, alpha):
    """One limit; or two, of which the first has the smaller inner region (for extremes, lower then upper)."""
    if criterion == "extremes":
        return _extreme_limits(m, n, rule, alpha)
    if rule == "one-sided":
        return (quantile(criterion, m, n, 1 - alpha),)

    def split(share):
        return quantile(criterion, m, n, share * alpha), quantile(criterion, m, n, 1 - (1 - share) * alpha)

    if rule == "equal-tails":
        return split(0.5)
    return split(
        optimize.brentq(lambda share: np.diff([_slope(criterion, m, n, x) for x in split(share)])[0], 0.1, 0.9)
    )


def power(criterion, m, n, rule, alpha, **alternative):
    found = limits(criterion, m, n, rule, alpha)
    inner = [
        inner_probability(criterion, m, n, x, **alternative) for x in ([found] if criterion == "extremes" else found)
    ]
    return 1 - inner[-1] + sum(inner[:-1])
