"""Two ways to one number within tablegen. They share some code, so they prove less than a second method does."""

import math
from decimal import Decimal
from functools import partial

import numpy as np

from benchmarks.sweep import draws
from benchmarks.sweep.draws import digits, level, pick
from benchmarks.sweep.judging import (
    OutOfReach,
    Result,
    against,
    by_distribution,
    by_engine,
    computed,
    crossing,
    near,
    problem_of,
    sure,
    written,
)
from benchmarks.sweep.null_cases import top_of
from benchmarks.sweep.power_cases import one_effect
from tablegen.computing.rounding import Precision
from tablegen.distributions.engines import declared, families
from tablegen.distributions.engines.choice import Route, exact_routes, null_route
from tablegen.distributions.nonnull.two_root_power import TwoRootModel
from tablegen.distributions.null.summands import Proportion
from tablegen.distributions.null.traces import RootSum
from tablegen.distributions.null.two_root_mesh import Band
from tablegen.numerics.error_control import probabilities
from tablegen.numerics.estimate import Estimate, first_good
from tests.oracle.rules import legendre
from tests.support import log_uniform

MIRRORS = {"roy-lambda": "smallest-lambda", "hotelling": "pillai-t", "wilks": "wilks-u", "wilks-v": "wilks-v"}
RISING = (
    *(families.LARGEST, families.HOTELLING, families.PILLAI, families.PILLAI, families.WILKS),
    *(families.SMALLEST, families.RECIPROCALS, families.WILKS_U, families.DETERMINANT),
)


def quantile_and_probability(criteria, sizes, least, rng):
    criterion, size, alpha = pick(rng, criteria), sizes(rng), level(rng, least)
    keys = size | {"rule": "one-sided" if criterion == "modified-lr" else pick(rng, ("upper", "lower"))}
    (row,) = computed("critical-value", criterion, digits(rng), alpha=alpha, **keys)
    top = 1 if criterion in ("pillai-w", "pillai-h", "pillai-r") else top_of(criterion, size)
    return crossing(row, alpha, lambda x: sure(computed("p-value", criterion, 8, statistic=x, **keys)[0]), top)


def unbiased_limits(sizes, rng):
    """The p-value of a limit, which another search finds, is α."""
    criterion, size = pick(rng, ("roy-lambda", "hotelling", "pillai", "wilks", "wilks-v")), sizes(rng)
    keys, alpha = size | {"rule": "unbiased"}, min(level(rng, 1e-6), 0.5)
    row = pick(rng, computed("critical-value", criterion, digits(rng), alpha=alpha, **keys))
    return crossing(
        row, alpha, lambda x: sure(computed("p-value", criterion, 8, statistic=x, **keys)[0]), top_of(criterion, size)
    )


def duality(rng):
    """(p, df_h, df_e) and (df_h, p, df_e + df_h − p) have one distribution."""
    criterion, p, df_h = (
        pick(rng, ("roy-lambda", "wilks", "wilks-v")),
        draws.whole(rng, 1, 12),
        draws.whole(rng, 1, 500),
    )
    df_e, alpha = p - 1 + draws.whole(rng, 1, 10**6), level(rng, 1e-30)
    (row,) = computed("critical-value", criterion, digits(rng), alpha=alpha, p=p, df_h=df_h, df_e=df_e)
    dual = {"p": df_h, "df_h": p, "df_e": df_e + df_h - p}
    return against(row, lambda: sure(computed("critical-value", criterion, 10, alpha=alpha, **dual)[0]))


def _score(rng, family, size, least):
    """A score in one tail of the null distribution, and whether that is the upper one."""
    upper = bool(rng.random() < 0.75)
    return null_route(problem_of(family, size)).distribution().guess(min(level(rng, least), 0.5), upper)[0], upper


def pillai_mirror(sizes, rng):
    """The program always takes the side on which the roots are small; here is the other."""
    size = sizes(rng)
    problem, (score, upper) = problem_of(families.PILLAI, size), _score(rng, families.PILLAI, size, 1e-10)
    other = Route("laplace", lambda: RootSum(Proportion(problem.params if score > 0 else problem.params.mirror)))
    row = by_engine(declared.LAPLACE, problem, score, upper, digits(rng))
    return against(row, lambda: sure(by_distribution(other, abs(score), upper == (score > 0), 8, problem)))


def sum_and_product(sizes, rng):
    """The engine of the traces, applied to a logarithm whose transform is a quotient of gamma functions."""
    family, size = pick(rng, (families.WILKS, families.WILKS, families.LIKELIHOOD)), sizes(rng)
    problem, point = problem_of(family, size), _score(rng, family, size, 1e-30)
    row = by_engine(declared.LAPLACE, problem, *point, digits(rng))
    return against(row, lambda: sure(by_engine(declared.MELLIN, problem, *point, 10)))


def trace_moments(sizes, rng):
    """The mean and variance from integrated tails, against their closed forms."""
    criterion, size, order = pick(rng, ("pillai", "hotelling")), sizes(rng), rng.integers(1, 3)
    s, m, n = size.values()
    h, e = 2 * m + s + 1, 2 * n + s + 1
    if criterion == "pillai":
        mean, variance = s * h / (h + e), 2 * s * h * e * (h + e - s) / ((h + e) ** 2 * (h + e - 1) * (h + e + 2))
    else:
        mean, variance = s * h / (2 * n), 2 * s * h * (e - 1) * (h + 2 * n) / ((2 * n + 1) * (2 * n) ** 2 * (2 * n - 2))
    value = error = 0.0
    for rule, sign in (("lower", -1), ("upper", 1)):
        (end,) = computed("critical-value", criterion, 4, alpha=1e-14, rule=rule, **size)
        offsets, weights = legendre(0.0, abs(float(sure(end).value) - mean), 32)
        rows = computed("p-value", criterion, 6, rule=rule, statistic=(mean + sign * offsets).tolist(), **size)
        weights = weights * (sign if order == 1 else 2 * offsets)
        value += weights @ [float(sure(row).value) for row in rows]
        error += np.abs(weights) @ [float(row.estimate.error) for row in rows]
    found = Estimate.around(value + mean * (order == 1), error + 1e-11 * variance ** (order / 2))
    return Result(written(found, 6), near(mean if order == 1 else variance, 1e-15))


