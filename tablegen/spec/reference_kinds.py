"""The values of the keys that describe a printed table."""

from tablegen.spec import values
from tablegen.spec.declaration import single
from tablegen.spec.values import Raw


def _head_meanings(raw: Raw) -> tuple[tuple[str, str], ...]:
    if not isinstance(raw, dict):
        raise ValueError("expected a mapping, such as {n: df_e + 1, k: groups}")
    return tuple((name, values.text(text)) for name, text in raw.items())


HEAD_MEANINGS = single(_head_meanings, {"type": "object"}, "a mapping, such as {n: df_e + 1, k: groups}")
ENTRY_SCALE = single(values.text, {"type": "string"}, "an expression in x, such as x * 100")
