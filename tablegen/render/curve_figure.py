"""A table as curves against one of its parameters."""

import math
import textwrap
from decimal import Decimal
from typing import TYPE_CHECKING

from tablegen.errors import InputError
from tablegen.render.figures import MAX_PANELS, literal, new_figure, own_style, saved
from tablegen.render.headings import Label, assignment, key_label, value_label
from tablegen.render.page import Page
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter
from tablegen.spec.reader import Spec
from tablegen.table.evaluate import Row
from tablegen.table.layout import Coordinates, choose_axes, coordinates, ordered

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

MAX_CURVES, MAX_SHAPES = 40, 6
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_STYLES = ("-", "--", "-.", ":")
_LIMITS = {"lower", "upper", "critical"}


def _position(key: Parameter, value: object) -> float | None:
    """A list of roots is placed at its sum, or for variance ratios at the one farthest from 1."""
    if key.kind.null_root is not None and isinstance(value, tuple):
        roots = [float(root) for root in value]
        return max(roots, key=lambda root: abs(math.log(root)), default=1.0) if key is k.LAMBDA else sum(roots)
    return float(value) if isinstance(value, Decimal) else None


def _roots(row: Row, key: Parameter) -> tuple[Decimal, ...]:
    return value if isinstance(value := row.place[key], tuple) else ()


def _horizontal(spec: Spec) -> Parameter:
    numeric = [key for key in spec.varying if all(_position(key, place.get(key)) is not None for place in spec.places)]
    for key in spec.settings.get(k.X) or ():
        if key not in numeric:
            raise spec.error(k.X, f"{key} is no number that varies; choose from {', '.join(map(str, numeric))}")
        return key
    if not numeric:
        raise spec.document.error(
            (), "a figure needs a numeric parameter with several values; give one a list or range"
        )
    return max(numeric, key=lambda key: (key.kind.null_root is not None, len({place[key] for place in spec.places})))


def _shapes(key: Parameter, rows: list[Row]) -> dict[str, list[Row]]:
    """Alternatives lie on one curve only if their roots are in one proportion. The null lies on every curve."""
    if key.kind.null_root != 0:
        return {"": rows}
    names = []
    for row in rows:
        roots = sorted((abs(float(root)) for root in _roots(row, key) if float(root)), reverse=True)
        shares = " : ".join(f"{root / roots[-1]:.3g}" for root in roots)
        names.append("one root" if len(roots) == 1 else f"roots as {shares}" if roots else "")
    distinct = list(dict.fromkeys(filter(None, names)))
    if not 1 < len(distinct) <= min(MAX_SHAPES, len({row.place[key] for row in rows}) / 2):
        return {"": rows}
    return {shape: [row for row, name in zip(rows, names, strict=True) if name in (shape, "")] for shape in distinct}


def _draw_curve(axes: "Axes", key: Parameter, rows: list[Row], index: int) -> "Line2D":
    points = sorted((_position(key, row.place[key]) or 0.0, float(row.value), float(row.error or 0)) for row in rows)
    colour, style = COLOURS[index % len(COLOURS)], _STYLES[index % len(_STYLES)]
    x, y, _ = zip(*points, strict=True)
    distinct = len(set(x)) == len(x)
    (line,) = axes.plot(x, y, linestyle=style if distinct else "none", color=colour, marker="o", markersize=3)
    if simulated := [point for point in points if point[2]]:
        x, y, errors = zip(*simulated, strict=True)
        axes.errorbar(x, y, errors, fmt="o", color=colour, capsize=3, markersize=4, markerfacecolor="white")
    return line


