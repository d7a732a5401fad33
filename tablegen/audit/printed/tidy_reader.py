"""A tidy table has a column for each parameter and one named value, so each of its rows is one entry."""

import re

from tablegen.audit.printed.forms.cell_grid import GridLine, PrintedPage
from tablegen.audit.printed.numeral_text import is_blank, is_entry
from tablegen.audit.printed.transcript import Heading, PrintedEntry, Transcript
from tablegen.audit.printed.vocabulary import Vocabulary, Words
from tablegen.messages import quoted
from tablegen.reading.rows import MAX_TITLE_LINES
from tablegen.reading.source import Source
from tablegen.spec.declaration import normal_key
from tablegen.spec.keys import COORDINATES

_REMARKS = ("value", "error", "computed_by", "note", "engine", "")
_STANDARD_ERROR = "standard error"


def tidy_header(page: PrintedPage, vocabulary: Vocabulary) -> int | None:
    """Return the index of the header line of a long-format table, with one value in each row, or None for others."""
    for at, line in enumerate(page.lines[:MAX_TITLE_LINES] if page.may_be_tidy else ()):
        if "value" in map(normal_key, line.texts):
            rows = page.lines[at + 1 :]
            is_ragged = any(len(row.cells) != len(line.cells) or not row.texts[0] for row in rows)
            if page.form in ("plain text", "ruled text") and (is_ragged or not rows or not is_entry(rows[0].texts[-1])):
                return None
            blocks = (vocabulary.words(each.text) for each in page.lines[: at + 2])
            return None if any(words and words.stated for words in blocks) else at
    return None


def _texts(line: GridLine, width: int, source: Source) -> list[str]:
    texts = line.texts
    while texts and not texts[-1]:
        texts.pop()
    if len(texts) > width:
        cure = "use ; between fields if numbers have commas"
        raise source.error(f"{len(texts)} fields under a header of {width}; correct the line ({cure})", line.number)
    return texts


def _key_of(text: str, vocabulary: Vocabulary) -> str | None:
    if vocabulary.is_standard_error(text):
        return _STANDARD_ERROR
    if not vocabulary.own_head(text) and normal_key(text) in (*COORDINATES, *_REMARKS):
        return normal_key(text)
    return vocabulary.key_of(text)


def _stated(record: dict[str, str], keys: list[str], vocabulary: Vocabulary) -> dict[str, str]:
    """Return the parameter values in one row of a long-format table, with names such as Wilks' Λ made standard."""
    stated, names = {key: record.get(key, "") for key in keys}, []
    for key, text in list(stated.items()):
        if vocabulary.own_head(text) in vocabulary.heads.names:
            names.append(stated.pop(key))
    words = Words({key: text for key, text in stated.items() if key == "criterion"}, tuple(names))
    return stated | vocabulary.resolved(words)


def read_tidy(page: PrintedPage, at: int, source: Source, vocabulary: Vocabulary) -> Transcript:
    header, lines, transcript = page.lines[at], page.lines[at + 1 :], Transcript(page.form, page.separator, True)
    names, own = [normal_key(text) for text in header.texts], [_key_of(text, vocabulary) for text in header.texts]
    if len(set(names) - {""}) < len([name for name in names if name]) and len({*own}) < len(own):
        raise source.error("a column is named twice; keep one", header.number)
    for line in page.lines[:at]:
        transcript.pass_over(line.number, quoted(line.text))
    transcript.wording = [line.text for line in page.lines[: at + 1]]
    for text, key in zip(header.texts, own, strict=True):
        if key is None:
            transcript.pass_over(header.number, f"the column {quoted(text)}")
            if not vocabulary.is_ignored(text):
                cure = "no parameter has that name; heads can say what it means"
                source.warn(f"ignored the column {quoted(text)}: {cure}", header.number)
        elif key not in (*_REMARKS, _STANDARD_ERROR):
            transcript.headings[key] = Heading(text, header.number)
    keys = list(transcript.headings)
    for line in lines:
        record: dict[str, str] = {}
        for key, text in zip(own, _texts(line, len(own), source), strict=False):
            record[key or ""] = f"{record[key]} {text}" if key and key in record else text  # ω₁ and ω₂ are one list
        if line is lines[0] and not re.search(r"\d|reject", line.text) and len(lines) > 1:
            source.warn("skipped a row with no number, as units", line.number)
        elif ignored := [record[key] for key in keys if vocabulary.is_ignored(record.get(key, ""))]:
            transcript.pass_over(line.number, f"the row {quoted(ignored[0])}")
        elif not is_blank(text := record.get("value", "")):
            is_bound = record.get("computed_by") == "bound" or record.get("note", "").startswith("a 99% upper bound")
            entry = PrintedEntry(line.number, _stated(record, keys, vocabulary), f"<{text}" if is_bound else text)
            entry.bracket = record.get(_STANDARD_ERROR, "")
            transcript.entries.append(entry)
    return transcript
