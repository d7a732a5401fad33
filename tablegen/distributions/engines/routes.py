"""One function for each exact engine, which builds a problem's distribution or its rejection probability.

The module `choice` decides which engine is used. See docs/methods.md.
"""

import math
from collections.abc import Callable

from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.engines.families import DETERMINANT, EXTREMES, HOTELLING, LIKELIHOOD, PILLAI, WILKS, Family
from tablegen.distributions.nonnull.arc import ArcLargestRoot
from tablegen.distributions.nonnull.circle import CircleLargestRoot
from tablegen.distributions.nonnull.integrated_density import IntegratedLargestRoot
from tablegen.distributions.nonnull.noncentral_beta import NoncentralBeta
from tablegen.distributions.nonnull.partition_weights import PartitionWeights
from tablegen.distributions.nonnull.spiked import SpikedLargestRoot
from tablegen.distributions.nonnull.two_root_power import PlaneSplit, TwoRootModel
from tablegen.distributions.nonnull.wilks_mixture import MixedWilks
from tablegen.distributions.nonnull.wilks_series import SeriesWilks
from tablegen.distributions.null.extremes import LargestRoot, all_roots_within
from tablegen.distributions.null.likelihood_ratios import HalfChiSquare, two_covariances
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import WilksLambda, WilksV
from tablegen.distributions.null.score_distribution import Mirrored, Rejection, ScoreDistribution, Shifted, on_side
from tablegen.distributions.null.summands import Deviance, LogFactor, Root
from tablegen.distributions.null.traces import PillaiTrace, RootSum
from tablegen.distributions.null.two_root_traces import TwoRootHotelling, TwoRootPillai
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import Computed


class _BothExtremes(Shifted):
    """The distribution of the largest log root, for the test that also rejects when the smallest is below its limit."""

    def __init__(self, params: RootParameters, shift: float) -> None:
        super().__init__(LargestRoot(params), shift)
        self.params = params

    def outside(self, low: float, high: float, resolution: int) -> Computed:
        return all_roots_within(self.params, low - self.shift, high - self.shift, resolution).outside


class _OneRootLikelihood(ScoreDistribution):
    """The distribution of the modified likelihood ratio's score when s = 1, from the distribution of the log root."""

    def __init__(self, params: RootParameters, root: ScoreDistribution) -> None:
        self.params, self.root = params, root

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return two_covariances(self.params).guess(probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        low, high = LIKELIHOOD.accepted_root(self.params, -math.inf, score)
        return on_side(self.root.outside(low, high, resolution), True, upper)


def _of_one_root(problem: Problem, root: ScoreDistribution) -> ScoreDistribution:
    """Return the distribution of a test's score, a monotone function of its statistic, when there is one root λ.

    `root` is the distribution of log λ, before any common factor c in Σ₁ = cΣ₂ is allowed for.
    """
    shifted = Shifted(root, problem.shift)
    return _OneRootLikelihood(problem.params, shifted) if problem.family is LIKELIHOOD else shifted


def _with_mirror(
    problem: Problem, distribution: Callable[[Family, RootParameters, float], ScoreDistribution]
) -> ScoreDistribution:
    """Return the problem's distribution, as built by `distribution(family, params, shift)`.

    A criterion that is another's image under θ ↔ 1 − θ, as the smallest root is the largest's, is built from that other
    one, with m and n swapped and the shift negated.
    """
    family = problem.family
    if family.base is family:
        return distribution(family, problem.params, problem.shift)
    return Mirrored(distribution(family.base, problem.params.mirror, -problem.shift))


def chi_square(problem: Problem) -> ScoreDistribution:
    """Return the distribution of a trace or of Wilks' Λ for infinite df_e, on a scale where it is log χ² + constant."""
    params = problem.params
    distribution = HalfChiSquare(2 * params.s * params.half_h, sum(problem.alternative.omega))
    # As the roots vanish, the scores of Hotelling and Wilks tend to log Σλ, and Pillai's to log(Σλ/s).
    return Shifted(
        distribution, problem.shift - math.log(params.half_e * (params.s if problem.family is PILLAI else 1))
    )


def mellin(problem: Problem) -> ScoreDistribution:
    """Return the distribution of a determinant criterion, such as Wilks' Λ, by inverting its Mellin transform."""

    def distribution(family: Family, params: RootParameters, shift: float) -> ScoreDistribution:
        if family is DETERMINANT:
            return Shifted(WilksV(params), params.s * shift)
        return WilksLambda(params) if family is WILKS else two_covariances(params)

    return _with_mirror(problem, distribution)


def pfaffian(problem: Problem) -> ScoreDistribution:
    """Return the distribution of an extreme root, or of any criterion when s = 1, from de Bruijn's Pfaffian."""
    if problem.s == 1:
        return _of_one_root(problem, LargestRoot(problem.params))
    if problem.family is EXTREMES:
        return _BothExtremes(problem.params, problem.shift)
    return _with_mirror(problem, lambda family, params, shift: Shifted(LargestRoot(params), shift))


def two_root_trace(problem: Problem) -> ScoreDistribution:
    """Return the distribution of Hotelling's or Pillai's trace when there are two roots."""

    def distribution(family: Family, params: RootParameters, shift: float) -> ScoreDistribution:
        return Shifted(TwoRootHotelling(params), shift) if family is HOTELLING else TwoRootPillai(params)

    return _with_mirror(problem, distribution)


def laplace(problem: Problem) -> ScoreDistribution:
    """Return the distribution of a sum over the roots, such as a trace, by inverting its Laplace transform."""

    def distribution(family: Family, params: RootParameters, shift: float) -> ScoreDistribution:
        if family is HOTELLING:
            return Shifted(RootSum(Root(params)), shift)
        if family is PILLAI:
            return PillaiTrace(params, shift)
        return RootSum(LogFactor(params) if family is WILKS else Deviance(params), shift)

    return _with_mirror(problem, distribution)


def beta_mixture(problem: Problem) -> ScoreDistribution:
    """Return the non-null distribution of a criterion when there is one root, as a mixture of beta distributions."""
    return _of_one_root(problem, NoncentralBeta(problem.params, problem.alternative))


@cached(64)
def plane_split(family: Family, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
    """Split the plane of two roots into the regions where the test with limits `low` and `high` accepts and rejects.

    The result is cached, so that all alternatives of one test share its quadrature mesh.
    """
    return family.split(params, low, high, resolution)


def two_root_integral(problem: Problem) -> Rejection:
    """Return a function that gives a test's log power for two roots, by integrating their joint density."""
    model = TwoRootModel(problem.params, problem.alternative)
    return lambda low, high, resolution: model.rejection(
        plane_split(problem.family, problem.params, low, high, resolution)
    )


def roy_circle(problem: Problem) -> ScoreDistribution:
    return Shifted(CircleLargestRoot(problem.params, problem.alternative), problem.shift)


def roy_arc(problem: Problem) -> ScoreDistribution:
    return Shifted(ArcLargestRoot(problem.params, problem.alternative), problem.shift)


def roy_density(problem: Problem) -> ScoreDistribution:
    return Shifted(IntegratedLargestRoot(problem.params, problem.alternative), problem.shift)


def roy_contour(problem: Problem) -> ScoreDistribution:
    return SpikedLargestRoot(problem.params, problem.alternative.ratios[0])


def wilks_mixture(problem: Problem) -> ScoreDistribution:
    return MixedWilks.for_means(problem.params, problem.alternative.omega[0])


def wilks_series(problem: Problem) -> ScoreDistribution:
    return SeriesWilks(problem.params, PartitionWeights.of(problem.params, problem.alternative))
