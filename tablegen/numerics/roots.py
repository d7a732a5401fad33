"""Root finding for functions that are costly and nearly straight."""

import math
from collections.abc import Callable

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, Array, Computed

MAX_STEPS = 200
NOISY, UNKNOWN = 1e-5, 100.0
"""An error in the function from which its secants cannot be trusted; and one in a zero that leaves no digit."""


def _bracketed(rising: Callable[[float], Computed], zero: Computed, error: float) -> Computed:
    """The zero of a noisy function, with its error widened until the function has a sure sign on either side."""
    if error < NOISY:
        return zero
    for width in zero.error * 2 * 4.0 ** np.arange(8):
        if width > UNKNOWN:
            break
        sides = ((side, *rising(zero.value + side * width)) for side in (-1, 1))
        if all(doubt < 0.5 and side * y > doubt / (1 - doubt) for side, y, doubt in sides):
            return Computed(zero.value, float(width))
    return Computed(zero.value, UNKNOWN)


def find_root(
    rising: Callable[[float], Computed], start: float, slope: float, tolerance: float = 1e-13
) -> tuple[Computed, float]:
    """The zero of an increasing function, and its slope there, from guesses of both.

    Secant steps, with bisection once the zero is bracketed. The search ends when the function is within
    `tolerance`, or its own error, of zero.
    """
    low, high = -math.inf, math.inf
    x, reach = start, 4 / slope
    previous: tuple[float, float] | None = None
    wide_slope = math.inf
    for _ in range(MAX_STEPS):
        y, error = rising(x)
        if math.isnan(y):
            break
        if previous and x != previous[0]:
            change = y - previous[1]
            secant = change / (x - previous[0])
            if 0 < secant < math.inf and abs(change) > min(30 * error, 1e-3):
                slope = secant
        low, high = (x, high) if y < 0 else (low, x)
        if wide_slope == math.inf and math.isfinite(high - low):
            wide_slope = slope
        floor = 2 * EPS * abs(x)
        if abs(y) <= max(tolerance, min(error, 1e-3), min(slope, 10 * wide_slope) * floor) and math.isfinite(y):
            zero = Computed(x - y / slope, (error + abs(y) / 4) / slope + floor)
            return _bracketed(rising, zero, error * (tolerance < NOISY)), slope
        if high - low <= 2 * floor + tolerance / slope:
            slope = min(slope, wide_slope)  # the function jumps over zero here, and secants across a jump mean nothing
            zero = Computed(x, (error + abs(y)) / slope + 2 * floor)
            return _bracketed(rising, zero, error * (tolerance < NOISY)), slope
        step = -y / slope
        if abs(step) > reach:
            step, reach = math.copysign(reach, step), 3 * reach
        stalled = previous is not None and abs(y) > 0.7 * abs(previous[1]) and math.isfinite(high - low)
        previous = (x, y)
        x = x + step if low < x + step < high and not stalled else (low + high) / 2
    raise AccuracyError("the search for a root did not settle")


def approach_root(
    rising: Callable[[float], Computed], start: float, slope: float, slope_at: Callable[[float], float | None]
) -> tuple[float, float]:
    """Like `find_root`, with no promise: it stops once the next step should land within 1e-11, and does not look.

    For a level that only leads to the next. `slope_at` gives the slope at the last point, if that costs nothing.
    """
    x, seen = start, list[tuple[float, float, float]]()
    while len(seen) < 7:
        y = rising(x).value
        known = slope_at(x) if math.isfinite(y) else None
        if not abs(y) < (0.7 * abs(seen[-1][1]) if seen else 4.0):
            break
        bend, doubt = 0.0, abs(y * (y if known else 1.0))
        if seen:
            before, y_before, slope_before = seen[-1]
            chord = (x - before) / (y - y_before)
            if not chord > 0:
                break
            # x as a polynomial in y through the last points, evaluated at 0.
            if known:
                bend = (1 / known - chord) / (y - y_before)
                bend -= y_before * (1 / known + 1 / slope_before - 2 * chord) / (y - y_before) ** 2
                doubt *= y_before**2
            else:
                doubt *= abs(y_before)
                if len(seen) > 1:
                    bend = (chord - 1 / slope_before) / (y - seen[-2][1]) * y_before / y if y else 0.0
                    doubt *= abs(seen[-2][1])
            slope = 1 / chord
        slope = known or slope
        seen.append((x, y, slope))
        x += y * (y * bend - 1 / slope)
        if doubt < 3e-11:
            return x, slope
    if seen:
        start, _, slope = seen[-1]
    root, slope = find_root(rising, start, slope, 1e-11)
    return root.value, slope


def find_pair(
    equations: Callable[[float, float], tuple[Computed, Computed]],
    start: Array,
    scale: Array,
    inverse: Array | None = None,
) -> tuple[Computed, Computed, Array]:
    """The common zero of two equations in an ordered pair, by damped Newton steps from a near `start`.

    The inverse of the Jacobian is returned too, for a later search from there.
    """

    def evaluate(point: Array) -> tuple[Array, Array]:
        first, second = equations(float(point[0]), float(point[1]))
        return np.array([first.value, second.value]), np.array([first.error, second.error])

    point = start.astype(float)
    values, errors = evaluate(point)
    for _ in range(MAX_STEPS // 4):
        if not np.isfinite(values).all():
            break
        if inverse is None or np.abs(values).max() > 1e-4:
            nudges = np.diag(1e-5 * np.minimum(scale, point[1] - point[0]))
            columns = [(evaluate(point + nudge)[0] - values) / nudge.sum() for nudge in nudges]
            inverse = np.linalg.inv(np.transpose(columns))
        step = -inverse @ values
        floor = 4 * EPS * np.abs(point)
        if (np.abs(values) <= np.maximum(1e-10, np.minimum(errors, 1e-4))).all() or (np.abs(step) <= floor).all():
            slack = np.abs(inverse) @ (errors + 1e-2 * np.abs(values)) + floor
            return Computed(point[0] + step[0], slack[0]), Computed(point[1] + step[1], slack[1]), inverse
        closing = (step[0] - step[1]) / (point[1] - point[0])
        point = point + step / max(1.0, 2 * closing, np.abs(step / scale).max() / 3)
        values, errors = evaluate(point)
    raise AccuracyError("the search for the two limits did not settle")
