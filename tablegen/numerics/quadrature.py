"""Gauss–Legendre rules: plain, stretched, and composite ones that also give double integrals against sgn(y − x).

See docs/methods/extreme-roots.md.
"""

import numpy as np
from numpy.polynomial import legendre

from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Array

PANEL_ORDER = 24
"""The number of nodes in each panel (subinterval) of a composite Gauss–Legendre rule.

Integrals up to a node are exact only to this degree, and not to twice it.
"""
GRADING = 0.9
"""Neighbouring panels of a composite quadrature rule may differ in width by a factor of about exp(GRADING).

No wide panel then lies beside fine detail.
"""
CHECKED_COEFFICIENTS = 4
"""The number of highest Legendre coefficients from which the error of a Gauss sum is estimated.

Two are even and two are odd, so that neither symmetry nor chance makes them all vanish.
"""


@cached(256)
def gauss(order: int) -> tuple[Array, Array]:
    """Return the nodes and weights of the Gauss–Legendre rule with `order` nodes on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def stretched(low: Array, high: Array, centre: Array, scale: float, order: int) -> tuple[Array, Array]:
    """Return nodes and weights for each interval [low, high], suited to an integrand with exponential tails.

    Each rule has `order` nodes, which thin out at distances beyond `scale` from `centre`.
    """
    nodes, weights = gauss(order)
    start, stop = (np.arcsinh((end - centre) / scale)[..., None] for end in (low, high))
    t = start + (stop - start) * nodes
    return centre[..., None] + scale * np.sinh(t), scale * np.cosh(t) * (stop - start) * weights


@cached(64)
def highest_legendre_values(order: int) -> Array:
    """Return the four highest Legendre polynomials below degree `order`, at the nodes of the Gauss rule of that order.

    The result is shaped (node, polynomial).
    """
    return legendre.legvander(2 * gauss(order)[0] - 1, order - 1)[:, -CHECKED_COEFFICIENTS:]


def jacobi_recurrence(a: float, b: float, count: int) -> tuple[Array, Array]:
    """Return the three-term recurrence of the first `count` polynomials orthonormal under xᵃ(1 − x)ᵇ on [0, 1].

    The result is the diagonal and the off-diagonal of their Jacobi matrix.
    """
    k = np.arange(1.0, count + 1)
    # The coefficients of the continued fraction are all positive, so nothing cancels at a large a or b.
    even = (k + a) * (k + a + b) / ((2 * k + a + b - 1) * (2 * k + a + b))
    odd = k * (k + b) / ((2 * k + a + b) * (2 * k + a + b + 1))
    return even + np.append(0.0, odd[:-1]), np.sqrt(even * odd)


@cached(64)
def sign_matrix(order: int) -> Array:
    """Return the matrix that takes weighted values of f at Gauss nodes to the integral of sgn(node − x) f(x)."""
    values = legendre.legvander(2 * gauss(order)[0] - 1, order)
    half = values[:, :-2] @ values[:, 1:-1].T
    return half - half.T


class QuadraturePanels:
    """A composite Gauss–Legendre rule, with a panel of `PANEL_ORDER` nodes between each pair of adjacent edges."""

    def __init__(self, edges: Array) -> None:
        nodes, weights = gauss(PANEL_ORDER)
        widths = (edges[1:] - edges[:-1])[:, None]
        self.nodes = (edges[:-1, None] + widths * nodes).ravel()
        self.weights = (widths * weights).ravel()

    @classmethod
    def graded(cls, grid: Array, rate: Array, budget: float, extra: int = 0) -> "QuadraturePanels":
        """Cover `grid` with panels that change width gradually, so that `rate` integrates to about `budget` on each.

        `rate` says how fast the integrand varies in each cell of the grid. `extra` more panels are used than that calls
        for.
        """
        middle = (grid[1:] + grid[:-1]) * (GRADING / 2)
        width = budget / (rate + budget / (grid[-1] - grid[0]))
        width = np.minimum.accumulate(width - middle) + middle
        width = np.minimum.accumulate((width + middle)[::-1])[::-1] - middle
        count = np.concatenate(([0.0], np.cumsum((grid[1:] - grid[:-1]) / width)))
        panels = int(count[-1]) + 1 + extra
        return cls(np.interp(np.arange(panels + 1) * (count[-1] / panels), count, grid))


def skew_products(weighted: Array) -> Array:
    """Return the matrix of double integrals ∬ sgn(y − x) fᵢ(x) fⱼ(y) dx dy.

    `weighted` holds the functions times the weights at the nodes of `QuadraturePanels`, shaped (..., function, node).
    """
    by_panel = weighted.reshape(-1, PANEL_ORDER)
    totals = (by_panel @ np.ones(PANEL_ORDER)).reshape(*weighted.shape[:-1], -1)
    running = np.cumsum(totals, axis=-1)
    within = (by_panel @ sign_matrix(PANEL_ORDER)).reshape(weighted.shape) @ weighted.swapaxes(-1, -2)
    return within + (2 * running - totals - running[..., -1:]) @ totals.swapaxes(-1, -2)
