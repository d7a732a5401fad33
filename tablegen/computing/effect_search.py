"""This module finds the multiplier of a plan's noncentrality roots at which the power equals a target."""

import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from tablegen.computing.rough_power import RoughTest
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.spec.plans.plan import Plan

MAX_SEARCH_STEPS, MAX_NONCENTRALITY = 40, 1e9
_TOLERANCES = (1e-5, 1e-8, 1e-10, 1e-13)
_DECISIVE_ERRORS = 10
"""A simulated power that is this many times its error from the target needs no more draws to guide the search."""
_UNBOUNDED_ROOT = 1e8
"""A noncentrality root this large is treated as an infinite effect, to find the highest power that is possible."""
_SUSPECT_LOG_EXCESS = 1.5
"""The search for a detectable effect checks that the target power is attainable once it has gone this far.

The distance is that of the logarithm of the noncentrality above its first guess.
"""


class EffectSearch:
    """An EffectSearch finds the multiplier of a plan's noncentrality roots that gives the target power.

    It searches in the logarithm of the multiplier. The interval that it reports lies between two multipliers whose
    powers, allowing for their errors, are on opposite sides of the target. `powers` gives ever finer estimates of the
    power at a multiplier.
    """

    def __init__(
        self, plan: Plan, alpha: float, target: Decimal, powers: Callable[[float], Iterable[Estimate]]
    ) -> None:
        self.alpha, self.exact_target, self.target, self.powers = alpha, target, float(target), powers
        self.rough = RoughTest(plan, 1, alpha)
        self.largest_root = sum(plan.analysed(1)) * plan.effect.roots(plan.analysed(1))[0]
        self._ceiling: Estimate | None = None
        self.goal = math.log(self.rough.needed(self.target))
        self.start = self.goal - math.log(self.rough.noncentrality(1e-30) * 1e30)
        for _ in range(8):
            self.start += (self.goal - math.log(self.rough.noncentrality(math.exp(self.start)))) / 2

    def power(self, at: float, tolerance: float) -> Estimate:
        """Return a planned test's power when its noncentrality roots are multiplied by exp(`at`).

        The error is within `tolerance`, unless the power is simulated.
        """
        if self.rough.noncentrality(math.exp(at)) > MAX_NONCENTRALITY:
            raise InputError("no effect within the limits reaches this power at these sample sizes; give larger groups")

        def is_enough(power: Estimate) -> bool:
            if power.draws:
                return abs(power.value - self.exact_target) > _DECISIVE_ERRORS * power.error
            return power.error < tolerance

        return first_good(self.powers(math.exp(at)), is_enough)

    def check_reach(self) -> None:
        """Raise InputError if a planned test misses its target power however far its noncentrality roots are scaled up.

        The power need not rise to 1: one root, however large, adds less than 1 to Pillai's trace.
        """
        if self._ceiling is None:
            self._ceiling = self.power(math.log(_UNBOUNDED_ROOT / self.largest_root), 1e-3)
        if self._ceiling.high < self.exact_target:
            raise InputError(
                f"no effect of this shape reaches this power at these sample sizes, where the power stays under "
                f"{math.ceil(100 * self._ceiling.high) / 100}; give larger groups, or a criterion such as wilks"
            )

    def miss(self, power: Estimate) -> float:
        """Return how far a power is from the target, as a difference in the log noncentrality of the F approximation.

        On that scale the power is nearly a line of slope 1 in the logarithm of the multiplier.
        """
        return math.log(self.rough.needed(float(power.value))) - self.goal

    def end(self, at: float, step: float, tolerance: float) -> float:
        """Return one end of an interval that brackets the log multiplier of the noncentrality giving the target power.

        It steps away from `at` until the power, allowing for its error, is beyond the target.
        """
        for _ in range(MAX_SEARCH_STEPS):
            power = self.power(at + step, tolerance)
            if power.low > self.exact_target if step > 0 else power.high < self.exact_target:
                return at + step
            step *= 1.5
        raise AccuracyError("the power is too flat here to fix the effect")

    def factors(self) -> Iterator[Estimate]:
        """Yield ever finer estimates of the multiplier of a plan's noncentrality roots that gives the target power."""
        at, slope = self.start, 1.0
        gain = self.rough.needed(self.target + (nudge := 1e-4 * (1 - self.target))) / math.exp(self.goal) - 1
        for tolerance in _TOLERANCES:
            tolerance *= min(self.target - self.alpha, 1 - self.target)
            power = self.power(at, tolerance)
            for _ in range(MAX_SEARCH_STEPS):
                far = abs(float(power.value) - self.target)
                if far <= max(float(power.error) / (3 if power.draws else 1), tolerance / 10):
                    break
                # Close to the target, inverting the F approximation is too coarse, so its tangent is used.
                near = far < 1e-5 or gain <= 0
                miss = (float(power.value) - self.target) * abs(gain) / nudge if near else self.miss(power)
                step = min(max(-miss / slope, -1.0), 1.0)
                if at + step >= self.start + _SUSPECT_LOG_EXCESS:
                    self.check_reach()
                at, before, power = at + step, power, self.power(at + step, tolerance)
                if abs(power.value - before.value) > 20 * (power.error + before.error) and not near:
                    slope = min(max((self.miss(power) - miss) / step, 0.05), 20.0)
            reach = 1.3 * (abs(float(power.value) - self.target) + float(power.error)) * abs(gain) / nudge / slope
            low, high = (Decimal(math.exp(self.end(at, side * max(reach, 1e-14), tolerance))) for side in (-1, 1))
            yield Estimate(Decimal(math.exp(at)), low, high, power.draws, power.engine)
            if power.draws or power.error > tolerance:
                return
