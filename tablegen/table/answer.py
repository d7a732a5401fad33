"""What a cell gives for one item, before it is rounded."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from tablegen.numerics.estimate import Estimate
from tablegen.spec.cells import Cell
from tablegen.table.design import approximation_of

_APPROXIMATIONS = {
    "mckeon": "McKeon's F approximation",
    "pillai": "Pillai's (1965) upper-tail formula",
    "normal": "normal approximation",
}


@dataclass
class Answer:
    estimates: Iterable[Estimate] = field(default_factory=tuple)
    computed_by: str = "exact"
    note: str = ""
    text: str | None = None
    """A count or a word, which needs no rounding."""


def approximation_note(criterion: str, name: str) -> str:
    if name != "f":
        return _APPROXIMATIONS[name]
    if criterion.startswith("roy"):
        return "F bound, which rejects too often"
    return "Rao's F approximation" if criterion == "wilks" else "Pillai's F approximation"


def null_answer(cell: Cell, estimates: Iterable[Estimate]) -> Answer:
    """Labelled with the cell's method."""
    if cell.get("method") == "approximation":
        return Answer(estimates, "approximation", approximation_note(cell["criterion"], approximation_of(cell)))
    return Answer(estimates, "simulation" if cell.get("method") == "simulation" else "exact")
