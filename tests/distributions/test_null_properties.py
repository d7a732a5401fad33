"""What every null distribution must obey, at seeded random points of the stated domain."""

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen import Distribution
from tests.oracle import others
from tests.support import REJECT_WHEN_SMALL, D, assert_rate, items, random_sizes

EXTREMES_AND_PRODUCTS = ["roy-lambda", "smallest-lambda", "wilks", "wilks-u", "wilks-v"]
TRACES = ["hotelling", "pillai", "pillai-w", "pillai-h", "pillai-r", "pillai-t"]
OF_ROOTS = ["roy-theta", "smallest-theta", *EXTREMES_AND_PRODUCTS, *TRACES]


def round_trip(criterion, s, m, n, alpha, rule):
    """In logarithms, which hold a product that underflows and a value within rounding of 1."""
    keys = {"s": s, "m": m, "n": n, "rule": rule, "transform": "log"}
    point = items("critical-value", criterion, alpha=alpha, digits=12, **keys)["critical"]["value"]
    return tablegen.p_value(criterion, point, digits=5, **keys)


@pytest.mark.parametrize("rule", ["upper", "lower"])
@pytest.mark.parametrize(
    ("criterion", "size"),
    [(name, size) for seed, name in enumerate(EXTREMES_AND_PRODUCTS) for size in random_sizes(10 + seed, 10, 100)]
    + [(name, size) for seed, name in enumerate(TRACES) for size in random_sizes(20 + seed, 4, 50)],
    ids=str,
)
def test_quantiles_and_tails_are_inverse(criterion, size, rule):
    assert round_trip(criterion, *size, rule) == pytest.approx(size[-1], rel=1e-5, abs=0)


@pytest.mark.parametrize("criterion", ["roy-lambda", "smallest-lambda", "hotelling", "pillai", "wilks-v"])
@pytest.mark.parametrize("size", random_sizes(3, 4, 20, 1000), ids=str)
def test_upper_points_rise_with_m_and_fall_with_n_and_alpha(criterion, size):
    s, m, n, alpha = size
    base, more_m, more_n, more_alpha = (
        tablegen.critical_value(criterion, a, s=s, m=b, n=c, digits=6)
        for a, b, c in ((alpha, m, n), (alpha, m + 1, n), (alpha, m, n + 1), (1.5 * alpha, m, n))
    )
    assert more_m > base > max(more_n, more_alpha)


@pytest.mark.parametrize("criterion", OF_ROOTS)
def test_swapping_p_and_df_h_changes_nothing(criterion):
    swapped = tablegen.critical_value(criterion, 0.05, p=2, df_h=3, df_e=26)
    assert tablegen.critical_value(criterion, 0.05, **D) == swapped
    assert tablegen.critical_value(criterion, 0.05, s=2, m=0, n=11.5) == swapped


@pytest.mark.parametrize("size", random_sizes(4, 6, 15, 300, least_s=2), ids=str)
def test_swapping_m_and_n_mirrors_the_roots(size):
    s, m, n, alpha = size

    def both(first, second, rule="upper"):
        own = tablegen.critical_value(first, alpha, s=s, m=m, n=n, rule="upper", digits=6)
        return own, tablegen.critical_value(second, alpha, s=s, m=n, n=m, rule=rule, digits=6)

    assert np.prod(both("roy-lambda", "smallest-lambda", "lower")) == pytest.approx(1, 1e-6)
    assert sum(both("pillai", "pillai", "lower")) == pytest.approx(s, 1e-6)
    assert np.divide(*both("wilks-u", "wilks")) == pytest.approx(1, 1e-6)
    assert np.prod(both("hotelling", "pillai-t", "lower")) == pytest.approx(s, 1e-6)


@pytest.mark.parametrize("criterion", OF_ROOTS)
@pytest.mark.parametrize("size", random_sizes(5, 3, 1), ids=str)
def test_one_root_is_beta(criterion, size):
    _, m, n, alpha = size
    root = stats.beta.isf(alpha, m + 1, n + 1) / stats.beta.ppf(alpha, n + 1, m + 1)
    expected = others.statistic(criterion, np.array([root]))
    if criterion in REJECT_WHEN_SMALL:
        expected = 1 / (1 + root)
    assert tablegen.critical_value(criterion, alpha, s=1, m=m, n=n) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("p", "df_h", "df_e"), [(2, 3, 14), (4, 6, 25), (12, 14, 60)])
