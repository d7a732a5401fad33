"""Quadrature rules for the other oracles."""

import numpy as np
from scipy import special


def legendre(low, high, order):
    nodes, weights = special.roots_sh_legendre(order)
    width = (np.asarray(high) - low)[..., None]
    return np.asarray(low)[..., None] + width * nodes, width * weights


def double_exponential(breaks, step=0.08):
    """Over the intervals between `breaks` (the last axis), at whose ends the integrand may be singular."""
    t = np.arange(-3.1, 3.11, step)
    nodes = special.expit(np.pi * np.sinh(t))
    weights = step * np.pi * np.cosh(t) * nodes * special.expit(-np.pi * np.sinh(t))
    breaks = np.sort(breaks, axis=-1)
    width = np.diff(breaks)[..., None]
    shape = (*breaks.shape[:-1], -1)
    return (breaks[..., :-1, None] + width * nodes).reshape(shape), (width * weights).reshape(shape)


def angle(theta):
    return np.arcsin(np.sqrt(np.clip(theta, 0, 1)))


def weight(t, m, n):
    """θ^m (1 − θ)^n dθ/dt at θ = sin²t."""
    return 2 * np.sin(t) ** (2 * m + 1) * np.abs(np.cos(t)) ** (2 * n + 1)


def constant(s, m, n):
    i = np.arange(1, s + 1)
    logs = special.gammaln([m + n + (s + i + 2) / 2, m + (i + 1) / 2, n + (i + 1) / 2, i / 2]).sum(axis=1)
    return np.exp(s / 2 * np.log(np.pi) + logs[0] - logs[1:].sum())
