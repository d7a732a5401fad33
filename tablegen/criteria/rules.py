"""Rejection rules for one score: their limits at a level α, and the smallest α at which they reject."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from tablegen.null.law import Law, Quantile
from tablegen.numerics.logs import Array, Reading, add
from tablegen.numerics.roots import find_pair, find_root

ONE_TAIL_RULES = ("one-sided", "upper", "lower")
TAIL_RULES = (*ONE_TAIL_RULES, "equal-tails")
NO_LOW, NO_HIGH = Reading(-math.inf, 0.0), Reading(math.inf, 0.0)
CERTAIN, NEVER = Reading(0.0, 0.0), Reading(-math.inf, 0.0)


class Limits(NamedTuple):
    """The test accepts scores between `low` and `high`."""

    low: Reading
    high: Reading
    size_error: float = 0.0
    """The relative error in α that the errors of the limits amount to."""


LimitsByLevel = Callable[[int], Limits]
Rejection = Callable[[float, float, int], Reading]
"""From the two limits and a level."""


def tail(law: Law, score: float, upper: bool, level: int) -> Reading:
    """`law.tail`, with the ends of the range as well."""
    if math.isinf(score):
        return CERTAIN if (score < 0) == upper else NEVER
    return law.tail(score, upper, level)


def outside(law: Law, low: float, high: float, level: int) -> Reading:
    return add(tail(law, low, False, level), tail(law, high, True, level))


def tail_limits(below: Quantile | None, above: Quantile | None) -> LimitsByLevel:
    def limits(level: int) -> Limits:
        error = max(quantile(level).error / quantile.spread for quantile in (below, above) if quantile)
        return Limits(below(level) if below else NO_LOW, above(level) if above else NO_HIGH, error)

    return cache(limits)


def balanced_limits(
    equations: Callable[[float, float, int], tuple[Reading, Reading]], below: Quantile, above: Quantile
) -> LimitsByLevel:
    """The pair that solves two equations, sought from near the given quantiles."""
    inverses: dict[int, Array] = {}

    @cache
    def limits(level: int) -> Limits:
        start = np.array([end.value for end in (limits(level - 1)[:2] if level else (below(-3), above(-3)))])
        scale = np.array([below.spread, above.spread])
        low, high, inverses[level] = find_pair(
            lambda a, b: equations(a, b, level), start, scale, inverses.get(level - 1)
        )
        return Limits(low, high, max(low.error / below.spread, high.error / above.spread))

    return limits


def difference(first: Reading, second: Reading) -> Reading:
    return Reading(first.value - second.value, first.error + second.error)


def limits_of(law: Law, rule: str, alpha: float) -> LimitsByLevel:
    """`rule` is `upper`, `lower`, `equal-tails` or `unbiased`, and speaks of the score."""
    if rule == "upper":
        return tail_limits(None, Quantile(law, alpha, True))
    if rule == "lower":
        return tail_limits(Quantile(law, alpha, False), None)
    below, above = Quantile(law, alpha / 2, False), Quantile(law, alpha / 2, True)
    if rule == "equal-tails":
        return tail_limits(below, above)

    @cache
    def at(score: float, upper: bool, level: int) -> tuple[Reading, Reading]:
        return law.tail(score, upper, level), law.flux(score, level)

    def equations(low: float, high: float, level: int) -> tuple[Reading, Reading]:
        (low_tail, low_flux), (high_tail, high_flux) = at(low, False, level), at(high, True, level)
        return difference(add(low_tail, high_tail), Reading(math.log(alpha), 0.0)), difference(low_flux, high_flux)

    return balanced_limits(equations, below, above)


def doubled(probability: Reading) -> Reading:
    return Reading(min(probability.value + math.log(2), 0.0), probability.error)


def _unbiased_p_value(law: Law, score: float, level: int) -> Reading:
    """Both tails, beyond the score and beyond the point on the other side of the flux's peak that matches it."""
    flux = law.flux(score, level)
    spread = law.guess(0.5, True)[1]
    step = 1e-3 * spread
    nearby = [law.flux(score + sign * step, level).value for sign in (1, -1)]
    rise, bend = (nearby[0] - nearby[1]) / (2 * step), (nearby[0] + nearby[1] - 2 * flux.value) / step**2
    side = 1 if rise > 0 else -1
    own = law.tail(score, side < 0, level)
    if bend < 0 and abs(rise / bend) < 1e-5 * spread:
        # So near the peak, the accepted interval is twice the distance to it.
        width = 2 * abs(rise / bend) * math.exp(law.density(score, level).value)
        return Reading(math.log1p(-width), width * 1e-3 + 1e-7 * (width < 1e-6))

    def slope_of_chord(log_distance: float) -> Reading:
        """Dividing by the distance removes the trivial zero at the score itself."""
        distance = math.exp(log_distance)
        gap = difference(flux, law.flux(score + side * distance, level))
        weight = 1 + spread / distance
        return Reading(gap.value * weight, gap.error * weight)

    start = law.guess(min(max(math.exp(own.value), 1e-300), 0.45), side > 0)[0]
    distance = max(side * (start - score), 0.1 * spread)
    root = find_root(slope_of_chord, math.log(distance), 1 + abs(own.value), 1e-11 * 0.03**level)[0]
    others = [law.tail(score + side * math.exp(x), side > 0, level) for x in (root.value, root.value + root.error)]
    return add(own, Reading(others[0].value, others[0].error + abs(others[0].value - others[1].value)))


def p_value_of(law: Law, rule: str, score: float, level: int) -> Reading:
    if rule in ("upper", "lower"):
        return tail(law, score, rule == "upper", level)
    if math.isinf(score):
        return NEVER
    if rule == "unbiased":
        return _unbiased_p_value(law, score, level)
    return doubled(min(law.tail(score, upper, level) for upper in (False, True)))
