"""This module finds the critical limits and p-values of one-sided and two-sided tests based on one statistic.

It works with the score, a monotone function of the statistic that covers the real line. A p-value is the smallest α at
which a rule rejects. See docs/methods/two-sided-rules.md.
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
"""These infinite limits mark a test that never rejects in the lower tail, or never in the upper tail."""

STARTING_RESOLUTION = -3
"""The search for an unbiased test's limits starts from equal-tailed ones computed at this low level of accuracy."""
PEAK_STEP = 1e-3
"""This is the finite-difference step for locating the statistic at which an unbiased test's p-value is 1.

Its unit is the distance over which a tail probability changes by a factor e.
"""
NEAR_PEAK_DISTANCE = 1e-5
"""An unbiased test's p-value comes from a parabola if the statistic is this close to the point where p = 1.

The unit is the distance over which a tail probability changes by a factor e.
"""
PARABOLA_ERROR, PEAK_ERROR = 1e-3, 1e-7
"""These are two errors of the parabola that gives an unbiased test's p-value near its peak, where p = 1.

The first is the relative error of the acceptance interval, of the order of `PEAK_STEP`. The second is the error in the
position of the peak, about `PEAK_STEP`²/6.
"""
MAX_STARTING_TAIL, MIN_STARTING_DISTANCE = 0.45, 0.1
"""These bound where the search starts for a two-sided test's critical limit opposite the observed statistic.

The tail probability there is at most the first number. The distance from the observed statistic is at least the second,
in units over which a tail probability changes by a factor e.
"""
OTHER_LIMIT_TOLERANCE, TOLERANCE_RATIO = 1e-11, 0.03
"""These set the tolerance of the search for a two-sided test's critical limit opposite the observed statistic.

The tolerance is the first number at the starting level of accuracy, and each finer level multiplies it by the second.
"""


class Limits(NamedTuple):
    """A test accepts when its score, a monotone function of its statistic, lies between `low` and `high`."""

    low: Computed
    high: Computed
    alpha_error: float = 0.0
    """This is the relative error in a test's level α that results from the numerical errors of its critical limits."""


LimitsByResolution = Callable[[int], Limits]
"""Such a function returns a test's critical limits, computed more accurately as its argument, the resolution, rises."""


def tail_limits(below: Quantile | None, above: Quantile | None) -> LimitsByResolution:
    """Return the critical limits at the quantiles `below` and `above`.

    A quantile of None leaves that side unbounded.
    """

    def limits(resolution: int) -> Limits:
        low, high = below(resolution) if below else NO_LOW, above(resolution) if above else NO_HIGH
        error = max(low.error / below.spread if below else 0.0, high.error / above.spread if above else 0.0)
        return Limits(low, high, error)

    return limits


def balanced_limits(
    equations: Callable[[float, float, int], tuple[Computed, Computed]], below: Quantile, above: Quantile
) -> LimitsByResolution:
    """Return the lower and upper limits at which both residuals of `equations(low, high, resolution)` are 0.

    The search starts from the quantiles `below` and `above`.
    """
    inverses: dict[int, Array] = {}

    @cached(RESOLUTIONS)
    def limits(resolution: int) -> Limits:
        first, second = (
            limits(resolution - 1)[:2] if resolution > 0 else (below(STARTING_RESOLUTION), above(STARTING_RESOLUTION))
        )
        start, scale = np.array([first.value, second.value]), np.array([below.spread, above.spread])
        low, high, inverses[resolution] = find_pair(
            lambda a, b: equations(a, b, resolution), start, scale, inverses.get(resolution - 1)
        )
        return Limits(low, high, max(low.error / below.spread, high.error / above.spread))

    return limits


def difference(first: Computed, second: Computed) -> Computed:
    """Return `first` minus `second`, with the sum of their error bounds as its own."""
    return Computed(first.value - second.value, first.error + second.error)


def tail_quantiles(distribution: ScoreDistribution, rule: str, alpha: float) -> tuple[Quantile | None, Quantile | None]:
    """Return the lower and upper critical limits of a test that divides α equally among its tails.

    Each is a search for a quantile, or None for a tail that does not reject. `rule` is `upper`, `lower`, `equal-tails`
    or `unbiased`, and refers to the tails of the score, not of the statistic.
    """
    if rule == "upper":
        return None, Quantile(distribution, alpha, True)
    if rule == "lower":
        return Quantile(distribution, alpha, False), None
    return Quantile(distribution, alpha / 2, False), Quantile(distribution, alpha / 2, True)


