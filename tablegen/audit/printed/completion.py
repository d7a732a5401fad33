"""A spec takes the parameters that it leaves out from its reference."""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tablegen.audit.printed.grid_reader import Transcript
from tablegen.audit.printed.transcription import MAX_REFERENCE_MB, Context, transcribe
from tablegen.errors import InputError
from tablegen.messages import quoted, suggestion
from tablegen.reading.numerals import plain_number
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import test_of
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec, beside, spec_of_file
from tablegen.spec.schema import parse
from tablegen.spec.values import Raw

Found = dict[Parameter, dict[Hashable, Raw]]
"""For each key, its distinct values, and how the spec will spell each."""
_N_IS_NOT_N = (
    "its head {0} is taken for our {0}, one of s, m and n, which does not go with the rest; "
    "say what it means, as in heads: {{{0}: df_e}} for degrees of freedom or heads: {{{0}: df_e + 1}} for a sample size"
    " (df_e + df_h + 1 with several groups)"
)
_OTHER_MEANING = "if a head means something else, say so, as in heads: {P: 1 - alpha}"


def _context(document: Document) -> Context:
    given = parse(document)
    values: dict[Parameter, list[object]] = {}
    for lists in (given.lists, *given.cases):
        for key in [key for key in lists if key.section in ("parameter", "case")]:
            values.setdefault(key, []).extend(each for each in lists[key] if each not in values[key])
    settings = Values({key: found[0] for key, found in given.lists.items() if found and key not in values})
    rows, columns = ([key.name for key in settings.get(axis) or ()] for axis in (k.ROWS, k.COLUMNS))
    return Context(document, values, settings, rows, columns)


def _value(key: Parameter, text: str) -> tuple[Hashable, Raw]:
    """Raises ValueError with the cause and the cure."""
    text = text.removeprefix("'")
    if not key.kind.named and " " not in text:
        text = plain_number(text, ".") or plain_number(text, ",") or text
    raw: Raw = text if key.kind.bulky or key is k.LABEL else [text]
    (value, *others) = key.kind.parse(raw)
    if others:
        raise ValueError(f"{quoted(text)} is several values of {key}; separate the roots of one list with spaces")
    return key.identity(value), raw


def _left_out(transcript: Transcript, context: Context, source: Source) -> tuple[Found, list[dict[Parameter, Raw]]]:
    """The values of the keys that only the reference has, and the combinations of them that it prints."""
    found: Found = {}
    combinations: dict[Hashable, dict[Parameter, Raw]] = {}
    read: dict[tuple[str, str], tuple[Hashable, Raw]] = {}
    for entry in transcript.entries:
        own = {}
        for name, text in entry.stated.items():
            if name not in k.COORDINATES:
                cure = f"{suggestion(name, k.PARAMETERS).removesuffix('?')}, or say what it means under heads"
                raise source.error(f"{quoted(name)} is not a parameter; {cure}", entry.line)
            if text and (key := k.COORDINATES[name]) not in (*context.given, k.ITEM):
                try:
                    value, raw = read.get((name, text)) or read.setdefault((name, text), _value(key, text))
                except ValueError as error:
                    raise source.error(f"{name}: {error}; a line that is no row can start with #", entry.line) from None
                own[key] = value, found.setdefault(key, {}).setdefault(value, raw)
        combinations[frozenset((key, value) for key, (value, _) in own.items())] = {
            x: raw for x, (_, raw) in own.items()
        }
    return found, list(combinations.values())


def _says_nothing(key: Parameter, values: dict[Hashable, Raw], spec: Spec) -> bool:
    """Whether the reference only spells out what the spec has by default."""
    usual = {test_of(place).rule for place in spec.places} if key is k.RULE else {key.default}
    return values.keys() <= usual


def _completed(
    document: Document, transcript: Transcript, found: Found, combinations: list[dict[Parameter, Raw]]
) -> Document:
    assert isinstance(document.data, dict)
    data = dict(document.data)
    plain = {key: values for key, values in found.items() if len(values) == 1 and all(key in x for x in combinations)}
    is_product = math.prod(map(len, found.values())) == len(combinations) and all(
        len(x) == len(found) for x in combinations
    )
    if is_product and not any(key.kind.bulky or key.section == "case" for key in found):
        plain = found
    for key, values in plain.items():
        data[key.name] = [each for raw in values.values() for each in (raw if isinstance(raw, list) else [raw])]
    if len(plain) < len(found):
        own = data.get("cases", [{}])
        more = [{key.name: raw for key, raw in each.items() if key not in plain} for each in combinations]
        data["cases"] = [case | each for case in own if isinstance(case, dict) for each in more]
    layout = data.get("layout", {})
    if isinstance(layout, dict) and transcript.rows and not layout.keys() & {"rows", "columns", "blocks"}:
        axes = {"rows": transcript.rows, "columns": transcript.columns}
        kept: dict[str, Raw] = {axis: [x for x in names if x != "item"] for axis, names in axes.items()}
        data["layout"] = layout | {axis: names for axis, names in kept.items() if names}
    return replace(document, data=data)


def spec_with_reference(document: Document, path: Path | None, encoding: str | None) -> Spec:
    """A spec that is complete by itself is built even if its reference cannot be read."""
    name = document.data.get(k.REFERENCE.name) if isinstance(document.data, dict) else None
    if not isinstance(name, str):
        return spec_of_file(document, path, encoding)
    context, told, own = _context(document), len(document.warnings), None
    with suppress(InputError):
        own = spec_of_file(document, path, encoding)
    source = Source(beside(path, name), MAX_REFERENCE_MB, [], encoding, context.settings.get(k.SHEET))
    try:
        transcript = transcribe(source, context)
        found, combinations = _left_out(transcript, context, source)
    except InputError:
        if own:
            return own
        if context.wanted(()) or k.ALPHA not in context.given:
            raise
        return spec_of_file(document, path, encoding)
    if own and all(_says_nothing(key, values, own) for key, values in found.items()):
        return own
    del document.warnings[told:]
    try:
        spec = spec_of_file(_completed(document, transcript, found, combinations), path, encoding)
    except InputError as error:
        if own:
            return own
        for key in [key for key in (k.N, k.M) if key in found and k.S not in (*found, *context.given)]:
            raise source.error(_N_IS_NOT_N.format(key.name)) from None
        taken = ", ".join(key.name for key in found)
        raise InputError(f"{error} ({source} gave {taken}; {_OTHER_MEANING})" if found else str(error)) from None
    spec.as_given = document
    return spec
