"""YAML or Python values → nested text that remembers its lines. YAML's own idea of a number is never used."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml

from tablegen.errors import InputError
from tablegen.spec.declaration import normal_key
from tablegen.spec.values import Raw, decimal_comma

MAX_DEPTH, MAX_ALIASES, MAX_NODES = 10, 1000, 300_000
Event = Any  # PyYAML's stubs leave out the marks and styles of its events
Location = tuple[str | int, ...]
_QUOTES = "in double quotes a backslash starts an escape (\\t is a tab); use single quotes"


@dataclass
class Document:
    source: str
    data: Raw = ""
    lines: dict[Location, int] = field(default_factory=dict)
    flags: bool = False
    """The keys came from the command line."""

    def place(self, location: Location) -> str:
        """`file:line: key`, as nearly as it is known."""
        known = location
        while known and known not in self.lines:
            known = known[:-1]
        line = f":{self.lines[known]}" if known in self.lines else ""
        keys = ".".join(part for part in location if isinstance(part, str))
        if self.flags and keys:
            return "--" + keys.split(".")[-1].replace("_", "-")
        return ": ".join(part for part in (self.source + line, keys) if part)

    def error(self, location: Location, message: str) -> InputError:
        place = self.place(location)
        return InputError(f"{place}: {message}" if place else message)


def _line(event: Event) -> int:
    return event.start_mark.line + 1


class _Reader:
    def __init__(self, document: Document, events: Iterator[Event]) -> None:
        self.document, self.events = document, events
        self.anchors: dict[str, tuple[Raw, int, int]] = {}
        self.nodes = self.aliases = self.deepest = 0

    def read(self, event: Event, location: Location) -> Raw:
        self.document.lines.setdefault(location, _line(event))
        first, outer, self.deepest = self.nodes, self.deepest, len(location)
        self.nodes += 1
        self._check(location)
        if isinstance(event, yaml.AliasEvent):
            value = self._alias(event, location)
        else:
            if isinstance(event, yaml.ScalarEvent):
                value = self._scalar(event, location)
            else:
                value = (self._list if isinstance(event, yaml.SequenceStartEvent) else self._mapping)(location)
            if event.anchor:
                self.anchors[event.anchor] = value, self.nodes - first, self.deepest - len(location)
        self.deepest = max(outer, self.deepest)
        return value

    def _check(self, location: Location) -> None:
        for count, limit, what in (
            (self.deepest, MAX_DEPTH, "levels of nesting"),
            (self.aliases, MAX_ALIASES, "aliases"),
            (self.nodes, MAX_NODES, "values, with aliases written out"),
        ):
            if count > limit:
                raise self.document.error(location, f"the spec is over the limit of {limit:,} {what}")

    def _alias(self, event: Event, location: Location) -> Raw:
        if event.anchor not in self.anchors:
            raise self.document.error(location, f"*{event.anchor} names no earlier &anchor; put text in single quotes")
        value, nodes, depth = self.anchors[event.anchor]
        self.nodes, self.aliases, self.deepest = self.nodes + nodes, self.aliases + 1, len(location) + depth
        self._check(location)
        return value

    def _scalar(self, event: Event, location: Location) -> str:
        if event.style == '"' and re.search(r"[\x00-\x1f\x85\u2028\u2029]", event.value):
            raise self.document.error(location, f"the text holds a control character, because {_QUOTES}")
        if (event.tag and not event.tag.startswith("tag:yaml.org,2002:")) or "python" in (event.tag or ""):
            raise self.document.error(location, "text that starts with ! must be in single quotes")
        return str(event.value)

    def _list(self, location: Location) -> list[Raw]:
        items: list[Raw] = []
        end = -2
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.read(event, (*location, len(items))))
            touching = event.start_mark.index == end + 1
            if touching and re.fullmatch(r"-?0,0\d+", joined := ",".join(map(str, items[-2:]))):
                raise self.document.error(location, decimal_comma(joined))
            end = event.end_mark.index
        return items

    def _mapping(self, location: Location) -> dict[str, Raw]:
        entries: dict[str, Raw] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.document.error(location, "a key must be a word; put text with braces in single quotes")
            key, line = normal_key(event.value), _line(event)
            here = (*location, key)
            first, self.document.lines[here] = self.document.lines.get(here), line
            if key in entries:
                raise self.document.error(here, f"given twice, on lines {first} and {line}; keep one, or make a list")
            entries[key] = self.read(next(self.events), here)
        return entries


def _syntax_error(source: str, text: str, error: yaml.YAMLError) -> InputError:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    problem = str(getattr(error, "problem", None) or getattr(error, "reason", "unreadable"))
    context, start = str(getattr(error, "context", "")), getattr(error, "context_mark", None)
    if "escape" in problem:
        cure = _QUOTES
    elif "\\t" in problem:
        cure = "indent with spaces, not tabs"
    elif start and ("flow" in context or "quoted" in context):
        line, cure = start.line + 1, "close the bracket or quote that opens here, or put text in single quotes"
    elif start and "simple key" in context:
        line, cure = start.line + 1, "write each line as key: value, with a space after the colon"
    else:
        cure = "write key: value, evenly indented; put text that holds ': ' or starts with a sign in single quotes"
    return InputError(f"{source}:{line}: not valid YAML ({problem}); {cure}")


def from_yaml(text: str, source: str) -> Document:
    document = Document(source)
    # Word processors leave these in place of spaces, and YAML allows no tab after a colon.
    text = re.sub(r"(?m)(?<=\S)\t+|(?<=:)[\xa0\u202f]|(?<=: )\t+", " ", text)
    try:
        events: Iterator[Event] = yaml.parse(text, Loader=yaml.BaseLoader)
        reader = _Reader(document, events)
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                if document.lines and getattr(event, "value", None) != "":
                    raise InputError(f"{source}:{_line(event)}: a second spec starts here; use a file each")
                document.data = document.data or reader.read(event, ())
    except yaml.YAMLError as error:
        raise _syntax_error(source, text, error) from None
    except (OverflowError, UnicodeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{source}: an escape names no character; {_QUOTES}") from None
    return document


def from_python(mapping: Mapping[str, object], source: str = "", flags: bool = False) -> Document:
    document, budget = Document(source, flags=flags), [MAX_NODES]

    def convert(value: object, location: Location) -> Raw:
        budget[0] -= 1
        if len(location) > MAX_DEPTH or budget[0] < 0:
            raise document.error(location[:1], f"over the limit of {MAX_DEPTH} levels or {MAX_NODES:,} values")
        if isinstance(value, Mapping):
            keys = {normal_key(str(key)).rstrip("_"): item for key, item in value.items() if item is not None}
            return {key: convert(item, (*location, key)) for key, item in keys.items()}
        if hasattr(value, "__array__"):
            value = value.__array__().tolist()
        if isinstance(value, list | tuple | range):
            return [convert(item, (*location, index)) for index, item in enumerate(value)]
        return str(value)

    document.data = convert(mapping, ())
    return document
