"""Three roots, by nested quadrature of their density. For m and n of moderate size."""

from functools import lru_cache

import numpy as np
from scipy import optimize, special

from tests.oracle.rules import angle, constant, double_exponential, legendre, weight


def trace_cdf(criterion, m, n, x, step=0.04):
    """The integral over the largest root is a sum of incomplete beta functions."""
    pillai = criterion == "pillai"

    def g(theta):
        return theta if pillai else theta / (1 - theta)

    def inverse(total):
        return np.clip(total if pillai else total / (1 + total), 0, 1)

    top = inverse(x / 3)
    t3, w3 = double_exponential(angle(np.clip([0, (x - 2) * pillai, (x - 1) / 2 * pillai, top], 0, top)), step)
    small = np.sin(t3) ** 2
    top = np.maximum(inverse((x - g(small)) / 2), small)
    t2, w2 = double_exponential(angle(np.transpose([small, np.clip((x - 1 - small) * pillai, small, top), top])), step)
    middle, small = np.sin(t2) ** 2, small[:, None]
    stop = np.maximum(inverse(x - g(small) - g(middle)), middle)
    b0, b1, b2 = (
        special.beta(m + k, n + 1) * (special.betainc(m + k, n + 1, stop) - special.betainc(m + k, n + 1, middle))
        for k in (1, 2, 3)
    )
    inner = (b2 - (middle + small) * b1 + middle * small * b0) * (middle - small)
    return constant(3, m, n) * float((w3 * weight(t3, m, n)) @ (inner * w2 * weight(t2, m, n)).sum(axis=1))


def _below(m, n, x):
    t1, w1 = legendre(0.0, angle(x), 36)
    t2, w2 = legendre(0 * t1, t1, 36)
    t3, w3 = legendre(0 * t2, t2, 36)
    t = np.array(np.broadcast_arrays(t1[:, None, None], t2[..., None], t3))
    a, b, c = theta = np.sin(t) ** 2
    mass = w1[:, None, None] * w2[..., None] * w3 * weight(t, m, n).prod(axis=0) * (a - b) * (a - c) * (b - c)
    return theta.reshape(3, -1), constant(3, m, n) * mass.ravel()


def _point(m, n, below):
    return optimize.brentq(lambda x: _below(m, n, x)[1].sum() - below, 1e-6, 0.99, xtol=1e-15)


@lru_cache(maxsize=256)
def largest_limits(m, n, rule, alpha):
    if rule == "one-sided":
        return (_point(m, n, 1 - alpha),)
    start = _point(m, n, alpha / 2), _point(m, n, 1 - alpha / 2)

    def equations(limits):
        nodes = [_below(m, n, x) for x in limits]
        low, high = (np.array([mass.sum(), mass @ (3 * (m + 2) - (m + n + 4) * t.sum(axis=0))]) for t, mass in nodes)
        return high - low - [1 - alpha, 0]

    return start if rule == "equal-tails" else tuple(optimize.fsolve(equations, start, xtol=1e-12))


@lru_cache(maxsize=256)
def _moments(m, n, x, count=60):
    """Of the powers of vᵀΘv, for v uniform on the sphere, from Newton's identities."""
    theta, mass = _below(m, n, x)
    sums, coefficients = [None], [np.ones_like(mass)]
    for k in range(1, count):
        sums.append((theta**k).sum(axis=0))
        coefficients.append(sum(sums[i] * coefficients[k - i] for i in range(1, k + 1)) / (2 * k))
    k = np.arange(count)
    return np.array(coefficients) @ mass * special.factorial(k) / special.poch(1.5, k)


def largest_power(m, n, alpha, omega=0.0, rho2=0.0, ratio=1.0):
    """With one non-null root, for an effect that sixty terms cover."""
    moments, a, c = _moments(m, n, largest_limits(m, n, "one-sided", alpha)[0]), m + n + 4, m + 2
    k = np.arange(len(moments) - 1)
    steps = (1 - 1 / ratio) if ratio != 1 else (rho2 * (a + k) if rho2 else omega / 2) / (c + k)
    terms = np.cumprod(np.append(1.0, (a + k) / (k + 1) * steps)) * moments
    assert abs(terms[-1]) < 1e-15 * terms.sum()
    return 1 - terms.sum() * (1 - rho2) ** a * np.exp(-omega / 2) / ratio**c
