"""A line that is no part of the table, such as a running page head, is left out if `heads` says to ignore it."""

import re

from tablegen.audit.printed.alignment import is_aligned
from tablegen.audit.printed.forms.cell_grid import GridLine, Split
from tablegen.audit.printed.numeral_text import is_numeric
from tablegen.audit.printed.vocabulary import Vocabulary, squashed


def _may_be_a_title(line: GridLine, vocabulary: Vocabulary) -> bool:
    """Return whether the line could head a block, in which case to ignore it is to ignore the rows below it."""
    texts = [cell.text for cell in line.filled]
    if len(texts) == 1 or ((words := vocabulary.words(line.text)) and words.stated):
        return True
    is_like_a_row = is_numeric(texts[0]) or sum(map(is_numeric, texts)) > 1 or all(len(x) == 1 for x in texts)
    return line.is_spaced and not is_aligned(line.cells) and not is_like_a_row


def _is_named_by(head: str, line: GridLine, vocabulary: Vocabulary) -> bool:
    """Return whether `head` is the text of the line or its start, and not just a label of one row or column."""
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
    """Return whether the spec's `heads` says to pass over this whole line."""
    return any(_is_named_by(head, line, vocabulary) for head in vocabulary.heads.ignored)
