"""A value with the interval that its method vouches for, and streams of ever better ones.

See docs/methods/error-control.md.
"""

import decimal
import itertools
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.logs import EPS, MAX_EXPONENT, Computed
from tablegen.numerics.wide import WIDE


class Estimate(NamedTuple):
    value: Decimal
    low: Decimal
    high: Decimal
    draws: int = 0
    """If not 0, the value is simulated and the interval holds with 99% confidence."""
    engine: str = ""
    """The engine that gave it, where several were tried in turn."""

    @classmethod
    def exactly(cls, value: Decimal | int) -> "Estimate":
        return cls(Decimal(value), Decimal(value), Decimal(value))

    @classmethod
    def around(cls, value: float, error: float, draws: int = 0) -> "Estimate":
        """The interval value ± error, widened by the rounding of its ends."""
        error += 2 * EPS * abs(value)
        return cls(Decimal(value), Decimal(value - error), Decimal(value + error), draws)

    @property
    def error(self) -> Decimal:
        return max(WIDE.subtract(self.high, self.value), WIDE.subtract(self.value, self.low))

    def mapped(self, monotone: Callable[[Decimal], Decimal]) -> "Estimate":
        """The estimate of a rising or falling function of this value."""
        with decimal.localcontext(WIDE):
            low, high = sorted((monotone(self.low), monotone(self.high)))
            return Estimate(monotone(self.value), low, high, self.draws, self.engine)


Estimates = Iterator[Estimate]
"""Ever better estimates of one number. Take them until one is good enough."""


def fits_float(value: Decimal) -> bool:
    """Whether a float holds the value with all its digits."""
    return not value or sys.float_info.min < abs(float(value)) < sys.float_info.max


def from_log(computed: Computed, ceiling: float = math.inf) -> Estimate:
    """Estimate a number between 0 and `ceiling` from its logarithm."""
    log = computed.value
    if log == -math.inf:
        return Estimate.exactly(0)
    error = computed.error + EPS * (4 + abs(log))  # rounding of the logarithm, and of the four operations below
    if not math.isfinite(error):
        return Estimate(Decimal(min(ceiling, 1) / 2), Decimal(0), Decimal(ceiling))
    value = Decimal(math.exp(log)) if abs(log) < MAX_EXPONENT else WIDE.exp(Decimal(log))
    low, high = (WIDE.multiply(value, Decimal(factor)) for factor in (max(1 - error, 0), 1 + error))
    top = Decimal(ceiling)
    return Estimate(min(value, top), min(low, top), min(high, top))


def first_good(estimates: Iterable[Estimate], good: Callable[[Estimate], bool]) -> Estimate:
    """Return the first estimate that is good enough or, failing that, the narrowest."""
    seen = []
    try:
        for estimate in estimates:
            if good(estimate):
                return estimate
            seen.append(estimate)
    except AccuracyError:
        if not seen:
            raise
    if seen[-1].draws:
        return seen[-1]  # choosing a simulation by its width would bias it
    return min(seen, key=lambda estimate: estimate.error)


def shared(estimates: Iterable[Estimate], count: int = 2) -> list[Iterator[Estimate]]:
    """Return copies that compute each estimate once. Unlike with itertools.tee, every copy meets the same failure."""
    source, seen = iter(estimates), list[Estimate | Exception]()

    def copy() -> Iterator[Estimate]:
        for index in itertools.count():
            if index == len(seen):
                try:
                    seen.append(next(source))
                except StopIteration:
                    return
                except (InputError, AccuracyError, ArithmeticError, ValueError) as failure:
                    seen.append(failure)
            if isinstance(found := seen[index], Exception):
                raise found
            yield found

    return [copy() for _ in range(count)]
