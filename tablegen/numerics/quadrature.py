"""Gauss–Legendre rules: plain, stretched, and in panels that also integrate against sgn(y − x)."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from tablegen.numerics.logs import Array

PANEL_ORDER = 24
# Neighbouring panels may differ in width by about e to this power.
GRADING = 0.9


@cache
def gauss(order: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def stretched(low: Array, high: Array, centre: Array, scale: float, order: int) -> tuple[Array, Array]:
    """A rule for each [low, high] that thins out beyond `scale` from `centre`, for exponential tails."""
    nodes, weights = gauss(order)
    start, stop = (np.arcsinh((end - centre) / scale)[..., None] for end in (low, high))
    t = start + (stop - start) * nodes
    return centre[..., None] + scale * np.sinh(t), scale * np.cosh(t) * (stop - start) * weights


@cache
def _highest_polynomials(order: int) -> Array:
    return legendre.legvander(2 * gauss(order)[0] - 1, order - 1)[:, -4:]


def unresolved(terms: Array) -> float:
    """The relative error of a Gauss sum of positive terms, from their highest Legendre coefficients.

    The distance between two rules can vanish by chance, and this cannot. The error measured up to 0.03 of them.
    """
    return 0.05 * float(np.abs(terms @ _highest_polynomials(len(terms))).max() / terms.sum())


@cache
def _sign_matrix() -> Array:
    """Takes weighted values of f on one panel to the integral of sgn(node − x) f(x) over it."""
    values = legendre.legvander(2 * gauss(PANEL_ORDER)[0] - 1, PANEL_ORDER)
    half = values[:, :-2] @ values[:, 1:-1].T
    return half - half.T


class Panels:
    def __init__(self, edges: Array) -> None:
        nodes, weights = gauss(PANEL_ORDER)
        widths = np.diff(edges)[:, None]
        self.nodes = (edges[:-1, None] + widths * nodes).ravel()
        self.weights = (widths * weights).ravel()

    @classmethod
    def graded(cls, grid: Array, rate: Array, budget: float, extra: int = 0) -> "Panels":
        """Panels over `grid` that each hold `budget` of `rate`, given per grid cell, and change width gradually."""
        middle = (grid[1:] + grid[:-1]) * (GRADING / 2)
        width = budget / (rate + budget / (grid[-1] - grid[0]))
        width = np.minimum.accumulate(width - middle) + middle
        width = np.minimum.accumulate((width + middle)[::-1])[::-1] - middle
        count = np.concatenate(([0.0], np.cumsum(np.diff(grid) / width)))
        panels = int(count[-1]) + 1 + extra
        return cls(np.interp(np.arange(panels + 1) * (count[-1] / panels), count, grid))


def skew_products(weighted: Array) -> Array:
    """∬ sgn(y − x) fᵢ(x) fⱼ(y), from functions × weights on `Panels`, shaped (..., function, node)."""
    by_panel = weighted.reshape(-1, PANEL_ORDER)
    totals = (by_panel @ np.ones(PANEL_ORDER)).reshape(*weighted.shape[:-1], -1)
    running = np.cumsum(totals, axis=-1)
    within = (by_panel @ _sign_matrix()).reshape(weighted.shape) @ weighted.swapaxes(-1, -2)
    return within + (2 * running - totals - running[..., -1:]) @ totals.swapaxes(-1, -2)
