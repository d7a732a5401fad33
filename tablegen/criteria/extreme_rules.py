"""The four rules of Chu and Pillai for the smallest and largest roots together. Limits are log roots."""

import math
from collections.abc import Callable
from functools import cache

from tablegen.criteria.rules import CERTAIN, NEVER, Limits, LimitsByLevel, balanced_limits, difference, doubled
from tablegen.null.extremes import LargestRoot, confinement
from tablegen.null.law import Mirrored, Quantile
from tablegen.null.size import Size
from tablegen.numerics.logs import Reading
from tablegen.numerics.roots import find_root


def _flipped(limits: Limits) -> Limits:
    low, high, error = limits
    return Limits(Reading(-high.value, high.error), Reading(-low.value, low.error), error)


def _end(rising: Callable[[float], Reading], origin: float, start: float, spread: float) -> Reading:
    """A zero above `origin`, sought in the logarithm of its distance so that the search cannot cross over."""
    distance = max(start - origin, 0.2 * spread)
    root = find_root(lambda x: rising(origin + math.exp(x)), math.log(distance), distance / spread, 1e-12)[0]
    return Reading(origin + math.exp(root.value), math.exp(root.value) * root.error)


def extreme_limits(size: Size, rule: str, alpha: float) -> LimitsByLevel:
    if rule == "upper-first":
        mirrored = extreme_limits(size.mirror, "lower-first", alpha)
        return lambda level: _flipped(mirrored(level))
    below = Quantile(Mirrored(LargestRoot(size.mirror)), alpha / 2, False)
    above = Quantile(LargestRoot(size), alpha / 2, True)
    target = Reading(math.log(alpha), 0.0)

    def equations(low: float, high: float, level: int) -> tuple[Reading, Reading]:
        found = confinement(size, low, high, level)
        return difference(found.outside, target), difference(found.low_density, found.high_density)

    if rule == "unbiased":
        return balanced_limits(equations, below, above)

    @cache
    def limits(level: int) -> Limits:
        if rule == "symmetric":
            start, spread = max((above.start, above.spread), (-below.start, below.spread))
            high = _end(lambda b: difference(target, confinement(size, -b, b, level).outside), 0.0, start, spread)
            return Limits(Reading(-high.value, high.error), high, high.error / spread)
        low = below(level)

        def excess(high: float) -> Reading:
            gap = difference(target, confinement(size, low.value, high, level).outside)
            return Reading(gap.value, gap.error + low.error / below.spread)

        high = _end(excess, low.value, above.start, 2 * above.spread)
        return Limits(low, high, high.error / above.spread)

    return limits


def _level_with_low_limit(size: Size, rule: str, low: float, level: int) -> Reading:
    """The α at which the rule's lower limit is `low`."""
    own = confinement(size, low, math.inf, level).outside
    if rule == "lower-first":
        return doubled(own)
    if rule == "unbiased" and low >= size.centre:
        return CERTAIN

    def excess(high: float) -> Reading:
        found = confinement(size, low, high, level)
        if rule == "upper-first":
            alone = confinement(size, -math.inf, high, level).outside
            return difference(found.outside, Reading(alone.value + math.log(2), alone.error))
        gap, weight = difference(found.low_density, found.high_density), 1 + spread / (high - low)
        return Reading(gap.value * weight, gap.error * weight)

    start, spread = LargestRoot(size).guess(min(max(math.exp(own.value), 1e-300), 0.45), True)
    if rule == "upper-first" and low >= Quantile(LargestRoot(size), 0.5, True)(level).value:
        return CERTAIN
    high = _end(excess, low, start, spread)
    at, beside = (confinement(size, low, end, level).outside for end in (high.value, high.value + high.error))
    return Reading(at.value, at.error + abs(at.value - beside.value))


def extreme_p_value(size: Size, rule: str, smallest: float, largest: float, level: int) -> Reading:
    if math.isinf(smallest) or math.isinf(largest):
        return NEVER
    if rule == "symmetric":
        reach = max(-smallest, largest)
        return confinement(size, -reach, reach, level).outside
    mirrored = {"lower-first": "upper-first", "upper-first": "lower-first"}.get(rule, rule)
    sides = [(size, rule, smallest), (size.mirror, mirrored, -largest)]
    # A side's α is at least its own tail, so the less extreme side can often be passed over.
    best = CERTAIN
    for own, side in sorted(
        ((confinement(a, end, math.inf, level).outside, (a, r, end)) for a, r, end in sides), key=lambda pair: pair[0]
    ):
        if own.value < best.value - 1e-15:
            best = min(best, _level_with_low_limit(*side, level))
    return best
