"""The figure of an analysis: profiles of the means, canonical scores, and a Q–Q plot of the distances."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.results import Result, Scores
from tablegen.analysis.sections import Section
from tablegen.linear_model.factors import Factor
from tablegen.linear_model.trends import numeric_levels
from tablegen.numerics.logs import Array
from tablegen.render.figures import COLOURS, DASHES, MARKERS, POINTS_PER_INCH, literal, own_style, saved
from tablegen.render.latex import WIDTHS
from tablegen.spec import keys as k

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PROFILES, MAX_IN_LEGEND, MAX_TICKS, LEGEND_LETTERS = 12, 12, 12, 30
DODGE = 0.3
"""The profiles' points are spread over this share of the distance between levels, so that their bars do not overlap."""
LEGEND_DROP = 26, 48
"""A legend lies this many points below the axis, under upright and under slanted tick labels."""
Plot = Callable[["Axes"], None]


def _look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def _add_legend(axes: "Axes", title: str) -> None:
    """Put a legend below the axis and its label, where it hides no point."""
    from matplotlib.transforms import ScaledTranslation

    names = axes.get_legend_handles_labels()[1]
    if not 1 < len(names) <= MAX_IN_LEGEND:
        return
    drop = LEGEND_DROP[axes.get_xticklabels()[0].get_rotation() > 0] / POINTS_PER_INCH
    axes.legend(
        title=literal(title) or None,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + ScaledTranslation(0, -drop, axes.figure.dpi_scale_trans),
        ncols=min(max(LEGEND_LETTERS // (max(map(len, names)) + 2), 1), 3),
        fontsize=7,
        title_fontsize=7,
        frameon=False,
        handletextpad=0.1,
        columnspacing=0.5,
    )


def _name(axes: "Axes", title: str, across: str, up: str, legend: str = "") -> None:
    axes.set_title(literal(textwrap.fill(title, 38)), fontsize=9)
    axes.set_xlabel(across)
    axes.set_ylabel(up)
    _add_legend(axes, legend)


def _levels_across(axes: "Axes", levels: Sequence[str]) -> None:
    step = math.ceil(len(levels) / MAX_TICKS)
    is_crowded = sum(map(len, levels[::step])) > 28
    texts = [
        literal(textwrap.shorten(level, 24, placeholder="…") if " " in level else level) for level in levels[::step]
    ]
    axes.set_xticks(
        range(0, len(levels), step), texts, rotation=30 if is_crowded else 0, ha="right" if is_crowded else "center"
    )
    axes.set_xlim(-0.5, len(levels) - 0.5)


def _positions(axes: "Axes", factor: Factor) -> tuple[dict[str, float], float]:
    """Set up the horizontal axis. Return each level's position, to scale if they are numbers, and a usual step."""
    numbers = numeric_levels(factor)
    if len(set(numbers)) < max(len(factor.levels), 3):
        _levels_across(axes, factor.levels)
        return {level: at for at, level in enumerate(factor.levels)}, 1.0
    gap = float(np.diff(np.sort(numbers)).min())
    if gap * MAX_TICKS >= np.ptp(numbers):
        axes.set_xticks(numbers, factor.levels)
    return dict(zip(factor.levels, numbers, strict=True)), gap


def _profile(lines: Sequence[Result], outcome: str, axes: "Axes") -> None:
    """Plot means with the last factor on the horizontal axis, and a line for each cell of the other factors."""
    *others, last = lines[0].topic.effect.split(" × ")
    levels = tuple(dict.fromkeys(", ".join(line.topic.detail[-1:]) for line in lines))
    positions, step = _positions(axes, Factor(last, levels))
    cells = [*dict.fromkeys(line.topic.detail[:-1] for line in lines)]
    for index, cell in enumerate(cells):
        own = [line for line in lines if line.topic.detail[:-1] == cell]
        own.sort(key=lambda line: positions[", ".join(line.topic.detail[-1:])])
        shift = DODGE * step * ((index + 0.5) / len(cells) - 0.5)
        x = [positions[", ".join(line.topic.detail[-1:])] + shift for line in own]
        mean, upper = (np.array([_value(line, item) for line in own]) for item in ("estimate", "upper"))
        options = _look(index)
        options.update(label=literal(" " + ", ".join(cell)), dashes=DASHES[index % len(DASHES)])
        axes.errorbar(x, mean, upper - mean, linewidth=1, elinewidth=0.7, capsize=2, markersize=3.5, **options)
    response = (outcome or "Mean") if lines[0].topic.response == "mean" else lines[0].topic.response
    _name(axes, f"Means, with {lines[0].confidence} intervals", literal(last), literal(response), ", ".join(others))


def _value(line: Result, item: str) -> float:
    row = line.rows.get(item)
    return float(row.estimate.value) if row and row.estimate else math.nan


def _profiles(spec: FlatReport) -> Iterator[Plot]:
    """Yield a profile plot for each response and each term that no other term contains."""
    lines = [result for result in spec.results if result.topic.section is Section.MEANS]
    lines = [line for line in lines if line.conditions[k.ALPHA] == lines[0].conditions[k.ALPHA]]
    factors = {line.topic.effect: set(line.topic.effect.split(" × ")) for line in lines}
    panels: dict[tuple[str, str], list[Result]] = {}
    for line in lines:
        if not any(factors[line.topic.effect] < other for other in factors.values()):
            panels.setdefault((line.topic.effect, line.topic.response), []).append(line)
    if len(panels) > MAX_PROFILES:
        raise spec.error(None, f"a figure is limited to {MAX_PROFILES} profiles; name fewer terms or responses")
    return (partial(_profile, own, spec.report.questions.fitted.outcome) for own in panels.values())


def _scores(scores: Scores, axes: "Axes") -> None:
    """Plot the subjects' scores on two discriminant functions or canonical variates, or on a single one by group."""
    groups = np.array(scores.groups or [""] * len(scores.values))
    names, is_single = [*dict.fromkeys(groups.tolist())], len(scores.axes) == 1
    for index, name in enumerate(names):
        own = scores.values[groups == name]
        x = index + np.linspace(-DODGE / 2, DODGE / 2, len(own)) if is_single else own[:, 0]
        label = "" if is_single else literal(f" {name}")
        axes.plot(x, own[:, -1], linestyle="none", markersize=3, fillstyle="none", label=label, **_look(index))
    if is_single:
        _levels_across(axes, names)
    _name(axes, scores.title, "" if is_single else scores.axes[0], scores.axes[-1])


def _quantiles(distances: Array, axes: "Axes") -> None:
    axes.axline((0, 0), slope=1, color="0.5", linewidth=0.7)
    axes.plot(*distances.T, linestyle="none", markersize=3, fillstyle="none", **_look(0))
    _name(axes, "Q–Q plot of the distances", "Expected under normality", "$D^2$, adjusted for leverage")


@own_style()
def analysis_plots(spec: FlatReport, kind: str) -> bytes:
    from matplotlib.figure import Figure

    report, panels = spec.report, [*_profiles(spec)]
    panels += [partial(_scores, report.scores)] if report.scores else []
    panels += [] if report.distances is None else [partial(_quantiles, report.distances)]
    if not panels:
        raise spec.error(None, "there is nothing to draw, as the warnings say; remove the figure's format")
    width, across = (spec.settings.get(k.WIDTH) or WIDTHS[spec.settings[k.PAGE]]) / POINTS_PER_INCH, min(len(panels), 2)
    down = math.ceil(len(panels) / across)
    figure = Figure((width, down * min(1.05 * width / across, 3.2)), layout="constrained")
    for index, draw in enumerate(panels, 1):
        draw(axes := figure.add_subplot(down, across, index))
        axes.spines[["top", "right"]].set_visible(False)
    return saved(figure, kind, spec.settings[k.DPI])
