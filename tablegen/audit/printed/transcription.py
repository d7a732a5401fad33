"""A reference in any form becomes a transcript: its entries, each with the values of the keys that place it."""

import re
from contextlib import suppress

from tablegen.audit.printed.alignment import with_phrases
from tablegen.audit.printed.body import BodyReader
from tablegen.audit.printed.context import Context
from tablegen.audit.printed.entry_scales import settle_entries
from tablegen.audit.printed.forms.any_form import read_page
from tablegen.audit.printed.forms.cell_grid import PrintedPage
from tablegen.audit.printed.head_meanings import head_of, own_key, read_meaning, with_meanings
from tablegen.audit.printed.open_questions import A_KEY, OpenQuestions
from tablegen.audit.printed.tidy_reader import read_tidy, tidy_header
from tablegen.audit.printed.transcript import Heading, Transcript
from tablegen.audit.printed.vocabulary import EFFECTS, Vocabulary
from tablegen.messages import quoted
from tablegen.numerics.expression import Expression, names_in
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.declaration import field_text
from tablegen.spec.values import number

MAX_REFERENCE_MB = 50
_FEW_LINES = 6


def _named(transcript: Transcript) -> list[str]:
    return list(dict.fromkeys(name for entry in transcript.entries for name in entry.stated))


def _take_mentions(transcript: Transcript, context: Context, vocabulary: Vocabulary) -> None:
    """Use what a title or a note says in passing, if it changes down the table or if nothing else gives it."""
    above: dict[str, set[str]] = {}
    for mentioned in {id(entry.mentioned): entry.mentioned for entry in transcript.entries}.values():
        for name, text in mentioned.items():
            above.setdefault(name, set()).add(text)
    named = [vocabulary.heads.key_behind(name) for name in _named(transcript)]
    wanted = [*context.wanted(named), *(key.name for key, own in context.given.items() if len(own) > 1)]
    if not {k.ALPHA, k.CRITICAL, k.LIMITS} & {*context.given} and "p-value" not in vocabulary.quantities:
        wanted.append(k.ALPHA.name)
    if "power" in vocabulary.quantities and not any(key in context.given or key.name in named for key in EFFECTS):
        wanted += [key.name for key in EFFECTS]
    wanted += [] if k.ITEM in context.settings else [k.ITEM.name]
    wanted += map(own_key, vocabulary.heads.expressions)
    taken = [name for name, texts in above.items() if len(texts) > 1 or name in wanted]
    below = {
        name: min(texts)
        for name, texts in transcript.mentioned.items()
        if len(texts) == 1 and name in wanted and name not in above and name not in named
    }
    used = {line for line, names in transcript.mentioning_lines.items() if names & {*taken, *below}}
    transcript.passed_over = {each: None for each in transcript.passed_over if each[0] not in used}
    for entry in transcript.entries if taken or below else ():
        entry.stated = below | {x: entry.mentioned[x] for x in taken if x in entry.mentioned} | entry.stated


def _warn_of_contradictions(transcript: Transcript, source: Source, context: Context) -> None:
    """Warn where the page's prose gives another value than the spec. The spec holds, but it may be the wrong one."""
    named = _named(transcript)
    for name, texts in transcript.mentioned.items():
        own = context.given.get(k.COORDINATES[name], ()) if name in k.PARAMETERS and name not in named else ()
        with suppress(ValueError):
            if own and not isinstance(own[0], tuple) and not any(number(text) in own for text in texts):
                theirs = f"the level {min(texts)}" if name == k.ALPHA.name else f"{name} = {min(texts)}"
                source.warn(f"its title gives {theirs}; took the spec's {name}: {field_text(own[0])}")


