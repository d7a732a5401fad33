"""Rejection rules for one score: their limits at a level α, and the smallest α at which they reject.

See docs/methods/two-sided-rules.md.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tablegen.distributions.null.score_distribution import Quantile, ScoreDistribution, tail
from tablegen.numerics.cache import cached
from tablegen.numerics.error_control import RESOLUTIONS
from tablegen.numerics.logs import NEVER, TINY, Array, Computed, add
from tablegen.numerics.roots import find_pair, find_root

ONE_TAIL_RULES = ("one-sided", "upper", "lower")
TAIL_RULES = (*ONE_TAIL_RULES, "equal-tails")
NO_LOW, NO_HIGH = Computed(-math.inf, 0.0), Computed(math.inf, 0.0)

ROUGH = -3
"""The resolution of the equal-tailed limits from which a search for unbiased ones starts."""
PEAK_STEP = 1e-3
"""The step, in spreads, of the differences that locate the peak of the crossing rate."""
AT_PEAK = 1e-5
"""Within this many spreads of the peak, the accepted interval is taken from a parabola."""
PARABOLA_ERROR, PEAK_ERROR = 1e-3, 1e-7
"""That interval's relative error, which is the order of `PEAK_STEP`; and the peak's own, its square over six."""
HIGHEST_START, NEAREST_START = 0.45, 0.1
"""The other limit is first sought at a tail of at most 0.45, and at least a tenth of a spread away."""
OTHER_LIMIT_TOLERANCE, TOLERANCE_RATIO = 1e-11, 0.03
"""Of that search at resolution 0, and its ratio at each later one."""


class Limits(NamedTuple):
    """The test accepts scores between `low` and `high`."""

    low: Computed
    high: Computed
    alpha_error: float = 0.0
    """The relative error in α that the errors of the limits amount to."""


LimitsByResolution = Callable[[int], Limits]


def tail_limits(below: Quantile | None, above: Quantile | None) -> LimitsByResolution:
    """Return limits at these quantiles. One that is None sets no limit."""

    @cached(RESOLUTIONS)
    def limits(resolution: int) -> Limits:
        error = max(quantile(resolution).error / quantile.spread for quantile in (below, above) if quantile)
        return Limits(below(resolution) if below else NO_LOW, above(resolution) if above else NO_HIGH, error)

    return limits


def balanced_limits(
    equations: Callable[[float, float, int], tuple[Computed, Computed]], below: Quantile, above: Quantile
) -> LimitsByResolution:
    """Return the pair that solves two equations, sought from near the given quantiles."""
    inverses: dict[int, Array] = {}

    @cached(RESOLUTIONS)
    def limits(resolution: int) -> Limits:
        first, second = limits(resolution - 1)[:2] if resolution > 0 else (below(ROUGH), above(ROUGH))
        start, scale = np.array([first.value, second.value]), np.array([below.spread, above.spread])
        low, high, inverses[resolution] = find_pair(
            lambda a, b: equations(a, b, resolution), start, scale, inverses.get(resolution - 1)
        )
        return Limits(low, high, max(low.error / below.spread, high.error / above.spread))

    return limits


def difference(first: Computed, second: Computed) -> Computed:
    return Computed(first.value - second.value, first.error + second.error)


def limits_of(distribution: ScoreDistribution, rule: str, alpha: float) -> LimitsByResolution:
    """Return a rule's limits. `rule` is `upper`, `lower`, `equal-tails` or `unbiased`, and speaks of the score."""
    if rule == "upper":
        return tail_limits(None, Quantile(distribution, alpha, True))
    if rule == "lower":
        return tail_limits(Quantile(distribution, alpha, False), None)
    below, above = Quantile(distribution, alpha / 2, False), Quantile(distribution, alpha / 2, True)
    if rule == "equal-tails":
        return tail_limits(below, above)

    @cached(8)  # a column of the Jacobian moves only one of the limits
    def at(score: float, upper: bool, resolution: int) -> tuple[Computed, Computed]:
        return distribution.tail(score, upper, resolution), distribution.crossing_rate(score, resolution)

    def equations(low: float, high: float, resolution: int) -> tuple[Computed, Computed]:
        (low_tail, low_rate), (high_tail, high_rate) = at(low, False, resolution), at(high, True, resolution)
        return difference(add(low_tail, high_tail), Computed(math.log(alpha), 0.0)), difference(low_rate, high_rate)

    return balanced_limits(equations, below, above)


def doubled(probability: Computed) -> Computed:
    """Return twice a probability, and at most 1."""
    return Computed(min(probability.value + math.log(2), 0.0), probability.error)


def starting_level(own: Computed) -> float:
    """Return the tail at which to start the search for the other limit, given the log tail at this one."""
    return min(max(math.exp(own.value), TINY), HIGHEST_START)


def _unbiased_p_value(distribution: ScoreDistribution, score: float, resolution: int) -> Computed:
    """Add the tails beyond the score and beyond the point, across the peak, that has the same crossing rate."""
    rate = distribution.crossing_rate(score, resolution)
    spread = distribution.guess(0.5, True)[1]
    step = PEAK_STEP * spread
    right, left = (distribution.crossing_rate(score + sign * step, resolution).value for sign in (1, -1))
    rise, bend = (right - left) / (2 * step), (right + left - 2 * rate.value) / step**2
    side = 1 if rise > 0 else -1
    own = distribution.tail(score, side < 0, resolution)
    if bend < 0 and abs(rise / bend) < AT_PEAK * spread:
        # So near the peak, the accepted interval is twice the distance to it.
        accepted = 2 * abs(rise / bend) * math.exp(distribution.density(score, resolution).value)
        return Computed(math.log1p(-accepted), accepted * PARABOLA_ERROR + PEAK_ERROR)

    def slope_of_chord(log_distance: float) -> Computed:
        """Dividing by the distance removes the trivial zero at the score itself."""
        distance = math.exp(log_distance)
        gap = difference(rate, distribution.crossing_rate(score + side * distance, resolution))
        weight = 1 + spread / distance
        return Computed(gap.value * weight, gap.error * weight)

    start = distribution.guess(starting_level(own), side > 0)[0]
    distance = max(side * (start - score), NEAREST_START * spread)
    tolerance = OTHER_LIMIT_TOLERANCE * TOLERANCE_RATIO**resolution
    root = find_root(slope_of_chord, math.log(distance), 1 + abs(own.value), tolerance)[0]
    other, beside = (
        distribution.tail(score + side * math.exp(x), side > 0, resolution)
        for x in (root.value, root.value + root.error)
    )
    return add(own, Computed(other.value, other.error + abs(other.value - beside.value)))


def p_value_of(distribution: ScoreDistribution, rule: str, score: float, resolution: int) -> Computed:
    if rule in ("upper", "lower"):
        return tail(distribution, score, rule == "upper", resolution)
    if math.isinf(score):
        return NEVER
    if rule == "unbiased":
        return _unbiased_p_value(distribution, score, resolution)
    return doubled(min(distribution.tail(score, upper, resolution) for upper in (False, True)))
