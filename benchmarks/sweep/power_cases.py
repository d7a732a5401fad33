"""Power in either tail, and the cut series, against methods that share no code with tablegen."""

import math
from decimal import Decimal, localcontext

from benchmarks.sweep import draws
from benchmarks.sweep.draws import digits, level, pick
from benchmarks.sweep.judging import OutOfReach, against, by_engine, computed, near, problem_of
from tablegen.distributions.engines import declared, families
from tests.oracle import ball, one_root, others, pair, transforms
from tests.support import CLASSICAL

ORACLE_NAMES = {"omega": "omega", "rho2": "rho2", "lambda": "ratio"}
FLOAT = 2e-15
"""The relative error of a second method that is exact until it is rounded to a float."""


def theta_of(root, ratio=1):
    with localcontext(prec=500):
        return str(root / (root + Decimal(ratio)))


def either_tail(rng):
    return pick(rng, ("upper", "upper", "lower"))


def threshold(rng, criterion, size, least=1e-8, **keys):
    """A critical value as a short decimal, so that both methods have the same test."""
    (row,) = computed("critical-value", criterion, 4, alpha=min(level(rng, least), 0.5), **size, **keys)
    if not row.value:
        raise OutOfReach
    return Decimal(f"{row.estimate.value:.14g}")


def one_effect(rng, size, omega, ratios, keys=("omega", "rho2", "lambda")):
    """ρ² is scaled to n, so that the power is seldom 1."""
    key = pick(rng, keys)
    (root,) = draws.roots(rng, 1, *(ratios if key == "lambda" else (1e-3, omega)))
    return key, float(f"{root / (root + 2 * (size['m'] + size['n'] + size['s'] + 1)):.12g}") if key == "rho2" else root


def single_root(rng):
    size, rule = draws.Sizes(1, 1, 1000)(rng), either_tail(rng)
    x, (key, root) = threshold(rng, "roy-lambda", size, 1e-200, rule=rule), one_effect(rng, size, 2000, (1e-3, 1e3))
    (row,) = computed("power", "roy-lambda", digits(rng), critical=x, rule=rule, **size, **{key: root})
    upper = rule == "upper"
    if key == "lambda":
        return against(row, lambda: near(ball.largest_tail(*size.values(), theta_of(x, root), upper), FLOAT))
    return against(
        row, lambda: near(one_root.beta_tail(size["m"], size["n"], theta_of(x), upper, **{key: root}), FLOAT)
    )


def chi_square(rng):
    keys = {"p": draws.whole(rng, 1, 100), "df_h": draws.whole(rng, 1, 20), "df_e": math.inf, "rule": either_tail(rng)}
    x, (omega,) = threshold(rng, "hotelling-t2", keys, 1e-100), draws.roots(rng, 1, 0.01, 500)
    (row,) = computed("power", "hotelling-t2", digits(rng), critical=x, omega=omega, **keys)
    df, upper = keys["p"] * keys["df_h"], keys["rule"] == "upper"
    return against(row, lambda: near(one_root.chi_square_tail(df, str(x), upper, omega), FLOAT))


def largest_root(sizes, rng):
    """By whichever engine the table chooses."""
    size, rule = sizes(rng), either_tail(rng)
    x, (key, root) = threshold(rng, "roy-lambda", size, 1e-8, rule=rule), one_effect(rng, size, 40, (0.6, 3))
    (row,) = computed("power", "roy-lambda", digits(rng), critical=x, rule=rule, **size, **{key: root})
    effect = {ORACLE_NAMES[key]: root}
    return against(
        row, lambda: near(one_root.largest_tail(*size.values(), theta_of(x), rule == "upper", **effect), FLOAT)
    )


def largest_root_by(engine, keys, least, sizes, rng):
    """By one engine, whether or not the table would choose it."""
    size, rule = sizes(rng), either_tail(rng)
    x, (key, root) = threshold(rng, "roy-lambda", size, least, rule=rule), one_effect(rng, size, 30, (0.6, 2), keys)
    problem = problem_of(families.LARGEST, size, key, [root])
    row = by_engine(engine, problem, float(x.ln()), rule == "upper", digits(rng))
    effect = {ORACLE_NAMES[key]: root}
    return against(
        row, lambda: near(one_root.largest_tail(*size.values(), theta_of(x), rule == "upper", **effect), FLOAT)
    )


def scaled_extremes(sizes, engine, rng):
    """Σ₁ = cΣ₂, by the table's choice or by one engine."""
    criterion, size, (ratio,) = pick(rng, ("roy-lambda", "smallest-lambda")), sizes(rng), draws.roots(rng, 1, 0.2, 20)
    rule, largest = either_tail(rng), criterion == "roy-lambda"
    x, ratios = threshold(rng, criterion, size, 1e-30, rule=rule), [ratio] * size["s"]
    if engine:
        problem = problem_of(families.LARGEST if largest else families.SMALLEST, size, "lambda", ratios)
        row = by_engine(engine, problem, float(x.ln()), rule == "upper", digits(rng))
    else:
        (row,) = computed("power", criterion, digits(rng), critical=x, rule=rule, **size, **{"lambda": [ratios]})
    theta = theta_of(x, ratio)
    region = (0, theta, rule == "upper") if largest else (theta, 1, rule == "lower")
    return against(row, lambda: near(ball.probability(*size.values(), *region), FLOAT))


