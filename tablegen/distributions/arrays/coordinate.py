"""A coordinate that stretches a statistic's range over the whole line, and is quick to find in floating point.

For most criteria it is the score, but for its sign and a constant. Unlike the score it needs only the ends of the
range, so that a transform costs nothing at each point.
"""

import decimal
import math
from decimal import Decimal

import numpy as np

from tablegen.distributions.criteria.scales import Scale
from tablegen.numerics.logs import EPS, Array
from tablegen.numerics.wide import WIDE

FARTHEST = 700.0
"""Beyond this a distance from an end of the range is no longer a float with all its digits."""


def _in_two_floats(end: Decimal) -> tuple[float, float]:
    """A statistic beside an end needs more digits of that end than one float has."""
    rounded = float(end)
    return rounded, float(WIDE.subtract(end, Decimal(rounded))) if math.isfinite(rounded) else 0.0


class Coordinate:
    """y = log(x − least) − log(most − x), less the term of an infinite end. If both ends are infinite, y = x."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale
        self.least, self.most = sorted(scale.ends())
        self._least, self._most = _in_two_floats(self.least), _in_two_floats(self.most)
        self._has_least, self._has_most = self.least.is_finite(), self.most.is_finite()
        self.is_plain = not self._has_least and not self._has_most
        self.rounding = 4 * EPS * float(min(abs(self.least), abs(self.most))) if not self.is_plain else 0.0
        """Of a statistic that is found from its coordinate, beside that in its own last place."""
        if self.least < 0 < self.most and self._has_least and self._has_most:
            self.rounding = 4 * EPS * float(self.most - self.least)
        self.reach = math.inf if self.is_plain else FARTHEST

    def _gaps(self, x: Array) -> tuple[Array | float, Array | float]:
        above = np.maximum(x - self._least[0] - self._least[1], 0.0) if self._has_least else 1.0
        below = np.maximum(self._most[0] - x + self._most[1], 0.0) if self._has_most else 1.0
        return above, below

    def of_statistics(self, x: Array) -> Array:
        """It is infinite at the ends of the range and beyond them."""
        if self.is_plain:
            return x
        above, below = self._gaps(x)
        return np.log(above) - np.log(below)

    def slopes(self, x: Array) -> Array | float:
        """Return dy/dx."""
        above, below = self._gaps(x)
        return 1.0 if self.is_plain else self._has_least / above + self._has_most / below

    def statistics(self, y: Array) -> Array:
        least, most = self._least[0], self._most[0]
        if self._has_least and self._has_most:
            ratio = np.exp(-np.abs(y))
            nearer = (most - least) * ratio / (1 + ratio)
            return np.where(y < 0, least + nearer, most - nearer)
        return least + np.exp(y) if self._has_least else most - np.exp(-y) if self._has_most else y

    def score(self, y: float) -> float:
        """In decimal arithmetic, with room for the digits that cancel beside an end."""
        with decimal.localcontext(WIDE, prec=WIDE.prec + int(min(abs(y), FARTHEST) / 2)):
            if self.is_plain:
                x = Decimal(y)
            elif self._has_least and self._has_most:
                x = self.least + (self.most - self.least) / (1 + Decimal(-y).exp())
            else:
                x = self.least + Decimal(y).exp() if self._has_least else self.most - Decimal(-y).exp()
            return float(self.scale.unrounded_score(x))

    def of_score(self, score: float) -> float:
        x = self.scale.statistic(Decimal(score))
        with decimal.localcontext(WIDE):
            above = (x - self.least).ln() if self._has_least else 0
            below = (self.most - x).ln() if self._has_most else 0
        return float(x) if self.is_plain else float(above) - float(below)
