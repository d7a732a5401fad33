"""This module parses the values of the keys that describe a printed table."""

from tablegen.spec import values
from tablegen.spec.declaration import normal_key, single
from tablegen.spec.values import Raw

HeadMeaning = str | tuple[tuple[str, str], ...]
"""The meaning that the user gives to a heading in a printed table's file.

It is an expression such as df_e + 1, the word `ignore` or `value`, or pairs of a key and its value.
"""


def _one_value(raw: Raw) -> str:
    """Return a key's value as a table would print it, with spaces between the numbers of a list."""
    return " ".join(map(values.text, raw)) if isinstance(raw, list) else values.text(raw)


def _head_meaning(raw: Raw) -> HeadMeaning:
    if isinstance(raw, dict):
        return tuple((normal_key(name), _one_value(value)) for name, value in raw.items())
    return values.text(raw)


def _head_meanings(raw: Raw) -> tuple[tuple[str, HeadMeaning], ...]:
    if not isinstance(raw, dict):
        raise ValueError("expected a mapping, such as {n: df_e + 1, k: groups}")
    return tuple((name, _head_meaning(meaning)) for name, meaning in raw.items())


HEAD_MEANINGS = single(_head_meanings, {"type": "object"}, "a mapping, such as {n: df_e + 1, k: groups}")
ENTRY_SCALE = single(values.text, {"type": "string"}, "an expression in x, such as x * 100")
