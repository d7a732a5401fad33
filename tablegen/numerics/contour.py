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
"""The angle from the vertical of the asymptote of the hyperbola on which a moment generating function is inverted.

It is half of the 45° at which a Gaussian integrand stops decaying.
"""
TRAPEZOID_STEP = 0.075
"""The first, coarsest step of the trapezoid rule that inverts a moment generating function along a hyperbola.

The rule's error is near exp(−2π·BEND/step), which is 5e-15.
"""
STEP_RATIO = 0.8
"""The factor by which the trapezoid rule's step in a contour integral shrinks from one computation to the next."""
NEGLIGIBLE_TERM = 1e-20
"""A contour integral is cut off where its terms have fallen to this fraction of the term on the real axis."""
OMITTED_TERMS_FACTOR = 20.0
"""The sum of the terms omitted from a truncated contour integral, as a multiple of the last term that is kept.

The terms fall at least as fast as exp(−t/2), so the multiple is about 2/TRAPEZOID_STEP.
"""
FIRST_END, END_RATIO, LAST_END = 3.5, 1.35, 120.0
"""The first trial cut-off of an integral along a hyperbola, in its parameter t, with its growth factor and limit.

These constants affect only the running time.
"""
SADDLE_TOLERANCE = 0.3
"""The contour may cross the real axis this far from the saddle point, in standard deviations of the integrand's peak.

Such a miss multiplies the rounding error by 1.05.
"""
MAX_SADDLE_STEPS = 2000
"""The limit on the steps of the search for the saddle point: enough for bisection to cross all floats."""
REUSE_WIDTHS, REUSE_SHARE = 0.5, 0.2
"""The limits within which a contour placed for the tail probability at one value y is reused for another.

The saddle point must move by under half the width of the integrand's peak, and y by under a fifth of itself.
"""


class Transform(ABC):
    """The cumulant generating function log E exp(hY) of a random variable Y, which is finite for h in `strip`."""

    strip: tuple[float, float]

    @abstractmethod
    def log(self, h: Array) -> tuple[Array, Array]:
        """Return log E exp(hY) at each complex h, and the rounding error of each value in units of EPS."""

    @abstractmethod
    def moments(self, h: float) -> tuple[float, float]:
        """Return the first two derivatives of log E exp(hY) at a real h.

        They only place the contour, so may be rough.
        """

    @abstractmethod
    def side(self, y: float) -> int:
        """Return the direction in which the integrand E exp(h(Y − y)) decays: 1 (right), −1 (left) or 0 (neither)."""


def _saddle_point(transform: Transform, y: float, upper: bool) -> tuple[float, float]:
    """Find the real h at which E exp(h(Y − y))/|h| is least, and the width of the integrand there.

    The search is over positive h for the `upper` tail, and over negative h for the lower one.
    """
    sign = 1 if upper else -1
    end = abs(transform.strip[upper])
    low, high = 0.0, end
    distance, (mean, variance) = 0.0, transform.moments(0.0)
    for _ in range(MAX_SADDLE_STEPS):
        # Step to the minimum for the normal distribution that has the present mean and variance.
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
    raise AccuracyError("the value lies too far in the tail to be computed")


class _Nodes(NamedTuple):
    offsets: Array
    """The complex offset of each quadrature node from the vertex, along the upper half of a hyperbolic contour."""
    terms: Array
    """The terms of a contour integral: the integrand times the quadrature weight at each node, over exp(log_scale)."""
    errors: Array
    """The relative error of each term in the quadrature sum for a contour integral."""
    log_scale: float


class Contour:
    """A hyperbola in the complex plane, along which a moment generating function is inverted.

    The hyperbola is placed for the upper or lower tail at one value y, and can be reused for values near y.
    """

    def __init__(self, transform: Transform, y: float, upper: bool) -> None:
        self.transform, self.y, self.upper = transform, y, upper
        self.vertex, self.width = _saddle_point(transform, y, upper)
        self._nodes: dict[int, _Nodes] = {}
        self._end = FIRST_END

    def serves(self, y: float) -> bool:
        """Return whether `y` is near enough to the value for which this contour was placed to reuse the contour."""
        side, distance = self.transform.side, abs(y - self.y)
        return distance * self.width < REUSE_WIDTHS and side(y) == side(self.y) and distance <= REUSE_SHARE * abs(y)

    def _place_nodes(self, resolution: int) -> _Nodes:
        step = TRAPEZOID_STEP * STEP_RATIO**resolution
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
                errors[-1] = OMITTED_TERMS_FACTOR
                return _Nodes(offsets, terms, errors, log_scale)
            self._end *= END_RATIO

    def integral(self, y: float, resolution: int, kernel: Callable[[Array], Array | float]) -> Computed:
        """Return the log of the contour integral of kernel(h)·E exp(h(Y − y)) dh/2πi, for a random variable Y.

        A kernel of 1 gives the density of Y at y, and ±1/h a tail probability. A higher `resolution` uses more nodes.
        """
        if resolution not in self._nodes:
            self._nodes[resolution] = self._place_nodes(resolution)
        offsets, terms, errors, log_scale = self._nodes[resolution]
        terms = terms * np.exp(offsets * (self.y - y)) * kernel(self.vertex + offsets)
        log, error = from_sum(log_scale - self.vertex * y, terms.sum().real, np.abs(terms) @ errors)
        return Computed(log, error + EPS * abs(self.vertex * y))

    def tail(self, y: float, resolution: int) -> Computed:
        """Return log P(Y > y) if the contour was placed for the upper tail, and otherwise log P(Y < y)."""
        sign = 1 if self.upper else -1
        return self.integral(y, resolution, lambda h: sign / h)