def _general(size):
    return declared.RAYS if size["s"] > 2 else declared.TWO_ROOT_INTEGRAL


def general_and_own(sizes, omega, ratios, rng):
    """The engine for every criterion, against the first of those for Roy's root or Wilks' Λ alone."""
    family, size = pick(rng, (families.LARGEST, families.WILKS)), sizes(rng)
    key, root = one_effect(rng, size, omega, ratios)
    count = rng.integers(1, min(size["s"], 4) + 1) if family is families.WILKS else 1
    roots = [root * each for each in sorted([1.0, *draws.roots(rng, 3, 0.01, 1)[: count - 1]], reverse=True)]
    problem, point = problem_of(family, size, key, roots), _score(rng, family, size, 1e-4)
    own = [route for route in exact_routes(problem) if route.engine != _general(size).name]
    if not own:
        raise OutOfReach
    row = by_engine(_general(size), problem, *point, digits(rng))
    return against(row, lambda: sure(by_distribution(own[0], *point, 9, problem)))


def all_but_equal(family, size, ratio):
    """A problem whose roots of λ differ in their last bit, and the null distribution scaled by one of them."""
    ratios = [ratio] * size["s"]
    routes = exact_routes(problem_of(family, size, "lambda", ratios))
    scaled = next(route for route in routes if route.engine != _general(size).name)
    return problem_of(family, size, "lambda", [math.nextafter(ratio, math.inf), *ratios[1:]]), scaled


def equal_ratios(sizes, rng):
    """The engine for any roots of λ, against the null engines with every root scaled."""
    family, size = pick(rng, RISING), sizes(rng)
    (problem, scaled), point = (
        all_but_equal(family, size, *draws.roots(rng, 1, 0.5, 4)),
        _score(rng, family, size, 1e-4),
    )
    row = by_engine(_general(size), problem, *point, digits(rng))
    return against(row, lambda: sure(by_distribution(scaled, *point, 9, problem)))


def equal_ratio_densities(sizes, rng):
    """Differences of its tails, against the null engines' own densities. Half of Pillai's points lie beside a kink."""
    family, size = pick(rng, (*RISING, families.PILLAI)), sizes(rng)
    (problem, scaled), (score, _) = (
        all_but_equal(family, size, *draws.roots(rng, 1, 0.5, 2)),
        _score(rng, family, size, 1e-3),
    )
    if family is families.PILLAI and rng.random() < 0.5:
        score = pick(rng, family.kinks(problem.params)).place + pick(rng, (-1, 1)) * log_uniform(rng, 1e-4, 0.3)
    row = by_engine(_general(size), problem, score, None, pick(rng, (4, 7)))
    return against(row, lambda: sure(by_distribution(scaled, score, None, 8, problem)))


def far_from_the_null(sizes, rng):
    """The engine, which starts on the null distribution's mesh, against meshes that are fitted to the alternative."""
    family, size = pick(rng, RISING), sizes(rng)
    problem = problem_of(family, size, "lambda", draws.roots(rng, 2, 0.03, 30))
    score, upper = _score(rng, family, size, 1e-4)
    curve, model = partial(family.curve, score), TwoRootModel(problem.params, problem.alternative)
    fitted = probabilities(partial(model.on_own_mesh, Band(lower=curve) if upper else Band(upper=curve)))
    row = by_engine(declared.TWO_ROOT_INTEGRAL, problem, score, upper, digits(rng))
    return against(row, lambda: sure(written(first_good(fitted, Precision(9).settles), 9)))


def mirrored_power(sizes, ratios, rng):
    """Swapping the two samples inverts every λ, and turns a criterion into its mirror image."""
    criterion, size = pick(rng, [*MIRRORS, "pillai"]), sizes(rng)
    roots, alpha = draws.roots(rng, size["s"], *ratios), min(level(rng, 1e-3), 0.5)
    rule = pick(rng, ("upper", "equal-tails", "unbiased"))
    (row,) = computed("power", criterion, digits(rng), alpha=alpha, rule=rule, **size, **{"lambda": [roots]})
    keys = {"s": size["s"], "m": size["n"], "n": size["m"], "lambda": [[1 / Decimal(root) for root in roots]]}
    keys["rule"] = "lower" if rule == "upper" and criterion != "wilks" else rule
    return against(row, lambda: sure(computed("power", MIRRORS.get(criterion, criterion), 7, alpha=alpha, **keys)[0]))


def strong_effects(sizes, rng):
    """Roy's power with one large root, by the arc and by a slower engine."""
    size = sizes(rng)
    key, root = one_effect(rng, size, 600, (0.05, 20))
    problem, point = problem_of(families.LARGEST, size, key, [root]), _score(rng, families.LARGEST, size, 1e-6)
    row = by_engine(declared.ROY_ARC, problem, *point, digits(rng))
    slower = declared.ROY_CONTOUR if key == "lambda" else declared.ROY_CIRCLE
    return against(row, lambda: sure(by_engine(slower, problem, *point, 6)))
