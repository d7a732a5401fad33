"""Values with an interval that the method vouches for, and the loop that narrows it."""

import decimal
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.logs import EPS, Computed
from tablegen.numerics.wide import WIDE

RESOLUTIONS = 6


class Estimate(NamedTuple):
    value: Decimal
    low: Decimal
    high: Decimal
    draws: int = 0
    """If not 0, the value is simulated and the interval holds with 99% confidence."""

    @classmethod
    def exactly(cls, value: Decimal | int) -> "Estimate":
        return cls(Decimal(value), Decimal(value), Decimal(value))

    @classmethod
    def around(cls, value: float, error: float, draws: int = 0) -> "Estimate":
        error += 2 * EPS * abs(value)
        return cls(Decimal(value), Decimal(value - error), Decimal(value + error), draws)

    @property
    def error(self) -> Decimal:
        return max(WIDE.subtract(self.high, self.value), WIDE.subtract(self.value, self.low))

    def mapped(self, monotone: Callable[[Decimal], Decimal]) -> "Estimate":
        with decimal.localcontext(WIDE):
            low, high = sorted((monotone(self.low), monotone(self.high)))
            return Estimate(monotone(self.value), low, high, self.draws)


def fits_float(value: Decimal) -> bool:
    return not value or 1e-307 < abs(float(value)) < 1e308


def from_log(computed: Computed, ceiling: float = math.inf) -> Estimate:
    """A positive number from its logarithm."""
    log, error = computed.value, computed.error + EPS * (4 + abs(computed.value))
    if log == -math.inf:
        return Estimate.exactly(0)
    if not math.isfinite(error):
        return Estimate(Decimal(min(ceiling, 1) / 2), Decimal(0), Decimal(ceiling))
    value = Decimal(math.exp(log)) if abs(log) < 700 else WIDE.exp(Decimal(log))
    low, high = (WIDE.multiply(value, Decimal(factor)) for factor in (max(1 - error, 0), 1 + error))
    top = Decimal(ceiling)
    return Estimate(min(value, top), min(low, top), min(high, top))


@contextmanager
def in_range() -> Iterator[None]:
    """Infinities are routine in logarithms; an overflow or a singular matrix means that the method has run out."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, AccuracyError):
        raise
    except (ArithmeticError, ValueError) as failure:
        raise AccuracyError("the value lies beyond the range of the method") from failure


def refinements(compute: Callable[[int], Computed], logarithm: bool = False) -> Iterator[Computed]:
    """Ever finer readings, each charged with its distance from the one before. Stop when one is good enough."""
    previous, last_error = None, math.inf
    for resolution in range(RESOLUTIONS):
        with in_range():
            current = compute(resolution)
        if math.isnan(current.value) or math.isnan(current.error):
            raise AccuracyError("the value lies beyond the range of the method")
        if previous is not None:
            gap = 0.0 if current.value == previous.value else abs(current.value - previous.value)
            error = current.error + (math.expm1(min(gap, 700)) if logarithm else gap)
            yield Computed(current.value, error)
            if resolution >= 3 and error > last_error / 2 and gap <= current.error:
                return  # rounding error has taken over
            last_error = error
        previous = current


def probabilities(compute: Callable[[int], Computed]) -> Iterator[Estimate]:
    return (from_log(computed, 1.0) for computed in refinements(compute, logarithm=True))


def numbers(compute: Callable[[int], Computed]) -> Iterator[Estimate]:
    return (Estimate.around(*computed) for computed in refinements(compute))


def first_good(estimates: Iterable[Estimate], good: Callable[[Estimate], bool]) -> Estimate:
    """The first estimate that is good enough or, failing that, the narrowest."""
    seen = []
    try:
        for estimate in estimates:
            if good(estimate):
                return estimate
            seen.append(estimate)
    except AccuracyError:
        if not seen:
            raise
    return seen[-1] if seen[-1].draws else min(seen, key=lambda estimate: estimate.error)


def shared(estimates: Iterable[Estimate], count: int = 2) -> list[Iterator[Estimate]]:
    """Copies that compute each estimate once. Unlike those of itertools.tee, every copy meets the same failure."""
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
