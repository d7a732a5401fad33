"""A reference in any form → its entries, each with the values of the keys that place it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from tablegen.audit.printed.forms.html import html_source, is_html
from tablegen.audit.printed.forms.latex import is_latex, latex_source
from tablegen.audit.printed.forms.lines import (
    Pasted,
    is_markdown,
    is_spaced_table,
    markdown_text,
    one_each,
    spaced_text,
)
from tablegen.audit.printed.grid_reader import GridReader, Transcript
from tablegen.audit.printed.head_meanings import read_meaning, with_meanings
from tablegen.audit.printed.headings import Defaults
from tablegen.audit.printed.tidy_reader import json_rows, read_tidy, tidy_header
from tablegen.audit.printed.vocabulary import Vocabulary, squashed
from tablegen.distributions.criteria.catalogue import AMBIGUOUS, CRITERIA
from tablegen.numerics.expression import names_in
from tablegen.reading.any_table import rows_or_text
from tablegen.reading.delimited import read_delimited
from tablegen.reading.rows import Expected, FileLine, Rows
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values, field_text
from tablegen.spec.document import Document
from tablegen.spec.values import number

MAX_REFERENCE_MB = 50
_SIGNATURE = "Made by tablegen."
_BY_ROOTS, _BY_DEGREES = ("s", "m", "n"), ("p", "df_h", "df_e")
_SIZE_KEYS = {"groups": ("p", "groups", "per_group"), "matrix": ("p", "df_e"), "wishart": ("p", "df_h")}


@dataclass(frozen=True)
class Context:
    """What a spec tells of its reference, even before it is complete."""

    document: Document
    given: Mapping[Parameter, Sequence[object]]
    settings: Values
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()

    def wanted(self, named: Iterable[str]) -> list[str]:
        """The keys of the size that neither the spec nor these names give."""
        known = {*map(str, self.given), *named}
        criteria = [CRITERIA[AMBIGUOUS.get(str(x), [str(x)])[0]] for x in self.given.get(k.CRITERION, ())]
        size: Sequence[str] = _BY_ROOTS if known & {*_BY_ROOTS} else _BY_DEGREES
        if criteria:
            size = _SIZE_KEYS.get(criteria[0].design, size)
            known |= {"df_h"} if criteria[0].usual_df_h else set()
        return [name for name in size if name not in known]


def comment_test(labels: Iterable[object]) -> Callable[[str], bool]:
    marked = [re.escape(str(label)) for label in labels if str(label).startswith("#")]

    def is_comment(line: str) -> bool:
        if any(re.match(rf'"?{label}"? *[,;\t|]', line) for label in marked):
            return False
        # A quoted field with numbers after it, or a spreadsheet's error, starts a row.
        return not re.match(r'"(?:[^"]|"")*" *[,;\t| ].*\d|#(N/A|[A-Z/0]+[!?])', line)

    return is_comment


def lines_of(rows: Rows, labels: Sequence[object]) -> list[FileLine]:
    """A workbook's comments are left out here, and a text's when it is split."""
    lines = rows.lines()
    if rows.separator is None:
        return [line for line in lines if not line.fields[0].startswith("#") or line.fields[0] in labels]
    return lines


def _pasted(source: Source, vocabulary: Vocabulary) -> Pasted:
    labels = vocabulary.given.get(k.LABEL, ())
    expected = Expected([*map(str, vocabulary.given), "value", "item"], comment_test(labels))
    text = rows = rows_or_text(source, expected)
    if isinstance(text, str):
        lines = ["" if x.lstrip().startswith("#") and comment_test(labels)(x) else x for x in text.split("\n")]
        if text.lstrip().startswith("{") and (page := json_rows(text)):
            return page
        if is_html(text):
            return html_source(text)
        if is_latex("\n".join(lines)):
            return latex_source(text, text.startswith(f"% {_SIGNATURE}"))
        if is_markdown(lines):
            return markdown_text(lines, _SIGNATURE in text)
        if is_spaced_table(lines) or (rows := read_delimited(text, source, expected)).separator == " ":
            return spaced_text(lines, vocabulary.is_phrase)
    assert isinstance(rows, Rows)
    return Pasted([one_each(*line) for line in lines_of(rows, labels)], rows.separator, True)


def _take_mentions(transcript: Transcript, context: Context) -> None:
    """What a title says in passing counts if it changes down the table, or if nothing else gives it."""
    values: dict[str, set[str]] = {}
    for mentioned in {id(entry.mentioned): entry.mentioned for entry in transcript.entries}.values():
        for name, text in mentioned.items():
            values.setdefault(name, set()).add(text)
    named = {name for entry in transcript.entries for name in entry.stated}
    quantities = context.given.get(k.QUANTITY, ())
    wanted = [*context.wanted(named), *(key.name for key, own in context.given.items() if len(own) > 1)]
    if not {k.ALPHA, k.CRITICAL, k.LIMITS} & {*context.given} and "p-value" not in quantities:
        wanted.append(k.ALPHA.name)
    taken = [name for name, texts in values.items() if len(texts) > 1 or name in wanted]
    for entry in transcript.entries if taken else ():
        entry.stated = {name: entry.mentioned[name] for name in taken if name in entry.mentioned} | entry.stated


def _warn_of_other_levels(transcript: Transcript, source: Source, context: Context) -> None:
    """A title is no head, so the spec's level holds; but it may be the wrong one."""
    own = context.given.get(k.ALPHA, ())
    for text in {entry.mentioned.get(k.ALPHA.name) for entry in transcript.entries if "alpha" not in entry.stated}:
        with suppress(ValueError):
            if text and own and number(text) not in own:
                source.warn(f"its title gives the level {text}; took the spec's alpha: {field_text(own[0])}")


