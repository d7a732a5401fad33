"""Root finding for functions that are costly to evaluate, nearly linear, and known only to within an error.

See docs/methods/error-control.md. The functions are differences of logarithms, so their values are relative errors.
"""

import math
from collections.abc import Callable

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, Array, Computed

Rising = Callable[[float], Computed]

MAX_SECANT_STEPS, MAX_PAIR_STEPS = 200, 50
RESIDUAL_TOLERANCE = 1e-13
"""A search for a zero ends, by default, once |f(x)| is below this: about a tail probability's rounding error."""
NOISY_ERROR = 1e-5
"""The error in a function's values above which secant steps are unreliable, so a zero is confirmed by a sign change."""
UNCONFIRMED_ERROR = 100.0
"""The error reported for a zero that cannot be confirmed. The zero is a logarithm, so this leaves no reliable digit."""
RELIABLE_CHANGE = 30.0
"""A search for a zero updates its slope from a secant if the function changed by this many times its error.

That fixes the slope to 7%.
"""
NEAR_ZERO = 1e-3
"""The cap on how much of a function's value, or of a change in it, a search for a zero may put down to error."""
SLOPE_ERROR = 0.25
"""The fraction of the last step towards a zero that is added to its error, since that step uses an inexact slope."""
FIRST_STEP, STEP_GROWTH = 4.0, 3.0
"""A search for a zero first steps so as to change f(x) by at most 4, and that limit trebles each time it is reached."""
STALLED_FRACTION = 0.7
"""A search for a zero bisects its bracket after a secant step that leaves |f(x)| above this fraction of what it was."""
JUMP_SLOPE_RATIO = 10.0
"""A search for a zero assumes a discontinuity if a secant is over this many times the slope in its first bracket."""

PAIR_TOLERANCE = 1e-10
"""Newton's method for two equations stops at residuals this small, after one last step that is not evaluated."""
KEEP_JACOBIAN = 1e-4
"""Newton's method reuses its last Jacobian once the residuals are smaller than this."""
JACOBIAN_STEP = 1e-5
"""The step of the finite differences for the Jacobian, as a fraction of each unknown's `scale` in `find_pair`.

Together with KEEP_JACOBIAN, it leaves the Jacobian with a relative error of about 1e-4.
"""
JACOBIAN_ERROR = 1e-2
"""The fraction of the last Newton step that is added to the error: a hundred times the Jacobian's expected error."""
LONGEST_PAIR_STEP = 3.0
"""The longest Newton step in solving two equations, as a multiple of each unknown's `scale` in `find_pair`."""


def _confirmed_by_signs(rising: Rising, zero: Computed) -> Computed:
    """Return the zero of a noisy increasing function, with its error widened until the sign is certain at both ends."""
    width = 2 * zero.error
    while 0 < width <= UNCONFIRMED_ERROR:
        sides = ((side, *rising(zero.value + side * width)) for side in (-1, 1))
        # A relative error e moves a logarithm by at most e/(1 − e).
        if all(error < 0.5 and side * y > error / (1 - error) for side, y, error in sides):
            return Computed(zero.value, width)
        width *= 4
    return Computed(zero.value, UNCONFIRMED_ERROR)


def find_root(
    rising: Rising, start: float, slope: float, tolerance: float = RESIDUAL_TOLERANCE
) -> tuple[Computed, float]:
    """Return the zero of an increasing function and the slope there, given the guesses `start` and `slope`.

    The search takes secant steps, and bisects once the zero is bracketed and those steps stall. It ends when the
    function is within `tolerance`, or within its own error, of zero.
    """
    low, high = -math.inf, math.inf
    x, longest = start, FIRST_STEP / slope
    previous: tuple[float, float] | None = None
    bracket_slope = math.inf
    for _ in range(MAX_SECANT_STEPS):
        y, error = rising(x)
        if math.isnan(y):
            break
        if previous and x != previous[0]:
            change = y - previous[1]
            secant = change / (x - previous[0])
            if 0 < secant < math.inf and abs(change) > min(RELIABLE_CHANGE * error, NEAR_ZERO):
                slope = secant
        low, high = (x, high) if y < 0 else (low, x)
        bracketed = math.isfinite(high - low)
        if bracketed and bracket_slope == math.inf:
            bracket_slope = slope

        rounding, zero = 2 * EPS * abs(x), None
        enough = max(tolerance, min(error, NEAR_ZERO), min(slope, JUMP_SLOPE_RATIO * bracket_slope) * rounding)
        # A large residual is put down to the rounding of x only once a secant has shown the slope to be so steep.
        if math.isfinite(y) and abs(y) <= (enough if previous else min(enough, max(tolerance, NEAR_ZERO))):
            zero = Computed(x - y / slope, (error + SLOPE_ERROR * abs(y)) / slope + rounding)
        elif high - low <= 2 * rounding + tolerance / slope:
            slope = min(slope, bracket_slope)  # the function jumps over zero, and a secant across a jump means nothing
            zero = Computed(x, (error + abs(y)) / slope + 2 * rounding)
        if zero is not None:
            if tolerance < NOISY_ERROR <= error:
                zero = _confirmed_by_signs(rising, zero)
            return zero, slope

        step = -y / slope
        if abs(step) > longest:
            step, longest = math.copysign(longest, step), STEP_GROWTH * longest
        step = math.copysign(max(abs(step), rounding), step) if previous is None else step
        stalled = bracketed and previous is not None and abs(y) > STALLED_FRACTION * abs(previous[1])
        previous = (x, y)
        x = x + step if low < x + step < high and not stalled else (low + high) / 2
    raise AccuracyError("the search for a root did not converge")


def find_pair(
    equations: Callable[[float, float], tuple[Computed, Computed]],
    start: Array,
    scale: Array,
    inverse: Array | None = None,
) -> tuple[Computed, Computed, Array]:
    """Solve two equations for a pair x < y, by damped Newton steps from a nearby `start`.

    `scale` holds the distances in x and y over which the equations change by about 1. The result is x, y and the
    inverse of the Jacobian, which a later search from there can pass as `inverse`.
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
        # A step closes at most half of the distance between the two unknowns, so they stay in order.
        closing = (step[0] - step[1]) / (point[1] - point[0])
        point = point + step / max(1.0, 2 * closing, np.abs(step / scale).max() / LONGEST_PAIR_STEP)
        values, errors = evaluate(point)
    raise AccuracyError("the search for the two limits did not converge")
