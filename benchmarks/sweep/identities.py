"""Two ways to one number within tablegen. They share some code, so they prove less than a second method does."""

import math
from decimal import Decimal
from functools import partial

import numpy as np

from benchmarks.sweep import draws
from benchmarks.sweep.draws import digits, level, pick
from benchmarks.sweep.judging import OutOfReach, Result, against, by_engine, computed, crossing, near, sure, written
from benchmarks.sweep.null_cases import top_of
from benchmarks.sweep.power_cases import one_effect
from tablegen.criteria import families
from tablegen.criteria.few_roots import few_root_rejection
from tablegen.criteria.routes import exact_rejection
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.largest_root import NoncentralLargestRoot
from tablegen.nonnull.spiked import SpikedLargestRoot
from tablegen.null.parameters import RootParameters
from tablegen.null.summands import Proportion
from tablegen.null.traces import RootSum
from tablegen.numerics.estimate import Estimate
from tests.oracle.rules import legendre

MIRRORS = {"roy-lambda": "smallest-lambda", "hotelling": "pillai-t", "wilks": "wilks-u", "wilks-v": "wilks-v"}
FIELDS = {"omega": "omega", "rho2": "rho2", "lambda": "ratios"}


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
    """(p, df_h, df_e) and (df_h, p, df_e + df_h − p) have one law."""
    criterion, p, df_h = (
        pick(rng, ("roy-lambda", "wilks", "wilks-v")),
        draws.whole(rng, 1, 12),
        draws.whole(rng, 1, 500),
    )
    df_e, alpha = p - 1 + draws.whole(rng, 1, 10**6), level(rng, 1e-30)
    (row,) = computed("critical-value", criterion, digits(rng), alpha=alpha, p=p, df_h=df_h, df_e=df_e)
    dual = {"p": df_h, "df_h": p, "df_e": df_e + df_h - p}
    return against(row, lambda: sure(computed("critical-value", criterion, 10, alpha=alpha, **dual)[0]))


def _size_and_score(rng, family, sizes, least):
    size = RootParameters(*sizes(rng).values())
    return size, family.law(size).guess(min(level(rng, least), 0.5), upper := rng.random() < 0.75)[0], upper


def pillai_mirror(sizes, rng):
    """The program always takes the side on which the roots are small; here is the other."""
    size, score, upper = _size_and_score(rng, families.PILLAI, sizes, 1e-10)
    other = RootSum(Proportion(size if score > 0 else size.mirror))
    row = by_engine(partial(families.PILLAI.law(size).tail, score, upper), digits(rng), (size, score, upper))
    return against(row, lambda: sure(by_engine(partial(other.tail, abs(score), upper == (score > 0)), 8)))


def sum_and_product(sizes, rng):
    """The engine of the traces, applied to a logarithm whose transform is a quotient of gamma functions."""
    family = pick(rng, (families.WILKS, families.WILKS, families.LIKELIHOOD))
    size, score, upper = _size_and_score(rng, family, sizes, 1e-30)
    row = by_engine(partial(family.scaled_law(size, 0.0).tail, score, upper), digits(rng), (family, size, score, upper))
    return against(row, lambda: sure(by_engine(partial(family.law(size).tail, score, upper), 10)))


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


def _general_and_own(rng, family, size, alternative, own):
    score = family.law(size).guess(min(level(rng, 1e-4), 0.5), True)[0]
    general = few_root_rejection if size.s > 2 else exact_rejection
    row = by_engine(
        partial(general(family, size, alternative), -math.inf, score), digits(rng), (family, size, alternative, score)
    )
    return against(row, lambda: sure(by_engine(partial(own, score), 9)))


def rank_one(sizes, omega, ratios, rng):
    """The general law against Roy's or Wilks' own."""
    family, size = pick(rng, (families.LARGEST, families.WILKS)), sizes(rng)
    key, root = one_effect(rng, size, omega, ratios)
    count = rng.integers(1, min(size["s"], 4) + 1) if family is families.WILKS else 1
    roots = tuple(root * each for each in sorted([1.0, *draws.roots(rng, 3, 0.01, 1)[: count - 1]], reverse=True))
    size, alternative = RootParameters(*size.values()), Alternative(**{FIELDS[key]: roots})
    if not (law := family.own_law(size, alternative)):
        raise OutOfReach
    return _general_and_own(rng, family, size, alternative, lambda score, level: law.tail(score, True, level))


def equal_ratios(sizes, rng):
    """The general law at all but equal roots of λ, against the null engines with every root scaled."""
    choices = families.LARGEST, families.HOTELLING, families.PILLAI, families.PILLAI, families.WILKS
    family = pick(rng, (*choices, families.SMALLEST, families.RECIPROCALS, families.WILKS_U, families.DETERMINANT))
    size, (ratio,) = RootParameters(*sizes(rng).values()), draws.roots(rng, 1, 0.5, 4)
    own = partial(family.scaled_rejection(size, math.log(ratio)), -math.inf)
    return _general_and_own(
        rng, family, size, Alternative(ratios=(math.nextafter(ratio, 9), *[ratio] * (size.s - 1))), own
    )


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
    """Roy's power with one large root, by its quick route and by its slow one."""
    size = sizes(rng)
    key, root = one_effect(rng, size, 600, (0.05, 20))
    size = RootParameters(*size.values())
    law = (
        SpikedLargestRoot(size, root) if key == "lambda" else NoncentralLargestRoot(size, Alternative(**{key: (root,)}))
    )
    score = law.guess(min(level(rng, 1e-6), 0.5), True)[0]
    row = by_engine(partial(law._by_arc, score, True), digits(rng), (size, key, root, score))
    slow = law._pinned if key == "lambda" else law._by_circles
    return against(row, lambda: sure(by_engine(partial(slow, score, True), 6)))
