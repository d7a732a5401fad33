"""A change of variable that maps a statistic's range onto the whole real line, and is quick in floating point.

For most criteria the new variable, the coordinate, equals the score (the transformed statistic in which distributions
are computed), apart from its sign and a constant. Unlike the score it depends only on the ends of the range, so a
user's transform of the statistic adds no cost at each point. See docs/methods/arrays.md.
"""

import decimal
import math
from decimal import Decimal

import numpy as np

from tablegen.distributions.criteria.scales import Scale
from tablegen.numerics.logs import EPS, Array
from tablegen.numerics.wide import WIDE

LARGEST_COORDINATE = 700.0
"""The largest magnitude of y = log(x − least) − log(most − x) that is used, for a statistic x in (least, most).

Beyond it, the distance from an end of the range would underflow or overflow.
"""


def _in_two_floats(end: Decimal) -> tuple[float, float]:
    """Return the nearest float to an end of a statistic's range, and the remainder as a second float.

    A statistic very near that end needs more digits of the end than one float holds.
    """
    rounded = float(end)
    return rounded, float(WIDE.subtract(end, Decimal(rounded))) if math.isfinite(rounded) else 0.0


class Coordinate:
    """The map from a statistic x in (least, most) to y = log(x − least) − log(most − x), and back.

    The term of an infinite end is left out. If both ends are infinite, y = x.
    """

    def __init__(self, scale: Scale) -> None:
        self.scale = scale
        self.least, self.most = sorted(scale.ends())
        self._least, self._most = _in_two_floats(self.least), _in_two_floats(self.most)
        self._has_least, self._has_most = self.least.is_finite(), self.most.is_finite()
        self.is_plain = not self._has_least and not self._has_most
        self.rounding = 4 * EPS * float(min(abs(self.least), abs(self.most))) if not self.is_plain else 0.0
        """The absolute rounding error in recovering a statistic x from y = log(x − least) − log(most − x).

        It comes from the ends of the range (least, most), and is additional to the rounding of the last digit of x.
        """
        if self.least < 0 < self.most and self._has_least and self._has_most:
            self.rounding = 4 * EPS * float(self.most - self.least)
        self.reach = math.inf if self.is_plain else LARGEST_COORDINATE

    def _gaps(self, x: Array) -> tuple[Array | float, Array | float]:
        """Return the distances from a statistic x to the lower and upper ends of its range (1 for an infinite end)."""
        above = np.maximum(x - self._least[0] - self._least[1], 0.0) if self._has_least else 1.0
        below = np.maximum(self._most[0] - x + self._most[1], 0.0) if self._has_most else 1.0
        return above, below

    def of_statistics(self, x: Array) -> Array:
        """Return y = log(x − least) − log(most − x) for each value x of a statistic whose range is (least, most).

        The term of an infinite end is left out, and y = x if both are infinite. At an end or beyond it, y is infinite.
        """
        if self.is_plain:
            return x
        above, below = self._gaps(x)
        return np.log(above) - np.log(below)

    def slopes(self, x: Array) -> Array | float:
        """Return dy/dx at each value x of a statistic, where y is the map of its range onto the whole real line."""
        above, below = self._gaps(x)
        return 1.0 if self.is_plain else self._has_least / above + self._has_most / below

    def statistics(self, y: Array) -> Array:
        """Return the statistic x for each y, inverting the map y = log(x − least) − log(most − x) of its range."""
        least, most = self._least[0], self._most[0]
        if self._has_least and self._has_most:
            ratio = np.exp(-np.abs(y))
            nearer = (most - least) * ratio / (1 + ratio)
            return np.where(y < 0, least + nearer, most - nearer)
        return least + np.exp(y) if self._has_least else most - np.exp(-y) if self._has_most else y

    def score(self, y: float) -> float:
        """Convert y = log(x − least) − log(most − x), for a statistic x in (least, most), to that statistic's score.

        The score is the transform of x in which its distribution is computed. The arithmetic is decimal, with extra
        digits for those that cancel near an end of the range.
        """
        with decimal.localcontext(WIDE, prec=WIDE.prec + int(min(abs(y), LARGEST_COORDINATE) / 2)):
            if self.is_plain:
                x = Decimal(y)
            elif self._has_least and self._has_most:
                x = self.least + (self.most - self.least) / (1 + Decimal(-y).exp())
            else:
                x = self.least + Decimal(y).exp() if self._has_least else self.most - Decimal(-y).exp()
            return float(self.scale.unrounded_score(x))

    def of_score(self, score: float) -> float:
        """Return y = log(x − least) − log(most − x) for the statistic x in (least, most) that has this score.

        The score is the transform of x in which its distribution is computed.
        """
        x = self.scale.statistic(Decimal(score))
        with decimal.localcontext(WIDE):
            above = (x - self.least).ln() if self._has_least else 0
            below = (self.most - x).ln() if self._has_most else 0
        return float(x) if self.is_plain else float(above) - float(below)
