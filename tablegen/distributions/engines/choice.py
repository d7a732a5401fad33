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
    """One way to compute a problem's distribution: an engine's name, and a function that applies the engine."""

    engine: str
    distribution: Callable[[], ScoreDistribution]
    """A function that builds the distribution.

    Building may raise AccuracyError, so it waits until the route is used.
    """
    slow: bool = False
    """Whether the engine's error falls only as a power of the number of nodes, and so needs a wider error estimate."""


class _RegionDistribution(ScoreDistribution):
    """The distribution of a score, for an engine that computes only the probability that a test rejects.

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
    """Return the route that applies `engine` to `problem`.

    Searches start from quantiles of the null distribution, which is built if it is not passed as `null`.
    """
    return Route(engine.name, partial(_distribution, engine, problem, null), engine.converges_slowly(problem))


def exact_routes(problem: Problem, null: ScoreDistribution | None = None) -> Iterator[Route]:
    """Yield a route for each exact engine that can solve the problem, the preferred engine first."""
    return (route_by(engine, problem, null) for engine in EXACT if engine.covers(problem))


def null_route(problem: Problem) -> Route:
    """Return the preferred exact route for a problem under the null hypothesis, where one always exists."""
    return next(exact_routes(problem))


def simulator(problem: Problem) -> Engine:
    """Return the preferred simulation engine for the problem."""
    return next(engine for engine in SIMULATED if engine.covers(problem))
