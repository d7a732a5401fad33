"""Power, against methods that share no code with tablegen."""

from decimal import Decimal, localcontext

from benchmarks.sweep import draws
from benchmarks.sweep.draws import digits, level, pick
from benchmarks.sweep.judging import OutOfReach, against, computed, near
from tests.oracle import ball, one_root, others, pair, transforms
from tests.support import CLASSICAL

ORACLE_NAMES = {"omega": "omega", "rho2": "rho2", "lambda": "ratio"}


def theta_of(root, ratio=1):
    with localcontext(prec=200):
        return str(root / (root + Decimal(ratio)))


def threshold(rng, criterion, size, least=1e-8, **keys):
    """A critical value as a short decimal, so that both methods have the same test."""
    (row,) = computed("critical-value", criterion, 4, alpha=min(level(rng, least), 0.5), **size, **keys)
    if not row.value:
        raise OutOfReach
    return Decimal(f"{row.estimate.value:.14g}")


def one_effect(rng, size, omega, ratios):
    """ρ² is scaled to n, so that the power is seldom 1."""
    key = pick(rng, ("omega", "rho2", "lambda"))
    (root,) = draws.roots(rng, 1, *(ratios if key == "lambda" else (1e-3, omega)))
    return key, float(f"{root / (root + 2 * (size['m'] + size['n'] + size['s'] + 1)):.12g}") if key == "rho2" else root


def single_root(rng):
    size = draws.Sizes(1, 1, 1000)(rng)
    x, (key, root) = threshold(rng, "roy-lambda", size, 1e-30), one_effect(rng, size, 2000, (1e-3, 1e3))
    (row,) = computed("power", "roy-lambda", digits(rng), critical=x, **size, **{key: root})
    if key == "lambda":
        return against(row, lambda: near(ball.largest_tail(*size.values(), theta_of(x, root)), 2e-15))
    return against(row, lambda: near(one_root.beta_above(size["m"], size["n"], theta_of(x), **{key: root}), 2e-15))


def largest_root(sizes, rng):
    size = sizes(rng)
    x, (key, root) = threshold(rng, "roy-lambda", size, 1e-4), one_effect(rng, size, 40, (0.6, 3))
    (row,) = computed("power", "roy-lambda", digits(rng), critical=x, **size, **{key: root})
    below = lambda: one_root.largest_below(*size.values(), theta_of(x), **{ORACLE_NAMES[key]: root})  # noqa: E731
    return against(row, lambda: near(1 - below(), 0, 3e-16))


def scaled_extremes(sizes, rng):
    """Σ₁ = cΣ₂."""
    criterion, size, (ratio,) = pick(rng, ("roy-lambda", "smallest-lambda")), sizes(rng), draws.roots(rng, 1, 0.2, 20)
    x = threshold(rng, criterion, size)
    (row,) = computed("power", criterion, digits(rng), critical=x, **size, **{"lambda": [[ratio] * size["s"]]})
    theta = theta_of(x, ratio)
    region = (0, theta, True) if criterion == "roy-lambda" else (theta, 1)
    return against(row, lambda: near(ball.probability(*size.values(), *region), 2e-15))


def two_roots(ranges, turns, rng):
    criterion, size = pick(rng, CLASSICAL), draws.Sizes(2, 2, 8, 10, 1.5, True)(rng)
    x, roots = threshold(rng, criterion, size, 0.005), {key: draws.roots(rng, 2, *ends) for key, ends in ranges.items()}
    keys = {key.replace("ratios", "lambda"): [value] for key, value in roots.items()}
    (row,) = computed("power", criterion, digits(rng), critical=x, **size, **keys)
    region = criterion, size["m"], size["n"], float(x)
    return against(row, lambda: near(1 - pair.inner_probability(*region, turns=turns, **roots), 0, 1e-11))


def wilks(sizes, rng):
    size, (omega,) = sizes(rng), draws.roots(rng, 1, 0.01, 200)
    point = threshold(rng, "wilks", size, transform="log")
    (row,) = computed("power", "wilks", digits(rng), critical=point, transform="log", omega=omega, **size)
    return against(row, lambda: near(transforms.wilks_tail(*size.values(), str(point), omega=omega), 2e-15))


def bivariate(rng):
    rho, df, delta = round(rng.uniform(-0.95, 0.95), 3), draws.whole(rng, 3, 60), round(rng.uniform(0, 4), 3)
    keys, direction = {"correlation": rho, "df": df}, pick(rng, ("equal", "first"))
    x = threshold(rng, "bivariate-t", keys, 0.005)
    row = computed("power", "bivariate-t", digits(rng), critical=x, delta=delta, direction=direction, **keys)[0]
    mean = others.bivariate_mean(rho, delta, direction)
    return against(row, lambda: near(others.bivariate_power(rho, df, float(x), mean), 0, 1e-11))
