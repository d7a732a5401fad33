"""The bivariate t test from its rejection region as printed, Dempster's ratio by Imhof's integral, and raw data."""

import math
from functools import cache

import numpy as np
from scipy import integrate, optimize, special, stats

from tests.oracle.rules import legendre


def f_bar(t1, t2, rho):
    """Inada, Tsukamoto and Yamauchi's (2) and (i)–(vi)."""
    u1, u2 = (t1 - rho * t2) / np.sqrt(1 - rho**2), (t2 - rho * t1) / np.sqrt(1 - rho**2)
    return np.where(t1 * t2 >= 0, np.hypot(u1, t2), np.where(abs(t1) >= abs(t2), abs(u1), abs(u2)))


def bivariate_power(rho, df, critical, mean=(0.0, 0.0)):
    """Along each ray of the (x, y) plane the normal integral is closed; S and the direction are integrated."""
    starts = np.arange(8) * np.pi / 4
    direction, direction_weights = (x.ravel() for x in legendre(starts, starts + np.pi / 4, 48))
    s, s_weights = legendre(0.0, np.sqrt(stats.chi2.isf(1e-18, df) / df), 120)
    s_weights = s_weights * stats.chi.pdf(s, df, scale=df**-0.5)
    ray, inverse = np.array([np.cos(direction), np.sin(direction)]), np.linalg.inv([[1, rho], [rho, 1]])
    length = np.sqrt((ray * (inverse @ ray)).sum(axis=0))
    along = np.array(mean) @ inverse @ ray / length
    reach = critical * s[:, None] / f_bar(*ray, rho) * length - along
    radial = np.exp(-(along**2) / 2) - np.exp(-(reach**2) / 2)
    radial += along * np.sqrt(2 * np.pi) * (special.ndtr(reach) - special.ndtr(-along))
    density = np.exp((along**2 - np.array(mean) @ inverse @ mean) / 2) / (2 * np.pi * np.sqrt(1 - rho**2) * length**2)
    return 1 - s_weights @ radial @ (density * direction_weights)


@cache
def bivariate_point(rho, df, alpha):
    return optimize.brentq(lambda x: bivariate_power(rho, df, x) - alpha, 0.1, 200, xtol=1e-13)


def bivariate_mean(rho, delta, direction):
    return (delta * np.sqrt((1 + rho) / 2),) * 2 if direction == "equal" else (delta * np.sqrt(1 - rho**2), 0.0)


def f_power(df, alpha, delta):
    return stats.ncf.sf(stats.f.isf(alpha, 2, df), 2, df, delta**2)


def dempster_tail(df_h, df_e, sigma, x):
    weights, degrees = np.concatenate([sigma, -x * np.array(sigma)]), np.repeat([df_h, df_e], len(sigma))

    def integrand(log_u):
        u = np.exp(log_u) * weights
        return np.sin(degrees @ np.arctan(u) / 2) * np.exp(-degrees @ np.log1p(u * u) / 4)

    pieces = (integrate.quad(integrand, a, a + 5, epsabs=1e-14, epsrel=1e-12, limit=400)[0] for a in range(-50, 45, 5))
    return 0.5 + sum(pieces) / np.pi


def statistic(criterion, roots, df_h=None, df_e=None):
    """From the s roots λ on the last axis."""
    theta, s = roots / (1 + roots), roots.shape[-1]
    return {
        "roy-theta": lambda: theta.max(-1),
        "roy-lambda": lambda: roots.max(-1),
        "smallest-theta": lambda: theta.min(-1),
        "smallest-lambda": lambda: roots.min(-1),
        "hotelling": lambda: roots.sum(-1),
        "pillai": lambda: theta.sum(-1),
        "wilks": lambda: (1 - theta).prod(-1),
        "wilks-u": lambda: theta.prod(-1),
        "wilks-v": lambda: roots.prod(-1),
        "pillai-w": lambda: 1 - theta.sum(-1) / s,
        "pillai-h": lambda: s / (1 + roots).sum(-1),
        "pillai-r": lambda: s / (1 / theta).sum(-1),
        "pillai-t": lambda: s / (1 / roots).sum(-1),
        "modified-lr": lambda: (theta ** (df_h / 2) * (1 - theta) ** (df_e / 2)).prod(-1),
    }[criterion]()


def normal_model_roots(rng, draws, p, df_h, df_e, omega=(), rho2=(), ratios=()):
    """The s roots λ, from matrices of normal observations."""

    def padded(values, null):
        return np.array([*values, *[null] * (p - len(values))])

    if rho2:
        x = rng.standard_normal((draws, df_h + df_e, df_h))
        y = rng.standard_normal((draws, df_h + df_e, p)) * np.sqrt(1 - padded(rho2, 0))
        y[..., : len(rho2)] += np.sqrt(rho2) * x[..., : len(rho2)]
        top = np.linalg.qr(x).Q.mT @ y
        error = y.mT @ y - top.mT @ top
    else:
        mean = np.eye(df_h, p) * np.sqrt(padded(omega, 0))
        if ratios:
            mean = mean @ np.linalg.qr(rng.standard_normal((draws, p, p))).Q.mT
        top = (rng.standard_normal((draws, df_h, p)) + mean) * np.sqrt(padded(ratios, 1))
        bottom = rng.standard_normal((draws, df_e, p))
        error = bottom.mT @ bottom
    return np.linalg.svd(np.linalg.solve(np.linalg.cholesky(error), top.mT), compute_uv=False) ** 2


def inada_series(rho, df, alpha, delta):
    """Their (25), in its expanded form, summed to convergence."""
    ratio, accepted = bivariate_point(rho, df, alpha) ** 2 / df, 0.0
    for k in range(30):

        def ray(t, k=k):
            return math.cos(t) ** (2 * k) * special.betainc(k + 1, df / 2, ratio / (ratio + math.cos(t) ** 2))

        cone = special.betainc(k + 1, df / 2, ratio / (1 + ratio)) * special.betaincc(k + 0.5, 0.5, rho**2) / 2
        strips = integrate.quad(ray, 0, math.acos(rho) / 2)[0] * (1 + rho ** (2 * k)) / special.beta(k + 0.5, 0.5)
        accepted += math.exp(-(delta**2) / 2) * (delta**2 / 2) ** k / math.factorial(k) * (cone + strips)
    return 1 - accepted
