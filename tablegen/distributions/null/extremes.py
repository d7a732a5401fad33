"""The probability that all roots lie in an interval, which gives the null distributions of the extreme roots.

See docs/methods/extreme-roots.md.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from tablegen.distributions.null.ensemble import Ensemble, edge_rate, pfaffian_rounding, whole_line
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.root_locations import LOG_ROOT_REACH, locate_roots
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import CERTAIN, EPS, NEVER, Array, Computed, complement, from_sum, softplus
from tablegen.numerics.pfaffian import bordered
from tablegen.numerics.quadrature import jacobi_recurrence, skew_products

RESCALE_EVERY = 16
"""The Jacobi polynomials' three-term recurrence is rescaled after this many steps, before its values can overflow."""
SMALL_TRACE, LOG_TERMS = 0.02, 9
"""The value of tr X under which log det(I − X) is summed as a power series, and the most terms of that series.

The eigenvalues of X come in pairs, so the series' error is 0.01⁹.
"""
LEAST_LOG_INSIDE = -3.0
"""The log probability that all roots lie in an interval is integrated directly when it is below this.

Subtracting the tails from the whole line would then lose more than a digit.
"""
MOST_DISPLACED, DISPLACED_SHARE = 3, 5
"""P(all roots lie in an interval) is integrated directly if over 3 + s/5 of the roots typically lie outside it.

With fewer, it is first tried by subtracting the two tails from the whole line.
"""
DENSITY_ROUNDING = 4.0
"""The rounding error of an extreme root's density, as a multiple of that of the corresponding probability.

The density needs two more values of the basis functions, and a linear solve.
"""

# The constants below affect only the guesses from which searches for quantiles start.
FAR_TAIL = 1e-7
"""The upper tail probability below which the Tracy–Widom law is a poor guide to the largest root's quantile."""
TRACY_WIDOM = (-1.27, 1.26, 0.06)
"""The coefficients of a quadratic in the normal quantile z that approximates the Tracy–Widom quantile, for z ≥ −8."""
LEAST_Z = -8.0
HUGE_M = 1e9
"""The parameter m above which an angle in Johnstone's approximation for the largest root is too near π for accuracy.

The angle's supplement is then used.
"""
_FAR_OFFSETS = np.geomspace(1e-5, LOG_ROOT_REACH, 400)


class IntervalProbability(NamedTuple):
    """The logarithms of the probability that all roots lie in an interval, of its complement, and of two densities.

    Each density is the derivative of that probability as the low or the high end of the interval moves outwards.
    """

    inside: Computed
    outside: Computed
    low_density: Computed
    high_density: Computed


@cached(64)
def _recurrence(params: RootParameters) -> tuple[Array, Array]:
    """Return the three-term recurrence of the s Jacobi polynomials orthonormal under θ^(2m + 1)(1 − θ)^(2n + 1).

    They make the basis of de Bruijn's Pfaffian orthonormal in the log root.
    """
    return jacobi_recurrence(2 * params.m + 1, 2 * params.n + 1, params.s)


def _jacobi_functions(params: RootParameters, u: Array) -> tuple[Array, float]:
    """Return weighted Jacobi polynomials, the Pfaffian's basis on the whole line, at the log roots u.

    They are divided by a common factor, whose logarithm is the second result.
    """
    log_scale = params.log_weight(u)
    if params.m > params.n:
        params, u = params.mirror, -u
    diagonal, beside = _recurrence(params)
    shifted = (np.exp(-softplus(-u)) - diagonal[:, None]) / beside[:, None]
    ratios = [0.0, *(beside[:-1] / beside[1:]).tolist()]
    values, scales = np.ones((params.s, len(u))), [log_scale]
    before, current = np.zeros(len(u)), values[0]
    for degree in range(1, params.s):
        before, current = current, shifted[degree - 1] * current - ratios[degree - 1] * before
        if degree % RESCALE_EVERY == 0:
            norm = np.hypot(before, current)
            before, current = before / norm, current / norm
            scales.append(scales[-1] + np.log(norm))
        values[degree] = current
    peak = float((scales[-1] + np.log(np.hypot(before, current))).max())
    for block, scale in enumerate(scales):
        values[block * RESCALE_EVERY : (block + 1) * RESCALE_EVERY] *= np.exp(scale - peak)
    return values, peak


