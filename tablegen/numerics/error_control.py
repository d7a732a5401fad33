"""Error estimates from running an engine at rising resolutions, that is, with ever more nodes and terms.

The error of a value is the error that its engine reports, plus the value's distance from that of the resolution before.
Two resolutions can agree by chance, and both guards against that are here: `unresolved` and `_slow_convergence_error`.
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
"""A function that computes one value and its error at a given resolution, which sets how many nodes and terms it uses.

Resolutions 0 and up are meant to be accurate; those below 0 are cheap and rough.
"""

RESOLUTIONS = 6
"""The number of ever finer computations (resolutions) of one value that are tried before giving up.

The last has about four times the quadrature nodes of the first on each axis.
"""
FIRST_RESOLUTION_TO_STALL = 3
"""The number of refinements of a computation after which it may be given up because its error has stopped falling.

Some methods tighten their own tolerances until then, so an earlier stall proves nothing.
"""
SETTLED_ERROR = Decimal("1e-10")
"""A result with at most this relative error has the nine promised digits, so no further numerical method is tried."""

UNRESOLVED_SHARE = 0.05
"""The error of a Gauss–Legendre sum is estimated as this multiple of its integrand's highest Legendre coefficients.

Measured: `python -m benchmarks.safety_factors`.
"""
CREEP_FACTORS = (12.0, 12.0, 0.1)
"""The safety factors for the error of a value that converges slowly as its computation is refined.

The error added is the largest of these multiples of its distances from the three values before it, the latest first.
Measured: `python -m benchmarks.safety_factors`.
"""
CREEP_CAP = 300.0
"""The error added for slow convergence is at most this multiple of the change in a value at its last refinement.

Measured: `python -m benchmarks.safety_factors`.
"""

_BEYOND_RANGE = "the value lies beyond the range of the method"


@contextmanager
def in_range() -> Iterator[None]:
    """Run a block with NumPy's warnings off, and turn an overflow or a singular matrix into an AccuracyError.

    The warnings are off because infinities are routine in arithmetic on logarithms.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, AccuracyError):
        raise
    except (ArithmeticError, ValueError) as failure:
        raise AccuracyError(_BEYOND_RANGE) from failure


def nudged(x: float, resolution: int) -> float:
    """Return x moved by two units of rounding: up if `resolution`, the number of refinements, is even, and down if odd.

    The difference between two successive computations then includes the effect of rounding their input x.
    """
    if math.isinf(x):
        return x
    step = 2 * EPS * (1 + abs(x))
    return x - step if resolution % 2 else x + step


def unresolved(terms: Array) -> float:
    """Estimate the relative error of a Gauss–Legendre sum of positive terms from its highest Legendre coefficients.

    The distance between two rules can vanish by chance, but four coefficients do not vanish together. Each row of a
    table of terms is a sum of its own, and the error is that of their total.
    """
    highest = np.abs(terms @ highest_legendre_values(terms.shape[-1])).max(axis=-1)
    return UNRESOLVED_SHARE * float(highest.sum() / terms.sum())


def _slow_convergence_error(distances: Sequence[float]) -> float:
    """Estimate the error of a slowly converging sequence, in which two values may agree long before they are right.

    `distances` runs from the present value to each earlier one, the most recent first.
    """
    largest = max(factor * distance for factor, distance in zip(CREEP_FACTORS, distances, strict=False))
    return min(CREEP_CAP * distances[0], largest)


def _distance(first: float, second: float, logarithm: bool) -> float:
    """Return |first − second| or, for logarithms, the relative difference of the numbers that they represent."""
    gap = 0.0 if first == second else abs(first - second)  # equal infinities are 0 apart
    return math.expm1(min(gap, MAX_EXPONENT)) if logarithm else gap


def refinements(compute: Compute, logarithm: bool = False, slow: bool = False) -> Iterator[Computed]:
    """Yield ever finer computations of one value, each with an error that includes its change from the one before.

    `logarithm` says that the values are logarithms, whose errors are relative. `slow` says that the error falls only as
    a power of the number of nodes, as it does for a rough integrand.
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
            error = known + distances[0] + (_slow_convergence_error(distances) if slow else 0.0)
            yield Computed(value, error)
            if resolution >= FIRST_RESOLUTION_TO_STALL and error > last_error / 2 and distances[0] <= known:
                return  # rounding error has taken over
            last_error = error
        earlier.append(value)


def probabilities(compute: Compute, slow: bool = False) -> Estimates:
    """Yield ever better estimates of a probability whose logarithm is `compute(resolution)`.

    `slow` says that the error falls only as a power of the number of nodes.
    """
    return (from_log(computed, 1.0) for computed in refinements(compute, logarithm=True, slow=slow))


def numbers(compute: Compute, slow: bool = False) -> Estimates:
    """Yield ever better estimates of a number of either sign, whose value is `compute(resolution)`.

    `slow` says that the error falls only as a power of the number of nodes.
    """
    return (Estimate.around(*computed) for computed in refinements(compute, slow=slow))


def is_settled(estimate: Estimate) -> bool:
    """Return whether the estimate's relative error is small enough to give the nine promised digits."""
    return estimate.error <= WIDE.multiply(SETTLED_ERROR, abs(estimate.value))


def in_turn(attempts: Iterable[tuple[str, Iterable[Estimate]]]) -> Estimates:
    """Yield one number's estimates by each named numerical method in turn, until a method reaches nine digits.

    A method that fails is passed over. If none gives any estimate, the first failure is raised.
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
