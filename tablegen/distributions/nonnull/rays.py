"""This module integrates every zonal polynomial R_κ against the null density, over a region of three to five roots.

The ordered roots are written θ = t·(1, v₁, v₁v₂, …), and t runs along each ray to the region's edge. R_κ is
homogeneous, so the sum over t needs only |κ|, the sum over v₁ only the degree of the next partition in the branching
rule, and so on. See docs/methods/zonal-series.md.

The constants here only place quadrature nodes. They are tested by `python -m benchmarks.sweep --engine rays`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.partitions import branch, listed, zonals
from tablegen.distributions.nonnull.sampling import draw_factor
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics import special
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import TINY, Array
from tablegen.numerics.quadrature import gauss, jacobi_recurrence
from tablegen.numerics.stacks import gram

NODES = {3: (10, 22, 28, 40, 58, 84, 120), 4: (9, 17, 21, 27, 36, 48), 5: (7, 14, 17, 21, 26)}
"""This maps s to the number of quadrature nodes on each axis of the integral over s roots.

The numbers are for the levels of accuracy −1, 0, 1, …, as far as a few seconds allow.
"""
EXTRA_RAY_NODES = 14
"""The radial integral, over the largest root t, gets this many more nodes than those over the ratios of the roots.

It also has the factor tᵏ, and its nodes cost little.
"""
RAYS_PER_CHUNK = 4000
"""This many radial integrals over the largest root are computed at once, few enough to fit the processor's cache."""
MAX_TABULATED_ROOTS = 3
"""Zonal polynomials are tabulated on the grid for at most this many roots, since the table grows with the grid."""
PILOT_DRAWS = 200
"""This many null draws are used to estimate the typical ratios of neighbouring roots."""
TYPICAL_RATIO, ROUGH_BELOW = 0.3, 3.5
"""Quadrature nodes for the roots are concentrated towards θ = 1 if (n + 2)·(1 − t)^¼ is below `ROUGH_BELOW`.

Here t is the value at which the roots t·(1, r, r, …) leave the region of integration, with r = `TYPICAL_RATIO`.
"""
MOST_CROWDING = 4.0
"""The largest exponent p of the change v = uᵖ, which crowds nodes towards 0 for a ratio v of neighbouring roots."""
LEAST_PIECE = 1e-9
"""A quadrature rule on [0, 1] is split no nearer than this to either end, so that neither piece is empty."""
LARGE_N = 300
"""The factor log ∏(1 − θ) is computed as a sum of logarithms when n is at least this.

The rounding error of the product, multiplied by n, would exceed 1e-13.
"""


@dataclass(frozen=True, eq=False)
class Region:
    """A set of values of the ordered roots, such as a test's acceptance region, over which a density is integrated.

    With the roots written θ = t·(1, v₁, v₁v₂, …), each choice of the ratios v is a ray, and the set must meet each ray
    in one interval of t.
    """

    edges: Callable[[Array], tuple[Array | None, Array]]
    """This function gives the least and greatest t for which the roots θ = t·direction lie in a region of integration.

    The directions are the columns of its argument. The least is None if the region starts at t = 0.
    """
    kink: Callable[[Array], Array] | None = None
    """A function that gives the ratio v₁ = θ₂/θ₁ at which the region's boundary has a corner; None if it has none.

    It takes the roots θ₂, θ₃, … divided by θ₂.
    """
    floor: float = 0.0
    """A lower bound on every ratio of neighbouring roots in the region, or 0 if there is none.

    With a bound, the ratio θ₂/θ₁ starts at the value that `kink` gives.
    """
    cost: float = 1.0
    """The time needed to integrate over this region, per quadrature node, relative to that for the simplest region."""
    smooth: bool = True
    """Whether the region's boundary stays smooth as a ratio of neighbouring roots nears 0.

    A boundary that depends on the smallest root does not: it bends ever more sharply there.
    """


class _QuadratureRule(NamedTuple):
    nodes: Array
    log_weights: Array


def nodes_per_axis(s: int, resolution: int) -> int:
    if resolution + 1 >= len(NODES[s]):
        raise AccuracyError("the integral over the roots did not settle")
    return NODES[s][resolution + 1]


def tabled_roots(s: int) -> int:
    """Return how many of the s roots have their zonal polynomials stored at every quadrature node.

    The other roots are added by the branching rule, after summing over the nodes.
    """
    return min(s - 1, MAX_TABULATED_ROOTS)