class _Integrals(NamedTuple):
    """The integrals of weighted Jacobi polynomials over a range of log roots, from which de Bruijn's Pfaffian is built.

    `totals` holds the single integrals and `at_edge` the functions' values at the range's finite end, both divided by
    exp(log_scale). The double integrals `skew` are divided by its square.
    """

    skew: Array
    totals: Array
    at_edge: Array
    log_scale: float


@cached(32)
def _integrals(params: RootParameters, low: float, high: float, resolution: int) -> _Integrals:
    """Return the single and double integrals for de Bruijn's Pfaffian, over the log roots from `low` to `high`.

    The integrands are weighted Jacobi polynomials, and at least one of the limits is infinite.
    """
    locations = whole_line(params)
    if math.isinf(low) and math.isinf(high):
        edge = params.centre  # no end is finite, and far outside the roots the polynomials would overflow
    else:
        locations, edge = locate_roots(params, low, high, whole=locations), low if math.isfinite(low) else high
    panels = locations.panels(resolution)
    values, log_scale = _jacobi_functions(params, np.append(panels.nodes, edge))
    weighted = values[:, :-1] * panels.weights
    return _Integrals(skew_products(weighted), weighted.sum(axis=1), values[:, -1], log_scale)


def _small_tail(ratio: Array, log_scale: float, rounding: float) -> tuple[Computed, Computed]:
    """Return the logarithms of √det(I − X) and of 1 − √det(I − X), for a small matrix X = exp(log_scale)·ratio.

    X may be too small for floats to hold. `rounding` is the relative error of its entries.
    """
    scale = math.exp(log_scale)
    total, power = ratio.trace() / 2, ratio
    for order in range(2, LOG_TERMS + 1):
        power = scale * power @ ratio
        total += power.trace() / (2 * order)
        if abs(power.trace()) < EPS * total:
            break
    log_inside = -scale * total
    shrink = math.expm1(log_inside) / log_inside if log_inside else 1.0
    outside = from_sum(log_scale, total * shrink, rounding * float(np.abs(ratio.diagonal()).sum()))
    return Computed(log_inside, outside.error * abs(log_inside)), outside


def _by_subtracting_tails(
    params: RootParameters, low: float, high: float, resolution: int
) -> IntervalProbability | None:
    """Return the probability that all log roots lie in [low, high], by subtracting the tails from the whole line.

    This keeps the digits of a small probability `outside`. The result is None if the probability inside is too small to
    be found in this way.
    """
    whole = _integrals(params, -math.inf, math.inf, resolution)
    tails = {}
    if low > -math.inf:
        tails[False] = _integrals(params, -math.inf, low, resolution)
    if high < math.inf:
        tails[True] = _integrals(params, high, math.inf, resolution)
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
    rounding = pfaffian_rounding(params) + 4 * EPS * abs(log_scale)
    if abs(scale * ratio.trace()) < SMALL_TRACE:
        inside, outside = _small_tail(ratio, log_scale, rounding)
    else:
        log_inside = float(np.linalg.slogdet(np.eye(len(ratio)) - scale * ratio)[1]) / 2
        if not LEAST_LOG_INSIDE < log_inside < 0:
            return None
        inside = Computed(log_inside, rounding * math.expm1(-log_inside) + 2 * EPS * params.s)
        outside = complement(inside)
    densities = {False: NEVER, True: NEVER}
    for upper, tail in tails.items():
        rate = edge_rate(matrix - scale * removed, middle, tail.at_edge, upper)
        log_front = inside.value + tail.log_scale - whole.log_scale
        densities[upper] = from_sum(log_front, rate, DENSITY_ROUNDING * rounding * rate)
    return IntervalProbability(inside, outside, densities[False], densities[True])


