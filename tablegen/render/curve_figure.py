"""This module plots the values of a table as curves against one of its parameters."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from tablegen.computing.evaluate import Row
from tablegen.errors import InputError
from tablegen.render.figures import COLOURS, DASHES, MARKERS, MAX_PANELS, POINTS_PER_INCH, own_style, saved, styled
from tablegen.render.labels import Label
from tablegen.render.latex import TEXT_COLUMN_WIDTH, WIDTHS
from tablegen.render.layout import Coordinates, choose_axes, coordinates, ordered
from tablegen.render.notes import SIMULATED, is_of_size
from tablegen.render.page import Page
from tablegen.render.prose import prose
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter
from tablegen.spec.reader import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

MAX_CURVES, MAX_SHAPES = 40, 6
_MEANINGS = {"omega": "noncentrality", "rho": "correlation", "rho2": "squared correlation", "lambda": "variance ratio"}
_MEANINGS |= {"df_e": "error degrees of freedom", "df_h": "hypothesis degrees of freedom", "p": "variables"}
_MEANINGS |= {"alpha": "level", "delta": "distance", "correlation": "correlation", "df": "degrees of freedom"}
_LIMITS = {"lower", "upper", "critical"}


def _position(key: Parameter, value: object) -> float | None:
    """Return where a parameter's value lies on the horizontal axis, or None if it is not a finite number.

    A list of roots or of group sizes is placed at its sum, and a list of variance ratios at the one farthest from 1.
    """
    if key.kind.null_root is not None and isinstance(value, tuple):
        roots = [float(root) for root in value]
        return max(roots, key=lambda root: abs(math.log(root)), default=1.0) if key is k.LAMBDA else sum(roots)
    if key is k.SIZES and isinstance(value, tuple):
        return float(sum(value))
    return float(value) if isinstance(value, Decimal) and value.is_finite() else None


def _roots(row: Row, key: Parameter) -> tuple[Decimal, ...]:
    return value if isinstance(value := row.place[key], tuple) else ()


def _horizontal(spec: Spec) -> Parameter:
    """Return the parameter for the horizontal axis: the one that the spec names, or else the most suitable."""
    numeric = [key for key in spec.varying if all(_position(key, place.get(key)) is not None for place in spec.places)]
    for key in spec.settings.get(k.X) or ():
        if key not in numeric:
            raise spec.error(k.X, f"{key} is no number that varies; choose from {', '.join(map(str, numeric))}")
        return key
    if not numeric:
        raise spec.document.error(
            (), "a figure needs a numeric parameter with several values; give one a list or range"
        )
    leads = [key for key in numeric if key.kind.null_root is not None or key in (k.PER_GROUP, k.TOTAL, k.SIZES)]
    return max(leads or numeric, key=lambda key: len({place[key] for place in spec.places}))


def _proportions(key: Parameter, row: Row) -> str:
    """Describe the proportions of a result's roots or group sizes, as in "roots as 2 : 1".

    The text is empty under the null hypothesis, and for a key that holds neither group sizes nor roots that are 0 when
    null.
    """
    if key is k.SIZES:
        sizes = _roots(row, key)
        shares = " : ".join(f"{float(size / min(sizes)):.3g}" for size in sizes)
        return "equal groups" if len(set(sizes)) == 1 else f"groups as {shares}"
    roots = sorted((abs(float(root)) for root in _roots(row, key) if float(root)), reverse=True)
    if key.kind.null_root != 0 or not roots:
        return ""
    return "one root" if len(roots) == 1 else "roots as " + " : ".join(f"{root / roots[-1]:.3g}" for root in roots)


def _by_proportions(key: Parameter, rows: list[Row]) -> dict[str, list[Row]]:
    """Group a figure's results by the ratios among their noncentrality roots or group sizes, one group for a curve.

    The null hypothesis belongs to every group. If there are too many patterns of ratios, all results form one group.
    """
    names = [_proportions(key, row) for row in rows]
    distinct = list(dict.fromkeys(filter(None, names)))
    if not 1 < len(distinct) <= min(MAX_SHAPES, len({row.place[key] for row in rows}) / 2):
        return {"": rows}
    return {shape: [row for row, name in zip(rows, names, strict=True) if name in (shape, "")] for shape in distinct}


def _draw_curve(axes: "Axes", key: Parameter, rows: list[Row], index: int) -> "Line2D":
    # An exact value comes once for each approximation beside it, and is drawn once.
    points = sorted({(_position(key, row.place[key]) or 0.0, float(row.value), float(row.error or 0)) for row in rows})
    colour, dashes = COLOURS[index % len(COLOURS)], DASHES[index % len(DASHES)]
    x, y, _ = zip(*points, strict=True)
    marker, every = MARKERS[index % len(MARKERS)], math.ceil(len(x) / 8)
    (line,) = axes.plot(x, y, color=colour, linewidth=1, marker=marker, markersize=3, dashes=dashes)
    if len(set(x)) < len(x) or len({_proportions(key, row) for row in rows} - {""}) > 1:
        line.set_linestyle("none")
    else:
        line.set_markevery((index % every, every))
    if simulated := [point for point in points if point[2]]:
        x, y, errors = zip(*simulated, strict=True)
        axes.errorbar(
            x, y, errors, fmt=marker, color=colour, capsize=2, markersize=3.5, linewidth=0.7, markerfacecolor="white"
        )
    return line


def _lines_and_panels(spec: Spec, key: Parameter, items: set[str]) -> tuple[list[Parameter], list[Parameter]]:
    """Return the parameters that distinguish the curves within a panel, and those that distinguish the panels."""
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


def _caption(page: Page, keys: list[Parameter], place: Coordinates, shape: str = "") -> str:
    labels = [page.words.assignment(*pair) for pair in zip(keys, place, strict=True)]
    return styled(Label.joined([*labels, Label.plain(shape)]))


def _axis_names(page: Page, key: Parameter, rows: list[Row]) -> tuple[str, str]:
    name = page.words.key(key)
    if key.name in _MEANINGS and key.name not in page.words.names:
        name = Label.own(f"{_MEANINGS[key.name]} ").then(name)
    if key in (k.PER_GROUP, k.TOTAL, k.SIZES) and key.name not in page.words.names:
        name = Label.own("sample size per group" if key is k.PER_GROUP else "total sample size")
    elif any(len(_roots(row, key)) > 1 for row in rows):
        name = name.then(" (the root farthest from 1)" if key is k.LAMBDA else " (sum of the roots)")
    item = "critical" if rows[0].item in _LIMITS else rows[0].item
    if item == "power" and is_of_size(page.table.spec) and not page.words.renamed(item):
        item = "size"
    across, up = styled(name), styled(page.words.value(k.ITEM, item))
    return across[:1].upper() + across[1:], up[:1].upper() + up[1:]


def _finish(all_axes: Sequence["Axes"]) -> None:
    """Set the limits and grid lines of panels that share axes, with a log scale for a range of over a hundredfold."""
    for axes in all_axes:
        axes.autoscale()  # an axis that is shared after it was drawn on keeps the limits of the first panel
    for name in "xy":
        ends = [end for axes in all_axes for end in getattr(axes.dataLim, f"interval{name}")]
        for axes in all_axes if min(ends) > 0 and max(ends) > 100 * min(ends) else ():
            getattr(axes, f"set_{name}scale")("log")
    for axes in all_axes:
        axes.grid(color="0.9", linewidth=0.5)
        axes.spines[["top", "right"]].set_visible(False)


def _grid(page: Page, panels: int) -> tuple["Figure", list["Axes"], int]:
    """Return an empty figure of the spec's width, its panels, and the number of panels in each row."""
    from matplotlib.figure import Figure

    settings = page.table.spec.settings
    usual = TEXT_COLUMN_WIDTH if settings[k.PAGE] == "two-column" and panels == 1 else WIDTHS[settings[k.PAGE]]
    width = (settings.get(k.WIDTH) or usual) / POINTS_PER_INCH
    across = 2 if panels == 4 and width > 3 else max(min(panels, int(width / 1.5)), 1)
    down = math.ceil(panels / across)
    height = down * (min(width / across, 5) * 0.62 + (0.25 if panels > 1 else 0.0)) + 0.3
    figure = Figure((width, height), layout="constrained")
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(panels)], across


