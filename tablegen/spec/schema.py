"""This module checks which keys may appear at each level of a spec, parses their values, and gives the JSON Schema."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tablegen.errors import InputError
from tablegen.messages import hint_by_meaning, suggestion
from tablegen.spec import keys
from tablegen.spec.declaration import Json, Parameter, Values
from tablegen.spec.document import Document, Location
from tablegen.spec.values import MAX_CELLS, Raw

Lists = dict[Parameter, list[object]]
TOP, CASE, LAYOUT = (
    keys.section(*names) for names in (("parameter", "precision", "setting"), ("parameter", "case"), ("layout",))
)
DATA = keys.section("data")
LISTED_PROBLEMS = 5
NESTED = keys.section("nested")
OneEach = dict[Parameter, object]


class Change(NamedTuple):
    """One entry of `as_printed`: the settings that a table's authors used for the cells that `where` selects."""

    where: Lists
    keys: OneEach


@dataclass
class Given:
    """The keys of a spec in the user's order, each with its parsed values, before they are combined into cells.

    The key `cases` is in `lists` only to mark its position; its entries are held separately.
    """

    lists: Lists = field(default_factory=dict)
    cases: list[Lists] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    baseline: OneEach = field(default_factory=dict)
    quotes: dict[str, OneEach] = field(default_factory=dict)
    """This maps each LaTeX command named under `quote` to the parameter values that select its number."""

    @property
    def axes(self) -> Lists:
        """The parameters with their lists of values, whose combinations are the table's cells."""
        return {key: values for key, values in self.lists.items() if key.section in ("parameter", "nested")}


def cell_count(lists: Lists) -> int:
    return math.prod(len(values) for key, values in lists.items() if key.section == "parameter")


