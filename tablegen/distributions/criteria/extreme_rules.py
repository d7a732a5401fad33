"""This module implements Chu and Pillai's four rules for a test on the smallest and largest roots together.

Limits are on the scale of log λ. See docs/methods/two-sided-rules.md.
"""

import math
from collections.abc import Callable

from tablegen.distributions.criteria.rules import (
    Limits,
    LimitsByResolution,
    balanced_limits,
    difference,
    doubled,
    starting_level,
)
from tablegen.distributions.null.extremes import LargestRoot, all_roots_within
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import Mirrored, Quantile
from tablegen.numerics.cache import cached
from tablegen.numerics.error_control import RESOLUTIONS
from tablegen.numerics.logs import CERTAIN, EPS, NEVER, Computed
from tablegen.numerics.roots import find_root

MIN_START_SEPARATION = 0.2
"""The search for one critical value of log λ starts at least this many spreads from the other critical value.

A spread is the change in log λ over which a tail probability changes by a factor e.
"""
LIMIT_SEARCH_TOLERANCE = 1e-12
"""The search for a critical limit stops when the relative error in α is below this."""


def _flipped(limits: Limits) -> Limits:
    """Return the critical limits (−high, −low), which serve the same test when each root θ is replaced by 1 − θ."""
    low, high, error = limits
    return Limits(Computed(-high.value, high.error), Computed(-low.value, low.error), error)


def _zero_above(rising: Callable[[float], Computed], origin: float, start: float, spread: float) -> Computed:
    """Return the zero of the increasing function `rising` that lies above `origin`, searching from `start`.

    The search runs in the logarithm of the distance from `origin`, so that it cannot cross over. `spread` is the change
    in the function's argument over which its value changes by about 1.
    """
    distance = max(start - origin, MIN_START_SEPARATION * spread)
    root = find_root(
        lambda x: rising(origin + math.exp(x)), math.log(distance), distance / spread, LIMIT_SEARCH_TOLERANCE
    )[0]
    return Computed(origin + math.exp(root.value), math.exp(root.value) * root.error)


def extreme_limits(params: RootParameters, rule: str, alpha: float) -> LimitsByResolution:
    """Return the two limits, in log λ, of the level-α test that accepts when every root lies between them."""
    if rule == "upper-first":
        mirrored = extreme_limits(params.mirror, "lower-first", alpha)
        return lambda resolution: _flipped(mirrored(resolution))
    below = Quantile(Mirrored(LargestRoot(params.mirror)), alpha / 2, False)
    above = Quantile(LargestRoot(params), alpha / 2, True)
    target = Computed(math.log(alpha), 0.0)

    def equations(low: float, high: float, resolution: int) -> tuple[Computed, Computed]:
        found = all_roots_within(params, low, high, resolution)
        return difference(found.outside, target), difference(found.low_density, found.high_density)

    if rule == "unbiased":
        return balanced_limits(equations, below, above)

    @cached(RESOLUTIONS)
    def limits(resolution: int) -> Limits:
        if rule == "symmetric":
            start, spread = max((above.start, above.spread), (-below.start, below.spread))
            high = _zero_above(
                lambda b: difference(target, all_roots_within(params, -b, b, resolution).outside), 0.0, start, spread
            )
            return Limits(Computed(-high.value, high.error), high, high.error / spread)
        low = below(resolution)

        def excess(high: float) -> Computed:
            gap = difference(target, all_roots_within(params, low.value, high, resolution).outside)
            return Computed(gap.value, gap.error + low.error / below.spread)

        high = _zero_above(excess, low.value, above.start, 2 * above.spread)
        return Limits(low, high, high.error / above.spread)

    return limits


def _level_with_low_limit(params: RootParameters, rule: str, low: float, resolution: int) -> Computed:
    """Return log α for the test on both extreme roots whose lower critical limit, in log λ, is `low`.

    `rule` says how the significance level α is divided between the smallest root and the largest.
    """
    own = all_roots_within(params, low, math.inf, resolution).outside
    if rule == "lower-first":
        return doubled(own)
    if rule == "unbiased" and low >= params.centre:
        return CERTAIN

    def excess(high: float) -> Computed:
        found = all_roots_within(params, low, high, resolution)
        if rule == "upper-first":
            alone = all_roots_within(params, -math.inf, high, resolution).outside
            return difference(found.outside, Computed(alone.value + math.log(2), alone.error))
        gap, weight = difference(found.low_density, found.high_density), 1 + spread / (high - low)
        return Computed(gap.value * weight, gap.error * weight)

    start, spread = LargestRoot(params).guess(starting_level(own), True)
    if rule == "upper-first" and low >= Quantile(LargestRoot(params), 0.5, True)(resolution).value:
        return CERTAIN
    high = _zero_above(excess, low, start, spread)
    at, beside = (
        all_roots_within(params, low, end, resolution).outside for end in (high.value, high.value + high.error)
    )
    return Computed(at.value, at.error + abs(at.value - beside.value))


def extreme_p_value(params: RootParameters, rule: str, smallest: float, largest: float, resolution: int) -> Computed:
    """Return the log p-value of the test on both extreme roots, given their observed values as log λ."""
    if math.isinf(smallest) or math.isinf(largest):
        return NEVER
    if rule == "symmetric":
        reach = max(-smallest, largest)
        return all_roots_within(params, -reach, reach, resolution).outside
    mirrored = {"lower-first": "upper-first", "upper-first": "lower-first"}.get(rule, rule)
    sides = [(params, rule, smallest), (params.mirror, mirrored, -largest)]
    # The α at which one root rejects is at least that root's own tail, so the less extreme root can often be skipped.
    best = CERTAIN
    own_tails = [all_roots_within(side, end, math.inf, resolution).outside for side, _, end in sides]
    for own, side in sorted(zip(own_tails, sides, strict=True), key=lambda pair: pair[0]):
        if own.value < best.value - 4 * EPS:
            best = min(best, _level_with_low_limit(*side, resolution))
    return best