def _filled(text: str, figure: "Figure", size: float) -> str:
    """Wrap text in type of `size` points to the figure's width, breaking lines only at spaces."""
    lines = textwrap.wrap(text, int(135 * figure.get_figwidth() / size), break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines)


def _remarks(page: Page) -> list[Label]:
    """Return the table's footnotes for use under a figure, where no mark ties a note to its curve.

    Notes that differ only in their parentheses are given once, without the parentheses.
    """
    kinds: dict[str, list[Label]] = {}
    for mark, note in page.grids[0].marked.items():
        if mark != SIMULATED and mark.isalpha():
            kinds.setdefault(re.sub(r" \(.*\)", "", note.text), []).append(note)
    return [notes[0] if len(notes) == 1 else prose(kind) for kind, notes in kinds.items()]


def _add_title_and_notes(page: Page, figure: "Figure", handles: Mapping[str, "Line2D"], simulated: bool) -> None:
    """Add the title and legend above the panels and the notes below them, enlarging the figure to make room."""
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    notes = [page.grids[0].setting, *_remarks(page)]
    if simulated:
        notes.append(Label.own("Open points are simulated, with 99% intervals."))
    title, foot = _filled(styled(page.title), figure, 10), _filled(styled(Label.joined(notes, " ")), figure, 7)
    longest = max(len(re.sub(r"\\mathrm|[${}^_]", "", text)) for text in handles)
    columns = max(min(len(handles), int(figure.get_figwidth() / (0.55 + 0.055 * longest))), 1)
    legend_lines = math.ceil(len(handles) / columns) if len(handles) > 1 else 0
    heights = 0.17 * (title.count("\n") + 1) + 0.05, 0.17 * legend_lines
    below = 0.12 * (foot.count("\n") + 1) + 0.14
    figure.set_figheight(height := figure.get_figheight() + sum(heights) + below)
    figure.text(0.5, 1 - 0.03 / height, title, ha="center", va="top", fontsize=10)
    figure.text(0.01, 0.03 / height, foot, va="bottom", fontsize=7)
    if len(handles) > 1:
        anchor = 0.5, 1 - (heights[0] - 0.05) / height
        options = {"frameon": False, "fontsize": 8, "handlelength": 3, "columnspacing": 1}
        figure.legend(handles.values(), handles, loc="upper center", bbox_to_anchor=anchor, ncols=columns, **options)
    figure.set_layout_engine(ConstrainedLayoutEngine(rect=(0, below / height, 1, 1 - (sum(heights) + below) / height)))


