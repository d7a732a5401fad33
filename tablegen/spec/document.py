"""This module holds a spec as nested lists and mappings of text, with the line on which each entry appears."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tablegen.errors import InputError
from tablegen.spec.declaration import normal_key
from tablegen.spec.values import Raw

MAX_DEPTH, MAX_NODES = 10, 300_000
Location = tuple[str | int, ...]
"""A location is the path of keys and list indices from the top of a spec to one entry."""


@dataclass
class Document:
    """A Document is a spec before its values are interpreted. It can say where in the source an error lies."""

    source: str
    data: Raw = ""
    lines: dict[Location, int] = field(default_factory=dict)
    flags: bool = False
    """This is true if the keys came from flags on the command line, and not from a file."""
    warnings: list[str] = field(default_factory=list)

    def place(self, location: Location) -> str:
        """Describe where an entry is, as `file:line: key` or as much of that as is known, or as a command-line flag."""
        known = location
        while known and known not in self.lines:
            known = known[:-1]
        line = f":{self.lines[known]}" if known in self.lines else ""
        keys = ".".join(part for part in location if isinstance(part, str))
        if self.flags and keys:
            return "--" + keys.removeprefix("layout.").removeprefix("cases.").split(".")[0].replace("_", "-")
        return ": ".join(part for part in (self.source + line, keys) if part)

    def error(self, location: Location, message: str) -> InputError:
        place = self.place(location)
        return InputError(f"{place}: {message}" if place else message)

    def warn(self, location: Location, message: str) -> None:
        self.warnings.append(str(self.error(location, message)))


def stored_key(location: Location, key: str) -> str:
    """Return a key in its standard spelling. The user's own names keep their case: a table may have both M and m."""
    return key.strip() if location in (("heads",), ("quote",)) else normal_key(key)


def from_python(mapping: Mapping[str, object], source: str = "", flags: bool = False) -> Document:
    """Return the Document for a spec that is given as a Python mapping, with every value converted to text."""
    document, budget = Document(source, flags=flags), [MAX_NODES]

    def convert(value: object, location: Location) -> Raw:
        budget[0] -= 1
        if len(location) > MAX_DEPTH or budget[0] < 0:
            raise document.error(location[:1], f"over the limit of {MAX_DEPTH} levels or {MAX_NODES:,} values")
        if isinstance(value, Mapping):
            keys = {stored_key(location, str(key)).rstrip("_"): item for key, item in value.items() if item is not None}
            return {key: convert(item, (*location, key)) for key, item in keys.items()}
        if hasattr(value, "__array__"):
            value = value.__array__().tolist()
        if isinstance(value, list | tuple | range):
            return [convert(item, (*location, index)) for index, item in enumerate(value)]
        return str(value)

    document.data = convert(mapping, ())
    return document
