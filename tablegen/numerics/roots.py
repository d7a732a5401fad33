"""Root finding for functions that are costly, nearly straight, and known only within an error.

See docs/methods/error-control.md. The functions are differences of logarithms, so their values are relative errors.
"""

import math
from collections.abc import Callable

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, Array, Computed

Rising = Callable[[float], Computed]

MAX_STEPS, MAX_PAIR_STEPS = 200, 50
TOLERANCE = 1e-13
"""About the rounding error of a tail."""
NOISY = 1e-5
"""With a larger error in the function its secants cannot be trusted, and a zero is confirmed by signs instead."""
NO_DIGIT = 100.0
"""An error in a zero, which is a logarithm, that leaves no digit."""
SURE_CHANGE = 30.0
"""A secant replaces the slope if the function changed by this many times its error, which fixes it to 7%."""
NEAR_ZERO = 1e-3
"""No larger value counts as zero, and no larger change counts as noise, whatever error the function reports."""
SLOPE_ERROR = 0.25
"""The share of the last step that is charged as error, since that step is taken with an inexact slope."""
FIRST_STEP, STEP_GROWTH = 4.0, 3.0
"""The first step changes the function by at most 4, and the limit trebles each time it binds."""
STALLED = 0.7
"""A step within a bracket that leaves this share of the function is followed by bisection."""
STEEPEST = 10.0
"""A secant over this many times the slope of the first bracket has crossed a jump."""

PAIR_TOLERANCE = 1e-10
"""Newton's method stops at residuals this small, and then takes its last step without looking."""
KEEP_JACOBIAN = 1e-4
"""With smaller residuals the Jacobian is not computed again."""
JACOBIAN_STEP = 1e-5
"""The step of its differences, in scales. With the last constant, it leaves the Jacobian good to about 1e-4."""
JACOBIAN_ERROR = 1e-2
"""The share of the last step that is charged as error: a hundred times what the Jacobian should be off by."""
MAX_PAIR_STEP = 3.0
"""In scales."""


def _confirmed(rising: Rising, zero: Computed) -> Computed:
    """Widen the error of a noisy function's zero until the function has a sure sign on either side."""
    width = 2 * zero.error
    while 0 < width <= NO_DIGIT:
        sides = ((side, *rising(zero.value + side * width)) for side in (-1, 1))
        # A relative error e moves a logarithm by at most e/(1 − e).
        if all(error < 0.5 and side * y > error / (1 - error) for side, y, error in sides):
            return Computed(zero.value, width)
        width *= 4
    return Computed(zero.value, NO_DIGIT)


def find_root(rising: Rising, start: float, slope: float, tolerance: float = TOLERANCE) -> tuple[Computed, float]:
    """Find the zero of an increasing function, and its slope there, from guesses of both.

    It takes secant steps, and bisects once the zero is bracketed and they stall. The search ends when the function
    is within `tolerance`, or its own error, of zero.
    """
    low, high = -math.inf, math.inf
    x, longest = start, FIRST_STEP / slope
    previous: tuple[float, float] | None = None
    bracket_slope = math.inf
    for _ in range(MAX_STEPS):
        y, error = rising(x)
        if math.isnan(y):
            break
        if previous and x != previous[0]:
            change = y - previous[1]
            secant = change / (x - previous[0])
            if 0 < secant < math.inf and abs(change) > min(SURE_CHANGE * error, NEAR_ZERO):
                slope = secant
        low, high = (x, high) if y < 0 else (low, x)
        bracketed = math.isfinite(high - low)
        if bracketed and bracket_slope == math.inf:
            bracket_slope = slope

        rounding, zero = 2 * EPS * abs(x), None
        enough = max(tolerance, min(error, NEAR_ZERO), min(slope, STEEPEST * bracket_slope) * rounding)
        if math.isfinite(y) and abs(y) <= enough:
            zero = Computed(x - y / slope, (error + SLOPE_ERROR * abs(y)) / slope + rounding)
        elif high - low <= 2 * rounding + tolerance / slope:
            slope = min(slope, bracket_slope)  # the function jumps over zero, and a secant across a jump means nothing
            zero = Computed(x, (error + abs(y)) / slope + 2 * rounding)
        if zero is not None:
            if tolerance < NOISY <= error:
                zero = _confirmed(rising, zero)
            return zero, slope

        step = -y / slope
        if abs(step) > longest:
            step, longest = math.copysign(longest, step), STEP_GROWTH * longest
        stalled = bracketed and previous is not None and abs(y) > STALLED * abs(previous[1])
        previous = (x, y)
        x = x + step if low < x + step < high and not stalled else (low + high) / 2
    raise AccuracyError("the search for a root did not settle")


def find_pair(
    equations: Callable[[float, float], tuple[Computed, Computed]],
    start: Array,
    scale: Array,
    inverse: Array | None = None,
) -> tuple[Computed, Computed, Array]:
    """Find the common zero of two equations in an ordered pair, by damped Newton steps from a near `start`.

    `scale` holds the distances over which the equations change by about 1. The inverse of the Jacobian is returned
    too, for a later search from there.
    """

    def evaluate(point: Array) -> tuple[Array, Array]:
        first, second = equations(float(point[0]), float(point[1]))
        return np.array([first.value, second.value]), np.array([first.error, second.error])

    point = start.astype(float)
    values, errors = evaluate(point)
    for _ in range(MAX_PAIR_STEPS):
        if not np.isfinite(values).all():
            break
        if inverse is None or np.abs(values).max() > KEEP_JACOBIAN:
            moves = np.diag(JACOBIAN_STEP * np.minimum(scale, point[1] - point[0]))
            columns = [(evaluate(point + move)[0] - values) / move.sum() for move in moves]
            inverse = np.linalg.inv(np.transpose(columns))
        step = -inverse @ values
        rounding = 4 * EPS * np.abs(point)
        enough = np.maximum(PAIR_TOLERANCE, np.minimum(errors, KEEP_JACOBIAN))
        if (np.abs(values) <= enough).all() or (np.abs(step) <= rounding).all():
            slack = np.abs(inverse) @ (errors + JACOBIAN_ERROR * np.abs(values)) + rounding
            return Computed(point[0] + step[0], slack[0]), Computed(point[1] + step[1], slack[1]), inverse
        # A step closes at most half of the distance between the two, so they stay in order.
        closing = (step[0] - step[1]) / (point[1] - point[0])
        point = point + step / max(1.0, 2 * closing, np.abs(step / scale).max() / MAX_PAIR_STEP)
        values, errors = evaluate(point)
    raise AccuracyError("the search for the two limits did not settle")
