"""Power with three roots or more, and the distributions of Wishart matrices."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import tablegen
from tablegen.distributions.engines.declared import RAYS, WILKS_SERIES
from tablegen.distributions.engines.families import LARGEST, WILKS
from tablegen.distributions.nonnull import few_root_power
from tablegen.distributions.nonnull.partitions import listed, log_identity_values, zonals
from tablegen.distributions.null.parameters import RootParameters
from tests.distributions.by_engine import distribution_by, upper_point
from tests.oracle import others, triple
from tests.support import REJECT_WHEN_SMALL, assert_rate, items


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_the_zonal_polynomials_of_a_degree_sum_to_a_power_of_the_trace(count):
    ratios = np.random.default_rng(count).uniform(0.1, 1, (count - 1, 1))
    terms = zonals(list(ratios), count, 25)[:, 0] * np.exp(log_identity_values(count, 25))
    trace = 1 + np.cumprod(ratios).sum()
    expected = [trace**k / math.factorial(k) for k in range(26)]
    assert np.add.reduceat(terms, listed(count, 25)[1][:-1]) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("alternative", "keys"),
    [({"omega": (9.0,)}, {"omega": 9}), ({"rho2": (0.12,)}, {"rho2": 0.12})]
    + [({"ratios": (ratio,)}, {"ratio": ratio}) for ratio in (1.5, 0.8)],
)
def test_rays_against_a_triple_integral(alternative, keys):
    (limit,) = triple.largest_limits(1, 6, "one-sided", 0.05)
    found = distribution_by(RAYS, LARGEST, RootParameters(3, 1, 6), **alternative).tail(
        math.log(limit / (1 - limit)), True, 1
    )
    assert math.exp(found.value) == pytest.approx(triple.largest_power(1, 6, 0.05, **keys), abs=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_rays_against_the_transform_of_wilks(seed):
    rng = np.random.default_rng(seed)
    size, rank = RootParameters(3 + seed % 3, rng.integers(-1, 12) / 2, rng.integers(2, 60) / 2), 2 + seed % 2
    roots = tuple(sorted(rng.uniform(0, 1, rank), reverse=True))
    alternative = {"rho2": tuple(0.15 * x for x in roots)} if seed > 4 else {"omega": tuple(9 * x for x in roots)}
    score = upper_point(WILKS, size, 0.05)
    by_rays, by_series = (
        distribution_by(each, WILKS, size, **alternative).tail(score, True, 1) for each in (RAYS, WILKS_SERIES)
    )
    assert by_rays.value == pytest.approx(by_series.value, abs=1e-9)


def test_a_series_that_is_out_of_reach_is_given_up_before_its_long_sums(monkeypatch):
    tops, compute = [], few_root_power._Chances._compute
    monkeypatch.setattr(few_root_power._Chances, "_compute", lambda self, top: tops.append(top) or compute(self, top))
    keys = {"p": 4, "df_h": 7, "df_e": 29, "rho2": [[0.41596, 0.77579]], "rule": "unbiased", "half_width": 0.005}
    row = items("power", "pillai", alpha=0.001, **keys)["power"]
    assert row["computed_by"] == "simulation" and "too many terms" in row["note"] and 0 < max(tops) <= 80
    assert row["value"] == pytest.approx(0.9032976, abs=row["error"])  # the series to degree 217


@pytest.mark.parametrize(
    ("criterion", "rule", "df_e", "keys"),
    [
        ("pillai", "one-sided", 5, {"omega": [9, 4, 2]}),
        ("hotelling", "one-sided", 4, {"omega": [40, 4, 2]}),
        ("hotelling", "unbiased", 12, {"lambda_": [0.5, 0.8]}),
        ("wilks-u", "one-sided", 20, {"omega": [9, 4, 2]}),
        ("wilks-v", "equal-tails", 12, {"lambda_": [2, 1.5]}),
        ("pillai-t", "one-sided", 20, {"omega": [9, 4]}),
        ("smallest-theta", "one-sided", 20, {"omega": [9, 4, 4]}),
        ("extremes", "unbiased", 12, {"lambda_": [2, 1.5]}),
    ],
)
def test_other_criteria_and_weak_corners_against_normal_samples(criterion, rule, df_e, keys):
    design, rng = {"p": 3, "df_h": 4, "df_e": df_e, "rule": rule}, np.random.default_rng(0)
    power = tablegen.power(criterion, 0.05, method="exact", digits=5, **design, **keys)
    x, y = rng.normal(size=(40_000, 3, 4)), rng.normal(size=(40_000, 3, df_e))
    x[:, range(3), range(3)] += np.sqrt([*keys.get("omega", []), 0, 0, 0][:3])
    x *= np.sqrt([*keys.get("lambda_", []), 1, 1, 1][:3])[:, None]
    roots = np.linalg.svd(np.linalg.solve(np.linalg.cholesky(y @ y.mT), x), compute_uv=False) ** 2
    limits = tablegen.critical_value(criterion, 0.05, **design)
    if criterion == "extremes":
        least, most = (roots / (1 + roots)).T[[-1, 0]]
    else:
        least = most = np.array([others.statistic(criterion, each) for each in roots])
    if rule == "one-sided":
        limits = (limits, math.inf) if criterion in REJECT_WHEN_SMALL else (-math.inf, limits)
    assert_rate((least < limits[0]) | (most > limits[1]), power)


def test_a_distribution_and_a_sample_size_are_exact_too():
    design = {"p": 3, "df_h": 3, "df_e": 36}
    distribution = tablegen.Distribution("pillai", omega=[12, 6, 2], **design)
    assert distribution.sf(tablegen.critical_value("pillai", 0.05, **design)) == pytest.approx(0.86103006584, abs=1e-9)
    found = items("sample-size", "pillai", p=3, groups=4, effect=[[0.3, 0.15, 0.05]], alpha=0.05, power=0.86)
    assert (found["total"]["text"], found["total"]["computed_by"]) == ("40", "exact")


def test_out_of_reach_auto_simulates_and_exact_says_why():
    keys = {"alpha": 0.05, "p": 6, "df_h": 6, "df_e": 500, "omega": [[90, 80, 70, 60]], "half_width": 0.02}
    keys |= {"p": 200, "df_h": 20}
    row = items("power", "wilks", **keys)["power"]
    assert row["computed_by"] == "simulation" and "not exact because the zonal series" in row["note"]
    assert "too many terms" in items("power", "wilks", method="exact", **keys)["power"]["note"]


@pytest.mark.parametrize("df", [2, 5, 60])
def test_the_roots_of_a_wishart_matrix_of_order_two(df):
    def density(small, large):
        logs = (df - 3) / 2 * math.log(small * large) - (small + large) / 2 - math.lgamma(df - 1)
        return math.exp(logs) * (large - small) / 4

    largest, smallest = (tablegen.critical_value(f"{x}-wishart", 0.05, p=2, df_h=df) for x in ("largest", "smallest"))
    assert integrate.dblquad(density, largest, 400, 0, lambda x: x)[0] == pytest.approx(0.05, abs=1e-8)
    assert integrate.dblquad(density, smallest, 400, smallest, lambda x: x)[0] == pytest.approx(0.05, abs=1e-8)


def test_a_square_wishart_matrix_of_order_100():
    # With df_h = p + 1 the smallest root is exponential (Edelman 1988).
    point = tablegen.critical_value("smallest-wishart", 0.05, p=100, df_h=101)
    assert point == pytest.approx(-2 * math.log(0.05) / 100, rel=1e-9)
    x = np.random.default_rng(0).normal(size=(1500, 100, 101))
    assert_rate(
        np.linalg.eigvalsh(x @ x.mT)[:, -1] > tablegen.critical_value("largest-wishart", 0.2, p=100, df_h=101), 0.2
    )


@pytest.mark.parametrize(("p", "df_h"), [(1, 1), (2, 2), (7, 4), (100, 100)])
def test_t2_with_a_known_covariance_matrix_is_chi_square(p, df_h):
    keys, point = {"p": p, "df_h": df_h, "df_e": math.inf}, stats.chi2.isf(0.01, p * df_h)
    assert tablegen.critical_value("hotelling-t2", 0.01, **keys) == pytest.approx(point, rel=1e-9)
    omega = [9, 4, 1][:df_h]
    expected = stats.ncx2.sf(point, p * df_h, sum(omega))
    assert tablegen.power("hotelling-t2", 0.01, omega=omega, **keys) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("df", [2, 9, 1e6])
def test_mauchly_for_two_variables_is_a_beta_distribution(df):
    assert tablegen.p_value("mauchly", 0.3 ** (2 / (df - 1)), p=2, df_e=df) == pytest.approx(0.3, rel=1e-7)


def test_box_and_mauchly_against_normal_samples():
    rng, degrees = np.random.default_rng(1), np.array([3, 5, 11])
    sums = [(x := rng.normal(size=(60_000, 3, df))) @ x.mT for df in degrees]
    logs = [df * np.linalg.slogdet(each / df)[1] for df, each in zip(degrees, sums, strict=True)]
    m = 19 * np.linalg.slogdet(sum(sums) / 19)[1] - sum(logs)
    w = np.linalg.det(sums[1]) / (np.trace(sums[1], axis1=1, axis2=2) / 3) ** 3
    for values, distribution in (
        (m, tablegen.Distribution("box-m", p=3, sizes=degrees + 1)),
        (w, tablegen.Distribution("mauchly", p=3, df_e=5)),
    ):
        assert_rate(values < distribution.ppf(0.9), 0.9)
        assert_rate(distribution.rvs(20_000, 0) < distribution.ppf(0.2), 0.2)
        assert distribution.moment(1) == pytest.approx(values.mean(), rel=0.015)


@pytest.mark.parametrize("name", ["chi-square", "f"])
def test_box_s_approximations_approach_the_exact_distribution(name):
    keys = {"p": 3, "sizes": [400, 500, 900]}
    rough = tablegen.critical_value("box-m", 0.05, method="approximation", approximation=name, **keys)
    assert rough == pytest.approx(tablegen.critical_value("box-m", 0.05, **keys), rel=2e-5)
