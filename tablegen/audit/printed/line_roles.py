"""This module classifies each line of a printed table as column headings, a subheading, a row of entries or prose."""

import re
from enum import Enum, auto

from tablegen.audit.printed.alignment import in_chunks, is_aligned
from tablegen.audit.printed.forms.cell_grid import GridLine, PrintedPage, Split
from tablegen.audit.printed.multipliers import multiplier_in
from tablegen.audit.printed.numeral_text import DITTOS, is_blank, is_coordinate, is_entry, is_numeric
from tablegen.audit.printed.vocabulary import Vocabulary

MOST_HEADING_LINES = 20
_MOST_WORDS_OF_A_LABEL = 5
_CAPTION = re.compile(r"(?i)(table|tab\.|page|notes?|source|figure|appendix|vol\.?)\b")
_COLUMN_TYPES = re.compile(r"<(dbl|int|chr|fct|num|char|fctr|lgl)>|[fiu](32|64)|str")
"""A tibble or a polars frame prints these under its column names."""


class Role(Enum):
    HEADING = auto()
    BLOCK = auto()
    """A subheading of a printed table, such as "p = 2, α = .05", which holds for the rows below it."""
    ROW = auto()
    FACTOR = auto()
    """A line that states a power of ten for some entries."""
    UNPLACED = auto()
    PROSE = auto()


def is_letter_of_a_criterion(text: str) -> bool:
    """Return whether a heading is a capital, such as V or F, that usually names a statistic and not a parameter."""
    return text in ("V", "F", "H", "E", "Q", "G")