def _meanings(transcript: Transcript, context: Context, vocabulary: Vocabulary) -> dict[str, Expression]:
    """Return the expression behind each name that is not yet one of our keys.

    An entry of `heads` that the table does not spell just so holds for any heading of the same key: df_e for νE.
    """
    named = _named(transcript)
    meanings = {name: read_meaning(text) for name, text in vocabulary.implied_heads.items()}
    for head, expression in vocabulary.heads.expressions.items():
        name = own_key(head) if own_key(head) in named else vocabulary.usual_key(head)
        if name not in named:
            spelt = sorted(transcript.headings.get(each, Heading(each, 0)).text for each in named)
            raise context.document.error(
                (k.HEADS.name,), f"the reference has no head {head}; it has {', '.join(spelt)}"
            )
        meanings[str(name)] = expression
    return {name: expression for name, expression in meanings.items() if name in named}


def _has_fractions(transcript: Transcript, name: str) -> bool:
    return any(re.search(r"\.\d*[1-9]", entry.stated.get(name, "")) for entry in transcript.entries)


def _ask_about_keys(
    transcript: Transcript,
    page: PrintedPage,
    explained: dict[str, Expression],
    context: Context,
    questions: OpenQuestions,
) -> None:
    """Ask about each heading that names no key, or that has two usual meanings."""
    for name in [name for name in _named(transcript) if name not in explained]:
        heading = transcript.headings.get(name) or Heading(head_of(name), transcript.entries[0].line)
        if name not in (*k.COORDINATES, k.ENTRIES.name):
            questions.ask(*heading, A_KEY)
        elif name == k.LAMBDA.name and k.LAMBDA not in context.given and {*context.designs} != {"matrix"}:
            if not heading.text.startswith("λ"):
                cure = "if it is the noncentrality, write heads: {lambda: omega}"
                questions.source.warn(f"took lambda for the roots of Σ₁Σ₂⁻¹; {cure}", heading.line)
            elif not page.has_whole_headings or page.form == "ruled text":
                questions.ask("λ", heading.line, A_KEY, f"the heading {quoted(heading.text)} has two usual meanings")
        elif (heading.text, name) == ("f", k.DF_E.name) and context.has_rates and _has_fractions(transcript, name):
            questions.ask(*heading, A_KEY, "the heading 'f' has two usual meanings")


def _apply_meanings(transcript: Transcript, meanings: dict[str, Expression], context: Context, source: Source) -> None:
    fixed = context.fixed
    for entry in transcript.entries if meanings else ():
        try:
            entry.stated = with_meanings(entry.stated, meanings, fixed)
        except ValueError as error:
            raise source.error(str(error), entry.line) from None
    keys = {name: names_in(expression)[0] for name, expression in meanings.items()}
    for names in (transcript.rows, transcript.columns):
        names[:] = dict.fromkeys(keys.get(name, name) for name in names)
    transcript.headings |= {keys[name]: transcript.headings[name] for name in keys if name in transcript.headings}


def transcribe(source: Source, context: Context) -> Transcript:
    heads = context.own_heads()
    vocabulary = Vocabulary(context.given, dict(context.settings.get(k.HEADINGS) or ()), heads)
    page = read_page(source, [*map(str, context.given), "value", "item"], context.given.get(k.LABEL, ()))
    page = page._replace(lines=[with_phrases(line, vocabulary) for line in page.lines])
    questions = OpenQuestions(source, heads.given)
    if (at := tidy_header(page, vocabulary)) is not None:
        transcript = read_tidy(page, at, source, vocabulary)
    elif len(page.lines) > _FEW_LINES and all(len(line.cells) == 1 for line in page.lines) and page.may_be_tidy:
        raise source.error(
            "every line holds one cell, so the columns are lost; get a PDF's text with pdftotext -layout"
        )
    else:
        transcript = BodyReader(page, context, vocabulary, questions).read()
    if not transcript.entries:
        questions.check()
        raise source.error(r"no numbers found; it needs a column named value, or a header such as n \ m,0,1,2")
    _take_mentions(transcript, context, vocabulary)
    _warn_of_contradictions(transcript, source, context)
    meanings = _meanings(transcript, context, vocabulary)
    _ask_about_keys(transcript, page, meanings, context, questions)
    questions.check()
    settle_entries(transcript, context, source)
    _apply_meanings(transcript, meanings, context, source)
    source.messages[:] = dict.fromkeys(source.messages)
    return transcript
