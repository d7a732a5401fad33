"""The chance that all roots lie in an interval, and with it the laws of the extreme roots."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from tablegen.null.ensemble import Ensemble, edge_rate, weight_noise, whole_line
from tablegen.null.law import Law
from tablegen.null.parameters import RootParameters
from tablegen.null.root_locations import locate_roots
from tablegen.numerics.logs import EPS, Array, Computed, complement, from_sum, softplus
from tablegen.numerics.pfaffian import bordered
from tablegen.numerics.quadrature import skew_products

NOTHING = Computed(-math.inf, 0.0)
# The recurrence is scaled back after this many steps, before it can overflow.
RESCALED = 16
FAR_TAIL = 1e-7


class IntervalProbability(NamedTuple):
    """Logarithms of P(all roots inside), of its complement, and of its growth as either end moves out."""

    inside: Computed
    outside: Computed
    low_density: Computed
    high_density: Computed


@lru_cache(maxsize=64)
def _recurrence(params: RootParameters) -> tuple[Array, Array]:
    """Of the polynomials in θ that are orthonormal under θ^(2m+1) (1 − θ)^(2n+1)."""
    a, b, k = 2 * params.m + 1, 2 * params.n + 1, np.arange(1.0, params.s + 1)
    even = (k + a) * (k + a + b) / ((2 * k + a + b - 1) * (2 * k + a + b))
    odd = k * (k + b) / ((2 * k + a + b) * (2 * k + a + b + 1))
    return even + np.append(0.0, odd[:-1]), np.sqrt(even * odd)


def _jacobi_functions(params: RootParameters, u: Array) -> tuple[Array, float]:
    """The basis of the whole line at u, over a common factor whose logarithm is returned too."""
    log_scale = params.log_weight(u)
    if params.m > params.n:
        params, u = params.mirror, -u
    diagonal, beside = _recurrence(params)
    shifted = (np.exp(-softplus(-u)) - diagonal[:, None]) / beside[:, None]
    ratios = (np.roll(beside, 1) / beside).tolist()
    values, scales = np.ones((params.s, len(u))), [log_scale]
    before, current = 0.0 * u, values[0]
    for degree in range(1, params.s):
        before, current = current, shifted[degree - 1] * current - ratios[degree - 1] * before
        if degree % RESCALED == 0:
            norm = np.hypot(before, current)
            before, current = before / norm, current / norm
            scales.append(scales[-1] + np.log(norm))
        values[degree] = current
    peak = float((scales[-1] + np.log(np.hypot(before, current))).max())
    for block, scale in enumerate(scales):
        values[block * RESCALED : (block + 1) * RESCALED] *= np.exp(scale - peak)
    return values, peak


class _Piece(NamedTuple):
    """Integrals of the basis over part of the line, all over exp(log_scale) (the skew ones over its square)."""

    skew: Array
    totals: Array
    at_edge: Array
    log_scale: float


@lru_cache(maxsize=32)
def _piece(params: RootParameters, low: float, high: float, resolution: int) -> _Piece:
    whole = whole_line(params)
    locations = whole if low == -high == -math.inf else locate_roots(params, low, high, whole=whole)
    panels = locations.panels(resolution)
    # The whole line has no edge, and far outside the roots the polynomials would overflow.
    edge = next(end for end in (low, high, params.centre) if math.isfinite(end))
    values, log_scale = _jacobi_functions(params, np.append(panels.nodes, edge))
    weighted = values[:, :-1] * panels.weights
    return _Piece(skew_products(weighted), weighted.sum(axis=1), values[:, -1], log_scale)


def _by_removal(params: RootParameters, low: float, high: float, resolution: int) -> IntervalProbability | None:
    """Take the tails' integrals from those of the whole line, so that a small `outside` keeps its digits."""
    whole = _piece(params, -math.inf, math.inf, resolution)
    tails = {}
    if low > -math.inf:
        tails[False] = _piece(params, -math.inf, low, resolution)
    if high < math.inf:
        tails[True] = _piece(params, high, math.inf, resolution)
    log_scale = max(tail.log_scale for tail in tails.values()) - whole.log_scale
    scale = math.exp(log_scale)
    skew, totals, middle = np.zeros_like(whole.skew), np.zeros(params.s), whole.totals
    for upper, tail in tails.items():
        share = math.exp(tail.log_scale - whole.log_scale - log_scale)
        middle = middle - scale * share * tail.totals
        cross = np.outer(middle, share * tail.totals) * (1 if upper else -1)
        skew += cross - cross.T + scale * share**2 * tail.skew
        totals += share * tail.totals
    matrix, removed = bordered(whole.skew, whole.totals), bordered(skew, totals)
    ratio = np.linalg.solve(matrix, removed)
    noise = weight_noise(params) + 4 * EPS * abs(log_scale)
    if abs(scale * ratio.trace()) < 0.02:
        total, power = ratio.trace() / 2, ratio
        for order in range(2, 10):
            power = scale * power @ ratio
            total += power.trace() / (2 * order)
            if abs(power.trace()) < EPS * total:
                break
        log_inside = -scale * total
        shrink = math.expm1(log_inside) / log_inside if log_inside else 1.0
        outside = from_sum(log_scale, total * shrink, noise * float(np.abs(ratio.diagonal()).sum()))
        inside = Computed(log_inside, outside.error * abs(log_inside))
    else:
        inside = Computed(float(np.linalg.slogdet(np.eye(len(ratio)) - scale * ratio)[1]) / 2, 0.0)
        if not -3 < inside.value < 0:
            return None
        inside = Computed(inside.value, noise * math.expm1(-inside.value) + 2 * EPS * params.s)
        outside = complement(inside)
    densities = {False: NOTHING, True: NOTHING}
    for upper, tail in tails.items():
        rate = edge_rate(matrix - scale * removed, middle, tail.at_edge, upper)
        densities[upper] = from_sum(inside.value + tail.log_scale - whole.log_scale, rate, 4 * noise * rate)
    return IntervalProbability(inside, outside, densities[False], densities[True])


