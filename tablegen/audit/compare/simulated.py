"""A simulated entry is judged by the range in which a correct simulation would fall.

The cells of a table share a chance of 1% of falling outside their ranges, so a correct table passes 99 times in 100.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from statistics import NormalDist
from typing import NamedTuple

from tablegen.audit.compare.cell_finder import Printed
from tablegen.audit.compare.printed_scale import PrintedScale
from tablegen.audit.printed.entry_scales import RATE_ITEMS
from tablegen.numerics.estimate import Estimate
from tablegen.spec import keys
from tablegen.spec.reader import Spec

FALSE_ALARM = 0.01
_OUR_OWN_QUANTILE = NormalDist().inv_cdf(0.995)
"""A value that tablegen simulates has a 99% interval, which is this many standard errors wide on each side."""
_TIE = Decimal("1e-15")
"""A simulated rate's acceptance interval is widened by this much, so that a tie such as .2765 may round either way."""


class Noise(NamedTuple):
    """The Monte Carlo error to allow for in one number of a printed table that its authors simulated."""

    tail: float
    """The probability that a correctly simulated entry falls beyond one given end of its acceptance interval."""
    runs: int | None = None
    """The number of simulation runs behind a printed proportion, such as a power; None if unknown or no proportion."""
    standard_error: Decimal = Decimal(0)
    """The standard error printed beside a simulated number. It is used where the number of runs is not known."""

    def range_of(self, exact: Estimate, scale: PrintedScale) -> Estimate | None:
        """Return the range, on the printed scale, in which a correct simulation of the exact value would fall."""
        quantile = -NormalDist().inv_cdf(self.tail)
        if exact.draws:
            error = exact.error * Decimal(quantile / _OUR_OWN_QUANTILE)
            exact = exact._replace(low=exact.value - error, high=exact.value + error)
        if self.runs:
            from scipy.stats import binom

            low, high = (min(max(float(rate), 0.0), 1.0) for rate in (exact.low, exact.high))
            fewest, most = int(binom.ppf(self.tail, self.runs, low)), int(binom.isf(self.tail, self.runs, high))
            ends = (
                max(Decimal(fewest) / self.runs - _TIE, Decimal(0)),
                min(Decimal(most) / self.runs + _TIE, Decimal(1)),
            )
            return scale.of_estimate(Estimate(exact.value, *ends, self.runs))
        if not (shown := scale.of_estimate(exact)):
            return None
        width = Decimal(quantile) * self.standard_error
        return Estimate(shown.value, shown.low - width, shown.high + width, 1)

    def errors_apart(self, printed: Decimal, exact: Decimal, scale: PrintedScale) -> Decimal | None:
        """Return how many standard errors a simulated printed number is from the exact value, or None if unknown."""
        error = self.standard_error
        if self.runs and scale.is_linear and 0 < exact < 1:
            error = (exact * (1 - exact) / self.runs).sqrt() * abs(scale(Decimal(1)) - scale(Decimal(0)))
        return abs(printed - scale(exact)) / error if error else None


def as_rate(printed: Decimal, scale: PrintedScale) -> Decimal | None:
    """Convert a printed number, such as a percentage, back to a probability; return None if `scale` is not linear."""
    at_zero, at_one = scale.of_value(Decimal(0)), scale.of_value(Decimal(1))
    if not scale.is_linear or at_zero is None or at_one is None or at_zero == at_one:
        return None
    return (printed - at_zero) / (at_one - at_zero)


def _implied_runs(cell: Printed, scale: PrintedScale) -> int | None:
    """Return the fewest simulation runs that would give a printed proportion its printed binomial standard error."""
    if cell.value is None or not cell.standard_error or cell.item not in RATE_ITEMS:
        return None
    rate, moved = as_rate(cell.value, scale), as_rate(cell.value + cell.standard_error, scale)
    if rate is None or moved is None or not 0 < rate < 1:
        return None
    return min(math.ceil(rate * (1 - rate) / (moved - rate) ** 2), 10**9)


def noise_of(cells: Sequence[Printed], spec: Spec) -> list[Noise | None]:
    """Return the Monte Carlo error to allow for in each printed number, or None for one that was not simulated."""
    stated = spec.settings.get(keys.REPLICATIONS)
    if not stated and not any(cell.standard_error for cell in cells):
        return [None] * len(cells)
    implied = [_implied_runs(cell, PrintedScale(cell.scale, spec.places[cell.index])) for cell in cells]
    usual = max(filter(None, implied), default=None)  # a rate of 0 or 1 has a standard error that says nothing
    is_noisy = [bool(cell.standard_error or (stated and cell.item in RATE_ITEMS)) for cell in cells]
    tail = FALSE_ALARM / (2 * max(sum(is_noisy), 1))
    return [
        Noise(tail, (stated or runs or usual) if cell.item in RATE_ITEMS else None, cell.standard_error or Decimal(0))
        if noisy
        else None
        for cell, runs, noisy in zip(cells, implied, is_noisy, strict=True)
    ]
