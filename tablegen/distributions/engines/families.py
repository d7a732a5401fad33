"""The families of criteria. The criteria of one family are monotone functions of one score, and so give one test.

Monotone maps and the mirror θ ↔ 1 − θ reduce every criterion of the roots to a few scores. A family describes its score
in the forms that the engines need, and does not choose an engine. See docs/methods.md.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from tablegen.distributions.nonnull import noncentral_f
from tablegen.distributions.nonnull.edges import SumOverRoots
from tablegen.distributions.nonnull.two_root_power import PlaneSplit
from tablegen.distributions.null import approximations
from tablegen.distributions.null import two_root_curves as curves
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.distributions.null.summands import Deviance
from tablegen.distributions.null.two_root_mesh import Band
from tablegen.numerics import special
from tablegen.numerics.differences import Kink
from tablegen.numerics.logs import TINY, Array, log_add
from tablegen.numerics.stacks import cholesky, gram, inverse_factor, log_determinant, square_sum

SMOOTH_AT_ONE = 8
"""The n above which the density vanishes so smoothly at θ = 1 that quadrature can ignore the kink of Pillai's trace."""


class Approximate(NamedTuple):
    """A named approximation: a function that builds its null distribution, and the note that marks its results.

    `upper_only` says that the approximation holds only in the upper tail.
    """

    distribution: Callable[[RootParameters], ScoreDistribution]
    note: str
    upper_only: bool = False


def _log_root(theta: Array, rest: Array) -> tuple[Array, Array]:
    """Return log λ and its derivative in log λ, which is 1, given θ and `rest` = 1 − θ."""
    return np.log(theta / rest), np.ones_like(theta)


