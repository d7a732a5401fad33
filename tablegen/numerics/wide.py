"""The one decimal context, with room for likelihood ratios and p-values far below the smallest double."""

import decimal
from collections.abc import Iterator
from contextlib import contextmanager

_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
WIDE = decimal.Context(40, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], [*_TRAPS])


@contextmanager
def wide() -> Iterator[None]:
    """For an entry point, so that the caller's own context changes nothing."""
    with decimal.localcontext(WIDE):
        yield
