"""A document → a Spec: its cells in order, and how to show them."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import cast

from tablegen.distributions.criteria.catalogue import AMBIGUOUS, BY_MATRICES, BY_ROOTS, CRITERIA
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed
from tablegen.messages import quoted, suggestion
from tablegen.reading.decoding import read_text
from tablegen.reading.source import Source
from tablegen.spec import keys
from tablegen.spec.cell_reader import read_cell, why_unused
from tablegen.spec.cells import Cell, plan_of
from tablegen.spec.declaration import KeyProblem, Parameter, Values, normal_key
from tablegen.spec.document import Document, from_python
from tablegen.spec.findings import Findings
from tablegen.spec.idle_keys import idle_keys
from tablegen.spec.plans.plan_layout import implied_factor, term_names
from tablegen.spec.plans.plan_reader import assumptions, why_idle
from tablegen.spec.schema import Change, Given, Lists, parse
from tablegen.spec.word_lists import factor_levels
from tablegen.spec.yaml_text import from_yaml

MAX_SPEC_MB = 1
_TEX = re.compile(r"\$[^$\d ][^$]*\$|\$[^$]*[\\^_][^$]*\$|\\[a-zA-Z]{2,}")


def beside(spec: Path | None, name: str) -> Path:
    return (spec.parent if spec else Path()) / name.replace("\\", "/")


@dataclass
class Spec:
    document: Document
    settings: Values
    """Every key that is no parameter, the layout's too."""
    items: list[str]
    """Those to keep; none means all."""
    keys: list[Parameter]
    """The parameters, in the spec's order."""
    case_keys: list[Parameter]
    places: list[Values] = field(default_factory=list)
    listed: list[Parameter] = field(default_factory=list)
    """The parameters that may vary."""
    observed: Sequence[Observed] = ()
    """For each case, if it tests data."""
    brief: bool = False
    """Of criteria that give one and the same test, only the first is shown."""
    origin: str = ""
    """What was read from a data file."""
    path: Path | None = None
    encoding: str | None = None
    """Of the files that it names, if they are not UTF-8."""
    case_numbers: list[int] = field(default_factory=list)
    cases: list[Lists] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    as_given: Document | None = None
    """What the user wrote, if `document` has been completed from the reference."""
    by: Parameter | None = None
    """In a scan, the key that tells its analyses apart."""
    findings: Findings | None = None
    """If it tests data."""

    @property
    def warnings(self) -> list[str]:
        return self.document.warnings

    @cached_property
    def cells(self) -> list[Cell]:
        """One for each place. They are read late, so that a limit can be refused first."""
        return [self.cell(place, case) for place, case in zip(self.places, self.case_numbers, strict=True)]

    @cached_property
    def account(self) -> str:
        """What every format must say of where the numbers come from."""
        plans = [(place, plan) for place, cell in zip(self.places, self.cells, strict=True) if (plan := plan_of(cell))]
        return " ".join(filter(None, (self.origin, assumptions(plans))))

    def cell(self, place: Values, case: int) -> Cell:
        try:
            return read_cell(place, self.observed[case] if self.observed else None)
        except KeyProblem as problem:
            raise self.case_error(problem.key, case, str(problem)) from None

    def case_error(self, key: Parameter, case: int, message: str) -> InputError:
        return self.document.error(("cases", case, key.name) if key in self.cases[case] else (key.name,), message)

    def source(self, path: Path, limit: int) -> Source:
        return Source(path, limit, self.warnings, self.encoding)

    @cached_property
    def varying(self) -> list[Parameter]:
        first = self.places[0]
        return [key for key in self.listed if any(place.get(key) != first.get(key) for place in self.places)]

    @property
    def simulation(self) -> Simulation:
        return Simulation(self.settings[keys.HALF_WIDTH], self.settings[keys.SEED])

    @property
    def reference(self) -> Path | None:
        name = self.settings.get(keys.REFERENCE)
        return beside(self.path, name) if name else None

    @property
    def errata(self) -> Path | None:
        """Where the errata are, or would be."""
        if name := self.settings.get(keys.ERRATA):
            return beside(self.path, name)
        return self.path.with_suffix(".errata.csv") if self.path and self.reference else None

    def error(self, key: Parameter | None, message: str) -> InputError:
        return self.document.error((*["layout"] * (key.section == "layout"), key.name) if key else (), message)

    def blame(self, message: str) -> InputError:
        """Placed at the first of the spec's parameters that the message names."""
        named = {key.name: key for key in self.keys}
        words = message.replace(",", " ").replace(":", " ").split()
        return self.error(next((named[word] for word in words if word in named), None), message)


