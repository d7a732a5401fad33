"""This module decides which parameters go on the rows, the columns and the blocks of a table, and in what order."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from tablegen.computing.evaluate import Row
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import is_idle_under_method
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.reader import Spec

Coordinates = tuple[object, ...]
ITEMS = tuple(k.ITEM.kind.captions)
_FOR_COLUMNS: tuple[Parameter, ...] = (k.CRITERION, k.METHOD, k.M, k.DF_H, k.DF, k.RULE, k.ALPHA, k.P, k.S)
_FOR_BLOCKS: tuple[Parameter, ...] = (k.QUANTITY, k.ALPHA, k.S, k.P, k.RULE, k.DIRECTION, k.DELTA)


@dataclass(frozen=True)
class Axes:
    """Axes lists the parameters that vary between the blocks of a table, down its rows and across its columns."""

    blocks: list[Parameter]
    rows: list[Parameter]
    columns: list[Parameter]


def coordinates(row: Row, keys: Iterable[Parameter], is_whole: bool = False) -> Coordinates:
    """Return the values that a result has for the parameters `keys`, which fix its position in the table.

    Unless `is_whole` is true, a parameter that the result's method ignores is None, so that one exact column serves
    beside several approximations.
    """
    return tuple(
        row.item
        if key is k.ITEM
        else None
        if key.method and not is_whole and is_idle_under_method(key, row.place)
        else row.place.get(key)
        for key in keys
    )


def _determined(key: Parameter, by: Sequence[Parameter], places: Sequence[Values]) -> bool:
    """Return whether, over all the cells in `places`, the value of `key` is fixed by the values of the keys `by`."""
    seen: dict[Hashable, object] = {}
    return all(seen.setdefault(place.at(by), place.get(key)) == place.get(key) for place in places)


def _default_columns(spec: Spec, free: list[Parameter], has_items: bool, needs_rows: bool) -> list[Parameter]:
    """Choose the parameters for a table's columns, from the `free` ones that the spec's layout has not placed."""
    if has_items and spec.places[0][k.QUANTITY] in ("test", "sample-size", "detectable-effect"):
        return []
    counts = {key: len({place.get(key) for place in spec.places}) for key in free}
    # Keys that vary together would leave most of a two-way table empty.
    apart = [key for key in free if not needs_rows or not all(_determined(x, [key], spec.places) for x in free)]
    apart = [key for key in apart if key not in spec.case_keys or not needs_rows or set(free) - set(spec.case_keys)]
    preferred = [key for key in _FOR_COLUMNS if key in apart and counts[key] <= 16]
    chosen = preferred[:1] or sorted(apart, key=counts.__getitem__)[:1]
    return [key for key in free if key in spec.case_keys] if set(chosen) & set(spec.case_keys) else chosen


def choose_axes(spec: Spec, has_items: bool) -> Axes:
    """Return the spec's layout, completed so that every result has a cell of its own.

    `has_items` says whether there are several kinds of result, such as a statistic and its p-value.
    """
    given = {axis: spec.settings[axis] for axis in (k.BLOCKS, k.ROWS, k.COLUMNS) if axis in spec.settings}
    named, varying = [key for keys in given.values() for key in keys], spec.varying
    if k.LABEL in varying:  # a case's label replaces the parameters that it determines
        varying = [key for key in varying if key in (*named, k.LABEL) or not _determined(key, [k.LABEL], spec.places)]
    case_keys = [key for key in spec.case_keys if key in varying and key not in named]
    blocks, rows, columns = (
        [key for name in given.get(axis, ()) for key in (case_keys if name is k.CASES else [name])]
        for axis in (k.BLOCKS, k.ROWS, k.COLUMNS)
    )
    for keys in (blocks, rows, columns):
        leaders, placed = [key for key in keys if key in spec.case_keys], {*blocks, *rows, *columns}
        if leaders:
            at = keys.index(leaders[-1]) + 1
            keys[at:at] = [key for key in case_keys if key not in placed and _determined(key, leaders, spec.places)]
    free = [key for key in varying if key not in (*blocks, *rows, *columns)]
    of_methods = [key for key in free if key.method and key not in spec.case_keys and k.METHOD in varying]
    free = [key for key in free if key not in of_methods]
    if k.COLUMNS not in given:
        columns = _default_columns(spec, free, has_items and k.ITEM not in named, k.ROWS not in given)
        free = [key for key in free if key not in columns]
    if k.BLOCKS not in given and k.ROWS not in given:
        blocks = [key for key in _FOR_BLOCKS if key in free and key not in spec.case_keys][: max(len(free) - 1, 0)]
        free = [key for key in free if key not in blocks]
    (blocks if k.ROWS in given and k.BLOCKS not in given else rows).extend(free)
    for keys in (blocks, rows, columns):
        if k.METHOD in keys:
            keys[keys.index(k.METHOD) + 1 : keys.index(k.METHOD) + 1] = of_methods
    if k.ITEM not in named and (has_items or not rows):
        (columns if rows and (k.COLUMNS not in given or spec.baseline) else rows).append(k.ITEM)
    return Axes(blocks, rows, columns)


def ordered(
    rows: Iterable[Row], keys: Sequence[Parameter], items: Sequence[str] = ITEMS, is_whole: bool = False
) -> list[Coordinates]:
    """Return the distinct combinations of the keys' values in the rows, grouped by the first key, then the next.

    Values keep the order in which they first appear, except that kinds of result follow the order of `items`.
    """
    distinct = list(dict.fromkeys(coordinates(row, keys, is_whole) for row in rows))
    ranks: dict[Coordinates, int] = {}
    for place in distinct:
        for depth, key in enumerate(keys):
            ranks.setdefault(place[: depth + 1], items.index(place[depth]) if key is k.ITEM else len(ranks))
    return sorted(distinct, key=lambda place: [ranks[place[: depth + 1]] for depth in range(len(keys))])


@dataclass
class Sheet:
    """A Sheet holds the results arranged by block, row and column, before any text is formatted."""

    axes: Axes
    columns: list[Coordinates]
    blocks: dict[Coordinates, dict[Coordinates, list[Row | None]]]
    """This maps each block of a table to its rows, and each row to its results by column, or None for an empty cell."""


def lay_out(spec: Spec, rows: Sequence[Row], order: Sequence[str], is_whole: bool = False) -> Sheet:
    """Arrange the results by block, row and column. The kinds of result that are named in `order` come first."""
    axes, items = choose_axes(spec, len({row.item for row in rows}) > 1), [*order, *ITEMS]
    columns = ordered(rows, axes.columns, items, is_whole)
    positions = {column: index for index, column in enumerate(columns)}
    members: dict[Coordinates, list[Row]] = {block: [] for block in ordered(rows, axes.blocks, items, is_whole)}
    for row in rows:
        members[coordinates(row, axes.blocks, is_whole)].append(row)
    blocks = {}
    for block, found in members.items():
        lines: dict[Coordinates, list[Row | None]] = {
            line: [None] * len(columns) for line in ordered(found, axes.rows, items, is_whole)
        }
        for row in found:
            lines[coordinates(row, axes.rows, is_whole)][positions[coordinates(row, axes.columns, is_whole)]] = row
        blocks[block] = lines
    return Sheet(axes, columns, blocks)
