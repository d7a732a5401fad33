"""Some causes show in the pattern of a table's differences: numbers cut short, or the scatter of a simulation."""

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
    """A table that rounds all its numbers in one direction."""

    is_cut_short: bool
    """Whether the numbers were cut short. If not, they were rounded up."""
    fitting: int
    """The number of cells that this rounding gives."""


@wide()
def one_sign(comparison: Comparison) -> OneSign | None:
    """Return the direction of rounding, if every cell that is one unit off is so for that reason."""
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
    """Return each rate's difference, over the standard error that one run would have."""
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
    """Return the number of runs that the scatter of the rates suggests, or None if it does not look binomial.

    Chance errors have both signs. A number of runs that the page states is preferred, if the scatter allows it.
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