class Family(ABC):
    """A group of equivalent test criteria, described by their common score: a function of the roots of HE⁻¹.

    Unless a family says otherwise, its score increases with every root, and equals log λ when there is only one root.
    """

    approximations: ClassVar[Mapping[str, Approximate]] = {}
    form_of_f: noncentral_f.FormOfF | None = None
    """The test's usual F statistic as a function of the population roots, for a noncentral F approximation to power.

    It is None if other programs use no such approximation.
    """
    one_score = True
    """Whether the test compares one number, which increases with every root of HE⁻¹, with its critical limits."""
    as_sum: SumOverRoots | None = None
    """The test statistic written as a monotone function of a sum over the roots, or None if it has no such form."""
    bounds_roots = True
    """Whether the largest root stays within a few times its usual value when a test against large roots accepts."""
    falls = False
    """Whether the family's usual statistic decreases as the roots increase, as Wilks' Λ does."""

    def __repr__(self) -> str:
        return type(self).__name__

    @property
    def base(self) -> "Family":
        """The family of statistics that gives this one when each root θ is replaced by 1 − θ.

        A family that is not defined as such a mirror image returns itself.
        """
        return self

    @abstractmethod
    def scores(self, params: RootParameters, factor: Array) -> Array:
        """Return the score, a monotone function of the test statistic, for each simulated matrix X in `factor`.

        The eigenvalues of XXᵀ are the roots λ of HE⁻¹.
        """

    def exceeds(self, params: RootParameters, factor: Array, score: float) -> Array:
        """Return, for each simulated matrix X in `factor`, whether the test statistic's score is above `score`.

        A score is a monotone function of the statistic, and the eigenvalues of XXᵀ are the roots λ of HE⁻¹.
        """
        return self.scores(params, factor) > score

    def rejects(self, params: RootParameters, factor: Array, low: float, high: float) -> Array:
        """Return, for each simulated matrix in `factor`, whether the test with limits `low` and `high` rejects."""
        if low == -math.inf:
            return self.exceeds(params, factor, high)
        below = ~self.exceeds(params, factor, low)
        return below if high == math.inf else below | self.exceeds(params, factor, high)

    def rises(self, logs: Array, low: float, high: float) -> tuple[Array | float, Array | float]:
        """Return the least and the greatest constant that, added to all log roots of a draw, makes the test accept.

        `logs` holds the log roots, shaped (root, draw), largest first. `low` and `high` are the test's limits.
        """
        assert self.as_sum
        first, last = (self.as_sum.rise(logs, score) if math.isfinite(score) else score for score in (low, high))
        return first, last

    def kinks(self, params: RootParameters) -> list[Kink]:
        """Return the points at which the test statistic's distribution is not smooth, under any alternative.

        Each is given as a score, the monotone function of the statistic that runs over the whole real line.
        """
        return []

    def region_kink(self, params: RootParameters, score: float, ratio: float) -> Callable[[Array], Array] | None:
        """Return a function that locates the corner in the edge of a test's acceptance region; None if none matters.

        The region holds the roots λ whose score, a monotone function of the statistic, is below `score` once they are
        multiplied by `ratio`. The function becomes the `kink` of a `Region`.
        """
        return None

    def curve(self, score: float, gaps: Array) -> Array:
        """Return a contour of the test statistic for two roots: the mean of the log roots at each difference in `gaps`.

        The two log roots are the result ± gap/2. On the contour, the statistic's monotone image on the real line equals
        `score`.
        """
        raise NotImplementedError

    def split(self, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
        """Split the plane of two log roots into the acceptance and rejection regions of the test with these limits."""
        lower, upper = partial(self.curve, low), partial(self.curve, high)
        if high == math.inf:
            return PlaneSplit(params, Band(upper=lower), [Band(lower=lower)], resolution, main_rejects=True)
        if low == -math.inf:
            return PlaneSplit(params, Band(upper=upper), [Band(lower=upper)], resolution)
        return PlaneSplit(params, Band(lower, upper), [Band(upper=lower), Band(lower=upper)], resolution)

    def accepted_root(self, params: RootParameters, low: float, high: float) -> tuple[float, float]:
        """Return the interval of log λ in which the test with these limits accepts, when there is only one root."""
        return low, high


class Largest(Family):
    """The family of Roy's largest root, whose score is log λ of that root."""

    approximations: ClassVar = {
        "f": Approximate(approximations.roy_bound, "F bound, which rejects too often"),
        "pillai": Approximate(approximations.PillaiTail, "Pillai's (1965) upper-tail formula", upper_only=True),
    }
    as_sum = SumOverRoots(_log_root, lambda s, score: score, slice(1))

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.largest(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return np.log(np.linalg.eigvalsh(gram(factor).transpose(2, 0, 1))[:, -1])

    def exceeds(self, params: RootParameters, factor: Array, score: float) -> Array:
        """Return whether the largest log root of each simulated matrix X in `factor` is above `score`.

        A root exceeds x unless xI − XXᵀ is positive definite, which is quicker to check than to find the root.
        """
        return ~(cholesky(gram(factor, -1.0, math.exp(score)))[-1, -1] > 0)


class Hotelling(Family):
    """The family of Hotelling's trace Σλ, whose score is log Σλ."""

    approximations: ClassVar = {
        "f": Approximate(approximations.hotelling_f, "Pillai's F approximation"),
        "mckeon": Approximate(approximations.mckeon, "McKeon's F approximation"),
    }
    form_of_f = staticmethod(noncentral_f.of_hotelling)
    as_sum = SumOverRoots(lambda theta, rest: (theta / rest, theta / rest), lambda s, score: math.exp(score))

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.hotelling(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return np.log(square_sum(factor))


class Pillai(Family):
    """The family of Pillai's trace Σθ, whose score is logit(Σθ/s)."""

    approximations: ClassVar = {"f": Approximate(approximations.pillai_f, "Pillai's F approximation")}
    form_of_f = staticmethod(noncentral_f.of_pillai)
    as_sum: SumOverRoots = SumOverRoots(
        lambda theta, rest: (theta, theta * rest), lambda s, score: s * float(special.expit(score))
    )

    def kinks(self, params: RootParameters) -> list[Kink]:
        """Return the kinks in the distribution of Pillai's trace, one at each whole number j from 1 to s − 1.

        At Σθ = j, j roots can be 1 and the others 0. The kink's power is that of the density's mass near that corner.
        """
        s, m, n = params.s, params.m, params.n
        return [
            Kink(math.log(j / (s - j)), j * (n + (j + 1) / 2) + (s - j) * (m + (s - j + 1) / 2)) for j in range(1, s)
        ]

    def region_kink(self, params: RootParameters, score: float, ratio: float) -> Callable[[Array], Array] | None:
        """Return a function that locates the kink in the boundary of the region where Pillai's score is below `score`.

        The kink lies where the other roots sum to the trace's limit minus 1, so that the largest root reaches θ = 1.
        The result is None if there is no such point, or if the density there is smooth enough to ignore it.
        """
        spare = params.s * float(special.expit(score)) - 1
        if spare <= 0 or params.n > SMOOTH_AT_ONE:
            return None
        others = SumOverRoots(self.as_sum.term, lambda s, score: spare)
        return lambda directions: others.edge(directions, 0.0, ratio)

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.pillai(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return np.log(params.s / square_sum(inverse_factor(gram(factor, diagonal=1.0))) - 1)


class Wilks(Family):
    """The family of Wilks' Λ, whose score is log(1/Λ − 1)."""

    approximations: ClassVar = {
        "f": Approximate(approximations.rao, "Rao's F approximation"),
        "chi-square": Approximate(approximations.bartlett, "Bartlett's chi-square approximation"),
    }
    as_sum = SumOverRoots(lambda theta, rest: (np.log1p(theta / rest), theta), lambda s, score: log_add(0.0, score))
    form_of_f = staticmethod(noncentral_f.of_wilks)
    falls = True

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.wilks(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        log = log_determinant(gram(factor, diagonal=1.0))
        return log + np.log(-np.expm1(-log))


class Determinant(Family):
    """The family of Wilks' V, the product of the roots λ, whose score is Σ log λ."""

    as_sum = SumOverRoots(_log_root, lambda s, score: score)
    bounds_roots = False

    def curve(self, score: float, gaps: Array) -> Array:
        return curves.determinant(score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return log_determinant(gram(factor))


class Mirror(Family):
    """A family of test statistics obtained from another by replacing each root λ with 1/λ, and so θ with 1 − θ.

    Its score, the variable whose distribution is computed, is minus the other family's score at the reciprocal roots.
    """

    bounds_roots = False

    def __init__(self, family: Family) -> None:
        assert family.as_sum
        self._family, self.as_sum = family, family.as_sum.mirror

    def __repr__(self) -> str:
        return f"Mirror({self._family!r})"

    @property
    def base(self) -> Family:
        return self._family

    def curve(self, score: float, gaps: Array) -> Array:
        return -self.base.curve(-score, gaps)

    def scores(self, params: RootParameters, factor: Array) -> Array:
        return -self.base.scores(params.mirror, inverse_factor(gram(factor)))

    def exceeds(self, params: RootParameters, factor: Array, score: float) -> Array:
        return ~self.base.exceeds(params.mirror, inverse_factor(gram(factor)), -score)


class ModifiedLikelihood(Family):
    """The family of the modified likelihood ratio for the equality of two covariance matrices.

    The score is the logarithm of the sum of the roots' deviances. It is least when the roots have a central value, and
    rises as a root moves to either side.
    """

    one_score = False

    def scores(self, params: RootParameters, factor: Array) -> Array:
        log_totals = log_determinant(gram(factor, diagonal=1.0)) - params.s * math.log1p(math.exp(params.centre))
        log_roots = log_determinant(gram(factor)) - params.s * params.centre
        return np.log(np.maximum(params.half_total * log_totals - params.half_h * log_roots, TINY))

    def split(self, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
        inside, rest = curves.likelihood_ratio_bands(params, low if high == math.inf else high)
        return PlaneSplit(params, inside, rest, resolution, main_rejects=high == math.inf)

    def accepted_root(self, params: RootParameters, low: float, high: float) -> tuple[float, float]:
        """Return the interval of log λ in which the modified likelihood ratio test accepts, when there is one root.

        The test accepts when the log of the root's deviance is below `high`, so `low` is ignored.
        """
        return Deviance(params).below(math.exp(high))


class Extremes(Largest):
    """The family whose test rejects if the smallest log root is below one limit, or the largest above another."""

    approximations: ClassVar = {}
    one_score = False

    def rises(self, logs: Array, low: float, high: float) -> tuple[Array, Array]:
        return np.minimum(low - logs[-1], high - logs[0]), high - logs[0]

    def rejects(self, params: RootParameters, factor: Array, low: float, high: float) -> Array:
        return self.exceeds(params, factor, high) | ~(cholesky(gram(factor, 1.0, -math.exp(low)))[-1, -1] > 0)

    def split(self, params: RootParameters, low: float, high: float, resolution: int) -> PlaneSplit:
        return PlaneSplit(params, *curves.extremes_bands(low, high), resolution)


LARGEST, HOTELLING, PILLAI, WILKS = Largest(), Hotelling(), Pillai(), Wilks()
DETERMINANT, LIKELIHOOD, EXTREMES = Determinant(), ModifiedLikelihood(), Extremes()
SMALLEST, RECIPROCALS, WILKS_U = Mirror(LARGEST), Mirror(HOTELLING), Mirror(WILKS)
