"""A procedure computes the critical values, p-values and power of one test statistic for given dimensions.

No other code computes them. See docs/methods.md.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from tablegen.distributions.criteria import rules
from tablegen.distributions.criteria.rules import NO_HIGH, NO_LOW, TAIL_RULES, Limits, LimitsByResolution
from tablegen.distributions.criteria.scales import Scale
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import APPROXIMATION, COVARIATE_MIXTURE, SIMULATED_STUDIES, SIMULATION
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.imbalance import ImbalanceMixture
from tablegen.distributions.nonnull.simulation import Draw, Simulation
from tablegen.distributions.nonnull.studies import Samples
from tablegen.distributions.null.score_distribution import Quantile, Rejection, ScoreDistribution
from tablegen.errors import InputError
from tablegen.numerics.differences import Kink
from tablegen.numerics.error_control import in_range, in_turn, nudged, numbers, probabilities, refinements
from tablegen.numerics.estimate import Estimate, Estimates
from tablegen.numerics.logs import EPS, MAX_EXPONENT, Array, Computed

POWER_SENSITIVITY = 3.0
"""This constant bounds how an error in a critical limit carries over to the power.

As a limit moves, log power changes by at most (this constant + |log power|) times the change in log α. The bound is
tested by `python -m benchmarks.sweep --engine two-root-integral`, which swaps the two samples and finds the limits of
each order separately.
"""
LEAST_SERIES_VALUE = 0.1
"""A test's power from a truncated series is taken to be at least this when its error is estimated.

Such a series can pass through 0 and still be sensitive to errors in the critical limits.
"""


StudyTest = Callable[[Samples], Array]
"""Such a function returns whether a test rejects in each of a batch of simulated studies."""


class PowerDraws(NamedTuple):
    """This holds a sampler whose draws have a test's power as their mean, and the order of its random matrices."""

    draw: Draw
    """This function draws an indicator of rejection for each simulated data set.

    If `has_controls` is true, it draws conditional probabilities of rejection, and any control variates, instead.
    """
    matrix_order: int
    has_controls: bool = False


