"""Measures each special function that a value rests on against ball arithmetic, over the range in which it is called.

It fails if an error passes what the engines allow for it. Inverse functions, ψ and ψ′ only start searches and place
contours, so no digit rests on them.
"""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

import click
import numpy as np
from flint import acb, arb, ctx
from tabulate import tabulate

from benchmarks.sweep.draws import HUGE, exponent, pick, whole
from tablegen.distributions.nonnull.mixtures import MixingWeights
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import WilksLambda, WilksV
from tablegen.numerics import special
from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import EPS, log_rising
from tests.oracle import ball
from tests.support import log_uniform


class Measure(NamedTuple):
    function: str
    range: str
    case: Callable[[np.random.Generator], tuple[float, float]]
    """Draws arguments, and gives the error there and the error allowed."""


def _off(ours, truth):
    """An absolute error. Logarithms may lie on different branches."""
    gap = acb(complex(ours).real, complex(ours).imag) - truth
    turns = round(float(gap.imag) / (2 * math.pi))
    return float(abs(gap - acb(0, 2 * turns) * arb.pi()))


def _complex(rng, least, most):
    """Anywhere but within 22° of the negative real axis, as a contour's points are."""
    return log_uniform(rng, least, most) * complex(np.exp(1j * rng.uniform(0, 7 * math.pi / 8)))


def _ball(z):
    return acb(z.real, z.imag)


def _expit(rng):
    u = pick(rng, (-1, 1)) * log_uniform(rng, 1e-3, 700)
    return _off(1, special.expit(u) * (1 + arb(-u).exp())), 2 * EPS


def _log1p(rng):
    z = _complex(rng, 1e-25, 1e6)
    truth = _ball(z).log1p()
    return _off(special.log1p(z), truth) / float(abs(truth)), 4 * EPS


def _gammaln(rng):
    x = log_uniform(rng, 0.5, 4 * HUGE)
    ours = pick(rng, (special.gammaln, math.lgamma))(x)
    return _off(ours, arb(x).lgamma()), special.log_gamma_error(ours)


def _loggamma(rng):
    z = _complex(rng, 1e-6, 15)
    return _off(special.loggamma(z), _ball(z).lgamma()), special.log_gamma_error(abs(special.loggamma(z)))


def _betaln(rng):
    a, b = log_uniform(rng, 0.5, HUGE), whole(rng, 1, 4)
    truth = arb(a).lgamma() + arb(b).lgamma() - (arb(a) + b).lgamma()
    return _off(special.betaln(a, b), truth), special.log_gamma_error(math.lgamma(a + b))


def _log_ndtr(rng):
    z = rng.uniform(-38, 8)
    return _off(special.log_ndtr(z), ((-arb(z) / arb(2).sqrt()).erfc() / 2).log()), special.log_normal_tail_error(z)


def _incomplete_beta(rng):
    a, b = whole(rng, 1, pick(rng, (20, 6000))), whole(rng, 1, HUGE) / 2
    x = special.betaincinv(a, b, log_uniform(rng, pick(rng, (1e-2, 1e-30)), 0.999))
    if not 0 < x < 1:
        return _incomplete_beta(rng)
    truth = ball.probability(1, a - 1, b - 1, 0, x)
    return _off(1, special.betainc(a, b, x) / truth), special.incomplete_beta_error(a, b)


def _log_rising(rng):
    x, k = log_uniform(rng, 0.5, HUGE), whole(rng, 1, 100_000)
    ours = log_rising(x, k + 1)[-1]
    return _off(ours, (arb(x) + k).lgamma() - arb(x).lgamma()), EPS * (2 + k + abs(ours))


