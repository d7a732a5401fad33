"""Finds where a function with one hump has its mass. See docs/methods/two-roots.md."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import TINY, Array

NEGLIGIBLE = 38.0
"""The window ends where the logarithm is this far below its peak: exp(−38) is 3e-17, under rounding error."""
ENOUGH_CELLS = 5
"""The search ends when the hump spans this many cells of the grid, so that at most two in seven are wasted."""
WIDE_WINDOW = 48.0
"""In a wider window the grid is too coarse to place the peak, round which the quadrature nodes will gather."""
MAX_PASSES = 30
"""Each pass narrows the window at least twofold, and mostly sevenfold."""
_DISTANCES = 0.004 * 2.5 ** np.arange(15)
"""The first grid reaches from the width of the narrowest hump to 1,500, beyond the logarithm of any float."""
_FIRST_GRID = np.concatenate((-_DISTANCES[::-1], [0.0], _DISTANCES))
_EVEN_GRID = np.linspace(0.0, 1.0, 15)
_TWO_CELLS = (_EVEN_GRID - 0.5) * 2 * _EVEN_GRID[1]


class Windows(NamedTuple):
    """One for each row."""

    low: Array
    high: Array
    peak: Array
    height: Array


def too_low(heights: Array) -> Array:
    """Return which rows lie so far below the highest that their windows are left wider than their humps."""
    return heights < heights.max() - 2 * NEGLIGIBLE


def find_window(log_values: Callable[[Array], Array], low: Array, high: Array, start: Array) -> Windows:
    """For each row, find the window within [low, high] outside which a one-humped function is negligible."""

    def heights(points: Array) -> Array:
        return np.fmax(log_values(points), -1 / TINY)

    rows = np.arange(len(low))
    points = np.clip(np.clip(start, low, high)[:, None] + _FIRST_GRID, low[:, None], high[:, None])
    for attempt in range(MAX_PASSES):
        values = heights(points)
        highest = values.argmax(axis=1)
        height = values[rows, highest]
        live = values >= height[:, None] - NEGLIGIBLE
        end = points.shape[1] - 1
        first, last = live.argmax(axis=1), end - live[:, ::-1].argmax(axis=1)
        low, high = points[rows, np.maximum(first - 1, 0)], points[rows, np.minimum(last + 1, end)]
        resolved = (last - first >= ENOUGH_CELLS) | too_low(height)
        if attempt > 0 and resolved.all():
            peak = points[rows, highest]
            if (high - low).max() > WIDE_WINDOW:
                points = np.clip(peak[:, None] + (high - low)[:, None] * _TWO_CELLS, low[:, None], high[:, None])
                peak = points[rows, heights(points).argmax(axis=1)]
            return Windows(low, high, peak, height)
        points = low[:, None] + (high - low)[:, None] * _EVEN_GRID
        points[:, -1] = high
    raise AccuracyError("the integrand is too narrow to resolve")
