"""The kinds of procedure: on a function of the roots, on both extreme roots, Dempster's, and the bivariate t."""

import math
from functools import partial

import numpy as np

from tablegen.criteria import families, routes
from tablegen.criteria.catalogue import CRITERIA, Criterion
from tablegen.criteria.extreme_rules import extreme_limits, extreme_p_value
from tablegen.criteria.procedure import Procedure
from tablegen.criteria.routes import Rejection
from tablegen.criteria.rules import LimitsByLevel
from tablegen.criteria.scales import Likelihood, Ratio
from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.bivariate import ConeTest, cone_half_angle
from tablegen.nonnull.sampling import draw_factor
from tablegen.null.approximations import DempsterNormal
from tablegen.null.dempster import Dempster
from tablegen.null.law import Law
from tablegen.null.size import Size
from tablegen.numerics.logs import Array, Reading

MAX_SIMULATED_ROOTS = 100


class RootProcedure(Procedure):
    def __init__(self, criterion: Criterion, size: Size) -> None:
        assert criterion.family
        self.family, self.size, self.cost = criterion.family, size, size.s
        super().__init__(
            criterion, self.family.law(size), criterion.scale(size.s) if criterion.scale else Likelihood(size)
        )

    def rejection(self, alternative: Alternative) -> Rejection | None:
        return routes.exact_rejection(self.family, self.size, alternative)

    def series(self, alternative: Alternative, degree: int) -> tuple[Rejection, Reading]:
        return routes.truncated_series(self.family, self.size, alternative, degree)

    def approximate_law(self, name: str) -> Law:
        return self.family.approximations[name](self.size)

    def _draw(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        if self.size.s > MAX_SIMULATED_ROOTS:
            raise InputError(f"simulation is limited to s ≤ {MAX_SIMULATED_ROOTS}")
        return draw_factor(self.size, alternative, rng, count)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return self.family.scores(self.size, self._draw(alternative, rng, count))

    def draw_rejections(
        self, alternative: Alternative, low: float, high: float, rng: np.random.Generator, count: int
    ) -> Array:
        return self.family.rejects(self.size, self._draw(alternative, rng, count), low, high)


class ExtremesProcedure(RootProcedure):
    def _find_limits(self, rule: str, alpha: float) -> LimitsByLevel:
        return extreme_limits(self.size, rule, alpha)

    def _p_value(self, rule: str, scores: tuple[float, ...], level: int) -> Reading:
        return extreme_p_value(self.size, rule, min(scores), max(scores), level)


def root_procedure(criterion: Criterion, size: Size) -> RootProcedure:
    return (ExtremesProcedure if criterion.family is families.EXTREMES else RootProcedure)(criterion, size)


class DempsterProcedure(Procedure):
    def __init__(self, p: int, df_h: float, df_e: float, sigma: tuple[float, ...]) -> None:
        self.exact = Dempster(p, df_h, df_e, sigma)
        super().__init__(CRITERIA["dempster"], self.exact, Ratio(1, 0, 0, 1))

    def rejection(self, alternative: Alternative) -> Rejection:
        return partial(routes.outside, self.exact)

    def approximate_law(self, name: str) -> Law:
        return DempsterNormal(self.exact.df_h, self.exact.df_e, self.exact.dimension)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return self.exact.sample(rng, count)


class BivariateProcedure(Procedure):
    """Without a correlation, the ordinary F test that it is compared with."""

    def __init__(self, correlation: float | None, df: float) -> None:
        self.half_angle, self.df = (math.pi / 2 if correlation is None else cone_half_angle(correlation)), df
        super().__init__(CRITERIA["bivariate-t"], ConeTest(self.half_angle, df), Ratio(1, 0, 0, 1))

    def rejection(self, alternative: Alternative) -> Rejection:
        return partial(routes.outside, ConeTest(self.half_angle, self.df, *alternative.mean))

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return ConeTest(self.half_angle, self.df, *alternative.mean).sample(rng, count)
