"""Which parameter goes on the rows, the columns and the blocks, and in what order."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from tablegen.spec.cells import Cell
from tablegen.spec.keys import ITEMS
from tablegen.spec.reader import Spec
from tablegen.table.evaluate import Row

Coordinates = tuple[Any, ...]
_FOR_COLUMNS = ("criterion", "method", "m", "df_h", "df", "rule", "alpha", "p", "s")
_FOR_BLOCKS = ("quantity", "alpha", "s", "p", "rule", "direction", "delta")


@dataclass(frozen=True)
class Axes:
    blocks: list[str]
    rows: list[str]
    columns: list[str]


def coordinates(row: Row, keys: Iterable[str]) -> Coordinates:
    return tuple(row.item if key == "item" else row.cell.get(key) for key in keys)


def _determined(key: str, by: Sequence[str], cells: Sequence[Cell]) -> bool:
    seen: dict[Hashable, Any] = {}
    return all(seen.setdefault(tuple(map(cell.get, by)), cell.get(key)) == cell.get(key) for cell in cells)


def _default_columns(spec: Spec, free: list[str], has_items: bool, needs_rows: bool) -> list[str]:
    if has_items and spec.cells[0]["quantity"] in ("test", "sample-size"):
        return []
    counts = {key: len({cell.get(key) for cell in spec.cells}) for key in free}
    # Keys that move together would leave most of a two-way table empty.
    apart = [key for key in free if not needs_rows or not all(_determined(k, [key], spec.cells) for k in free)]
    apart = [key for key in apart if key not in spec.case_keys or not needs_rows or set(free) - set(spec.case_keys)]
    preferred = [key for key in _FOR_COLUMNS if key in apart and counts[key] <= 16]
    chosen = preferred[:1] or sorted(apart, key=counts.__getitem__)[:1]
    return [key for key in free if key in spec.case_keys] if set(chosen) & set(spec.case_keys) else chosen


def choose_axes(spec: Spec, has_items: bool) -> Axes:
    """The spec's layout, completed so that every number has a place of its own."""
    named = [key for axis in ("blocks", "rows", "columns") for key in spec.layout.get(axis, [])]
    varying = spec.varying
    if "label" in varying:  # a case's label stands for whatever it determines
        varying = [k for k in varying if k in (*named, "label") or not _determined(k, ["label"], spec.cells)]
    case_keys = [key for key in spec.case_keys if key in varying and key not in named]
    axes = {
        axis: [key for name in spec.layout.get(axis, []) for key in (case_keys if name == "cases" else [name])]
        for axis in ("blocks", "rows", "columns")
    }
    for keys in axes.values():
        leaders = [key for key in keys if key in spec.case_keys]
        placed = {key for each in axes.values() for key in each}
        if leaders:
            at = keys.index(leaders[-1]) + 1
            keys[at:at] = [key for key in case_keys if key not in placed and _determined(key, leaders, spec.cells)]
    free = [key for key in varying if all(key not in keys for keys in axes.values())]
    if "columns" not in spec.layout:
        axes["columns"] = _default_columns(spec, free, has_items and "item" not in named, "rows" not in spec.layout)
        free = [key for key in free if key not in axes["columns"]]
    if "blocks" not in spec.layout and "rows" not in spec.layout:
        axes["blocks"] = [key for key in _FOR_BLOCKS if key in free and key not in spec.case_keys][
            : max(len(free) - 1, 0)
        ]
        free = [key for key in free if key not in axes["blocks"]]
    axes["blocks" if "rows" in spec.layout and "blocks" not in spec.layout else "rows"] += free
    if "item" not in named and (has_items or not axes["rows"]):
        axes["columns" if axes["rows"] and "columns" not in spec.layout else "rows"].append("item")
    return Axes(**axes)


def ordered(rows: Iterable[Row], keys: Sequence[str], items: Sequence[str] = ITEMS) -> list[Coordinates]:
    """The distinct coordinates, nested by key and otherwise in the order in which they first come."""
    distinct = list(dict.fromkeys(coordinates(row, keys) for row in rows))
    ranks: dict[Coordinates, int] = {}
    for place in distinct:
        for depth, key in enumerate(keys):
            ranks.setdefault(place[: depth + 1], items.index(place[depth]) if key == "item" else len(ranks))
    return sorted(distinct, key=lambda place: [ranks[place[: depth + 1]] for depth in range(len(keys))])


@dataclass
class Sheet:
    axes: Axes
    columns: list[Coordinates]
    blocks: dict[Coordinates, dict[Coordinates, list[Row | None]]]


def lay_out(spec: Spec, rows: Sequence[Row]) -> Sheet:
    axes, items = choose_axes(spec, len({row.item for row in rows}) > 1), spec.given.get("item", ITEMS)
    items = [*items, *ITEMS]
    columns = ordered(rows, axes.columns, items)
    positions = {column: index for index, column in enumerate(columns)}
    members: dict[Coordinates, list[Row]] = {block: [] for block in ordered(rows, axes.blocks, items)}
    for row in rows:
        members[coordinates(row, axes.blocks)].append(row)
    blocks = {}
    for block, found in members.items():
        lines: dict[Coordinates, list[Row | None]] = {
            line: [None] * len(columns) for line in ordered(found, axes.rows, items)
        }
        for row in found:
            lines[coordinates(row, axes.rows)][positions[coordinates(row, axes.columns)]] = row
        blocks[block] = lines
    return Sheet(axes, columns, blocks)
