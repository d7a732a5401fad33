"""A document → a Spec: its cells in order, and how to show them."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tablegen.criteria.catalogue import CRITERIA
from tablegen.criteria.observed import Observed
from tablegen.nonnull.simulation import Simulation
from tablegen.spec.cells import Cell
from tablegen.spec.checks import KeyProblem, check_cell, used_keys, why_unused
from tablegen.spec.document import Document, Location, from_python, from_yaml
from tablegen.spec.keys import PARAMETERS, QUANTITIES
from tablegen.spec.model import PARSERS, validate
from tablegen.spec.text import read_text
from tablegen.spec.values import MAX_CELLS

MAX_SPEC_MB = 1
# The fourteen of Díaz-García and Caro-Lopera, in their order.
TEST_CRITERIA = [
    *("wilks", "wilks-u", "wilks-v", "hotelling", "pillai", "pillai-w", "pillai-h", "pillai-r", "pillai-t"),
    *("roy-lambda", "roy-theta", "smallest-lambda", "smallest-theta", "dempster"),
]


def _beside(spec: Path | None, name: str) -> Path:
    return (spec.parent if spec else Path()) / name.replace("\\", "/")


@dataclass
class Spec:
    document: Document
    given: dict[str, Any]
    """Every key of the spec, parsed."""
    cells: list[Cell]
    keys: list[str]
    """The parameters, in the spec's order."""
    path: Path | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def layout(self) -> dict[str, Any]:
        return self.given.get("layout", {})

    @property
    def case_keys(self) -> list[str]:
        return [key for key in self.keys if any(key in case for case in self.given.get("cases", []))]

    @cached_property
    def varying(self) -> list[str]:
        first = self.cells[0]
        return [key for key in self.keys if any(cell.get(key) != first.get(key) for cell in self.cells)]

    @property
    def simulation(self) -> Simulation:
        return Simulation(**{key: self.given[key] for key in ("half_width", "seed") if key in self.given})

    @property
    def reference(self) -> Path | None:
        return _beside(self.path, self.given["reference"]) if self.given.get("reference") else None

    @property
    def errata(self) -> Path | None:
        """Where the errata are, or would be."""
        if self.given.get("errata"):
            return _beside(self.path, self.given["errata"])
        return self.path.with_suffix(".errata.csv") if self.path and self.reference else None


def _combinations(lists: Mapping[str, list[Any]]) -> Iterator[Cell]:
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def _count(lists: Mapping[str, Any]) -> int:
    return math.prod(len(values) for key, values in lists.items() if key != "cases")


def _expand(document: Document, given: dict[str, Any]) -> Iterator[tuple[Cell, int]]:
    """Each cell, with the number of its case."""
    axes = {key: values for key, values in given.items() if key in PARAMETERS or key == "cases"}
    cases = given.get("cases", [{}])
    count = _count(axes) * sum(map(_count, cases))
    if count > MAX_CELLS:
        raise document.error((), f"the spec has {count:,} cells, over the limit of {MAX_CELLS:,}; split it")
    for index, case in enumerate(cases):
        for key in case:
            if len(axes.get(key, ())) > 1:
                raise document.error(("cases", index, key), "also a list at the top level; keep it in one place")
    axes["cases"] = [(index, cell) for index, case in enumerate(cases) for cell in _combinations(case)]
    for cell in _combinations(axes):
        index, case = cell.pop("cases")
        yield cell | case, index


def _name_criterion(cell: Cell) -> None:
    for key, choices in (("quantity", QUANTITIES), ("criterion", CRITERIA)):
        if key not in cell:
            raise KeyProblem(key, f"missing; add one of {', '.join(choices)}")
    if cell["criterion"] == "roy":
        if cell["quantity"] == "p-value":
            raise KeyProblem(
                "criterion",
                "roy is ambiguous for a p-value: write roy-theta for θ, as in printed tables, "
                "or roy-lambda for λ = θ/(1 − θ), as R and Stata print it",
            )
        cell["criterion"] = "roy-theta"


def _checked_cells(document: Document, given: dict[str, Any], observed: Observed | None) -> list[Cell]:
    cells, used, verdicts = [], set[str](), set()

    def locate(key: str, index: int) -> Location:
        return ("cases", index, key) if "cases" in given and key in given["cases"][index] else (key,)

    unused: dict[str, tuple[Cell, int]] = {}
    for cell, index in _expand(document, given):
        if observed:
            cell["observed"] = observed
        try:
            _name_criterion(cell)
            shapes = (len(cell[key]) if isinstance(cell.get(key), tuple) else -1 for key in ("statistic", "mean"))
            kind = (index, *(cell.get(key) for key in ("quantity", "criterion", "rule", "method")), *shapes)
            if kind not in verdicts:
                verdicts.add(kind)
                wanted = used_keys(cell) | {"observed"}
                check_cell({key: value for key, value in cell.items() if key in wanted})
                used |= wanted & cell.keys()
                unused |= dict.fromkeys(cell.keys() - wanted, (cell, index))
        except KeyProblem as problem:
            raise document.error(locate(problem.key, index), str(problem)) from None
        cells.append(cell)
    for key in sorted(unused.keys() - used):
        cell, index = unused[key]
        raise document.error(locate(key, index), f"not used here: {why_unused(key, cell)}")
    return cells


def _check_layout(spec: Spec) -> None:
    placed: dict[str, str] = {}
    for axis in ("rows", "columns", "blocks", "x"):
        for key in spec.layout.get(axis, []):
            if key not in (*spec.keys, "item") and not (key == "cases" and spec.case_keys):
                cure = f"choose from {', '.join([*spec.varying, 'item'])}"
                raise spec.document.error(("layout", axis), f"{key} is not a parameter of this spec; {cure}")
            if axis != "x" and key in placed:
                raise spec.document.error(("layout", axis), f"{key} is already on the {placed[key]}; keep one")
            placed[key] = axis


def build_spec(document: Document, observed: Observed | None = None) -> Spec:
    given = validate(document)
    if "digits" in given and "decimals" in given:
        raise document.error(("decimals",), "cannot be given with digits; keep one")
    cases = given.get("cases", [])
    if given.get("quantity") == ["test"]:
        if not any("criterion" in case for case in cases):
            given.setdefault("criterion", TEST_CRITERIA if {"H", "E"} & given.keys() else TEST_CRITERIA[:-1])
        given.setdefault("alpha", PARSERS["alpha"][0]("0.05"))
    keys = []
    for key in given:
        keys += [name for case in cases for name in case] if key == "cases" else [key] if key in PARAMETERS else []
    spec = Spec(document, given, _checked_cells(document, given, observed), list(dict.fromkeys(keys)))
    _check_layout(spec)
    return spec


def read_spec(path: Path) -> Spec:
    warnings: list[str] = []
    spec = build_spec(from_yaml(read_text(path, MAX_SPEC_MB, warnings), str(path)))
    spec.path, spec.warnings = path, warnings
    return spec


def spec_from_mapping(mapping: Mapping[str, Any]) -> Spec:
    return build_spec(from_python(mapping))


def named_files(path: Path) -> list[Path]:
    """The reference and errata that a spec names, without checking the rest of it."""
    data = from_yaml(read_text(path, MAX_SPEC_MB, []), str(path)).data
    names = [data.get(key) for key in ("reference", "errata")] if isinstance(data, dict) else []
    return [path.with_suffix(".errata.csv"), *(_beside(path, name) for name in names if isinstance(name, str) and name)]
