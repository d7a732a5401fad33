"""This module reads the rows of a printed table, and gives each entry the parameter values of its row and column."""

import itertools
import re
import string
from collections.abc import Sequence

from tablegen.audit.printed.alignment import Aligned, aligned, in_chunks, is_aligned
from tablegen.audit.printed.column_layout import ColumnFinder, Holds, PrintedColumn
from tablegen.audit.printed.column_meanings import Defaults, HeadingReader
from tablegen.audit.printed.context import Context
from tablegen.audit.printed.footnotes import with_footnotes_whole
from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, PrintedPage, prose_line
from tablegen.audit.printed.head_meanings import head_of
from tablegen.audit.printed.line_roles import MOST_HEADING_LINES, Role, with_roles
from tablegen.audit.printed.multipliers import footnote_mark, multiplier_in
from tablegen.audit.printed.numeral_text import is_blank, is_coordinate, is_entry, is_numeric, split_marks
from tablegen.audit.printed.open_questions import A_CRITERION, A_VALUE, IGNORE, OpenQuestions, how_to_ignore
from tablegen.audit.printed.page_sections import Section, sections_of
from tablegen.audit.printed.power_factors import StatedFactor, apply_factors, two_readings
from tablegen.audit.printed.row_reader import RowTexts, fill_in_labels, placed_row
from tablegen.audit.printed.transcript import TEXT_ITEMS, Heading, PrintedEntry, Transcript
from tablegen.audit.printed.vocabulary import Vocabulary, Words, keys_in
from tablegen.audit.printed.word_repairs import repaired_rows
from tablegen.messages import quoted
from tablegen.spec import keys as k

_BRACKETED = re.compile(r"[(\[]([\d.,]+%?)[)\]]|± ?([\d.,]+%?)")
_REMARK = re.compile(r"[(\[][A-Za-z][A-Za-z .,-]{2,40}[)\]]")
_MOST_LABEL_COLUMNS = 100


