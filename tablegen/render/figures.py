"""Curves of a table against one parameter, and maps of where a printed table is wrong."""

import importlib.util
import io
import math
import textwrap
import warnings
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from tablegen.errors import InputError
from tablegen.render.headings import Label, assignment, key_label, value_label
from tablegen.render.page import Page
from tablegen.spec.keys import ROOT_LISTS
from tablegen.table.evaluate import Row
from tablegen.table.layout import coordinates, ordered

MAX_PANELS, MAX_CURVES = 36, 40
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_STYLES = ("-", "--", "-.", ":")


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise InputError("figures need matplotlib; install it with: pip install matplotlib")


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def _figure(title: str, panels: int, across: int, size: tuple[float, float]) -> tuple[Any, list[Any]]:
    require_matplotlib()
    from matplotlib.figure import Figure

    across = min(across, panels)
    down = math.ceil(panels / across)
    figure = Figure((max(size[0] * across, 7.0), size[1] * down + 0.8), layout="constrained")
    figure.suptitle(_literal(textwrap.fill(title, int(10 * figure.get_figwidth()))))
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(panels)]


def _saved(figure: Any, kind: str) -> bytes:
    from matplotlib import rc_context

    buffer = io.BytesIO()
    # The salt and the missing date make the same figure the same file.
    with rc_context({"svg.hashsalt": "tablegen"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else {})
    return buffer.getvalue()


def _position(key: str, value: Any) -> float | None:
    """A list of roots is placed at its sum, or for variance ratios at the one farthest from 1."""
    if key in ROOT_LISTS and value is not None:
        roots = [float(root) for root in value]
        return max(roots, key=lambda root: abs(math.log(root)), default=1.0) if key == "lambda" else sum(roots)
    return float(value) if isinstance(value, Decimal) else None


def _horizontal(page: Page) -> str:
    spec = page.table.spec
    numeric = [key for key in spec.varying if all(_position(key, cell.get(key)) is not None for cell in spec.cells)]
    for key in spec.layout.get("x", []):
        if key not in numeric:
            raise spec.document.error(
                ("layout", "x"), f"{key} is no number that varies; choose from {', '.join(numeric)}"
            )
        return key
    if not numeric:
        raise spec.document.error(
            (), "a figure needs a numeric parameter with several values; give one a list or range"
        )
    return max(numeric, key=lambda key: (key in ROOT_LISTS, len({cell[key] for cell in spec.cells})))


def _draw_curve(axes: Any, key: str, rows: list[Row], label: str, index: int) -> None:
    points = sorted((_position(key, row.cell[key]), float(row.value), float(row.error or 0)) for row in rows)
    colour, style = COLOURS[index % len(COLOURS)], _STYLES[index % len(_STYLES)]
    x, y, _ = zip(*points, strict=True)
    distinct = len(set(x)) == len(x)
    axes.plot(x, y, style if distinct else "", color=colour, label=label, marker="o", markersize=2.5 if distinct else 4)
    if simulated := [point for point in points if point[2]]:
        axes.errorbar(
            *zip(*simulated, strict=True), fmt="o", color=colour, capsize=3, markersize=4, markerfacecolor="white"
        )


def curves(page: Page, kind: str) -> bytes:
    spec, key = page.table.spec, _horizontal(page)
    rows = [row for row in page.table.rows if row.estimate and row.value and not row.bound]
    if not rows or not all(1e-300 < abs(float(row.value)) < 1e300 or not Decimal(row.value) for row in rows):
        raise spec.document.error((), "these values are outside the range that a figure can show; add transform: log")
    tied = spec.case_keys if key in spec.case_keys else [key]
    tied = [
        name
        for name in tied
        if name == key or len({(c[key], c.get(name)) for c in spec.cells}) == len({c[key] for c in spec.cells})
    ]
    others = [name for name in spec.varying if name not in tied]
    limits = {row.item for row in rows} <= {"lower", "upper", "critical"}
    if "criterion" in others:
        by_line = [name for name in others if name in ("criterion", "method", "rule", "transform", "approximation")]
    else:
        by_line = [name for name in others if name not in page.sheet.axes.blocks]
    by_panel = [name for name in others if name not in by_line]
    if len({row.item for row in rows}) > 1:
        (by_line if limits else by_panel).append("item")
    panels, lines = ordered(rows, by_panel), ordered(rows, by_line)
    if len(panels) > MAX_PANELS or len(lines) > MAX_CURVES:
        raise spec.document.error(
            (), f"a figure is limited to {MAX_PANELS} panels of {MAX_CURVES} curves; use fewer values"
        )
    members: dict[Any, list[Row]] = {}
    for row in rows:
        members.setdefault((coordinates(row, by_panel), coordinates(row, by_line)), []).append(row)

    def caption(keys: list[str], place: tuple[Any, ...]) -> str:
        return _literal(Label.joined([assignment(*pair) for pair in zip(keys, place, strict=True)]).text)

    several = any(isinstance(cell[key], tuple) and len(cell[key]) > 1 for cell in spec.cells)
    x_label = (("the root of {} farthest from 1" if key == "lambda" else "sum of {}") if several else "{}").format(
        key_label(key).text
    )
    figure, all_axes = _figure(page.title.text, len(panels), 3 if len(panels) != 4 else 2, (4.0, 3.4))
    handles = {}
    for axes, panel in zip(all_axes, panels, strict=True):
        for index, line in enumerate(lines):
            if found := members.get((panel, line)):
                _draw_curve(axes, key, found, caption(by_line, line), index)
                axes.set_ylabel(value_label("item", "critical" if limits else found[0].item).text)
        axes.set(title=caption(by_panel, panel), xlabel=x_label)
        for limits_of, set_scale in (
            (axes.dataLim.intervalx, axes.set_xscale),
            (axes.dataLim.intervaly, axes.set_yscale),
        ):
            if limits_of[0] > 0 and limits_of[1] > 100 * limits_of[0]:
                set_scale("log")
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        handles |= dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    if len(lines) > 1:
        figure.legend(
            handles.values(), handles, loc="outside right center", frameon=False, ncols=1 + len(handles) // 16
        )
    notes = [note.text for note in page.notes[:1]] + [note.text for mark, note in page.marked.items() if mark.isalpha()]
    notes += ["Open points are simulated, with 99% intervals."] * any(row.error for row in rows)
    figure.supxlabel(_literal(textwrap.fill(" ".join(notes), int(14 * figure.get_figwidth()))), fontsize=8)
    return _saved(figure, kind)


def verdict_map(page: Page, shades: Mapping[tuple[int, str], int], legend: Mapping[str, str], kind: str) -> bytes:
    """`shades` gives each cell's place in `legend`, which maps a meaning to its colour."""
    tallest = max(len(block.lines) for block in page.blocks)
    if len(page.blocks) > MAX_PANELS or tallest > 300 or len(page.sheet.columns) > 100:
        raise InputError(f"a map is limited to {MAX_PANELS} blocks of 300 rows and 100 columns; use --format md")
    size = (1.5 + 0.24 * len(page.sheet.columns), 1.5 + 0.125 * tallest)
    figure, all_axes = _figure(page.title.text, len(page.blocks), 4, size)
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    columns = [_literal(Label.joined(labels).text) for labels in page.headings()]
    for axes, block, found in zip(all_axes, page.blocks, page.sheet.blocks.values(), strict=True):
        grid = [[shades[id(row.cell), row.item] if row else math.nan for row in rows] for rows in found.values()]
        colours = ListedColormap(list(legend.values()))
        axes.pcolormesh(grid, cmap=colours, vmin=-0.5, vmax=len(legend) - 0.5, edgecolors="white", linewidth=0.4)
        labels = [_literal(Label.joined(line.stub).text) for line in block.lines]
        axes.set_xticks([i + 0.5 for i in range(len(columns))], columns, rotation=90, fontsize=6)
        axes.set_yticks([i + 0.5 for i in range(len(labels))], labels, fontsize=6)
        axes.set_title(_literal(textwrap.fill(block.heading.text, 40)), fontsize=8)
        axes.set_ylabel(Label.joined([stub.heading for stub in page.stubs]).text, fontsize=7)
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    patches = [Patch(color=colour, label=meaning) for meaning, colour in legend.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=3, frameon=False, fontsize=8)
    return _saved(figure, kind)