def _by_direct_integration(params: RootParameters, low: float, high: float, resolution: int) -> IntervalProbability:
    """Return the probability that all log roots lie in [low, high], by integrating over that interval.

    This keeps the digits of a small probability `inside`.
    """
    locations = locate_roots(params, low, high)
    ensemble = Ensemble(params, locations, locations.panels(resolution))
    inside = ensemble.probability

    def density(upper: bool) -> Computed:
        reached = locations.grid[-1] == high if upper else locations.grid[0] == low
        if not reached:
            return NEVER  # the roots keep clear of this end
        rate = ensemble.edge_rate(upper)
        return from_sum(inside.value, rate, DENSITY_ROUNDING * inside.error * rate)

    return IntervalProbability(inside, complement(inside), density(False), density(True))


@cached(256)
def all_roots_within(params: RootParameters, low: float, high: float, resolution: int) -> IntervalProbability:
    """Return the null probability that every log root lies in [low, high], with its complement and its derivatives."""
    if low == -math.inf and high == math.inf:
        return IntervalProbability(CERTAIN, NEVER, NEVER, NEVER)
    if low >= high:
        return IntervalProbability(NEVER, CERTAIN, NEVER, NEVER)
    roots = whole_line(params).typical_roots
    displaced = np.count_nonzero((roots < low) | (roots > high))
    if displaced <= MOST_DISPLACED + params.s // DISPLACED_SHARE:
        found = _by_subtracting_tails(params, low, high, resolution)
        if found is not None:
            return found
    return _by_direct_integration(params, low, high, resolution)


def normal_quantile(probability: float, upper: bool) -> float:
    z = NormalDist().inv_cdf(probability)
    return -z if upper else z


def normal_spread(z: float) -> float:
    """Return a rough value of Mills' ratio: the standard normal tail probability beyond |z|, over the density at z."""
    return math.sqrt(math.pi / 2) / (1 + abs(z))


class LargestRoot(ScoreDistribution):
    """The null distribution of log λ for the largest root λ of HE⁻¹."""

    def __init__(self, params: RootParameters) -> None:
        self.params = params

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        found = all_roots_within(self.params, -math.inf, score, resolution)
        return found.outside if upper else found.inside

    def density(self, score: float, resolution: int) -> Computed:
        return all_roots_within(self.params, -math.inf, score, resolution).high_density

    def _far_guess(self, probability: float) -> tuple[float, float]:
        """Return a rough quantile of the largest log root far in its upper tail, and the ratio tail/density there.

        So far out, the tail falls like the density of one root while the others stay at their typical values.
        """
        *others, top = whole_line(self.params).typical_roots
        u = top + _FAR_OFFSETS
        gaps = np.log(-np.expm1(np.array(others)[:, None] - u)).sum(axis=0) - len(others) * softplus(-u)
        logs = self.params.log_weight(u) + gaps
        falls = np.maximum.accumulate(np.maximum.accumulate(logs) - logs)
        here, before = np.interp(-math.log(probability) - np.array([0.0, 1.0]), falls, u)
        return float(here), float(here - before) or 1.0

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        """Return a rough quantile of the largest log root, and the tail probability over the density there.

        Both come from the Tracy–Widom approximation, with Johnstone's (2008) centre and scale.
        """
        params = self.params
        if upper and probability < FAR_TAIL:
            return self._far_guess(probability)
        lift = max(-params.n, 0.0)  # the centre is infinite at n = −½
        total = 2 * (params.half_total + lift) - 1
        gamma, phi = (2 * math.asin(min(math.sqrt((k - 0.5) / total), 1.0)) for k in (params.s, 2 * params.half_h))
        angle, sign = phi + gamma, 1
        if params.m > HUGE_M:
            phi = 2 * math.asin(math.sqrt((2 * (params.half_e + lift) - 0.5) / total))
            angle, sign = phi - gamma, -1
        centre = 2 * sign * math.log(math.tan(angle / 2))
        scale = (16 / (total * math.sin(angle)) ** 2 / (math.sin(phi) * math.sin(gamma))) ** (1 / 3)
        z = max(normal_quantile(probability, upper), LEAST_Z)
        median, deviation, skew = TRACY_WIDOM
        return centre + scale * (median + deviation * z + skew * z * z), scale * deviation * normal_spread(z)
