"""Box's M tests whether groups have equal covariance matrices. See docs/methods/mellin.md."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation, Criterion
from tablegen.distributions.criteria.designs import Design, WishartDesign
from tablegen.distributions.criteria.procedure import Procedure, ScoredStudies
from tablegen.distributions.criteria.scales import Ratio
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import MELLIN
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.studies import Samples
from tablegen.distributions.null import approximations
from tablegen.distributions.null.likelihood_ratios import equal_covariances
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import TINY, Array
from tablegen.numerics.stacks import bartlett, gram, log_determinant

_APPROXIMATE_DISTRIBUTIONS = {"chi-square": approximations.box_chi_square, "f": approximations.box_f}


def _scores(scatters: Iterable[Array], degrees: Iterable[float]) -> Array:
    """Return log(M/2), where M is Box's statistic, for each of many simulated data sets.

    `scatters` holds each group's sums of squares and products, and `degrees` their degrees of freedom.
    """
    pooled, own, total = np.zeros(()), np.zeros(()), 0.0
    for scatter, df in zip(scatters, degrees, strict=True):
        pooled, own, total = pooled + scatter, own + df * log_determinant(scatter / df), total + df
    return np.log(np.maximum((total * log_determinant(pooled / total) - own) / 2, TINY))


class _BoxProcedure(ScoredStudies):
    def __init__(self, design: WishartDesign) -> None:
        super().__init__(Route(MELLIN.name, partial(equal_covariances, design.p, design.degrees)), Ratio(2, 0, 0, 1))
        self._design, self.matrix_order = design, design.p

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        return _APPROXIMATE_DISTRIBUTIONS[name](self._design.p, self._design.degrees)

    def scores_of_studies(self, samples: Samples) -> Array:
        return _scores(samples.scatters, [size - 1 for size in samples.study.population.sizes])

    def draw_normal_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        p, degrees = self._design.p, self._design.degrees
        return _scores((gram(bartlett(rng, p, df, count)) for df in degrees), degrees)


class EqualCovariances(Criterion):
    """Box's M tests whether several groups have the same covariance matrix."""

    design = "groups"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"chi-square": Approximation("Box's χ² approximation"), "f": Approximation("Box's F approximation")}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, WishartDesign)
        return _BoxProcedure(design)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        if data.box is None:
            raise InputError(f"{self.name} needs the groups' own data; use tablegen test --covariances")
        return [data.box]
