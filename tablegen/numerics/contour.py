"""Inversion of a moment generating function on a hyperbola through its saddle point."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.numerics.logs import EPS, Array, Computed, from_sum

# Half-way between the vertical and the 45° at which a Gaussian integrand stops decaying.
BEND = math.pi / 8
STEP = 0.075
MAX_REACH = 120.0


class Transform(ABC):
    """log E exp(hY), finite for h in `strip`."""

    strip: tuple[float, float]

    @abstractmethod
    def log(self, h: Array) -> tuple[Array, Array]:
        """Values at complex h, and the size of the terms that were added to get each."""

    @abstractmethod
    def moments(self, h: float) -> tuple[float, float]:
        """The first two derivatives at real h. They only place the contour, so they may be rough."""

    @abstractmethod
    def side(self, y: float) -> int:
        """The direction (±1, or 0 for neither) in which exp(−hy) makes the integrand decay."""


def _saddle(transform: Transform, y: float, upper: bool) -> tuple[float, float]:
    """The real h at which E exp(h(Y − y))/|h| is least, and the width of the integrand there."""
    sign = 1 if upper else -1
    end = abs(transform.strip[upper])
    low, high = 0.0, end
    size, (mean, variance) = 0.0, transform.moments(0.0)
    for _ in range(2000):
        # The minimum for the normal law that has the present mean and variance.
        offset = sign * (mean - y) - variance * size
        root = math.sqrt(offset * offset + 4 * variance)
        size = 2 / (root + offset) if offset > 0 else (root - offset) / (2 * variance)
        if not low < size < high:
            size = (low + high) / 2
        mean, variance = transform.moments(sign * size)
        if not (variance > 0 and low < size < high):
            break
        gradient = sign * (mean - y) - 1 / size
        width = 1 / math.sqrt(variance + size**-2)
        if abs(gradient) * width < 0.3:
            return sign * size, min(width, end - size)
        low, high = (size, high) if gradient < 0 else (low, size)
    raise AccuracyError("the value lies too far in the tail")


class Contour:
    """The transform on one hyperbola. It serves every y near the one it was placed for."""

    def __init__(self, transform: Transform, y: float, upper: bool) -> None:
        self.transform, self.y, self.upper = transform, y, upper
        self.vertex, self.width = _saddle(transform, y, upper)
        self._samples: dict[int, tuple[Array, Array, Array, float]] = {}
        self._reach = 3.5

    def serves(self, y: float) -> bool:
        side = self.transform.side
        return abs(y - self.y) * self.width < 0.5 and side(y) == side(self.y) and abs(y - self.y) <= 0.2 * abs(y)

    def _sample(self, resolution: int) -> tuple[Array, Array, Array, float]:
        step = STEP * 0.8**resolution
        side = self.transform.side(self.y)
        across, up = 2 * self.width * side * math.sin(BEND), 2j * self.width * math.cos(BEND)
        if not side:
            up /= 2
        while True:
            t = np.arange(0.0, self._reach, step)
            cosh, sinh = np.cosh(t), np.sinh(t)
            offsets = across * (cosh - 1) + up * sinh
            logs, sizes = self.transform.log(self.vertex + offsets)
            scale = logs[0].real
            terms = np.exp(logs - scale - offsets * self.y) * (across * sinh + up * cosh) * (step / (1j * math.pi))
            if abs(terms[-1] / (self.vertex + offsets[-1])) < 1e-20 or self._reach > MAX_REACH:
                terms[0] /= 2
                noise = EPS * (8 + sizes + np.abs(offsets * self.y))
                noise[-1] = 20.0  # stands for all that was left out
                return offsets, terms, noise, scale
            self._reach *= 1.35

    def integral(self, y: float, resolution: int, kernel: Callable[[Array], Array | float]) -> Computed:
        """The logarithm of the inverse of kernel(h)·E exp(hY) at y."""
        if resolution not in self._samples:
            self._samples[resolution] = self._sample(resolution)
        offsets, terms, noise, scale = self._samples[resolution]
        terms = terms * np.exp(offsets * (self.y - y)) * kernel(self.vertex + offsets)
        computed = from_sum(scale - self.vertex * y, terms.sum().real, np.abs(terms) @ noise)
        return Computed(computed.value, computed.error + EPS * abs(self.vertex * y))

    def tail(self, y: float, resolution: int) -> Computed:
        sign = 1 if self.upper else -1
        return self.integral(y, resolution, lambda h: sign / h)
