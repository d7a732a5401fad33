"""The probability that all roots lie in an interval, as de Bruijn's (1955) Pfaffian in a basis suited to it.

See docs/methods/extreme-roots.md.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.root_locations import RootLocations, locate_roots, root_variable
from tablegen.errors import AccuracyError
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, OPERATIONS, Array, Computed
from tablegen.numerics.pfaffian import bordered, log_pfaffians
from tablegen.numerics.quadrature import QuadraturePanels, skew_products

PFAFFIAN_BATCH_VALUES = 30_000
"""The number of complex values in one batch of Pfaffians: few enough to stay in the processor's cache."""
MAX_WEIGHT_RANGE = 650.0
"""The most by which the log of θᵐ⁺¹(1 − θ)ⁿ⁺¹ at a typical root may lie below its maximum.

Beyond that, the Pfaffian's basis functions would underflow.
"""


def pfaffian_rounding(params: RootParameters) -> float:
    """Return the relative rounding error of de Bruijn's Pfaffian for roots with these parameters.

    With c = half_h and a = half_total, the terms of the log weight are as large as a times the entropy of c/a, and the
    errors of the s roots add like independent ones. The elimination adds a few units for each root. Tested:
    `python -m benchmarks.sweep --engine pfaffian`.
    """
    c, e = params.half_h, params.half_e
    entropy = c * math.log1p(e / c) + e * math.log1p(c / e)
    return EPS * (OPERATIONS + 4 * params.s + entropy * math.sqrt(params.s) / 2)


def edge_rate(matrix: Array, totals: Array, at_edge: Array, upper: bool) -> float:
    """Return the derivative of log P(all roots lie in an interval) as its upper or lower end moves outwards.

    That probability is proportional to the Pfaffian of `matrix`. `totals` holds the integrals of the basis functions
    over the interval, and `at_edge` their values at that end.
    """
    if len(totals) % 2:
        totals, at_edge = np.append(totals, -1.0 if upper else 1.0), np.append(at_edge, 0.0)
    return abs(float(at_edge @ np.linalg.solve(matrix, totals)))