class _Parser:
    def __init__(self, document: Document) -> None:
        self.document, self.given = document, Given()
        self.problems: list[str] = []

    def problem(self, location: Location, message: str) -> None:
        self.problems.append(str(self.document.error(location, message)))

    def unknown(self, location: Location, raw: Raw, known: Mapping[str, Parameter]) -> None:
        name, top = str(location[-1]), [*TOP, *NESTED, "layout"]
        choices = top if known is TOP else known
        message = f"unknown key; {hint_by_meaning(name, choices) or suggestion(name, choices)}"
        if name in top:
            message = "this key belongs at the top level of the spec"
        elif name in DATA and known is TOP:
            message = "this key goes with data or pilot, which name a file"
        elif raw == "":
            message += " (between braces, put a list in square brackets and a space after each colon)"
        self.problem(location, message)

    def mapping(self, location: Location, entries: dict[str, Raw], known: Mapping[str, Parameter]) -> Lists:
        lists: Lists = {}
        for name, raw in entries.items():
            here = (*location, name)
            if here == ("cases",):
                lists[keys.CASES] = []
                self.cases(raw)
            elif here == ("as_printed",):
                self.changes(raw)
            elif here == ("baseline",):
                self.given.baseline = self.one_each(here, raw, CASE, "{criterion: wilks}")
            elif here == ("quote",):
                self.quotes(raw)
            elif here == ("layout",) and isinstance(raw, dict):
                lists |= self.mapping(here, raw, LAYOUT)
            elif here == ("layout",):
                self.problem(here, "expected a mapping, such as {rows: n, columns: m}")
            elif name not in known:
                self.unknown(here, raw, known)
            else:
                try:
                    lists[known[name]] = known[name].kind.parse(raw)
                except ValueError as error:
                    self.problem(here, str(error))
                self.check_count(cell_count(lists))
        return lists

    def one_value_each(self, lists: Lists, but: tuple[Parameter, ...]) -> None:
        for key, values in lists.items():
            if len(values) > 1 and key not in but:
                self.problem((key.name,), "give one; an analysis of data cannot vary it")

    def check_count(self, count: int) -> None:
        """Raise InputError if a spec would have too many cells, before time is spent expanding its ranges."""
        if count > MAX_CELLS:
            raise self.document.error(
                (), f"the spec has at least {count:,} cells, over the limit of {MAX_CELLS:,}; split it"
            )

    def changes(self, raw: Raw) -> None:
        for index, entry in enumerate(raw if isinstance(raw, list) else [raw]):
            here: Location = ("as_printed", index) if isinstance(raw, list) else ("as_printed",)
            if not isinstance(entry, dict) or not isinstance(where := entry.get("where", {}), dict):
                self.problem(here, "expected keys to change, such as {method: series, degree: 6, where: {m: 0}}")
                continue
            lists = self.mapping(here, {name: item for name, item in entry.items() if name != "where"}, keys.PARAMETERS)
            for key in [key for key, values in lists.items() if len(values) > 1]:
                self.problem((*here, key.name), "give one value; where picks the cells that it is for")
            picked = self.mapping((*here, "where"), where, CASE)
            self.given.changes.append(Change(picked, {key: values[0] for key, values in lists.items()}))

    def one_each(self, location: Location, raw: Raw, known: Mapping[str, Parameter], example: str) -> OneEach:
        """Read a mapping that gives one value for each of some keys."""
        if not isinstance(raw, dict):
            self.problem(location, f"expected keys with one value each, such as {example}")
            return {}
        found: OneEach = {}
        for key, values in self.mapping(location, raw, known).items():
            if len(values) > 1 and key.kind.null_root is not None:  # [3, 9] can only be one list of roots here
                values = key.kind.parse([raw[key.name]])
            if len(values) > 1:
                self.problem((*location, key.name), "give one value")
            found[key] = values[0]
        return found

    def quotes(self, raw: Raw) -> None:
        example = "{bestPower: {criterion: roy, omega: 20}}"
        if not isinstance(raw, dict):
            return self.problem(("quote",), f"expected a name for each cell, such as {example}")
        for name, entry in raw.items():
            if not re.fullmatch("[A-Za-z]+", name) or name.startswith("end"):
                self.problem(("quote", name), "a TeX command is named by letters alone, and does not start with end")
            self.given.quotes[name] = self.one_each(("quote", name), entry, keys.COORDINATES, example)
        return None

    def cases(self, raw: Raw) -> None:
        count = 0
        for index, case in enumerate(raw if isinstance(raw, list) and raw else [""]):
            if len(self.problems) >= LISTED_PROBLEMS:
                return
            if isinstance(case, dict):
                self.given.cases.append(self.mapping(("cases", index), case, CASE))
                self.check_count(count := count + cell_count(self.given.cases[-1]))
            else:
                example = "[{df_h: 3, df_e: 6}, {df_h: 5, df_e: 10}]"
                self.problem(("cases", index), f"expected a list of mappings, such as {example}")


def parse(document: Document) -> Given:
    if not isinstance(document.data, dict):
        raise document.error(
            (), "a spec is lines of key: value, with a space after the colon; `tablegen example` lists some"
        )
    parser = _Parser(document)
    parser.given.lists = parser.mapping((), document.data, TOP)
    if parser.problems:
        raise InputError("\n".join(parser.problems[:LISTED_PROBLEMS]))
    parser.check_count(cell_count(parser.given.lists) * sum(map(cell_count, parser.given.cases or [{}])))
    return parser.given


def with_layout_nested(flat: Mapping[str, object]) -> dict[str, object]:
    """Return flags or keywords as the keys of a spec, in which those of the layout are gathered under `layout`."""
    layout = {name: value for name, value in flat.items() if name in LAYOUT and name not in DATA}
    others = {name: value for name, value in flat.items() if name not in layout}
    if layout and isinstance(stated := others.setdefault("layout", {}), Mapping):
        others["layout"] = {**stated, **layout}
    return others


