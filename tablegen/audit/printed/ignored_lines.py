"""This module finds the lines of a printed table, such as a running page header, that the spec says to ignore."""

import re

from tablegen.audit.printed.alignment import is_aligned
from tablegen.audit.printed.forms.cell_grid import GridLine, Split
from tablegen.audit.printed.numeral_text import is_numeric
from tablegen.audit.printed.vocabulary import Vocabulary, squashed


def _may_be_a_title(line: GridLine, vocabulary: Vocabulary) -> bool:
    """Return whether a printed line could be a subheading, so that ignoring it means ignoring the rows below it."""
    texts = [cell.text for cell in line.filled]
    if len(texts) == 1 or ((words := vocabulary.words(line.text)) and words.stated):
        return True
    is_like_a_row = is_numeric(texts[0]) or sum(map(is_numeric, texts)) > 1 or all(len(x) == 1 for x in texts)
    return line.is_spaced and not is_aligned(line.cells) and not is_like_a_row


def _is_named_by(head: str, line: GridLine, vocabulary: Vocabulary) -> bool:
    """Return whether `head`, a text that the user asks to ignore, refers to this whole line of a printed table.

    It must match the line or its start, and not be just the label of one row or column.
    """
    texts = line.text.split() if line.split is Split.PROSE else [cell.text for cell in line.filled]
    wanted, start = squashed(head), ""
    for count, text in enumerate(texts, 1):
        start += squashed(text)
        if not wanted.startswith(start):
            return False
        if start != wanted:
            continue
        if count == len(texts):
            return not _may_be_a_title(line, vocabulary)
        if not line.is_spaced:
            return count > 1 or line.split is Split.PROSE
        following = texts[count]
        if count == 1:  # a page number, with words after it
            return is_numeric(text) and bool(re.match(r"[^\W\d]", following)) and not vocabulary.is_known(following)
        return is_numeric(following) or not vocabulary.is_known(following)
    return False


def is_ignored_line(line: GridLine, vocabulary: Vocabulary) -> bool:
    """Return whether the user asked, under the spec's key `heads`, to skip this whole line of a printed table."""
    return any(_is_named_by(head, line, vocabulary) for head in vocabulary.heads.ignored)
