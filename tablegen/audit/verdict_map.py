"""This module draws a printed table as a grid of cells, coloured by how far each is from the computed value."""

import math
import textwrap
from collections.abc import Mapping

from tablegen.errors import InputError
from tablegen.render.figures import MAX_PANELS, literal, new_figure, own_style, saved
from tablegen.render.grid import Grid
from tablegen.render.labels import Label
from tablegen.render.laid_out import LaidOut
from tablegen.spec.declaration import Values


def check_map(grid: Grid) -> None:
    tallest = max(len(block.lines) for block in grid.blocks)
    if len(grid.blocks) > MAX_PANELS or tallest > 300 or len(grid.heads) > 100:
        raise InputError(f"a map is limited to {MAX_PANELS} blocks of 300 rows and 100 columns; use --format md")


@own_style()
def verdict_map(
    laid_out: LaidOut, shades: Mapping[tuple[Values, str], int], legend: Mapping[str, str], kind: str
) -> bytes:
    """Return an image of an audited table, in which each cell is coloured by how far its printed number is wrong.

    `legend` maps each verdict to a colour, `shades` gives each cell's index in it, and `kind` is png or svg.
    """
    grid = laid_out.grid()
    tallest = max(len(block.lines) for block in grid.blocks)
    size = (1.5 + 0.24 * len(grid.heads), 1.5 + 0.125 * tallest)
    figure, all_axes = new_figure(grid.title.text, len(grid.blocks), 4, size)
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    columns = [literal(Label.joined(labels).text) for labels in grid.heads]
    for axes, block, found in zip(all_axes, grid.blocks, laid_out.sheet.blocks.values(), strict=True):
        cells = [[shades[row.place, row.item] if row else math.nan for row in rows] for rows in found.values()]
        colours = ListedColormap(list(legend.values()))
        axes.pcolormesh(cells, cmap=colours, vmin=-0.5, vmax=len(legend) - 0.5, edgecolors="white", linewidth=0.4)
        labels = [literal(Label.joined(line.stub).text) for line in block.lines]
        axes.set_xticks([i + 0.5 for i in range(len(columns))], columns, rotation=90, fontsize=6)
        axes.set_yticks([i + 0.5 for i in range(len(labels))], labels, fontsize=6)
        axes.set_title(literal(textwrap.fill(block.heading.text, 40)), fontsize=8)
        axes.set_ylabel(Label.joined([stub.heading for stub in grid.stubs]).text, fontsize=7)
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    patches = [Patch(color=colour, label=meaning) for meaning, colour in legend.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=3, frameon=False, fontsize=8)
    return saved(figure, kind)
