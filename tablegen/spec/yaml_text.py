"""This module reads YAML into a Document. Every value is kept as text, so YAML's rules for numbers never apply."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from tablegen.errors import InputError
from tablegen.messages import quoted
from tablegen.spec.document import MAX_DEPTH, MAX_NODES, Document, Location, stored_key
from tablegen.spec.keys import section
from tablegen.spec.values import Raw, decimal_comma

MAX_ALIASES = 1000
Event = Any  # PyYAML's stubs leave out the marks and styles of its events
_QUOTES = "in double quotes a backslash starts an escape (\\t is a tab); use single quotes"
_TEXT_KEYS = {name for name, key in section("setting", "case", "data").items() if key.kind.domain == "text"}
_KNOWN = {*section("parameter", "precision", "setting", "data"), "cases", "layout", "as_printed"}
# A real comment starts with a space and a word. Anything else after a # is probably text that YAML has cut off.
_CUT_TEXT = re.compile(r"\s*#[^\s#]|\s*# *\d| # of\b")


def _line(event: Event) -> int:
    return event.start_mark.line + 1


class _Reader:
    """A _Reader builds a spec's data from the events of the YAML parser, within limits on its size and nesting."""

    def __init__(self, document: Document, events: Iterator[Event], text: str) -> None:
        self.document, self.events, self.text_lines = document, events, re.split(r"[\n\x85\u2028\u2029]", text)
        self.used: set[int] = set()
        """This holds the id() of each value that a YAML alias has referred to."""
        self.anchors: dict[str, tuple[Raw, int, int]] = {}
        """This maps each anchor to its value, the number of nodes in that value, and its depth."""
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
        self.used.add(id(value))
        return value

    def _scalar(self, event: Event, location: Location) -> str:
        if event.style == '"' and re.search(r"[\x00-\x1f\x85\u2028\u2029]", event.value):
            raise self.document.error(location, f"the text holds a control character, because {_QUOTES}")
        if (event.tag and not event.tag.startswith("tag:yaml.org,2002:")) or "python" in (event.tag or ""):
            raise self.document.error(location, "text that starts with ! must be in single quotes")
        if location and location[-1] in _TEXT_KEYS and not event.style:
            rest = "".join(self.text_lines[event.end_mark.line :][:1])[event.end_mark.column :]
            if _CUT_TEXT.match(rest):
                message = f"YAML takes {quoted(rest.strip())} for a comment; to keep it, put the text in single quotes"
                self.document.warn(location, message)
        return str(event.value)

    def _list(self, location: Location) -> list[Raw]:
        items: list[Raw] = []
        end, touching = (-1, 0), []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.read(event, (*location, len(items))))
            if (event.start_mark.line, event.start_mark.column - 1) == end and isinstance(items[-1], str):
                touching.append(",".join(map(str, items[-2:])))
            end = event.end_mark.line, event.end_mark.column
        for pair in touching:
            if re.fullmatch(r"-?\d{1,3},0\d+", pair):
                raise self.document.error(location, decimal_comma(pair))
        # [1,2,3] is plainly a list, but in [500, 2,500] or [2,500] a comma may be part of a number.
        form = r"-?\d{1,3},\d+" if len(touching) < len(items) - 1 else r"\d,\d{3}" if len(items) == 2 else "$^"
        if pair := next((pair for pair in touching if re.fullmatch(form, pair)), ""):
            self.document.warn(location, f"read as two numbers, but {decimal_comma(pair)}")
        return items

    def _merged(self, value: Raw, location: Location) -> dict[str, Raw]:
        entries: dict[str, Raw] = {}
        for each in value if isinstance(value, list) else [value]:
            if not isinstance(each, dict):
                raise self.document.error(location, "<< merges mappings, as in <<: *base")
            entries |= {key: item for key, item in each.items() if key not in entries}
        return entries

    def _mapping(self, location: Location) -> dict[str, Raw]:
        entries: dict[str, Raw] = {}
        own: set[str] = set()
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.document.error(location, "a key must be a word; put text with braces in single quotes")
            key, line = stored_key(location, event.value), _line(event)
            here = (*location, key)
            first, self.document.lines[here] = self.document.lines.get(here), line
            if key in own:
                raise self.document.error(here, f"given twice, on lines {first} and {line}; keep one, or make a list")
            value = self.read(next(self.events), here)
            if key == "<<":
                entries |= {name: item for name, item in self._merged(value, here).items() if name not in entries}
            else:
                entries[key] = value
                own.add(key)
        # An unknown top-level key is dropped if it only holds a value that is merged or repeated elsewhere.
        return {key: item for key, item in entries.items() if location or key in _KNOWN or not self._is_used(item)}

    def _is_used(self, value: Raw) -> bool:
        inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        return any(id(each) in self.used for each in (value, *inner) if not isinstance(each, str))


def _syntax_error(source: str, text: str, error: yaml.YAMLError) -> InputError:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    problem = str(getattr(error, "problem", None) or getattr(error, "reason", "unreadable"))
    context, start = str(getattr(error, "context", "")), getattr(error, "context_mark", None)
    if "nesting depth" in problem:  # libyaml reads ahead
        return InputError(f"{source}:{line}: the spec is over the limit of {MAX_DEPTH} levels of nesting")
    if "escape" in problem:
        cure = _QUOTES
    elif "\t" in "".join(text.split("\n")[line - 1 : line]):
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
    step = min(re.findall(r"(?m)^ +(?=[^\s#])", text), default="  ")
    text = re.sub(r"(?m)^[ \xa0]*[\t\xa0][ \t\xa0]*", lambda m: m[0].replace("\t", step).replace("\xa0", " "), text)
    try:
        events: Iterator[Event] = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        reader = _Reader(document, events, text)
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
