"""The footnotes of a page are found, so that their marks are not read as parts of numbers."""

import re
from collections.abc import Iterator

from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, prose_line
from tablegen.audit.printed.numeral_text import LONGEST_NUMBER, with_carets
from tablegen.audit.printed.open_questions import A_VALUE, heads_line
from tablegen.audit.printed.vocabulary import Vocabulary
from tablegen.messages import quoted
from tablegen.reading.source import Source

_START_OF_A_NOTE = re.compile(r"(?:^|(?<=[.;:] ))\^\{?(\d\d?)\}? ?[^\W\d]")
_RAISED_AFTER_A_NUMBER = re.compile(r"(.*\d) ?\^\{(\d\d?(?:,\d\d?)*)\}")
_ENDS_IN_TIMES_TEN = re.compile(r"[×x·*] ?10$")


def with_footnotes_whole(lines: list[GridLine]) -> Iterator[GridLine]:
    """Yield the lines with each footnote's mark before it, since pdftotext puts a raised mark on a line of its own."""
    for before, line in zip([None, *lines], lines, strict=False):
        if before and re.fullmatch(r"[a-h*†‡]", before.text) and line.text[:1].isupper() and len(line.text) > 8:
            yield prose_line(line.number, (f"({before.text}) " if before.text.isalpha() else before.text) + line.text)
        else:
            yield line


def with_numbered_marks(lines: list[GridLine], vocabulary: Vocabulary, source: Source) -> list[GridLine]:
    """Return the lines with each raised number that marks a footnote written as ^{2)}, which is never a power.

    A raised number is a mark if the page has a note with that number, or if it follows a decimal fraction.
    """
    notes = {number for line in lines for number in _START_OF_A_NOTE.findall(with_carets(line.text))}

    def marked(cell: GridCell, line: int) -> GridCell:
        found = len(cell.text) < LONGEST_NUMBER and _RAISED_AFTER_A_NUMBER.fullmatch(with_carets(cell.text))
        if not found or _ENDS_IN_TIMES_TEN.search(found[1]) or vocabulary.own_head(cell.text):
            return cell
        number, marks = found[1], found[2].split(",")
        if not notes.issuperset(marks) and not re.search(r"[.,]\d+$", number):
            return cell
        if re.search(r"(?<![\d.,])10$", number):
            cure = f"if it is a power of ten, give its value in {heads_line({cell.text: A_VALUE})}"
            source.warn(f"took {quoted(cell.text)} for 10 with the mark of footnote {found[2]}; {cure}", line)
        return cell._replace(text=f"{number}^{{{','.join(f'{mark})' for mark in marks)}}}")

    return [line._replace(cells=[marked(cell, line.number) for cell in line.cells]) for line in lines]
