"""An answer is one computed result before it is rounded, such as the power at one combination of parameters."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.engines.declared import SIMULATION
from tablegen.numerics.estimate import Estimate
from tablegen.spec.cells import TestCell


@dataclass
class Answer:
    """This holds ever more accurate estimates of one result, such as a power, with its method and any note."""

    estimates: Iterable[Estimate] = field(default_factory=tuple)
    computed_by: str = "exact"
    note: str = ""
    text: str | None = None
    """A computed result as text, if it is a count or a word, such as a test's decision, and so needs no rounding."""
    flagged: bool = False
    on_request: bool = False
    """Whether this result is shown only if the user asks for it by name, with the spec's key `item`."""
    fallback: "Callable[[], Answer] | None" = None
    """A function that simulates a result, such as a power, in case its exact estimates have too few reliable digits."""
    engine: str = field(default="", kw_only=True)
    """The name of the numerical method that was tried first. An estimate from a later method carries its own name."""


def null_answer(cell: TestCell, procedure: Procedure, estimates: Iterable[Estimate]) -> Answer:
    """Return estimates of a critical value or a p-value as an Answer, labelled exact, approximate or simulated."""
    if name := cell.method.approximation:
        note = cell.test.criterion.approximations[name].note
        if name == "f" and cell.has_one_root:
            note = "the usual F, which is exact where there is one root"
        return Answer(estimates, "approximation", note, engine=procedure.engine)
    if cell.method.name == "simulation":
        return Answer(estimates, "simulation", engine=SIMULATION.name)
    return Answer(estimates, engine=procedure.engine)
