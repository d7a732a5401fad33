"""Critical values and p-values, against methods that share no code with tablegen."""

import decimal
import math
from decimal import Decimal

import numpy as np
from flint import arb, ctx

from benchmarks.sweep import draws
from benchmarks.sweep.draws import HUGE, digits, level, pick, whole
from benchmarks.sweep.judging import OutOfReach, Result, against, computed, crossing, near
from tablegen.distributions.criteria.scales import Likelihood
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.estimate import Estimate
from tests.oracle import ball, others, pair, tails, transforms
from tests.support import CLASSICAL, log_uniform


def top_of(criterion, keys):
    if criterion == "pillai":
        return keys["s"]
    if criterion == "modified-lr":
        return Likelihood.of_two(RootParameters(keys["s"], keys["m"], keys["n"])).maximum
    is_ratio = criterion in ("wilks", "wilks-u", "mauchly", "independence", "compound-symmetry")
    return 1 if is_ratio or criterion.endswith("theta") else math.inf


def point_or_p_value(rng, criterion, keys, least, tail):
    """`tail` is the second method's p-value."""
    alpha, top = level(rng, least), top_of(criterion, keys)
    if rng.random() < 0.5:
        return crossing(computed("critical-value", criterion, digits(rng), alpha=alpha, **keys)[0], alpha, tail, top)
    (point,) = computed("critical-value", criterion, 4, alpha=alpha, **keys)
    if not point.value:
        return Result(point)
    statistic = decimal.Context(17, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX).plus(point.estimate.value)
    if statistic >= top:
        raise OutOfReach  # no decimal of this length lies so near the end
    return against(computed("p-value", criterion, digits(rng), statistic=statistic, **keys)[0], lambda: tail(statistic))


def of_roots(criteria, sizes, least, rng, absolute=0.0):
    """One case in three takes the tail in which the criterion does not usually reject."""
    criterion, size = pick(rng, criteria), sizes(rng)
    if criterion == "modified-lr" or rng.random() < 0.67:
        return point_or_p_value(
            rng, criterion, size, least, lambda x: near(tails.p_value(criterion, *size.values(), x), 2e-15, absolute)
        )
    if criterion in ("hotelling", "pillai"):  # their second methods find the other tail by subtraction
        least, absolute = max(least, 1e-5), max(absolute, 3e-16)
    keys = size | {"rule": "upper" if criterion == "wilks" else "lower"}
    return point_or_p_value(
        rng, criterion, keys, least, lambda x: near(tails.other_tail(criterion, *size.values(), x), 2e-15, absolute)
    )


def whole_size(rng):
    return {"s": int(rng.integers(3, 9)), "m": int(rng.integers(0, 5)), "n": int(rng.integers(0, 9))}


def at_kinks(rng):
    """Pillai's trace at and beside a whole number."""
    size = draws.Sizes(2, 3, 2, 2, halves=True)(rng) if rng.random() < 0.6 else whole_size(rng) | {"m": 0}
    statistic = rng.integers(1, size["s"]) + pick(rng, (0, 1, 1, -1, -1)) * log_uniform(rng, 1e-7, 0.2)
    statistic = Decimal(f"{statistic:.10g}")
    (row,) = computed("p-value", "pillai", digits(rng), statistic=statistic, **size)
    return against(
        row, lambda: near(tails.p_value("pillai", *size.values(), statistic), 2e-15, 2e-12 * (size["s"] < 4))
    )


def wishart(rng):
    criterion, p = pick(rng, ("largest", "smallest")), whole(rng, 1, 40)
    df = p + round(2 * draws.exponent(rng, 100_000) + 1)

    def tail(x):
        size, theta = (p, (df - p - 1) / 2, 10**40), str(x / (2 * 10**40))
        return near(
            ball.largest_tail(*size, theta) if criterion == "largest" else ball.probability(*size, theta, 1), 2e-15
        )

    return point_or_p_value(rng, f"{criterion}-wishart", {"p": p, "df_h": df}, 1e-300, tail)


def t_squared(rng):
    """With one row in H it is a beta distribution, and with a known covariance matrix a chi-square."""
    p, known = whole(rng, 1, 500), rng.random() < 0.4
    keys = {
        "p": p,
        "df_h": whole(rng, 1, 200) if known else 1,
        "df_e": math.inf if known else p - 1 + whole(rng, 1, 10**6),
    }

    def tail(x):
        if not known:
            return near(tails.p_value("roy-lambda", 1, p / 2 - 1, (keys["df_e"] - p - 1) / 2, x / keys["df_e"]), 2e-15)
        with ctx.workprec(4000):
            return near((arb(str(x)) / 2).gamma_upper(arb(p * keys["df_h"]) / 2, regularized=True), 2e-15)

    return point_or_p_value(rng, "hotelling-t2", keys, 1e-300, tail)


