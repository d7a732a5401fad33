"""Laws of the traces, and of any other sum over the roots, for any number of roots."""

import math
from functools import cached_property

from tablegen.null.ensemble import Ensemble, whole_line
from tablegen.null.extremes import all_roots_within
from tablegen.null.guesses import beta_guess, gamma_guess, hotelling_guess
from tablegen.null.laplace import Line
from tablegen.null.law import Law, on_side
from tablegen.null.parameters import RootParameters
from tablegen.null.summands import Proportion, Root, Summand
from tablegen.numerics.logs import Computed

KEPT_LINES = 12


class RootSum(Law):
    """The law of the score of `summand`, after `shift` is added to every log root."""

    def __init__(self, summand: Summand, shift: float = 0.0) -> None:
        self.summand, self.params, self.shift = summand, summand.params, shift
        self._lines: list[Line] = []

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        if isinstance(self.summand, Root):
            return hotelling_guess(self.params, probability, upper)
        mean, variance = self._moments
        if isinstance(self.summand, Proportion):
            share = mean / self.params.s
            mass = max(mean * (self.params.s - mean) / variance - 1, 1.0)
            return beta_guess(mass * share, mass * (1 - share), probability, upper)
        x, spread = gamma_guess(mean, variance, probability, upper)
        score = self.summand.score(x)
        return score, spread * math.exp(-self.summand.total(score)[1])

    @cached_property
    def _moments(self) -> tuple[float, float]:
        locations = whole_line(self.params)
        ensemble = Ensemble(self.params, locations, locations.panels(0))
        return ensemble.mean_and_variance(self.summand(ensemble.nodes + self.shift))

    def _cut(self, x: float, upper: bool) -> float:
        if not upper:
            return 1.5 * x
        if isinstance(self.summand, Proportion):
            return math.inf
        # A root just under the cut must not outweigh one at x, or the tail is lost in cancellation.
        low, high = (end - self.shift for end in self.summand.below(x))
        depth = -all_roots_within(self.params, low, high, 0).outside.value
        return x * (1 + min(0.5, max(0.12, 6 / max(depth, 1.0))))

    def _line(self, score: float, resolution: int) -> tuple[Line, float]:
        """A line that gives a good tail here: one that is at hand, or else a new one on the better side."""
        x = self.summand.total(score)[0]
        tolerance = 1e-9 * 0.1 ** (resolution if resolution != 1 else 0)

        def error(line: Line) -> float:
            tail = line.tail(x, resolution)
            return max(tail.error, on_side(tail, True, False).error)

        tried = []
        for line in self._lines:
            if line.covers(x):
                tried.append((error(line), line))
                if tried[-1][0] < tolerance:
                    return line, x
        placed = {line.upper for _, line in tried if abs(line.x / x - 1) < 0.03 * min(1, self.guess(0.5, True)[1])}
        # The lower tail's line is the cheaper, and gives upper tails down to about a hundredth by subtraction.
        first = bool(score > self.guess(0.005, True)[0])
        for upper in (first, not first):
            if upper not in placed:
                line = Line(self.summand, self.shift, x, upper, self._cut(x, upper))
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
        line, x = self._line(score, resolution)
        return line.distance_from(mean, x, resolution)


class PillaiTrace(Law):
    """Score: logit(Σθ/s). Sums above s/2 are taken from the mirrored roots, which then lie near 0."""

    def __init__(self, params: RootParameters, shift: float = 0.0) -> None:
        self.params = params
        self._halves = RootSum(Proportion(params), shift), RootSum(Proportion(params.mirror), -shift)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self._halves[0].guess(probability, upper)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        mirrored = bool(score > 0)
        return self._halves[mirrored].tail(-abs(score), upper != mirrored, resolution)

    def density(self, score: float, resolution: int) -> Computed:
        return self._halves[bool(score > 0)].density(-abs(score), resolution)

    def crossing_rate(self, score: float, resolution: int) -> Computed:
        """E[(mean − Σθ); Σθ ≤ x], which is Chu and Pillai's condition itself."""
        half = self._halves[bool(score > 0)]
        return half.mean_distance(self.params.s * half.params.half_h / self.params.half_total, -abs(score), resolution)
