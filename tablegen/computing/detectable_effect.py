"""This module computes the quantity detectable-effect: the effect at which a planned study has the target power."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cache

from tablegen.computing.answer import Answer
from tablegen.computing.effect_search import EffectSearch
from tablegen.computing.powers import power_answer, true_size
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, shared
from tablegen.spec.cells import DetectableEffect
from tablegen.spec.plans.effects import CohensF, Correlations, Means, f_squared
from tablegen.spec.plans.plan import Plan


def _effect_size_measures(plan: Plan) -> dict[str, Callable[[float], float]]:
    """Return, by name, the effect sizes to report, each as a function of the multiplier of the noncentrality roots."""
    roots = plan.effect.roots(plan.analysed(1))

    def f2(factor: float) -> float:
        return f_squared([factor * root for root in roots], plan.s)

    items: dict[str, Callable[[float], float]] = {}
    has_one_covariance = not isinstance(plan.effect, Means) or plan.effect.covariance.is_common
    if has_one_covariance and not (plan.by_traces and isinstance(plan.effect, Means | CohensF)):
        items |= {"f2": f2, "eta2": lambda factor: f2(factor) / (1 + f2(factor))}
    if isinstance(plan.effect, CohensF):
        items["cohen-f"] = math.sqrt
    if isinstance(plan.effect, Means):
        items["scale"] = math.sqrt
    if isinstance(plan.effect, Correlations):
        items["correlation"] = lambda factor: math.sqrt(factor / (1 + factor))
    return items


def _check_true_size(cell: DetectableEffect, procedures: Procedures, simulation: Simulation) -> None:
    """Raise InputError if the test's true type I error rate already reaches the target power."""
    for answer in true_size(cell.power_at(1), cell.plan, procedures, simulation).values():
        if (size := next(iter(answer.estimates))).low >= cell.target:
            raise InputError(
                f"with no effect at all this test has a power of about {size.value:.2g}; give a higher one"
            )


def detectable_effect(cell: DetectableEffect, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    """Return the effect at which the cell's plan has its target power, by each measure of effect size that applies."""
    answers: list[Answer] = []

    def powers(factor: float) -> Iterable[Estimate]:
        sized = cell.power_at(1, factor)
        answers.append(power_answer(sized, procedures.of(sized), simulation))
        if answers[-1].computed_by != answers[0].computed_by:
            raise AccuracyError("the exact power does not reach so large an effect; use method: auto")
        return answers[-1].estimates

    @cache
    def simulated() -> dict[str, Answer]:
        return detectable_effect(replace(cell, method=replace(cell.method, name="simulation")), procedures, simulation)

    def answer(item: str, factors: Iterator[Estimate]) -> Answer:
        estimates = (each.mapped(lambda factor: Decimal(items[item](float(factor)))) for each in factors)
        fallback = (lambda: simulated()[item]) if answers[0].fallback else None
        return replace(answers[0], estimates=estimates, fallback=fallback)

    _check_true_size(cell, procedures, simulation)
    factors = EffectSearch(cell.plan, cell.alpha, cell.target, powers).factors()
    try:
        first = next(factors)
    except AccuracyError:
        if cell.method.name != "auto":
            raise
        return simulated()
    items = _effect_size_measures(cell.plan)
    copies = shared(_until_refinement_fails(first, factors), len(items))
    return dict(zip(items, map(answer, items, copies), strict=True))


def _until_refinement_fails(first: Estimate, finer: Iterator[Estimate]) -> Iterator[Estimate]:
    """Yield the estimate `first`, then the more accurate ones in `finer` until one cannot be computed."""
    with suppress(AccuracyError):
        yield from itertools.chain([first], finer)
