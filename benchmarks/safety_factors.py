"""Measures the safety factors that have no derivation: the largest true error, over the error that each one charges.

Only errors above 1e-12 count, and only where the answer is known far better. It fails if a ratio passes 1.
"""

import math
import sys
from contextlib import suppress
from dataclasses import replace

import click
import numpy as np
from tabulate import tabulate

from benchmarks.sweep import draws
from benchmarks.sweep.draws import Sizes, level, pick
from benchmarks.sweep.identities import RISING, all_but_equal
from benchmarks.sweep.judging import problem_of
from tablegen.distributions.engines.choice import null_route, route_by
from tablegen.distributions.engines.declared import RAYS
from tablegen.distributions.nonnull.two_root_power import Points, TwoRootModel
from tablegen.distributions.null.two_root_mesh import Mesh, log_null_density
from tablegen.errors import AccuracyError
from tablegen.numerics.error_control import RESOLUTIONS, in_range, refinements

MATTERS = 1e-12


def _score(rng, family, size, least):
    return (
        null_route(problem_of(family, size)).distribution().guess(min(level(rng, least), 0.5), rng.random() < 0.75)[0]
    )


def _two_roots(rng, sizes, least):
    family, size = pick(rng, RISING), sizes(rng)
    problem = problem_of(family, size, "lambda", draws.roots(rng, 2, 0.1, 20))
    split = family.split(problem.params, -math.inf, _score(rng, family, size, least), 1)
    return TwoRootModel(problem.params, problem.alternative), split


def unresolved(rng):
    """A mesh at resolution 1, charged for its highest coefficients and its distance from resolution 0."""
    model, split = _two_roots(rng, Sizes(2, 2, 300, 300), 1e-20)
    band = pick(rng, (split.main, *split.rest))

    def guide(centres, gaps):
        return log_null_density(model.params, centres, gaps) + model.log_ratio(Points(centres, gaps), 0)

    def integral(resolution):
        mesh = Mesh(model.params, band, resolution, guide)
        return mesh.integral(mesh.log_masses + model.log_ratio(Points(mesh.centres, mesh.gaps), 1))

    coarse, found, truth = (integral(resolution) for resolution in (0, 1, RESOLUTIONS - 1))
    if truth.error < found.error / 100:
        yield abs(found.value - truth.value), found.error + abs(found.value - coarse.value)


def boundary(rng):
    """The null distribution's mesh under an alternative that has begun to leave it, but for which it is still used."""
    model, split = _two_roots(rng, Sizes(2, 2, 300, 300), 1e-3)
    split = replace(split, resolution=3)  # so that the rule's own error is not taken for mass beyond it
    found, share = model.on_mesh(split.shared.mesh, split.shared.points, 3)
    if MATTERS / 100 < share < 1e-5:
        truth = model.on_own_mesh(split.main, 3)
        if truth.error < found.error / 100:
            yield abs(found.value - truth.value), found.error


def creep(rng):
    """Three or four roots with a rough integrand, at each resolution, against the scaled null distribution."""
    family, size = pick(rng, RISING), Sizes(3, 4, 30, pick(rng, (2.5, 30)))(rng)
    (problem, scaled), score = (
        all_but_equal(family, size, *draws.roots(rng, 1, 0.5, 4)),
        _score(rng, family, size, 1e-4),
    )
    route = route_by(RAYS, problem)
    if route.slow:
        distribution, truth = route.distribution(), scaled.distribution().tail(score, False, 2)
        for found in refinements(
            lambda resolution: distribution.tail(score, False, resolution), logarithm=True, slow=True
        ):
            if truth.error < found.error / 100 and found.error < 0.1:
                yield abs(found.value - truth.value), found.error


FACTORS = {
    "`UNRESOLVED_SHARE`": (unresolved, 1.0),
    "`BEYOND_BOUNDARY`": (boundary, 2.0),
    "`CREEP_FACTORS`": (creep, 0.2),
}


def ratios(case, count, seed):
    found = []
    for index in range(count):
        with suppress(AccuracyError), in_range():
            found += [
                error / charged for error, charged in case(np.random.default_rng((seed, index))) if error > MATTERS
            ]
    return found


@click.command(help=__doc__)
@click.option("--count", default=1000, help="Scales the number of cases.")
@click.option("--seed", default=0)
def main(count, seed):
    found = {name: ratios(case, math.ceil(share * count), seed) for name, (case, share) in FACTORS.items()}
    rows = [[name, len(each), f"{max(each):.2f}"] for name, each in found.items()]
    print(tabulate(rows, ["constant", "errors measured", "largest, over its charge"], "github", disable_numparse=True))
    sys.exit(any(max(each) > 1 for each in found.values()))


if __name__ == "__main__":
    main()
