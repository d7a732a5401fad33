"""This module computes a statistic's tail probabilities, density and quantiles from the distribution of its score."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.scales import Scale
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import WHAT_IS_EXACT
from tablegen.distributions.null.score_distribution import Quantile, ScoreDistribution, tail
from tablegen.errors import InputError
from tablegen.numerics.cache import cached
from tablegen.numerics.differences import Kink
from tablegen.numerics.error_control import in_turn, nudged, numbers, probabilities, refinements
from tablegen.numerics.estimate import Estimate, Estimates, from_log, shared
from tablegen.numerics.wide import WIDE

SLOPE_STEP = Decimal("1e-12")
"""This is the step of the central difference for the derivative of a statistic with respect to its score.

The difference keeps 24 of the 40 digits of the wide decimal context.
"""
LOG_COMPLEMENT_CUTOFF = Decimal("1e-20")
"""The logarithm of 1 − q is taken as −q for a probability q below this.

That is right to twenty digits, and forming 1 − q would keep no more.
"""


def _log_complement(probability: Decimal) -> Decimal:
    return -probability if probability < LOG_COMPLEMENT_CUTOFF else (1 - probability).ln()


class StatisticDistribution:
    """This class evaluates a statistic's distribution at single points, yielding ever more accurate estimates.

    `routes` are the exact methods to try, best first, and `kinks` are the scores at which the distribution is not
    smooth.
    """

    def __init__(self, routes: Iterable[Route], scale: Scale, kinks: Sequence[Kink]) -> None:
        self._routes = [route._replace(distribution=cached(1)(route.distribution)) for route in routes]
        self.scale, self.kinks = scale, kinks
        self.least, self.most = sorted(scale.ends())

    @classmethod
    def for_p_values(cls, procedure: Procedure) -> "StatisticDistribution":
        """Return the null distribution from which `procedure` takes its p-values, which may be an approximation."""
        return cls([Route(procedure.engine, lambda: procedure.distribution)], procedure.scale, procedure.kinks)

    @property
    def best(self) -> Route:
        """The preferred exact method for the statistic's distribution; InputError is raised if there is none."""
        if not self._routes:
            raise InputError(
                f"there is no exact distribution here: {WHAT_IS_EXACT}; rvs and tablegen.power simulate the rest"
            )
        return self._routes[0]

    def _by_each_route(self, estimates: Callable[[ScoreDistribution, bool], Estimates]) -> Estimates:
        """Yield the results of `estimates` for each exact method of computing a distribution, until one converges.

        `estimates` takes the distribution that the method gives, and whether the method converges slowly.
        """

        def attempt(route: Route) -> Estimates:
            yield from estimates(route.distribution(), route.slow)

        return in_turn((route.engine, attempt(route)) for route in (self.best, *self._routes[1:]))

    def _score(self, x: float) -> float:
        return self.scale.score(min(max(Decimal(x), self.least), self.most))

    def tails_of_score(self, upper: bool, score: float) -> Estimates:
        """Yield ever more accurate estimates of the probability above `score` if `upper` is true, or else below it.

        A score is a value of the test statistic, mapped monotonically onto the whole real line.
        """
        return self._by_each_route(
            lambda distribution, slow: probabilities(
                lambda res: tail(distribution, nudged(score, res), upper, res), slow
            )
        )

    def tails(self, upper: bool, x: float) -> Estimates:
        """Yield estimates of the probability that the statistic is above `x` if `upper` is true, or else below `x`."""
        return self.tails_of_score(upper == self.scale.rising, self._score(x))

    def log_tails(self, upper: bool, x: float) -> Estimates:
        trial, own = shared(self.tails(upper, x))
        if next(trial).value < 0.5:
            return (estimate.mapped(Decimal.ln) for estimate in own)
        return (estimate.mapped(_log_complement) for estimate in self.tails(not upper, x))

    def densities(self, x: float) -> Estimates:
        score = self._score(x)
        if math.isinf(score):
            return iter([Estimate.exactly(0)._replace(engine=self.best.engine)])
        high, low = (self.scale.statistic(WIDE.add(Decimal(score), step)) for step in (SLOPE_STEP, -SLOPE_STEP))
        slope = abs(high - low) / (2 * SLOPE_STEP)

        def estimates(distribution: ScoreDistribution, slow: bool) -> Estimates:
            for log in refinements(
                lambda res: distribution.density(nudged(score, res), res), logarithm=True, slow=slow
            ):
                yield from_log(log).mapped(lambda density: density / slope)

        return self._by_each_route(estimates)

    def log_densities(self, x: float) -> Estimates:
        return (estimate.mapped(Decimal.ln) for estimate in self.densities(x))

    def quantiles(self, upper: bool, probability: float) -> Estimates:
        if probability in (0, 1):
            return iter([Estimate.exactly(self.most if upper == (probability == 0) else self.least)])

        def estimates(distribution: ScoreDistribution, slow: bool) -> Estimates:
            for score in numbers(Quantile(distribution, probability, upper == self.scale.rising), slow):
                yield score.mapped(self.scale.statistic)

        return self._by_each_route(estimates)