class Ensemble:
    """The joint null density of the roots, restricted to an interval, with each root's factor multiplied by exp(tilt).

    `tilt` is a function of the log root. The basis functions of de Bruijn's Pfaffian are weight × exp(tilt) × a
    polynomial in θ, made orthonormal on the nodes of the panels.
    """

    def __init__(
        self,
        params: RootParameters,
        locations: RootLocations,
        panels: QuadraturePanels,
        tilt: Callable[[Array], Array] | None = None,
    ) -> None:
        self.params, self.nodes, s = params, panels.nodes, params.s
        # The interval's two ends are included with weight 0, so that the densities there can be found.
        u = np.concatenate((panels.nodes, locations.grid[[0, -1]]))
        weights = np.append(panels.weights, [0.0, 0.0])
        log_weight = params.log_weight(u) + (tilt(u) if tilt else 0.0)
        peak, roots = log_weight.max(), locations.typical_roots
        if peak - locations.log_weight[np.searchsorted(locations.grid, roots)].min() > MAX_WEIGHT_RANGE:
            raise AccuracyError("there are too many roots to compute this tail probability")
        variable, log_scale = root_variable(u, roots[0] if locations.near_one else roots[-1], locations.near_one)
        basis, weighted, log_norms = np.empty((s, len(u))), np.empty((s, len(u))), np.empty(s)
        current = np.exp(log_weight - peak)
        for degree in range(s):
            if degree > 0:
                # Orthogonalise twice against all earlier functions: three terms fail if one root is remote.
                current -= (weighted[:degree] @ current) @ basis[:degree]
                current -= (weighted[:degree] @ current) @ basis[:degree]
            norm = math.sqrt(current * current @ weights)
            if not 0 < norm < math.inf:
                raise AccuracyError("the roots lie too close together to be integrated over")
            basis[degree], log_norms[degree] = current / norm, math.log(norm)
            weighted[degree] = basis[degree] * weights
            current = variable * basis[degree]
        self._weighted, self._at_ends = np.ascontiguousarray(weighted[:, :-2]), basis[:, -2:]
        self._totals = self._weighted.sum(axis=1)
        self._matrix = bordered(skew_products(self._weighted), self._totals)
        # The Pfaffian of the monomials is this one over the product of the leading coefficients.
        log_norms[0] += peak
        log_norms[1:] += log_scale
        steps = log_norms * np.arange(s, 0, -1)
        log_mass = math.fsum(steps) + np.linalg.slogdet(self._matrix)[1] / 2
        self.log_mass = Computed(float(log_mass), pfaffian_rounding(params) + EPS * float(np.abs(steps).sum()))

    @cached_property
    def probability(self) -> Computed:
        """The log null probability that all roots lie in an interval, or a weighted form of it.

        If each root is weighted by exp(tilt), a function of that root, this is log E[∏ exp(tilt); all roots in the
        interval].
        """
        total = _total_mass(self.params)
        return Computed(self.log_mass.value - total.value, self.log_mass.error + total.error)

    def edge_rate(self, upper: bool) -> float:
        """Return the derivative of log P(all roots lie in an interval) as its upper or lower end moves outwards.

        If the roots' density is reweighted, the reweighted integral takes the place of the probability.
        """
        return edge_rate(self._matrix, self._totals, self._at_ends[:, int(upper)], upper)

    def mean_and_variance(self, values: Array) -> tuple[float, float]:
        """Return the mean and variance of a sum Σ g(root) over the roots, given the `values` of g at quadrature nodes.

        The roots have their null density, confined to an interval and perhaps exponentially reweighted. The results are
        the first two derivatives in t of the log Pfaffian under a further weight exp(t·g).
        """
        s = self.params.s
        middle = float((values * self._weighted[-1] ** 2).sum() / (self._weighted[-1] ** 2).sum())
        centred = values - middle
        stack = np.concatenate((self._weighted, self._weighted * centred, self._weighted * centred**2))
        skew, totals = skew_products(stack), stack.sum(axis=1)
        once, twice = skew[:s, s : 2 * s], skew[:s, 2 * s :]
        inverse = np.linalg.inv(self._matrix)
        first = inverse @ bordered(once - once.T, totals[s : 2 * s])
        second = inverse @ bordered(twice - twice.T + 2 * skew[s : 2 * s, s : 2 * s], totals[2 * s :])
        return s * middle + first.trace() / 2, (second.trace() - (first * first.T).sum()) / 2

    def expectations(self, factor: Callable[[Array], Array], points: Array) -> Array:
        """Return the expected product over the roots, E ∏ f_z(root), for each z of `points`.

        The roots have their null density, confined to an interval and perhaps exponentially reweighted. `factor` takes
        a column of values z and returns f_z at the quadrature nodes, with a row for each z.
        """
        s, matrices, logs = self.params.s, [self._matrix[None]], []
        batch = max(1, PFAFFIAN_BATCH_VALUES // self._weighted.size)
        for start in range(0, len(points), batch):
            values = factor(points[start : start + batch, None])
            # Real and imaginary parts as 2s real functions, which halves the work.
            parts = np.stack((values.real, values.imag), axis=1)
            skew = skew_products((parts[:, :, None, :] * self._weighted).reshape(len(values), 2 * s, -1))
            totals = parts @ self._weighted.T
            skew = skew[:, :s, :s] - skew[:, s:, s:] + 1j * (skew[:, :s, s:] + skew[:, s:, :s])
            matrices.append(bordered(skew, totals[:, 0] + 1j * totals[:, 1]))
            if len(matrices) * batch * self._matrix.size > PFAFFIAN_BATCH_VALUES or start + batch >= len(points):
                logs.append(log_pfaffians(np.concatenate(matrices)))
                matrices = []
        joined = np.concatenate(logs)
        return np.exp(joined[1:] - joined[0])


@cached(64)
def whole_line(params: RootParameters) -> RootLocations:
    """Return where the log roots typically lie under the null hypothesis, when no interval confines them."""
    return locate_roots(params)


@cached(64)
def _total_mass(params: RootParameters) -> Computed:
    """Return the logarithm of the integral of the roots' unnormalised density over the whole line.

    It is computed as a Pfaffian, because the gamma functions of Selberg's formula lose digits at a large m or n.
    """
    locations = whole_line(params)
    coarse, fine = (Ensemble(params, locations, locations.panels(resolution)).log_mass for resolution in (1, 2))
    return Computed(fine.value, fine.error + abs(fine.value - coarse.value))