def _combinations(lists: Lists) -> Iterator[dict[Parameter, object]]:
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def _expand(document: Document, axes: Lists, cases: list[Lists]) -> Iterator[tuple[Values, int]]:
    """Each place, with the number of its case."""
    for index, case in enumerate(cases):
        for key in case:
            if len(axes.get(key, ())) > 1:
                raise document.error(("cases", index, key.name), "also a list at the top level; keep it in one place")
    every = [(index, each) for index, case in enumerate(cases) for each in _combinations(case)]
    for common in _combinations(axes | {keys.CASES: [*every]}):
        index, own = cast("tuple[int, dict[Parameter, object]]", common.pop(keys.CASES))
        yield Values(common | own), index


def _named(place: Values) -> Values:
    if keys.QUANTITY not in place:
        raise KeyProblem(keys.QUANTITY, f"missing; add one of {keys.QUANTITY.kind.domain}")
    if keys.CRITERION not in place:
        raise KeyProblem(keys.CRITERION, f"missing; add one of {', '.join(CRITERIA)}")
    if (name := place[keys.CRITERION]) not in AMBIGUOUS:
        return place
    usual, choice = AMBIGUOUS[name]
    if place[keys.QUANTITY] == "p-value":
        raise KeyProblem(keys.CRITERION, f"{name} is ambiguous for a p-value: {choice}")
    return place | {keys.CRITERION: usual}


def _read_places(spec: Spec, axes: Lists) -> None:
    kinds: dict[tuple[int, str, str, str], Values] = {}
    for place, case in _expand(spec.document, axes, spec.cases):
        try:
            place = _named(place)
        except KeyProblem as problem:
            raise spec.case_error(problem.key, case, str(problem)) from None
        spec.places.append(place)
        spec.case_numbers.append(case)
        if (kind := (case, place[keys.QUANTITY], place[keys.CRITERION], place[keys.METHOD])) not in kinds:
            kinds[kind] = place
            spec.cell(place, case)
    for key in spec.keys:
        reasons = [
            (kind[0], why_unused(key, *kind[1:]) or why_idle(key, place))
            for kind, place in kinds.items()
            if key in place
        ]
        if all(reason for _, reason in reasons):
            raise spec.case_error(key, reasons[-1][0], f"not used here: {reasons[-1][1]}")


def _warn_of_tex(spec: Spec) -> None:
    texts: list[tuple[Parameter, object]] = [
        (keys.TITLE, None if keys.TITLE_TEX in spec.settings else spec.settings.get(keys.TITLE))
    ]
    texts += [(keys.NOTE, spec.settings.get(keys.NOTE)), *((keys.LABEL, case.get(keys.LABEL)) for case in spec.cases)]
    for key in dict.fromkeys(key for key, text in texts if _TEX.search(str(text))):
        spec.document.warn((key.name,), "printed as typed, since only title_tex takes TeX; or type α and the like")


def _warn_of_idle_keys(spec: Spec) -> None:
    def cells() -> Iterator[tuple[Values, Cell]]:
        return ((place, spec.cell(place, case)) for place, case in zip(spec.places, spec.case_numbers, strict=True))

    for key, reason in idle_keys(spec.settings, spec.keys, cells):
        spec.document.warn((key.name,), f"has no effect, since {reason}")


def _check_layout(spec: Spec) -> None:
    placed: dict[Parameter, Parameter] = {}
    for axis in (keys.ROWS, keys.COLUMNS, keys.BLOCKS, keys.X):
        for key in spec.settings.get(axis) or ():
            if key not in (*spec.keys, keys.ITEM) and not (key is keys.CASES and spec.case_keys):
                cure = f"choose from {', '.join(map(str, [*spec.varying, keys.ITEM]))}"
                raise spec.error(axis, f"{key} is not a parameter of this spec; {cure}")
            if axis is not keys.X and key in placed:
                raise spec.error(axis, f"{key} is already on the {placed[key]}; keep one")
            placed[key] = axis


