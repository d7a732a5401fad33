"""Plans outside the normal model, with covariates, and by other programs' approximations."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import tablegen
from tests.oracle.raw_studies import AVERAGED, ERRORS, OF_ROOTS, RawStudies, random_study
from tests.support import CLASSICAL, items

PLAN = {"quantity": "power", "alpha": 0.05}
RAW_STUDIES = 6000


def rejections(raw, criterion):
    return raw.rejections(criterion, 0.05, tablegen.critical_value)


@pytest.mark.parametrize("seed", [*range(9), *(pytest.param(x, marks=pytest.mark.slow) for x in range(9, 45))])
def test_a_random_study_agrees_with_raw_data(seed):
    rng = np.random.default_rng(seed)
    keys, arguments = random_study(rng, ERRORS[seed % len(ERRORS)])
    raw = RawStudies(*arguments, RAW_STUDIES, rng)
    criteria = [*OF_ROOTS, *AVERAGED] if keys["covariates"] else [*OF_ROOTS, *AVERAGED, "welch-james"]
    rows = tablegen.build(PLAN | keys | {"criterion": criteria, "half_width": 0.01, "item": "power", "digits": 4})
    assert len(rows) == len(criteria)
    for row in rows:
        spread = math.hypot(math.sqrt(row["value"] * (1 - row["value"]) / RAW_STUDIES), row["error"] / 2.58)
        assert abs(rejections(raw, row["criterion"]).mean() - row["value"]) < 4.5 * spread + 1e-4, row


def test_pillais_true_size_when_the_smallest_group_varies_most():
    row = items("power", "pillai", alpha=0.05, p=3, sizes=[[8, 12, 20]], covariance_ratio=[9, 1, 1], half_width=0.003)
    assert row["power"]["value"] == pytest.approx(0.290, abs=0.007)
    assert (row["power"]["computed_by"], row["power"]["engine"]) == ("simulation", "simulated-studies")


def test_the_intervals_cover_where_the_exact_value_is_known():
    """A contamination of no subjects is the normal model, but it is simulated as raw data."""
    plan = {"alpha": 0.05, "sizes": [[4, 6, 5]], "means": [[0, 0], [1, 0], [0, 2]], "covariance": np.eye(2)}
    exact = tablegen.power("pillai", **plan)
    plan |= {"errors": "contaminated(0, 9)", "half_width": 0.02}
    rows = [items("power", "pillai", **plan, seed=seed)["power"] for seed in range(200)]
    assert stats.binom.sf(sum(abs(row["value"] - exact) > row["error"] for row in rows) - 1, 200, 0.01) > 0.001


def test_a_power_does_not_depend_on_the_other_cells_of_its_table():
    plan = PLAN | {"sizes": [[5, 9]], "means": [[0, 0], [1, 1]], "errors": "t(5)", "half_width": 0.01}
    table = tablegen.build(plan | {"criterion": ["welch-james", "pillai"], "alpha": [0.1, 0.05]})
    assert table[-1]["value"] == tablegen.build(plan | {"criterion": "pillai"})[0]["value"]


def test_equal_matrices_and_normal_errors_stay_exact():
    plan = {"alpha": 0.05, "per_group": 8, "means": [[0, 0], [1, 2]]}
    expected = tablegen.power("wilks", **plan, covariance=4 * np.eye(2))
    for keys in ({"covariance_ratio": [4, 4], "errors": "normal"}, {"group_covariances": [4 * np.eye(2)] * 2}):
        row = items("power", "wilks", **plan, **keys)["power"]
        assert row["computed_by"] == "exact" and row["value"] == pytest.approx(expected, 1e-6)


def test_an_effect_size_is_enough_where_the_groups_share_their_matrix():
    plan = {"alpha": 0.05, "p": 2, "groups": 2, "per_group": 8, "f2": 0.3}
    assert tablegen.power("wilks", **plan, covariance_ratio=[4, 4]) == tablegen.power("wilks", **plan)


@pytest.mark.parametrize("errors", ["normal", "laplace"])
@pytest.mark.parametrize("structure", [{"ar1": 0.8}, {"correlation": [[1, 0.8, 0.64], [0.8, 1, 0.8], [0.64, 0.8, 1]]}])
def test_a_true_size_needs_the_correlations_but_no_standard_deviation(structure, errors):
    plan = {"alpha": 0.05, "within": {"t": 3}, "total": 9, "errors": errors, "half_width": 0.01}
    stated = items("power", "univariate-f", **plan, covariance=linalg.toeplitz([4, 3.2, 2.56]))["power"]
    assert items("power", "univariate-f", **plan, **structure)["power"]["text"] == stated["text"]


def test_a_table_of_true_sizes_shows_each_once(build):
    result = build(PLAN | {"criterion": "univariate-f", "within": {"t": 4}, "total": [10, 20], "ar1": 0.8})
    assert result.stdout.count("0.0675436") == 1


def test_a_sentence_says_that_a_simulated_test_has_an_approximate_critical_value(build):
    plan = {"criterion": "pillai", "p": 2, "sizes": [[6, 9]], "errors": "t(5)", "half_width": 0.01}
    assert "approximate critical value) has" in " ".join(
        build(PLAN | plan | {"method": "approximation"}).stdout.split()
    )


def test_a_sample_size_outside_the_model_comes_with_the_true_size():
    plan = {"alpha": 0.05, "means": [[0], [1.5]], "covariance_ratio": [4, 1], "allocation": [1, 2], "half_width": 0.01}
    found = items("sample-size", "welch-james", power=0.8, **plan)
    n = int(found["sizes"]["text"].split()[0])
    df = (4 + 0.5) ** 2 / (16 / (n - 1) + 0.25 / (2 * n - 1))  # Satterthwaite's
    assert stats.ncf.sf(stats.f.isf(0.05, 1, df), 1, df, 2.25 * n / 4.5) == pytest.approx(0.81, abs=0.03)
    assert found["size"]["value"] == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize(
    ("p", "groups", "size", "covariates", "f2"), [(1, 3, 6, 3, 0.8), (3, 2, 12, 4, 0.5), (1, 2, 4, 4, 9)]
)
def test_covariates_average_the_noncentral_f_over_a_beta(p, groups, size, covariates, f2):
    df_h, df_e = groups - 1, groups * (size - 1) - covariates
    df1, df2, imbalance = p * df_h, df_e - p + 1, stats.beta((df_e + df_h) / 2, covariates / 2)

    def integrand(b):
        return imbalance.pdf(b) * stats.ncf.sf(stats.f.isf(0.05, df1, df2), df1, df2, b * f2 * groups * size)

    found = tablegen.power("wilks", 0.05, p=p, groups=groups, per_group=size, covariates=covariates, f2=f2)
    assert found == pytest.approx(integrate.quad(integrand, 0, 1, epsabs=1e-12)[0], 1e-8)


@pytest.mark.parametrize("means", [[[0, 0], [1, 1], [2, 2]], [[0, 0], [1.5, 0], [0, 1.5]]])
def test_covariates_with_two_roots_agree_with_raw_data(means):
    sizes, covariances, rng = [5, 6, 7], [np.eye(2)] * 3, np.random.default_rng(1)
    raw = RawStudies(sizes, np.array(means), covariances, "normal", 5, linalg.helmert(3), np.eye(2), 30_000, rng)
    plan = {"sizes": [sizes], "means": means, "covariance": np.eye(2), "covariates": 5, "half_width": 0.004}
    for row in tablegen.build(PLAN | plan | {"criterion": ["pillai", "univariate-f"], "item": "power"}):
        assert row["value"] == pytest.approx(rejections(raw, row["criterion"]).mean(), abs=0.014)
        assert row["computed_by"] == ("exact" if means[1] == [1, 1] else "simulation")


def test_a_pilot_may_have_covariates(tmp_path):
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 8)
    age = rng.normal(size=16)
    y = groups + 2 * age + rng.normal(size=16)
    (path := tmp_path / "p.csv").write_text(
        "g,age,y\n" + "".join(f"g{g},{a},{v}\n" for g, a, v in zip(groups, age, y, strict=True))
    )
    b, (residual,), *_ = np.linalg.lstsq(np.column_stack((np.ones(16), groups, age)), y)
    stated = {"means": [[0], [b[1]]], "sd": math.sqrt(residual / 13), "covariates": 1}
    found = tablegen.sample_size("wilks", 0.05, 0.9, pilot=str(path), model="y ~ g + age")
    assert found.power == pytest.approx(tablegen.sample_size("wilks", 0.05, 0.9, **stated).power, 1e-6)
    with pytest.raises(tablegen.InputError, match="adjusts for covariates but does not test them"):
        tablegen.sample_size("wilks", 0.05, 0.9, pilot=str(path), model="y ~ age")


@pytest.mark.parametrize("name", ["obrien-shieh", "muller-peterson"])
@pytest.mark.parametrize("criterion", CLASSICAL[1:])
def test_the_noncentral_f_of_other_programs(name, criterion):
    p, df_h, df_e, s, total, omega = 3, 2, 27, 2, 30, np.array([9.0, 3.0])
    roots, t = omega / (total if name == "obrien-shieh" else df_e), 2
    odds, df2, multiple = {
        "wilks": (np.prod(1 + roots) ** (1 / t) - 1, t * (df_e - 1) - 2, t),
        "pillai": (1 / (s / (roots / (1 + roots)).sum() - 1), s * (df_e - p + s), s),
        "hotelling": (roots.sum() / s, s * (df_e - p - 1) + 2, s),
    }[criterion]
    expected = stats.ncf.sf(stats.f.isf(0.05, 6, df2), 6, df2, odds * (total * multiple if name[0] == "o" else df2))
    keys = {"alpha": 0.05, "p": p, "method": "approximation", "approximation": name}
    for design in (
        {"df_h": df_h, "df_e": df_e, "omega": [omega]},
        {"groups": 3, "total": total, "effect": [omega / total]},
    ):
        row = items("power", criterion, **keys, **design)["power"]
        assert row["value"] == pytest.approx(expected, 1e-6) and row["computed_by"] == "approximation"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"errors": "t(2)"}, "errors: 2 is out of range"),
        ({"errors": "cauchy"}, "errors: 'cauchy' is not known"),
        ({"errors": "contaminated(.1)"}, r"errors: .* write it as contaminated\(.1, 9\)"),
        ({"covariance_ratio": [1, 2, 3]}, "covariance_ratio has 3 numbers for 2 groups"),
        ({"group_covariances": "1 0; 0 1 | 1 2; 2 1"}, "matrix 2 of group_covariances .* not positive"),
        ({"group_covariances": "1 0; 0 1 | 1 1; 1 1"}, "matrix 2 of group_covariances .* not positive"),
        ({"group_covariances": "1 0; 0 1 | 1 0; 0 1 | 1 0; 0 1"}, "group_covariances has 3 entries for 2 groups"),
        ({"errors": "laplace", "df_e": 9}, "df_e: cannot be given with errors; describe the study by sizes"),
        ({"errors": "laplace", "means": [[0, 0], [1, 1]], "correlation": 0.5}, "sd: missing"),
        ({"group_covariances": "1 0; 0 1 | 2 1; 1 2", "correlation": 0.5}, "gives the correlations already"),
        ({"errors": "laplace", "f2": 0.1}, "f2: does not fix the means"),
        ({"errors": "laplace", "method": "exact"}, "exact only for normal errors"),
        ({"criterion": "welch-james", "covariates": 1}, "covariates do not go with welch-james"),
    ],
)
def test_a_study_that_cannot_be_run_names_its_key(keys, words):
    with pytest.raises(tablegen.InputError, match=words):
        tablegen.build(PLAN | {"criterion": "pillai", "p": 2, "sizes": [[6, 9]]} | keys)
