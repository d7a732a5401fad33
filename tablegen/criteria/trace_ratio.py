"""Dempster's criterion, which needs no inverse of E."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial

import numpy as np

from tablegen.criteria.criterion import Approximation, Criterion
from tablegen.criteria.designs import DempsterDesign, Design
from tablegen.criteria.observed import Observed
from tablegen.criteria.procedure import Procedure
from tablegen.criteria.rules import Rejection, outside
from tablegen.criteria.scales import PLAIN
from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.null.approximations import DempsterNormal
from tablegen.null.dempster import Dempster
from tablegen.null.law import Law
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, Array


class _Procedure(Procedure):
    def __init__(self, design: DempsterDesign) -> None:
        self.exact = Dempster(design.p, design.df_h, design.df_e, design.sigma)
        super().__init__(self.exact, PLAIN)

    def rejection(self, alternative: Alternative) -> Rejection:
        return partial(outside, self.exact)

    def approximate_law(self, name: str) -> Law:
        return DempsterNormal(self.exact.df_h, self.exact.df_e, self.exact.dimension)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return self.exact.sample(rng, count)

    def tail_index(self) -> float:
        return float(self.exact.counts.sum()) * self.exact.df_e / 2

    def null_moment(self, order: int) -> Decimal:
        return Decimal(self.exact.moment(order))


class TraceRatio(Criterion):
    design = "dempster"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"normal": Approximation("normal approximation")}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, DempsterDesign)
        return _Procedure(design)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        if data.trace_ratio is None:
            raise InputError(f"{self.name} needs the matrices H and E, with E not 0")
        return [Estimate.around(data.trace_ratio, 8 * data.p * EPS * data.trace_ratio)]

    def estimated_law(self, design: Design, data: Observed, exact: bool) -> tuple[Law, str] | None:
        assert isinstance(design, DempsterDesign)
        if design.sigma or design.p == 1:
            return None
        if exact or data.dimension is None:
            raise InputError(f"{self.name}'s exact law needs Σ; give sigma or covariance")
        note = "normal approximation with Σ estimated from E; give sigma for the exact law"
        return DempsterNormal(design.df_h, design.df_e, data.dimension), note