@cached(256)
def _jacobi(count: int, power: float, grading: int, vanishing: int) -> _QuadratureRule:
    """Return a quadrature rule of `count` nodes on [0, 1], for an integrand like v^power (1 − v)^vanishing.

    The rule is Gauss–Jacobi in u, where 1 − v = (1 − u)^grading. Its weights are divided by the Jacobi weight function,
    so that they apply to the whole integrand.
    """
    a, b = power, grading * (vanishing + 1) - 1
    diagonal, beside = jacobi_recurrence(a, b, count)
    u = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[:-1], -1))
    # Christoffel's sum keeps the digits of small weights, which eigenvectors lose.
    before, current, squares = np.zeros(count), np.ones(count), np.ones(count)
    for j in range(count - 1):
        before, current = current, ((u - diagonal[j]) * current - beside[j - 1] * before) / beside[j]
        squares += current**2
    logs = special.betaln(a + 1, b + 1) - np.log(squares) - a * np.log(u) + (grading - 1 - b) * np.log1p(-u)
    return _QuadratureRule(1 - (1 - u) ** grading, logs + math.log(grading))


def _ratio_rule(count: int, power: float, grading: int, crowding: float) -> _QuadratureRule:
    """Return a quadrature rule for one ratio v of neighbouring roots, whose density behaves like v^power at 0.

    The substitution v = u^crowding concentrates the nodes towards 0, and `grading` concentrates them towards 1.
    """
    u, logs = _jacobi(count, crowding * (power + 1) - 1, grading, 1)
    return _QuadratureRule(u**crowding, logs + math.log(crowding) + (crowding - 1) * np.log(u))


def _geometric(count: int, lows: Array) -> _QuadratureRule:
    """Return a quadrature rule on the interval from each of `lows` to 1, which is Gauss–Legendre in the logarithm."""
    nodes, weights = gauss(count)
    logs = np.log(lows) * nodes[:, None]
    return _QuadratureRule(np.exp(logs), logs + np.log(-np.log(lows) * weights[:, None]))


def _lowered(power: float, goal: float) -> float:
    """Return `power` reduced towards `goal` by a whole number, so that a Gauss–Jacobi rule for it still fits at 0."""
    return power - max(math.floor(power - goal), 0)


@cached(64)
def _jacobi_exponents(params: RootParameters) -> list[float]:
    """Return the exponent of the Gauss–Jacobi rule for each ratio v of neighbouring roots.

    Each is the null density's own exponent at v = 0, reduced until the rule's nodes spread as widely as the density.
    """
    factor = draw_factor(params, Alternative(), np.random.default_rng(0), PILOT_DRAWS)
    roots = np.maximum(np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1)), TINY)
    mean_gaps = np.diff(np.log(roots / (1 + roots))).mean(axis=0)
    exact = [r * params.m + r * (r + 1) / 2 - 1 for r in range(1, params.s)]
    # Under vᵖ(1 − v), the mean of −log v is about 2/(p + 1.5).
    return [_lowered(power, max(2 / gap - 1.5, 0)) for power, gap in zip(exact, mean_gaps, strict=True)][::-1]


