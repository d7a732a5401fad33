"""What a key is, and a set of values by key."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

from tablegen.errors import InputError
from tablegen.messages import quoted, suggestion
from tablegen.reading.numerals import number_text
from tablegen.spec import values
from tablegen.spec.values import Raw

T = TypeVar("T", covariant=True)
V = TypeVar("V")
Json = Mapping[str, object]


class Symbol(NamedTuple):
    text: str
    tex: str | None = None
    """Only where it is more than the text."""


@dataclass(frozen=True)
class Kind(Generic[T]):
    """A type of value. `parse` gives each value of a list, or raises ValueError with the cause and the cure."""

    parse: Callable[[Raw], list[T]]
    schema: Json | Callable[[], Json]
    domain: str
    named: bool = False
    """A value speaks for itself, without its key."""
    captions: Mapping[str, Symbol | None] = field(default_factory=dict)
    null_root: int | None = None
    """Of a list of roots."""
    unordered: bool = False
    bulky: bool = False
    """Shown only where it varies."""
    placeholder: str = "NUMBER"
    """What stands for a value in --help."""


def single(parse: Callable[[Raw], V], schema: Json, domain: str, placeholder: str = "NUMBER") -> Kind[V]:
    return Kind(lambda raw: [parse(raw)], schema, domain, placeholder=placeholder)


def names(
    known: str | Mapping[str, Symbol | None] | Callable[[], Mapping[str, str]], aliases: Mapping[str, str] | None = None
) -> Kind[str]:
    """From words, from names with their captions, or from a function that maps each spelling to its name."""
    captions = dict.fromkeys(known.split()) if isinstance(known, str) else {} if callable(known) else known
    spellings = known if callable(known) else lambda: {**{name: name for name in captions}, **(aliases or {})}

    def schema() -> Json:
        # Editors complete from the enumeration; other spellings and lists in text are left to tablegen to judge.
        one = {"anyOf": [{"enum": list(spellings())}, {"type": "string", "pattern": "[A-Z, _]"}]}
        return {"anyOf": [one, {"type": "array", "items": one}]}

    return Kind(
        lambda raw: values.choices(spellings(), raw), schema, ", ".join(captions), True, captions, placeholder="NAME"
    )


@dataclass(frozen=True, eq=False, repr=False)
class Key(Generic[T]):
    name: str
    kind: Kind[T]
    help: str
    symbol: Symbol | None = None
    quantities: str = ""
    designs: str = ""
    method: str = ""
    """These three say where it applies, in names with spaces between; nothing means everywhere."""
    default: T | None = None
    section: str = "parameter"
    placeholder: str = ""
    """In --help, if that of its kind would say too little."""

    def __repr__(self) -> str:
        return self.name

    def identity(self, value: object) -> Hashable:
        """Equal for two spellings of one value: the order of roots, and null roots, do not count."""
        if isinstance(value, tuple) and (self.kind.unordered or self.kind.null_root is not None):
            return tuple(sorted(root for root in value if root != self.kind.null_root))
        return value


Parameter = Key[object]


class KeyProblem(InputError):
    """A fault of the spec as a whole. Any other InputError means only that one cell is impossible."""

    def __init__(self, key: Parameter, message: str) -> None:
        super().__init__(message)
        self.key = key


def normal_key(text: str) -> str:
    key = re.sub(r"[-\s]+", "_", text.strip().lower())
    return key.upper() if key in ("h", "e") else key


def by_name(keys: Mapping[str, Parameter], text: str) -> Parameter:
    name = normal_key(text)
    if name not in keys:
        raise ValueError(f"{quoted(name)} is not a parameter; {suggestion(name, keys)}")
    return keys[name]


def field_text(value: object) -> str:
    if isinstance(value, Decimal):
        return number_text(value)
    if isinstance(value, tuple):
        return ("; " if value and isinstance(value[0], tuple) else " ").join(map(field_text, value))
    return "" if value is None else str(value)


class Values:
    """One value for each of some keys: the place of a cell in its grid, or a spec's settings."""

    __slots__ = ("_values",)

    def __init__(self, given: Mapping[Parameter, object] | None = None) -> None:
        self._values = given or {}

    def get(self, key: Key[V]) -> V | None:
        return self._values.get(key)  # type: ignore[return-value]  # a cast would cost a call

    def __getitem__(self, key: Key[V]) -> V:
        """The value, or else the key's default."""
        value = self._values.get(key, key.default)
        if value is None:
            raise KeyProblem(key, "missing")
        return value  # type: ignore[return-value]

    def __contains__(self, key: Parameter) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self._values)

    def __or__(self, other: Mapping[Parameter, object]) -> "Values":
        return Values({**self._values, **other})

    def at(self, keys: Iterable[Parameter]) -> tuple[object, ...]:
        return tuple(map(self._values.get, keys))

    def only(self, keys: frozenset[Parameter]) -> "Values":
        return Values({key: value for key, value in self._values.items() if key in keys})

    def among(self, *keys: Parameter) -> list[Parameter]:
        return [key for key in self._values if key in keys]

    def need(self, *keys: Parameter, why: str) -> None:
        for key in keys:
            if key not in self._values:
                raise KeyProblem(key, f"missing; {why}")

    def exclude(self, first: Iterable[Parameter], second: Iterable[Parameter], cure: str) -> None:
        if not self._values.keys().isdisjoint(first) and (others := self.among(*second)):
            raise KeyProblem(others[0], f"cannot be given with {self.among(*first)[0]}; {cure}")

    def describe(self, keys: Iterable[Parameter]) -> str:
        return ", ".join(f"{key} = {field_text(self._values[key])}" for key in keys if key in self._values)
