"""This module simulates several powers from common random numbers.

They are powers of tests on one population, or two powers whose difference is wanted.
"""

from collections.abc import Callable, Sequence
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


def _powers_in(cell: Cell) -> Sequence[Cell]:
    return (cell.first, cell.second) if isinstance(cell, PairedPowers) else (cell,)


def _simulated_study(cell: Cell) -> Study | None:
    if not isinstance(cell, Power) or cell.method.name in ("exact", "series") or cell.method.of_power:
        return None
    return cell.alternative.study


def population_of(cell: Cell) -> Population | None:
    """Return the population from which the cell's data sets are simulated, or None unless there is exactly one."""
    populations = {study.population if study else None for study in map(_simulated_study, _powers_in(cell))}
    return populations.pop() if len(populations) == 1 else None


class _Batch:
    """This is one batch of data sets simulated from a population, to which several tests are applied.

    It caches the matrices that the last tests needed.
    """

    def __init__(self, population: Population, rng: np.random.Generator, count: int) -> None:
        self._summaries = population.draw(rng, count)
        self._samples: dict[Study, Samples] = {}

    def rejections(self, tests: Sequence[tuple[Study, StudyTest]]) -> Array:
        """Return whether a test rejects in each simulated data set; for two tests, a row of indicators for each."""
        self._samples = {study: self._samples.get(study) or Samples(study, self._summaries) for study, _ in tests}
        rows = [test(self._samples[study]) for study, test in tests]
        return rows[0] if len(rows) == 1 else np.array(rows)


def _tests_in(cell: Cell, procedures: Procedures) -> list[tuple[Study, StudyTest]]:
    """Return the simulated study and the test for each power that the cell needs.

    The list is empty if any of the tests cannot be applied to data sets that other cells share.
    """
    tests = []
    for power in _powers_in(cell):
        assert isinstance(power, Power) and power.alternative.study
        procedure = procedures.of(power)
        if not (test := procedure.study_test(limits_of(power, procedure))):
            return []
        tests.append((power.alternative.study, test))
    return tests


def powers_of_studies(cells: Sequence[Cell], procedures: Procedures, simulation: Simulation) -> dict[int, Estimate]:
    """Return simulated powers and differences of powers, by index in `cells`, drawing each population's data once.

    A cell gets the value that it would get by itself. One that is left out here reports its own error later.
    """
    passes: dict[tuple[Population, bool], dict[Study, dict[int, Callable[[_Batch], Array]]]] = {}
    for position, cell in enumerate(cells):
        with suppress(InputError, AccuracyError), in_range():
            if (population := population_of(cell)) and (tests := _tests_in(cell, procedures)):
                by_study = passes.setdefault((population, isinstance(cell, PairedPowers)), {})
                by_study.setdefault(tests[0][0], {})[position] = partial(_Batch.rejections, tests=tests)
    found: dict[int, Estimate] = {}
    for (population, are_pairs), by_study in passes.items():
        # The tests of one study follow each other, so that its matrices are computed once for each batch.
        events = {position: event for own in by_study.values() for position, event in own.items()}
        with suppress(InputError, AccuracyError), in_range():
            draw = partial(_Batch, population)
            estimates = simulation.joint_proportions(draw, [*events.values()], population.matrix_order, are_pairs)
            found |= zip(events, estimates, strict=True)
    return found


def paired_difference(
    pair: PairedPowers, procedures: Procedures, simulation: Simulation, found: Estimate | None = None
) -> dict[str, Answer]:
    """Return the first power less the second, as the item "difference"; nothing if their draws cannot be paired.

    `found` is the difference, if it has been simulated together with those of other cells.
    """
    first, second = (
        procedures.of(cell).power_draws(limits_of(cell, procedures.of(cell)), cell.alternative)
        for cell in (pair.first, pair.second)
    )
    if not (first and second):
        return {}
    order, has_controls = max(first.matrix_order, second.matrix_order), first.has_controls or second.has_controls
    estimates = [found] if found else simulation.differences(first.draw, second.draw, order, has_controls)
    engine = procedures.of(pair.first).simulator(pair.first.alternative)
    return {"difference": Answer(estimates, "simulation", engine=engine)}
