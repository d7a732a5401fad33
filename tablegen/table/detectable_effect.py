"""quantity: detectable-effect. The factor on a plan's roots at which its power is the target."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal

from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.simulation import Simulation
from tablegen.numerics.estimate import Estimate, first_good, shared
from tablegen.planning.plan import Correlations, Means, f_squared
from tablegen.planning.rough_power import RoughTest
from tablegen.spec.cells import DetectableEffect, Power
from tablegen.spec.plan_reader import planned
from tablegen.table.answer import Answer
from tablegen.table.powers import power_answer
from tablegen.table.procedure_store import Procedures

MAX_STEPS, MAX_NONCENTRALITY = 40, 1e9
_TOLERANCES = (1e-5, 1e-8, 1e-10, 1e-13)


class _Search:
    """In the logarithm of the factor. The interval comes from two powers that lie surely on either side."""

    def __init__(self, cell: DetectableEffect, procedures: Procedures, simulation: Simulation) -> None:
        self.cell, self.procedures, self.simulation = cell, procedures, simulation
        self.rough, self.target = RoughTest(cell.plan, 1, cell.alpha), float(cell.target)
        self.goal = math.log(self.rough.needed(self.target))
        self.start = self.goal - math.log(self.rough.noncentrality(1e-30) * 1e30)
        for _ in range(8):
            self.start += (self.goal - math.log(self.rough.noncentrality(math.exp(self.start)))) / 2
        self.first = self.answer(self.start)

    def answer(self, at: float) -> Answer:
        cell = self.cell
        if self.rough.noncentrality(math.exp(at)) > MAX_NONCENTRALITY:
            raise InputError("no effect within the limits reaches this power at these sizes; give larger groups")
        design, alternative = planned(cell.plan, 1, cell.test.criterion, math.exp(at))
        sized = Power(design, cell.test, cell.method, cell.alpha, alternative)
        return power_answer(sized, self.procedures.of(sized), self.simulation)

    def power(self, at: float, tolerance: float) -> Estimate:
        answer = self.answer(at)
        if answer.computed_by != self.first.computed_by:
            raise AccuracyError("the exact power does not reach so large an effect; use method: simulation")
        return first_good(answer.estimates, lambda each: not each.draws and each.error < tolerance)

    def miss(self, power: Estimate) -> float:
        """On the scale of the F approximation's noncentrality, where it is nearly a line of slope 1."""
        return math.log(self.rough.needed(float(power.value))) - self.goal

    def end(self, at: float, step: float, tolerance: float) -> float:
        for _ in range(MAX_STEPS):
            power = self.power(at + step, tolerance)
            if power.low > self.cell.target if step > 0 else power.high < self.cell.target:
                return at + step
            step *= 1.5
        raise AccuracyError("the power is too flat here to fix the effect")

    def factors(self) -> Iterator[Estimate]:
        at, slope = self.start, 1.0
        gain = self.rough.needed(self.target + (nudge := 1e-4 * (1 - self.target))) / math.exp(self.goal) - 1
        for tolerance in _TOLERANCES:
            tolerance *= min(self.target - self.cell.alpha, 1 - self.target)
            power = self.power(at, tolerance)
            for _ in range(MAX_STEPS):
                far = abs(float(power.value) - self.target)
                if far <= max(float(power.error) / (3 if power.draws else 1), tolerance / 10):
                    break
                # Close to the target the inverse of F is too coarse, and its tangent serves.
                near = far < 1e-5 or gain <= 0
                miss = (float(power.value) - self.target) * abs(gain) / nudge if near else self.miss(power)
                step = min(max(-miss / slope, -1.0), 1.0)
                at, before, power = at + step, power, self.power(at + step, tolerance)
                if abs(power.value - before.value) > 20 * (power.error + before.error) and not near:
                    slope = min(max((self.miss(power) - miss) / step, 0.05), 20.0)
            reach = 1.3 * (abs(float(power.value) - self.target) + float(power.error)) * abs(gain) / nudge / slope
            low, high = (Decimal(math.exp(self.end(at, side * max(reach, 1e-14), tolerance))) for side in (-1, 1))
            yield Estimate(Decimal(math.exp(at)), low, high, power.draws)
            if power.draws or power.error > tolerance:
                return


def detectable_effect(cell: DetectableEffect, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    search, plan = _Search(cell, procedures, simulation), cell.plan
    roots = plan.effect.roots(plan.analysed(1))

    def f2(factor: float) -> float:
        return f_squared([factor * root for root in roots], plan.s)

    items: dict[str, Callable[[float], float]] = {"f2": f2, "eta2": lambda factor: f2(factor) / (1 + f2(factor))}
    if isinstance(plan.effect, Means):
        items["scale"] = math.sqrt
    if isinstance(plan.effect, Correlations):
        items["correlation"] = lambda factor: math.sqrt(factor / (1 + factor))
    simulated: dict[str, Answer] = {}

    def answer(item: str, factors: Iterator[Estimate]) -> Answer:
        def by_simulation() -> Answer:
            if not simulated:
                method = replace(cell.method, name="simulation")
                simulated.update(detectable_effect(replace(cell, method=method), procedures, simulation))
            return simulated[item]

        estimates = (each.mapped(lambda factor: Decimal(items[item](float(factor)))) for each in factors)
        first = search.first
        return Answer(estimates, first.computed_by, first.note, fallback=first.fallback and by_simulation)

    return dict(zip(items, map(answer, items, shared(search.factors(), len(items))), strict=True))
