"""Null distributions of the traces and of other sums over the roots, for any s. See docs/methods/traces.md."""

import math
from functools import cached_property

from tablegen.distributions.null.ensemble import Ensemble, whole_line
from tablegen.distributions.null.extremes import all_roots_within
from tablegen.distributions.null.guesses import beta_guess, gamma_guess, hotelling_guess
from tablegen.distributions.null.laplace import BromwichLine
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import ScoreDistribution, on_side
from tablegen.distributions.null.summands import Proportion, Root, Summand
from tablegen.numerics.logs import Computed, complement

KEPT_LINES = 12
"""The number of vertical lines in the complex plane on which one distribution keeps its Laplace transform's values."""
CUT_MARGIN, LEAST_CUT_MARGIN = 0.5, 0.12
"""The usual and the least margin, as fractions of x, by which one root's term may exceed x in a tail computed at x.

Roots with larger terms are cut off from the Laplace transform. That makes the distribution rough at the cut-off, and
the nearer it is to x, the more terms the Fourier series needs.
"""
CUT_FALL = 6.0
"""The most by which the log tail probability of one root's term should fall between x and the cut-off above x.

Far in the upper tail this brings the cut-off, beyond which roots are left out of the transform, nearer to x.
"""
LINE_TOLERANCE = 1e-9
"""Stored values of a trace's Laplace transform are reused if they give a tail with a relative error under this.

From the third of the ever finer computations on, numbered r = 2, 3, …, the tolerance is divided by 10ʳ.
"""
SAME_PLACE = 0.03
"""The Laplace transform is not computed anew for a value x within this relative distance of one already done.

It would do no better. For a narrow distribution the distance shrinks in proportion to the distribution's width.
"""
SUBTRACTED_TAIL = 0.005
"""Upper tail probabilities down to this are first tried as one minus the lower tail, which is cheaper to compute."""


class RootSum(ScoreDistribution):
    """The distribution of a statistic that is a sum of one term for each root, computed from its Laplace transform.

    `summand` gives the term, and the score on which the sum is expressed. The log roots have their null distribution,
    plus `shift`.
    """

    def __init__(self, summand: Summand, shift: float = 0.0) -> None:
        self.summand, self.params, self.shift = summand, summand.params, shift
        self._lines: list[BromwichLine] = []

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        if isinstance(self.summand, Root):
            return hotelling_guess(self.params, probability, upper)
        mean, variance = self._moments
        if isinstance(self.summand, Proportion):
            share = mean / self.params.s
            shapes = max(mean * (self.params.s - mean) / variance - 1, 1.0)
            return beta_guess(shapes * share, shapes * (1 - share), probability, upper)
        x, spread = gamma_guess(mean, variance, probability, upper)
        score = self.summand.score(x)
        return score, spread * math.exp(-self.summand.total(score)[1])

    @cached_property
    def _moments(self) -> tuple[float, float]:
        locations = whole_line(self.params)
        ensemble = Ensemble(self.params, locations, locations.panels(0))
        return ensemble.mean_and_variance(self.summand(ensemble.nodes + self.shift))

    def _cut(self, x: float, upper: bool) -> float:
        """Return the cut-off on one root's term in a sum over the roots, for computing the sum's tail at x.

        Roots with larger terms are left out of the Laplace transform.
        """
        if not upper:
            return x * (1 + CUT_MARGIN)
        if isinstance(self.summand, Proportion):
            return math.inf
        # A root just under the cut-off must not outweigh one at x, or the tail is lost in cancellation.
        low, high = (end - self.shift for end in self.summand.below(x))
        depth = -all_roots_within(self.params, low, high, 0).outside.value
        return x * (1 + min(CUT_MARGIN, max(LEAST_CUT_MARGIN, CUT_FALL / max(depth, 1.0))))

    def _line(self, score: float, resolution: int) -> tuple[BromwichLine, float]:
        """Return the Laplace transform of a sum over the roots, on a vertical line suited to the tail at `score`.

        `score` is a log or similar transform of the sum, and the second result is the sum itself. A stored line is
        reused if it is accurate enough; otherwise a new one is placed, for whichever tail does better.
        """
        x = self.summand.total(score)[0]
        tolerance = LINE_TOLERANCE / 10**resolution if resolution > 1 else LINE_TOLERANCE

        def error(line: BromwichLine) -> float:
            tail = line.tail(x, resolution)
            return max(tail.error, complement(tail).error)

        tried = []
        for line in self._lines:
            if line.covers(x):
                tried.append((error(line), line))
                if tried[-1][0] < tolerance:
                    return line, x
        near = SAME_PLACE * min(1, self.guess(0.5, True)[1])
        placed = {line.upper for _, line in tried if abs(line.x / x - 1) < near}
        first = bool(score > self.guess(SUBTRACTED_TAIL, True)[0])
        for upper in (first, not first):
            if upper not in placed:
                line = BromwichLine(self.summand, self.shift, x, upper, self._cut(x, upper))
                self._lines = [line, *self._lines[: KEPT_LINES - 1]]
                tried.append((error(line), line))
            least, line = min(tried, key=lambda pair: pair[0])
            if least < tolerance or line.tail(x, resolution).value < math.log(0.5):
                break
        return line, x

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        line, x = self._line(score, resolution)
        return on_side(line.tail(x, resolution), line.upper, upper)

    def density(self, score: float, resolution: int) -> Computed:
        line, x = self._line(score, resolution)
        log, error = line.density(x, resolution)
        return Computed(log + self.summand.total(score)[1], error)

    def mean_distance(self, mean: float, score: float, resolution: int) -> Computed:
        """Return log E[|T − mean|; T is beyond x], for a sum T over the roots whose expectation is `mean`.

        `score` is x on the transformed scale, such as log x. The result is the same for the upper tail and the lower.
        """
        line, x = self._line(score, resolution)
        return line.distance_from(mean, x, resolution)


class PillaiTrace(ScoreDistribution):
    """The distribution of logit(Σθ/s), the score of Pillai's trace, when `shift` is added to every null log root.

    Traces above s/2 are computed from the mirrored roots 1 − θ, which then lie near 0.
    """

    def __init__(self, params: RootParameters, shift: float = 0.0) -> None:
        self.params = params
        self._plain, self._mirrored = RootSum(Proportion(params), shift), RootSum(Proportion(params.mirror), -shift)

    def _half(self, score: float) -> RootSum:
        return self._mirrored if score > 0 else self._plain

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self._plain.guess(probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self._half(score).tail(-abs(score), not upper if score > 0 else upper, resolution)

    def density(self, score: float, resolution: int) -> Computed:
        return self._half(score).density(-abs(score), resolution)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """Return log E[mean − Σθ; Σθ ≤ x] for Pillai's trace Σθ and its null mean, where logit(x/s) is `score`.

        Chu and Pillai's (1978) condition for a locally unbiased test is that this agrees at the two limits.
        """
        half = self._half(score)
        mean = self.params.s * half.params.half_h / self.params.half_total
        return half.mean_distance(mean, -abs(score), resolution)
