"""The lines above a table's numbers say what each of its columns holds."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from tablegen.audit.printed.alignment import counts_rows
from tablegen.audit.printed.forms.grid import GridCell, GridLine, Split
from tablegen.audit.printed.head_meanings import own_key
from tablegen.audit.printed.line_roles import is_letter_of_a_criterion
from tablegen.audit.printed.numeral_text import is_blank, is_coordinate, is_numeric, split_marks
from tablegen.audit.printed.questions import A_CRITERION, A_VALUE, THE_ENTRIES, Questions
from tablegen.audit.printed.transcript import TEXT_ITEMS, Transcript
from tablegen.audit.printed.vocabulary import Vocabulary, Words, keys_in
from tablegen.messages import quoted
from tablegen.spec import keys as k

_NOTHING = Words({})
_USUAL_LEVEL = re.compile(r"0?\.(1|05|025|01|005|001)0*")


class Holds(Enum):
    LABELS = auto()
    ENTRIES = auto()
    STANDARD_ERRORS = auto()
    NOTHING = auto()
    """The column has no heading, so it must be empty."""
    IGNORED = auto()


class Label(NamedTuple):
    """One of the texts that stand over a column."""

    text: str
    line: int


@dataclass
class PrintedColumn:
    holds: Holds
    panel: int = 0
    """The number of its panel, where tables with row labels of their own are printed side by side."""
    key: str = ""
    """The key of a column of row labels. It is empty if the labels speak for themselves."""
    words: Words = _NOTHING
    """What the headings say about a column of entries."""
    marks: tuple[str, ...] = ()
    labels: list[Label] = field(default_factory=list)
    """The texts over the column, from the top down."""


class Defaults(NamedTuple):
    """The keys of the rows and of the columns, where a table does not name them."""

    rows: Sequence[str]
    columns: Sequence[str]
    missing: Callable[[Collection[str]], list[str]]
    """A function that returns the dimensions that are still wanted beside the given keys."""


@dataclass
class HeadingReader:
    vocabulary: Vocabulary
    questions: Questions
    transcript: Transcript
    defaults: Defaults
    has_exact_spans: bool
    """Whether a heading never reaches beyond its own cell, as in our own LaTeX and HTML."""

    def _is_key(self, text: str) -> bool:
        return bool(self.vocabulary.keys_of_corner(text))

    def _unwrapped(self, lines: Sequence[GridLine]) -> list[GridLine]:
        """Return the lines with each heading that was broken over several of them put together on the last."""
        pieces: dict[tuple[int, int], list[tuple[int, GridCell]]] = {}
        for at, line in enumerate(lines):
            for cell in line.filled:
                pieces.setdefault((cell.start, cell.end), []).append((at, cell))
        changed: dict[tuple[int, GridCell], str] = {}
        for parts in pieces.values():
            texts = [cell.text for _, cell in parts]
            is_broken = len(parts) > 1 and not all(map(self.vocabulary.is_known, texts))
            if is_broken and self.vocabulary.is_known(" ".join(texts)) and not any(map(is_numeric, texts)):
                changed |= dict.fromkeys(parts, "") | {parts[-1]: " ".join(texts)}
        return [
            line._replace(cells=[cell._replace(text=changed.get((at, cell), cell.text)) for cell in line.cells])
            for at, line in enumerate(lines)
        ]

    def _is_leading_label(self, at: int, text: str, body: Sequence[str], is_last: bool) -> bool:
        """Return whether a column holds row labels, given that those to its left do."""
        is_words = 2 * sum(not is_numeric(each) for each in body) > len(body)
        if is_last or not text:
            return not is_last
        if self._is_key(text):
            return not (at and is_letter_of_a_criterion(text) and not self.vocabulary.own_head(text))
        if self.vocabulary.is_known(text):
            return is_words and (not at or text.lower() not in TEXT_ITEMS)
        return is_words or not at or (bool(body) and all(re.fullmatch(r"\d+", each) for each in body))

    def _sorted_columns(self, lowest: Sequence[Label], body: Sequence[Sequence[str]]) -> list[PrintedColumn]:
        """Return the columns, each with only what it holds and its panel, judged by its lowest heading."""
        columns: list[PrintedColumn] = []
        first_labels: set[str] = set()
        panel, follows_entries, has_entries = 0, False, False
        for at, (text, line) in enumerate(lowest):
            is_only_a_key = self._is_key(text) and not self.vocabulary.is_name(text)
            if self.vocabulary.is_ignored(text) or self.vocabulary.is_remark(text):
                holds = Holds.IGNORED
                self.transcript.pass_over(line, f"the column {quoted(text)}")
            elif self.vocabulary.is_standard_error(text) and has_entries:
                holds = Holds.STANDARD_ERRORS
            elif not has_entries and self._is_leading_label(at, text, body[at], at == len(lowest) - 1):
                holds = Holds.LABELS if text or body[at] or not at else Holds.NOTHING
                first_labels.add(text)
            elif text and has_entries and (text in first_labels or (is_only_a_key and len(text) > 1)):
                holds = Holds.LABELS
                panel += follows_entries and text in first_labels
            else:
                holds = Holds.ENTRIES if text else Holds.NOTHING
            has_entries |= holds is Holds.ENTRIES
            follows_entries = holds is Holds.ENTRIES or (follows_entries and holds is not Holds.LABELS)
            columns.append(PrintedColumn(holds, panel))
        return columns

    def _groups(self, line: GridLine, cells: list[GridCell], columns: list[PrintedColumn]) -> list[Sequence[int]]:
        """Return the columns under each upper heading, where the form does not give their spans.

        A group usually ends where the labels below start again.
        """
        places = [at for at, column in enumerate(columns) if column.holds is not Holds.LABELS and column.labels]
        entries = [at for at in places if columns[at].holds is Holds.ENTRIES]
        runs: list[list[int]] = []
        seen: set[tuple[str, ...]] = set()
        shapes: set[frozenset[tuple[str, ...]]] = set()
        for at in entries:
            texts = tuple(label.text for label in columns[at].labels)
            if not runs or texts in seen or columns[at].panel != columns[runs[-1][-1]].panel:
                shapes, seen = shapes | {frozenset(seen)} - {frozenset()}, set()
                runs.append([])
            runs[-1].append(at)
            seen.add(texts)
        if len(cells) == 1 and (len(runs) == 1 or columns[-1].panel or not self.vocabulary.words(cells[0].text)):
            return [entries]
        if len(runs) == len(cells):
            is_regular = len(shapes | {frozenset(seen)}) == 1 or len(runs) == columns[-1].panel + 1
            if is_regular or all(run[0] <= cell.start <= run[-1] for cell, run in zip(cells, runs, strict=True)):
                return [*runs]
        starts = [cell.start for cell in cells]
        if line.split is not Split.SPACES and entries and starts[0] <= entries[0] and len(cells) > 1:
            return [range(start, end) for start, end in zip(starts, [*starts[1:], len(columns)], strict=True)]
        raise self.questions.source.error(
            "cannot tell which columns each of these headings spans; paste the table as LaTeX, HTML or with tabs",
            line.number,
        )

    def _add_line(self, line: GridLine, columns: list[PrintedColumn]) -> None:
        """Put the texts of a heading line on top of those that the lower lines gave to each column."""
        spanning, keys = [], []
        for cell in line.filled:
            column = columns[cell.start]
            covers_entries = any(each.holds is Holds.ENTRIES for each in columns[cell.start : cell.end])
            if column.holds is Holds.LABELS and not covers_entries:
                corner = self.vocabulary.keys_of_corner(cell.text)
                if not column.labels:
                    for each in columns[cell.start : cell.end]:
                        each.labels.append(Label(cell.text, line.number))
                    keys += [Label(cell.text, line.number)] if corner[1:] else []
                elif corner and cell.end - cell.start == 1 and corner != self._own_keys(column):
                    keys.append(Label(cell.text, line.number))
                elif (words := self.vocabulary.words(cell.text)) and words.stated:
                    spanning.append(cell)
                elif not corner:
                    self.transcript.pass_over(line.number, f"the heading {quoted(cell.text)}")
            elif column.labels or cell.end - cell.start > 1:
                spanning.append(cell)
            else:
                column.labels.append(Label(cell.text, line.number))
        groups: list[Sequence[int]] = [range(cell.start, cell.end) for cell in spanning]
        entries = [at for at, column in enumerate(columns) if column.holds is Holds.ENTRIES]
        is_exact = self.has_exact_spans or any(len(group) > 1 for group in groups)
        is_exact |= not line.is_spaced and {cell.start for cell in line.filled}.issuperset(entries)
        if len({cell.text for cell in spanning}) == 1 and self._is_key(spanning[0].text) and not is_exact:
            spanning, groups = spanning[:1], [entries]
        elif spanning and not is_exact and [cell.start for cell in spanning] != entries:
            groups = self._groups(line, spanning, columns)
        for cell, group in zip(spanning, groups, strict=True):
            for at in group:
                if columns[at].holds is not Holds.LABELS:
                    columns[at].labels.insert(0, Label(cell.text, line.number))
        for key in {label.text: label for label in keys}.values():
            for at in entries:
                columns[at].labels.insert(0, key)

    def _own_keys(self, column: PrintedColumn) -> list[str]:
        return self.vocabulary.keys_of_corner(column.labels[-1].text)[:1] if column.labels else []

    def _name_the_rows(self, columns: list[PrintedColumn], body: Sequence[Sequence[str]]) -> Label | None:
        """Give each column of labels its key. Return a heading there that must be the key of the columns, if any."""
        spare = None
        for column, texts in zip(columns, body, strict=True):
            if column.holds is not Holds.LABELS or not column.labels:
                continue
            heading, keys = column.labels[-1], self.vocabulary.keys_of_corner(column.labels[-1].text)
            known = k.COORDINATES.get(keys[0]) if keys else None
            speak_for_themselves = texts and all(self.vocabulary.words(x) or not re.search(r"\d|∞", x) for x in texts)
            if speak_for_themselves and len(keys) < 2 and not (known and (known.kind.named or known.kind.bulky)):
                is_infinite = all(map(is_coordinate, texts))
                spare, column.key = (spare, keys[0]) if keys and is_infinite else (heading, "")
            else:
                column.key = keys[0] if keys else own_key(heading.text)
        return spare

    def _unnamed_keys(self, defaults: Sequence[str], stated: Collection[str], count: int) -> list[str]:
        """Return the keys of so many unnamed levels, by the spec's layout or as the only dimensions that it lacks."""
        stated = [self.vocabulary.heads.key_behind(name) for key in stated for name in keys_in(key)]
        stated += [re.split(r"\W", text)[0] for name, text in self.vocabulary.implied_heads.items() if name in stated]
        for keys in ([name for name in defaults if name not in stated], self.defaults.missing(stated)):
            if len(keys) == count:
                return keys
        return []

    def _read_labels(self, column: PrintedColumn, before: Words, shared: Collection[Label]) -> list[Label]:
        """Set what a column's headings say. Return its numbers that have no key, with any unknown heading above."""
        waiting: list[str] = []
        unkeyed: list[Label] = []
        for label in column.labels:
            text, corner = label.text, self.vocabulary.keys_of_corner(label.text)
            is_lowest = label is column.labels[-1]
            if corner and not (is_lowest and len(corner) == 1 and not unkeyed):
                waiting = corner[1:] or corner
                continue
            parts = text.split("/") if len(waiting) > 1 else [text]
            found = [self.vocabulary.label(key, part.strip()) for key, part in zip(waiting, parts, strict=False)]
            if found and len(parts) == len(waiting) and all(found):
                for words in filter(None, found):
                    column.words = column.words.then(words)
                waiting = [key for key in waiting if key not in column.words.stated and not is_lowest]
            elif is_coordinate(text) or re.fullmatch(r"X\d[\d.]*", text):
                unkeyed.append(label)
            elif own := self.vocabulary.words(text):
                column.words = column.words.then(own)
            elif label in shared and not is_lowest:
                unkeyed.append(label)
            elif not self.vocabulary.is_standard_error(text):
                is_criterion = k.CRITERION not in self.vocabulary.given or len(self.vocabulary.given[k.CRITERION]) > 1
                answer = THE_ENTRIES if label in shared else A_CRITERION if is_criterion and is_lowest else A_VALUE
                self.questions.ask(text, label.line, answer)
            column.marks += tuple(split_marks(text)[1])
        carried = [key for key in before.stated if key not in column.words.stated]  # as in p = 1, 2, 3
        numbers = [label for label in unkeyed if self.vocabulary.is_known(label.text)]
        for label, key in zip(reversed(numbers), [*waiting, *reversed(carried)], strict=False):
            column.words = column.words.then(self.vocabulary.label(key, label.text) or _NOTHING)
            unkeyed.remove(label)
        return unkeyed

    def _key_the_numbers(
        self, column: PrintedColumn, unkeyed: list[Label], spare: Label | None, stated: Collection[str]
    ) -> None:
        """Give keys to those numbers over a column whose key the table does not name, or names in its own words."""
        numbers = [label for label in unkeyed if self.vocabulary.is_known(label.text)]
        titles = [label for label in unkeyed if label not in numbers]
        stated = [*stated, *column.words.stated]
        keys = self.vocabulary.keys_of_corner(spare.text) if spare and len(numbers) == 1 else []
        if len(numbers) == 1 and len(parts := numbers[0].text.split("/")) == len(self.defaults.columns) > 1:
            numbers, keys = [Label(part, numbers[0].line) for part in parts], list(self.defaults.columns)
        if numbers and not keys:
            is_level = len(numbers) == 1 and numbers[0].text.endswith("%") and "alpha" not in stated
            keys = ["alpha"] if is_level else self._unnamed_keys(self.defaults.columns, stated, len(numbers))
            lacks_level = "alpha" not in stated and not {k.ALPHA, k.CRITICAL, k.LIMITS} & {*self.vocabulary.given}
            if not keys and lacks_level and len(numbers) == 1 and _USUAL_LEVEL.fullmatch(numbers[0].text):
                keys = ["alpha"] if "p-value" not in self.vocabulary.quantities else []
            if keys and titles:
                self.questions.source.warn(
                    f"took the numbers under {quoted(titles[-1].text)} for {keys[-1]}; heads can say otherwise",
                    titles[-1].line,
                )
        if len(numbers) == 1 and not keys and (title := titles.pop() if titles else spare):
            keys = [own_key(title.text)]
        if numbers and not keys:
            raise self.questions.source.error(
                f"cannot tell what the heading {quoted(numbers[0].text)} means; "
                "name the key of the columns in the spec, as in layout: {columns: df_h}",
                numbers[0].line,
            )
        for key, label in zip(keys, numbers, strict=False):
            column.words = column.words.then(self.vocabulary.label(key, label.text) or Words({key: label.text}))
        for title in titles:
            self.transcript.pass_over(title.line, f"the heading {quoted(title.text)}")

    def _drop_row_numbers(self, columns: list[PrintedColumn], body: Sequence[Sequence[str]], line: int) -> None:
        """Pass over an unheaded first column that only counts rows which the other labels tell apart already."""
        others = [body[at] for at, column in enumerate(columns) if at and column.holds is Holds.LABELS]
        if columns[0].holds is Holds.LABELS and not columns[0].labels and others and counts_rows(body[0]):
            rows = list(zip(*others, strict=False))
            if len(set(rows)) == len(body[0]) or (body[0][0].strip("[],:") in ("0", "1") and len(rows) < len(body[0])):
                columns[0].holds = Holds.IGNORED
                self.transcript.pass_over(line, "the first column, which numbers the rows")

    def _key_the_unheaded_rows(
        self, columns: list[PrintedColumn], body: Sequence[Sequence[str]], stated: Collection[str], line: int
    ) -> None:
        unheaded = [
            column
            for column, texts in zip(columns, body, strict=True)
            if column.holds is Holds.LABELS
            and not column.labels
            and any(is_coordinate(text) and not self.vocabulary.is_name(text) for text in texts)
        ]
        keys = self._unnamed_keys(self.defaults.rows, stated, len(unheaded)) if unheaded else []
        keys = keys or [name for name in self.defaults.rows if name not in stated]
        if len(keys) < len(unheaded):
            raise self.questions.source.error(
                "the labels of the rows have no heading; name their key in the spec, as in layout: {rows: df_e}", line
            )
        for column, key in zip(unheaded, keys, strict=False):
            column.key = key

    def columns(
        self, lines: Sequence[GridLine], body: Sequence[Sequence[str]], outside: Collection[str]
    ) -> list[PrintedColumn]:
        """Return what each column holds. `body` has the texts in each column, and `outside` the keys of the block."""
        lines, body = self._unwrapped(lines), [[text for text in texts if not is_blank(text)] for texts in body]
        lowest = [Label("", lines[-1].number)] * len(body)
        for line in lines:
            for cell in line.filled:
                lowest[cell.start : cell.end] = [Label(cell.text, line.number)] * (cell.end - cell.start)
        columns = self._sorted_columns(lowest, body)
        for line in reversed(lines):
            self._add_line(line, columns)
        for column in columns:
            if ignored := [label for label in column.labels if self.vocabulary.is_ignored(label.text)]:
                column.holds = Holds.IGNORED
                self.transcript.pass_over(ignored[0].line, f"the column {quoted(ignored[0].text)}")
        self._drop_row_numbers(columns, body, lines[-1].number)
        spare = self._name_the_rows(columns, body)
        entries = [column for column in columns if column.holds is Holds.ENTRIES]
        shared = set.intersection(*(set(column.labels) for column in entries)) if entries else set()
        stated = [*outside, *(column.key for column in columns if column.key)]
        for texts in [body[at] for at, column in enumerate(columns) if column.holds is Holds.LABELS]:
            stated += [key for text in texts[:1] for key in (self.vocabulary.words(text) or _NOTHING).stated]
        if any(column.holds is Holds.LABELS and not column.labels for column in columns[:1]):
            stated += [name for name in self.defaults.rows if name not in self.defaults.columns]
        before = _NOTHING
        for column in entries:
            unkeyed = self._read_labels(column, before, shared)
            before = column.words
            self._key_the_numbers(column, unkeyed, spare, stated)
        named = [*outside, *(column.key for column in columns), *(key for x in entries for key in x.words.stated)]
        self._key_the_unheaded_rows(columns, body, named, lines[-1].number)
        return columns
