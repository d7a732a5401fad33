"""The lines of a table as it stands on the page → its entries."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

from tablegen.audit.printed.forms.lines import PageLine, Pasted, one_each
from tablegen.audit.printed.headings import Defaults, HeadLines, PrintedColumn, stub_keys
from tablegen.audit.printed.multipliers import TWO_READINGS, Multiplier, footnote_mark, multiplier_in
from tablegen.audit.printed.numeral_text import coordinate_text, is_blank, is_coordinate, is_entry, split_marks
from tablegen.audit.printed.short_rows import places_of
from tablegen.audit.printed.vocabulary import Vocabulary, Words
from tablegen.errors import InputError
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.values import number

TEXT_ITEMS = ("sizes", "sentence")


@dataclass
class PrintedEntry:
    line: int
    stated: dict[str, str]
    text: str
    mentioned: Mapping[str, str] = field(default_factory=dict)
    """What the prose above it says in passing."""
    marks: Sequence[str] = ()
    exponent: int = 0
    """The true value is the printed one times ten to this."""


@dataclass
class Transcript:
    entries: list[PrintedEntry] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    """Numbers on the page whose cell is not known."""
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    """The keys of its rows and of its columns."""
    separator: str | None = ","


@dataclass
class _Stated:
    """A multiplier, and where it stands: in which block, and after how many entries."""

    line: PageLine
    multiplier: Multiplier
    block: int
    entries: int


def _is_filling(text: str) -> bool:
    return is_entry(text) or is_blank(text) or is_coordinate(text)


def _with_footnotes_whole(lines: list[PageLine]) -> Iterator[PageLine]:
    """pdftotext puts the raised mark of a footnote on a line of its own."""
    for before, line in itertools.pairwise([None, *lines]):
        assert line
        if before and re.fullmatch(r"[a-h*†‡]", before.text) and line.text[:1].isupper():
            yield one_each(
                line.number, [f"({before.text}) {line.text}" if before.text.isalpha() else before.text + line.text]
            )
        else:
            yield line


class GridReader:
    def __init__(self, page: Pasted, source: Source, vocabulary: Vocabulary, defaults: Defaults) -> None:
        self.page, self.source, self.vocabulary, self.defaults = page, source, vocabulary, defaults
        self.transcript = Transcript(separator=page.separator)
        self.heads = HeadLines(vocabulary, self.refuse, defaults)
        self.columns: list[PrintedColumn] = []
        self.own_columns: list[PrintedColumn] = []
        """Without the heads of blocks that stand side by side."""
        self.head_texts: list[str] = []
        self.block: dict[str, str] = {}
        self.block_names: dict[frozenset[str], str] = {}
        self.mentioned: dict[str, str] = {}
        self.block_starts = [0]
        """How many entries come before each block."""
        self.labels: dict[int, str] = {}
        self.full_row: PageLine | None = None
        self.multipliers: list[_Stated] = []
        self.footnotes = {footnote_mark(line.text) or line.text for line in page.lines}

    def refuse(self, line: PageLine, message: str) -> InputError:
        return self.source.error(message, line.number)

    def _is_row(self, line: PageLine) -> bool:
        """Whether it holds a row's label and entries, and so is no head and no prose."""
        texts = [text for text in line.texts if text]
        numbers = sum(is_entry(text) or is_coordinate(text) for text in texts)
        has_heads = bool(self.columns or self.heads.label_lines)
        if stub_keys(texts[0], self.vocabulary):
            return has_heads and self.vocabulary.is_name(texts[0]) and numbers > 0 and line.texts != self.head_texts
        if not self.heads.label_lines and (self.heads.key_lines or line.texts == self.head_texts):
            return False
        if self._is_upper_head(line):
            return False
        if not has_heads:
            return bool(line.texts[0]) and not line.is_spaced and len(texts) > 1 and 2 * numbers > len(texts)
        if line.is_spaced:
            is_labelled = is_coordinate(texts[0]) or self.vocabulary.is_name(texts[0]) or is_blank(texts[0])
            numbers += sum(map(is_blank, texts))
            if not is_labelled:
                return len(texts) > 1 and numbers == len(texts) - 1
            return numbers > 1 and 2 * numbers >= len(texts)
        is_labelled = is_coordinate(texts[0]) and bool(line.texts[0])
        return is_labelled or (len(line.fields) > 1 and any(_is_filling(text) for text in texts[1:] or texts))

    def _is_upper_head(self, line: PageLine) -> bool:
        """Numbers under a key that spans them, while the row labels have yet to be named."""
        if line.is_spaced or line.texts[0] or not self.heads.label_lines:
            return False
        return self.heads.keys_after > 0 and not any(each.texts[0] for each in self.heads.key_lines)

    def _is_head(self, line: PageLine) -> bool:
        texts = [text for text in line.texts if text]
        known = [
            bool(
                stub_keys(text, self.vocabulary)
                or is_coordinate(text)
                or self.vocabulary.words(text)
                or text == "value"
            )
            for text in texts
        ]
        if len(texts) == 1 and is_coordinate(texts[0]):
            return not line.is_spaced and not line.texts[0]  # in spaced text it is the number of a page
        starts_with_key = bool(stub_keys(texts[0], self.vocabulary))
        return all(known) or (starts_with_key and (not line.is_spaced or 2 * sum(known) > len(known) + 1))

    def _new_block(self) -> None:
        if len(self.transcript.entries) > self.block_starts[-1]:
            self.block_starts.append(len(self.transcript.entries))

    def _spans_the_values(self, line: PageLine) -> bool:
        """Whether it is one head over all the values, and stands below the heads of the columns."""
        filled, above = [each for each in line.fields if each.text], self.heads.label_lines
        width = len(above[-1].fields) if above and above[-1].texts[0] else 0 if above else len(self.columns)
        is_whole = len(filled) == 1 and filled[0].start == 1 and 2 < width <= filled[0].end
        return is_whole and not self.page.has_whole_headings

    def _take_block(self, line: PageLine) -> bool:
        """A line such as "p = 2, α = .05" holds for the lines below it."""
        words = self.vocabulary.words(line.text)
        filled = [text for text in line.texts if text]
        is_indented = not line.is_spaced and not line.texts[0] and not self._spans_the_values(line)
        if not words or is_indented or (len(filled) > 1 and words.names and not line.is_spaced):
            return False
        self._new_block()
        if self.page.has_whole_headings:
            self.block, self.block_names = {}, {}
        self.block |= words.stated
        self.block_names |= {self.vocabulary.keys_named(name): name for name in words.names}
        return True

    def _take_multiplier(self, line: PageLine) -> PageLine | None:
        """The rest of the line, if it is more than a statement of a multiplier."""
        multiplier = multiplier_in(line.text, self.vocabulary)
        if not multiplier or sum(map(is_entry, line.texts)) > len(line.fields) / 2:
            return line
        if multiplier.exponent is None:
            raise self.refuse(line, TWO_READINGS)
        if multiplier.is_bare:
            self.source.note(f"took the entries as still to be multiplied by 1e{multiplier.exponent}", line.number)
        if not (multiplier.mark or multiplier.scope) and multiplier.rest:
            self._read_words(one_each(line.number, [multiplier.rest]))
        self.multipliers.append(_Stated(line, multiplier, len(self.block_starts) - 1, len(self.transcript.entries)))
        return None

    def _read_words(self, line: PageLine) -> None:
        if self._take_block(line):
            return
        if self._is_head(line):
            self.heads.add(line)
        elif (mentioned := self.vocabulary.mentioned(line.text)) and self.mentioned | mentioned != self.mentioned:
            self._new_block()
            self.mentioned = self.mentioned | mentioned
            self.block = {key: mentioned.get(key, text) for key, text in self.block.items()}

    def _close_heads(self, row: PageLine) -> None:
        lines = self.heads.label_lines
        if not lines and not self.columns:
            raise self.refuse(row, r"numbers come before any header; start with a line such as n \ m,0,1,2")
        if lines:
            filled = [text for text in lines[-1].texts if text]
            values = [column for column in self.columns if column.holds_values]
            are_blocks = all(self.vocabulary.words(text) for text in filled) and len(filled) < len(row.fields) - 1
            if are_blocks and len(filled) < len(values) and self.columns[-1].panel:
                self.columns = self.heads.spanned(self.own_columns, lines[-1])
            else:
                self.columns, self.head_texts = self.heads.columns(), lines[-1].texts
                self.heads.label_lines = lines[-1:]
                self.own_columns = self.heads.columns()
            self.labels, self.full_row = {}, None
            self.transcript.rows = list(dict.fromkeys(column.stub for column in self.columns if column.stub))
            self.transcript.columns = [*dict.fromkeys(key for x in self.own_columns for key in x.words.stated)]
        self.heads = HeadLines(self.vocabulary, self.refuse, self.defaults)

    def _exists(self, line: PageLine, column: PrintedColumn) -> bool:
        """Whether df_e ≥ p, as far as the row, the column and the spec tell."""
        stubs = {x.stub: coordinate_text(text) for x, text in zip(self.columns, line.texts, strict=False) if x.stub}
        fixed = {key.name: str(values[0]) for key, values in self.vocabulary.given.items() if len(values) == 1}
        stated = fixed | self.mentioned | self.block | stubs | column.words.stated
        with suppress(KeyError, ValueError):
            if k.PER_GROUP.name in stated or "ν" in stated:
                return (number(stated["ν"]) if "ν" in stated else number(stated["per_group"]) - 1) >= number(
                    stated["p"]
                )
            return Decimal(number(stated["df_e" if "df_e" in stated else "df_h"])) >= number(stated["p"])
        return True

    def _in_columns(self, line: PageLine) -> dict[int, str]:
        width, texts = len(self.columns), line.texts
        while not line.is_spaced and texts and not texts[-1]:
            texts.pop()
        if len(texts) > width:
            cure = (
                "write a number with no space in it"
                if line.is_spaced
                else "use ; between fields if numbers have commas"
            )
            raise self.refuse(line, f"{len(texts)} fields under a header of {width}; correct the line ({cure})")
        if not line.is_spaced:
            return {each.start: each.text for each in line.fields if each.start < width}
        if len(texts) == width:
            self.full_row = line
            return dict(enumerate(texts))
        places = places_of(line, self.columns, self.full_row, lambda column: self._exists(line, column))
        if places is None:
            raise self.refuse(
                line,
                f"{len(texts)} fields under a header of {width} fit in several ways; mark empty cells with -",
            )
        return dict(zip(places, texts, strict=True))

    def _row_words(self, texts: dict[int, str], panel: int) -> tuple[Words, list[str]]:
        stubs = [at for at, column in enumerate(self.columns) if column.stub is not None and column.panel == panel]
        given = [at for at in stubs if texts.get(at)]
        for at in stubs:
            if not self.page.omits_repeats or (given and at >= given[0]):
                self.labels[at] = texts.get(at, "")
        stated, names, marks = dict[str, str](), list[str](), list[str]()
        defaults = iter(self.defaults.rows)
        for at in stubs:
            text, key = self.labels.get(at, ""), self.columns[at].stub
            if not key and (not text or self.vocabulary.is_name(text) or not is_coordinate(text)):
                names += [text] if text else []
                continue
            key = key or next(defaults, "") or next(iter(self.defaults.missing(self.transcript.columns)), "row")
            if not (key in k.COORDINATES and k.COORDINATES[key].kind.named):
                text = self._without_letter(text, marks)
                marks += split_marks(text)[1]
                text = coordinate_text(text)
            stated[key] = f"{stated[key]} {text}".strip() if key in stated else text  # one list of roots
        return Words(stated, tuple(names)), marks

    def _without_letter(self, text: str, marks: list[str]) -> str:
        """A raised letter comes down when it is pasted. It is a mark only if a footnote has it."""
        letters = re.search(r"(?<=\d)[a-z](,[a-z])*$", text)
        if not letters or not self.footnotes.issuperset(letters[0].split(",")):
            return text
        marks += letters[0].split(",")
        return text[: letters.start()]

    def _read_row(self, line: PageLine) -> None:
        self._close_heads(line)
        exponent = 0
        if (own := multiplier_in(line.texts[-1], self.vocabulary)) and not own.rest:
            if own.exponent is None:
                raise self.refuse(line, TWO_READINGS)
            line, exponent = line._replace(fields=line.fields[:-1]), own.exponent
        texts, block = self._in_columns(line), Words(self.block, tuple(self.block_names.values()))
        for panel in range(self.columns[-1].panel + 1):
            words, row_marks = self._row_words(texts, panel)
            for at, column in enumerate(self.columns):
                if column.holds_values and column.panel == panel and not is_blank(text := texts.get(at, "")):
                    marks = [*row_marks, *column.marks]
                    text = self._without_letter(text, marks)
                    stated = self.vocabulary.resolved(block.then(words).then(column.words))
                    entry = PrintedEntry(
                        line.number, stated, text, self.mentioned, marks + split_marks(text)[1], exponent
                    )
                    self.transcript.entries.append(entry)

    def _entries_under(self, stated: _Stated) -> list[PrintedEntry]:
        entries, mark, scope = self.transcript.entries, stated.multiplier.mark, stated.multiplier.scope
        if mark and (marked := [entry for entry in entries if mark in entry.marks]):
            return marked
        if scope:
            row_key = self.transcript.rows[-1] if self.transcript.rows else ""
            return [entry for entry in entries if scope.holds({**entry.mentioned, **entry.stated}, row_key)]
        start, end = [*self.block_starts, len(entries)][stated.block : stated.block + 2]
        if re.search(r"\btimes ?=", stated.line.text):
            return entries[stated.entries :]
        is_title = not stated.entries and self._precedes_blocks(stated.line)
        is_for_all = not mark and not stated.multiplier.is_partial
        if is_for_all and (is_title or (len(self.block_starts) == 1 and stated.entries in (start, end))):
            return entries
        if is_for_all and stated.entries == start:
            return entries[start:end]
        raise self.refuse(
            stated.line,
            "cannot tell what this factor is for; put it in the heading of a block, or mark it and its entries with *",
        )

    def _precedes_blocks(self, line: PageLine) -> bool:
        """Whether the heading of the first block is still to come."""
        later = [each for each in self.page.lines if line.number < each.number < self.transcript.entries[0].line]
        return any((words := self.vocabulary.words(each.text)) and words.stated for each in later)

    def read(self) -> Transcript:
        for whole in _with_footnotes_whole(self.page.lines):
            if whole.texts[0].lower() == "unplaced":
                self.transcript.unplaced += [text for text in whole.texts[1:] if text]
            elif whole.text and (line := self._take_multiplier(whole)):
                if self._is_row(line):
                    self._read_row(line)
                else:
                    self._read_words(line)
        for stated in self.multipliers if self.transcript.entries else ():
            for entry in self._entries_under(stated):
                entry.exponent = stated.multiplier.exponent or 0
        return self.transcript
