"""A table with a column for each parameter and one named value → its entries."""

import json
import re

from tablegen.audit.printed.forms.lines import PageLine, Pasted, one_each
from tablegen.audit.printed.grid_reader import PrintedEntry, Transcript
from tablegen.audit.printed.numeral_text import is_blank
from tablegen.audit.printed.vocabulary import Vocabulary
from tablegen.messages import quoted
from tablegen.reading.rows import MAX_TITLE_LINES
from tablegen.reading.source import Source
from tablegen.spec.declaration import field_text, normal_key
from tablegen.spec.keys import COORDINATES

_REMARKS = ("value", "error", "computed_by", "note", "engine", "")


def tidy_header(page: Pasted, vocabulary: Vocabulary) -> int | None:
    """Where it stands, if the table is tidy."""
    for at, line in enumerate(page.lines[:MAX_TITLE_LINES] if page.may_be_tidy else ()):
        if "value" in map(normal_key, line.texts):
            blocks = (vocabulary.words(each.text) for each in page.lines[: at + 2])
            return None if any(words and words.stated for words in blocks) else at
    return None


def _record(line: PageLine, names: list[str], source: Source) -> dict[str, str]:
    texts = line.texts
    while texts and not texts[-1]:
        texts.pop()
    if len(texts) > len(names) or (line.is_spaced and len(texts) < len(names)):
        cure = "mark empty cells with -" if line.is_spaced else "use ; between fields if numbers have commas"
        raise source.error(
            f"{len(texts)} fields under a header of {len(names)}; correct the line ({cure})", line.number
        )
    return dict.fromkeys(names, "") | dict(zip(names, texts, strict=False))


def read_tidy(page: Pasted, at: int, source: Source, vocabulary: Vocabulary) -> Transcript:
    header, lines = page.lines[at], page.lines[at + 1 :]
    names = [normal_key(text) for text in header.texts]
    own = [
        x if x in (*COORDINATES, *_REMARKS) else vocabulary.key_of(text)
        for x, text in zip(names, header.texts, strict=True)
    ]
    if len(set(names) - {""}) < len([name for name in names if name]):
        raise source.error("a column is named twice; keep one", header.number)
    for name, key in zip(names, own, strict=True):
        if key is None:
            source.warn(f"ignored the column {quoted(name)}: no parameter has that name", header.number)
    keys, transcript = [key for key in own if key and key not in _REMARKS], Transcript(separator=page.separator)
    for line in lines:
        record = _record(line, [key or "" for key in own], source)
        if line is lines[0] and not re.search(r"\d|reject", line.text) and len(lines) > 1:
            source.warn("skipped a row with no number, as units", line.number)
        elif not is_blank(text := record["value"]):
            is_bound = record.get("computed_by") == "bound" or record.get("note", "").startswith("a 99% upper bound")
            stated = {key: record[key] for key in keys}
            transcript.entries.append(PrintedEntry(line.number, stated, f"<{text}" if is_bound else text))
    return transcript


def json_rows(text: str) -> Pasted | None:
    """Our own JSON as a tidy table of the values as they were printed; None for any other text."""

    def as_text(value: object) -> str:
        return field_text(tuple(map(as_tuple, value)) if isinstance(value, list) else value)

    def as_tuple(value: object) -> object:
        return tuple(value) if isinstance(value, list) else value

    try:
        rows = json.loads(text)["rows"]
        names = [name for name in rows[0] if name not in ("text", "error")]
        lines = [[as_text(row["text" if name == "value" else name]) for name in names] for row in rows]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    first = 1 + text.count("\n", 0, text.index('"rows"'))
    return Pasted([one_each(number, line) for number, line in enumerate([names, *lines], first)], ",", True)
