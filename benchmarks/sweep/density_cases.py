"""`Distribution.pdf` and its log tails, against second methods. A density is the slope of the other method's tail."""

import decimal
import math
from decimal import Decimal

from flint import ctx

from benchmarks.sweep import draws
from benchmarks.sweep.draws import level, pick
from benchmarks.sweep.judging import OutOfReach, against, by_verb, crossing, near
from benchmarks.sweep.null_cases import top_of
from benchmarks.sweep.power_cases import FLOAT, one_effect, theta_of, threshold
from tablegen import Distribution
from tablegen.numerics.estimate import Estimate
from tests.oracle import one_root, pair, tails
from tests.support import CLASSICAL, log_uniform

LOG_CHANGE = 0.02
"""The change in the logarithm of the tail over one step of the differences."""


def slope(tail, x, room, density):
    """Richardson's limit of three central differences. `density` only sets the step, which keeps within `room`."""
    middle = tail(x)
    step = min(Decimal(LOG_CHANGE) * min(middle.value, 1 - middle.value) / density, room / 8)
    if not step > abs(x) * Decimal("1e-25"):
        raise OutOfReach
    wide, mid, narrow = (abs(tail(x + h).value - tail(x - h).value) / (2 * h) for h in (step, step / 2, step / 4))
    first, second = (4 * mid - wide) / 3, (4 * narrow - mid) / 3
    found, error = (16 * second - first) / 15, abs(second - first) / 15 + 8 * middle.error / step
    if not error < found * Decimal("1e-6"):
        raise OutOfReach
    return Estimate(found, found - error, found + error)


def _density(criterion, keys, x, tail):
    """x is rounded to a float first, as the verb takes it."""
    x, top = Decimal(float(x)), top_of(criterion, keys)
    ends = range(top + 1) if criterion == "pillai" else (0, Decimal(top))
    room = min(abs(x - end) for end in ends)
    if not room:
        raise OutOfReach
    distribution = Distribution(criterion, **{key.replace("lambda", "lambda_"): value for key, value in keys.items()})
    row = by_verb(distribution._distribution.densities, float(x), distribution)
    return against(row, lambda: slope(tail, x, room, row.estimate.value))


def null(criteria, sizes, least, rng, absolute=0.0):
    criterion, size = pick(rng, criteria), sizes(rng)
    x = threshold(rng, criterion, size, least)
    return _density(criterion, size, x, lambda x: near(tails.p_value(criterion, *size.values(), x), FLOAT, absolute))


def single_root(rng):
    size, upper = draws.Sizes(1, 1, 1000)(rng), rng.random() < 0.6
    x = threshold(rng, "roy-lambda", size, 1e-100, rule="upper" if upper else "lower")
    key, root = one_effect(rng, size, 200, None, ("omega", "rho2"))

    def tail(x):
        return near(one_root.beta_tail(size["m"], size["n"], theta_of(x), upper, **{key: root}), FLOAT)

    return _density("roy-lambda", size | {key: root}, x, tail)


def two_roots(rng):
    """Half of Pillai's points lie beside its kink."""
    criterion, size = pick(rng, [*CLASSICAL, "pillai"]), draws.Sizes(2, 2, 4, 6, 0.5, True)(rng)
    x, omega = threshold(rng, criterion, size, 0.02), draws.roots(rng, 2, 0.1, 10)
    if criterion == "pillai" and rng.random() < 0.5:
        x = Decimal(1 + pick(rng, (-1, 1)) * log_uniform(rng, 0.01, 0.2))

    def tail(x):
        return near(pair.inner_probability(criterion, size["m"], size["n"], float(x), omega=omega), 0, 1e-12)

    return _density(criterion, size | {"omega": omega}, x, tail)


def log_tails(rng):
    """Of one root, far below the smallest float."""
    size, upper = draws.Sizes(1, 1, 100, 3000)(rng), rng.random() < 0.6
    key, root = one_effect(rng, size, 100, None, ("omega", "rho2"))
    x = math.exp(log_uniform(rng, 1, 200) * (1 if upper else -1)) * (size["m"] + 1) / (size["n"] + 1)
    distribution = Distribution("roy-lambda", **size, **{key: root})
    row = by_verb(lambda x: distribution._distribution.log_tails(upper, x), x, (distribution, upper))

    def truth():
        with decimal.localcontext(prec=400), ctx.workprec(300):
            tail = one_root.beta_tail(size["m"], size["n"], str(Decimal(x) / (1 + Decimal(x))), upper, **{key: root})
            return near(tail.log(), FLOAT, 1e-16)

    return against(row, truth)


def quantiles(rng):
    """Under an alternative, for one root."""
    size, upper, alpha = draws.Sizes(1, 1, 1000)(rng), rng.random() < 0.6, min(level(rng, 1e-50), 0.5)
    key, root = one_effect(rng, size, 200, None, ("omega", "rho2"))
    distribution = Distribution("roy-lambda", **size, **{key: root})
    row = by_verb(lambda q: distribution._distribution.quantiles(upper, q), alpha, (distribution, upper), digits=9)
    return crossing(
        row, alpha, lambda x: near(one_root.beta_tail(size["m"], size["n"], theta_of(x), upper, **{key: root}), FLOAT)
    )
