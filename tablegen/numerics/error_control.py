"""How an engine's answers at rising resolutions become a value with an error estimate.

The error of a value is what its engine knows it has lost, plus its distance from the resolution before. Two
resolutions can agree by chance, and both guards against that are here: `unresolved` and `_creep`.
See docs/methods/error-control.md.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

import numpy as np

from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.estimate import Estimate, Estimates, from_log
from tablegen.numerics.logs import EPS, MAX_EXPONENT, Array, Computed
from tablegen.numerics.quadrature import highest_legendre_values
from tablegen.numerics.wide import WIDE

Compute = Callable[[int], Computed]
"""From a resolution. Resolutions 0 and up are meant to be accurate; those below 0 are cheap and rough."""

RESOLUTIONS = 6
"""The number of resolutions that are tried. The last has about four times the nodes of the first on each axis."""
FIRST_TO_STALL = 3
"""Some engines tighten their own tolerances up to this resolution, so no earlier one shows that refining is in vain."""
SETTLED = Decimal("1e-10")
"""With a smaller relative error an engine has done its part: it gives the nine digits that are promised."""

UNRESOLVED_SHARE = 0.05
"""A Gauss sum's error over its highest Legendre coefficients. Measured: `python -m benchmarks.safety_factors`."""
CREEP_FACTORS = (12.0, 12.0, 0.1)
CREEP_CAP = 300.0
"""Multiples of the distances to the last three resolutions, and the most that is charged for the first of them.

Measured: `python -m benchmarks.safety_factors`.
"""

_BEYOND_RANGE = "the value lies beyond the range of the method"


@contextmanager
def in_range() -> Iterator[None]:
    """Allow infinities, which are routine in logarithms. An overflow or a singular matrix ends the method's range."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, AccuracyError):
        raise
    except (ArithmeticError, ValueError) as failure:
        raise AccuracyError(_BEYOND_RANGE) from failure


def nudged(x: float, resolution: int) -> float:
    """Move an input two units of rounding up or down, by turns, so that resolutions show what rounding it costs."""
    if math.isinf(x):
        return x
    step = 2 * EPS * (1 + abs(x))
    return x - step if resolution % 2 else x + step


def unresolved(terms: Array) -> float:
    """Estimate the relative error of a Gauss–Legendre sum of positive terms from their highest coefficients.

    The distance between two rules can vanish by chance, but four coefficients do not vanish together. Each row of a
    table of terms is a sum of its own, and the error is that of their total.
    """
    highest = np.abs(terms @ highest_legendre_values(terms.shape[-1])).max(axis=-1)
    return UNRESOLVED_SHARE * float(highest.sum() / terms.sum())


def _creep(distances: Sequence[float]) -> float:
    """Estimate the error of sums that creep towards the truth, so that two may agree long before they reach it.

    The distances are those from the present value to the earlier ones, the latest first.
    """
    largest = max(factor * distance for factor, distance in zip(CREEP_FACTORS, distances, strict=False))
    return min(CREEP_CAP * distances[0], largest)


def _distance(first: float, second: float, logarithm: bool) -> float:
    gap = 0.0 if first == second else abs(first - second)  # equal infinities are 0 apart
    return math.expm1(min(gap, MAX_EXPONENT)) if logarithm else gap


def refinements(compute: Compute, logarithm: bool = False, slow: bool = False) -> Iterator[Computed]:
    """Yield a value at each resolution from 1 on, with its whole error. The caller stops when one is good enough.

    `slow` says that the error falls only as a power of the number of nodes, as it does for a rough integrand.
    """
    earlier: list[float] = []
    last_error = math.inf
    for resolution in range(-1 if slow else 0, RESOLUTIONS):
        with in_range():
            value, known = compute(resolution)
        if math.isnan(value) or math.isnan(known):
            raise AccuracyError(_BEYOND_RANGE)
        if resolution > 0:
            distances = [_distance(value, other, logarithm) for other in reversed(earlier)]
            error = known + distances[0] + (_creep(distances) if slow else 0.0)
            yield Computed(value, error)
            if resolution >= FIRST_TO_STALL and error > last_error / 2 and distances[0] <= known:
                return  # rounding error has taken over
            last_error = error
        earlier.append(value)


def probabilities(compute: Compute, slow: bool = False) -> Estimates:
    """Estimate a probability from its logarithm at each resolution."""
    return (from_log(computed, 1.0) for computed in refinements(compute, logarithm=True, slow=slow))


def numbers(compute: Compute, slow: bool = False) -> Estimates:
    """Estimate a number of either sign from its value at each resolution."""
    return (Estimate.around(*computed) for computed in refinements(compute, slow=slow))


def is_settled(estimate: Estimate) -> bool:
    return estimate.error <= WIDE.multiply(SETTLED, abs(estimate.value))


def in_turn(attempts: Iterable[tuple[str, Iterable[Estimate]]]) -> Estimates:
    """Yield the estimates of each named engine, going on to the next only if one fails or does not settle.

    If no engine gives any estimate, the failure of the first is raised.
    """
    failures: list[AccuracyError] = []
    found = settled = False
    for engine, estimates in attempts:
        try:
            for estimate in estimates:
                found = True
                yield estimate._replace(engine=engine)
                settled = settled or is_settled(estimate)
        except AccuracyError as failure:
            failures.append(failure)
        if settled:
            return
    if failures and not found:
        raise failures[0]
