"""This module computes the quantity sample-size: the smallest groups, in a plan's ratios, that reach a target power."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from tablegen.computing.answer import Answer
from tablegen.computing.powers import power_answer, true_size
from tablegen.computing.procedure_store import Procedures
from tablegen.computing.size_search import smallest_multiple
from tablegen.distributions.engines.declared import SIMULATION
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, first_good, shared
from tablegen.spec.cells import SampleSize
from tablegen.spec.keys import MAX_DF

BRADLEYS_RANGE = Decimal("0.5"), Decimal("1.5")
"""Bradley's (1978) liberal criterion: a test is robust if its true size is within these multiples of α."""


def _checked_size(cell: SampleSize, multiple: int, size: Answer) -> Answer:
    """Return the simulated type I error rate `size` of a planned test, with a warning if it is far above α.

    Raise InputError if it may reach the target power by itself, since the search then says nothing about the effect.
    """
    own, size.estimates = shared(size.estimates)
    rate = first_good(own, lambda _: False)
    if rate.high >= cell.target:
        raise InputError(
            f"with no effect at all this test has a power of about {rate.value:.2g} with "
            f"{sum(cell.plan.enrolled(multiple))} subjects, so it has no sample size; use a test that keeps its level"
        )
    if rate.low <= BRADLEYS_RANGE[1] * Decimal(cell.alpha):
        return size
    warning = "the true size is over 1.5 times α, so the test owes some of its power to rejecting too often"
    return replace(size, note="; ".join(filter(None, (size.note, warning))), flagged=True)


def sample_size(cell: SampleSize, procedures: Procedures, simulation: Simulation) -> tuple[int, dict[str, Answer]]:
    """Return the smallest multiple of the plan's allocation that reaches the target power, and the results by name."""
    plan, target = cell.plan, cell.target
    answers: dict[int, Answer] = {}
    judged: dict[int, Estimate] = {}

    def judge(multiple: int) -> Estimate:
        """Return the power with groups of `multiple` times their ratios, finely enough to compare with the target."""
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
    if draws := max(judged[size].draws for size in (found - 1, found) if size in judged):
        sure = "the smallest sample size with 99% confidence" if first == last else f"99% sure only of {doubt}"
        note = f"from simulated power; {sure}"
    elif first != last:
        raise AccuracyError(f"the power is too near the target to choose from {doubt}")
    how = Answer((), answer.computed_by, answer.note, engine=judged[found].engine or answer.engine)
    if note:
        how = Answer((), "simulation", note, engine=SIMULATION.name)

    def count(subjects: Callable[[int], int]) -> Answer:
        """Return a required number of subjects, with the range of values that the errors of the powers allow.

        `subjects` converts a multiple of the plan's allocation ratios to that number.
        """
        value, low, high = (Decimal(subjects(multiple)) for multiple in (found, first, last))
        return replace(how, estimates=[Estimate(value, low, high, draws)], text=str(value))

    items = {"per-group": count(lambda multiple: plan.enrolled(multiple)[0])} if equal else {}
    if len(set(sizes)) > 1:
        items["sizes"] = replace(how, text=" ".join(map(str, sizes)))
    items["total"] = count(lambda multiple: sum(plan.enrolled(multiple)))
    if plan.dropout:
        items["analysed"] = count(lambda multiple: sum(plan.analysed(multiple)))
    items |= {"power": answer} | true_size(cell.power_at(found), plan, procedures, simulation)
    if plan.simulated_errors and "size" in items:
        items["size"] = _checked_size(cell, found, items["size"])
    return found, items