def _check_headings(spec: Spec) -> None:
    names = [name for name, _ in spec.settings.get(keys.HEADINGS) or ()]
    named = [key for key in spec.keys if key.kind.named] if names else []
    values = {str(place.get(key)) for key in named for place in spec.places}
    known = {normal_key(name): name for name in (*keys.COORDINATES, *keys.ITEM.kind.captions, *sorted(values))}
    for name in [name for name in names if name not in known]:
        raise spec.error(
            keys.HEADINGS, f"no key or value here is named {quoted(name)}; {suggestion(name, known.values())}"
        )


def _add_defaults(given: Given) -> None:
    if given.lists.get(keys.QUANTITY) == ["test"]:
        if not any(keys.CRITERION in case for case in given.cases):
            given.lists.setdefault(keys.CRITERION, [*(BY_MATRICES if {keys.H, keys.E} & {*given.lists} else BY_ROOTS)])
        given.lists.setdefault(keys.ALPHA, [Decimal("0.05")])
    if not any(key in lists for lists in (given.lists, *given.cases) for key in (keys.TERM, keys.PLANNED_CONTRAST)):
        for lists in given.cases or [given.lists]:
            own = Values({key: found[0] for key, found in (given.lists | lists).items() if found})
            between, within = (factor_levels(own.get(key) or "") for key in (keys.BETWEEN, keys.WITHIN))
            if between or within:
                lists[keys.TERM] = [*term_names(between or implied_factor(own), within)]


def build_spec(document: Document, observed: Sequence[Observed] = ()) -> Spec:
    given = parse(document)
    if keys.DIGITS in given.lists and keys.DECIMALS in given.lists:
        raise document.error(("decimals",), "cannot be given with digits; keep one")
    _add_defaults(given)
    axes = {key: values for key, values in given.lists.items() if key.section in ("parameter", "nested")}
    in_cases = dict.fromkeys(key for case in given.cases for key in case)
    ordered = list(dict.fromkeys(each for key in axes for each in (in_cases if key is keys.CASES else [key])))
    for key in (keys.PAGE, keys.STYLE):
        if len(given.lists.get(key, ())) > 1:
            raise document.error(("layout", key.name), "give one")
    settings = Values({key: values[0] for key, values in given.lists.items() if key not in axes})
    items = list(map(str, given.lists.get(keys.ITEM, [])))
    spec = Spec(document, settings, items, ordered, [key for key in ordered if key in in_cases])
    spec.observed, spec.cases, spec.changes = observed, given.cases or [{}], given.changes
    spec.listed = [key for key in ordered if key in in_cases or len(axes[key]) > 1]
    _read_places(spec, axes)
    _check_layout(spec)
    _check_headings(spec)
    _warn_of_tex(spec)
    _warn_of_idle_keys(spec)
    return spec


def read_document(path: Path, encoding: str | None = None) -> Document:
    source = Source(path, MAX_SPEC_MB, encoding=encoding)
    document = from_yaml(read_text(source), str(path))
    document.warnings[:0] = source.messages
    return document


def spec_of_file(document: Document, path: Path | None, encoding: str | None = None) -> Spec:
    spec = build_spec(document)
    spec.path, spec.encoding = path, encoding
    return spec


def read_spec(path: Path) -> Spec:
    return spec_of_file(read_document(path), path)


def spec_from_mapping(mapping: Mapping[str, object]) -> Spec:
    return build_spec(from_python(mapping))


def named_files(document: Document, path: Path) -> list[Path]:
    """The data, reference and errata that a spec names, without checking the rest of it."""
    data = document.data
    names = (
        [data.get(key.name) for key in (keys.REFERENCE, keys.ERRATA, keys.DATA, keys.PILOT)]
        if isinstance(data, dict)
        else []
    )
    return [path.with_suffix(".errata.csv"), *(beside(path, name) for name in names if isinstance(name, str) and name)]
