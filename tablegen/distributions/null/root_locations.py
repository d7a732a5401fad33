"""A search for where the roots typically lie, so that quadrature nodes can be put there.

Weighted Leja points spread like the roots themselves, whatever the weight and the interval, and the polynomial that
vanishes at those points shows where the integrands die out. Apart from `INTEGRAND_LOG_DEPTH`, the constants only place
nodes, so a poor value would cost a further resolution and not a digit.

See docs/methods/extreme-roots.md. Tested: `python -m benchmarks.sweep --engine pfaffian`.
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

INTEGRAND_LOG_DEPTH = 42.0
"""An integrand over a root is dropped where its logarithm is this far below its peak: exp(−42) is 6e-19."""
LOG_ROOT_REACH = 1500.0
"""The greatest distance, in log λ, from a typical root to a quadrature node.

That far out, even the slowest-falling density, exp(−|log λ|/2), is below any float.
"""
PANEL_BUDGET, BUDGET_RATIO = 21.0, 0.78
"""The change in the integrand that one panel of a composite Gauss rule over a log root may span, and its ratio.

The first computation uses PANEL_BUDGET, and each finer one multiplies it by BUDGET_RATIO. The change is measured in
radians of phase, or in units of the integrand's logarithm.
"""
TURNING_RATE = 3.5
"""The least rate of change assumed, in sizing quadrature panels, where the root θ bends as a function of logit θ.

It keeps a panel there narrower than 2π, twice the distance of the poles of θ from the real axis.
"""
GRID_POINTS, GRID_POINTS_PER_ROOT = 240, 16
LIVE_POINTS = 24
"""The grid that locates the roots is fine enough once this many points, plus one per root, have non-negligible mass."""
CELLS_BETWEEN_ROOTS = 3
"""The least mean number of cells between neighbouring roots, in the grid that searches for their typical positions.

A coarser grid is refined there by this factor.
"""
END_SPACING_FACTOR = 0.02
"""The factor that shrinks the first search grid's spacing when the roots crowd against an end of their interval."""
DEAD_SHARE = 0.02
"""The relative density of points where the roots have negligible mass, when the grid that locates them is refined."""
MAX_GRIDS = 40
FACTORS_AT_ONCE = 8
"""The number of a polynomial's factors that are multiplied before a logarithm is taken.

With n near 1e22, a product of 14 factors would underflow.
"""


def root_variable(u: Array, reference: float, near_one: bool) -> tuple[Array, float]:
    """Return θ at the log roots u, divided by its value at the log root `reference`, and that value's logarithm.

    If `near_one` is true, 1 − θ is used in place of θ, since it then keeps more digits.
    """
    sign = 1.0 if near_one else -1.0
    log_scale = -float(np.logaddexp(0.0, sign * reference))
    return np.exp(-softplus(sign * u) - log_scale), log_scale


class Detail(NamedTuple):
    """A log root near which an integrand has a singularity, and the width of a quadrature panel that can resolve it."""

    place: float
    width: float


@dataclass(frozen=True)
class RootLocations:
    """The typical positions of the log roots, and a grid over the range in which their density is not negligible."""

    grid: Array
    """The increasing values of the log root that cover the range in which the roots' density is not negligible."""
    log_weight: Array
    live: Array
    """A flag for each interval of a grid of log roots, which is true if the roots' density is not negligible there."""
    typical_roots: Array
    near_one: bool

    def panels(self, resolution: int, phase: Array | None = None, detail: Detail | None = None) -> QuadraturePanels:
        """Return a composite Gauss rule over one log root, for the integrals in de Bruijn's Pfaffian.

        A higher `resolution` gives more panels. The rule also resolves a factor exp(i·phase), where `phase` is given on
        the grid of log roots, and the singularity `detail`.
        """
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
        # Each resolution adds a panel, because two resolutions with the same panels would agree, however wrong.
        return QuadraturePanels.graded(grid, rate, PANEL_BUDGET * BUDGET_RATIO**resolution, max(resolution, 0))


def _grid_points(params: RootParameters) -> int:
    return GRID_POINTS + GRID_POINTS_PER_ROOT * params.s


def _first_grid(params: RootParameters, low: float, high: float) -> Array:
    centre = min(max(params.centre, low), high)
    scale = math.sqrt(1 / (params.m + 1) + 1 / (params.n + 1))  # the standard deviation of one log root, roughly
    if not low < centre < high:
        scale *= END_SPACING_FACTOR
    low, high = max(low, centre - LOG_ROOT_REACH), min(high, centre + LOG_ROOT_REACH)
    ends = math.asinh((low - centre) / scale), math.asinh((high - centre) / scale)
    grid = centre + scale * np.sinh(np.linspace(*ends, _grid_points(params)))
    grid[0], grid[-1] = low, high
    return grid


def _leja_points(log_weight: Array, variable: Array, count: int) -> tuple[Array, Array]:
    """Return the grid indices of `count` weighted Leja points, and the envelope of their weighted polynomials.

    Each point maximises the weight times the product of its distances from the earlier points. At each grid point, the
    envelope is the largest logarithm of any of those products, each scaled to 1 at its peak.
    """
    potential = log_weight.copy()
    envelope = potential - potential.max()
    chosen = [int(potential.argmax())]
    for _ in range(count - 1):
        potential += np.log(np.abs(variable - variable[chosen[-1]]))
        chosen.append(int(potential.argmax()))
        np.fmax(envelope, potential - potential[chosen[-1]], out=envelope)
    return np.sort(chosen), envelope


def _log_polynomial(variable: Array, zeros: Array) -> Array:
    """Return log |∏(variable − zero)| over the given `zeros`, at each value of `variable`."""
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
    """Find where the log roots typically lie when they are confined to [low, high] and weighted by exp(tilt).

    If the roots' locations on the `whole` line are given, the typical roots are kept from those, and the grid covers
    the part of [low, high] in which the whole line's basis functions are not negligible.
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
            chosen, envelope = _leja_points(log_weight, variable, params.s)
            roots, crowded = grid[chosen], chosen[-1] - chosen[0] < CELLS_BETWEEN_ROOTS * (params.s - 1)
        live = envelope > -INTEGRAND_LOG_DEPTH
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
    raise AccuracyError("the roots lie too close together to be integrated over")
