"""Text in which bars, or a ruler of dashes, mark the columns is read into a grid."""

import bisect
import itertools
import re

from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine, PrintedPage, one_column_each, prose_line
from tablegen.audit.printed.forms.markdown_reader import markdown_to_text
from tablegen.audit.printed.forms.plain_reader import BARS, as_displayed, is_rule, spaced_line, words_of
from tablegen.audit.printed.numeral_text import is_entry

_BAR = re.compile(rf"(?<!\\)[{BARS}]+|\+(?=[-=:]{{2}})|(?<=[-=:]{{2}})\+")
_MOST_HEADING_LINES = 12


def _holds_two_entries(text: str) -> bool:
    """Return whether the text between two column rules of a plain-text table holds several entries, and not one."""
    words = words_of(text[:200])
    return any(
        is_entry(left.text) and is_entry(right.text) and (right.start - left.end > 1 or "." in right.text)
        for left, right in itertools.pairwise(words)
    )


def _between_bars(line: str) -> list[GridCell]:
    bars = list(_BAR.finditer(line))
    starts, ends = [0, *(bar.end() for bar in bars)], [*(bar.start() for bar in bars), len(line)]
    return [GridCell(line[start:end], start, end) for start, end in zip(starts, ends, strict=True)]


def _cell_text(text: str) -> str:
    return "" if len(text.strip()) > 3 and is_rule(text) else markdown_to_text(text)


def read_barred(lines: list[str]) -> PrintedPage | None:
    """Read a plain-text table with | between its columns into lines of cells, or return None if it is no such table."""
    lines = as_displayed(lines)
    rows = {at: _between_bars(line) for at, line in enumerate(lines) if not is_rule(line) and _BAR.search(line)}
    numeric = [cells for cells in rows.values() if any(is_entry(cell.text.strip(" *")) for cell in cells)]
    others = sum(at not in rows and _holds_two_entries(line) for at, line in enumerate(lines))
    if len(numeric) <= others or any(_holds_two_entries(cell.text) for cells in numeric for cell in cells[1:]):
        return None
    is_framed = all(_BAR.match(lines[at].lstrip()) for at in rows)
    if is_framed:
        rows = {at: cells[1 : None if cells[-1].text else -1] for at, cells in rows.items()}
    widest = max(rows.values(), key=len)
    starts = {cell.start: column for column, cell in enumerate(widest)}
    page = []
    for at, line in enumerate(lines):
        if at in rows:
            row = one_column_each(at + 1, (_cell_text(cell.text) for cell in rows[at]))
            if len(rows[at]) < len(widest) and all(cell.start in starts for cell in rows[at]):  # some bars are left out
                edges = [*(starts[cell.start] for cell in rows[at]), len(widest)]
                is_short = rows[at] and rows[at][-1].end < widest[-1].start
                edges[-1] = edges[-2] + 1 if is_short else edges[-1]
                spans = zip(row.texts, itertools.pairwise(edges), strict=True)
                row = row._replace(cells=[GridCell(text, *span) for text, span in spans])
            page.append(row)
        elif not is_rule(line):
            page.append(prose_line(at + 1, line))
    return PrintedPage("ruled text", [line for line in page if line.filled], "|", may_be_tidy=True)


def _ruler_starts(line: str) -> list[int]:
    """Return where each run of dashes starts in an underline such as "--- ----", or [] for any other line."""
    starts = [run.start() for run in re.finditer(r"\S+", line)] if not line.strip(" -=─") else []
    return starts if len(starts) > 1 else []


def _cut(number: int, line: str, starts: list[int]) -> GridLine | None:
    """Cut a line of text into cells at the character positions `starts`, or return None if that would split a word."""
    starts = starts[: bisect.bisect_left(starts, len(line))] or [0]
    if any(line[start - 1].strip() and line[start].strip() for start in starts[1:]):
        return None
    pieces = [line[start:end] for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True)]
    return one_column_each(number, (markdown_to_text(x) if re.search(r"[*$\\~]", x) else x for x in pieces))


def _over_columns(number: int, line: str, starts: list[int]) -> GridLine:
    """Split an upper heading line of a plain-text table into cells, each phrase in the column under its middle.

    `starts` has the character position at which each column begins.
    """
    texts: dict[int, str] = {}
    for phrase in re.finditer(r"\S+(?: \S+)*", line):
        column = max(bisect.bisect_right(starts, (phrase.start() + phrase.end()) / 2) - 1, 0)
        texts[column] = f"{texts.get(column, '')} {phrase[0]}"
    return one_column_each(number, (markdown_to_text(texts.get(at, "")) for at in range(max(texts) + 1)))


def _under_ruler(lines: list[str], at: int, starts: list[int]) -> dict[int, GridLine | None]:
    """Return, by line index, the rows of the plain-text table whose headings are underlined with dashes on line `at`.

    The result is empty if the runs of dashes, which begin at `starts`, do not mark single columns.
    """
    first = at
    while first > max(at - _MOST_HEADING_LINES, 0) and not is_rule(lines[first - 1]):
        if first < at and not lines[first - 1].startswith(" ") and "  " not in lines[first - 1]:
            break
        first -= 1
    has_top_rule = first > 0 and bool(re.fullmatch(r" *-+", lines[first - 1]))  # Pandoc then spaces out the rows
    found = {row: _over_columns(row + 1, lines[row], starts) for row in range(first, at - 1)}
    rows: dict[int, GridLine | None] = {**found}
    for row in range(max(first, at - 1), len(lines)):
        if row > at and is_rule(lines[row]) and (lines[row] or not has_top_rule):
            break
        if not is_rule(lines[row]):
            rows[row] = cut = _cut(row + 1, lines[row], starts)
            if cut and any(map(_holds_two_entries, cut.texts[1:])):
                return {}
    return rows


def read_with_rulers(lines: list[str]) -> PrintedPage | None:
    """Read a plain-text table whose column headings are each underlined with dashes; return None for other text."""
    lines, rows = as_displayed(lines), dict[int, GridLine | None]()
    for at, line in enumerate(lines):
        if starts := _ruler_starts(line):
            for row, cut in _under_ruler(lines, at, starts).items():
                rows.setdefault(row, cut)
    if not any(row and any(map(is_entry, row.texts[1:] or row.texts)) for row in rows.values()):
        return None
    page = [rows.get(at) or spaced_line(at + 1, line) for at, line in enumerate(lines) if not is_rule(line)]
    return PrintedPage("ruled text", [line for line in page if line.filled], " ", has_whole_headings=True)
