"""A title or a note may give a key its value, as "Upper 5% points, s = 2" does for alpha and s."""

from collections.abc import Collection
from contextlib import suppress

from tablegen.audit.printed.context import Context
from tablegen.audit.printed.head_meanings import own_key
from tablegen.audit.printed.transcript import Transcript
from tablegen.audit.printed.vocabulary import EFFECTS, Vocabulary
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.declaration import field_text
from tablegen.spec.values import number


def _open_keys(in_headings: Collection[str], context: Context, vocabulary: Vocabulary) -> set[str]:
    """Return the parameters that a printed table's title may supply, since the spec gives them no value or several."""
    found = {*context.wanted(in_headings), *map(own_key, vocabulary.heads.expressions)}
    found |= {key.name for key, values in context.given.items() if len(values) > 1}
    if not {k.ALPHA, k.CRITICAL, k.LIMITS} & {*context.given} and "p-value" not in vocabulary.quantities:
        found.add(k.ALPHA.name)
    has_an_effect = any(key in context.given or key.name in in_headings for key in EFFECTS)
    if "power" in vocabulary.quantities and not has_an_effect:
        found |= {key.name for key in EFFECTS}
    if k.ITEM not in context.settings:
        found.add(k.ITEM.name)
    return found


def _values_above_entries(transcript: Transcript) -> dict[str, set[str]]:
    """Return, for each parameter, all the values that a printed table's titles give it above some entry."""
    values: dict[str, set[str]] = {}
    for entry in transcript.entries:
        for name, text in entry.mentioned.items():
            values.setdefault(name, set()).add(text)
    return values


def take_title_values(transcript: Transcript, context: Context, vocabulary: Vocabulary) -> None:
    """Give each printed entry the parameter values, such as α = .05, that the table's titles and notes state.

    Those of its own row and column take precedence.
    """
    in_headings = [vocabulary.heads.key_behind(name) for name in transcript.keys]
    open_keys, above = _open_keys(in_headings, context, vocabulary), _values_above_entries(transcript)

    # A title holds for the entries below it, if its key is open or if its value changes down the table.
    from_titles = [name for name, values in above.items() if name in open_keys or len(values) > 1]

    # A note below the table holds for all entries, if it is the only place where an open key has a value.
    from_notes = {
        name: min(values)
        for name, values in transcript.mentioned.items()
        if name in open_keys and len(values) == 1 and name not in above and name not in in_headings
    }

    for entry in transcript.entries if from_titles or from_notes else ():
        own_titles = {name: entry.mentioned[name] for name in from_titles if name in entry.mentioned}
        entry.stated = from_notes | own_titles | entry.stated

    used = {line for line, names in transcript.mentioning_lines.items() if names & {*from_titles, *from_notes}}
    transcript.passed_over = {(line, what): None for line, what in transcript.passed_over if line not in used}


def warn_of_contradictions(transcript: Transcript, source: Source, context: Context) -> None:
    """Warn if a printed table's title or notes give a parameter another value than the spec, whose value is used."""
    named = transcript.keys
    for name, texts in transcript.mentioned.items():
        own = context.given.get(k.COORDINATES[name], ()) if name in k.PARAMETERS and name not in named else ()
        with suppress(ValueError):
            if own and not isinstance(own[0], tuple) and not any(number(text) in own for text in texts):
                theirs = f"the level {min(texts)}" if name == k.ALPHA.name else f"{name} = {min(texts)}"
                source.warn(f"its title gives {theirs}; took the spec's {name}: {field_text(own[0])}")
