"""A search for the interval, or window, in which a unimodal function has its mass. See docs/methods/two-roots.md."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import TINY, Array

WINDOW_LOG_DEPTH = 38.0
"""A function is negligible where its logarithm is this far below its peak: exp(−38) is 3e-17, under rounding error."""
ENOUGH_CELLS = 5
"""The search for the interval that holds a function's mass ends when that mass spans this many cells of its grid.

At most two cells in seven are then wasted.
"""
WIDE_WINDOW = 48.0
"""An interval of integration wider than this gets one more, finer grid to locate the integrand's peak.

The quadrature nodes gather round that peak.
"""
MAX_PASSES = 30
"""The most times that the interval holding a function's mass is narrowed: at least twofold, and usually sevenfold."""
_DISTANCES = 0.004 * 2.5 ** np.arange(15)
"""The distances from a guessed mode at which a function is first evaluated, in the search for where its mass lies.

They run from the width of the narrowest peak to 1,500, which is beyond the logarithm of any float.
"""
_FIRST_GRID = np.concatenate((-_DISTANCES[::-1], [0.0], _DISTANCES))
_EVEN_GRID = np.linspace(0.0, 1.0, 15)
_TWO_CELLS = (_EVEN_GRID - 0.5) * 2 * _EVEN_GRID[1]


class Windows(NamedTuple):
    """The interval that holds the mass of each of several unimodal functions, with one array entry per function.

    `low` and `high` are the interval's ends, `peak` is the mode, and `height` is the function's logarithm there.
    """

    low: Array
    high: Array
    peak: Array
    height: Array


def too_low(heights: Array) -> Array:
    """Return which of several functions are negligible beside the highest, given the logarithms of their maxima."""
    return heights < heights.max() - 2 * WINDOW_LOG_DEPTH


def find_window(log_values: Callable[[Array], Array], low: Array, high: Array, start: Array) -> Windows:
    """Find, for each of several unimodal functions, the part of [low, high] outside which the function is negligible.

    `log_values` takes a row of points for each function and returns the functions' logarithms there. `start` holds a
    guess at each mode.
    """

    def heights(points: Array) -> Array:
        return np.fmax(log_values(points), -1 / TINY)

    rows = np.arange(len(low))
    points = np.clip(np.clip(start, low, high)[:, None] + _FIRST_GRID, low[:, None], high[:, None])
    for attempt in range(MAX_PASSES):
        values = heights(points)
        highest = values.argmax(axis=1)
        height = values[rows, highest]
        live = values >= height[:, None] - WINDOW_LOG_DEPTH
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
    raise AccuracyError("the integrand's peak is too narrow to be located")
