"""The few scores to which monotone maps and the mirror θ ↔ 1 − θ reduce every criterion of the roots."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import ClassVar

import numpy as np

from tablegen.nonnull.two_roots import Partition
from tablegen.null import approximations, curves
from tablegen.null.extremes import LargestRoot
from tablegen.null.law import Law, Mirrored, Shifted
from tablegen.null.plane import Band
from tablegen.null.products import LikelihoodRatio, WilksLambda, WilksV
from tablegen.null.size import Size
from tablegen.null.summands import Deviance, LogFactor, Root
from tablegen.null.traces import PillaiTrace, RootSum
from tablegen.null.two_roots import TwoRootHotelling, TwoRootPillai
from tablegen.numerics.logs import Array
from tablegen.numerics.stacks import cholesky, gram, inverse_factor, log_determinant, square_sum


class Family(ABC):
    """Unless a family says otherwise, its score rises with every root, and is log λ when there is only one."""

    approximations: ClassVar[Mapping[str, Callable[[Size], Law]]] = {}

    def law(self, size: Size) -> Law:
        return LargestRoot(size) if size.s == 1 else self.null_law(size)

    @abstractmethod
    def null_law(self, size: Size) -> Law: ...

    @abstractmethod
    def scaled_law(self, size: Size, shift: float) -> Law:
        """The law when Σ₁ = exp(shift)·Σ₂, which adds `shift` to every log root."""

    @abstractmethod
    def scores(self, size: Size, factor: Array) -> Array:
        """Of simulated draws X whose Gram matrices have the roots λ."""

    def curve(self, score: float, gaps: Array) -> Array:
        raise NotImplementedError

    def exceeds(self, size: Size, factor: Array, score: float) -> Array:
        return self.scores(size, factor) > score

    def rejects(self, size: Size, factor: Array, low: float, high: float) -> Array:
        if low == -math.inf:
            return self.exceeds(size, factor, high)
        below = ~self.exceeds(size, factor, low)
        return below if high == math.inf else below | self.exceeds(size, factor, high)

    def partition(self, size: Size, low: float, high: float, level: int) -> Partition:
        """Of two roots, for the test that accepts scores between `low` and `high`."""
        lower, upper = partial(self.curve, low), partial(self.curve, high)
        if high == math.inf:
            return Partition(size, Band(upper=lower), [Band(lower=lower)], True, level)
        if low == -math.inf:
            return Partition(size, Band(upper=upper), [Band(lower=upper)], False, level)
        return Partition(size, Band(lower, upper), [Band(upper=lower), Band(lower=upper)], False, level)

    def accepted_root(self, size: Size, low: float, high: float) -> list[tuple[float, float]]:
        """For one root, the intervals of log λ in which the score lies between `low` and `high`."""
        return [(low, high)]


class Largest(Family):
    approximations: ClassVar = {"f": approximations.roy_bound, "pillai": approximations.PillaiTail}

    def null_law(self, size: Size) -> Law:
        return LargestRoot(size)

    def scaled_law(self, size: Size, shift: float) -> Law:
        return Shifted(self.law(size), shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.largest(score, gaps)

    def scores(self, size: Size, factor: Array) -> Array:
        return np.log(np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1))[:, -1])

    def exceeds(self, size: Size, factor: Array, score: float) -> Array:
        return ~(cholesky(gram(factor, -1.0, math.exp(score)))[-1, -1] > 0)


class Hotelling(Family):
    approximations: ClassVar = {"f": approximations.hotelling_f, "mckeon": approximations.mckeon}

    def null_law(self, size: Size) -> Law:
        return TwoRootHotelling(size) if size.s == 2 else RootSum(Root(size))

    def scaled_law(self, size: Size, shift: float) -> Law:
        return Shifted(self.law(size), shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.hotelling(score, gaps)

    def scores(self, size: Size, factor: Array) -> Array:
        return np.log(square_sum(factor))


class Pillai(Family):
    approximations: ClassVar = {"f": approximations.pillai_f}

    def null_law(self, size: Size) -> Law:
        return TwoRootPillai(size) if size.s == 2 else PillaiTrace(size)

    def scaled_law(self, size: Size, shift: float) -> Law:
        return PillaiTrace(size, shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.pillai(score, gaps)

    def scores(self, size: Size, factor: Array) -> Array:
        return np.log(size.s / square_sum(inverse_factor(gram(factor, diagonal=1.0))) - 1)


class Wilks(Family):
    approximations: ClassVar = {"f": approximations.rao}

    def null_law(self, size: Size) -> Law:
        return WilksLambda(size)

    def scaled_law(self, size: Size, shift: float) -> Law:
        return RootSum(LogFactor(size), shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.wilks(score, gaps)

    def scores(self, size: Size, factor: Array) -> Array:
        log = log_determinant(gram(factor, diagonal=1.0))
        return log + np.log(-np.expm1(-log))


class Determinant(Family):
    def null_law(self, size: Size) -> Law:
        return WilksV(size)

    def scaled_law(self, size: Size, shift: float) -> Law:
        return Shifted(self.law(size), size.s * shift)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.determinant(score, gaps)

    def scores(self, size: Size, factor: Array) -> Array:
        return log_determinant(gram(factor))


class Mirror(Family):
    """Minus the score of the reciprocal roots."""

    def __init__(self, family: Family) -> None:
        self.family = family

    def null_law(self, size: Size) -> Law:
        return Mirrored(self.family.null_law(size.mirror))

    def scaled_law(self, size: Size, shift: float) -> Law:
        return Mirrored(self.family.scaled_law(size.mirror, -shift))

    def curve(self, score: float, gaps: Array) -> Array:
        return -self.family.curve(-score, gaps)

    def scores(self, size: Size, factor: Array) -> Array:
        return -self.family.scores(size.mirror, inverse_factor(gram(factor)))

    def exceeds(self, size: Size, factor: Array, score: float) -> Array:
        return ~self.family.exceeds(size.mirror, inverse_factor(gram(factor)), -score)


class ModifiedLikelihood(Family):
    """Its score is least at a central root and rises to either side."""

    def law(self, size: Size) -> Law:
        return self.null_law(size)

    def null_law(self, size: Size) -> Law:
        return LikelihoodRatio(size)

    def scaled_law(self, size: Size, shift: float) -> Law:
        return RootSum(Deviance(size), shift)

    def scores(self, size: Size, factor: Array) -> Array:
        total = size.half_total * (
            log_determinant(gram(factor, diagonal=1.0)) - size.s * math.log1p(math.exp(size.centre))
        )
        return np.log(np.maximum(total - size.half_h * (log_determinant(gram(factor)) - size.s * size.centre), 1e-300))

    def partition(self, size: Size, low: float, high: float, level: int) -> Partition:
        inside, rest = curves.likelihood_ratio_bands(size, low if high == math.inf else high)
        return Partition(size, inside, rest, high == math.inf, level)

    def accepted_root(self, size: Size, low: float, high: float) -> list[tuple[float, float]]:
        first, last = Deviance(size).below(math.exp(low if high == math.inf else high))
        return [(-math.inf, first), (last, math.inf)] if high == math.inf else [(first, last)]


class Extremes(Largest):
    """The limits bound the smallest and the largest log root."""

    approximations: ClassVar = {}

    def rejects(self, size: Size, factor: Array, low: float, high: float) -> Array:
        return self.exceeds(size, factor, high) | ~(cholesky(gram(factor, 1.0, -math.exp(low)))[-1, -1] > 0)

    def partition(self, size: Size, low: float, high: float, level: int) -> Partition:
        return Partition(size, *curves.extremes_bands(low, high), False, level)


LARGEST, HOTELLING, PILLAI, WILKS = Largest(), Hotelling(), Pillai(), Wilks()
DETERMINANT, LIKELIHOOD, EXTREMES = Determinant(), ModifiedLikelihood(), Extremes()
SMALLEST, RECIPROCALS, WILKS_U = Mirror(LARGEST), Mirror(HOTELLING), Mirror(WILKS)