class BodyReader:
    """A BodyReader reads a printed table from top to bottom, and collects each entry with its parameter values.

    It remembers the column headings, the subheading and the title that apply to the current row.
    """

    def __init__(self, page: PrintedPage, context: Context, vocabulary: Vocabulary, questions: OpenQuestions) -> None:
        self.page, self.context, self.vocabulary, self.questions = page, context, vocabulary, questions
        self.source, self.transcript = questions.source, Transcript(page.form, page.separator)
        defaults = Defaults(context.rows, context.columns, context.wanted)
        has_exact_spans = page.has_whole_headings and page.form in ("LaTeX", "HTML")
        self.column_finder = ColumnFinder(vocabulary, self.source, self.transcript, has_exact_spans)
        self.heading_reader = HeadingReader(vocabulary, questions, self.transcript, defaults)
        self.heading: list[GridLine] = []
        self.columns: list[PrintedColumn] = []
        self.label_places: list[int] = []
        self.block: dict[str, str] = {}
        self.block_names: dict[frozenset[str], str] = {}
        self.is_block_ignored = False
        self.mentioned: dict[str, str] = {}
        self.block_starts = [0]
        """This lists how many entries of a printed table come before each block of rows under one subheading."""
        self.factors: list[StatedFactor] = []
        self.last_entries: list[PrintedEntry] = []
        self.footnotes = {footnote_mark(line.text) or line.text for line in page.lines}

    def _note_headings(self, text: str, line: int) -> None:
        for key, spelling in self.vocabulary.spellings_in(text).items():
            self.transcript.headings.setdefault(key, Heading(spelling, line))

    def _new_block(self) -> None:
        if len(self.transcript.entries) > self.block_starts[-1]:
            self.block_starts.append(len(self.transcript.entries))

    def _read_block(self, line: GridLine) -> None:
        self._new_block()
        self._note_headings(line.text, line.number)
        self.is_block_ignored = self.vocabulary.is_ignored(line.text)
        if self.is_block_ignored:
            cure = "to pass over that line alone, give only its first words in heads"
            self.source.note(f"passed over the block {quoted(line.text)}; {cure}", line.number)
        if self.is_block_ignored or not (words := self.vocabulary.words(line.text)):
            self.transcript.pass_over(line.number, f"the block {quoted(line.text)}")
            return
        if self.page.has_whole_headings and self.last_entries:
            self.block, self.block_names, self.last_entries = {}, {}, []
        self.block_names = {keys: name for keys, name in self.block_names.items() if k.ENTRIES.name not in keys}
        self.block |= {key: text for key, text in words.stated.items() if not self.vocabulary.is_ignored(head_of(key))}
        self.block_names |= {self.vocabulary.keys_named(name): name for name in words.names}
        self.factors = (
            [x._replace(is_title=True) for x in self.factors] if not self.transcript.entries else self.factors
        )

    def _read_prose(self, text: str, line: int) -> None:
        """Record the parameter values, such as α = .05, that a printed table's title or note mentions."""
        mentioned = self.vocabulary.mentioned(text)
        for key, value in mentioned.items():
            self.transcript.mentioned.setdefault(key, set()).add(value)
        if mentioned:
            self._note_headings(text, line)
            self.transcript.mentioning_lines[line] = {*mentioned}
        if self.mentioned | mentioned != self.mentioned:
            self._new_block()
            self.mentioned = self.mentioned | mentioned
        self.block = {key: mentioned.get(key, value) for key, value in self.block.items()}

    def _pass_over(self, line: GridLine) -> None:
        self._read_prose(line.text, line.number)
        self.transcript.pass_over(line.number, quoted(line.text))
        decimals = sum(bool(re.fullmatch(r"\S*\d*\.\d+\S*", x[:40])) and "=" not in x for x in line.texts)
        if self.columns and 2 * decimals >= len(line.cells) > 0 and not re.match(r"(?i)table|page", line.text):
            self.source.warn("passed over this line, which may be a row; a row needs a label and numbers", line.number)

    def _read_factor(self, line: GridLine) -> None:
        multiplier = multiplier_in(line.text, self.vocabulary)
        assert multiplier
        if not (multiplier.mark or multiplier.scope) and multiplier.rest:
            if self.vocabulary.words(multiplier.rest):
                self._read_block(prose_line(line.number, multiplier.rest))
            else:
                self._read_prose(multiplier.rest, line.number)
        where = len(self.block_starts) - 1, len(self.transcript.entries)
        self.factors.append(StatedFactor(line, multiplier, *where, is_title=False))

    def _without_letter(self, text: str, marks: list[str]) -> str:
        """Return an entry such as 3.21a without its footnote letters, which are added to `marks`.

        Pasting loses superscripts, so trailing letters count as marks if the table has footnotes with those letters.
        """
        letters = re.search(r"(?<=\d)[a-z](,[a-z])*$", text[:200])
        if not letters or not self.footnotes.issuperset(letters[0].split(",")):
            return text
        marks += letters[0].split(",")
        return text[: letters.start()]

    def _row_words(self, labels: Sequence[tuple[str, str]], line: int, marks: list[str]) -> Words:
        """Return the parameter values that a printed row's labels give, and add their footnote marks to `marks`.

        Each of `labels` is the parameter of a column of labels, and the row's text in that column.
        """
        stated, names = dict[str, str](), list[str]()
        for key, text in labels:
            known = k.COORDINATES.get(key)
            if not (known and known.kind.named) and not self.vocabulary.own_head(text):
                text = self._without_letter(text, marks)
                marks += split_marks(text)[1]
            if key and is_blank(text) and not self.vocabulary.is_name(text):
                stated.setdefault(key, "")
                continue
            if not (words := self.vocabulary.label(key, text) if key else self.vocabulary.words(text)):
                is_criterion = key in ("", k.CRITERION.name) and len(self.context.given.get(k.CRITERION, ())) != 1
                is_among_numbers = key and not (known and known.kind.named)
                answer = A_CRITERION if is_criterion else IGNORE if is_among_numbers else A_VALUE
                if is_among_numbers and re.search(r"\d", text):  # a misprinted number, such as 4O
                    answer = f"{{{head_of(self.vocabulary.heads.key_behind(key))}: VALUE}}"
                self.questions.ask(text, line, answer, f"cannot tell what the row {quoted(text)} means")
                continue
            if "=" in text:
                self._note_headings(text, line)
            names += words.names
            for name, value in words.stated.items():  # several columns may give one list of roots
                stated[name] = f"{stated[name]} {value}".strip() if name in stated else value
        return Words(stated, tuple(names))

    def _read_standard_errors(self, line: GridLine) -> None:
        """Attach each number in a printed row of standard errors to the entry above it."""
        texts = [cell.text for cell in line.filled if not is_blank(cell.text)]
        texts = texts[1:] if self.vocabulary.is_standard_error(texts[0]) else texts
        if len(texts) == len(self.last_entries):
            for entry, text in zip(self.last_entries, texts, strict=True):
                entry.bracket = text.strip("()[]± ")
        else:
            self.transcript.pass_over(line.number, "standard errors that do not match the row above")

    def _read_row(self, line: int, texts: RowTexts, exponent: int) -> None:
        panels: dict[int, list[tuple[str, str]]] = {}
        for at in self.label_places if len(self.label_places) < _MOST_LABEL_COLUMNS else sorted(texts):
            if (column := self.columns[at]).holds is Holds.LABELS and (column.key or at in texts):
                panels.setdefault(column.panel, []).append((column.key, texts.get(at, "")))
        ignored = [text for labels in panels.values() for _, text in labels if self.vocabulary.is_ignored(text)]
        self.last_entries = []
        if ignored or self.is_block_ignored:
            self.transcript.pass_over(line, f"the row {quoted(ignored[0])}" if ignored else "a row of that block")
            return
        block, row_words = Words(self.block, tuple(self.block_names.values())), dict[int, tuple[Words, list[str]]]()
        for at, text in sorted(texts.items()):
            column = self.columns[at]
            if is_blank(text) or column.holds in (Holds.LABELS, Holds.IGNORED):
                continue
            if column.holds is Holds.NOTHING:
                raise self.source.error(f"{quoted(text)} is in a column that has no heading", line)
            if column.holds is Holds.STANDARD_ERRORS:
                if self.last_entries and not is_blank(texts.get(at - 1, "")):
                    self.last_entries[-1].bracket = text.strip("()[]± ")
                continue
            if column.panel not in row_words:
                row_marks: list[str] = []
                own = self._row_words(panels.get(column.panel, ()), line, row_marks)
                outer = [label for label in panels.get(0, ()) if label[0] and label[0] not in own.stated]
                row_words[column.panel] = self._row_words(outer if column.panel else (), line, []).then(own), row_marks
            words, marks = row_words[column.panel][0], [*row_words[column.panel][1], *column.marks]
            if both := [head_of(key) for key in column.words.stated if words.stated.get(key)]:
                cure = "say in heads what their headings mean"
                raise self.source.error(f"the rows and the columns both give {both[0]}; {cure}", line)
            text = self._without_letter(text, marks)
            stated = self.vocabulary.resolved(block.then(words).then(column.words))
            entry = PrintedEntry(line, stated, text, self.mentioned, marks + split_marks(text)[1], exponent)
            self.last_entries.append(entry)
        self.transcript.entries += self.last_entries

    def _tidied_row(self, line: GridLine) -> tuple[GridLine, int]:
        """Return a printed row without a final multiplier such as × 10⁻³, and that multiplier's exponent, or 0."""
        exponent = 0
        if not is_numeric(last := line.texts[-1]) and (own := multiplier_in(last, self.vocabulary)) and not own.rest:
            if own.exponent is None:
                raise two_readings(line, own.power, self.source)
            line, exponent = line._replace(cells=line.cells[:-1] or line.cells), own.exponent
        if line.is_spaced and not all(is_numeric(text) or is_blank(text) for text in line.texts):
            line = in_chunks(line, self.vocabulary, keeps_numbers=True)
        return line, exponent

    def _without_remark(self, row: GridLine, heading: Sequence[GridLine]) -> GridLine:
        """Return a row without a remark such as (recommended) after its last number, unless a column is for it."""
        if len(row.cells) < 3 or not heading or not _REMARK.fullmatch(row.texts[-1]) or not is_numeric(row.texts[-2]):
            return row
        last = heading[-1].cells[-1]
        has_a_column = self.vocabulary.is_remark(last.text) or self.vocabulary.is_ignored(last.text)
        if has_a_column or (not row.is_spaced and row.cells[-1].start < last.end and last.text):
            return row
        self.transcript.pass_over(row.number, f"the remark {quoted(row.texts[-1])}")
        return row._replace(cells=row.cells[:-1])

    def _with_lower_lines(self, heading: list[GridLine]) -> list[GridLine]:
        """Complete the column headings of a continued table with the lines that it does not repeat from before."""

        def only_states(line: GridLine) -> bool:
            return all((words := self.vocabulary.words(cell.text)) and words.stated for cell in line.filled)

        def is_key(cell: GridCell) -> bool:
            return bool(self.vocabulary.keys_of_corner(cell.text))

        if len(heading) == 1 and self.heading and all(is_coordinate(cell.text) for cell in heading[0].filled):
            corner = list(itertools.takewhile(is_key, self.heading[-1].cells))
            numbers = [cell for cell in heading[0].filled if heading[0].is_spaced or cell.start >= len(corner)]
            keys = [line for line in self.heading[:-1] if all(map(is_key, line.filled))]
            return [*keys, heading[0]._replace(cells=corner + numbers)] if corner else heading
        entries = sum(column.holds is Holds.ENTRIES for column in self.columns)
        if len(heading) == 1 and only_states(heading[0]) and len(heading[0].filled) < entries:
            return heading + list(itertools.dropwhile(only_states, self.heading[:-1])) + self.heading[-1:]
        return heading[-MOST_HEADING_LINES:]

    def _read_heading(self, heading: list[GridLine], rows: Sequence[GridLine]) -> Aligned:
        self.heading = self._with_lower_lines(heading)
        placed = aligned(self.heading, rows, self.vocabulary)
        body: list[list[str]] = [[] for _ in range(placed.width)]
        for row in rows:
            if row.is_spaced and len(row.cells) == placed.width:
                for texts, text in zip(body, row.texts, strict=True):
                    texts.append(text)
            for cell in () if row.is_spaced else row.cells:
                if cell.text and cell.start < placed.width:
                    body[cell.start].append(cell.text)
        body[0] = body[0] or [row.texts[0] for row in rows if row.is_spaced]
        for line in placed.lines:
            spans_all = len({cell.text for cell in line.filled if cell.start}) == 1
            for cell in line.filled:
                self._note_headings(cell.text, line.number)
                if spans_all and not self.vocabulary.is_known(cell.text):
                    self._read_prose(cell.text, line.number)
        outside = [*self.block, *(key for key in self.mentioned if key != k.ALPHA.name)]
        body = [[text for text in texts if not is_blank(text)] for texts in body]
        self.columns = self.column_finder.columns(placed.lines, body)
        self.heading_reader.interpret(self.columns, body, outside, placed.lines[-1].number)
        self.label_places = [at for at, column in enumerate(self.columns) if column.holds is Holds.LABELS]
        first_labels = [text for at in self.label_places if not self.columns[at].key for text in body[at][:1]]
        of_rows = [self.vocabulary.resolved(self.vocabulary.words(text) or Words({})) for text in first_labels]
        of_columns = [self.vocabulary.resolved(column.words) for column in self.columns]
        rows_keys = [*(key for keys in of_rows for key in keys), *(key for x in self.columns for key in keys_in(x.key))]
        self.transcript.rows = list(dict.fromkeys(rows_keys))
        self.transcript.columns = list(dict.fromkeys(key for keys in of_columns for key in keys))
        return placed

    def _may_be_absent(self, column: PrintedColumn) -> bool:
        """Return whether a blank in this column of row labels means "does not apply", and not "same as above"."""
        return column.key in self.context.optional and self.page.has_whole_headings

    def _placed_rows(
        self, section: Section, rows: dict[int, GridLine], anchors: Sequence[GridCell]
    ) -> dict[int, RowTexts]:
        outside, placed = self.context.fixed | self.mentioned | self.block, {}
        full = next((row.cells for row in rows.values() if len(row.cells) == len(self.columns)), None)
        anchors = full if full and not (is_aligned(anchors) and len(self.label_places) < 2) else anchors
        for at, (role, line) in enumerate(section):
            if role is Role.BLOCK and (words := self.vocabulary.words(line.text)):
                outside |= words.stated
            elif role is Role.PROSE:
                outside |= self.vocabulary.mentioned(line.text)
            elif at in rows:
                row = rows[at]
                anchors = row.cells if row.is_spaced and len(row.cells) == len(self.columns) else anchors
                if row.is_spaced and not anchors:
                    raise self.source.error("this row does not keep to the columns of its table", row.number)
                placed[at] = placed_row(row, self.columns, anchors, outside, self.source)
        if self.page.omits_repeats:
            numbered = [(rows[at].number, texts) for at, texts in placed.items()]
            fill_in_labels(numbered, self.columns, self._may_be_absent, self.source)
        return placed

    def _is_of_errors(self, line: GridLine) -> bool:
        texts = [cell.text for cell in line.filled if not is_blank(cell.text)]
        return bool(texts) and (self.vocabulary.is_standard_error(texts[0]) or all(map(_BRACKETED.fullmatch, texts)))

    def _read_section(self, section: Section) -> None:
        tidied = {
            at: self._tidied_row(line)
            for at, (role, line) in enumerate(section)
            if role is Role.ROW and not self._is_of_errors(line)
        }
        heading = [line for role, line in section if role is Role.HEADING]
        rows = repaired_rows({at: self._without_remark(row, heading) for at, (row, _) in tidied.items()}, heading)
        spare = [*heading[:-1], *(x for x in heading[-1:] if "".join(x.texts) in string.ascii_uppercase)]
        self.questions.spare_lines |= {line.number: line.text for line in spare}
        placed: dict[int, RowTexts] | None = None
        for at, (role, line) in enumerate(section):
            if role is not Role.ROW:
                self.transcript.wording.append(line.text)
            if role is Role.UNPLACED:
                self.transcript.unplaced += [text for text in line.texts[1:] if text]
            elif role is Role.FACTOR:
                self._read_factor(line)
            elif role is Role.BLOCK:
                self._read_block(line)
                self._check_against_columns(line, placed is not None)
            elif role is Role.HEADING and rows:
                continue
            elif role is not Role.ROW:
                self._pass_over(line)
            elif at not in rows:
                self._read_standard_errors(line)
            elif not heading:
                problem = r"numbers come before any header; start with a line such as n \ m,0,1,2"
                raise self.source.error(f"{problem}; {how_to_ignore(line.text)}", line.number)
            else:
                if placed is None:
                    placed = self._placed_rows(section, rows, self._read_heading(heading, [*rows.values()]).anchors)
                self._read_row(line.number, placed[at], tidied[at][1])
                self._warn_of_words(line)

    def _warn_of_words(self, row: GridLine) -> None:
        """Warn if the row that was just read has words for entries, as a running page head would."""
        texts = [entry.text for entry in self.last_entries if entry.stated.get("item") not in TEXT_ITEMS]
        if any(re.search("[A-Za-z]{3}", text) and not is_entry(text) for text in texts):
            self.source.warn(f"this row has words for numbers; {how_to_ignore(row.text)}", row.number)

    def _check_against_columns(self, line: GridLine, is_under_them: bool) -> None:
        words = self.vocabulary.words(line.text)
        for key in words.stated if words and is_under_them else ():
            if key in self.transcript.columns:
                raise self.source.error(f"this line gives {head_of(key)}, and so do the columns above it", line.number)

    def read(self) -> Transcript:
        page = self.page._replace(lines=list(with_footnotes_whole(self.page.lines)))
        for section in sections_of(with_roles(page, self.vocabulary), self.vocabulary, self.source):
            self._read_section(section)
        if self.transcript.entries:
            has_own_scale, are_rates = k.ENTRIES in self.context.settings, self.context.has_rates
            apply_factors(self.factors, self.transcript, self.block_starts, has_own_scale, are_rates, self.source)
        return self.transcript
