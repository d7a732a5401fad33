"""Short ways to the distribution that one engine gives."""

from tablegen.distributions.engines.choice import null_route, route_by
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.nonnull.alternative import Alternative


def distribution_by(engine, family, params, **roots):
    return route_by(engine, Problem(family, params, Alternative(**roots))).distribution()


def upper_point(family, params, level):
    """A score whose upper tail is near the level."""
    return null_route(Problem(family, params)).distribution().guess(level, True)[0]
