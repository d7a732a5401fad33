"""A document is read into a Spec, which holds its cells in order and says how to show them."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Self, cast

from tablegen.distributions.criteria.catalogue import AMBIGUOUS, BY_MATRICES, BY_ROOTS
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.errors import InputError
from tablegen.manual import manual_page
from tablegen.messages import quoted, suggestion
from tablegen.reading.decoding import read_text
from tablegen.reading.source import Source
from tablegen.spec import keys
from tablegen.spec.cell_reader import main_items, read_cell, why_unused
from tablegen.spec.cells import Cell, plan_of
from tablegen.spec.declaration import KeyProblem, Parameter, Values, normal_key
from tablegen.spec.document import Document, from_python
from tablegen.spec.idle_keys import idle_keys
from tablegen.spec.plans.plan_layout import implied_factor, term_names
from tablegen.spec.plans.plan_reader import assumptions, why_idle
from tablegen.spec.schema import Change, Given, Lists, OneEach, parse
from tablegen.spec.word_lists import factor_levels
from tablegen.spec.yaml_text import from_yaml

MAX_SPEC_MB = 1
DIFFERENCES = ("difference", "relative-difference")
USUAL_ALPHA = Decimal("0.05")
"""The level of a test whose spec gives none."""
_CRITERIA_BY_KEY: dict[Parameter, str] = {keys.DF: "bivariate-t", keys.SIGMA: "dempster"}
_TEX = re.compile(r"\$[^$\d ][^$]*\$|\$[^$]*[\\^_][^$]*\$|\\[a-zA-Z]{2,}")


def beside(spec: Path | None, name: str) -> Path:
    """Return the path of a file that a spec names, relative to the spec's folder or else to the current one."""
    return (spec.parent if spec else Path()) / name.replace("\\", "/")


@dataclass
class Spec:
    """A checked description of one table: the combinations of parameter values to compute, and how to show them."""

    document: Document
    settings: Values
    """The values of the keys that apply to the whole table, such as `title`, `digits` and those of the layout."""
    items: list[str]
    """The names of the numbers to show for each cell, such as "lower" or "power". An empty list shows all."""
    keys: list[Parameter]
    """The parameters of a table, such as alpha and df_e, in the order in which its spec gives them."""
    case_keys: list[Parameter]
    places: list[Values] = field(default_factory=list)
    listed: list[Parameter] = field(default_factory=list)
    """The parameters that may differ between cells: those given several values, or given under `cases`."""
    origin: str = ""
    """A note on where the numbers come from, such as a pilot study's file."""
    path: Path | None = None
    encoding: str | None = None
    """The encoding of the files that the spec names, if they are not UTF-8."""
    case_numbers: list[int] = field(default_factory=list)
    cases: list[Lists] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    baseline: OneEach = field(default_factory=dict)
    quotes: dict[str, OneEach] = field(default_factory=dict)
    as_given: Document | None = None
    """The document as the user wrote it, if keys from the printed table's file were added to `document`."""
    reference_problem: str = ""
    """The reason why keys could not be read from the printed table's file, if the spec is complete without them."""
    reference_question: str = ""
    """A question about an ambiguous heading of the printed table, to be put if most of its entries then differ."""

    is_analysis: ClassVar[bool] = False
    """Whether this object holds the results of a data analysis, which are computed already."""

    @classmethod
    def outline(cls, document: Document, given: Given) -> Self:
        """Return a Spec with the given keys and settings, before its combinations of parameter values are listed."""
        if keys.DIGITS in given.lists and keys.DECIMALS in given.lists:
            raise document.error(("decimals",), "cannot be given with digits; keep one")
        for key in (keys.PAGE, keys.STYLE, keys.BOLD):
            if len(given.lists.get(key, ())) > 1:
                raise document.error(("layout", key.name), "give one")
        axes, in_cases = given.axes, dict.fromkeys(key for case in given.cases for key in case)
        ordered = list(dict.fromkeys(each for key in axes for each in (in_cases if key is keys.CASES else [key])))
        settings = Values({key: values[0] for key, values in given.lists.items() if key not in axes})
        items = list(map(str, given.lists.get(keys.ITEM, [])))
        spec = cls(document, settings, items, ordered, [key for key in ordered if key in in_cases])
        spec.cases, spec.changes = given.cases or [{}], given.changes
        spec.baseline, spec.quotes = given.baseline, given.quotes
        spec.listed = [key for key in ordered if key in in_cases or len(axes[key]) > 1]
        return spec

    @property
    def warnings(self) -> list[str]:
        return self.document.warnings

    @cached_property
    def cells(self) -> list[Cell]:
        """The computation requested for each combination of values.

        They are read on first use, so that a spec over a limit can be refused before that.
        """
        return [self.cell(place, case) for place, case in zip(self.places, self.case_numbers, strict=True)]

    @cached_property
    def account(self) -> str:
        """The note, given in every format, on where the numbers come from and what a plan assumes."""
        plans = [(place, plan) for place, cell in zip(self.places, self.cells, strict=True) if (plan := plan_of(cell))]
        return " ".join(filter(None, (self.origin, assumptions(plans))))

    def read(self, place: Values, case: int) -> Cell:
        """Return the computation that these parameter values ask for, or raise a KeyProblem without a line number."""
        return read_cell(place)

    def cell(self, place: Values, case: int) -> Cell:
        try:
            return self.read(place, case)
        except KeyProblem as problem:
            raise self.case_error(problem.key, case, str(problem)) from None

    def compared_item(self, place: Values) -> str:
        """Return the name of the result, such as "power", by which cells are compared with a baseline or set in bold.

        It is the total of a sample size or the p-value of a test, if that is shown. Otherwise it is the first result
        that the user asked for, or the cell's main one.
        """
        named = [item for item in self.items if item not in (*DIFFERENCES, "sentence")]
        usual = {"sample-size": "total", "test": "p-value"}.get(place[keys.QUANTITY])
        return usual if usual and usual in (named or [usual]) else (named or main_items(place))[0]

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
        """The path of the file that lists a printed table's misprints, whether or not it exists yet."""
        if name := self.settings.get(keys.ERRATA):
            return beside(self.path, name)
        return self.path.with_suffix(".errata.csv") if self.path and self.reference else None

    def error(self, key: Parameter | None, message: str) -> InputError:
        if key is None:
            return self.document.error((), message)
        return self.document.error(("layout", key.name) if key.section == "layout" else (key.name,), message)

    def blame(self, message: str) -> InputError:
        """Return an error that points to the first of the spec's parameters that the message names."""
        named = {key.name: key for key in self.keys}
        words = message.replace(",", " ").replace(":", " ").split()
        return self.error(next((named[word] for word in words if word in named), None), message)


