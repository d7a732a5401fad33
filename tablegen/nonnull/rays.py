"""Null integrals of every R_κ over a region of three to five roots.

The ordered roots are θ = t·(1, v₁, v₁v₂, …), and t runs to the region's edge along each ray. R_κ is homogeneous, so
the sum over t needs only |κ|, that over v₁ only the degree of the next partition down, and so on.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.partitions import branch, listed, zonals
from tablegen.nonnull.sampling import draw_factor
from tablegen.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.numerics.logs import Array
from tablegen.numerics.quadrature import gauss
from tablegen.numerics.stacks import gram

NODES = {3: (10, 22, 28, 40, 58, 84, 120), 4: (9, 17, 21, 27, 36, 48), 5: (7, 14, 17, 21, 26)}
"""On each axis, from level −1 on, as far as a few seconds allow."""
CHUNK = 4000


@dataclass(frozen=True, eq=False)
class Region:
    edges: Callable[[Array], tuple[Array | None, Array]]
    """From directions, shaped (root, ray): the least t, if it is not 0, and the greatest."""
    kink: Callable[[Array], Array] | None = None
    """From the directions of all roots but the first: the v₁ at which an edge changes form."""
    floor: float = 0.0
    """If not 0, no v is smaller, and the region begins at the kink."""
    cost: float = 1.0
    """Of a ray, beside one of the plainest region."""
    smooth: bool = True
    """False if an edge follows the smallest root, so that it bends ever more sharply as a v nears 0."""


@lru_cache(maxsize=256)
def _jacobi(count: int, power: float, grading: int, vanishing: int) -> tuple[Array, Array]:
    """Nodes on [0, 1] and log weights, for an integrand like vᵖᵒʷᵉʳ (1 − v)ᵛᵃⁿⁱˢʰⁱⁿᵍ. Grading crowds them towards 1."""
    a, b, k = power, grading * (vanishing + 1) - 1, np.arange(1.0, count + 1)
    even = (k + a) * (k + a + b) / ((2 * k + a + b - 1) * (2 * k + a + b))
    odd = k * (k + b) / ((2 * k + a + b) * (2 * k + a + b + 1))
    diagonal, beside = even + np.append(0.0, odd[:-1]), np.sqrt(even * odd)
    u = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[:-1], -1))
    # Christoffel's sum keeps the digits of small weights, which eigenvectors lose.
    before, current, squares = 0 * u, 1 + 0 * u, 1 + 0 * u
    for j in range(count - 1):
        before, current = current, ((u - diagonal[j]) * current - beside[j - 1] * before) / beside[j]
        squares += current**2
    logs = special.betaln(a + 1, b + 1) - np.log(squares) - a * np.log(u) + (grading - 1 - b) * np.log1p(-u)
    return 1 - (1 - u) ** grading, logs + math.log(grading)


def _ratio_rule(count: int, power: float, grading: int, crowding: float) -> tuple[Array, Array]:
    """For one v, taken as a power of the variable of integration, which crowds the nodes towards 0."""
    u, logs = _jacobi(count, crowding * (power + 1) - 1, grading, 1)
    return u**crowding, logs + math.log(crowding) + (crowding - 1) * np.log(u)


def _geometric(count: int, lows: Array) -> tuple[Array, Array]:
    """Nodes and log weights from each low to 1, even in the logarithm."""
    nodes, weights = gauss(count)
    logs = np.log(lows) * nodes[:, None]
    return np.exp(logs), logs + np.log(-np.log(lows) * weights[:, None])


@lru_cache(maxsize=64)
def _powers(params: RootParameters) -> list[float]:
    """For each v: the power that the density has at 0, less a whole number that makes it as wide as the density."""
    factor = draw_factor(params, Alternative(), np.random.default_rng(0), 200)
    roots = np.maximum(np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1)), 1e-300)
    gaps = np.diff(np.log(roots / (1 + roots))).mean(axis=0)
    exact = [r * params.m + r * (r + 1) / 2 - 1 for r in range(1, params.s)]
    return [power - max(math.floor(power - max(2 / gap - 1.5, 0)), 0) for power, gap in zip(exact, gaps, strict=True)][
        ::-1
    ]


class Rays:
    """The nodes of one region at one level."""

    @staticmethod
    def count_of(params: RootParameters, resolution: int) -> float:
        return NODES[params.s][resolution + 1] ** (params.s - 1) if resolution + 1 < len(NODES[params.s]) else math.inf

    def __init__(self, params: RootParameters, region: Region, resolution: int) -> None:
        self.params, self.count = params, NODES[params.s][resolution + 1]
        corner = np.array([1.0, *[0.3] * (params.s - 1)])[:, None]
        # Where roots come near 1, the factors (1 − θ)ⁿ are rough unless n is large.
        self.grading = 2 if (1 - region.edges(corner)[1][0]) ** 0.25 * (params.n + 2) < 3.5 else 1
        # An edge that follows the smallest root bends where a v is near 0, and the smaller m, the more mass is there.
        powers, crowding = _powers(params), 1.0 if region.smooth else min(2 + 1 / (params.m + 1), 4)
        rules = [
            _geometric(self.count, np.array([region.floor]))
            if region.floor
            else _ratio_rule(self.count, power, self.grading, crowding)
            for power in powers
        ]
        self.floor = region.floor
        self.axes = [nodes.ravel() for nodes, _ in rules[1:]]
        grids = np.array(np.meshgrid(*self.axes, indexing="ij")).reshape(params.s - 2, -1)
        rest = np.cumprod(np.concatenate((np.ones((1, grids.shape[1])), grids)), axis=0)
        logs = sum(np.meshgrid(*(weights for _, weights in rules[1:]), indexing="ij")).ravel()  # type: ignore[union-attr]
        self.first, first_logs = self._first_axis(rules[0], powers[0], region.kink(rest) if region.kink else None)
        lower = (self.first * rest[:, None, :]).reshape(params.s - 1, -1)
        self.directions = np.concatenate((np.ones((1, lower.shape[1])), lower))
        upper, other = np.triu_indices(params.s, 1)
        factor = lower[:-1].prod(axis=0)
        for i, j in zip(upper, other, strict=True):
            factor *= self.directions[i] - self.directions[j]
        self.logs = (first_logs + logs).ravel() + np.log(factor) + params.m * np.log(lower.prod(axis=0))
        self.logs += sum(RootParameters(s, params.m, params.n).log_constant_ratio() for s in range(1, params.s + 1))
        self.low, self.high = region.edges(self.directions)
        self.scale = float(self.high.max())

    def _first_axis(self, rule: tuple[Array, Array], power: float, kinks: Array | None) -> tuple[Array, Array]:
        """Nodes and log weights, shaped (node, rest of the grid), in two pieces if there is a kink."""
        if kinks is None:
            return rule[0][:, None], rule[1][:, None]
        kinks = np.clip(kinks, 1e-9, 1 - 1e-9)
        if self.floor:
            return _geometric(self.count, kinks)
        (near, near_logs), (nodes, weights) = _jacobi(self.count * 3 // 4, power, 2, 0), gauss(self.count)
        far, far_logs = np.sin(nodes * math.pi / 2) ** 2, np.log(weights * np.sin(nodes * math.pi) * math.pi / 2)
        points = np.concatenate((near[:, None] * kinks, kinks + far[:, None] * (1 - kinks)))
        return points, np.concatenate((near_logs[:, None] + np.log(kinks), far_logs[:, None] + np.log1p(-kinks)))

    def _along(self, top: int) -> Array:
        """The integral of (t/scale)ᵏ along each ray, shaped (k, ray)."""
        params, degrees = self.params, np.arange(top + 1)[:, None]
        power = params.s * params.m + params.s * (params.s + 1) / 2 - 1
        softer = power - max(math.floor(power - 2 * math.sqrt(power + 1)), 0)
        u, logs = _jacobi(self.count + 14, softer if self.low is None else 0.0, self.grading, 0)
        sums, shared = np.empty((top + 1, len(self.high))), u**degrees
        for start in range(0, len(self.high), CHUNK):
            part = slice(start, start + CHUNK)
            high, low = self.high[part], 0.0 if self.low is None else np.minimum(self.low, self.high)[part]
            t = low + (high - low) * u[:, None]
            rests = 1 - t
            for direction in self.directions[1:, part]:
                rests *= 1 - t * direction
            # The product loses the digits of small roots, which matter when n is large.
            log_rests = np.log(rests) if params.n < 300 else np.log1p(-t * self.directions[:, None, part]).sum(axis=0)
            log_t = np.log(u)[:, None] + np.log(high) if self.low is None else np.log(t)
            values = np.exp(
                params.n * log_rests + power * log_t + logs[:, None] + (self.logs[part] + np.log(high - low))
            )
            if self.low is None:
                sums[0, part], sums[1:, part] = 1.0, high / self.scale
                sums[:, part] = np.cumprod(sums[:, part], axis=0) * (shared @ values)
            for k in range(top + 1) if self.low is not None else ():
                sums[k, part] = values.sum(axis=0)
                values *= t / self.scale
        return sums

    def moments(self, parts: int, top: int) -> Array:
        """Of each R_κ(Θ/scale), over the region."""
        s, tabled = self.params.s, min(self.params.s - 1, 3)
        sums = self._along(top).reshape(top + 1, len(self.first), -1)
        table, starts = zonals(self.axes[s - 1 - tabled :], parts, top), listed(min(parts, tabled), top)[1]
        own = listed(min(parts, s - 1), top)[1]
        lower, weights = np.zeros((top + 1, own[-1])), np.ones_like(self.first)
        for degree in range(top + 1):
            sliced = sums[degree:]
            summed = weights[:, 0] @ sliced if weights.shape[1] == 1 else np.einsum("vw,kvw->kw", weights, sliced)
            weights = weights * self.first
            if s - 1 == tabled:
                found = summed @ table[starts[degree] : starts[degree + 1]].T
            else:
                deeper = self.axes[0] ** np.arange(degree + 1)[:, None] @ summed.reshape(len(summed), self.count, -1)
                blocks = [table[starts[j] : starts[j + 1]] @ deeper[:, j].T for j in range(degree + 1)]
                found = branch(s - 1, parts, degree, np.concatenate(blocks)).T
            lower[degree:, own[degree] : own[degree + 1]] = found
        return np.concatenate([branch(s, parts, degree, lower[degree]) for degree in range(top + 1)])
