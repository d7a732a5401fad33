"""Charts of Roy's critical θ that can be read by eye, and so have a fine grid and a label on each curve."""

from decimal import Decimal

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, NullFormatter
from scipy.interpolate import CubicSpline

from tablegen.render.figures import own_style, saved
from tablegen.spec.keys import ALPHA, M, N, S
from tablegen.table.evaluate import Row
from tablegen.table.runner import Table

TICKS = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 300, 500, 1000)
LABELLED_AT = (6.5, 9, 12.5)
"""Neighbouring curves are labelled at different n, so that the labels keep apart."""


def _chart(rows: list[Row], s: Decimal, alpha: Decimal) -> bytes:
    figure = Figure((6.4, 3.5), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlim=(TICKS[0], TICKS[-1]), ylim=(0, 1), xlabel="$n$", ylabel=r"$\theta$")
    for index, m in enumerate(sorted({row.place[M] for row in rows})):
        n, theta = np.array([(row.place[N], row.estimate.value) for row in rows if row.place[M] == m], float).T
        curve, fine = CubicSpline(np.log(n), theta), np.geomspace(n[0], n[-1], 200)
        axes.plot(fine, curve(np.log(fine)), color="black", linewidth=0.5)
        at = 4 * LABELLED_AT[index % len(LABELLED_AT)] if m > 3 else 2 * LABELLED_AT[index % len(LABELLED_AT)]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
        axes.text(at, curve(np.log(at)), "−½" if m < 0 else f"{m}", fontsize=5.5, ha="center", va="center", bbox=box)
    axes.set_xticks(TICKS, map(str, TICKS))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MultipleLocator(0.1))
    axes.yaxis.set_minor_locator(MultipleLocator(0.02))
    axes.grid(which="major", color="0.7", linewidth=0.4)
    axes.grid(which="minor", color="0.88", linewidth=0.3)
    axes.set_title(f"Upper {100 * alpha:.0f}% points, $s$ = {s}; each curve is marked with its $m$", fontsize=10)
    return saved(figure, "pdf", 300)


@own_style()
def charts(table: Table) -> dict[str, bytes]:
    """A file for each number of roots and each level."""
    groups: dict[tuple[Decimal, Decimal], list[Row]] = {}
    for row in sorted(table.rows, key=lambda row: (row.place[S], -row.place[ALPHA])):
        groups.setdefault((row.place[S], row.place[ALPHA]), []).append(row)
    return {f"chart{index}.pdf": _chart(rows, *place) for index, (place, rows) in enumerate(groups.items())}
