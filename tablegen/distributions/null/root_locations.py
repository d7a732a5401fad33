"""Where the roots lie, so that quadrature nodes can be put there. See docs/methods/extreme-roots.md.

Weighted Leja points spread like the roots themselves, whatever the weight and the interval, and the polynomial that
vanishes at them shows where the integrands die out. Apart from `NEGLIGIBLE`, the constants only place nodes, so a poor
value would cost a further resolution and not a digit. Tested: `python -m benchmarks.sweep --engine pfaffian`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics.logs import TINY, Array, softplus
from tablegen.numerics.quadrature import QuadraturePanels

NEGLIGIBLE = 42.0
"""The integrands are dropped where their logarithm is this far below its peak: exp(−42) is 6e-19."""
FARTHEST = 1500.0
"""No log root is sought farther than this from the centre: there even the weight exp(−|u|/2) is below any float."""
PANEL_BUDGET, BUDGET_RATIO = 21.0, 0.78
"""The radians of phase, or e-folds of decay, that one panel takes at resolution 0; and its ratio at each later one."""
TURNING_RATE = 3.5
"""The least rate where θ, or a polynomial in it, turns over. It keeps a panel there under twice π, θ's poles' depth."""
GRID_POINTS, GRID_POINTS_PER_ROOT = 240, 16
LIVE_POINTS = 24
"""A grid is fine enough once the integrands matter at this many points, and one more for each root."""
CELLS_BETWEEN_ROOTS = 3
"""With fewer cells of the grid between typical roots, on average, that part of it is made so many times as fine."""
AT_AN_END = 0.02
"""The first grid is this much finer if the roots are pressed against an end of the interval."""
DEAD_SHARE = 0.02
"""The points that a cell where nothing matters gets in the next grid, beside one where something does."""
MAX_GRIDS = 40
FACTORS_AT_ONCE = 8
"""So many factors of a polynomial are multiplied before a logarithm is taken. With n near 1e22, 14 would underflow."""


def root_variable(u: Array, reference: float, near_one: bool) -> tuple[Array, float]:
    """Return θ, or 1 − θ if that keeps more digits, over its value at `reference`; and that value's logarithm."""
    sign = 1.0 if near_one else -1.0
    log_scale = -float(np.logaddexp(0.0, sign * reference))
    return np.exp(-softplus(sign * u) - log_scale), log_scale


class Detail(NamedTuple):
    """A log root beside which an integrand has a singularity, and the width of the panel that can take it."""

    place: float
    width: float


@dataclass(frozen=True)
class RootLocations:
    grid: Array
    """Log roots that cover the range in which the integrands matter."""
    log_weight: Array
    live: Array
    """For each cell of the grid, whether the integrands matter there."""
    typical_roots: Array
    near_one: bool

    def panels(self, resolution: int, phase: Array | None = None, detail: Detail | None = None) -> QuadraturePanels:
        """Return panels for the basis functions that also resolve exp(i·phase), given on the grid, and a `detail`."""
        grid, roots = self.grid, self.typical_roots
        middle = (grid[1:] + grid[:-1]) / 2
        change = np.abs(self.log_weight[1:] - self.log_weight[:-1])
        if phase is not None:
            change = np.hypot(change, np.diff(phase))
        rate = change / (grid[1:] - grid[:-1])
        if len(roots) > 4:
            # The highest polynomial turns by π from each root to the next, which is averaged over four gaps.
            oscillation = 4 * np.pi / (roots[4:] - roots[:-4])
            inside = (middle > roots[0]) & (middle < roots[-1])
            rate = rate + np.where(inside, np.interp(middle, roots[2:-2], oscillation), 0.0)
        turning = (grid[1:] > min(roots[0], 0.0) - 1) & (grid[:-1] < max(roots[-1], 0.0) + 1)
        rate = np.where(self.live, np.maximum(rate, np.where(turning, TURNING_RATE, 0.0)), 0.0)
        if detail is not None:
            rate = np.maximum(rate, PANEL_BUDGET / (detail.width + np.abs(middle - detail.place)))
        # Each resolution adds a panel, because two with the same few panels would agree, however wrong.
        return QuadraturePanels.graded(grid, rate, PANEL_BUDGET * BUDGET_RATIO**resolution, max(resolution, 0))


