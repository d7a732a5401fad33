"""This module defines Dempster's criterion, tr H/tr E, which needs no inverse of E. See docs/methods/mellin.md."""

import math
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation, Criterion
from tablegen.distributions.criteria.designs import DempsterDesign, Design
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.rules import LimitsByResolution
from tablegen.distributions.criteria.scales import PLAIN
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import CHI_SQUARE_SUM, SIMULATION
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.approximations import DempsterNormal
from tablegen.distributions.null.dempster import Dempster
from tablegen.distributions.null.rotation import Rotated
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed
from tablegen.linear_model.permutations import Rearranged
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array

TRACE_ROUNDING = 8
"""The relative rounding error of tr H/tr E is taken as this factor times p times that of the data."""


class RatioProcedure(Procedure):
    """This procedure tests with tr H/tr E when the eigenvalues of Σ are known."""

    def __init__(self, design: DempsterDesign) -> None:
        self.exact = Dempster(design.p, design.df_h, design.df_e, design.sigma)
        super().__init__(Route(CHI_SQUARE_SUM.name, lambda: self.exact), PLAIN)

    def nominal_alpha(self, limits: LimitsByResolution) -> float:
        """Return the null probability that log(tr H/tr E) exceeds the upper critical limit in `limits`.

        That is the nominal α at which a test with estimated degrees of freedom is carried out.
        """
        return math.exp(self.distribution.tail(limits(0).high.value, True, 0).value)

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        return DempsterNormal(self.exact.df_h, self.exact.df_e, self.exact.dimension)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return self.exact.sample(rng, count)

    def tail_index(self) -> float:
        return float(self.exact.counts.sum()) * self.exact.df_e / 2

    def null_moment(self, order: int) -> Decimal:
        return Decimal(self.exact.moment(order))


class _ConditionalProcedure(Procedure):
    """This procedure is the rotation test, which refers tr H/tr E to its conditional distribution given H + E."""

    def __init__(self, design: DempsterDesign, data: Observed) -> None:
        if design.df_h % 1 or design.df_e % 1:
            raise InputError("a rotation test needs whole degrees of freedom; give sigma, or method: approximation")
        self.rotated = Rotated(data.totals, int(design.df_h), int(design.df_e), data.noise)
        self.is_sampled = self.rotated.directions > 1
        self.matrix_order = math.isqrt(self.rotated.directions * (self.rotated.directions + data.p))
        super().__init__(Route((SIMULATION if self.is_sampled else CHI_SQUARE_SUM).name, lambda: self.rotated), PLAIN)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return self.rotated.sample(rng, count)


class TraceRatio(Criterion):
    """Dempster's criterion is tr H/tr E, which exists even when E is singular."""

    design = "dempster"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"normal": Approximation("normal approximation")}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, DempsterDesign)
        return RatioProcedure(design)

    def permutation_scores(self, design: Design, found: Rearranged) -> Array:
        return np.log(found.trace_ratios)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        if data.trace_ratio is None:
            raise InputError(data.singular or f"{self.name} needs the matrices H and E, with E not 0")
        return [Estimate.around(data.trace_ratio, TRACE_ROUNDING * data.p * data.noise * data.trace_ratio)]

    def conditional(self, design: Design, data: Observed) -> Procedure | None:
        assert isinstance(design, DempsterDesign)
        return None if design.sigma or design.p == 1 else _ConditionalProcedure(design, data)

    def estimated_distribution(self, design: Design, data: Observed) -> tuple[ScoreDistribution, str] | None:
        assert isinstance(design, DempsterDesign)
        if design.sigma or design.p == 1 or data.dimension is None:
            return None
        note = "normal approximation with Σ estimated from E; give sigma for the exact distribution"
        return DempsterNormal(design.df_h, design.df_e, data.dimension), note