def two_roots(ranges, turns, rng):
    criterion, size, own = pick(rng, CLASSICAL), draws.Sizes(2, 2, 8, 10, 1.5, True)(rng), rng.random() < 0.67
    rule = "one-sided" if own else "upper" if criterion == "wilks" else "lower"
    x = threshold(rng, criterion, size, 0.005, rule=rule)
    roots = {key: draws.roots(rng, 2, *ends) for key, ends in ranges.items()}
    keys = {key.replace("ratios", "lambda"): [value] for key, value in roots.items()}
    (row,) = computed("power", criterion, digits(rng), critical=x, rule=rule, **size, **keys)

    def truth():
        inner = pair.inner_probability(criterion, size["m"], size["n"], float(x), turns=turns, **roots)
        return near(1 - inner if own else inner, 0, 1e-11)

    return against(row, truth)


def wilks(sizes, engine, most, rng):
    """With one root of Ω, by the table's choice or by one engine."""
    size, rule = sizes(rng), pick(rng, ("lower", "lower", "upper"))
    (omega,) = draws.roots(rng, 1, 0.01, most if rule == "lower" else 8)  # the second method is slow in that tail
    point = threshold(rng, "wilks", size, transform="log", rule=rule)
    if engine:
        problem, score = problem_of(families.WILKS, size, "omega", [omega]), float(((-point).exp() - 1).ln())
        row = by_engine(engine, problem, score, rule == "lower", digits(rng))
    else:
        (row,) = computed(
            "power", "wilks", digits(rng), critical=point, transform="log", rule=rule, omega=omega, **size
        )
    return against(row, lambda: near(transforms.wilks_tail(*size.values(), str(point), rule == "upper", omega), FLOAT))


def wilks_of_two_roots(rng):
    """The series over partitions, which the table takes only from three roots on."""
    size, key = draws.Sizes(2, 2, 8, 10, 1.5, True)(rng), pick(rng, ("omega", "rho2"))
    x, roots = (
        threshold(rng, "wilks", size, 0.005),
        draws.roots(rng, 2, *((0.01, 60) if key == "omega" else (0.001, 0.7))),
    )
    problem = problem_of(families.WILKS, size, key, roots)
    row = by_engine(declared.WILKS_SERIES, problem, float((1 / x - 1).ln()), True, digits(rng))
    region = "wilks", size["m"], size["n"], float(x)
    return against(row, lambda: near(1 - pair.inner_probability(*region, turns=48, **{key: roots}), 0, 1e-11))


def bivariate(rng):
    rho, df, delta = round(rng.uniform(-0.95, 0.95), 3), draws.whole(rng, 3, 60), round(rng.uniform(0, 4), 3)
    keys, direction = {"correlation": rho, "df": df}, pick(rng, ("equal", "first"))
    x = threshold(rng, "bivariate-t", keys, 0.005)
    row = computed("power", "bivariate-t", digits(rng), critical=x, delta=delta, direction=direction, **keys)[0]
    mean = others.bivariate_mean(rho, delta, direction)
    return against(row, lambda: near(others.bivariate_power(rho, df, float(x), mean), 0, 1e-11))


def cut_series(sizes, most, rng):
    """Of Roy's root with one non-null root, at any degree up to `most`."""
    size, degree = sizes(rng), int(rng.integers(most + 1))
    x, (key, root) = threshold(rng, "roy-lambda", size, 1e-4), one_effect(rng, size, 30, (0.6, 3))
    keys = {"method": "series", "degree": degree, "critical": x, key: root}
    row = computed("power", "roy-lambda", digits(rng), **size, **keys)[0]
    effect = {ORACLE_NAMES[key]: root}
    return against(row, lambda: near(one_root.cut_power(*size.values(), theta_of(x), degree, **effect), FLOAT))


def long_series(rng):
    """At a degree that leaves out under 1e-16, the series is the power."""
    roots, two = draws.roots(rng, 2, 0.01, 4), rng.random() < 0.7
    criterion = pick(rng, CLASSICAL) if two else "wilks"
    size = draws.Sizes(2, 2, 8, 10, 1.5, True)(rng) if two else draws.Sizes(3, 8, 100, 1000)(rng)
    x, omega = threshold(rng, criterion, size, 0.005), roots if two else roots[:1]
    row = computed("power", criterion, digits(rng), method="series", degree=36, critical=x, omega=[omega], **size)[0]
    if not two:
        return against(row, lambda: near(transforms.wilks_tail(*size.values(), str(x.ln()), omega=roots[0]), FLOAT))
    region = criterion, size["m"], size["n"], float(x)
    return against(row, lambda: near(1 - pair.inner_probability(*region, omega=roots), 0, 1e-11))
