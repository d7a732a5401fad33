"""quantity: sample-size. The smallest equal groups whose power reaches a target."""

import itertools
import math
from collections.abc import Callable
from decimal import Decimal

from scipy import special

from tablegen.errors import AccuracyError, InputError
from tablegen.nonnull.simulation import Simulation
from tablegen.numerics.estimate import Estimate, first_good
from tablegen.spec.cells import Power, SampleSize
from tablegen.spec.design_readers import planned
from tablegen.spec.keys import MAX_DF
from tablegen.table.answer import Answer
from tablegen.table.powers import power_answer
from tablegen.table.procedure_store import Procedures


def _first_guess(cell: SampleSize) -> float:
    """From the noncentral chi-square that the traces and Λ approach."""
    plan, alpha, target = cell.plan, cell.alpha, float(cell.target)
    df = plan.p * (plan.groups - 1)
    noncentrality = special.chndtrinc(special.chdtri(df, alpha), df, 1 - target) if target > alpha else 0.0
    guess = noncentrality / (plan.groups * float(sum(plan.effect))) + plan.p / plan.groups + 1
    return guess if math.isfinite(guess) else 0.0


def _smallest(enough: Callable[[int], bool], start: int, least: int, most: int) -> int | None:
    """Gallop away from `start` until the answer is bracketed, then bisect."""
    low, high, trial, step = least - 1, most + 1, start, max(1, start // 50)
    while high - low > 1:
        if enough(trial):
            high, trial = trial, trial - step
        else:
            low, trial = trial, trial + step
        step *= 2
        if not low < trial < high:
            trial = (low + high) // 2 if low >= least and high <= most else min(max(trial, least), most)
    return high if high <= most else None


def sample_size(cell: SampleSize, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    if not cell.plan.effect:
        raise InputError("the effect is 0, so no sample size has more power than alpha")
    if cell.test.criterion.two_samples or cell.test.rule == "lower":
        raise InputError("a sample size needs a test whose power grows with the effect, such as wilks")
    groups, target = cell.plan.groups, cell.target
    least, most = 1 + math.ceil(cell.plan.p / groups), MAX_DF // groups
    answers: dict[int, Answer] = {}
    judged: dict[int, Estimate] = {}

    def judge(per_group: int) -> Estimate:
        """The power, only as precisely as it takes to tell it from the target."""
        if per_group not in judged:
            design, alternative = planned(cell.plan, per_group, cell.test.criterion)
            sized = Power(design, cell.test, cell.method, cell.alpha, alternative)
            answer = answers[per_group] = power_answer(sized, procedures.of(sized), simulation)
            trial, answer.estimates = itertools.tee(answer.estimates)
            # An early stop must be surer than 99%, because a simulation is looked at many times.
            judged[per_group] = first_good(trial, lambda e: abs(e.value - target) > e.error * Decimal("1.4"))
        return judged[per_group]

    start = int(min(max(_first_guess(cell), least), most))
    found = _smallest(lambda per_group: judge(per_group).value >= target, start, least, most) if least <= most else None
    if found is None:
        raise InputError(f"no groups within the limit of {MAX_DF:,} subjects reach this power; check the effect")
    first = _smallest(lambda per_group: judge(per_group).high >= target, found, least, found)
    last = _smallest(lambda per_group: judge(per_group).low >= target, found, found, most)
    answer, note = answers[found], ""
    if any(judged[size].draws for size in (found - 1, found) if size in judged):
        note = "from simulated power; " + (
            "the smallest size with 99% confidence"
            if first == last
            else f"99% sure only of {first} to {last} per group"
        )
    elif first != last:
        raise AccuracyError(f"the power is too near the target to choose from {first} to {last} per group")
    label = "simulation" if note else answer.computed_by
    note = note or answer.note
    return {
        "per-group": Answer([Estimate.exactly(found)], label, note, text=str(found)),
        "total": Answer([Estimate.exactly(found * groups)], label, note, text=str(found * groups)),
        "power": answer,
    }
