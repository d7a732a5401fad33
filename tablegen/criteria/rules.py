"""Rejection rules for one score: their limits at a level α, and the smallest α at which they reject."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from tablegen.null.law import Law, Quantile
from tablegen.numerics.logs import Array, Computed, add
from tablegen.numerics.roots import find_pair, find_root

ONE_TAIL_RULES = ("one-sided", "upper", "lower")
TAIL_RULES = (*ONE_TAIL_RULES, "equal-tails")
NO_LOW, NO_HIGH = Computed(-math.inf, 0.0), Computed(math.inf, 0.0)
CERTAIN, NEVER = Computed(0.0, 0.0), Computed(-math.inf, 0.0)


class Limits(NamedTuple):
    """The test accepts scores between `low` and `high`."""

    low: Computed
    high: Computed
    alpha_error: float = 0.0
    """The relative error in α that the errors of the limits amount to."""


LimitsByResolution = Callable[[int], Limits]
Rejection = Callable[[float, float, int], Computed]
"""From the two limits and a level."""


def tail(law: Law, score: float, upper: bool, resolution: int) -> Computed:
    """`law.tail`, with the ends of the range as well."""
    if math.isinf(score):
        return CERTAIN if (score < 0) == upper else NEVER
    return law.tail(score, upper, resolution)


def outside(law: Law, low: float, high: float, resolution: int) -> Computed:
    return add(tail(law, low, False, resolution), tail(law, high, True, resolution))


def tail_limits(below: Quantile | None, above: Quantile | None) -> LimitsByResolution:
    def limits(resolution: int) -> Limits:
        error = max(quantile(resolution).error / quantile.spread for quantile in (below, above) if quantile)
        return Limits(below(resolution) if below else NO_LOW, above(resolution) if above else NO_HIGH, error)

    return cache(limits)


def balanced_limits(
    equations: Callable[[float, float, int], tuple[Computed, Computed]], below: Quantile, above: Quantile
) -> LimitsByResolution:
    """The pair that solves two equations, sought from near the given quantiles."""
    inverses: dict[int, Array] = {}

    @cache
    def limits(resolution: int) -> Limits:
        start = np.array([end.value for end in (limits(resolution - 1)[:2] if resolution else (below(-3), above(-3)))])
        scale = np.array([below.spread, above.spread])
        low, high, inverses[resolution] = find_pair(
            lambda a, b: equations(a, b, resolution), start, scale, inverses.get(resolution - 1)
        )
        return Limits(low, high, max(low.error / below.spread, high.error / above.spread))

    return limits


def difference(first: Computed, second: Computed) -> Computed:
    return Computed(first.value - second.value, first.error + second.error)


def limits_of(law: Law, rule: str, alpha: float) -> LimitsByResolution:
    """`rule` is `upper`, `lower`, `equal-tails` or `unbiased`, and speaks of the score."""
    if rule == "upper":
        return tail_limits(None, Quantile(law, alpha, True))
    if rule == "lower":
        return tail_limits(Quantile(law, alpha, False), None)
    below, above = Quantile(law, alpha / 2, False), Quantile(law, alpha / 2, True)
    if rule == "equal-tails":
        return tail_limits(below, above)

    @cache
    def at(score: float, upper: bool, resolution: int) -> tuple[Computed, Computed]:
        return law.tail(score, upper, resolution), law.crossing_rate(score, resolution)

    def equations(low: float, high: float, resolution: int) -> tuple[Computed, Computed]:
        (low_tail, low_rate), (high_tail, high_rate) = at(low, False, resolution), at(high, True, resolution)
        return difference(add(low_tail, high_tail), Computed(math.log(alpha), 0.0)), difference(low_rate, high_rate)

    return balanced_limits(equations, below, above)


def doubled(probability: Computed) -> Computed:
    return Computed(min(probability.value + math.log(2), 0.0), probability.error)


def _unbiased_p_value(law: Law, score: float, resolution: int) -> Computed:
    """Both tails, beyond the score and beyond the point on the other side of the flux's peak that matches it."""
    rate = law.crossing_rate(score, resolution)
    spread = law.guess(0.5, True)[1]
    step = 1e-3 * spread
    nearby = [law.crossing_rate(score + sign * step, resolution).value for sign in (1, -1)]
    rise, bend = (nearby[0] - nearby[1]) / (2 * step), (nearby[0] + nearby[1] - 2 * rate.value) / step**2
    side = 1 if rise > 0 else -1
    own = law.tail(score, side < 0, resolution)
    if bend < 0 and abs(rise / bend) < 1e-5 * spread:
        # So near the peak, the accepted interval is twice the distance to it.
        width = 2 * abs(rise / bend) * math.exp(law.density(score, resolution).value)
        return Computed(math.log1p(-width), width * 1e-3 + 1e-7 * (width < 1e-6))

    def slope_of_chord(log_distance: float) -> Computed:
        """Dividing by the distance removes the trivial zero at the score itself."""
        distance = math.exp(log_distance)
        gap = difference(rate, law.crossing_rate(score + side * distance, resolution))
        weight = 1 + spread / distance
        return Computed(gap.value * weight, gap.error * weight)

    start = law.guess(min(max(math.exp(own.value), 1e-300), 0.45), side > 0)[0]
    distance = max(side * (start - score), 0.1 * spread)
    root = find_root(slope_of_chord, math.log(distance), 1 + abs(own.value), 1e-11 * 0.03**resolution)[0]
    others = [law.tail(score + side * math.exp(x), side > 0, resolution) for x in (root.value, root.value + root.error)]
    return add(own, Computed(others[0].value, others[0].error + abs(others[0].value - others[1].value)))


def p_value_of(law: Law, rule: str, score: float, resolution: int) -> Computed:
    if rule in ("upper", "lower"):
        return tail(law, score, rule == "upper", resolution)
    if math.isinf(score):
        return NEVER
    if rule == "unbiased":
        return _unbiased_p_value(law, score, resolution)
    return doubled(min(law.tail(score, upper, resolution) for upper in (False, True)))
