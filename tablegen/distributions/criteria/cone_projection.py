"""This module defines the criterion of the bivariate t test. See docs/methods/bivariate-t.md."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation, Criterion
from tablegen.distributions.criteria.designs import BivariateDesign, Design
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.scales import PLAIN
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import CONE
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.bivariate import ConeTest, cone_half_angle, printed_series
from tablegen.distributions.null.score_distribution import Rejection
from tablegen.errors import InputError
from tablegen.numerics.logs import Array


class _ConeProcedure(Procedure):
    """The bivariate t test is fixed by its error degrees of freedom and the half-angle of its cone of alternatives."""

    def __init__(self, half_angle: float, df: float) -> None:
        self.half_angle, self.df = half_angle, df
        super().__init__(Route(CONE.name, partial(ConeTest, half_angle, df)), PLAIN)

    def _normal_routes(self, alternative: Alternative) -> list[Route]:
        return [Route(CONE.name, partial(ConeTest, self.half_angle, self.df, *alternative.mean))]

    def approximate_power(self, alternative: Alternative) -> Rejection:
        distance, angle = alternative.mean
        if distance and not math.isclose(angle, self.half_angle):
            raise InputError("approximation inada is for direction: first")
        correlation = -math.cos(2 * self.half_angle)
        return lambda low, high, resolution: printed_series(correlation, self.df, distance, high, resolution)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return ConeTest(self.half_angle, self.df, *alternative.mean).sample(rng, count)

    def rival(self, alternative: Alternative) -> tuple[Procedure, Alternative]:
        return _ConeProcedure(math.pi / 2, self.df), Alternative(mean=(alternative.mean[0], 0.0))

    def tail_index(self) -> float:
        return self.df


class ConeProjection(Criterion):
    """The bivariate t statistic is the studentized length of the sample mean's projection on a double cone."""

    design = "bivariate"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"inada": Approximation("the faulty series (25) of Inada et al. (1979)", self.rules, of_power=True)}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, BivariateDesign)
        return _ConeProcedure(cone_half_angle(design.correlation), design.df)
