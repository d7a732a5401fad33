"""This module finds the smallest multiple of a plan's allocation at which the power reaches a target."""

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
    """This holds the multiple of a plan's allocation ratios that gives the required group sizes, and its range."""

    best: int
    first: int
    last: int
    """Given the errors of the powers, the group sizes needed are from `first` to `last` times the allocation ratios."""


def _smallest(enough: Callable[[int], bool], start: int, least: int, most: int) -> int | None:
    """Return the smallest integer from `least` to `most` for which `enough` is true, or None if there is none.

    The search takes doubling steps from `start` until the answer is bracketed, and then bisects.
    """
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


def _first_guess(plan: Plan, alpha: float, target: float, power: PowerAt, multiples: range) -> int:
    """Return a first guess at the multiple of the allocation that reaches the target power.

    The guess comes from the F approximation, whose noncentrality is corrected by the true power at each trial.
    """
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
    """Find the smallest multiple of the plan's allocation that reaches the target power with at most `subjects`.

    `power` gives the power at a multiple. It is called several times for the same one, so it should cache its results.
    """
    most = subjects // sum(plan.allocation)
    least, best = bisect.bisect_left(range(most + 1), True, key=plan.is_testable), None
    if least <= most:
        start = _first_guess(plan, alpha, float(target), power, range(least, most + 1))
        best = _smallest(lambda multiple: power(multiple).value >= target, start, least, most)
    if best is None:
        raise InputError(f"no groups within the limit of {subjects:,} subjects reach this power; check the effect")
    first = _smallest(lambda multiple: power(multiple).high >= target, best, least, best) or best
    last = _smallest(lambda multiple: power(multiple).low >= target, best, best, most) or most
    return Multiples(best, first, last)
