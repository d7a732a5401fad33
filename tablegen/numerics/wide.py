"""The one decimal context, with room for likelihood ratios and p-values far below the smallest double.

See docs/methods/error-control.md.
"""

import decimal
from collections.abc import Iterator
from contextlib import contextmanager

_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
PRECISION = 40
"""The most digits that can be asked for are 30, and ten more guard them."""
WIDE = decimal.Context(PRECISION, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], [*_TRAPS])


@contextmanager
def wide() -> Iterator[None]:
    """Use the wide context in an entry point, so that the caller's own context changes nothing."""
    with decimal.localcontext(WIDE):
        yield
