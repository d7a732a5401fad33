"""The project's decimal context, whose range holds likelihood ratios and p-values far below the smallest float.

See docs/methods/error-control.md.
"""

import decimal
from collections.abc import Iterator
from contextlib import contextmanager

_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
PRECISION = 40
"""The significant digits of decimal arithmetic: the 30 that a user can ask for at most, and ten guard digits."""
WIDE = decimal.Context(PRECISION, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], [*_TRAPS])


@contextmanager
def wide() -> Iterator[None]:
    """Run a block or function in the decimal context WIDE, so that the caller's own context cannot affect results."""
    with decimal.localcontext(WIDE):
        yield