def _mixing_weight(rng):
    mean, shape = log_uniform(rng, 1e-3, 1e5), pick(rng, (None, log_uniform(rng, 1, HUGE)))
    k = int(max(mean + rng.normal() * 3 * math.sqrt(mean), 0))
    if shape is None:
        weights, truth = MixingWeights(-mean, mean, None), k * arb(mean).log() - mean
    else:
        ratio = mean / (mean + shape)
        weights = MixingWeights(shape * math.log1p(-ratio), ratio, shape)
        truth = shape * (1 - arb(ratio)).log() + k * arb(ratio).log() + (arb(shape) + k).lgamma() - arb(shape).lgamma()
    return _off(weights.logs(k + 1)[-1], truth - arb(k + 1).lgamma()), weights.rounding(k)


def _gamma_ratio(rng):
    x, step = log_uniform(rng, 0.5, 2 * HUGE), log_uniform(rng, 0.5, HUGE)
    ours = log_gamma_ratio(np.array([x]), step)[0]
    return _off(ours, (arb(x) + step).lgamma() - arb(x).lgamma()), special.log_gamma_error(
        step * math.log(2 + x + step)
    )


def _transform(rng):
    """At the vertex of a contour and at a point on it."""
    params = RootParameters(whole(rng, 2, 100), exponent(rng, HUGE, halves=True), exponent(rng, HUGE, halves=True))
    distribution = pick(rng, (WilksLambda, WilksV))(params)
    width = distribution.moments(0.0)[1] ** -0.5
    vertex = float(np.clip(rng.normal() * 5 * width, 0.9 * distribution.strip[0], 0.9 * distribution.strip[1]))
    h = vertex + log_uniform(rng, 0.01, 10) * width * complex(math.sin(math.pi / 8), math.cos(math.pi / 8))
    logs, roundings = distribution.log(np.array([vertex, h]))

    def log(h):
        firsts = (arb(params.n) + 1 + i / 2 for i in range(params.s))
        if isinstance(distribution, WilksLambda):
            return sum((first - h).lgamma() - (first + params.half_h - h).lgamma() for first in firsts)
        return sum((first - h).lgamma() + (first + params.m - params.n + h).lgamma() for first in firsts)

    return _off(logs[1], log(_ball(h)) - log(acb(0))), EPS * roundings[1]


MEASURES = [
    Measure("`expit`", "−700 to 700", _expit),
    Measure("complex `log1p`", "moduli from 1e-25 to 1e6", _log1p),
    Measure("`gammaln`, `math.lgamma`", "½ to 4e7", _gammaln),
    Measure("complex `loggamma`", "moduli up to 15", _loggamma),
    Measure("`betaln`", "a ≤ 1e7; b ≤ 4", _betaln),
    Measure("`log_ndtr`", "−38 to 8", _log_ndtr),
    Measure("`betainc`", "a ≤ 6,000; b ≤ 5e6; tails from 1e-30", _incomplete_beta),
    Measure("our `log_rising`", "x ≤ 1e7; 100,000 factors", _log_rising),
    Measure("our Poisson and negative binomial weights", "means up to 100,000", _mixing_weight),
    Measure("our `log_gamma_ratio`", "x ≤ 2e7; steps up to 1e7", _gamma_ratio),
    Measure("our transforms of Λ and V", "s ≤ 100; m, n ≤ 1e7", _transform),
]


def worst(measure, count, seed):
    """The largest error, and the largest share of its allowance that an error takes."""
    rng = np.random.default_rng(seed)
    with ctx.workprec(500):
        errors, allowed = np.transpose([measure.case(rng) for _ in range(count)])
    return errors.max(), (errors / allowed).max()


@click.command(help=__doc__)
@click.option("--count", default=3000, help="The cases for each function.")
@click.option("--seed", default=0)
def main(count, seed):
    found = [worst(measure, count, seed) for measure in MEASURES]
    rows = [
        [measure.function, measure.range, f"{error:.0e}", f"{share:.2f}"]
        for measure, (error, share) in zip(MEASURES, found, strict=True)
    ]
    print(tabulate(rows, ["function", "range", "worst error", "of its allowance"], "github", disable_numparse=True))
    sys.exit(any(share > 1 for _, share in found))


if __name__ == "__main__":
    main()
