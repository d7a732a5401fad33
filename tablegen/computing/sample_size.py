"""This module computes the quantity sample-size: the smallest groups, in a plan's ratios, that reach a target power."""

from dataclasses import replace
from decimal import Decimal

from tablegen.computing.answer import Answer
from tablegen.computing.powers import power_answer, true_size
from tablegen.computing.procedure_store import Procedures
from tablegen.computing.size_search import smallest_multiple
from tablegen.distributions.engines.declared import SIMULATION
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import AccuracyError
from tablegen.numerics.estimate import Estimate, first_good, shared
from tablegen.spec.cells import SampleSize
from tablegen.spec.keys import MAX_DF


def _count(number: int, how: Answer) -> Answer:
    """Return a number of subjects as an exact Answer that has the method and the note of `how`."""
    return replace(how, estimates=[Estimate.exactly(number)], text=str(number))


def sample_size(cell: SampleSize, procedures: Procedures, simulation: Simulation) -> tuple[int, dict[str, Answer]]:
    """Return the smallest multiple of the plan's allocation that reaches the target power, and the results by name."""
    plan, target = cell.plan, cell.target
    answers: dict[int, Answer] = {}
    judged: dict[int, Estimate] = {}

    def judge(multiple: int) -> Estimate:
        """Return the power at this multiple of the allocation, just precisely enough to compare it with the target."""
        if multiple not in judged:
            sized = cell.power_at(multiple)
            answer = answers[multiple] = power_answer(sized, procedures.of(sized), simulation)
            trial, answer.estimates = shared(answer.estimates)
            # Stopping early needs more than 99% confidence, because a simulation is examined many times.
            judged[multiple] = first_good(trial, lambda e: abs(e.value - target) > e.error * Decimal("1.4"))
        return judged[multiple]

    found, first, last = smallest_multiple(plan, cell.alpha, target, judge, MAX_DF)
    sizes, answer, note = plan.enrolled(found), answers[found], ""
    equal = len(sizes) > 1 and len(set(sizes)) == 1
    step = plan.allocation[0] if equal else sum(plan.allocation)
    doubt = f"{first * step} to {last * step} {'per group' if equal else 'in all'}"
    if any(judged[size].draws for size in (found - 1, found) if size in judged):
        sure = "the smallest sample size with 99% confidence" if first == last else f"99% sure only of {doubt}"
        note = f"from simulated power; {sure}"
    elif first != last:
        raise AccuracyError(f"the power is too near the target to choose from {doubt}")
    how = Answer((), answer.computed_by, answer.note, engine=judged[found].engine or answer.engine)
    if note:
        how = Answer((), "simulation", note, engine=SIMULATION.name)
    items = {"per-group": _count(sizes[0], how)} if equal else {}
    if len(set(sizes)) > 1:
        items["sizes"] = replace(how, text=" ".join(map(str, sizes)))
    items["total"] = _count(sum(sizes), how)
    if plan.dropout:
        items["analysed"] = _count(sum(plan.analysed(found)), how)
    return found, items | {"power": answer} | true_size(cell.power_at(found), plan, procedures, simulation)
