"""Each method at seeded random points of its domain, corners included, against a second method.

Fails if a digit that tablegen vouches for is wrong. An argument multiplies the number of points.
"""

import math
import sys
from decimal import Decimal
from functools import partial

import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from tablegen.spec.reader import spec_from_mapping
from tablegen.table.evaluate import Row, Status
from tablegen.table.runner import Runner
from tests.oracle import others, pair, tails, transforms, triple
from tests.support import CLASSICAL, exponent, level, log_uniform

EXTREMES = ["roy-lambda", "smallest-lambda"]
PRODUCTS = ["wilks", "wilks-u", "wilks-v", "modified-lr"]
Result = tuple[Row, Decimal | float]


def computed(quantity: str, criterion: str, digits: int = 9, **keys: object) -> list[Row]:
    spec = spec_from_mapping({"quantity": quantity, "criterion": criterion, "digits": digits, **keys})
    return Runner().build(spec).rows


def draw_size(rng: np.random.Generator, s: tuple[int, int], most: int) -> dict[str, float]:
    roots = s[1] if rng.random() < 0.1 else round(log_uniform(rng, *s))
    return {"s": roots, "m": exponent(rng, most), "n": exponent(rng, most)}


def series_size(rng: np.random.Generator) -> dict[str, float]:
    """Sizes whose power series is short."""
    return {"s": int(rng.integers(3, 8)), "m": exponent(rng, 5), "n": round(2 * log_uniform(rng, 100, 10_000)) / 2}


def whole_size(rng: np.random.Generator) -> dict[str, float]:
    return {"s": int(rng.integers(3, 9)), "m": int(rng.integers(0, 5)), "n": int(rng.integers(0, 9))}


def critical_value(criteria, sizes, least, rng) -> Result:
    """The second method's point is interpolated between two beside ours."""
    criterion, size, alpha = str(rng.choice(criteria)), sizes(rng), level(rng, least)
    (row,) = computed("critical-value", criterion, alpha=alpha, **size)
    value = row.estimate.value
    step = (min(value, abs(1 - value)) if criterion.startswith("wilks") else value) * Decimal("1e-9")
    low, high = (Decimal(tails.p_value(criterion, *size.values(), x)) for x in (value - step, value + step))
    return row, value - step + 2 * step * (Decimal(alpha) - low) / (high - low)


def p_value(criteria, sizes, least, rng) -> Result:
    criterion, size, alpha = str(rng.choice(criteria)), sizes(rng), level(rng, least)
    (point,) = computed("critical-value", criterion, 6, alpha=alpha, **size)
    statistic = +point.estimate.value
    if statistic >= 1 and criterion == "wilks-u":
        return p_value(criteria, sizes, least, rng)  # no decimal of this length lies so near 1
    (row,) = computed("p-value", criterion, 7, statistic=statistic, **size)
    return row, tails.p_value(criterion, *size.values(), statistic)


def two_sided(rng) -> Result:
    criterion, (_, m, n) = str(rng.choice([*CLASSICAL, "extremes"])), draw_size(rng, (2, 2), 10).values()
    rule = str(rng.choice(["unbiased", "lower-first" if criterion == "extremes" else "equal-tails"]))
    m, n, alpha, end = m + 1, n + 2, level(rng, 0.01), rng.integers(2)
    rows = computed("critical-value", criterion, alpha=alpha, rule=rule, s=2, m=m, n=n)
    return rows[end], sorted(pair.limits(criterion, m, n, rule, alpha))[end]


def dempster(rng) -> Result:
    sigma = [log_uniform(rng, 0.01, 100) for _ in range(rng.integers(2, 40))]
    df_h, df_e = (round(log_uniform(rng, 1, most)) for most in (20, 200))
    design = {"p": len(sigma), "df_h": df_h, "df_e": df_e, "sigma": sigma}
    point = computed("critical-value", "dempster", alpha=level(rng, 1e-4), **design)[0].value
    return computed("p-value", "dempster", statistic=point, **design)[0], others.dempster_tail(
        df_h, df_e, sigma, float(point)
    )


def two_root_power(ranges, turns, rng) -> Result:
    criterion, (_, m, n), alpha = str(rng.choice(CLASSICAL)), draw_size(rng, (2, 2), 8).values(), level(rng, 0.005)
    roots = {
        key: [ends[1] if rng.random() < 0.15 else log_uniform(rng, *ends) for _ in "12"] for key, ends in ranges.items()
    }
    keys = {key.replace("ratios", "lambda"): [value] for key, value in roots.items()}
    rule = "one-sided" if "ratios" not in roots else "equal-tails"  # the double integral has no digits for a tiny power
    (row,) = computed("power", criterion, alpha=alpha, rule=rule, s=2, m=m, n=n + 2, **keys)
    return row, pair.power(criterion, m, n + 2, rule, alpha, turns=turns, **roots)


def three_root_power(rng) -> Result:
    (_, m, n), alpha = draw_size(rng, (3, 3), 5).values(), level(rng, 0.005)
    key, ends = [("omega", (0.1, 12)), ("rho2", (0.01, 0.15)), ("lambda", (0.75, 1.5))][rng.integers(3)]
    root = log_uniform(rng, *ends)
    (row,) = computed("power", "roy", alpha=alpha, s=3, m=m, n=n + 4, **{key: root})
    return row, triple.largest_power(m, n + 4, alpha, **{key.replace("lambda", "ratio"): root})


def wilks_power(rng) -> Result:
    size, alpha, omega = draw_size(rng, (3, 30), 1000), level(rng), log_uniform(rng, 0.1, 200)
    point = computed("critical-value", "wilks", 11, alpha=alpha, transform="log", **size)[0].estimate.value
    (row,) = computed("power", "wilks", critical=point, transform="log", omega=omega, **size)
    return row, float(transforms.wilks_tail(*size.values(), str(point), omega=omega))


