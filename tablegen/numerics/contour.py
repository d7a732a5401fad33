"""Inversion of a moment generating function on a hyperbola through its saddle point.

See docs/methods/mellin.md. The contour and its trapezoid rule follow Weideman and Trefethen (2007).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, OPERATIONS, Array, Computed, from_sum

BEND = math.pi / 8
"""The asymptote's angle: half-way between the vertical and the 45° at which a Gaussian integrand stops decaying."""
STEP = 0.075
"""The rule's step at resolution 0. Its error is near exp(−2π·BEND/STEP), which is 5e-15."""
STEP_RATIO = 0.8
"""The step at each resolution over that at the one before."""
NEGLIGIBLE_TERM = 1e-20
"""The contour ends where its terms are this small beside the one at the vertex."""
LEFT_OUT = 20.0
"""All later terms, over the last one. They fall at least as exp(−t/2), so they sum to 2/STEP of it or about that."""
FIRST_END, END_RATIO, LAST_END = 3.5, 1.35, 120.0
"""The values of the hyperbola's parameter t at which the contour may end. They affect only the cost."""
SADDLE_TOLERANCE = 0.3
"""The vertex may miss the saddle by this many widths of the integrand, which costs a factor of 1.05 in rounding."""
MAX_SADDLE_STEPS = 2000
"""Enough for bisection to cross the whole range of floats."""
REUSE_WIDTHS, REUSE_SHARE = 0.5, 0.2
"""A contour serves another y if that moves the saddle by under half a width, and y by under a fifth of itself."""


class Transform(ABC):
    """The cumulant generating function log E exp(hY), which is finite for h in `strip`."""

    strip: tuple[float, float]

    @abstractmethod
    def log(self, h: Array) -> tuple[Array, Array]:
        """Return the values at complex h, and their rounding errors in units of EPS."""

    @abstractmethod
    def moments(self, h: float) -> tuple[float, float]:
        """Return the first two derivatives at real h. They only place the contour, so they may be rough."""

    @abstractmethod
    def side(self, y: float) -> int:
        """Return the direction (±1, or 0 for neither) in which exp(−hy) makes the integrand decay."""


def _saddle(transform: Transform, y: float, upper: bool) -> tuple[float, float]:
    """Find the real h at which E exp(h(Y − y))/|h| is least, and the width of the integrand there."""
    sign = 1 if upper else -1
    end = abs(transform.strip[upper])
    low, high = 0.0, end
    distance, (mean, variance) = 0.0, transform.moments(0.0)
    for _ in range(MAX_SADDLE_STEPS):
        # The minimum for the normal law that has the present mean and variance.
        offset = sign * (mean - y) - variance * distance
        root = math.sqrt(offset * offset + 4 * variance)
        distance = 2 / (root + offset) if offset > 0 else (root - offset) / (2 * variance)
        if not low < distance < high:
            distance = (low + high) / 2
        mean, variance = transform.moments(sign * distance)
        if not (variance > 0 and low < distance < high):
            break
        gradient = sign * (mean - y) - 1 / distance
        width = 1 / math.sqrt(variance + distance**-2)
        if abs(gradient) * width < SADDLE_TOLERANCE:
            return sign * distance, min(width, end - distance)
        low, high = (distance, high) if gradient < 0 else (low, distance)
    raise AccuracyError("the value lies too far in the tail")


class _Nodes(NamedTuple):
    offsets: Array
    """From the vertex, along the upper half of the hyperbola."""
    terms: Array
    """The integrand times the weights, over exp(log_scale)."""
    errors: Array
    """Relative to each term."""
    log_scale: float


class Contour:
    """The transform on one hyperbola. It serves every y near the one it was placed for."""

    def __init__(self, transform: Transform, y: float, upper: bool) -> None:
        self.transform, self.y, self.upper = transform, y, upper
        self.vertex, self.width = _saddle(transform, y, upper)
        self._nodes: dict[int, _Nodes] = {}
        self._end = FIRST_END

    def serves(self, y: float) -> bool:
        side, distance = self.transform.side, abs(y - self.y)
        return distance * self.width < REUSE_WIDTHS and side(y) == side(self.y) and distance <= REUSE_SHARE * abs(y)

    def _place_nodes(self, resolution: int) -> _Nodes:
        step = STEP * STEP_RATIO**resolution
        side = self.transform.side(self.y)
        across, up = 2 * self.width * side * math.sin(BEND), 2j * self.width * math.cos(BEND)
        if not side:
            up /= 2
        while True:
            t = np.arange(0.0, self._end, step)
            cosh, sinh = np.cosh(t), np.sinh(t)
            offsets = across * (cosh - 1) + up * sinh
            logs, roundings = self.transform.log(self.vertex + offsets)
            log_scale = logs[0].real
            terms = np.exp(logs - log_scale - offsets * self.y) * (across * sinh + up * cosh) * (step / (1j * math.pi))
            if abs(terms[-1] / (self.vertex + offsets[-1])) < NEGLIGIBLE_TERM or self._end > LAST_END:
                terms[0] /= 2
                errors = EPS * (OPERATIONS + roundings + np.abs(offsets * self.y))
                errors[-1] = LEFT_OUT
                return _Nodes(offsets, terms, errors, log_scale)
            self._end *= END_RATIO

    def integral(self, y: float, resolution: int, kernel: Callable[[Array], Array | float]) -> Computed:
        """Return the logarithm of the inverse transform of kernel(h)·E exp(hY) at y."""
        if resolution not in self._nodes:
            self._nodes[resolution] = self._place_nodes(resolution)
        offsets, terms, errors, log_scale = self._nodes[resolution]
        terms = terms * np.exp(offsets * (self.y - y)) * kernel(self.vertex + offsets)
        log, error = from_sum(log_scale - self.vertex * y, terms.sum().real, np.abs(terms) @ errors)
        return Computed(log, error + EPS * abs(self.vertex * y))

    def tail(self, y: float, resolution: int) -> Computed:
        """Return the logarithm of the tail on the side for which the contour was placed."""
        sign = 1 if self.upper else -1
        return self.integral(y, resolution, lambda h: sign / h)
