"""This module chooses the numerical methods (engines) that can compute a distribution, best first.

The order of preference is that of the module `declared`. See docs/methods.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from tablegen.distributions.engines.declared import EXACT, SIMULATED
from tablegen.distributions.engines.engine import Engine, Problem
from tablegen.distributions.null.score_distribution import Rejection, ScoreDistribution
from tablegen.numerics.differences import Kink
from tablegen.numerics.logs import Computed


class Route(NamedTuple):
    """One way to compute a test statistic's distribution: a numerical method's name, and a function that applies it."""

    engine: str
    distribution: Callable[[], ScoreDistribution]
    """A function that builds a test statistic's distribution.

    Building may raise AccuracyError, so it waits until the distribution is needed.
    """
    slow: bool = False
    """Whether a numerical method's error falls only as a power of the number of nodes, and so needs a wider bound."""


class _RegionDistribution(ScoreDistribution):
    """A test statistic's distribution, for a numerical method that computes only the probability of rejection.

    The `null` distribution supplies the rough quantiles from which searches start.
    """

    def __init__(self, rejection: Rejection, null: ScoreDistribution, kinks: Sequence[Kink]) -> None:
        self.rejection, self.null, self.kinks = rejection, null, kinks

    def outside(self, low: float, high: float, resolution: int) -> Computed:
        return self.rejection(low, high, resolution)

    def tail(self, score: float, upper: bool, resolution: int) -> Computed:
        return self.rejection(-math.inf, score, resolution) if upper else self.rejection(score, math.inf, resolution)

    def guess(self, probability: float, upper: bool) -> tuple[float, float]:
        return self.null.guess(probability, upper)


def _distribution(engine: Engine, problem: Problem, null: ScoreDistribution | None) -> ScoreDistribution:
    if engine.distribution is not None:
        return engine.distribution(problem)
    assert engine.rejection is not None
    null = null or null_route(Problem(problem.family, problem.params)).distribution()
    return _RegionDistribution(engine.rejection(problem), null, problem.family.kinks(problem.params))


def route_by(engine: Engine, problem: Problem, null: ScoreDistribution | None = None) -> Route:
    """Return the name of the numerical method `engine`, with a function that builds `problem`'s distribution by it.

    Searches start from quantiles of the null distribution, which is built if it is not passed as `null`.
    """
    return Route(engine.name, partial(_distribution, engine, problem, null), engine.converges_slowly(problem))


def exact_routes(problem: Problem, null: ScoreDistribution | None = None) -> Iterator[Route]:
    """Yield each exact numerical method that can compute the distribution that `problem` describes, best first."""
    return (route_by(engine, problem, null) for engine in EXACT if engine.covers(problem))


def null_route(problem: Problem) -> Route:
    """Return the preferred exact numerical method for a test statistic's null distribution; one always exists."""
    return next(exact_routes(problem))


def simulator(problem: Problem) -> Engine:
    """Return the preferred method of simulating the power for the statistic and alternative in `problem`."""
    return next(engine for engine in SIMULATED if engine.covers(problem))
