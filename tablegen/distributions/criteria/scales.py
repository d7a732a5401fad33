"""A scale converts between a statistic and its score, in decimals so that neither end of the range loses digits."""

import decimal
import math
from abc import ABC, abstractmethod
from decimal import Decimal

import numpy as np

from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import InputError
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, MAX_EXPONENT, TINY, Array, Computed
from tablegen.numerics.wide import WIDE

INFINITY = Decimal("Infinity")


class Scale(ABC):
    """A scale is the monotone map between a statistic and its score, which runs over the whole real line."""

    @abstractmethod
    def unrounded(self, score: Decimal) -> Decimal:
        """Convert a finite `score`, the statistic's monotone image on the real line, back to the test statistic.

        The result has the precision of the caller's decimal context.
        """

    @abstractmethod
    def unrounded_score(self, statistic: Decimal) -> Decimal:
        """Convert a test `statistic` strictly inside its range to its score, its monotone image on the real line.

        The result has the precision of the caller's decimal context.
        """

    @abstractmethod
    def statistics(self, scores: Array) -> Array:
        """Convert scores, the statistic's monotone images on the real line, back to values of the test statistic.

        The work is in floating point, which is accurate enough for random draws.
        """

    @abstractmethod
    def ends(self) -> tuple[Decimal, Decimal]:
        """Return the two ends of the test statistic's range, in the order of its score, which runs from −∞ to +∞."""

    @property
    def rising(self) -> bool:
        """This is true if the test statistic increases with its score, the variable whose distribution is computed."""
        first, last = self.ends()
        return first < last

    def statistic(self, score: Decimal) -> Decimal:
        if score.is_infinite():
            return self.ends()[score > 0]
        with decimal.localcontext(WIDE):
            return self.unrounded(score)

    def estimate(self, score: Computed) -> Estimate:
        """Return the test statistic with error bounds, given its `score` (its monotone image on the real line)."""
        return Estimate.around(*score).mapped(self.statistic)

    def score(self, statistic: Decimal) -> float:
        first, last = self.ends()
        if statistic in (first, last):
            return float("inf" if statistic == last else "-inf")
        if not min(first, last) < statistic < max(first, last):
            low, high = (f"{end:.6g}".replace("Infinity", "∞") for end in sorted((first, last)))
            raise InputError(f"{statistic} is outside the range of this statistic, {low} to {high}")
        with decimal.localcontext(WIDE):
            return float(self.unrounded_score(statistic))

    def rough_score(self, statistic: Decimal) -> float:
        """Convert a test `statistic` to its score, its monotone image on the real line, to about float precision."""
        return self.score(statistic)


class Ratio(Scale):
    """This scale maps a score to the statistic (a·t + b)/(c·t + d), where t = exp(score)."""

    def __init__(self, a: int | Decimal, b: int, c: int, d: int) -> None:
        self.a, self.b, self.c, self.d = a, b, c, d

    def unrounded(self, score: Decimal) -> Decimal:
        return self._of_exponential((+score).exp())

    def _of_exponential(self, t: Decimal) -> Decimal:
        return (self.a * t + self.b) / (self.c * t + self.d)

    def estimate(self, score: Computed) -> Estimate:
        """Return the test statistic (a·t + b)/(c·t + d) with error bounds, where t = exp(`score`).

        The exponentials are taken in floating point where they fit, since decimal ones are slow.
        """
        value, error = score.value, score.error + 2 * EPS * abs(score.value)
        low, high = value - error, value + error
        if not -MAX_EXPONENT < low <= high < MAX_EXPONENT:
            return super().estimate(score)
        ends = math.exp(low) * (1 - 2 * EPS), math.exp(high) * (1 + 2 * EPS)
        return Estimate(Decimal(math.exp(value)), Decimal(ends[0]), Decimal(ends[1])).mapped(self._of_exponential)

    def unrounded_score(self, statistic: Decimal) -> Decimal:
        return ((self.d * statistic - self.b) / (self.a - self.c * statistic)).ln()

    def rough_score(self, statistic: Decimal) -> float:
        below = self.a - self.c * statistic
        t = float((self.d * statistic - self.b) / below) if below else math.inf
        return math.log(t) if TINY < t < math.inf else self.score(statistic)

    def statistics(self, scores: Array) -> Array:
        a, b, c, d = np.log([float(self.a), self.b, self.c, self.d])
        return np.exp(np.logaddexp(a + scores, b) - np.logaddexp(c + scores, d))

    def ends(self) -> tuple[Decimal, Decimal]:
        return Decimal(self.b // self.d), Decimal(self.a // self.c) if self.c else INFINITY


PLAIN = Ratio(1, 0, 0, 1)
"""This scale maps a score to the statistic exp(score)."""


class Likelihood(Scale):
    """This scale maps a score to a likelihood ratio, whose logarithm is `top` − exp(score)/`divisor`."""

    def __init__(self, top: Decimal, divisor: Decimal = Decimal(1)) -> None:
        self.top, self.divisor, self.maximum = top, divisor, WIDE.exp(top)

    @classmethod
    def of_two(cls, params: RootParameters) -> "Likelihood":
        """Return the scale of the modified likelihood ratio for the equality of two covariance matrices."""
        h, e = Decimal(params.half_h), Decimal(params.half_e)
        with decimal.localcontext(WIDE, prec=WIDE.prec + max(e.adjusted(), 0)):
            return cls(params.s * (h * (h / (h + e)).ln() + e * (e / (h + e)).ln()))

    def unrounded(self, score: Decimal) -> Decimal:
        return (self.top - score.exp() / self.divisor).exp()

    def unrounded_score(self, statistic: Decimal) -> Decimal:
        return max((self.top - statistic.ln()) * self.divisor, Decimal("1e-35")).ln()

    def statistics(self, scores: Array) -> Array:
        return np.exp(float(self.top) - np.exp(scores) / float(self.divisor))

    def ends(self) -> tuple[Decimal, Decimal]:
        return self.maximum, Decimal(0)
