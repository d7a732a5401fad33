"""What a cell gives for one item, before it is rounded."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from tablegen.numerics.estimate import Estimate
from tablegen.spec.cells import Question


@dataclass
class Answer:
    estimates: Iterable[Estimate] = field(default_factory=tuple)
    computed_by: str = "exact"
    note: str = ""
    text: str | None = None
    """A count or a word, which needs no rounding."""
    flagged: bool = False
    on_request: bool = False
    """Left out unless `item` names it."""
    fallback: "Callable[[], Answer] | None" = None
    """For when the estimates fall short."""


def null_answer(cell: Question, estimates: Iterable[Estimate]) -> Answer:
    """Labelled with the cell's method."""
    if name := cell.method.approximation:
        return Answer(estimates, "approximation", cell.test.criterion.approximations[name].note)
    return Answer(estimates, "simulation" if cell.method.name == "simulation" else "exact")
