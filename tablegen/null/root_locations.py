"""Where the roots lie, so that quadrature nodes can be put there.

Weighted Leja points spread like the roots themselves, whatever the weight and the interval, and the
polynomial that vanishes at them shows where the integrands die out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import Array, softplus
from tablegen.numerics.quadrature import Panels

NEGLIGIBLE = 42.0
FARTHEST = 1500.0
# Radians of phase, or e-folds of decay, that one panel takes at level 0. Found by experiment.
PANEL_BUDGET = 21.0
# Where θ or a polynomial in it turns over, a panel is at most PANEL_BUDGET / this wide.
TURNING_RATE = 3.5


def root_variable(u: Array, reference: float, near_one: bool) -> tuple[Array, float]:
    """θ, or 1 − θ if that keeps more digits, over its value at `reference`; and the logarithm of that value."""
    sign = 1.0 if near_one else -1.0
    log_scale = -float(np.logaddexp(0.0, sign * reference))
    return np.exp(-softplus(sign * u) - log_scale), log_scale


@dataclass(frozen=True)
class RootLocations:
    grid: Array
    log_weight: Array
    live: Array
    """For each cell of the grid, whether the integrands matter there."""
    typical_roots: Array
    near_one: bool

    def panels(self, resolution: int, phase: Array | None = None, detail: tuple[float, float] | None = None) -> Panels:
        """Panels that also resolve exp(i·phase), given on the grid, and a `spot` (place, width) of fine detail."""
        grid, typical_roots = self.grid, self.typical_roots
        middle = (grid[1:] + grid[:-1]) / 2
        change = np.abs(np.diff(self.log_weight))
        if phase is not None:
            change = np.hypot(change, np.diff(phase))
        rate = change / np.diff(grid)
        if len(typical_roots) > 4:
            crowding = 4 * np.pi / (typical_roots[4:] - typical_roots[:-4])
            inside = (middle > typical_roots[0]) & (middle < typical_roots[-1])
            rate = rate + inside * np.interp(middle, typical_roots[2:-2], crowding)
        turning = (grid[1:] > min(typical_roots[0], 0.0) - 1) & (grid[:-1] < max(typical_roots[-1], 0.0) + 1)
        rate = np.maximum(rate, TURNING_RATE * turning) * self.live
        if detail:
            rate = np.maximum(rate, PANEL_BUDGET / (detail[1] + np.abs(middle - detail[0])))
        # Two levels with the same few panels would agree, however wrong.
        return Panels.graded(grid, rate, PANEL_BUDGET * 0.78**resolution, max(resolution, 0))


def _first_grid(params: RootParameters, low: float, high: float) -> Array:
    centre = min(max(params.centre, low), high)
    scale = math.sqrt(1 / (params.m + 1) + 1 / (params.n + 1)) * (1.0 if low < centre < high else 0.02)
    low, high = max(low, centre - FARTHEST), min(high, centre + FARTHEST)
    ends = math.asinh((low - centre) / scale), math.asinh((high - centre) / scale)
    grid = centre + scale * np.sinh(np.linspace(*ends, 240 + 16 * params.s))
    grid[0], grid[-1] = low, high
    return grid


def _leja(log_weight: Array, variable: Array, count: int) -> tuple[Array, Array]:
    """The indices of the points, and how far below its peak the highest polynomial or the weight lies."""
    potential = log_weight.copy()
    envelope = potential - potential.max()
    chosen = [int(potential.argmax())]
    for _ in range(count - 1):
        potential += np.log(np.abs(variable - variable[chosen[-1]]))
        chosen.append(int(potential.argmax()))
        np.fmax(envelope, potential - potential[chosen[-1]], out=envelope)
    return np.sort(chosen), envelope


def _log_polynomial(variable: Array, zeros: Array) -> Array:
    """log |∏(variable − zero)|, with one logarithm for every eight factors."""
    logs = np.zeros(len(variable))
    for start in range(0, len(zeros), 8):
        logs += np.log(np.abs((variable - zeros[start : start + 8, None]).prod(axis=0)) + 1e-300)
    return logs


@np.errstate(divide="ignore", invalid="ignore")
def locate_roots(
    params: RootParameters,
    low: float = -math.inf,
    high: float = math.inf,
    tilt: Callable[[Array], Array] | None = None,
    whole: RootLocations | None = None,
) -> RootLocations:
    """RootLocations roots confined to [low, high], their weight multiplied by exp(tilt).

    Given the survey of the `whole` line, follow instead the polynomials that belong to it.
    """
    grid = _first_grid(params, low, high)
    for _ in range(40):
        log_weight = params.log_weight(grid) + (tilt(grid) if tilt else 0.0)
        near_one = whole.near_one if whole else bool(grid[log_weight.argmax()] > 0)
        if whole:
            typical_roots, crowded = whole.typical_roots, False
            variable, zeros = (root_variable(u, 0.0, near_one)[0] for u in (grid, typical_roots))
            potential = log_weight + _log_polynomial(variable, zeros[1:])
            envelope = np.maximum(potential - potential.max(), log_weight - log_weight.max())
        else:
            variable = root_variable(grid, grid[0] if near_one else grid[-1], near_one)[0]
            chosen, envelope = _leja(log_weight, variable, params.s)
            typical_roots, crowded = grid[chosen], chosen[-1] - chosen[0] < 3 * (params.s - 1)
        live = envelope > -NEGLIGIBLE
        where = np.flatnonzero(live)
        if not len(where):
            break
        first, last = max(where[0] - 1, 0), min(where[-1] + 1, len(grid) - 1)
        if len(where) >= 24 + params.s and not crowded:
            window = slice(first, last + 1)
            cells = live[window][1:] | live[window][:-1]
            return RootLocations(grid[window], log_weight[window], cells, typical_roots, near_one)
        # Spread the next grid evenly over the cells that matter, which may lie in two clusters.
        share = (live[1:] | live[:-1])[first:last] + 0.02
        if crowded:
            share[max(chosen[0] - first - 1, 0) : chosen[-1] - first + 1] *= 3
        count = np.concatenate(([0.0], np.cumsum(share)))
        grid = np.unique(np.interp(np.linspace(0, count[-1], 240 + 16 * params.s), count, grid[first : last + 1]))
    raise AccuracyError("the roots are too crowded to resolve")
