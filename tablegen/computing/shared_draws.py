"""Simulated powers that share their random numbers: those of one population, and the two sides of a difference."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from tablegen.computing.answer import Answer
from tablegen.computing.powers import limits_of
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.criteria.procedure import StudyTest
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.distributions.nonnull.studies import Population, Samples, Study
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array
from tablegen.spec.cells import Cell, PairedPowers, Power


def population_of(cell: Cell) -> Population | None:
    """Return the population whose studies are simulated for the cell's power, or None if it needs none."""
    if not isinstance(cell, Power) or cell.method.name in ("exact", "series") or cell.method.of_power:
        return None
    return cell.alternative.study.population if cell.alternative.study else None


class _Batch:
    """One batch of a population's draws. A study's matrices are kept for as long as its tests follow each other."""

    def __init__(self, population: Population, rng: np.random.Generator, count: int) -> None:
        self._summaries = population.draw(rng, count)
        self._samples: Samples | None = None

    def rejections(self, study: Study, test: StudyTest) -> Array:
        if self._samples is None or self._samples.study is not study:
            self._samples = Samples(study, self._summaries)
        return test(self._samples)


def powers_of_studies(cells: Sequence[Cell], procedures: Procedures, simulation: Simulation) -> dict[int, Estimate]:
    """Return the simulated power of each cell that is a study, by its position, from one pass for each population.

    A cell gets the value that it would get by itself. One that is left out here reports its own error later.
    """
    tests: dict[Population, dict[Study, dict[int, StudyTest]]] = {}
    for position, cell in enumerate(cells):
        if (population := population_of(cell)) and isinstance(cell, Power) and (study := cell.alternative.study):
            with suppress(InputError, AccuracyError), in_range():
                procedure = procedures.of(cell)
                if test := procedure.study_test(limits_of(cell, procedure)):
                    tests.setdefault(population, {}).setdefault(study, {})[position] = test
    found: dict[int, Estimate] = {}
    for population, by_study in tests.items():
        events = {
            position: partial(_Batch.rejections, study=study, test=test)
            for study, own in by_study.items()
            for position, test in own.items()
        }
        with suppress(InputError, AccuracyError), in_range():
            draw = partial(_Batch, population)
            estimates = simulation.joint_proportions(draw, [*events.values()], population.matrix_order)
            found |= zip(events, estimates, strict=True)
    return found


def paired_difference(pair: PairedPowers, procedures: Procedures, simulation: Simulation) -> dict[str, Answer]:
    """Return the first power less the second, as the item "difference"; nothing if their draws cannot be paired."""
    first, second = (
        procedures.of(cell).power_draws(limits_of(cell, procedures.of(cell)), cell.alternative)
        for cell in (pair.first, pair.second)
    )
    if not (first and second):
        return {}
    estimates = simulation.differences(first.draw, second.draw, max(first.matrix_order, second.matrix_order))
    engine = procedures.of(pair.first).simulator(pair.first.alternative)
    return {"difference": Answer(estimates, "simulation", engine=engine)}