def limits_of(
    distribution: ScoreDistribution, rule: str, alpha: float, below: Quantile | None, above: Quantile | None
) -> LimitsByResolution:
    """Return a function that gives the critical limits of the level-α test `rule` at a chosen level of accuracy.

    `below` and `above` are the quantiles that divide α equally among the test's tails. An unbiased test only starts its
    search from them.
    """
    if rule != "unbiased":
        return tail_limits(below, above)
    assert below and above

    @cached(8)  # a column of the Jacobian moves only one of the limits
    def at(score: float, upper: bool, resolution: int) -> tuple[Computed, Computed]:
        return distribution.tail(score, upper, resolution), distribution.crossing_rate(score, resolution)

    def equations(low: float, high: float, resolution: int) -> tuple[Computed, Computed]:
        (low_tail, low_rate), (high_tail, high_rate) = at(low, False, resolution), at(high, True, resolution)
        return difference(add(low_tail, high_tail), Computed(math.log(alpha), 0.0)), difference(low_rate, high_rate)

    return balanced_limits(equations, below, above)


def doubled(probability: Computed) -> Computed:
    """Return the logarithm of min(2P, 1), where `probability` holds log P."""
    return Computed(min(probability.value + math.log(2), 0.0), probability.error)


def starting_level(own: Computed) -> float:
    """Return the tail probability at which to start searching for the opposite limit of a two-sided test.

    `own` is the log tail probability at the limit that is already known.
    """
    return min(max(math.exp(own.value), TINY), MAX_STARTING_TAIL)


def _unbiased_p_value(distribution: ScoreDistribution, score: float, resolution: int) -> Computed:
    """Return the log p-value of the locally unbiased two-sided test.

    The p-value is the tail beyond the observed `score` plus an opposite tail. That tail starts where probability
    crosses the limit at the same rate when Σ₁ is scaled up.
    """
    rate = distribution.crossing_rate(score, resolution)
    spread = distribution.guess(0.5, True)[1]
    step = PEAK_STEP * spread
    right, left = (distribution.crossing_rate(score + sign * step, resolution).value for sign in (1, -1))
    rise, bend = (right - left) / (2 * step), (right + left - 2 * rate.value) / step**2
    side = 1 if rise > 0 else -1
    own = distribution.tail(score, side < 0, resolution)
    if bend < 0 and abs(rise / bend) < NEAR_PEAK_DISTANCE * spread:
        # This close to the peak, the acceptance interval is twice as long as the distance to the peak.
        accepted = 2 * abs(rise / bend) * math.exp(distribution.density(score, resolution).value)
        return Computed(math.log1p(-accepted), accepted * PARABOLA_ERROR + PEAK_ERROR)

    def slope_of_chord(log_distance: float) -> Computed:
        """Return a residual that is 0 when an unbiased test's other limit is exp(`log_distance`) from the observed one.

        It is the difference of the log rates at which probability crosses the two limits as Σ₁ is scaled up. The factor
        1 + spread/distance removes the trivial zero where the limits coincide.
        """
        distance = math.exp(log_distance)
        gap = difference(rate, distribution.crossing_rate(score + side * distance, resolution))
        weight = 1 + spread / distance
        return Computed(gap.value * weight, gap.error * weight)

    start = distribution.guess(starting_level(own), side > 0)[0]
    distance = max(side * (start - score), MIN_STARTING_DISTANCE * spread)
    tolerance = OTHER_LIMIT_TOLERANCE * TOLERANCE_RATIO**resolution
    root = find_root(slope_of_chord, math.log(distance), 1 + abs(own.value), tolerance)[0]
    other, beside = (
        distribution.tail(score + side * math.exp(x), side > 0, resolution)
        for x in (root.value, root.value + root.error)
    )
    return add(own, Computed(other.value, other.error + abs(other.value - beside.value)))


def p_value_of(distribution: ScoreDistribution, rule: str, score: float, resolution: int) -> Computed:
    """Return the log p-value under the rejection rule `rule`, given the observed `score` and its null distribution.

    The score is a monotone function of the test statistic.
    """
    if rule in ("upper", "lower"):
        return tail(distribution, score, rule == "upper", resolution)
    if math.isinf(score):
        return NEVER
    if rule == "unbiased":
        return _unbiased_p_value(distribution, score, resolution)
    return doubled(min(distribution.tail(score, upper, resolution) for upper in (False, True)))
