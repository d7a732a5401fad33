"""This module draws charts of Roy's critical θ. They are read by eye, so they have a fine grid and labelled curves."""

from decimal import Decimal

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, NullFormatter
from scipy.interpolate import CubicSpline

from tablegen.computing.evaluate import Row
from tablegen.computing.runner import Table
from tablegen.render.figures import own_style, saved
from tablegen.spec.keys import ALPHA, M, N, S

TICKS = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 300, 500, 1000)
LABELS_AT = 4.9


def _chart(rows: list[Row], s: Decimal, alpha: Decimal) -> bytes:
    figure = Figure((7, 8.4), layout="constrained")
    axes = figure.add_subplot(
        xscale="log", xlim=(0.8 * TICKS[0], TICKS[-1]), ylim=(0, 1), xlabel="$n$", ylabel=r"$\theta$"
    )
    for m in sorted({row.place[M] for row in rows}):
        n, theta = np.array([(row.place[N], row.estimate.value) for row in rows if row.place[M] == m], float).T
        curve, fine = CubicSpline(np.log(n), theta), np.geomspace(n[0], n[-1], 200)
        axes.plot(fine, curve(np.log(fine)), color="black", linewidth=0.5)
        if m <= 4 or m in (6, 10):  # the last curves lie too close for a label each
            axes.text(LABELS_AT, theta[0], "−½" if m < 0 else f"{m}", fontsize=7, ha="right", va="center")
    axes.set_xticks(TICKS, map(str, TICKS))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MultipleLocator(0.05))
    axes.yaxis.set_minor_locator(MultipleLocator(0.01))
    axes.grid(which="major", color="0.7", linewidth=0.4)
    axes.grid(which="minor", color="0.88", linewidth=0.3)
    axes.set_title(f"Upper {100 * alpha:.0f}% points, $s$ = {s}; the curves are for $m$ = −½, 0, 1, …, 10", fontsize=10)
    return saved(figure, "pdf", 300)


@own_style()
def charts(table: Table) -> dict[str, bytes]:
    """Return a PDF chart, by its file name, for each number of roots and each level."""
    groups: dict[tuple[Decimal, Decimal], list[Row]] = {}
    for row in sorted(table.rows, key=lambda row: (row.place[S], -row.place[ALPHA])):
        groups.setdefault((row.place[S], row.place[ALPHA]), []).append(row)
    return {f"chart{index}.pdf": _chart(rows, *place) for index, (place, rows) in enumerate(groups.items())}