@pytest.mark.parametrize("criterion", ["hotelling", "pillai", "wilks"])
def test_the_tails_integrate_to_the_known_mean(criterion, p, df_h, df_e):
    degrees = df_e - np.arange(p)
    mean = {
        "hotelling": p * df_h / (df_e - p - 1),
        "pillai": p * df_h / (df_h + df_e),
        "wilks": np.prod(degrees / (degrees + df_h)),
    }[criterion]
    distribution = Distribution(criterion, p=p, df_h=df_h, df_e=df_e)
    low, high = np.log([distribution.ppf(1e-8), distribution.isf(1e-8)])
    nodes, weights = np.polynomial.legendre.leggauss(48)
    x = np.exp(low + (high - low) * (nodes + 1) / 2)
    assert np.exp(low) + (high - low) / 2 * weights @ (x * distribution.sf(x)) == pytest.approx(mean, 1e-6)
    assert distribution.moment(1) == pytest.approx(mean, 1e-10)


@pytest.mark.parametrize(("p", "df_h", "df_e"), [(5, 3, 12), (4, 7, 5), (10, 10, 30)])
def test_the_size_in_samples_from_the_normal_model(p, df_h, df_e):
    roots = others.normal_model_roots(np.random.default_rng(p), 40_000, p, df_h, df_e)
    for criterion in OF_ROOTS + ["modified-lr"] * (df_h >= p):
        point = tablegen.critical_value(criterion, 0.1, p=p, df_h=df_h, df_e=df_e, digits=6)
        values = others.statistic(criterion, roots, df_h, df_e)
        assert_rate(values < point if criterion in REJECT_WHEN_SMALL else values > point, 0.1)


@pytest.mark.parametrize("criterion", ["roy-theta", "smallest-lambda", "hotelling", "pillai", "wilks", "wilks-v"])
def test_unbiased_limits_give_a_flat_power_curve(criterion):
    def slope(rule):
        keys = {"s": 4, "m": 1, "n": 9, "rule": rule}
        above, below = (tablegen.power(criterion, 0.05, lambda_=[c] * 4, **keys) for c in (1.0001, 1 / 1.0001))
        return abs(above - below)

    assert slope("unbiased") < 1e-3 * slope("equal-tails")


def test_unbiased_limits_where_a_coarse_tail_jumps():
    keys = {"s": 17, "m": 1, "n": 1}
    low, high = tablegen.critical_value("pillai-t", 0.013, rule="unbiased", **keys)
    distribution = Distribution("pillai-t", **keys)
    assert distribution.cdf(low) + distribution.sf(high) == pytest.approx(0.013, 1e-7)
    assert low * distribution.pdf(low) == pytest.approx(high * distribution.pdf(high), 1e-6)


@pytest.mark.parametrize("criterion", ["roy-theta", "wilks", "pillai"])
@pytest.mark.parametrize("rule", ["equal-tails", "unbiased"])
def test_a_two_sided_p_value_at_either_limit_is_alpha(criterion, rule):
    keys = {"s": 4, "m": 0.5, "n": 8, "rule": rule}
    limits = tablegen.critical_value(criterion, 0.02, **keys)
    assert [tablegen.p_value(criterion, limit, **keys) for limit in limits] == pytest.approx([0.02, 0.02], 1e-6)


@pytest.mark.parametrize("rule", ["unbiased", "lower-first", "upper-first", "symmetric"])
def test_the_p_value_of_extremes_at_either_limit_is_alpha(rule):
    keys = {"s": 3, "m": 2, "n": 4, "rule": rule}
    low, high = tablegen.critical_value("extremes", 0.02, **keys)
    found = [tablegen.p_value("extremes", pair, **keys) for pair in ((low, 0.5), (0.4, high))]
    assert found == pytest.approx([0.02, 0.02], 1e-6)


@pytest.mark.parametrize(
    ("criterion", "statistic", "expected"), [("roy-theta", 1, 0), ("pillai", 0, 1), ("wilks", 1, 1)]
)
def test_the_ends_of_the_range(criterion, statistic, expected):
    assert tablegen.p_value(criterion, statistic, **D) == expected


@pytest.mark.parametrize("criterion", ["roy-lambda", "hotelling", "pillai", "wilks-v"])
@pytest.mark.parametrize("size", random_sizes(6, 4, 30), ids=str)
def test_the_error_of_a_rough_value_covers_the_finest_one(criterion, size):
    keys = dict(zip(("s", "m", "n", "alpha"), size, strict=True))
    rough, fine = (items("critical-value", criterion, digits=k, transform="log", **keys)["critical"] for k in (2, 11))
    assert abs(rough["value"] - fine["value"]) <= rough["error"] + fine["error"]
