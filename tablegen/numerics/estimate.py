"""A computed value with an interval that should hold the true value, and sequences of ever better such estimates.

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
    """A computed value, with an interval from `low` to `high` that should contain the true value."""

    value: Decimal
    low: Decimal
    high: Decimal
    draws: int = 0
    """The number of random draws behind a simulated value, whose interval has 99% confidence; 0 if not simulated."""
    engine: str = ""
    """The name of the numerical method that gave the value, when several were tried in turn; otherwise empty."""

    @classmethod
    def exactly(cls, value: Decimal | int) -> "Estimate":
        return cls(Decimal(value), Decimal(value), Decimal(value))

    @classmethod
    def around(cls, value: float, error: float, draws: int = 0) -> "Estimate":
        """Return the estimate value ± error, with its interval widened to cover the rounding of its ends."""
        error += 2 * EPS * abs(value)
        return cls(Decimal(value), Decimal(value - error), Decimal(value + error), draws)

    @property
    def error(self) -> Decimal:
        """The distance from the value to the farther end of its interval."""
        return max(WIDE.subtract(self.high, self.value), WIDE.subtract(self.value, self.low))

    def mapped(self, monotone: Callable[[Decimal], Decimal]) -> "Estimate":
        """Return the estimate of `monotone`(value), where that function is either increasing or decreasing."""
        with decimal.localcontext(WIDE):
            low, high = sorted((monotone(self.low), monotone(self.high)))
            return Estimate(monotone(self.value), low, high, self.draws, self.engine)


Estimates = Iterator[Estimate]
"""An iterator of ever better estimates of one number. The caller takes estimates until one is good enough."""


def fits_float(value: Decimal) -> bool:
    """Return whether the value is 0 or lies in the range where a float neither overflows nor underflows."""
    return not value or sys.float_info.min < abs(float(value)) < sys.float_info.max


def from_log(computed: Computed, ceiling: float = math.inf) -> Estimate:
    """Convert a computed logarithm and its error to an estimate of the number itself, between 0 and `ceiling`."""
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
    """Return the first estimate that `good` accepts or, if there is none, the narrowest (the last, of a simulation)."""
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
    """Return `count` iterators over the same estimates, each estimate being computed only once.

    Unlike with itertools.tee, an exception from the source is raised in every copy.
    """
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