def covariances(rng):
    p = whole(rng, 2, 15)
    degrees = [p - 1 + whole(rng, 1, pick(rng, (50, HUGE // 10))) for _ in range(whole(rng, 2, 6))]
    if rng.random() < 0.5:
        criterion, keys = "mauchly", {"p": p, "df_e": degrees[0]}
    else:
        criterion, keys = "box-m", {"p": p, "sizes": [[df + 1 for df in degrees]]}

    def tail(x):
        if criterion == "box-m":
            return near(transforms.box_tail(p, degrees, str(x)), 2e-15)
        return near(transforms.mauchly_tail(p, degrees[0], str(x.ln())), 2e-15)

    return point_or_p_value(rng, criterion, keys, 1e-30, tail)


def one_matrix(largest_p, rng):
    """The tests of one covariance matrix other than Mauchly's."""
    criterion = pick(rng, ("independence", "compound-symmetry", "given-covariance", "generalized-variance"))
    p = whole(rng, 2 if criterion in ("independence", "compound-symmetry") else 1, largest_p)
    df, sets = p - 1 + whole(rng, 1, pick(rng, (50, HUGE // 10))), [1] * p
    keys = {"p": p, "df_e": df}
    if criterion == "independence" and rng.random() < 0.6:
        cuts = np.sort(rng.permutation(np.arange(1, p))[: whole(rng, 1, 5)])
        sets = np.diff([0, *cuts, p]).tolist()
        keys = {"sets": [sets], "df_e": df}
    tails_by_criterion = {
        "independence": lambda x: transforms.independence_tail(sets, df, str(x.ln())),
        "compound-symmetry": lambda x: transforms.compound_symmetry_tail(p, df, str(x.ln())),
        "given-covariance": lambda x: transforms.given_covariance_tail(p, df, str(x)),
        "generalized-variance": lambda x: transforms.generalized_variance_tail(p, df, str(x.ln())),
    }
    return point_or_p_value(rng, criterion, keys, 1e-30, lambda x: near(tails_by_criterion[criterion](x), 2e-15))


def power_of_one_matrix(rng):
    """The exact powers of the tests that compare S with a stated matrix."""
    criterion, p = pick(rng, ("given-covariance", "generalized-variance")), whole(rng, 1, 12)
    keys = {"p": p, "df_e": p - 1 + whole(rng, 1, 300), "alpha": level(rng, 1e-6)}
    roots = draws.roots(rng, whole(rng, 1, p), 0.2, 5)
    (point,) = computed("critical-value", criterion, 11, **keys)
    (row,) = computed("power", criterion, digits(rng), **keys, **{"lambda": [roots]})

    def truth():
        limits = (point.estimate.low, point.estimate.high)
        if criterion == "given-covariance":
            ends = [transforms.given_covariance_tail(p, keys["df_e"], str(x), roots) for x in limits]
        else:
            shift = sum(Decimal(root).ln() for root in roots)
            ends = [transforms.generalized_variance_tail(p, keys["df_e"], str(x.ln() - shift)) for x in limits]
        return near((ends[0] + ends[1]) / 2, 2e-15, abs(float(ends[0] - ends[1])) / 2)

    return against(row, truth)


def dempster(rng):
    sigma = draws.roots(rng, whole(rng, 2, 40), 0.01, 100)
    keys = {"p": len(sigma), "df_h": whole(rng, 1, 20), "df_e": whole(rng, 1, 200), "sigma": sigma}
    return point_or_p_value(
        rng,
        "dempster",
        keys,
        1e-4,
        lambda x: near(others.dempster_tail(keys["df_h"], keys["df_e"], sigma, float(x)), 0, 1e-12),
    )


def two_root_limits(rng):
    criterion, size = pick(rng, [*CLASSICAL, "extremes"]), draws.Sizes(2, 2, 10, 12, 1.5, True)(rng)
    rules = ("lower-first", "upper-first", "symmetric") if criterion == "extremes" else ("equal-tails",)
    rule, alpha, end = pick(rng, ("unbiased", *rules)), min(level(rng, 0.01), 0.5), rng.integers(2)
    size["m"] += 1
    row = computed("critical-value", criterion, digits(rng), alpha=alpha, rule=rule, **size)[end]
    return against(row, lambda: near(sorted(pair.limits(criterion, size["m"], size["n"], rule, alpha))[end], 2e-11))


def unbiased_extremes(sizes, rng):
    """One Newton step from our limits, on the size and on the power's slope as all λ are scaled together."""
    criterion, size = pick(rng, ("roy-theta", "extremes")), sizes(rng)
    alpha, end = min(level(rng, 1e-8), 0.5), rng.integers(2)
    rows = computed("critical-value", criterion, digits(rng), alpha=alpha, rule="unbiased", **size)
    if not (rows[0].value and rows[1].value):
        return Result(rows[bool(rows[0].value)])
    logs, nudge = [(row.estimate.value / (1 - row.estimate.value)).ln() for row in rows], Decimal("1e-15")

    def accepted(low, high):
        low, high = (str(1 / (1 + (-log).exp())) for log in (low, high))
        regions = [(low, high)] if criterion == "extremes" else [(0, high), (0, low)]
        first, *rest = (ball.probability(*size.values(), *region, bits=200) for region in regions)
        return first - sum(rest)

    def equations(low, high):
        up, down = accepted(low + nudge, high + nudge), accepted(low - nudge, high - nudge)
        return np.array([float((up + down) / 2 - 1 + alpha), float((up - down) * 1e15)])

    with ctx.workprec(300), decimal.localcontext(prec=120):
        at, step = equations(*logs), Decimal("1e-12")
        columns = [equations(logs[0] + step, logs[1]) - at, equations(logs[0], logs[1] + step) - at]
    move = Decimal(-np.linalg.solve(np.transpose(columns), at)[end]) * step
    low, found, high = (1 / (1 + (-logs[end] - move * Decimal(share)).exp()) for share in ("0.99", "1", "1.01"))
    return Result(rows[end], Estimate(found, min(low, high), max(low, high)))
