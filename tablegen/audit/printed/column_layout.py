"""This module finds which columns of a printed table hold row labels and which entries, and the headings over each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from tablegen.audit.printed.alignment import counts_rows
from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, Split
from tablegen.audit.printed.line_roles import is_letter_of_a_criterion
from tablegen.audit.printed.numeral_text import is_numeric
from tablegen.audit.printed.transcript import TEXT_ITEMS, Heading, Transcript
from tablegen.audit.printed.vocabulary import Vocabulary, Words
from tablegen.messages import quoted
from tablegen.reading.source import Source
from tablegen.spec import keys as k

NO_WORDS = Words({})


class Holds(Enum):
    LABELS = auto()
    ENTRIES = auto()
    STANDARD_ERRORS = auto()
    NOTHING = auto()
    """This marks a column of a printed table that has no heading, and so must be empty."""
    IGNORED = auto()


@dataclass
class PrintedColumn:
    holds: Holds
    panel: int = 0
    """The index of the side-by-side part of a printed table that a column is in; each part has its own row labels."""
    key: str = ""
    """The parameter whose values a column of row labels gives. It is empty for labels such as Wilks or p = 2."""
    words: Words = NO_WORDS
    """The parameter values and names, such as p = 2 or Wilks, that a printed column's headings give to its entries."""
    marks: tuple[str, ...] = ()
    labels: list[Heading] = field(default_factory=list)
    """The headings over one column of a printed table, from the top down."""


@dataclass
class ColumnFinder:
    vocabulary: Vocabulary
    source: Source
    transcript: Transcript
    has_exact_spans: bool
    """Whether a table's markup states exactly which columns each heading spans, as tablegen's LaTeX and HTML do."""

    def _is_key(self, text: str) -> bool:
        return bool(self.vocabulary.keys_of_corner(text))

    def _unwrapped(self, lines: Sequence[GridLine]) -> list[GridLine]:
        """Return a table's heading lines with each heading that was wrapped over several lines joined on the last."""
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

    def _with_statistic_named(self, line: GridLine) -> GridLine:
        """Return a heading line with the criterion's name replaced by the key `statistic`, in a table of p-values.

        Beside a column of p-values, a column headed Wilks holds the observed values of that statistic.
        """
        named = [cell for cell in line.filled if self.vocabulary.keys_named(cell.text) == {k.CRITERION.name}]
        has_p_values = any((("item", "p-value"),) in self.vocabulary.meanings(cell.text) for cell in line.filled)
        is_of_one_criterion = len(self.vocabulary.given.get(k.CRITERION, ())) == 1
        if self.vocabulary.quantities != ["p-value"] or len(named) != 1 or not (has_p_values and is_of_one_criterion):
            return line
        self.transcript.headings[k.STATISTIC.name] = Heading(named[0].text, line.number)
        return line._replace(cells=[x._replace(text=k.STATISTIC.name) if x is named[0] else x for x in line.cells])

    def _is_leading_label(self, at: int, text: str, body: Sequence[str], is_last: bool) -> bool:
        """Return whether column `at` of a printed table holds row labels, given that all columns to its left do.

        `text` is its heading, and `body` the texts below that.
        """
        is_words = 2 * sum(not is_numeric(each) for each in body) > len(body)
        if is_last or not text:
            return not is_last
        if self._is_key(text):
            return not (at and is_letter_of_a_criterion(text) and not self.vocabulary.own_head(text))
        if self.vocabulary.is_known(text):
            return is_words and (not at or text.lower() not in TEXT_ITEMS)
        return is_words or not at or (bool(body) and all(re.fullmatch(r"\d+", each) for each in body))

    def _sorted_columns(self, lowest: Sequence[Heading], body: Sequence[Sequence[str]]) -> list[PrintedColumn]:
        """Decide whether each column of a printed table holds row labels, entries or standard errors.

        Tables that are printed side by side are told apart too. `lowest` has the heading directly over each column, and
        `body` the texts in each column.
        """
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
        """Return the indices of the columns that each upper heading of a printed table spans, where no markup says.

        A span usually ends where the headings below it start to repeat.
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
        raise self.source.error(
            "cannot tell which columns each of these headings spans; paste the table as LaTeX, HTML or with tabs",
            line.number,
        )

    def _add_line(self, line: GridLine, columns: list[PrintedColumn]) -> None:
        """Add each heading on one line of a printed table to the top of the headings of the columns that it spans."""
        spanning, keys = [], []
        for cell in line.filled:
            column = columns[cell.start]
            covers_entries = any(each.holds is Holds.ENTRIES for each in columns[cell.start : cell.end])
            if column.holds is Holds.LABELS and not covers_entries:
                corner = self.vocabulary.keys_of_corner(cell.text)
                if not column.labels:
                    for each in columns[cell.start : cell.end]:
                        each.labels.append(Heading(cell.text, line.number))
                    keys += [Heading(cell.text, line.number)] if corner[1:] else []
                elif corner and cell.end - cell.start == 1 and corner != self._own_keys(column):
                    keys.append(Heading(cell.text, line.number))
                elif (words := self.vocabulary.words(cell.text)) and words.stated:
                    spanning.append(cell)
                elif not corner:
                    self.transcript.pass_over(line.number, f"the heading {quoted(cell.text)}")
            elif column.labels or cell.end - cell.start > 1:
                spanning.append(cell)
            else:
                column.labels.append(Heading(cell.text, line.number))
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
                    columns[at].labels.insert(0, Heading(cell.text, line.number))
        for key in {label.text: label for label in keys}.values():
            for at in entries:
                columns[at].labels.insert(0, key)

    def _own_keys(self, column: PrintedColumn) -> list[str]:
        return self.vocabulary.keys_of_corner(column.labels[-1].text)[:1] if column.labels else []

    def _drop_row_numbers(self, columns: list[PrintedColumn], body: Sequence[Sequence[str]], line: int) -> None:
        """Pass over an unheaded first column that only counts rows which the other labels tell apart already."""
        others = [body[at] for at, column in enumerate(columns) if at and column.holds is Holds.LABELS]
        if columns[0].holds is Holds.LABELS and not columns[0].labels and others and counts_rows(body[0]):
            rows = list(zip(*others, strict=False))
            if len(set(rows)) == len(body[0]) or (body[0][0].strip("[],:") in ("0", "1") and len(rows) < len(body[0])):
                columns[0].holds = Holds.IGNORED
                self.transcript.pass_over(line, "the first column, which numbers the rows")

    def columns(self, heading: Sequence[GridLine], body: Sequence[Sequence[str]]) -> list[PrintedColumn]:
        """Return the columns of a printed table, each with its headings and whether it holds labels or entries.

        `body` has the texts that fill each column.
        """
        lines = self._unwrapped(heading)
        lines[-1] = self._with_statistic_named(lines[-1])
        lowest = [Heading("", lines[-1].number)] * len(body)
        for line in lines:
            for cell in line.filled:
                lowest[cell.start : cell.end] = [Heading(cell.text, line.number)] * (cell.end - cell.start)
        columns = self._sorted_columns(lowest, body)
        for line in reversed(lines):
            self._add_line(line, columns)
        for column in columns:
            if ignored := [label for label in column.labels if self.vocabulary.is_ignored(label.text)]:
                column.holds = Holds.IGNORED
                self.transcript.pass_over(ignored[0].line, f"the column {quoted(ignored[0].text)}")
        self._drop_row_numbers(columns, body, lines[-1].number)
        return columns
