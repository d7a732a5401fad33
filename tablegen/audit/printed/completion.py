"""This module fills in the parameters that a spec leaves out, from the printed table that the spec audits."""

import math
import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tablegen.audit.printed.context import Context
from tablegen.audit.printed.open_questions import A_KEY, IGNORE, OpenQuestions
from tablegen.audit.printed.transcript import Transcript
from tablegen.audit.printed.transcription import MAX_REFERENCE_MB, transcribe
from tablegen.errors import InputError
from tablegen.messages import quoted
from tablegen.reading.numerals import plain_number
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import test_of
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec, beside, spec_of_file
from tablegen.spec.schema import parse
from tablegen.spec.values import Raw

SuppliedKeys = dict[Parameter, dict[Hashable, Raw]]
"""The distinct values that a printed table gives to each parameter, each with its spelling in a spec."""


def _context(document: Document) -> Context:
    given = parse(document)
    values: dict[Parameter, list[object]] = {}
    for lists in (given.lists, *given.cases):
        for key in [key for key in lists if key.section in ("parameter", "case")]:
            values.setdefault(key, []).extend(each for each in lists[key] if each not in values[key])
    settings = Values({key: found[0] for key, found in given.lists.items() if found and key not in values})
    rows, columns = ([key.name for key in settings.get(axis) or ()] for axis in (k.ROWS, k.COLUMNS))
    optional = [key.name for case in given.cases for key in case if not all(key in each for each in given.cases)]
    return Context(document, values, settings, rows, columns, optional)


def _value(key: Parameter, text: str) -> tuple[Hashable, Raw]:
    """Parse a parameter's value from a printed label, and return it with its spelling in a spec.

    Invalid text raises ValueError with the cause and the cure.
    """
    text = text.removeprefix("'")
    if not key.kind.named and " " not in text:
        text = plain_number(text, ".") or plain_number(text, ",") or text
    raw: Raw = text if key.kind.bulky or key is k.LABEL else [text]
    (value, *others) = key.kind.parse(raw)
    if others:
        raise ValueError(f"{quoted(text)} is several values of {key}; separate the roots of one list with spaces")
    return key.identity(value), raw


def _left_out(
    transcript: Transcript, context: Context, source: Source
) -> tuple[SuppliedKeys, list[dict[Parameter, Raw]]]:
    """Return the values of the parameters that a printed table gives and its spec omits, and their combinations."""
    found: SuppliedKeys = {}
    combinations: dict[Hashable, dict[Parameter, Raw]] = {}
    read: dict[tuple[str, str], tuple[Hashable, Raw]] = {}
    for entry in transcript.entries:
        own = {}
        for name, text in entry.stated.items():
            if text and (key := k.COORDINATES[name]) not in (*context.given, k.ITEM):
                try:
                    value, raw = read.get((name, text)) or read.setdefault((name, text), _value(key, text))
                except ValueError as error:
                    questions, heading = OpenQuestions(source, context.own_heads().given), transcript.headings.get(name)
                    spelt = heading.text if heading else name
                    if text == "inf":
                        problem = f"tablegen has no values for {name} = ∞, but can check the other entries"
                        questions.ask(f"{spelt} = ∞", entry.line, IGNORE, problem)
                    else:
                        questions.ask(spelt, entry.line, A_KEY, f"{name}: {error}")
                    raise questions.error() from None
                own[key] = value, found.setdefault(key, {}).setdefault(value, raw)
        combinations[frozenset((key, value) for key, (value, _) in own.items())] = {
            x: raw for x, (_, raw) in own.items()
        }
    return found, list(combinations.values())


def _says_nothing(key: Parameter, values: dict[Hashable, Raw], spec: Spec) -> bool:
    """Return whether the values that a printed table gives to a parameter are just the spec's default for it."""
    usual = {test_of(place).rule for place in spec.places} if key is k.RULE else {key.default}
    return values.keys() <= usual


def _completed(
    document: Document, transcript: Transcript, found: SuppliedKeys, combinations: list[dict[Parameter, Raw]]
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
        known = {*data, *(key.name for key in found)} - {k.ITEM.name}
        kept: dict[str, Raw] = {axis: [x for x in names if x in known] for axis, names in axes.items()}
        data["layout"] = layout | {axis: names for axis, names in kept.items() if names}
    return replace(document, data=data)


def _blamed(
    error: InputError, found: SuppliedKeys, transcript: Transcript, context: Context, source: Source
) -> InputError:
    """Return the error to show when a spec is invalid after taking the parameters `found` from a printed table.

    If one of them is the cause, the error asks what the table's heading for it means.
    """
    problem = re.sub(rf"^{re.escape(context.document.source)}(:\d+)?: (cases\.|layout\.\w+: )?", "", str(error))
    for key in [key for key in found if problem.startswith(f"{key.name}: missing")]:
        if lacking := [entry.line for entry in transcript.entries if key.name not in entry.stated]:
            cure = f"say in heads which title gives it, as in heads: {{TITLE: {{{key.name}: VALUE}}}}"
            return source.error(f"the table gives {key.name} for other rows, but not for this one; {cure}", lacking[0])
    culprits = [key for key in found if re.match(rf"{key.name}\b|\w+: cannot be given with {key.name}\b", problem)]
    if k.S not in (*found, *context.given) and (exponents := [key for key in (k.N, k.M) if key in found]):
        culprits, problem = [*exponents], "it is one of s, m and n, and there is no s"
    questions = OpenQuestions(source, context.own_heads().given)
    for key in [key for key in culprits if key.name in transcript.headings]:
        text, line = transcript.headings[key.name]
        reason = problem.removeprefix(f"{key.name}: ").split(";")[0]
        questions.ask(text, line, A_KEY, f"the heading {quoted(text)} does not fit as our {key.name} ({reason})")
    if questions.messages:
        return questions.error()
    taken = ", ".join(key.name for key in found)
    return InputError(
        f"{error} ({source} gave {taken}; heads can say what else a heading means)" if found else str(error)
    )


def spec_with_reference(document: Document, path: Path | None, encoding: str | None) -> Spec:
    """Return the spec in `document`, with any parameters that it omits taken from the printed table that it audits.

    A spec that is complete by itself is returned even if that table cannot be read.
    """
    name = document.data.get(k.REFERENCE.name) if isinstance(document.data, dict) else None
    if not isinstance(name, str):
        return spec_of_file(document, path, encoding)
    context, told, own = _context(document), len(document.warnings), None
    with suppress(InputError):
        own = spec_of_file(document, path, encoding)
    source = Source(beside(path, name), MAX_REFERENCE_MB, [], encoding, context.settings.get(k.SHEET))
    if not own and k.QUANTITY not in context.given and not source.path.is_file():
        return spec_of_file(document, path, encoding)
    try:
        transcript = transcribe(source, context)
        found, combinations = _left_out(transcript, context, source)
        if own and all(_says_nothing(key, values, own) for key, values in found.items()):
            return own
        warnings = document.warnings[:told]
        try:
            completed = replace(_completed(document, transcript, found, combinations), warnings=warnings)
            spec = spec_of_file(completed, path, encoding)
        except InputError as error:
            raise _blamed(error, found, transcript, context, source) from None
    except InputError as error:
        if not own:
            raise
        own.reference_problem = str(error)
        return own
    spec.as_given, spec.reference_question = document, transcript.lambda_question
    if spec.reference_question:
        cure = "write heads: {λ: lambda} to confirm that, or heads: {λ: omega} if it is the noncentrality"
        spec.warnings.append(f"{source}: tried λ as the roots of Σ₁Σ₂⁻¹; {cure}")
    return spec
