"""This module defines Box's M and Mauchly's W, which test covariance matrices through their determinants.

See docs/methods/mellin.md.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation, Criterion
from tablegen.distributions.criteria.designs import Design, WishartDesign
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.scales import Likelihood, Ratio, Scale
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import MELLIN
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null import approximations
from tablegen.distributions.null.likelihood_ratios import equal_covariances, sphericity
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import TINY, Array
from tablegen.numerics.stacks import bartlett, gram, log_determinant, square_sum


def _log_determinant(triangle: Array) -> Array:
    """Return log |TT′| for each triangular factor T in a stack, whose last axis runs over the draws."""
    return 2 * np.log(np.einsum("iin->in", triangle)).sum(axis=0)


def _draw_box(design: WishartDesign, rng: np.random.Generator, count: int) -> Array:
    """Return `count` null draws of minus the log likelihood ratio for equal covariance matrices, which is Box's M/2."""
    pooled, own, total = np.zeros((design.p, design.p, count)), np.zeros(count), sum(design.degrees)
    for df in design.degrees:
        factor = bartlett(rng, design.p, df, count)
        pooled += gram(factor)
        own += df * _log_determinant(factor / np.sqrt(df))
    return (total * log_determinant(pooled / total) - own) / 2


def _draw_mauchly(design: WishartDesign, rng: np.random.Generator, count: int) -> Array:
    """Return `count` null draws of minus the log likelihood ratio for sphericity, which is −(df/2) log W."""
    factor = bartlett(rng, design.p, design.degrees[0], count)
    return design.degrees[0] / 2 * (design.p * np.log(square_sum(factor) / design.p) - _log_determinant(factor))


class _CovarianceProcedure(Procedure):
    """This procedure serves Box's and Mauchly's tests, given a null distribution, a sampler and approximations."""

    def __init__(
        self,
        distribution: ScoreDistribution,
        scale: Scale,
        draw: Callable[[np.random.Generator, int], Array],
        approximate_distributions: Mapping[str, Callable[[], ScoreDistribution]],
        p: int,
    ) -> None:
        super().__init__(Route(MELLIN.name, lambda: distribution), scale)
        self._draw, self._approximate_distributions, self.matrix_order = draw, approximate_distributions, p

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        return self._approximate_distributions[name]()

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return np.log(np.maximum(self._draw(rng, count), TINY))


class EqualCovariances(Criterion):
    """Box's M tests whether several groups have the same covariance matrix."""

    design = "groups"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"chi-square": Approximation("Box's χ² approximation"), "f": Approximation("Box's F approximation")}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, WishartDesign)
        arguments = design.p, design.degrees
        approximate_distributions = {
            "chi-square": partial(approximations.box_chi_square, *arguments),
            "f": partial(approximations.box_f, *arguments),
        }
        return _CovarianceProcedure(
            equal_covariances(*arguments),
            Ratio(2, 0, 0, 1),
            partial(_draw_box, design),
            approximate_distributions,
            design.p,
        )

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        if data.box is None:
            raise InputError(f"{self.name} needs the groups' own data; use tablegen test --covariances")
        return [data.box]


class Sphericity(Criterion):
    """Mauchly's W tests whether a covariance matrix is a multiple of the identity."""

    design = "sphericity"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"chi-square": Approximation("Bartlett's χ² approximation")}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, WishartDesign)
        arguments = design.p, design.degrees[0]
        scale = Likelihood(Decimal(0), Decimal(design.degrees[0] / 2))
        approximate_distributions = {"chi-square": partial(approximations.mauchly_chi_square, *arguments)}
        return _CovarianceProcedure(
            sphericity(*arguments), scale, partial(_draw_mauchly, design), approximate_distributions, design.p
        )

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        if data.sphericity is None:
            raise InputError(data.singular or f"{self.name} needs the matrix E")
        return [data.sphericity]
