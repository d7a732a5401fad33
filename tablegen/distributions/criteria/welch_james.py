"""Johansen's test of means, for cells whose covariance matrices differ. See docs/methods/studies.md."""

import numpy as np

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import DempsterDesign, Design
from tablegen.distributions.criteria.procedure import Procedure, StudyTest
from tablegen.distributions.criteria.rules import LimitsByResolution
from tablegen.distributions.criteria.trace_ratio import TRACE_ROUNDING, RatioProcedure
from tablegen.distributions.nonnull.studies import Samples
from tablegen.distributions.null.approximations import FDistribution
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.johansen import Johansen, johansen, johansen_f
from tablegen.linear_model.observed import Observed
from tablegen.numerics import special
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array

_SINGULAR_SHARE = 0.01
"""A simulation of power is refused if more than this share of its data sets give a singular covariance matrix.

Up to this share, such data sets count as not rejecting.
"""


def _johansen_test(data: Observed) -> Johansen:
    if data.rows is None:
        raise InputError("welch-james needs the data of each group, and tests their means; give a model")
    return johansen(data.rows)


def _with_rounding_error(value: float, data: Observed, found: Johansen) -> Estimate:
    """Return `value`, a result of Johansen's test `found`, with bounds for the effect of rounding in the data."""
    return Estimate.around(value, TRACE_ROUNDING * found.df1 * data.noise * found.condition * value)


class _WelchJamesProcedure(RatioProcedure):
    """This simulates the power of the Welch–James test.

    It has no fixed critical value, because the test's degrees of freedom are estimated from each data set.
    """

    def study_test(self, limits: LimitsByResolution) -> StudyTest:
        alpha = self.nominal_alpha(limits)

        def rejects(samples: Samples) -> Array:
            weights, sizes = np.array(samples.study.weights), np.array(samples.study.population.sizes)
            f, df2 = johansen_f(weights, sizes, samples.hypothesis, samples.scatters / (sizes - 1)[:, None, None, None])
            if np.isnan(f).mean() > _SINGULAR_SHARE:
                raise InputError("the groups are too small for welch-james, whose covariance matrix is then singular")
            return special.fdtrc(samples.hypothesis[..., 0].size, df2, f) <= alpha

        return rejects


class WelchJames(Criterion):
    """The Welch–James criterion, in Johansen's form, tests means without assuming equal covariance matrices."""

    design = "cells"
    needs_rows = True

    @property
    def is_corrected(self) -> bool:
        return True

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, DempsterDesign)
        return _WelchJamesProcedure(design)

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
