"""The cells of each row are placed under the columns, and the labels that a row leaves out are filled in."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from tablegen.audit.printed.alignment import by_position
from tablegen.audit.printed.column_layout import Holds, PrintedColumn
from tablegen.audit.printed.forms.cell_grid import GridCell, GridLine
from tablegen.audit.printed.head_meanings import own_key
from tablegen.audit.printed.numeral_text import DITTOS, coordinate_text, is_numeric
from tablegen.audit.printed.open_questions import how_to_ignore
from tablegen.reading.source import Source
from tablegen.spec.values import number

RowTexts = dict[int, str]
"""The texts of one row of a printed table, by column index, without its empty cells."""
MOST_SHORT_ROW_COLUMNS = 200


def has_a_test(stated: Mapping[str, str]) -> bool:
    """Return whether there are at least as many degrees of freedom as variables, as far as these values tell."""
    with suppress(KeyError, ValueError):
        if own_key("ν") in stated:
            return number(stated[own_key("ν")]) >= number(stated["p"])
        if "per_group" in stated:
            return number(stated["per_group"]) - 1 >= number(stated["p"])
        return number(stated["df_e" if "df_e" in stated else "df_h"]) >= number(stated["p"])
    return True


def _shape(cells: Sequence[GridCell]) -> list[tuple[bool, bool]]:
    return [(is_numeric(cell.text), "." in cell.text or "," in cell.text) for cell in cells]


def _short_row(
    line: GridLine, columns: Sequence[PrintedColumn], anchors: Sequence[GridCell], outside: Mapping[str, str]
) -> Sequence[int] | None:
    """Return the column of each word in a plain-text row that has empty cells, or None if that is ambiguous.

    A triangular table has entries just where the degrees of freedom allow a test. Any other gap must be shown by the
    positions of the words, or by labels that look unlike the entries.
    """
    if len(columns) > MOST_SHORT_ROW_COLUMNS:
        return by_position(line.cells, anchors)
    labels = {x.key: coordinate_text(text) for x, text in zip(columns, line.texts, strict=False) if x.key}
    existing = [
        at
        for at, column in enumerate(columns)
        if column.holds is not Holds.ENTRIES or has_a_test({**outside, **labels, **column.words.stated})
    ]
    count, stubs = len(line.cells), sum(column.holds is Holds.LABELS for column in columns)
    triangle = existing if len(existing) == count and not columns[-1].panel else None
    if (triangle and stubs < 2) or (places := by_position(line.cells, anchors)):
        return triangle if triangle and stubs < 2 else places
    lacking, shape = len(columns) - count, _shape(line.cells)
    if lacking < stubs and shape == _shape(anchors[lacking:]) != _shape(anchors[:count]):
        return range(lacking, len(columns))
    return triangle


def placed_row(
    line: GridLine,
    columns: Sequence[PrintedColumn],
    anchors: Sequence[GridCell],
    outside: Mapping[str, str],
    source: Source,
) -> RowTexts:
    """Return the texts of a printed row by column index, or raise InputError if they do not fit the columns.

    `outside` holds the parameter values that the spec and the subheading above the row give.
    """
    width = len(columns)
    count = len(line.cells) if line.is_spaced else max(cell.start + 1 for cell in line.cells if cell.text)
    if count > width:
        cure = "write a number with no space in it" if line.is_spaced else "use ; between fields if numbers have commas"
        problem = f"{count} fields under a header of {width}; correct the line ({cure})"
        raise source.error(f"{problem}; {how_to_ignore(line.text)}", line.number)
    if not line.is_spaced:
        return {cell.start: cell.text for cell in line.cells if cell.text}
    places = range(width) if count == width else _short_row(line, columns, anchors, outside)
    if places is None:
        raise source.error(
            f"{count} fields under a header of {width} fit in several ways; paste the table with its columns aligned, "
            f"as pdftotext -layout gives it, or mark empty cells with -; {how_to_ignore(line.text)}",
            line.number,
        )
    return dict(zip(places, line.texts, strict=True))


def _spread_centred_labels(rows: Sequence[tuple[int, RowTexts]], at: int, inner: Sequence[int], source: Source) -> None:
    """Copy a row label that is printed once, halfway down a group of rows, to every row of the group.

    The label is in column `at`. A group ends where the labels in the columns `inner` start to repeat.
    """
    groups: list[list[tuple[int, RowTexts]]] = []
    seen: set[tuple[str, ...]] = set()
    for line, texts in rows:
        labels = tuple(texts.get(each, "") for each in inner)
        if not groups or (any(labels) and labels in seen):
            groups.append([])
            seen = set()
        groups[-1].append((line, texts))
        seen.add(labels)
    for group in groups:
        found = [texts[at] for _, texts in group if at in texts]
        if len(found) != 1:
            raise source.error(
                "cannot tell which rows each label of the first column is for; paste the table as LaTeX or HTML",
                group[0][0],
            )
        for _, texts in group:
            texts[at] = found[0]


def fill_in_labels(
    rows: Sequence[tuple[int, RowTexts]],
    columns: Sequence[PrintedColumn],
    may_be_absent: Callable[[PrintedColumn], bool],
    source: Source,
) -> None:
    """Fill in each row label that is empty or a ditto mark, from the row above or from the middle of its group.

    Each of `rows` is a line number and the texts by column, which are changed in place.
    """
    panels: dict[int, list[int]] = {}
    for at, column in enumerate(columns):
        if column.holds is Holds.LABELS:
            panels.setdefault(column.panel, []).append(at)
    for order, at in enumerate(panels.get(0, [])[:-1] if rows else ()):
        is_centred = at not in rows[0][1] and any(at in texts for _, texts in rows)
        if is_centred and columns[at].key and not may_be_absent(columns[at]):
            _spread_centred_labels(rows, at, panels[0][order + 1 :], source)
    above: RowTexts = {}
    for _, texts in rows:
        texts |= {at: above[at] for at, text in texts.items() if text in DITTOS and at in above}
        for stubs in (panels[panel] for panel in {columns[at].panel for at in texts} & panels.keys()):
            first_given = next((at for at in stubs if at in texts), len(columns))
            for at in stubs:
                if at >= first_given or may_be_absent(columns[at]):
                    above[at] = texts.get(at, "")
                elif above.get(at):
                    texts[at] = above[at]
