"""Confidence intervals for means, contrasts and coefficients, from the exact distribution of Roy's root λ.

An interval is the estimate ± √(λ df_e) standard errors, where λ is the critical value for the family of contrasts over
which it holds. For a family of one, √(λ df_e) is Student's t. See docs/follow-ups.md.
"""

import math
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from tablegen.analysis.analysis_options import Options
from tablegen.analysis.hypotheses.questions import Estimand
from tablegen.analysis.results import IntervalResult
from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import failed_row, row_of
from tablegen.computing.observed_tests import from_formula, p_values_of_data
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.errors import AccuracyError, InputError
from tablegen.linear_model.linear_hypothesis import LinearEstimate
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import WIDE
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.design_readers import design_by_degrees


def _roy_test(p: int, df_h: int, df_e: int) -> Procedure:
    return CRITERIA["roy-lambda"].procedure(design_by_degrees(Decimal(p), Decimal(df_h), Decimal(df_e)))


def _limits(estimate: LinearEstimate, roy: Procedure, alpha: Decimal, sign: int) -> Iterator[Estimate]:
    for root in roy.critical_values("one-sided", float(alpha))["critical"]:
        reach = root.mapped(WIDE.sqrt)
        error = estimate.spread * float(reach.error) + estimate.noise * (1 + float(reach.value))
        yield Estimate.around(estimate.value + sign * estimate.spread * float(reach.value), error)


def _p_values(estimate: LinearEstimate, roy: Procedure) -> Iterator[Estimate]:
    """Yield estimates of the p-value of Student's two-sided test that the estimand is 0."""
    if estimate.spread <= estimate.noise:
        raise InputError("the standard error is 0, so there is no test")
    ratio = abs(estimate.value) / estimate.spread
    error = estimate.noise * (1 + ratio) / (estimate.spread - estimate.noise)
    yield from p_values_of_data(roy, "one-sided", [Estimate.around(ratio, error).mapped(lambda x: max(x, 0 * x) ** 2)])


class Estimator:
    """An Estimator computes confidence intervals for means, contrasts and coefficients, reusing critical values."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._roy = lru_cache(None)(_roy_test)

    def _answers(self, estimand: Estimand, alpha: Decimal) -> dict[str, Answer]:
        estimate, roy = estimand.estimate, self._roy(*(estimand.simultaneous_over or (1, 1)), estimand.df_e)
        answers = {
            "estimate": from_formula(Estimate.around(estimate.value, estimate.noise)),
            "lower": Answer(_limits(estimate, roy, alpha, -1), engine=roy.engine),
            "upper": Answer(_limits(estimate, roy, alpha, 1), engine=roy.engine),
        }
        if not estimand.simultaneous_over:
            standard_error = estimate.spread / math.sqrt(estimand.df_e)
            answers["standard-error"] = from_formula(Estimate.around(standard_error, estimate.noise))
        if estimand.has_p_value:
            answers["p-value"] = Answer(_p_values(estimate, roy), engine=roy.engine)
        return answers

    def intervals_of(self, estimand: Estimand) -> Iterator[IntervalResult]:
        """Yield the confidence interval of a mean, contrast or coefficient at each α that the user gave."""
        options = self._options
        for alpha in options.levels:
            try:
                rows = {x: row_of(x, found, options.precision) for x, found in self._answers(estimand, alpha).items()}
            except (InputError, AccuracyError) as error:
                rows = {item: failed_row(item, error) for item in ("lower", "upper")}
            conditions = Values({k.ALPHA: alpha})
            yield IntervalResult(estimand.topic, rows, estimand, conditions=conditions, caveat=options.caveat)