def bivariate(rng) -> Result:
    rho, df, alpha, delta = rng.uniform(-0.95, 0.95), rng.integers(3, 60), level(rng, 0.005), rng.uniform(0, 4)
    direction = str(rng.choice(["equal", "first"]))
    row = computed("power", "bivariate-t", correlation=rho, df=df, alpha=alpha, delta=delta, direction=direction)[0]
    return row, others.bivariate_power(
        rho, df, others.bivariate_point(rho, df, alpha), others.bivariate_mean(rho, delta, direction)
    )


_whole, _few, _small = (
    partial(draw_size, s=s, most=most) for s, most in (((1, 100), 10_000), ((1, 30), 10_000), ((2, 3), 10))
)
_TRACES, _DOUBLE = ["hotelling", "pillai"], "double integral"
SWEEPS = [
    (
        "extreme roots: points",
        "s ≤ 100; m, n ≤ 10,000; α ≥ 1e-8",
        "ball arithmetic",
        200,
        partial(critical_value, EXTREMES, _whole, 1e-8),
    ),
    (
        "extreme roots: p-values",
        "the same; p ≥ 1e-300",
        "ball arithmetic",
        200,
        partial(p_value, EXTREMES, _whole, 1e-300),
    ),
    (
        "products: points",
        "s ≤ 100; m, n ≤ 10,000; α ≥ 1e-8",
        "inversion in high precision",
        100,
        partial(critical_value, PRODUCTS, _whole, 1e-8),
    ),
    (
        "products: p-values",
        "the same, s ≤ 30; p ≥ 1e-40",
        "inversion in high precision",
        60,
        partial(p_value, PRODUCTS, _few, 1e-40),
    ),
    (
        "traces: points",
        "s ≤ 3; m, n ≤ 10; α ≥ 0.01",
        "double or triple integral",
        60,
        partial(critical_value, _TRACES, _small, 0.01),
    ),
    (
        "traces: points",
        "s ≤ 7; m ≤ 5; 100 ≤ n ≤ 10,000; α ≥ 1e-8",
        "power series",
        30,
        partial(critical_value, _TRACES, series_size, 1e-8),
    ),
    ("traces: p-values", "the same; p ≥ 1e-12", "power series", 30, partial(p_value, _TRACES, series_size, 1e-12)),
    (
        "Pillai's trace: points",
        "s ≤ 8; whole m ≤ 4, n ≤ 8; α ≥ 1e-8",
        "exact polynomial",
        40,
        partial(critical_value, ["pillai"], whole_size, 1e-8),
    ),
    (
        "Pillai's trace: p-values",
        "the same; p ≥ 1e-12",
        "exact polynomial",
        40,
        partial(p_value, ["pillai"], whole_size, 1e-12),
    ),
    ("two-sided limits", "s = 2; m, n ≤ 12; α ≥ 0.01", _DOUBLE, 40, two_sided),
    ("Dempster: p-values", "p < 40; p-value ≥ 1e-4", "Imhof's integral", 60, dempster),
    ("power, means", "s = 2; m, n ≤ 10; ω ≤ 200", _DOUBLE, 40, partial(two_root_power, {"omega": (0.1, 200)}, 48)),
    ("power, correlations", "the same; ρ² ≤ 0.9", _DOUBLE, 30, partial(two_root_power, {"rho2": (0.01, 0.9)}, 48)),
    (
        "power, covariances",
        "the same; 1/20 ≤ λ ≤ 20",
        _DOUBLE,
        60,
        partial(two_root_power, {"ratios": (0.05, 20)}, 300),
    ),
    (
        "power, robustness",
        "the same; ω ≤ 20; 1/3 ≤ λ ≤ 3",
        _DOUBLE,
        16,
        partial(two_root_power, {"omega": (0.1, 20), "ratios": (1 / 3, 3)}, 32),
    ),
    ("power, Roy, one root", "s = 3; ω ≤ 12, ρ² ≤ 0.15 or 0.75 ≤ λ ≤ 1.5", "triple integral", 30, three_root_power),
    ("bivariate t: power", "ρ to ±0.95; df < 60; Δ ≤ 4", "integral over its region", 40, bivariate),
    ("power, Wilks, one root", "s ≤ 30; m, n ≤ 1,000; ω ≤ 200", "inversion in high precision", 40, wilks_power),
]


def judged(case, seed) -> tuple[float, bool, str]:
    """The relative error, whether the cell is marked as short of digits, and the cell if a digit is wrong."""
    row, truth = case(np.random.default_rng(seed))
    if not row.value or row.bound:
        return 0.0, True, "" if not row.value or truth <= Decimal(row.value) else str(row)
    truth, written = Decimal(truth), Decimal(row.value)
    wrong = abs(written - truth).scaleb(-written.as_tuple().exponent) > (0.52 if "tie" in row.note else 0.5)
    return float(abs(row.estimate.value / truth - 1)), row.status == Status.SHORT, f"{row}, not {truth}" * wrong


def main(factor: float) -> int:
    lines, failures = [], []
    for number, (name, domain, second, count, case) in enumerate(SWEEPS):
        results = Parallel(-1)(delayed(judged)(case, (number, index)) for index in range(math.ceil(count * factor)))
        errors, short, wrong = zip(*results, strict=True)
        failures += filter(None, wrong)
        lines.append([name, domain, second, len(results), f"{max(errors):.0e}", sum(short), sum(map(bool, wrong))])
        print(*lines[-1], file=sys.stderr)
    header = ["method", "domain", "against", "points", "worst relative error", "marked", "wrong"]
    print(tabulate(lines, header, "github", disable_numparse=True), *failures, sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 1.0))
