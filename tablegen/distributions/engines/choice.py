"""Chooses engines for a problem, in the order of their table. See docs/methods.md."""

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
    """One engine, applied to one problem."""

    engine: str
    distribution: Callable[[], ScoreDistribution]
    """Builds the law. That may raise AccuracyError, and is left until the route is needed."""
    slow: bool = False
    """Whether its resolutions converge slowly."""


class _RegionDistribution(ScoreDistribution):
    """The law of a score, from the chances of the regions that it bounds."""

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
    """Apply an engine. The `null` law, if it is at hand, saves building one to start searches from."""
    return Route(engine.name, partial(_distribution, engine, problem, null), engine.converges_slowly(problem))


def exact_routes(problem: Problem, null: ScoreDistribution | None = None) -> Iterator[Route]:
    """Yield a route for each exact engine whose domain holds the problem, the best first."""
    return (route_by(engine, problem, null) for engine in EXACT if engine.covers(problem))


def null_route(problem: Problem) -> Route:
    """Return the first route. Every null law has one."""
    return next(exact_routes(problem))


def simulator(problem: Problem) -> Engine:
    return next(engine for engine in SIMULATED if engine.covers(problem))