def take_data_keys(document: Document) -> tuple[Values, Lists, dict[str, Raw]]:
    """Return the options of a data analysis, the list of values given for each, and the spec's other keys, unparsed."""
    assert isinstance(document.data, dict)
    own = DATA | {key.name: key for key in (keys.SHEET, keys.CRITERION, keys.TERM)}
    parser = _Parser(document)
    lists = parser.mapping((), {name: raw for name, raw in document.data.items() if name in own}, own)
    rest = {name: raw for name, raw in document.data.items() if name not in own}
    for name in rest.keys() & {"cases", "p", "df_h", "df_e", "H", "E", "rho", "rho2"}:
        parser.problem((name,), "the data give this; remove it")
    if keys.BASELINE.name in rest:
        parser.problem(("baseline",), "it compares the cells of a table; to compare groups, give pairwise or contrast")
    if keys.PILOT in lists:
        parser.problem(("pilot",), "cannot be given with data; keep one")
    if rest.pop("quantity", "test") != "test":
        parser.problem(("quantity",), "data go with quantity: test; to plan from them, name the file under pilot")
    known = {*TOP, *NESTED, "layout"}
    for name in [name for name in rest if name not in known]:
        parser.problem(
            (name,), f"unknown key; {hint_by_meaning(name, [*DATA, *known]) or suggestion(name, [*DATA, *TOP])}"
        )
    parser.one_value_each(lists, but=(keys.CRITERION, keys.TERM))
    if parser.problems:
        raise InputError("\n".join(parser.problems[:LISTED_PROBLEMS]))
    options = {
        key: found[0] for key, found in lists.items() if key is not keys.CRITERION and found[0] not in (False, ())
    }
    return Values(options), lists, rest


def take_pilot_keys(document: Document) -> tuple[Values, dict[str, Raw]]:
    """Split a spec into the options that say how to read its pilot's data, and the keys of its plan, unread."""
    assert isinstance(document.data, dict)
    own, parser = (
        {key.name: key for key in (*keys.OF_PILOT, keys.REPEATED, keys.CONTRAST, keys.MU, keys.PAIRED)},
        _Parser(document),
    )
    lists = parser.mapping((), {name: raw for name, raw in document.data.items() if name in own}, own)
    rest = {name: raw for name, raw in document.data.items() if name not in own or name in ("mu", "paired")}
    given = "means covariance sd correlation ar1 effect f2 eta2 cohen_f rho rho2 p df_h groups between"
    given += " group_covariances"
    for name in [name for name in rest if name in given.split()]:
        parser.problem((name,), "the pilot gives this; remove it")
    for name in [name for name in rest if name in DATA and name not in own and name not in TOP]:
        parser.problem((name,), "a plan has no use for it")
    parser.one_value_each(lists, but=(keys.MU,))
    if parser.problems:
        raise InputError("\n".join(parser.problems[:LISTED_PROBLEMS]))
    return Values({key: found[0] for key, found in lists.items() if found[0] not in (False, ())}), rest


def _object(known: Mapping[str, Parameter], **nested: Json) -> Json:
    properties = {
        name: {"description": key.help, **(key.kind.schema() if callable(key.kind.schema) else key.kind.schema)}
        for name, key in known.items()
    }
    return {"type": "object", "additionalProperties": False, "properties": properties | nested}


def json_schema() -> Json:
    cases = {"description": keys.CASES.help, "type": "array", "minItems": 1, "items": _object(CASE)}
    layout = {"description": "Where each parameter goes in the table.", **_object(LAYOUT)}
    change = _object(keys.PARAMETERS, where=_object(CASE))
    as_printed = {"description": keys.AS_PRINTED.help, "anyOf": [change, {"type": "array", "items": change}]}
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "tablegen spec"}
    baseline = {"description": keys.BASELINE.help, **_object(CASE)}
    quote = {"description": keys.QUOTE.help, "type": "object", "additionalProperties": _object(keys.COORDINATES)}
    return {
        **header,
        **_object(DATA | TOP, cases=cases, layout=layout, as_printed=as_printed, baseline=baseline, quote=quote),
    }
