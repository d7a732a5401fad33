"""quantity: sample-size. The smallest multiple of a plan's allocation whose power reaches a target."""

import bisect
from collections.abc import Callable
from decimal import Decimal

from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.simulation import Simulation
from tablegen.numerics.estimate import Estimate, first_good, shared
from tablegen.planning.rough_power import RoughTest
from tablegen.spec.cells import Power, SampleSize
from tablegen.spec.keys import MAX_DF
from tablegen.spec.plan_reader import planned
from tablegen.table.answer import Answer
from tablegen.table.powers import power_answer
from tablegen.table.procedure_store import Procedures

GUIDED_STEPS = 4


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


def _nearly(cell: SampleSize, power: Callable[[int], Estimate], multiples: range) -> int:
    """Where the F approximation reaches the target, once each true power has corrected its noncentrality."""
    correction, target, trial, tried = 1.0, float(cell.target), multiples[0], set()

    def enough(multiple: int) -> bool:
        rough = RoughTest(cell.plan, multiple, cell.alpha)
        return correction * rough.noncentrality() >= rough.needed(target)

    for _ in range(GUIDED_STEPS):
        trial = multiples[min(bisect.bisect_left(multiples, True, key=enough), len(multiples) - 1)]
        if trial in tried:
            break
        tried.add(trial)
        rough = RoughTest(cell.plan, trial, cell.alpha)
        correction = rough.needed(float(power(trial).value)) / rough.noncentrality()
    return trial


def _count(number: int, label: str, note: str) -> Answer:
    return Answer([Estimate.exactly(number)], label, note, text=str(number))


def sample_size(cell: SampleSize, procedures: Procedures, simulation: Simulation) -> tuple[int, dict[str, Answer]]:
    """The multiple, and the items."""
    plan, target = cell.plan, cell.target
    most = MAX_DF // sum(plan.allocation)
    least = bisect.bisect_left(range(most + 1), True, key=plan.is_testable)
    answers: dict[int, Answer] = {}
    judged: dict[int, Estimate] = {}

    def judge(multiple: int) -> Estimate:
        """The power, only as precisely as it takes to tell it from the target."""
        if multiple not in judged:
            design, alternative = planned(plan, multiple, cell.test.criterion)
            sized = Power(design, cell.test, cell.method, cell.alpha, alternative)
            answer = answers[multiple] = power_answer(sized, procedures.of(sized), simulation)
            trial, answer.estimates = shared(answer.estimates)
            # An early stop must be surer than 99%, because a simulation is looked at many times.
            judged[multiple] = first_good(trial, lambda e: abs(e.value - target) > e.error * Decimal("1.4"))
        return judged[multiple]

    found = None
    if least <= most:
        start = _nearly(cell, judge, range(least, most + 1))
        found = _smallest(lambda multiple: judge(multiple).value >= target, start, least, most)
    if found is None:
        raise InputError(f"no groups within the limit of {MAX_DF:,} subjects reach this power; check the effect")
    first = _smallest(lambda multiple: judge(multiple).high >= target, found, least, found) or found
    last = _smallest(lambda multiple: judge(multiple).low >= target, found, found, most) or most
    sizes, answer, note = plan.enrolled(found), answers[found], ""
    equal = len(sizes) > 1 and len(set(sizes)) == 1
    step = plan.allocation[0] if equal else sum(plan.allocation)
    doubt = f"{first * step} to {last * step} {'per group' if equal else 'in all'}"
    if any(judged[size].draws for size in (found - 1, found) if size in judged):
        sure = "the smallest size with 99% confidence" if first == last else f"99% sure only of {doubt}"
        note = f"from simulated power; {sure}"
    elif first != last:
        raise AccuracyError(f"the power is too near the target to choose from {doubt}")
    how = "simulation" if note else answer.computed_by, note or answer.note
    items = {"per-group": _count(sizes[0], *how)} if equal else {}
    if len(set(sizes)) > 1:
        items["sizes"] = Answer((), *how, text=" ".join(map(str, sizes)))
    items["total"] = _count(sum(sizes), *how)
    if plan.dropout:
        items["analysed"] = _count(sum(plan.analysed(found)), *how)
    return found, items | {"power": answer}