class Procedure(ABC):
    """A procedure computes the critical values, p-values and power of one criterion in one design.

    It works with the score, a monotone function of the statistic that runs over the whole real line.
    """

    matrix_order = 1
    """This is the order of the matrices in one simulated draw, which determines the cost of a draw."""
    is_sampled = False
    """This is true if the null distribution is known only by simulation."""
    kinks: Sequence[Kink] = ()
    """These are the points at which the test statistic's distribution is not smooth.

    Each is given as a score, the monotone function of the statistic that runs over the whole real line.
    """

    def __init__(self, null: Route, scale: Scale) -> None:
        self.engine, self.distribution, self.scale = null.engine, null.distribution(), scale
        """`distribution` is the null distribution that gives the test's critical values and p-values.

        `engine` names the method that computes it, and `scale` converts its variable to the test statistic.
        """
        self._exact_engine, self.exact_distribution = self.engine, self.distribution
        self._limits: dict[tuple[str, float], LimitsByResolution] = {}
        self._quantiles: dict[tuple[str, float], tuple[Quantile | None, Quantile | None]] = {}
        self.batched_p_values: dict[tuple[str, Decimal], Sequence[Computed]] = {}
        """This caches the log p-values that were computed for many tests at once, by rejection rule and statistic.

        Each entry holds the value at successive resolutions, which are levels of numerical accuracy.
        """

    @property
    def null_problem(self) -> Problem | None:
        """This describes the null distribution to the numerical methods: its family of criteria, and s, m and n.

        It is None unless the test uses the exact distribution of a function of the roots of HE⁻¹.
        """
        return None

    def routes(self, alternative: Alternative) -> Iterable[Route]:
        """Return the exact methods that can compute the test statistic's distribution under `alternative`, best first.

        There may be none.
        """
        if alternative.study or (alternative.imbalance and not alternative.has_one_direction):
            return []
        if not alternative.imbalance:
            return self._normal_routes(alternative)
        return [self._mixture(alternative, route) for route in self._normal_routes(alternative.shrunk_by(1.0))]

    def _normal_routes(self, alternative: Alternative) -> Iterable[Route]:
        """Return the exact methods for the test statistic's distribution, given normal errors and a fixed effect."""
        return [Route(self._exact_engine, lambda: self.exact_distribution)]

    def _mixture(self, alternative: Alternative, unshrunk: Route) -> Route:
        """Return a method for the distribution under `alternative` when the covariates are random.

        Chance differences between the groups' covariates shrink the noncentrality, so the distribution is averaged over
        them. `unshrunk` is the method that would serve if there were no such differences.
        """
        assert alternative.imbalance

        def shrunk_by(factor: float) -> ScoreDistribution:
            routes = [*self._normal_routes(alternative.shrunk_by(factor))]
            return next((each for each in routes if each.engine == unshrunk.engine), routes[0]).distribution()

        return Route(COVARIATE_MIXTURE.name, partial(ImbalanceMixture, alternative.imbalance, shrunk_by), unshrunk.slow)

    @abstractmethod
    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array: ...

    def draw_rejections(
        self, alternative: Alternative, low: float, high: float, rng: np.random.Generator, count: int
    ) -> Array:
        """Simulate the test `count` times under `alternative`, and return whether it rejects each time.

        It rejects if its score, a monotone function of the statistic, is below `low` or above `high`.
        """
        scores = self.draw_scores(alternative, rng, count)
        return (scores < low) | (scores > high)

    def simulator(self, alternative: Alternative) -> str:
        """Return the name of the engine that simulates the power."""
        return (SIMULATED_STUDIES if alternative.study else SIMULATION).name

    def smoothed(self, alternative: Alternative, low: float, high: float) -> Draw | None:
        """Return a sampler of conditional rejection probabilities for `Simulation.means`, or None if none applies.

        The test rejects scores outside `low` and `high`. These probabilities vary less than counts of rejections do.
        """
        return None

    def study_test(self, limits: LimitsByResolution) -> StudyTest | None:
        """Return a function that says in which simulated data sets the test with these critical limits rejects.

        The result is None if the decision cannot be computed directly from one data set.
        """
        return None

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        raise InputError("this criterion has no approximation here; use method: exact")

    def approximate_power(self, alternative: Alternative) -> Rejection:
        """Return a function that evaluates a published approximation to the power.

        The function gives the power itself and not its logarithm, since the approximation may be negative.
        """
        raise InputError("this criterion has no approximate power; use method: auto")

    def series(self, alternative: Alternative, degree: int) -> tuple[Rejection, Computed]:
        """Return a function for the power by the zonal series truncated at `degree`, and the mass of the terms kept.

        The function gives the power itself and not its logarithm.
        """
        raise InputError("this criterion has no zonal series; use method: exact")

    def rival(self, alternative: Alternative) -> "tuple[Procedure, Alternative] | None":
        """Return the ordinary F test whose power is shown for comparison, with `alternative` restated for that test.

        The result is None if the criterion has no such comparison.
        """
        return None

    def tail_index(self) -> float:
        """Return the order below which the statistic, before any `transform`, has finite moments."""
        return math.inf

    def null_moment(self, order: int) -> Decimal | None:
        """Return a null moment of the statistic, before any `transform`, or None if there is no closed form."""
        return None

    def with_distribution(self, distribution: ScoreDistribution, engine: str = APPROXIMATION.name) -> Self:
        """Return a copy of this test that takes its critical limits and p-values from `distribution`.

        The copy's power is still computed from the true distribution of the statistic.
        """
        other = copy.copy(self)
        other.distribution, other.engine = distribution, engine
        other._limits, other._quantiles, other.batched_p_values = {}, {}, {}
        return other

    def score_rule(self, rule: str) -> str:
        """Return the name of a rejection rule as it applies to the score, a monotone function of the test statistic.

        Users name the tails of the statistic, so "upper" and "lower" swap if the statistic falls as the score rises.
        """
        if rule in ("upper", "lower") and not self.scale.rising:
            return "upper" if rule == "lower" else "lower"
        return "upper" if rule == "one-sided" else rule

    def tail_quantiles(self, score_rule: str, alpha: float) -> tuple[Quantile | None, Quantile | None]:
        """Return the level-α test's lower and upper critical limits, each as a search for a null quantile.

        A side on which the test never rejects has None. The searches are cached, so that table cells share them.
        """
        if (score_rule, alpha) not in self._quantiles:
            self._quantiles[score_rule, alpha] = rules.tail_quantiles(self.distribution, score_rule, alpha)
        return self._quantiles[score_rule, alpha]

    def _find_limits(self, rule: str, alpha: float) -> LimitsByResolution:
        return rules.limits_of(self.distribution, rule, alpha, *self.tail_quantiles(rule, alpha))

    def limits(self, rule: str, alpha: float) -> LimitsByResolution:
        """Return a function that gives the level-α test's two critical limits at a chosen level of accuracy.

        The test accepts when its score, a monotone function of the statistic, lies between them.
        """
        key = (self.score_rule(rule), alpha)
        if key not in self._limits:
            self._limits[key] = self._find_limits(*key)
        return self._limits[key]

    def thresholds(self, rule: str, given: Sequence[Decimal]) -> LimitsByResolution:
        """Return the critical limits of a test whose one or two critical values are `given` by the user.

        The limits are on the scale of the score, the monotone function of the statistic that the computations use.
        """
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
        """Map the name of each critical value of `rule`, such as "lower", to whether it bounds the score from above.

        The score is a monotone function of the test statistic, and may fall as the statistic rises.
        """
        if self.score_rule(rule) in ("upper", "lower"):
            return {"critical": self.score_rule(rule) == "upper"}
        return {"lower": not self.scale.rising, "upper": self.scale.rising}

    def critical_values(self, rule: str, alpha: float) -> dict[str, Estimates]:
        def estimates(high: bool) -> Estimates:
            limits = self.limits(rule, alpha)
            for score in refinements(lambda resolution: limits(resolution).high if high else limits(resolution).low):
                yield self.scale.estimate(score)

        return {item: estimates(high) for item, high in self._ends(rule).items()}

    def _p_value(self, rule: str, scores: tuple[float, ...], resolution: int) -> Computed:
        return rules.p_value_of(self.distribution, rule, scores[0], resolution)

    def p_value(self, rule: str, *statistics: Decimal) -> Estimates:
        scores = tuple(self.scale.score(statistic) for statistic in statistics)
        batched = self.batched_p_values.get((rule, statistics[0]), ())

        def compute(resolution: int) -> Computed:
            if resolution < len(batched):
                return batched[resolution]
            return self._p_value(self.score_rule(rule), tuple(nudged(x, resolution) for x in scores), resolution)

        return probabilities(compute)

    def power(self, limits: LimitsByResolution, routes: Iterable[Route]) -> Estimates:
        """Yield ever more accurate estimates of the exact power, trying each method in `routes` until one converges."""

        def estimates(route: Route) -> Estimates:
            with in_range():
                distribution = route.distribution()

            def compute(resolution: int) -> Computed:
                low, high, alpha_error = limits(max(resolution, 0))
                log, error = distribution.outside(low.value, high.value, resolution)
                return Computed(log, error + (POWER_SENSITIVITY + min(abs(log), MAX_EXPONENT)) * alpha_error)

            yield from probabilities(compute, route.slow)

        return in_turn((route.engine, estimates(route)) for route in routes)

    def power_by_formula(self, limits: LimitsByResolution, formula: Rejection) -> Estimates:
        """Yield ever more accurate values of a truncated series or other approximate `formula` for a test's power.

        `limits` are the test's critical limits.
        """

        def compute(resolution: int) -> Computed:
            low, high, alpha_error = limits(resolution)
            value, error = formula(low.value, high.value, resolution)
            return Computed(value, error + POWER_SENSITIVITY * max(abs(value), LEAST_SERIES_VALUE) * alpha_error)

        return numbers(compute)

    def power_draws(self, limits: LimitsByResolution, alternative: Alternative) -> PowerDraws | None:
        """Return a sampler whose draws have the test's power as their mean, or None if the power is no such mean."""
        if study := alternative.study:
            test = self.study_test(limits)
            return test and PowerDraws(lambda rng, count: test(study.draw(rng, count)), study.population.matrix_order)
        with np.errstate(all="ignore"):
            self.draw_scores(alternative, np.random.default_rng(0), 1)  # refuses too large a problem before any work
            low, high, _ = limits(0)
            if chances := self.smoothed(alternative, low.value, high.value):
                return PowerDraws(chances, self.matrix_order, has_controls=True)
        return PowerDraws(partial(self.draw_rejections, alternative, low.value, high.value), self.matrix_order)

    def simulated_power(
        self, limits: LimitsByResolution, alternative: Alternative, simulation: Simulation
    ) -> Estimates:
        draws = self.power_draws(limits, alternative)
        assert draws
        yield from (simulation.means if draws.has_controls else simulation.proportions)(draws.draw, draws.matrix_order)

    def _tail_count(self, rule: str) -> int:
        """Return the number of tails in which `rule` rejects, or raise InputError if the rule cannot be simulated."""
        if rule not in TAIL_RULES:
            raise InputError(f"the limits of rule {rule} are not simulated; use method: exact")
        return 2 if rule == "equal-tails" else 1

    def simulated_critical_values(self, rule: str, alpha: float, simulation: Simulation) -> dict[str, Estimates]:
        share = alpha / self._tail_count(rule)

        def estimates(high: bool) -> Estimates:
            draws = partial(self.draw_scores, Alternative())
            score = simulation.quantile(draws, self.matrix_order, 1 - share if high else share)
            yield score.mapped(self.scale.statistic)

        return {item: estimates(high) for item, high in self._ends(rule).items()}

    def simulated_p_value(self, rule: str, statistic: Decimal, simulation: Simulation) -> Estimates:
        tails, score = self._tail_count(rule), self.scale.score(statistic)
        upper = self.score_rule(rule) != "lower"
        for found in Simulation(simulation.half_width / tails, simulation.seed).proportions(
            lambda rng, count: (self.draw_scores(Alternative(), rng, count) > score) == upper, self.matrix_order
        ):
            value = found.value if tails == 1 else 2 * min(found.value, 1 - found.value)
            yield Estimate.around(float(value), tails * float(found.error), found.draws)


class ScoredStudies(Procedure):
    """This kind of procedure can compute its statistic from simulated data sets, so its power can be simulated."""

    @abstractmethod
    def scores_of_studies(self, samples: Samples) -> Array: ...

    @abstractmethod
    def draw_normal_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        """Draw `count` values of the test statistic under the normal model, without simulating subjects' data.

        Each is returned as its score, the monotone function of the statistic that runs over the whole real line.
        """

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        if alternative.study:
            return self.scores_of_studies(alternative.study.draw(rng, count))
        return self.draw_normal_scores(alternative, rng, count)

    def study_test(self, limits: LimitsByResolution) -> StudyTest:
        low, high, *_ = limits(0)

        def rejects(samples: Samples) -> Array:
            scores = self.scores_of_studies(samples)
            return (scores < low.value) | (scores > high.value)

        return rejects
