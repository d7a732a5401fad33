"""The characteristic function of a nearly normal law from a few of its values: its logarithm is almost a polynomial."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from tablegen.numerics.logs import Array

MAX_NODES, FIRST_NODES = 13, 5
HOPEFUL = 5e-7
"""An error above this after the first nodes, or one that falls by under ten a node, will not reach 1e-12."""


@cache
def _nodes() -> Array:
    """Leja points for a weight a little wider than the normal, with their mirror images and 0 understood."""
    grid, nodes = np.linspace(0.05, 8.0, 400), []
    size = grid * np.exp(-grid * grid / 2)
    for _ in range(MAX_NODES):
        nodes.append(grid[size.argmax()])
        size = size * np.abs(grid * grid - nodes[-1] ** 2)
    return 1.15 * np.array(nodes)


def interpolated(
    exact: Callable[[Array], Array], mean: float, variance: float, frequencies: Array, tolerance: float
) -> tuple[Array, float] | None:
    """Values at `frequencies`, by the last of which they have died out, and the error of each.

    None if the law is not normal enough.
    """
    nodes, spread = _nodes(), math.sqrt(variance)
    z = np.concatenate((nodes, frequencies * spread))
    logs, product = 1j * z * (mean / spread) - z * z / 2, z.copy()
    changes: list[float] = []

    def values() -> Array:
        """Far out the polynomial may turn upwards, which the function does not."""
        return np.exp(np.minimum.accumulate(logs[MAX_NODES:].real) + 1j * logs[MAX_NODES:].imag)

    while len(changes) < MAX_NODES:
        start = len(changes)
        batch = nodes[start : max(start + 1, FIRST_NODES)]
        for index, value in enumerate(exact(batch / spread), start):
            # Taking the logarithm of the ratio to the forecast picks the right branch.
            miss = np.log(value * np.exp(-logs[index]))
            before = values()
            logs += product / product[index] * (miss.real * z / z[index] + 1j * miss.imag)
            product *= z * z - z[index] ** 2
            changes.append(float(np.abs(values() - before).max()))
        error, last = max(changes[-1], changes[-2] * 0.01), abs(values()[-1])
        if error + last < tolerance:
            return np.where(np.abs(values()) > 1.01 * last, values(), 0.0), error + last + 1e-300
        if error > HOPEFUL * 0.1 ** (len(changes) - FIRST_NODES):
            break
    return None
