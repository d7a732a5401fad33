"""This module checks whether a test's type I error rate stays near α once its critical value has been rounded."""

import math
from collections.abc import Sequence
from decimal import Decimal

from tablegen.computing.rounding import Precision
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range
from tablegen.spec.cells import CriticalValue

WARNED_SHARE = 0.1
"""The user is warned if rounding moves a test's size by more than this share of α."""
LINEAR_MARGIN = 1.4
"""A linear estimate of how rounding changes a test's size is trusted if it is this factor from the allowed change.

Otherwise the size is computed. Two-sided tests have only a rough slope, so they take the cube of this factor.
"""


def _linear_change(procedure: Procedure, cell: CriticalValue, rounded: Sequence[Decimal]) -> float:
    """Return a linear estimate of how much rounding the critical values changes the log of the type I error rate.

    For a two-sided test, this is the larger of the two critical values' effects.
    """
    low, high, alpha_error = procedure.limits(cell.test.rule, cell.alpha)(1)
    limits = [each for each in (low, high) if math.isfinite(each.value)]
    scores = sorted(map(procedure.scale.rough_score, rounded))
    return max(
        abs(score - limit.value) * alpha_error / limit.error if limit.error and alpha_error else math.nan
        for score, limit in zip(scores, limits, strict=True)
    )


def keeps_level(procedure: Procedure, cell: CriticalValue, rounded: Sequence[Decimal], share: float) -> bool:
    """Return whether the test with these rounded critical values has a type I error rate within α(1 ± `share`)."""
    try:
        change, is_one_tail = _linear_change(procedure, cell, rounded), len(rounded) == 1 and cell.alpha <= 0.5
        if change < math.log1p(share) / LINEAR_MARGIN ** (1 if is_one_tail else 3):
            return True
        if is_one_tail and change > -math.log1p(-share) * LINEAR_MARGIN:
            return False
        low, high, _ = procedure.thresholds(cell.test.rule, rounded)(0)
        with in_range():
            log_size = procedure.distribution.outside(low.value, high.value, 0).value
    except (InputError, AccuracyError):  # as when the value has been rounded to an end of the statistic's range
        return False
    return abs(math.exp(log_size) / cell.alpha - 1) <= share


def one_more_digit(precision: Precision, text: str) -> Precision:
    """Return the precision that shows one digit more than `text` does."""
    shown = Decimal(text).as_tuple()
    if precision.decimals is None or "e" in text:
        return Precision(len(shown.digits) + 1)
    return Precision(decimals=1 - int(shown.exponent))