def _lines_and_panels(spec: Spec, key: Parameter, items: set[str]) -> tuple[list[Parameter], list[Parameter]]:
    """The keys that tell the curves of one panel apart, and those that tell the panels apart."""
    count = len({place[key] for place in spec.places})
    together = spec.case_keys if key in spec.case_keys else [key]
    tied = [name for name in together if len({(place[key], place.get(name)) for place in spec.places}) == count]
    others = [name for name in spec.varying if name not in tied]
    if k.CRITERION in others:
        by_line = [name for name in others if name in (k.CRITERION, k.METHOD, k.RULE, k.TRANSFORM, k.APPROXIMATION)]
    else:
        blocks = choose_axes(spec, len(items) > 1).blocks
        by_line = [name for name in others if name not in blocks]
    by_panel = [name for name in others if name not in by_line]
    if len(items) > 1:
        (by_line if items <= _LIMITS else by_panel).append(k.ITEM)
    return by_line, by_panel


def _caption(keys: list[Parameter], place: Coordinates, shape: str = "") -> str:
    labels = [assignment(*pair) for pair in zip(keys, place, strict=True)]
    return literal(Label.joined([*labels, Label.plain(shape)]).text)


def _finish(axes: "Axes", title: str, key: Parameter, rows: list[Row]) -> None:
    name = key_label(key).text
    if any(len(_roots(row, key)) > 1 for row in rows):
        name = f"the root of {name} farthest from 1" if key is k.LAMBDA else f"sum of {name}"
    item = "critical" if rows[0].item in _LIMITS else rows[0].item
    axes.set(title=title, xlabel=name, ylabel=value_label(k.ITEM, item).text)
    for (low, high), set_scale in (
        (axes.dataLim.intervalx, axes.set_xscale),
        (axes.dataLim.intervaly, axes.set_yscale),
    ):
        if low > 0 and high > 100 * low:
            set_scale("log")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _check_size(spec: Spec, panels: int, lines: int) -> None:
    if panels > MAX_PANELS or lines > MAX_CURVES:
        raise spec.document.error(
            (), f"a figure is limited to {MAX_PANELS} panels of {MAX_CURVES} curves; use fewer values"
        )


def check_figure(spec: Spec) -> None:
    """Before anything is computed."""
    try:
        by_line, by_panel = _lines_and_panels(spec, _horizontal(spec), set())
    except InputError:
        return  # it is told when the figure is drawn, and the other formats are still written
    _check_size(spec, *(len({place.at(keys) for place in spec.places}) for keys in (by_panel, by_line)))


@own_style()
def curves(page: Page, kind: str) -> bytes:
    spec, key = page.table.spec, _horizontal(page.table.spec)
    rows = [row for row in page.table.rows if row.estimate and row.value and not row.bound]
    if not rows or not all(1e-300 < abs(float(row.value)) < 1e300 or not Decimal(row.value) for row in rows):
        raise spec.document.error((), "these values are outside the range that a figure can show; add transform: log")
    by_line, by_panel = _lines_and_panels(spec, key, {row.item for row in rows})
    lines = ordered(rows, by_line)
    panels: dict[str, list[Row]] = {}
    for shape, found in _shapes(key, rows).items():
        for row in found:
            panels.setdefault(_caption(by_panel, coordinates(row, by_panel), shape), []).append(row)
    _check_size(spec, len(panels), len(lines))
    figure, all_axes = new_figure(page.title.text, len(panels), 3 if len(panels) != 4 else 2, (4.0, 3.4))
    handles: dict[str, Line2D] = {}
    for axes, (title, members) in zip(all_axes, panels.items(), strict=True):
        for index, line in enumerate(lines):
            if found := [row for row in members if coordinates(row, by_line) == line]:
                handles[_caption(by_line, line)] = _draw_curve(axes, key, found, index)
        _finish(axes, title, key, members)
    if len(lines) > 1:
        figure.legend(
            handles.values(), handles, loc="outside right center", frameon=False, ncols=1 + len(handles) // 16
        )
    notes = [note.text for note in page.notes[:1]] + [note.text for mark, note in page.marked.items() if mark.isalpha()]
    notes += ["Open points are simulated, with 99% intervals."] * any(row.error for row in rows)
    figure.supxlabel(literal(textwrap.fill(" ".join(notes), int(14 * figure.get_figwidth()))), fontsize=8)
    return saved(figure, kind)
