"""Coefficients, estimates, generalized η², later discriminant functions and stated levels, against other methods."""

import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import tablegen
from tests.analysis.test_further_tables import numbers, study
from tests.support import assert_rate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("seed", [0, 5])
def test_against_lm_emmeans_and_afex(r, tmp_path, seed):
    frame, names = study(seed)
    frame.to_csv(path := tmp_path / "d.csv", index=False)
    printed = subprocess.run([r, Path(__file__).with_name("estimates.R"), path], capture_output=True, text=True)
    expected = {tuple(line.split("|")[:3]): float(line.split("|")[3]) for line in printed.stdout.splitlines()}
    assert printed.returncode == 0 and len(expected) > 60, printed.stderr
    responses, days = " + ".join(names), [*range(1, 7 * len(names) - 7, 7), 64]
    keys = {"within": {"t": days}, "contrast": "t: linear", "criterion": "pillai", "half_width": 0.1}
    found = numbers(path, model=f"{responses} ~ a * b", show="effect-sizes,estimates", **keys)
    found |= numbers(path, model=f"{responses} ~ a * b + a * x", pairwise="a", show="coefficients,estimates")
    assert {key: found.get(key) for key in expected} == pytest.approx(expected, rel=1e-6)


def test_the_coefficients_of_a_nested_factor_sum_to_zero_within_each_level():
    frame = study(1)[0].assign(b=lambda frame: frame.a + frame.b)
    found, means = numbers(frame, model="y0 ~ a / b", show="coefficients"), frame.groupby(["a", "b"]).y0.mean()
    estimate = found["effect of b = a1b0 within a = a1", "y0", "estimate"]
    assert estimate == pytest.approx(means["a1", "a1b0"] - means["a1"].mean())


def test_the_coefficient_of_one_sample_is_its_mean():
    values = np.random.default_rng(0).normal(3, 1, (9, 2))
    found = numbers({"u": values[:, 0], "v": values[:, 1]}, mu=[2, 5], show="coefficients")
    assert found["intercept", "v", "estimate"] == pytest.approx(values[:, 1].mean())
    assert found["intercept", "v", "p-value"] == pytest.approx(stats.ttest_1samp(values[:, 1], 0).pvalue)


def test_the_test_of_a_later_function_is_exact_when_the_first_is_strong():
    rng, groups = np.random.default_rng(2), np.repeat(list("abc"), 3)
    report = tablegen.analyze(
        {"g": groups, **dict(zip("uvw", rng.normal(size=(3, 9)), strict=True))},
        model="u + v + w ~ g",
        show="discriminant",
    )
    found = {row["item"]: row["value"] for row in report.rows if row["term"] == "g: function 2"}
    assert found["statistic"] == pytest.approx(1 / (1 + linalg.eigvalsh(*report.matrices("g"))[-2]))
    shifts = rng.normal(size=(100_000, 2, 3)) + np.outer([1, 0], [1e4, 0, 0])
    errors = stats.wishart(6, np.eye(3)).rvs(len(shifts), random_state=rng)
    second = np.linalg.eigvalsh(shifts @ np.linalg.solve(errors, shifts.transpose(0, 2, 1)))[:, 0]
    assert_rate(1 / (1 + second) <= found["statistic"], found["p-value"])


def test_a_tiny_statistic_keeps_its_digits():
    first, second = [1, 2, 4, 9], [0, 3, 5, 8.0001]
    a, b = ([Fraction(str(x)) for x in group] for group in (first, second))
    between = (sum(a) - sum(b)) ** 2 / 8
    within = sum(x * x for x in a + b) - (sum(a) ** 2 + sum(b) ** 2) / 4
    found = numbers({"g": list("aaaabbbb"), "y": first + second}, model="y ~ g", type=2, criterion="pillai")
    assert found["g", "", "statistic"] == pytest.approx(float(between / (between + within)), rel=1e-9)


def weeks(names):
    return pd.DataFrame(np.random.default_rng(4).normal(size=(8, 4)).round(2), columns=names)


def test_a_number_that_may_be_a_column_or_a_position_is_refused_until_the_levels_are_stated():
    frame = weeks(["0", "1", "2", "9"])
    with pytest.raises(tablegen.InputError, match='--within "week=0 1 2 9"'):
        numbers(frame, within="week=4", contrast="week: 2 - 1")
    found = numbers(frame, within="week=0 1 2 9", contrast="week: 2 - 1")
    assert found["week: 2 - 1", "", "p-value"] == pytest.approx(stats.ttest_rel(frame["2"], frame["1"]).pvalue)


@pytest.mark.parametrize(
    ("names", "warns"),
    [
        ("baseline wk1 wk2 wk9", True),
        ("baseline wk4 wk5 wk6", True),
        ("t1 t2 t3 followup", True),
        ("w0 w1 w2 w9", True),
        ("baseline wk4 wk8 wk12", False),
        ("t1 t2 t3 t4", False),
    ],
)
def test_a_trend_says_so_if_the_names_show_unequal_steps(analyse, names, warns):
    result = analyse(weeks(names.split()).to_csv(index=False), "--within", "t=4", "--contrast", "t: linear")
    assert ("as equally spaced" in result.stderr) == warns


@pytest.mark.parametrize("within", ["t=1 2 2 3", "t=", "t=1 2, t=3 4"])
def test_levels_that_name_no_factor_are_refused(within):
    with pytest.raises(tablegen.InputError, match="within"):
        numbers(weeks(list("abcd")), within=within)


@pytest.mark.parametrize("contrast", ["time: post - pre", "arm: b - a"])
def test_an_interaction_is_estimated_as_a_difference_in_differences(contrast):
    frame = weeks(["pre", "post", "x", "y"]).assign(arm=list("aaabbbbb"))
    change = (frame.post - frame.pre).groupby(frame.arm).mean()
    keys = {"model": "pre + post ~ arm", "within": "time=pre post", "term": "arm:time", "show": "estimates"}
    report = tablegen.analyze(frame, contrast=contrast, **keys)
    (row,) = [row for row in report.rows if row["item"] == "estimate" and row["term"].startswith("arm:time")]
    assert row["value"] == pytest.approx(change["a"] - change["b"])
    assert ("(post − pre) × (a − b)" if "time" in contrast else "(b − a) × (pre − post)") in str(report)


def test_the_interaction_with_a_slope_has_no_estimate():
    keys = {"model": "pre + post ~ center(x)", "within": "time=pre post", "term": "center(x):time"}
    with pytest.warns(UserWarning, match="no difference of means"):
        tablegen.analyze(weeks(["pre", "post", "x", "y"]), contrast="time: post - pre", show="estimates", **keys)


def test_a_trend_over_dates_says_that_their_steps_differ():
    long = weeks(["2024-01-02", "2024-01-09", "2024-01-16", "2024-03-05"]).reset_index(names="id")
    long = long.melt("id", var_name="day", value_name="y")
    with pytest.warns(UserWarning, match="equally spaced.*-0.424264"):
        tablegen.analyze(long, responses="y", subject="id", within="day", contrast="day: linear", criterion="wilks")
