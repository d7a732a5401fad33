"""A criterion at one params: the one source of its critical values, p-values and power."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Self

import numpy as np

from tablegen.criteria import rules
from tablegen.criteria.rules import NO_HIGH, NO_LOW, TAIL_RULES, Limits, LimitsByResolution, Rejection
from tablegen.criteria.scales import Scale
from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.simulation import Draw, Simulation
from tablegen.null.law import Law
from tablegen.numerics.estimate import Estimate, numbers, probabilities
from tablegen.numerics.logs import EPS, Array, Computed

Estimates = Iterator[Estimate]
"""Ever better estimates of one number. Take them until one is good enough."""


def _nudged(score: float, resolution: int) -> float:
    """Levels take a given score a few bits to either side, so that their gap also shows what rounding it costs."""
    return score + (-1) ** resolution * 2 * EPS * (1 + abs(score)) if math.isfinite(score) else score


class Procedure(ABC):
    cost = 1
    """The order of the matrices in one simulated draw."""

    def __init__(self, law: Law, scale: Scale) -> None:
        self.law, self.scale = law, scale
        self._limits: dict[tuple[str, float], LimitsByResolution] = {}

    @abstractmethod
    def rejection(self, alternative: Alternative) -> Rejection | None:
        """An exact method for the logarithm of the chance of rejection, if there is one."""

    @abstractmethod
    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array: ...

    def draw_rejections(
        self, alternative: Alternative, low: float, high: float, rng: np.random.Generator, count: int
    ) -> Array:
        scores = self.draw_scores(alternative, rng, count)
        return (scores < low) | (scores > high)

    def smoothed(self, alternative: Alternative, low: float, high: float) -> Draw | None:
        """Draws for `Simulation.means`, if there are such."""
        return None

    def approximate_law(self, name: str) -> Law:
        raise InputError("this criterion has no approximation here; use method: exact")

    def approximate_power(self, alternative: Alternative) -> Rejection:
        """Not as a logarithm, since it may be negative."""
        raise InputError("this criterion has no approximate power; use method: auto")

    def series(self, alternative: Alternative, degree: int) -> tuple[Rejection, Computed]:
        raise InputError("this criterion has no zonal series; use method: exact")

    def rival(self, alternative: Alternative) -> "tuple[Procedure, Alternative] | None":
        """The ordinary F test whose power is shown beside this one's, and the alternative as it sees it."""
        return None

    def tail_index(self) -> float:
        """Moments of the plain statistic exist below this order."""
        return math.inf

    def null_moment(self, order: int) -> Decimal | None:
        """Of the plain statistic, if it has a closed form."""
        return None

    def with_law(self, law: Law) -> Self:
        """The test that takes its limits and p-values from `law`. Its power is still the true one."""
        other = copy.copy(self)
        other.law, other._limits = law, {}
        return other

    def score_rule(self, rule: str) -> str:
        """Users name the tails of the statistic, which may fall as the score rises."""
        if rule in ("upper", "lower") and not self.scale.rising:
            return "upper" if rule == "lower" else "lower"
        return "upper" if rule == "one-sided" else rule

    def _find_limits(self, rule: str, alpha: float) -> LimitsByResolution:
        return rules.limits_of(self.law, rule, alpha)

    def limits(self, rule: str, alpha: float) -> LimitsByResolution:
        key = (self.score_rule(rule), alpha)
        if key not in self._limits:
            self._limits[key] = self._find_limits(*key)
        return self._limits[key]

    def thresholds(self, rule: str, given: Sequence[Decimal]) -> LimitsByResolution:
        """The test at a given critical value, or at two given limits."""
        limits = []
        for value in given:
            if math.isinf(score := self.scale.score(value)):
                raise InputError(f"{value} is an end of the statistic's range; give a value inside it")
            limits.append(Computed(score, EPS * abs(score)))
        if len(limits) == 1:
            limits.append(NO_LOW if self.score_rule(rule) == "upper" else NO_HIGH)
        low, high = sorted(limits)
        return lambda resolution: Limits(
            Computed(_nudged(low.value, resolution), low.error), Computed(_nudged(high.value, resolution), high.error)
        )

    def _ends(self, rule: str) -> dict[str, bool]:
        """The items of a critical value, and whether each is the upper limit of the score."""
        if self.score_rule(rule) in ("upper", "lower"):
            return {"critical": self.score_rule(rule) == "upper"}
        return {"lower": not self.scale.rising, "upper": self.scale.rising}

    def critical_values(self, rule: str, alpha: float) -> dict[str, Estimates]:
        def estimates(high: bool) -> Estimates:
            for score in numbers(lambda resolution: (self.limits(rule, alpha)(resolution)[:2])[high]):
                yield score.mapped(self.scale.statistic)

        return {item: estimates(high) for item, high in self._ends(rule).items()}

    def _p_value(self, rule: str, scores: tuple[float, ...], resolution: int) -> Computed:
        return rules.p_value_of(self.law, rule, scores[0], resolution)

    def p_value(self, rule: str, *statistics: Decimal) -> Estimates:
        scores = tuple(self.scale.score(statistic) for statistic in statistics)
        return probabilities(
            lambda resolution: self._p_value(
                self.score_rule(rule), tuple(_nudged(x, resolution) for x in scores), resolution
            )
        )

    def power(self, limits: LimitsByResolution, rejection: Rejection, logarithm: bool = True) -> Estimates:
        def compute(resolution: int) -> Computed:
            low, high, alpha_error = limits(resolution)
            value, error = rejection(low.value, high.value, resolution)
            # The power moves with the limits by a few times as much as the size does, and by more in a far tail.
            steepness = 3 + min(abs(value), 700) if logarithm else 3 * max(abs(value), 0.1)
            return Computed(value, error + steepness * alpha_error)

        return probabilities(compute) if logarithm else numbers(compute)

    def simulated_power(
        self, limits: LimitsByResolution, alternative: Alternative, simulation: Simulation
    ) -> Estimates:
        with np.errstate(all="ignore"):
            self.draw_scores(alternative, np.random.default_rng(0), 1)  # so that a limit is refused before any work
            low, high, _ = limits(0)
            chances = self.smoothed(alternative, low.value, high.value)
        if chances:
            yield from simulation.means(chances, self.cost)
        else:
            yield from simulation.proportions(
                partial(self.draw_rejections, alternative, low.value, high.value), self.cost
            )

    def _tails_of(self, rule: str) -> int:
        if rule not in TAIL_RULES:
            raise InputError(f"the limits of rule {rule} are not simulated; use method: exact")
        return 2 if rule == "equal-tails" else 1

    def simulated_critical_values(self, rule: str, alpha: float, simulation: Simulation) -> dict[str, Estimates]:
        share = alpha / self._tails_of(rule)

        def estimates(high: bool) -> Estimates:
            score = simulation.quantile(
                lambda rng, count: self.draw_scores(Alternative(), rng, count), self.cost, 1 - share if high else share
            )
            yield score.mapped(self.scale.statistic)

        return {item: estimates(high) for item, high in self._ends(rule).items()}

    def simulated_p_value(self, rule: str, statistic: Decimal, simulation: Simulation) -> Estimates:
        tails, score = self._tails_of(rule), self.scale.score(statistic)
        upper = self.score_rule(rule) != "lower"
        for found in Simulation(simulation.half_width / tails, simulation.seed).proportions(
            lambda rng, count: (self.draw_scores(Alternative(), rng, count) > score) == upper, self.cost
        ):
            value = found.value if tails == 1 else 2 * min(found.value, 1 - found.value)
            yield Estimate.around(float(value), tails * float(found.error), found.draws)
