"""This module detects truncation or simulation error from the way a printed table differs from computed values."""

import math
import re
import statistics
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from typing import NamedTuple

from tablegen.audit.compare.causes import unit
from tablegen.audit.compare.comparison import Comparison, Verdict
from tablegen.audit.compare.printed_scale import PrintedScale
from tablegen.audit.compare.simulated import as_rate
from tablegen.audit.printed.entry_scales import FEWEST_RUNS, RATE_ITEMS
from tablegen.computing.rounding import round_at
from tablegen.numerics.wide import wide

FEWEST_DIFFERENCES = 3
_MEDIAN_OF_ABSOLUTE_NORMAL = statistics.NormalDist().inv_cdf(0.75)
_USUAL_RUNS = [first * 10**power for power in range(2, 8) for first in (1, 2, 5)]
_STATED_RUNS = re.compile(
    r"(?i)(?<![\d.,])(\d{1,3}(?:[, ]?\d{3}){0,2}) (?:\w{1,12} ){0,2}"
    r"(?:replicat|runs|simulat|samples|iterations|data ?sets)"
)


class OneSign(NamedTuple):
    """The finding that a printed table truncates its numbers, or rounds them all up, instead of to the nearest."""

    is_cut_short: bool
    """True if a printed table truncates its numbers, and False if it rounds them all up."""
    fitting: int
    """The number of printed entries that equal the exact value when that is truncated or rounded up like them."""


@wide()
def one_sign(comparison: Comparison) -> OneSign | None:
    """Return whether a printed table truncates or rounds up, if that explains all errors of one in the last digit.

    The result is None if neither does, or if there are too few such errors to tell.
    """
    near = [
        (finding.verdict, finding.printed.value, finding.row.estimate.value)
        for finding in comparison.findings
        if finding.verdict in (Verdict.AGREES, Verdict.ONE_UNIT)
        if finding.printed.value and finding.row.estimate and not finding.printed.bound
    ]
    off = sum(verdict is Verdict.ONE_UNIT for verdict, _, _ in near)
    if off < FEWEST_DIFFERENCES or 2 * len(near) < len(comparison.findings):
        return None
    for rounding in (ROUND_DOWN, ROUND_UP):
        fitting = [
            verdict
            for verdict, printed, exact in near
            if abs(exact - printed) < unit(printed) / 1000  # the exact value is a round number
            or round_at(exact, int(printed.as_tuple().exponent), rounding) == printed
        ]
        if fitting.count(Verdict.ONE_UNIT) == off and len(fitting) >= 0.95 * len(near):
            return OneSign(rounding == ROUND_DOWN, len(fitting))
    return None


def _standardized_differences(comparison: Comparison) -> list[float]:
    """Return (printed − exact) / √(exact (1 − exact)) for each printed power, size or p-value not near 0 or 1."""
    differences = []
    for finding in comparison.findings:
        printed, estimate = finding.printed, finding.row.estimate
        if printed.item in RATE_ITEMS and printed.value is not None and estimate and not printed.bound:
            scale = PrintedScale(printed.scale, finding.row.place)
            rate, exact = as_rate(printed.value, scale), as_rate(estimate.value, scale)
            if rate is not None and exact is not None and Decimal("0.005") < exact < Decimal("0.995"):
                differences.append(float((rate - exact) / (exact * (1 - exact)).sqrt()))
    return differences


@wide()
def likely_runs(comparison: Comparison) -> int | None:
    """Estimate how many simulation runs lie behind a table's printed probabilities, from their errors.

    The result is None if the errors do not look binomial, as when nearly all have one sign. A number of runs that the
    page states is preferred, if the errors allow it.
    """
    differences = _standardized_differences(comparison)
    if len(differences) < FEWEST_DIFFERENCES:
        return None
    rough = statistics.median(map(abs, differences)) / _MEDIAN_OF_ABSOLUTE_NORMAL
    kept = [each for each in differences if abs(each) <= 4 * rough]
    spread = math.sqrt(statistics.fmean(each**2 for each in kept))
    positive = sum(each > 0 for each in kept)
    is_one_sided = abs(2 * positive - len(kept)) > 3 * math.sqrt(len(kept)) or (
        positive in (0, len(kept)) and len(kept) > 5
    )
    if not spread or is_one_sided or spread**-2 < FEWEST_RUNS:
        return None
    stated = [
        int(re.sub(r"\D", "", x)) for x in _STATED_RUNS.findall(" ".join(comparison.reference.transcript.wording))
    ]
    allowed = [runs for runs in stated if runs and abs(math.log(runs * spread**2)) < math.log(4)]
    return min(allowed or _USUAL_RUNS, key=lambda runs: abs(math.log(runs * spread**2)))
