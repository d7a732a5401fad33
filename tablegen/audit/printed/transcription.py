"""This module reads a printed table in any file format, and gives each entry with the parameter values it is for."""

import re

from tablegen.audit.printed.alignment import with_phrases
from tablegen.audit.printed.body import BodyReader
from tablegen.audit.printed.context import Context
from tablegen.audit.printed.entry_scales import settle_entries
from tablegen.audit.printed.footnotes import with_numbered_marks
from tablegen.audit.printed.forms.any_form import read_page
from tablegen.audit.printed.forms.cell_grid import PrintedPage
from tablegen.audit.printed.head_meanings import head_of, own_key, read_meaning, with_meanings
from tablegen.audit.printed.ignored_lines import is_ignored_line
from tablegen.audit.printed.open_questions import A_KEY, THE_ENTRIES, OpenQuestions, heads_line
from tablegen.audit.printed.shared_cells import split_shared_cells
from tablegen.audit.printed.tidy_reader import read_tidy, tidy_header
from tablegen.audit.printed.title_values import take_title_values, warn_of_contradictions
from tablegen.audit.printed.transcript import Heading, Transcript
from tablegen.audit.printed.vocabulary import Vocabulary
from tablegen.errors import InputError
from tablegen.messages import quoted
from tablegen.numerics.expression import Expression, names_in
from tablegen.reading.source import Source
from tablegen.spec import keys as k

MAX_REFERENCE_MB = 50
_FEW_LINES = 6


def _meanings(transcript: Transcript, context: Context, vocabulary: Vocabulary) -> dict[str, Expression]:
    """Return the formula, such as df_e + 1 for N, for each printed heading that must be converted to a parameter.

    The user's explanation of a heading also holds for other spellings of it: one for df_e applies to νE.
    """
    named = transcript.keys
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


def _ask_about_lambda(transcript: Transcript, heading: Heading, questions: OpenQuestions) -> None:
    """Ask whether a heading λ is the noncentrality. If nothing else is in doubt, the question waits for the numbers.

    Stored references use λ for the roots of Σ₁Σ₂⁻¹, and they need no answer if their entries bear that reading out.
    """
    asked = questions if questions.messages else OpenQuestions(questions.source, questions.answered)
    asked.ask("λ", heading.line, A_KEY, f"the heading {quoted(heading.text)} has two usual meanings")
    if asked is not questions:
        transcript.lambda_question = str(asked.error())


def _ask_about_keys(
    transcript: Transcript,
    page: PrintedPage,
    explained: dict[str, Expression],
    context: Context,
    questions: OpenQuestions,
) -> None:
    """Add a question for the user about each printed heading that names no known parameter, or is ambiguous."""
    of_lambda = None
    for name in [name for name in transcript.keys if name not in explained]:
        heading = transcript.headings.get(name) or Heading(head_of(name), transcript.entries[0].line)
        if name not in (*k.COORDINATES, k.ENTRIES.name):
            questions.ask(*heading, A_KEY)
        elif name == k.LAMBDA.name and k.LAMBDA not in context.given and {*context.designs} != {"matrix"}:
            if not heading.text.startswith("λ"):
                cure = "if it is the noncentrality, write heads: {lambda: omega}"
                questions.source.warn(f"took lambda for the roots of Σ₁Σ₂⁻¹; {cure}", heading.line)
            elif not page.has_whole_headings or page.form == "ruled text":
                of_lambda = heading
        elif (heading.text, name) == ("f", k.DF_E.name) and context.has_rates and _has_fractions(transcript, name):
            questions.ask(*heading, A_KEY, "the heading 'f' has two usual meanings")
    if of_lambda:
        _ask_about_lambda(transcript, of_lambda, questions)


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


def _drop_ignored_values(transcript: Transcript, vocabulary: Vocabulary) -> None:
    """Remove the printed entries at a parameter value that the spec says to skip, as in heads: {ν1 = ∞: ignore}."""
    for head in vocabulary.heads.ignored:
        if (words := vocabulary.words(head)) and words.stated and not words.names:
            kept = []
            for entry in transcript.entries:
                if words.stated.items() <= entry.stated.items():
                    transcript.pass_over(entry.line, f"the entries with {head}")
                else:
                    kept.append(entry)
            transcript.entries = kept


def _why_no_entries(page: PrintedPage, vocabulary: Vocabulary, source: Source) -> InputError:
    """Return the error for a page that gave no entries. It names the last line of decimal numbers, if there is one."""
    if vocabulary.heads.ignored:
        return source.error("no numbers found outside the rows, columns and blocks that heads says to ignore")
    line = next((x for x in reversed(page.lines) if len(re.findall(r"\.\d+", x.text)) > 1), None)
    if not line:
        return source.error(r"no numbers found; it needs a column named value, or a header such as n \ m,0,1,2")
    first = line.filled[0].text
    if vocabulary.keys_of_corner(first):
        problem = f"no numbers found: this line was taken for a heading, since {quoted(first)} names a key"
        return source.error(
            f"{problem}; if it holds the entries, write {heads_line({first: THE_ENTRIES})}", line.number
        )
    problem = f"no numbers found: read as {page.form}, this line is not a row of a label and numbers under a heading"
    forms = "LaTeX, HTML, Markdown, Word, a spreadsheet, or text in columns"
    return source.error(f"{problem}; the forms that can be read are {forms}", line.number)


def transcribe(source: Source, context: Context) -> Transcript:
    """Read the printed table in the file `source`, and return each entry with the parameter values that it is for.

    `context` holds what the spec says of the table. Headings that are not understood raise one InputError, which shows
    the line of `heads` to complete. Guesses are recorded in `source` as notes and warnings.
    """
    heads = context.own_heads()
    vocabulary = Vocabulary(context.given, dict(context.settings.get(k.HEADINGS) or ()), heads)
    page = read_page(source, [*map(str, context.given), "value", "item"], context.given.get(k.LABEL, ()))
    ignored = {line.number: line.text for line in page.lines if is_ignored_line(line, vocabulary)}
    lines = [with_phrases(line, vocabulary) for line in page.lines if ignored.get(line.number) != line.text]
    page = page._replace(lines=with_numbered_marks(lines, vocabulary, source))
    questions = OpenQuestions(source, heads.given)
    if (at := tidy_header(page, vocabulary)) is not None:
        transcript = read_tidy(page, at, source, vocabulary)
    elif len(page.lines) > _FEW_LINES and all(len(line.cells) == 1 for line in page.lines) and page.may_be_tidy:
        raise source.error(
            "every line holds one cell, so the columns are lost; get a PDF's text with pdftotext -layout"
        )
    else:
        transcript = BodyReader(page, context, vocabulary, questions).read()
    for number, text in ignored.items():
        transcript.pass_over(number, quoted(text))
    _drop_ignored_values(transcript, vocabulary)
    if not transcript.entries:
        questions.check()
        raise _why_no_entries(page, vocabulary, source)
    take_title_values(transcript, context, vocabulary)
    warn_of_contradictions(transcript, source, context)
    meanings = _meanings(transcript, context, vocabulary)
    _ask_about_keys(transcript, page, meanings, context, questions)
    questions.check()
    printed_keys = [names_in(meanings[name])[0] if name in meanings else name for name in transcript.keys]
    split_shared_cells(transcript, printed_keys, context, source)
    settle_entries(transcript, context, source)
    _apply_meanings(transcript, meanings, context, source)
    source.messages[:] = dict.fromkeys(source.messages)
    return transcript