def _directly(params: RootParameters, low: float, high: float, resolution: int) -> IntervalProbability:
    locations = locate_roots(params, low, high)
    ensemble = Ensemble(params, locations, locations.panels(resolution))
    inside = ensemble.probability

    def density(upper: bool) -> Computed:
        if locations.grid[-upper] != (high if upper else low):
            return NOTHING  # the roots keep clear of this end
        rate = ensemble.edge_rate(upper)
        return from_sum(inside.value, rate, 4 * inside.error * rate)

    return IntervalProbability(inside, complement(inside), density(False), density(True))


@lru_cache(maxsize=256)
def all_roots_within(params: RootParameters, low: float, high: float, resolution: int) -> IntervalProbability:
    """For log roots in [low, high]."""
    if low == -high == -math.inf:
        return IntervalProbability(Computed(0.0, 0.0), NOTHING, NOTHING, NOTHING)
    if low >= high:
        return IntervalProbability(NOTHING, Computed(0.0, 0.0), NOTHING, NOTHING)
    typical_roots = whole_line(params).typical_roots
    # With more than a few of the roots pushed aside, the probability is small and removal cannot resolve it.
    displaced = np.count_nonzero((typical_roots < low) | (typical_roots > high))
    by_removal = _by_removal(params, low, high, resolution) if displaced <= 3 + params.s // 5 else None
    return by_removal or _directly(params, low, high, resolution)


class LargestRoot(Law):
    """Score: log λ of the largest root."""

    def __init__(self, params: RootParameters) -> None:
        self.params = params

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        found = all_roots_within(self.params, -math.inf, score, resolution)
        return found.outside if upper else found.inside

    def density(self, score: float, resolution: int) -> Computed:
        return all_roots_within(self.params, -math.inf, score, resolution).high_density

    known_density = density

    def _far_guess(self, probability: float) -> tuple[float, float]:
        """Far out, the tail falls like the density of one root while the others stay where they usually are."""
        *others, top = whole_line(self.params).typical_roots
        u = top + np.geomspace(1e-5, 1500, 400)
        gaps = np.log(-np.expm1(np.array(others)[:, None] - u)).sum(axis=0) - len(others) * softplus(-u)
        logs = self.params.log_weight(u) + gaps
        falls = np.maximum.accumulate(np.maximum.accumulate(logs) - logs)
        here, before = np.interp(-math.log(probability) - np.array([0.0, 1.0]), falls, u)
        return float(here), float(here - before) or 1.0

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """Johnstone's (2008) centre and scale, with a cubic for the Tracy–Widom quantile."""
        params = self.params
        if upper and probability < FAR_TAIL:
            return self._far_guess(probability)
        total = 2 * (params.half_total + max(-params.n, 0.0)) - 1  # the centre is infinite at n = −½
        gamma, phi = (2 * math.asin(min(math.sqrt((k - 0.5) / total), 1.0)) for k in (params.s, 2 * params.half_h))
        angle, sign = phi + gamma, 1
        if params.m > 1e9:  # φ is too near π to hold its digits, so its supplement stands in
            phi = 2 * math.asin(math.sqrt((2 * (params.half_e + max(-params.n, 0.0)) - 0.5) / total))
            angle, sign = phi - gamma, -1
        centre = 2 * sign * math.log(math.tan(angle / 2))
        scale = (16 / (total * math.sin(angle)) ** 2 / (math.sin(phi) * math.sin(gamma))) ** (1 / 3)
        z = NormalDist().inv_cdf(probability) * (-1 if upper else 1)
        z = max(z, -8.0)
        return centre + scale * (-1.27 + 1.26 * z + 0.06 * z * z), scale * 1.3 / (0.8 + 0.8 * abs(z))
