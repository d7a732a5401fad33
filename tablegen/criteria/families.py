"""The few scores to which monotone maps and the mirror θ ↔ 1 − θ reduce every criterion of the roots."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from tablegen.criteria.rules import Rejection, outside
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.edges import Sum
from tablegen.nonnull.largest_root import NoncentralLargestRoot, term_probabilities
from tablegen.nonnull.mixtures import MixedWilks, wilks_terms
from tablegen.nonnull.partition_weights import PartitionWeights
from tablegen.nonnull.spiked import SpikedLargestRoot
from tablegen.nonnull.two_root_power import PlaneSplit
from tablegen.nonnull.wilks_series import MAX_RANK, SeriesWilks
from tablegen.null import approximations
from tablegen.null import two_root_curves as curves
from tablegen.null.extremes import LargestRoot, all_roots_within
from tablegen.null.law import Law, Mirrored, Shifted
from tablegen.null.likelihood_ratios import HalfChiSquare, two_covariances
from tablegen.null.parameters import RootParameters
from tablegen.null.products import WilksV
from tablegen.null.summands import Deviance, LogFactor, Root
from tablegen.null.three_root_kink import ThreeRootPillai
from tablegen.null.traces import PillaiTrace, RootSum
from tablegen.null.two_root_mesh import Band
from tablegen.null.two_root_traces import TwoRootHotelling, TwoRootPillai
from tablegen.null.wilks_expansion import ExpandedWilks
from tablegen.numerics import special
from tablegen.numerics.logs import Array, log_add
from tablegen.numerics.stacks import cholesky, gram, inverse_factor, log_determinant, square_sum


class Approximate(NamedTuple):
    law: Callable[[RootParameters], Law]
    note: str
    upper_only: bool = False


Terms = Callable[[float, int, int], tuple[Array, Array]]
"""From a score, a count and a level: the chance of a lower score under each term of a series, and the errors."""


def _log_root(theta: Array, rest: Array) -> tuple[Array, Array]:
    return np.log(theta / rest), np.ones_like(theta)


class Family(ABC):
    """Unless a family says otherwise, its score rises with every root, and is log λ when there is only one."""

    approximations: ClassVar[Mapping[str, Approximate]] = {}
    one_score = True
    """Its test compares one score, which rises with every root, with its limits."""
    as_sum: Sum | None = None
    bounds_roots = True
    """A score keeps the largest root within a few times its usual params."""
    falls = False
    """Its usual statistic falls as the roots rise."""

    def law(self, params: RootParameters) -> Law:
        return LargestRoot(params) if params.s == 1 else self.null_law(params)

    @abstractmethod
    def null_law(self, params: RootParameters) -> Law: ...

    @abstractmethod
    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        """The law when Σ₁ = exp(shift)·Σ₂, which adds `shift` to every log root."""

    @abstractmethod
    def scores(self, params: RootParameters, factor: Array) -> Array:
        """Of simulated draws X whose Gram matrices have the roots λ."""

    def kink(self, params: RootParameters, score: float, ratio: float) -> Callable[[Array], Array] | None:
        """As a `Region` has it, for the scores below this one."""
        return None

    def own_law(self, params: RootParameters, alternative: Alternative) -> Law | None:
        """The law under an alternative, if the family has a method of its own for it."""
        return None

    def one_root_terms(self, params: RootParameters, alternative: Alternative) -> Terms | None:
        return None

    def rises(self, logs: Array, low: float, high: float) -> tuple[Array | float, Array | float]:
        """For log roots shaped (root, draw), largest first: between what common additions the test accepts."""
        assert self.as_sum
        first, last = (self.as_sum.rise(logs, score) if math.isfinite(score) else score for score in (low, high))
        return first, last

    def scaled_rejection(self, params: RootParameters, shift: float) -> Rejection:
        return partial(outside, self.scaled_law(params, shift) if shift else self.law(params))

    def curve(self, score: float, gaps: Array) -> Array:
        raise NotImplementedError

    def exceeds(self, params: RootParameters, factor: Array, score: float) -> Array:
        return self.scores(params, factor) > score

    def rejects(self, params: RootParameters, factor: Array, low: float, high: float) -> Array:
        if low == -math.inf:
            return self.exceeds(params, factor, high)
        below = ~self.exceeds(params, factor, low)
        return below if high == math.inf else below | self.exceeds(params, factor, high)

    def split(self, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
        """Of two roots, for the test that accepts scores between `low` and `high`."""
        lower, upper = partial(self.curve, low), partial(self.curve, high)
        if high == math.inf:
            return PlaneSplit(params, Band(upper=lower), [Band(lower=lower)], True, resolution)
        if low == -math.inf:
            return PlaneSplit(params, Band(upper=upper), [Band(lower=upper)], False, resolution)
        return PlaneSplit(params, Band(lower, upper), [Band(upper=lower), Band(lower=upper)], False, resolution)

    def accepted_root(self, params: RootParameters, low: float, high: float) -> list[tuple[float, float]]:
        """For one root, the intervals of log λ in which the score lies between `low` and `high`."""
        return [(low, high)]


class Largest(Family):
    approximations: ClassVar = {
        "f": Approximate(approximations.roy_bound, "F bound, which rejects too often"),
        "pillai": Approximate(approximations.PillaiTail, "Pillai's (1965) upper-tail formula", upper_only=True),
    }
    as_sum = Sum(_log_root, lambda s, score: score, slice(1))

    def null_law(self, params: RootParameters) -> Law:
        return LargestRoot(params)

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return Shifted(self.law(params), shift)

    def own_law(self, params: RootParameters, alternative: Alternative) -> Law | None:
        ratio, rank = alternative.common_ratio(params.s), len(alternative.omega or alternative.rho2)
        if rank == 1 and ratio:
            return Shifted(NoncentralLargestRoot(params, alternative), math.log(ratio))
        return SpikedLargestRoot(params, alternative.ratios[0]) if not rank and len(alternative.ratios) == 1 else None

    def one_root_terms(self, params: RootParameters, alternative: Alternative) -> Terms | None:
        return partial(term_probabilities, params)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.largest(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return np.log(np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1))[:, -1])

    def exceeds(self, params: RootParameters, factor: Array, score: float) -> Array:
        return ~(cholesky(gram(factor, -1.0, math.exp(score)))[-1, -1] > 0)


class Hotelling(Family):
    approximations: ClassVar = {
        "f": Approximate(approximations.hotelling_f, "Pillai's F approximation"),
        "mckeon": Approximate(approximations.mckeon, "McKeon's F approximation"),
    }
    as_sum = Sum(lambda theta, rest: (theta / rest,) * 2, lambda s, score: math.exp(score))

    def own_law(self, params: RootParameters, alternative: Alternative) -> Law | None:
        if not params.known_covariance or not (ratio := alternative.common_ratio(params.s)):
            return None
        return Shifted(
            HalfChiSquare(2 * params.s * params.half_h, sum(alternative.omega)), math.log(ratio / params.half_e)
        )

    def null_law(self, params: RootParameters) -> Law:
        if limit := self.own_law(params, Alternative()):
            return limit
        return TwoRootHotelling(params) if params.s == 2 else RootSum(Root(params))

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return Shifted(self.law(params), shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.hotelling(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return np.log(square_sum(factor))


class Pillai(Family):
    approximations: ClassVar = {"f": Approximate(approximations.pillai_f, "Pillai's F approximation")}
    as_sum: Sum = Sum(lambda theta, rest: (theta, theta * rest), lambda s, score: s * float(special.expit(score)))

    def kink(self, params: RootParameters, score: float, ratio: float) -> Callable[[Array], Array] | None:
        """Where the other roots sum to all but 1, the largest reaches the end of its range."""
        spare = params.s * float(special.expit(score)) - 1
        if spare <= 0 or params.n > 8:
            return None
        others = Sum(self.as_sum.term, lambda s, score: spare)
        return lambda directions: others.edge(directions, 0.0, ratio)

    def null_law(self, params: RootParameters) -> Law:
        return {2: TwoRootPillai, 3: ThreeRootPillai}.get(params.s, PillaiTrace)(params)

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return PillaiTrace(params, shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.pillai(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return np.log(params.s / square_sum(inverse_factor(gram(factor, diagonal=1.0))) - 1)


class Wilks(Family):
    approximations: ClassVar = {"f": Approximate(approximations.rao, "Rao's F approximation")}
    as_sum = Sum(lambda theta, rest: (np.log1p(theta / rest), theta), lambda s, score: log_add(0.0, score))
    falls = True

    def null_law(self, params: RootParameters) -> Law:
        return ExpandedWilks(params)

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return RootSum(LogFactor(params), shift)

    def own_law(self, params: RootParameters, alternative: Alternative) -> Law | None:
        if alternative.ratios or alternative.count > MAX_RANK:
            return None
        if len(alternative.omega) == 1:
            return MixedWilks.for_means(params, alternative.omega[0])
        return SeriesWilks(params, PartitionWeights.of(params, alternative))

    def one_root_terms(self, params: RootParameters, alternative: Alternative) -> Terms | None:
        return None if alternative.rho2 or alternative.ratios else partial(wilks_terms, params)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.wilks(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        log = log_determinant(gram(factor, diagonal=1.0))
        return log + np.log(-np.expm1(-log))


class Determinant(Family):
    as_sum = Sum(_log_root, lambda s, score: score)
    bounds_roots = False

    def null_law(self, params: RootParameters) -> Law:
        return WilksV(params)

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return Shifted(self.law(params), params.s * shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.determinant(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return log_determinant(gram(factor))


class Mirror(Family):
    """Minus the score of the reciprocal roots."""

    bounds_roots = False

    def __init__(self, family: Family) -> None:
        self.family, self.as_sum = family, family.as_sum and family.as_sum.mirror

    def null_law(self, params: RootParameters) -> Law:
        return Mirrored(self.family.null_law(params.mirror))

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return Mirrored(self.family.scaled_law(params.mirror, -shift))

    def curve(self, score: float, gaps: Array) -> Array:
        return -self.family.curve(-score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return -self.family.scores(params.mirror, inverse_factor(gram(factor)))

    def exceeds(self, params: RootParameters, factor: Array, score: float) -> Array:
        return ~self.family.exceeds(params.mirror, inverse_factor(gram(factor)), -score)


class ModifiedLikelihood(Family):
    """Its score is least at a central root and rises to either side."""

    one_score = False

    def law(self, params: RootParameters) -> Law:
        return self.null_law(params)

    def null_law(self, params: RootParameters) -> Law:
        return two_covariances(params)

    def scaled_law(self, params: RootParameters, shift: float) -> Law:
        return RootSum(Deviance(params), shift)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        total = params.half_total * (
            log_determinant(gram(factor, diagonal=1.0)) - params.s * math.log1p(math.exp(params.centre))
        )
        return np.log(
            np.maximum(total - params.half_h * (log_determinant(gram(factor)) - params.s * params.centre), 1e-300)
        )

    def split(self, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
        inside, rest = curves.likelihood_ratio_bands(params, low if high == math.inf else high)
        return PlaneSplit(params, inside, rest, high == math.inf, resolution)

    def accepted_root(self, params: RootParameters, low: float, high: float) -> list[tuple[float, float]]:
        first, last = Deviance(params).below(math.exp(low if high == math.inf else high))
        return [(-math.inf, first), (last, math.inf)] if high == math.inf else [(first, last)]


class Extremes(Largest):
    """The limits bound the smallest and the largest log root."""

    approximations: ClassVar = {}
    one_score = False

    def own_law(self, params: RootParameters, alternative: Alternative) -> None:
        return None

    def one_root_terms(self, params: RootParameters, alternative: Alternative) -> None:
        return None

    def scaled_rejection(self, params: RootParameters, shift: float) -> Rejection:
        return lambda low, high, resolution: all_roots_within(params, low - shift, high - shift, resolution).outside

    def rises(self, logs: Array, low: float, high: float) -> tuple[Array, Array]:
        return np.minimum(low - logs[-1], high - logs[0]), high - logs[0]

    def rejects(self, params: RootParameters, factor: Array, low: float, high: float) -> Array:
        return self.exceeds(params, factor, high) | ~(cholesky(gram(factor, 1.0, -math.exp(low)))[-1, -1] > 0)

    def split(self, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
        return PlaneSplit(params, *curves.extremes_bands(low, high), False, resolution)


LARGEST, HOTELLING, PILLAI, WILKS = Largest(), Hotelling(), Pillai(), Wilks()
DETERMINANT, LIKELIHOOD, EXTREMES = Determinant(), ModifiedLikelihood(), Extremes()
SMALLEST, RECIPROCALS, WILKS_U = Mirror(LARGEST), Mirror(HOTELLING), Mirror(WILKS)