def _join_thousands(transcript: Transcript) -> None:
    """In a table whose entries have decimal points, the row 1,000 is a thousand."""
    if any("." in entry.text for entry in transcript.entries):
        for entry in transcript.entries:
            for name, text in entry.stated.items():
                if "," in text and name != k.LABEL.name and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
                    entry.stated[name] = text.replace(",", "")


def _take_meanings(transcript: Transcript, source: Source, context: Context, vocabulary: Vocabulary) -> None:
    own = {vocabulary.key_of(head) or squashed(head): text for head, text in context.settings.get(k.HEADS) or ()}
    try:
        meanings = {head: read_meaning(text) for head, text in (vocabulary.implied_heads | own).items()}
    except ValueError as error:
        raise context.document.error((k.HEADS.name,), str(error)) from None
    named = {name for entry in transcript.entries for name in entry.stated}
    for head in own.keys() - named:
        raise context.document.error(
            (k.HEADS.name,), f"the reference has no head {head}; it has {', '.join(sorted(named))}"
        )
    if not meanings.keys() & named:
        return
    fixed = {key.name: field_text(values[0]) for key, values in context.given.items() if len(values) == 1}
    for entry in transcript.entries:
        try:
            entry.stated = with_meanings(entry.stated, meanings, fixed)
        except ValueError as error:
            raise source.error(str(error), entry.line) from None
    for keys in (transcript.rows, transcript.columns):
        keys[:] = [names_in(meanings[name])[0] if name in meanings else name for name in keys]


def transcribe(source: Source, context: Context) -> Transcript:
    heads = [head for head, _ in context.settings.get(k.HEADS) or ()]
    vocabulary = Vocabulary(context.given, dict(context.settings.get(k.HEADINGS) or ()), heads)
    page = _pasted(source, vocabulary)
    if (at := tidy_header(page, vocabulary)) is not None:
        transcript = read_tidy(page, at, source, vocabulary)
    else:
        transcript = GridReader(
            page, source, vocabulary, Defaults(context.rows, context.columns, context.wanted)
        ).read()
    if not transcript.entries:
        raise source.error(r"no numbers found; it needs a column named value, or a header such as n \ m,0,1,2")
    _take_mentions(transcript, context)
    _warn_of_other_levels(transcript, source, context)
    _join_thousands(transcript)
    _take_meanings(transcript, source, context, vocabulary)
    return transcript
