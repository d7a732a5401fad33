"""This module arranges plain text in columns that fit a given width."""

import itertools
import re
import textwrap
from collections.abc import Iterable, Sequence

GAP = 2
PROSE_WIDTH, LEAST_LABEL_WIDTH = 80, 14
"""Notes are at most PROSE_WIDTH characters wide, and labels are wrapped to no fewer than LEAST_LABEL_WIDTH."""
_PAD = "\ue000"  # a space at which no line breaks


def filled(text: str, width: int) -> str:
    """Wrap a paragraph to `width` characters at most, keeping expressions such as "p = 3" on one line."""
    bound = re.sub(r" ([=<>≤]) ", rf"{_PAD}\1{_PAD}", text)
    bound = re.sub(r"(F\([\d.]+,) ", rf"\1{_PAD}", bound)
    return textwrap.fill(bound, min(width, PROSE_WIDTH), break_on_hyphens=False).replace(_PAD, " ")


def narrowed(sizes: list[int], texts: Sequence[int], room: int, least: int = LEAST_LABEL_WIDTH) -> list[int] | None:
    """Return the column widths (`sizes`) reduced to a total of at most `room`, or None if that cannot be done.

    Only the columns whose indices are in `texts` are narrowed, the widest first, and none to less than `least`.
    """
    sizes = [*sizes]
    while sum(sizes) > room:
        widest = max(texts, key=sizes.__getitem__, default=None)
        if widest is None or sizes[widest] <= least:
            return None
        sizes[widest] -= 1
    return sizes


def _wrapped(text: str, size: int) -> list[str]:
    """Wrap a label to lines of `size` characters, keeping its indent. A line may break at a dash between two names."""
    if len(text) <= size:
        return [text]
    indent = " " * (len(text) - len(text.lstrip()))
    lines = textwrap.wrap(text.lstrip().replace("–", "– "), size, initial_indent=indent, subsequent_indent=indent + " ")
    return [line.replace("– ", "–") if "– " not in text else line for line in lines]


def text_row(texts: Iterable[str], sizes: Sequence[int], left: Sequence[bool], gap: int) -> str:
    """Return one row of a text table, which takes several lines if a label is wider than its column.

    `sizes` holds the widths of the columns, and `left` says which columns are aligned on the left.
    """
    cells = [_wrapped(text, size) for text, size in zip(texts, sizes, strict=True)]
    lines = (zip(line, sizes, left, strict=True) for line in itertools.zip_longest(*cells, fillvalue=""))
    return "\n".join(
        (" " * gap).join(x.ljust(n) if flush else x.rjust(n) for x, n, flush in each).rstrip() for each in lines
    )


def listed_in_columns(header: Sequence[str], lines: Sequence[Sequence[str]], width: int, wrapped: Sequence[int]) -> str:
    """Return the lines as left-aligned columns, under an underlined header if one is given.

    The columns whose indices are in `wrapped` are wrapped to make the listing fit in `width` characters.
    """
    rows = [header, *lines] if header else [*lines]
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sizes = narrowed(sizes, wrapped, width - GAP * (len(sizes) - 1)) or sizes
    rows[1:1] = [["-" * size for size in sizes]] if header else []
    return "\n".join(text_row(row, sizes, [True] * len(sizes), GAP) for row in rows)