def _check_curve_count(spec: Spec, panels: int, lines: int) -> None:
    if panels > MAX_PANELS or lines > MAX_CURVES:
        raise spec.document.error(
            (), f"a figure is limited to {MAX_PANELS} panels of {MAX_CURVES} curves; use fewer values"
        )


def check_curves(spec: Spec) -> None:
    """Raise InputError, before anything is computed, if the spec's figure would have too many panels or curves."""
    try:
        by_line, by_panel = _lines_and_panels(spec, _horizontal(spec), set())
    except InputError:
        return  # the error is reported when the figure is drawn, and the other formats are still written
    _check_curve_count(spec, *(len({place.at(keys) for place in spec.places}) for keys in (by_panel, by_line)))


@own_style()
def curves(page: Page, kind: str) -> bytes:
    """Return the figure of the page's table as the contents of a file of the given `kind`: png, svg or pdf."""
    spec, key = page.table.spec, _horizontal(page.table.spec)
    rows = [row for row in page.table.rows if row.estimate and row.value and not row.bound]
    if not rows or not all(1e-300 < abs(float(row.value)) < 1e300 or not Decimal(row.value) for row in rows):
        raise spec.document.error((), "these values are outside the range that a figure can show; add transform: log")
    by_line, by_panel = _lines_and_panels(spec, key, {row.item for row in rows})
    lines = ordered(rows, by_line)
    panels: dict[str, list[Row]] = {}
    for shape, found in _by_proportions(key, rows).items():
        for row in found:
            panels.setdefault(_caption(page, by_panel, coordinates(row, by_panel), shape), []).append(row)
    _check_curve_count(spec, len(panels), len(lines))
    figure, all_axes, across = _grid(page, len(panels))
    handles: dict[str, Line2D] = {}
    sharing: dict[tuple[str, str], list[Axes]] = {}
    for number, (axes, (title, members)) in enumerate(zip(all_axes, panels.items(), strict=True)):
        for index, line in enumerate(lines):
            if found := [row for row in members if coordinates(row, by_line) == line]:
                handles[_caption(page, by_line, line)] = _draw_curve(axes, key, found, index)
        names = _axis_names(page, key, rows)[0], _axis_names(page, key, members)[1]
        group = sharing.setdefault(names, [])
        if group:
            axes.sharex(group[0])
            axes.sharey(group[0])
        leads = number % across == 0 or all_axes[number - 1] not in group
        group.append(axes)
        axes.set_title(title, fontsize=9)
        axes.set_ylabel(names[1] if leads else "")
        axes.tick_params(labelleft=leads, which="both")
    for (name, _), group in sharing.items():
        _finish(group)
        for axes in [axes for axes in group if axes in all_axes[-across:]]:
            axes.set_xlabel(textwrap.fill(name, int(17 * figure.get_figwidth() / across), break_long_words=False))
    _add_title_and_notes(page, figure, handles, any(row.error for row in rows))
    return saved(figure, kind, spec.settings[k.DPI])