class Rays:
    """A quadrature rule for a region of the ordered roots: over their ratios, and for each over the largest root."""

    def __init__(self, params: RootParameters, region: Region, resolution: int) -> None:
        self.params, self.region, self.count = params, region, nodes_per_axis(params.s, resolution)
        s, powers = params.s, _jacobi_exponents(params)
        # Where roots come near 1, the factors (1 − θ)ⁿ are rough unless n is large.
        typical_edge = region.edges(np.array([1.0, *[TYPICAL_RATIO] * (s - 1)])[:, None])[1][0]
        self.grading = 2 if (1 - typical_edge) ** 0.25 * (params.n + 2) < ROUGH_BELOW else 1
        first_rule, *rules = (self._axis(power) for power in powers)
        self.axes = [rule.nodes.ravel() for rule in rules]
        grids = np.array(np.meshgrid(*self.axes, indexing="ij")).reshape(s - 2, -1)
        rest = np.cumprod(np.concatenate((np.ones((1, grids.shape[1])), grids)), axis=0)
        rest_logs = np.sum(np.meshgrid(*(rule.log_weights for rule in rules), indexing="ij"), axis=0).ravel()
        if region.kink is None:
            self.first, first_logs = first_rule.nodes[:, None], first_rule.log_weights[:, None]
        else:
            self.first, first_logs = self._split_axis(powers[0], region.kink(rest))
        lower = (self.first * rest[:, None, :]).reshape(s - 1, -1)
        self.directions = np.concatenate((np.ones((1, lower.shape[1])), lower))
        factor = lower[:-1].prod(axis=0)  # the Jacobian, and then the Vandermonde product
        for i, j in zip(*np.triu_indices(s, 1), strict=True):
            factor *= self.directions[i] - self.directions[j]
        self.logs = (first_logs + rest_logs).ravel() + np.log(factor) + params.m * np.log(lower.prod(axis=0))
        self.logs += sum(RootParameters(r, params.m, params.n).log_constant_ratio() for r in range(1, s + 1))
        self.low, self.high = region.edges(self.directions)
        self.scale = float(self.high.max())

    def _axis(self, power: float) -> _QuadratureRule:
        if self.region.floor:
            return _geometric(self.count, np.array([self.region.floor]))
        # An edge that follows the smallest root bends where a v is near 0, and the smaller m, the more mass is there.
        crowding = 1.0 if self.region.smooth else min(2 + 1 / (self.params.m + 1), MOST_CROWDING)
        return _ratio_rule(self.count, power, self.grading, crowding)

    def _split_axis(self, power: float, kinks: Array) -> _QuadratureRule:
        """Return a quadrature rule for the ratio θ₂/θ₁ of the two largest roots, split where the integrand has `kinks`.

        Its arrays are shaped (node, point of the grid of the other ratios).
        """
        kinks = np.clip(kinks, LEAST_PIECE, 1 - LEAST_PIECE)
        if self.region.floor:
            return _geometric(self.count, kinks)
        (near, near_logs), (nodes, weights) = _jacobi(self.count * 3 // 4, power, 2, 0), gauss(self.count)
        far, far_logs = np.sin(nodes * math.pi / 2) ** 2, np.log(weights * np.sin(nodes * math.pi) * math.pi / 2)
        points = np.concatenate((near[:, None] * kinks, kinks + far[:, None] * (1 - kinks)))
        return _QuadratureRule(
            points, np.concatenate((near_logs[:, None] + np.log(kinks), far_logs[:, None] + np.log1p(-kinks)))
        )

    def _log_complements(self, t: Array, part: slice) -> Array:
        """Return Σ log(1 − θᵢ) for the roots θ = t·direction, at each `t` and each direction that `part` selects."""
        if self.params.n >= LARGE_N:
            return np.log1p(-t * self.directions[:, None, part]).sum(axis=0)
        rests = 1 - t
        for direction in self.directions[1:, part]:
            rests *= 1 - t * direction
        return np.log(rests)

    def _ray_integrals(self, top: int) -> Array:
        """Return the integral over the largest root t of (t/scale)ᵏ times the roots' null density, for each k ≤ `top`.

        The result has a row for each k, and a column for each ray, which is a fixed set of ratios between the roots.
        """
        params = self.params
        power = params.s * params.half_h - 1
        # The factors (1 − θ)ⁿ pull the mass away from the edge, over about 1/√power of the ray.
        rule_power = _lowered(power, 2 * math.sqrt(power + 1)) if self.low is None else 0.0
        u, logs = _jacobi(self.count + EXTRA_RAY_NODES, rule_power, self.grading, 0)
        sums, u_powers = np.empty((top + 1, len(self.high))), u ** np.arange(top + 1)[:, None]
        for start in range(0, len(self.high), RAYS_PER_CHUNK):
            part = slice(start, start + RAYS_PER_CHUNK)
            high = self.high[part]
            low = 0.0 if self.low is None else np.minimum(self.low[part], high)
            t = low + (high - low) * u[:, None]
            log_t = np.log(u)[:, None] + np.log(high) if self.low is None else np.log(t)
            log_weights = logs[:, None] + (self.logs[part] + np.log(high - low))
            values = np.exp(params.n * self._log_complements(t, part) + power * log_t + log_weights)
            if self.low is None:
                # Every ray has the same nodes in t/high, so all the powers are one product of matrices.
                sums[0, part], sums[1:, part] = 1.0, high / self.scale
                sums[:, part] = np.cumprod(sums[:, part], axis=0) * (u_powers @ values)
            else:
                for k in range(top + 1):
                    sums[k, part] = values.sum(axis=0)
                    values *= t / self.scale
        return sums

    def moments(self, parts: int, top: int) -> Array:
        """Return the integral of each zonal polynomial R_κ(Θ/scale) times the roots' null density over a test's region.

        The partitions κ have at most `parts` parts and degree at most `top`, in the order of `listed`.
        """
        s, tabled = self.params.s, tabled_roots(self.params.s)
        sums = self._ray_integrals(top).reshape(top + 1, len(self.first), -1)
        table, starts = zonals(self.axes[s - 1 - tabled :], parts, top), listed(min(parts, tabled), top).starts
        own = listed(min(parts, s - 1), top).starts
        lower, powers = np.zeros((top + 1, own[-1])), np.ones_like(self.first)
        # `lower` collects the integrals of tᵏ R_μ(v₁, v₁v₂, …), shaped (k, μ); `powers` holds the powers of v₁.
        for degree in range(top + 1):
            if self.region.kink is None:
                summed = powers[:, 0] @ sums[degree:]
            else:
                summed = np.einsum("vw,kvw->kw", powers, sums[degree:])
            powers = powers * self.first
            if s - 1 == tabled:
                found = summed @ table[starts[degree] : starts[degree + 1]].T
            else:
                deeper = self.axes[0] ** np.arange(degree + 1)[:, None] @ summed.reshape(len(summed), self.count, -1)
                blocks = [table[starts[j] : starts[j + 1]] @ deeper[:, j].T for j in range(degree + 1)]
                found = branch(s - 1, parts, degree, np.concatenate(blocks)).T
            lower[degree:, own[degree] : own[degree + 1]] = found
        return np.concatenate([branch(s, parts, degree, lower[degree]) for degree in range(top + 1)])
