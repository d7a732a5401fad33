"""The tests of one covariance matrix, against inversion in high precision and against simulated samples."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

import tablegen
from tests.oracle import transforms
from tests.support import assert_rate, items


def statistic_of(criterion, s, df, sets):
    """The textbook formula, for a stack of covariance matrices."""
    p, determinant, trace = s.shape[-1], np.linalg.det(s), np.trace(s, axis1=1, axis2=2)
    if criterion == "independence":
        return determinant / np.linalg.det(s * linalg.block_diag(*[np.ones((size, size)) for size in sets]))
    if criterion == "compound-symmetry":
        variance, covariance = trace / p, (s.sum(axis=(1, 2)) - trace) / (p * (p - 1))
        return determinant / ((variance - covariance) ** (p - 1) * (variance + (p - 1) * covariance))
    if criterion == "mauchly":
        return determinant / (trace / p) ** p
    return df * (trace - np.log(determinant) - p) if criterion == "given-covariance" else determinant


@pytest.mark.parametrize("seed", range(8))
def test_critical_values_against_inversion_in_high_precision(seed):
    rng = np.random.default_rng(seed)
    sets = rng.integers(1, 4, 2 + seed % 3).tolist()
    p, alpha = sum(sets), float(rng.choice([0.05, 1e-6, 0.7]))
    df = p + int(rng.choice([0, 5, 200]))
    tails = {
        "independence": lambda x: transforms.independence_tail(sets, df, math.log(x)),
        "compound-symmetry": lambda x: transforms.compound_symmetry_tail(p, df, math.log(x)),
        "given-covariance": lambda x: transforms.given_covariance_tail(p, df, x),
        "generalized-variance": lambda x: transforms.generalized_variance_tail(p, df, math.log(x)),
    }
    for criterion, tail in tails.items():
        size = {"sets": [sets]} if criterion == "independence" else {"p": p}
        (row,) = items("critical-value", criterion, alpha=alpha, df_e=df, digits=10, **size).values()
        assert float(tail(row["value"])) == pytest.approx(alpha, rel=1e-7)


def test_two_sets_give_wilks_lambda_and_one_variable_gives_chi_square():
    wilks = tablegen.critical_value("wilks", 0.05, p=2, df_h=3, df_e=17)
    assert tablegen.critical_value("independence", 0.05, sets=[2, 3], df_e=20) == pytest.approx(wilks, rel=1e-6)
    variance = tablegen.Distribution("generalized-variance", p=1, df_e=9)
    assert variance.cdf(1.3) == pytest.approx(stats.chi2.cdf(9 * 1.3, 9), rel=1e-9)


@pytest.mark.parametrize(
    ("criterion", "keys", "how"),
    [
        ("independence", {"sets": [[2, 1]], "ar1": 0.5}, "simulation"),
        ("compound-symmetry", {"p": 3, "ar1": 0.5}, "simulation"),
        ("mauchly", {"p": 3, "lambda": [[3, 0.5]]}, "simulation"),
        ("given-covariance", {"p": 3, "lambda": [[3, 0.5]]}, "exact"),
        ("generalized-variance", {"p": 3, "lambda": [[3, 0.5]]}, "exact"),
    ],
)
def test_power_against_simulated_samples(criterion, keys, how):
    sigma = linalg.toeplitz([1, 0.5, 0.25]) if "ar1" in keys else np.diag([3, 0.5, 1])
    s = stats.wishart(14, sigma).rvs(20_000, random_state=1) / 14
    size = {key: keys[key] for key in keys.keys() & {"p", "sets"}}
    (point,) = items("critical-value", criterion, alpha=0.05, df_e=14, **size).values()
    (power,) = items("power", criterion, alpha=0.05, df_e=14, **keys).values()
    found = statistic_of(criterion, s, 14, [2, 1])
    assert power["computed_by"] == how
    assert_rate(found > point["value"] if how == "exact" else found < point["value"], power["value"])


def test_power_of_box_m_against_simulated_samples():
    rng, degrees = np.random.default_rng(3), (7, 11)
    first, second = (stats.wishart(df, c * np.eye(2)).rvs(20_000, rng) for df, c in zip(degrees, (3, 1), strict=True))
    logs = [df * np.linalg.slogdet(s / df)[1] for s, df in ((first + second, 18), (first, 7), (second, 11))]
    keys = {"alpha": 0.05, "p": 2, "sizes": [[8, 12]]}
    (point,) = items("critical-value", "box-m", **keys).values()
    (power,) = items("power", "box-m", covariance_ratio=[[3, 1]], **keys).values()
    assert_rate(logs[0] - logs[1] - logs[2] > point["value"], power["value"])


def test_the_chi_square_approximation_is_bartletts():
    (row,) = items("p-value", "independence", statistic=0.4, p=5, df_e=29, method="approximation").values()
    assert row["value"] == pytest.approx(stats.chi2.sf(-(29 - 15 / 6) * math.log(0.4), 10), rel=1e-3)


def test_bartlett_alone_names_the_tests_that_it_may_mean(run):
    result = run("critical-value", "--criterion", "bartlett", "--p", 3, "--df-e", 9, "--alpha", 0.05)
    assert result.exit_code == 2 and "independence" in result.stderr and "box-m" in result.stderr


@pytest.mark.parametrize("p", [2, 3, 9])
def test_the_chi_square_corrections_are_the_textbooks(p):
    df, squares, cubes, entries = 20, p**2 - (p - 1) ** 2 - 1, p**3 - (p - 1) ** 3 - 1, p * (p + 1) / 2
    corrections = [
        ("independence", {"p": p}, entries - p, 2 * p + 5),
        ("independence", {"sets": [[p - 1, 1]]}, squares / 2, 2 * cubes / squares + 3),
        ("mauchly", {"p": p}, entries - 1, 2 * p + 1 + 2 / p),
        ("compound-symmetry", {"p": p}, entries - 2, p * (p + 1) ** 2 * (2 * p - 3) / (p - 1) / (p**2 + p - 4)),
        ("given-covariance", {"p": p}, entries, 2 * p + 1 - 2 / (p + 1)),
    ]
    for criterion, size, chi_square_df, correction in corrections:
        keys = {"alpha": 0.05, "df_e": df, "method": "approximation", "digits": 9} | size
        (row,) = items("critical-value", criterion, **keys).values()
        deviance = row["value"] if criterion == "given-covariance" else -df * math.log(row["value"])
        assert deviance * (1 - correction / 6 / df) == pytest.approx(stats.chi2.isf(0.05, chi_square_df), rel=1e-7)


def test_a_power_says_which_matrix_the_covariance_key_states(run):
    result = run("power", "--criterion", "given-covariance", "--covariance", "2 0; 0 1", "--df-e", 14, "--alpha", 0.05)
    assert result.exit_code == 0 and "the true Σ, and Σ₀ as I" in result.stderr


def test_sets_that_do_not_add_up_to_p_are_refused_with_their_sum(run):
    result = run(
        "critical-value", "--criterion", "independence", "--sets", "2,3", "--p", 6, "--df-e", 9, "--alpha", 0.05
    )
    assert result.exit_code == 2 and "2 + 3 = 5 variables, but p = 6" in result.stderr


def test_a_transform_takes_p_from_the_sets():
    keys = {"sets": [[2, 3]], "df_e": 10, "alpha": 0.05, "digits": 9}
    (plain,) = items("critical-value", "independence", **keys).values()
    (scaled,) = items("critical-value", "independence", transform="x*p", **keys).values()
    assert scaled["value"] == pytest.approx(5 * plain["value"], rel=1e-8)
