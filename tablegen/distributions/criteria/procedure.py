"""A criterion in one design: the one source of its critical values, p-values and power. See docs/methods.md."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import partial
from typing import Self

import numpy as np

from tablegen.distributions.criteria import rules
from tablegen.distributions.criteria.rules import NO_HIGH, NO_LOW, TAIL_RULES, Limits, LimitsByResolution
from tablegen.distributions.criteria.scales import Scale
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import APPROXIMATION, SIMULATION
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.simulation import Draw, Simulation
from tablegen.distributions.null.score_distribution import Rejection, ScoreDistribution
from tablegen.errors import InputError
from tablegen.numerics.differences import Kink
from tablegen.numerics.error_control import in_range, in_turn, nudged, numbers, probabilities
from tablegen.numerics.estimate import Estimate, Estimates
from tablegen.numerics.logs import EPS, MAX_EXPONENT, Array, Computed

STEEPNESS = 3.0
"""As a limit moves, the log power moves by at most this, plus its own size, times as much as log α does.

Tested: `python -m benchmarks.sweep --engine two-root-integral`, whose swapped samples find their limits apart.
"""
LEAST_SERIES_VALUE = 0.1
"""A cut series can pass through 0 and still move with its limits, so it is charged as if it were at least this."""


class Procedure(ABC):
    matrix_order = 1
    """The order of the matrices in one simulated draw."""
    is_sampled = False
    """Its null law is known only by simulation."""
    kinks: Sequence[Kink] = ()
    """The scores at which the law is not smooth."""

    def __init__(self, null: Route, scale: Scale) -> None:
        self.engine, self.distribution, self.scale = null.engine, null.distribution(), scale
        """`law` gives the limits and the p-values, and `engine` is its engine's name."""
        self._exact_engine, self.exact_distribution = self.engine, self.distribution
        self._limits: dict[tuple[str, float], LimitsByResolution] = {}

    def routes(self, alternative: Alternative) -> Iterable[Route]:
        """Return the exact ways to the law under an alternative, the best first. There may be none."""
        return [Route(self._exact_engine, lambda: self.exact_distribution)]

    @abstractmethod
    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array: ...

    def draw_rejections(
        self, alternative: Alternative, low: float, high: float, rng: np.random.Generator, count: int
    ) -> Array:
        scores = self.draw_scores(alternative, rng, count)
        return (scores < low) | (scores > high)

    def simulator(self, alternative: Alternative) -> str:
        """Return the name of the engine that simulates the power."""
        return SIMULATION.name

    def smoothed(self, alternative: Alternative, low: float, high: float) -> Draw | None:
        """Return draws for `Simulation.means`, if that engine has them."""
        return None

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        raise InputError("this criterion has no approximation here; use method: exact")

    def approximate_power(self, alternative: Alternative) -> Rejection:
        """Return a paper's formula for the power. It is not a logarithm, since it may be negative."""
        raise InputError("this criterion has no approximate power; use method: auto")

    def series(self, alternative: Alternative, degree: int) -> tuple[Rejection, Computed]:
        """Return the power by the series up to `degree`, which is not a logarithm, and the mass of its terms."""
        raise InputError("this criterion has no zonal series; use method: exact")

    def rival(self, alternative: Alternative) -> "tuple[Procedure, Alternative] | None":
        """Return the ordinary F test whose power is shown beside this one's, and the alternative as it sees it."""
        return None

    def tail_index(self) -> float:
        """Return the order below which the untransformed statistic has moments."""
        return math.inf

    def null_moment(self, order: int) -> Decimal | None:
        """Return a null moment of the untransformed statistic, if it has a closed form."""
        return None

    def with_distribution(self, distribution: ScoreDistribution, engine: str = APPROXIMATION.name) -> Self:
        """Return the test that takes its limits and p-values from `law`. Its power is still the true one."""
        other = copy.copy(self)
        other.distribution, other.engine, other._limits = distribution, engine, {}
        return other

    def score_rule(self, rule: str) -> str:
        """Restate a rule for the score. Users name the tails of the statistic, which may fall as the score rises."""
        if rule in ("upper", "lower") and not self.scale.rising:
            return "upper" if rule == "lower" else "lower"
        return "upper" if rule == "one-sided" else rule

    def _find_limits(self, rule: str, alpha: float) -> LimitsByResolution:
        return rules.limits_of(self.distribution, rule, alpha)

    def limits(self, rule: str, alpha: float) -> LimitsByResolution:
        key = (self.score_rule(rule), alpha)
        if key not in self._limits:
            self._limits[key] = self._find_limits(*key)
        return self._limits[key]

    def thresholds(self, rule: str, given: Sequence[Decimal]) -> LimitsByResolution:
        """Return the limits of the test at a given critical value, or at two given limits."""
        limits = []
        for value in given:
            if math.isinf(score := self.scale.score(value)):
                raise InputError(f"{value} is an end of the statistic's range; give a value inside it")
            limits.append(Computed(score, EPS * abs(score)))
        if len(limits) == 1:
            limits.append(NO_LOW if self.score_rule(rule) == "upper" else NO_HIGH)
        low, high = sorted(limits)
        return lambda resolution: Limits(
            Computed(nudged(low.value, resolution), low.error), Computed(nudged(high.value, resolution), high.error)
        )

    def _ends(self, rule: str) -> dict[str, bool]:
        """Return the items of a critical value, and whether each is the upper limit of the score."""
        if self.score_rule(rule) in ("upper", "lower"):
            return {"critical": self.score_rule(rule) == "upper"}
        return {"lower": not self.scale.rising, "upper": self.scale.rising}

    def critical_values(self, rule: str, alpha: float) -> dict[str, Estimates]:
        def limit(high: bool, resolution: int) -> Computed:
            limits = self.limits(rule, alpha)(resolution)
            return limits.high if high else limits.low

        def estimates(high: bool) -> Estimates:
            return (score.mapped(self.scale.statistic) for score in numbers(partial(limit, high)))

        return {item: estimates(high) for item, high in self._ends(rule).items()}

    def _p_value(self, rule: str, scores: tuple[float, ...], resolution: int) -> Computed:
        return rules.p_value_of(self.distribution, rule, scores[0], resolution)

    def p_value(self, rule: str, *statistics: Decimal) -> Estimates:
        scores = tuple(self.scale.score(statistic) for statistic in statistics)

        def compute(resolution: int) -> Computed:
            return self._p_value(self.score_rule(rule), tuple(nudged(x, resolution) for x in scores), resolution)

        return probabilities(compute)

    def power(self, limits: LimitsByResolution, routes: Iterable[Route]) -> Estimates:
        """Estimate the exact power by each route in turn, until one settles."""

        def estimates(route: Route) -> Estimates:
            with in_range():
                distribution = route.distribution()

            def compute(resolution: int) -> Computed:
                low, high, alpha_error = limits(max(resolution, 0))
                log, error = distribution.outside(low.value, high.value, resolution)
                return Computed(log, error + (STEEPNESS + min(abs(log), MAX_EXPONENT)) * alpha_error)

            yield from probabilities(compute, route.slow)

        return in_turn((route.engine, estimates(route)) for route in routes)

    def power_by_formula(self, limits: LimitsByResolution, formula: Rejection) -> Estimates:
        """Estimate the value of `series` or of `approximate_power`."""

        def compute(resolution: int) -> Computed:
            low, high, alpha_error = limits(resolution)
            value, error = formula(low.value, high.value, resolution)
            return Computed(value, error + STEEPNESS * max(abs(value), LEAST_SERIES_VALUE) * alpha_error)

        return numbers(compute)

    def simulated_power(
        self, limits: LimitsByResolution, alternative: Alternative, simulation: Simulation
    ) -> Estimates:
        with np.errstate(all="ignore"):
            self.draw_scores(alternative, np.random.default_rng(0), 1)  # so that a limit is refused before any work
            low, high, _ = limits(0)
            chances = self.smoothed(alternative, low.value, high.value)
        if chances is not None:
            yield from simulation.means(chances, self.matrix_order)
        else:
            rejections = partial(self.draw_rejections, alternative, low.value, high.value)
            yield from simulation.proportions(rejections, self.matrix_order)

    def _tails_of(self, rule: str) -> int:
        if rule not in TAIL_RULES:
            raise InputError(f"the limits of rule {rule} are not simulated; use method: exact")
        return 2 if rule == "equal-tails" else 1

    def simulated_critical_values(self, rule: str, alpha: float, simulation: Simulation) -> dict[str, Estimates]:
        share = alpha / self._tails_of(rule)

        def estimates(high: bool) -> Estimates:
            draws = partial(self.draw_scores, Alternative())
            score = simulation.quantile(draws, self.matrix_order, 1 - share if high else share)
            yield score.mapped(self.scale.statistic)

        return {item: estimates(high) for item, high in self._ends(rule).items()}

    def simulated_p_value(self, rule: str, statistic: Decimal, simulation: Simulation) -> Estimates:
        tails, score = self._tails_of(rule), self.scale.score(statistic)
        upper = self.score_rule(rule) != "lower"
        for found in Simulation(simulation.half_width / tails, simulation.seed).proportions(
            lambda rng, count: (self.draw_scores(Alternative(), rng, count) > score) == upper, self.matrix_order
        ):
            value = found.value if tails == 1 else 2 * min(found.value, 1 - found.value)
            yield Estimate.around(float(value), tails * float(found.error), found.draws)