def has_values(place: Values, wanted: OneEach) -> bool:
    """Return whether a cell's parameters have the `wanted` values, taking roy for roy-theta and roots in any order."""

    def standard(key: Parameter, value: object) -> object:
        return AMBIGUOUS[str(value)][0] if key is keys.CRITERION and value in AMBIGUOUS else key.identity(value)

    own = {key: place.get(key) if key in place else key.default for key in wanted}
    return all(standard(key, own[key]) == standard(key, value) for key, value in wanted.items())


def combinations_of(lists: Lists) -> Iterator[dict[Parameter, object]]:
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def _expand(document: Document, axes: Lists, cases: list[Lists]) -> Iterator[tuple[Values, int]]:
    """Yield each combination of parameter values, with the index of the entry of `cases` that it comes from."""
    for index, case in enumerate(cases):
        for key in case:
            if len(axes.get(key, ())) > 1:
                raise document.error(("cases", index, key.name), "also a list at the top level; keep it in one place")
    every = [(index, each) for index, case in enumerate(cases) for each in combinations_of(case)]
    for common in combinations_of(axes | {keys.CASES: [*every]}):
        index, own = cast("tuple[int, dict[Parameter, object]]", common.pop(keys.CASES))
        yield Values(common | own), index


def _missing_criterion(place: Values) -> str:
    """Return a message that offers the few criteria that fit the keys which are given."""
    fitting = next(
        (names for key, names in _CRITERIA_BY_KEY.items() if key in place), "wilks, pillai, hotelling or roy"
    )
    if keys.WITHIN in place:
        fitting = "pillai, univariate-f, greenhouse-geisser or huynh-feldt"
    elif place[keys.QUANTITY] == "p-value":
        fitting = fitting.replace(" or roy", ", roy-theta or roy-lambda")
    elif keys.P in place and keys.DF_E in place and keys.DF_H not in place:
        fitting = "hotelling-t2 or mauchly; or, with df_h, wilks or pillai"
    return f"missing; add one, such as {fitting} ({manual_page('specs.md')} lists them all)"


def _named(place: Values) -> Values:
    if keys.QUANTITY not in place:
        raise KeyProblem(keys.QUANTITY, f"missing; add one of {keys.QUANTITY.kind.domain}")
    if keys.CRITERION not in place:
        raise KeyProblem(keys.CRITERION, _missing_criterion(place))
    if (name := place[keys.CRITERION]) not in AMBIGUOUS:
        return place
    usual, choice = AMBIGUOUS[name]
    if place[keys.QUANTITY] == "p-value":
        raise KeyProblem(keys.CRITERION, f"{name} is ambiguous for a p-value: {choice}")
    return place | {keys.CRITERION: usual}


def _read_places(spec: Spec, axes: Lists) -> None:
    for place, case in _expand(spec.document, axes, spec.cases):
        try:
            spec.places.append(_named(place))
        except KeyProblem as problem:
            raise spec.case_error(problem.key, case, str(problem)) from None
        spec.case_numbers.append(case)


def _check_keys_are_used(spec: Spec) -> None:
    """Refuse a key that no cell of the spec uses. One cell is read for each case, quantity, criterion and method."""
    kinds: dict[tuple[int, str, str, str], Values] = {}
    for place, case in zip(spec.places, spec.case_numbers, strict=True):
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
        given.lists.setdefault(keys.ALPHA, [USUAL_ALPHA])
    if not any(key in lists for lists in (given.lists, *given.cases) for key in (keys.TERM, keys.PLANNED_CONTRAST)):
        for lists in given.cases or [given.lists]:
            own = Values({key: found[0] for key, found in (given.lists | lists).items() if found})
            between, within = (factor_levels(own.get(key) or "") for key in (keys.BETWEEN, keys.WITHIN))
            if between or within:
                lists[keys.TERM] = [*term_names(between or implied_factor(own), within)]


def check_settings(spec: Spec) -> None:
    """Refuse a layout or a heading that does not fit the spec's parameters, and warn of settings that do nothing."""
    _check_layout(spec)
    _check_headings(spec)
    _warn_of_tex(spec)
    _warn_of_idle_keys(spec)


def build_spec(document: Document) -> Spec:
    given = parse(document)
    _add_defaults(given)
    spec = Spec.outline(document, given)
    _read_places(spec, given.axes)
    _check_keys_are_used(spec)
    check_settings(spec)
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
    """Return the data, reference and errata that a spec names, without checking the rest of it."""
    data = document.data
    names = (
        [data.get(key.name) for key in (keys.REFERENCE, keys.ERRATA, keys.DATA, keys.PILOT)]
        if isinstance(data, dict)
        else []
    )
    return [path.with_suffix(".errata.csv"), *(beside(path, name) for name in names if isinstance(name, str) and name)]
