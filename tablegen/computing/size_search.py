"""The smallest multiple of a plan's allocation whose power reaches a target."""

import bisect
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from tablegen.computing.rough_power import RoughTest
from tablegen.errors import InputError
from tablegen.numerics.estimate import Estimate
from tablegen.spec.plans.plan import Plan

GUIDED_STEPS = 4
PowerAt = Callable[[int], Estimate]


class Multiples(NamedTuple):
    best: int
    first: int
    last: int
    """The errors of the powers leave the answer open from `first` to `last`."""


def _smallest(enough: Callable[[int], bool], start: int, least: int, most: int) -> int | None:
    """Gallop away from `start` until the answer is bracketed, then bisect."""
    low, high, trial, step = least - 1, most + 1, start, 1
    while high - low > 1:
        if enough(trial):
            high, trial = trial, trial - step
        else:
            low, trial = trial, trial + step
        step *= 2
        if not low < trial < high:
            trial = (low + high) // 2 if low >= least and high <= most else min(max(trial, least), most)
    return high if high <= most else None


def _nearly(plan: Plan, alpha: float, target: float, power: PowerAt, multiples: range) -> int:
    """Where the F approximation reaches the target, once each true power has corrected its noncentrality."""
    correction, trial, tried = 1.0, multiples[0], set()

    def enough(multiple: int) -> bool:
        rough = RoughTest(plan, multiple, alpha)
        return correction * rough.noncentrality() >= rough.needed(target)

    for _ in range(GUIDED_STEPS):
        trial = multiples[min(bisect.bisect_left(multiples, True, key=enough), len(multiples) - 1)]
        if trial in tried:
            break
        tried.add(trial)
        rough = RoughTest(plan, trial, alpha)
        correction = rough.needed(float(power(trial).value)) / rough.noncentrality()
    return trial


def smallest_multiple(plan: Plan, alpha: float, target: Decimal, power: PowerAt, subjects: int) -> Multiples:
    """With at most so many `subjects`. `power` is asked for one multiple several times, and should remember it."""
    most = subjects // sum(plan.allocation)
    least, best = bisect.bisect_left(range(most + 1), True, key=plan.is_testable), None
    if least <= most:
        start = _nearly(plan, alpha, float(target), power, range(least, most + 1))
        best = _smallest(lambda multiple: power(multiple).value >= target, start, least, most)
    if best is None:
        raise InputError(f"no groups within the limit of {subjects:,} subjects reach this power; check the effect")
    first = _smallest(lambda multiple: power(multiple).high >= target, best, least, best) or best
    last = _smallest(lambda multiple: power(multiple).low >= target, best, best, most) or most
    return Multiples(best, first, last)
