"""This module defines how the keys of a spec are declared, and a container that holds one value for each key."""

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
    """A Symbol is the way a key or a value is displayed in a table."""

    text: str
    tex: str | None = None
    """This is the symbol in TeX, or None if the plain text serves."""


@dataclass(frozen=True)
class Kind(Generic[T]):
    """A Kind is a type of value that a key can take, such as a probability or a list of roots.

    `parse` returns all the values that a spec's entry lists, or raises ValueError with the cause and the cure.
    """

    parse: Callable[[Raw], list[T]]
    schema: Json | Callable[[], Json]
    domain: str
    """This phrase tells the user which values a key of a spec allows."""
    named: bool = False
    """This is true if a spec key's values are names, such as wilks, which a table can show without the key's name."""
    captions: Mapping[str, Symbol | None] = field(default_factory=dict)
    null_root: int | None = None
    """This is the null value of the population eigenvalues that a spec's key lists, or None if it lists none."""
    unordered: bool = False
    """This is true if a spec key's value is a list whose order does not matter."""
    bulky: bool = False
    """This is true for a large value, such as a matrix, which a table's labels show only if it varies."""
    placeholder: str = "NUMBER"
    """This word, such as NUMBER, stands for a flag's value in --help."""


def single(parse: Callable[[Raw], V], schema: Json, domain: str, placeholder: str = "NUMBER") -> Kind[V]:
    """Return the Kind of a key that takes exactly one value, and not a list of them."""
    return Kind(lambda raw: [parse(raw)], schema, domain, placeholder=placeholder)


def names(
    known: str | Mapping[str, Symbol | None] | Callable[[], Mapping[str, str]], aliases: Mapping[str, str] | None = None
) -> Kind[str]:
    """Return the Kind of a key whose values are names from a fixed set.

    `known` is a string of names with spaces between, a mapping of names to their captions, or a function that returns a
    mapping of each accepted spelling to its name. `aliases` maps further spellings to names.
    """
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
    """A Key declares one key of a spec: its name, its type of value, its help, and where it applies."""

    name: str
    kind: Kind[T]
    help: str
    symbol: Symbol | None = None
    quantities: str = ""
    designs: str = ""
    method: str = ""
    """The fields `quantities`, `designs` and `method` name where the key applies; an empty one means everywhere.

    Several names have spaces between them.
    """
    default: T | None = None
    section: str = "parameter"
    placeholder: str = ""
    """This word represents the value in --help, if the placeholder of the key's kind would say too little."""

    def __repr__(self) -> str:
        return self.name

    def identity(self, value: object) -> Hashable:
        """Return a form of the value that is equal for equivalent values, ignoring null roots and the order
        of roots.
        """
        if isinstance(value, tuple) and (self.kind.unordered or self.kind.null_root is not None):
            return tuple(sorted(root for root in value if root != self.kind.null_root))
        return value


Parameter = Key[object]


class KeyProblem(InputError):
    """A KeyProblem is an error in one key that invalidates the whole spec.

    Any other InputError raised while a cell is read means only that this one cell is impossible.
    """

    def __init__(self, key: Parameter, message: str) -> None:
        super().__init__(message)
        self.key = key


def normal_key(text: str) -> str:
    """Return a key's standard spelling: in lower case with underscores, except for the matrices H and E."""
    key = re.sub(r"[-\s]+", "_", text.strip().lower())
    return key.upper() if key in ("h", "e") else key


def by_name(keys: Mapping[str, Parameter], text: str) -> Parameter:
    """Return the key that the text names, or raise ValueError with a suggestion."""
    name = normal_key(text)
    if name not in keys:
        raise ValueError(f"{quoted(name)} is not a parameter; {suggestion(name, keys)}")
    return keys[name]


def field_text(value: object) -> str:
    """Return a parameter's value as text, with spaces between numbers and semicolons between a matrix's rows."""
    if isinstance(value, Decimal):
        return number_text(value)
    if isinstance(value, tuple):
        is_matrix = value and isinstance(value[0], tuple)
        between = " | " if is_matrix and isinstance(value[0][0], tuple) else "; " if is_matrix else " "
        return between.join(map(field_text, value))
    return "" if value is None else str(value)


class Values:
    """A Values object maps keys to one value each. It holds the parameters of one cell, or the settings of a spec."""

    __slots__ = ("_values",)

    def __init__(self, given: Mapping[Parameter, object] | None = None) -> None:
        self._values = given or {}

    def get(self, key: Key[V]) -> V | None:
        return self._values.get(key)  # type: ignore[return-value]  # a cast would cost a call

    def __getitem__(self, key: Key[V]) -> V:
        """Return the key's value, or else its default; raise KeyProblem if it has neither."""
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
        """Return the values that these keys of a spec have here, with None for any that is absent."""
        return tuple(map(self._values.get, keys))

    def only(self, keys: frozenset[Parameter]) -> "Values":
        return Values({key: value for key, value in self._values.items() if key in keys})

    def among(self, *keys: Parameter) -> list[Parameter]:
        """Return those of the given keys that have a value here."""
        return [key for key in self._values if key in keys]

    def need(self, *keys: Parameter, why: str) -> None:
        """Raise KeyProblem, with the explanation `why`, if any of the keys is absent."""
        for key in keys:
            if key not in self._values:
                raise KeyProblem(key, f"missing; {why}")

    def exclude(self, first: Iterable[Parameter], second: Iterable[Parameter], cure: str) -> None:
        """Raise KeyProblem, with the advice `cure`, if a key of `first` and a key of `second` are both present."""
        if not self._values.keys().isdisjoint(first) and (others := self.among(*second)):
            raise KeyProblem(others[0], f"cannot be given with {self.among(*first)[0]}; {cure}")

    def describe(self, keys: Iterable[Parameter]) -> str:
        return ", ".join(f"{key} = {field_text(self._values[key])}" for key in keys if key in self._values)
