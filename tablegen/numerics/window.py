"""Finds where a function with one hump has its mass."""

from collections.abc import Callable

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import Array

NEGLIGIBLE = 38.0
# In a wider window the grid is too coarse to place the peak, round which the quadrature nodes will gather.
WIDE_WINDOW = 48.0
_OFFSETS = 0.004 * 2.5 ** np.arange(15)
_OFFSETS = np.concatenate((-_OFFSETS[::-1], [0.0], _OFFSETS))
_EVEN = np.linspace(0.0, 1.0, 15)


def find_window(
    log_values: Callable[[Array], Array], low: Array, high: Array, start: Array
) -> tuple[Array, Array, Array, Array]:
    """For each row, the window outside which a one-humped function is negligible, its peak and its height."""
    rows = np.arange(len(low))
    points = np.clip(np.clip(start, low, high)[:, None] + _OFFSETS, low[:, None], high[:, None])
    for attempt in range(30):
        values = np.fmax(log_values(points), -1e300)
        peak = values.argmax(axis=1)
        height = values[rows, peak]
        excess = values - (height[:, None] - NEGLIGIBLE)
        live = excess >= 0
        last = points.shape[1] - 1
        inner = live.argmax(axis=1), last - live[:, ::-1].argmax(axis=1)
        outer = np.maximum(inner[0] - 1, 0), np.minimum(inner[1] + 1, last)
        low, high = points[rows, outer[0]], points[rows, outer[1]]
        if attempt and ((inner[1] - inner[0] >= 5) | (height < height.max() - 2 * NEGLIGIBLE)).all():
            top = points[rows, peak]
            if (high - low).max() > WIDE_WINDOW:
                points = np.clip(top[:, None] + (high - low)[:, None] * (_EVEN - 0.5) / 7, low[:, None], high[:, None])
                top = points[rows, np.fmax(log_values(points), -1e300).argmax(axis=1)]
            return low, high, top, height
        points = low[:, None] + (high - low)[:, None] * _EVEN
        points[:, -1] = high
    raise AccuracyError("the integrand is too narrow to resolve")