class _Sorter:
    """A _Sorter classifies the lines of a printed table, from the top down, as headings, rows, subheadings or prose."""

    def __init__(self, page: PrintedPage, vocabulary: Vocabulary) -> None:
        self.page, self.vocabulary = page, vocabulary
        self.open: list[GridLine] = []
        """The lines of column headings that have been read since the last row of numbers in a printed table."""
        self.in_force: list[GridLine] = []
        """The lines of column headings that apply to the row of a printed table that was read last."""
        self.labels_are_in_force = False
        self.last_row: GridLine | None = None

    def is_key(self, text: str) -> bool:
        return bool(self.vocabulary.keys_of_corner(text))

    def _is_listed_key(self, text: str) -> bool:
        """Return whether a printed heading names a parameter for which the spec lists several values."""
        key = self.vocabulary.key_of(text)
        return any(each.name == key and len(values) > 1 for each, values in self.vocabulary.given.items())

    def has_labels(self, line: GridLine) -> bool:
        """Return whether a line of column headings gives values, such as 2 or Wilks, and not only parameters' names."""
        cells = line.filled
        return any(not self.is_key(x.text) or self.vocabulary.is_name(x.text) for x in cells[1:] or cells)

    def is_numeric_line(self, line: GridLine) -> bool:
        """Return whether the line is numbers with some labels before them: a row, or a heading of numbers."""
        texts = [cell.text for cell in line.filled]
        is_number = [is_numeric(text) or is_blank(text) for text in texts]
        if line.split is Split.PROSE or all(map(is_blank, texts)):
            return False
        if line.is_spaced:
            return self._is_numeric_among_spaces(line, is_number)
        if is_coordinate(texts[0]):
            return True
        if len(texts) == 1:
            return is_number[0] and not line.texts[0]
        is_caption = line.split is Split.SEPARATOR and _CAPTION.match(texts[0]) and not all(is_number[1:])
        return any(is_number[1:]) and not is_caption

    def _is_numeric_among_spaces(self, line: GridLine, is_number: list[bool]) -> bool:
        """Return whether a line of plain text is a table's line of numbers, and not a sentence that holds some."""
        first, count = line.texts[0], len(is_number)
        if is_number[0] or first in DITTOS or self.vocabulary.is_known(first):
            spare_words = 1 if is_number[-1] and count > 3 else 0  # a row may have more labels than entries
            return any(is_number[1:]) and 2 * sum(is_number) + spare_words >= count
        trailing = is_number[::-1].index(False)
        if _CAPTION.match(first) or not trailing or count - trailing > _MOST_WORDS_OF_A_LABEL:
            return False
        label, first_number = line.cells[-trailing - 1], line.cells[-trailing]
        is_set_apart = count - trailing == 1 or first_number.start - label.end > 1
        return trailing > 2 or (is_set_apart and (trailing > 1 or "." in line.texts[-1]))

    def _continues_the_heading(self, line: GridLine, next_row: GridLine | None) -> bool:
        """Return whether a line of numbers under some heading lines labels the columns, and is not the first row."""
        labelled = [each for each in self.open if self.has_labels(each)]
        first = line.filled[0]
        if not labelled:
            return not self.in_force or not line.texts[0] or line.is_spaced
        if not line.is_spaced and not line.texts[0]:  # it is a row if its first number is under the key of some rows
            over = [cell for each in self.open for cell in each.filled if cell.start == first.start == cell.end - 1]
            return not any(self.is_key(cell.text) for cell in over) or first.start >= len(labelled[-1].cells) - 1
        if line.split is Split.MARKUP:
            return line.cells[0].is_repeat
        # Without positions, the line is a heading if it is too long to be a row, and the rows are longer still.
        last = labelled[-1].filled
        values = len(last) - 1 if self.is_key(last[0].text) else len(last)
        has_row_keys = self.open[-1] is not labelled[-1] and len(self.open[-1].filled) + values >= len(line.filled)
        return _is_shorter(line, next_row) and len(line.filled) >= max(2 * values, len(last) + 1) and not has_row_keys

    def _heads_columns(self, line: GridLine, next_row: GridLine | None) -> bool:
        """Return whether a line of numbers in a printed table holds column headings, and not entries."""
        first, current = line.filled[0].text, self.open or self.in_force
        is_labelled = self.labels_are_in_force or any(map(self.has_labels, self.open))
        if any(len(line.cells) == len(each.cells) and line.texts == each.texts for each in self.in_force):
            return True
        if self.open and next_row and is_coordinate(next_row.texts[0]) and self._is_listed_key(first):
            return True
        if self.is_key(first):  # a row's label may look like a key, as V and power do
            return not (is_labelled and (self.vocabulary.is_name(first) or is_letter_of_a_criterion(first)))
        if any(self.is_key(x.text) and not self.vocabulary.is_name(x.text) for x in line.filled[1:2]):
            return not is_numeric(first) and not self.vocabulary.is_name(first)
        if not current:
            return line.is_spaced or not line.texts[0] or not is_numeric(first) or _is_shorter(line, next_row)
        if not is_numeric(first) and not is_blank(first):
            if (words := self.vocabulary.words(first)) and words.stated and self.open:  # as in p = 1, 2, 3
                return not is_labelled
            return not is_labelled and not self.vocabulary.is_name(first)
        if self.open:
            if not any(map(self.has_labels, self.open)) and len(self.open[-1].filled) >= len(line.filled) > 1:
                return bool(next_row and len(next_row.filled) > len(line.filled))
            return self._continues_the_heading(line, next_row)
        return self._starts_a_panel(line, next_row)

    def _starts_a_panel(self, line: GridLine, next_row: GridLine | None) -> bool:
        """Return whether a line of whole numbers with no row label, amid rows of decimals, is new column headings."""
        if not next_row or not self.page.omits_repeats or not all(cell.text.isdigit() for cell in line.filled):
            return False
        has_no_label = line.filled[0].start >= next_row.filled[0].end and len(line.filled) < len(next_row.filled)
        return has_no_label and len(line.filled) > 1 and "." in next_row.filled[-1].text

    def _is_block(self, line: GridLine) -> bool:
        """Return whether a printed line is a subheading, such as p = 2, that holds for all the rows below it."""
        words, filled = self.vocabulary.words(line.text), line.filled
        if len(filled) == 1 and self.is_key(line.text) and not self.vocabulary.own_head(line.text):
            is_name = words is not None and bool(self.in_force) and self.page.has_whole_headings
            return is_name and not filled[0].start
        if not (words or self.vocabulary.is_ignored(line.text)):
            return False
        if line.is_spaced or line.split is Split.PROSE:
            return True
        if len(filled) > 1:
            return bool(line.texts[0] and words and not words.names)
        above = [each for each in self.open or self.in_force if self.has_labels(each)]
        is_below_the_columns = bool(above and len(above[-1].filled) > 2 and (above[-1].texts[0] or not self.open))
        return bool(line.texts[0]) or (is_below_the_columns and not self.page.has_whole_headings)

    def _is_heading_in_words(self, line: GridLine, next_row: GridLine | None, is_last: bool) -> bool:
        """Return whether a line of words heads the columns. Unknown words do so only if they fit the row below."""
        texts = [cell.text for cell in line.filled]
        known = sum(map(self.vocabulary.is_known, texts))
        if line.split is Split.PROSE or all(_COLUMN_TYPES.fullmatch(text) or is_blank(text) for text in texts):
            return False
        if len(texts) == 1:
            is_indented = not line.is_spaced and not line.texts[0] and not (self.in_force and is_last and not self.open)
            return (is_indented or known == 1) and not (line.is_spaced and is_numeric(texts[0]))
        if known == len(texts) or line.split is Split.MARKUP or not line.texts[0]:
            return True
        if self.is_key(texts[0]) and (not line.is_spaced or 2 * known > len(texts) + 1):
            return True
        if not next_row or _CAPTION.match(texts[0]) or is_numeric(texts[0]):
            return False
        if self.is_key(label := next_row.filled[0].text) and not self.vocabulary.is_name(label):
            return False
        chunks = in_chunks(line, self.vocabulary).filled
        is_needed = is_last and not self.in_force and not any(map(self.has_labels, self.open))
        looks_like_one = known or is_aligned(line.cells) or len(texts) == len(next_row.filled)
        if is_needed and looks_like_one and len(next_row.filled) > 1:
            return is_entry(next_row.filled[-1].text) and len(chunks) > 1
        fits = len(next_row.filled) in (len(texts), len(chunks))
        return is_last and fits and (self.is_key(texts[0]) or 2 * known >= len(texts) or is_aligned(chunks))

    def _is_label_between_rows(self, line: GridLine, next_row: GridLine | None) -> bool:
        """Return whether a lone number is the label of a group of rows, typeset halfway between two of them."""
        if not (line.is_spaced and self.last_row and next_row and len(line.cells) == 1 and is_coordinate(line.text)):
            return False
        is_between = self.last_row.number + 1 == line.number == next_row.number - 1
        return is_between and line.cells[0].end <= min(self.last_row.cells[0].start, next_row.cells[0].start)

    def role(self, line: GridLine, is_numeric_line: bool, next_row: GridLine | None, is_last: bool) -> Role:
        """Classify a printed line as column headings, a row, a subheading, a stated power of ten, or prose.

        `next_row` is the next line of numbers, and `is_last` says that only subheadings come before that.
        """
        if line.texts[0].lower() == "unplaced":
            return Role.UNPLACED
        is_own = self.vocabulary.own_head(line.text)
        if not is_own and 2 * sum(map(is_entry, line.texts)) <= len(line.cells):
            is_in_heading = len(line.filled) > 1 and line.split is Split.MARKUP
            if not is_in_heading and multiplier_in(line.text, self.vocabulary):
                return Role.FACTOR
        if is_numeric_line and not is_own:
            return Role.HEADING if self._heads_columns(line, next_row) else Role.ROW
        if self._is_label_between_rows(line, next_row):
            return Role.ROW
        if self._is_block(line):
            return Role.BLOCK
        return Role.HEADING if self._is_heading_in_words(line, next_row, is_last) else Role.PROSE

    def record(self, role: Role, line: GridLine) -> None:
        if role is Role.HEADING:
            self.open = [*self.open[-MOST_HEADING_LINES:], line]
        elif role is Role.ROW:
            if self.open:
                self.labels_are_in_force = any(map(self.has_labels, self.open))
            self.in_force, self.open, self.last_row = self.open or self.in_force, [], line


def _is_shorter(line: GridLine, next_row: GridLine | None) -> bool:
    return next_row is not None and len(line.cells) < len(next_row.cells)


def with_roles(page: PrintedPage, vocabulary: Vocabulary) -> list[tuple[Role, GridLine]]:
    """Return each line of a printed table with its role, such as column headings, subheading, row or prose."""
    sorter = _Sorter(page, vocabulary)
    lines = page.lines
    numeric = list(map(sorter.is_numeric_line, lines))
    ahead: list[tuple[GridLine | None, bool]] = []
    next_row, is_last = None, False
    for line, is_numeric_line in zip(reversed(lines), reversed(numeric), strict=True):
        ahead.append((next_row, is_last))
        if is_numeric_line:
            next_row, is_last = line, True
        elif not all(_COLUMN_TYPES.fullmatch(text) or is_blank(text) for text in line.texts):
            is_last = is_last and ("=" in line.text and vocabulary.words(line.text) is not None)
    roles = []
    for line, is_numeric_line, following in zip(lines, numeric, reversed(ahead), strict=True):
        roles.append((sorter.role(line, is_numeric_line, *following), line))
        sorter.record(*roles[-1])
    return roles