def _grid_points(params: RootParameters) -> int:
    return GRID_POINTS + GRID_POINTS_PER_ROOT * params.s


def _first_grid(params: RootParameters, low: float, high: float) -> Array:
    centre = min(max(params.centre, low), high)
    scale = math.sqrt(1 / (params.m + 1) + 1 / (params.n + 1))  # the standard deviation of one log root, roughly
    if not low < centre < high:
        scale *= AT_AN_END
    low, high = max(low, centre - FARTHEST), min(high, centre + FARTHEST)
    ends = math.asinh((low - centre) / scale), math.asinh((high - centre) / scale)
    grid = centre + scale * np.sinh(np.linspace(*ends, _grid_points(params)))
    grid[0], grid[-1] = low, high
    return grid


def _leja(log_weight: Array, variable: Array, count: int) -> tuple[Array, Array]:
    """Return the indices of the Leja points, and how far the largest of their polynomials lies below its peak."""
    potential = log_weight.copy()
    envelope = potential - potential.max()
    chosen = [int(potential.argmax())]
    for _ in range(count - 1):
        potential += np.log(np.abs(variable - variable[chosen[-1]]))
        chosen.append(int(potential.argmax()))
        np.fmax(envelope, potential - potential[chosen[-1]], out=envelope)
    return np.sort(chosen), envelope


def _log_polynomial(variable: Array, zeros: Array) -> Array:
    """Return log |∏(variable − zero)|."""
    logs = np.zeros(len(variable))
    for start in range(0, len(zeros), FACTORS_AT_ONCE):
        logs += np.log(np.abs((variable - zeros[start : start + FACTORS_AT_ONCE, None]).prod(axis=0)) + TINY)
    return logs


@np.errstate(divide="ignore", invalid="ignore")
def locate_roots(
    params: RootParameters,
    low: float = -math.inf,
    high: float = math.inf,
    tilt: Callable[[Array], Array] | None = None,
    whole: RootLocations | None = None,
) -> RootLocations:
    """Locate log roots that are confined to [low, high], and whose weight is multiplied by exp(tilt).

    Given the locations on the `whole` line, follow instead the polynomials that belong to those.
    """
    grid = _first_grid(params, low, high)
    for _ in range(MAX_GRIDS):
        log_weight = params.log_weight(grid) + (tilt(grid) if tilt else 0.0)
        if whole:
            near_one, roots, crowded = whole.near_one, whole.typical_roots, False
            variable, zeros = (root_variable(u, 0.0, near_one)[0] for u in (grid, roots))
            potential = log_weight + _log_polynomial(variable, zeros[1:])
            envelope = np.maximum(potential - potential.max(), log_weight - log_weight.max())
        else:
            near_one = bool(grid[log_weight.argmax()] > 0)
            variable = root_variable(grid, grid[0] if near_one else grid[-1], near_one)[0]
            chosen, envelope = _leja(log_weight, variable, params.s)
            roots, crowded = grid[chosen], chosen[-1] - chosen[0] < CELLS_BETWEEN_ROOTS * (params.s - 1)
        live = envelope > -NEGLIGIBLE
        where = np.flatnonzero(live)
        if not len(where):
            break
        first, last = max(where[0] - 1, 0), min(where[-1] + 1, len(grid) - 1)
        window, cells = slice(first, last + 1), (live[1:] | live[:-1])[first:last]
        if len(where) >= LIVE_POINTS + params.s and not crowded:
            return RootLocations(grid[window], log_weight[window], cells, roots, near_one)
        # Spread the next grid evenly over the cells that matter, which may lie in two clusters.
        share = cells + DEAD_SHARE
        if crowded:
            share[max(chosen[0] - first - 1, 0) : chosen[-1] - first + 1] *= CELLS_BETWEEN_ROOTS
        count = np.concatenate(([0.0], np.cumsum(share)))
        grid = np.unique(np.interp(np.linspace(0, count[-1], _grid_points(params)), count, grid[window]))
    raise AccuracyError("the roots are too crowded to resolve")
