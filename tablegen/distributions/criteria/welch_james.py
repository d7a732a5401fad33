"""This module defines Johansen's test of means, for cells whose covariance matrices differ. See docs/assumptions.md."""

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import Design
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.trace_ratio import TRACE_ROUNDING, ratio_procedure
from tablegen.distributions.null.approximations import FDistribution
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.johansen import Johansen, johansen
from tablegen.linear_model.observed import Observed
from tablegen.numerics.estimate import Estimate


def _johansen_test(data: Observed) -> Johansen:
    if data.rows is None:
        raise InputError("welch-james needs the data of each group, and tests their means; give a model")
    return johansen(data.rows)


def _with_rounding_error(value: float, data: Observed, found: Johansen) -> Estimate:
    """Return `value`, a result of Johansen's test `found`, with bounds for the effect of rounding in the data."""
    return Estimate.around(value, TRACE_ROUNDING * found.df1 * data.noise * found.condition * value)


class WelchJames(Criterion):
    """The Welch–James criterion, in Johansen's form, tests means without assuming equal covariance matrices."""

    design = "cells"
    needs_rows = True

    def procedure(self, design: Design) -> Procedure:
        """Return a procedure that serves only for its scale, since the null distribution comes from the data."""
        return ratio_procedure(design)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        found = _johansen_test(data)
        return [_with_rounding_error(found.f, data, found)]

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        found = _johansen_test(data)
        degrees = {"df1": Estimate.exactly(found.df1), "df2": _with_rounding_error(found.df2, data, found)}
        return {"f": _with_rounding_error(found.f, data, found), **degrees}

    def estimated_distribution(self, design: Design, data: Observed) -> tuple[ScoreDistribution, str] | None:
        _, df1, df2, _ = _johansen_test(data)
        return FDistribution.scaled(df1, df2, df2 / df1), "Johansen's F approximation, for unequal covariance matrices"
