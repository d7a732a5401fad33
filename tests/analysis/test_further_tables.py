"""The tables of --show: against R, by simulation, and under changes that should not matter."""

import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tablegen
from tests.support import assert_rate

EVERY = "means,discriminant,assumptions,effect-sizes"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def study(seed):
    """Unbalanced, shuffled, and with responses in very different units."""
    rng = np.random.default_rng(seed)
    p, levels = rng.integers(2, 5, 2)
    cells = [(f"a{i}", f"b{j}") for i in range(levels) for j in range(2) for _ in range(rng.integers(3, 8))]
    frame = pd.DataFrame(rng.permutation(cells), columns=["a", "b"])
    frame[["x", "w"]] = rng.normal(5, 2, (len(frame), 2))
    means = rng.normal(size=(levels, p))[frame.a.str[1].astype(int)] + 0.4 * frame[["x"]].to_numpy()
    y = (means + rng.standard_t(5, (len(frame), p)) @ rng.normal(size=(p, p))) * 10.0 ** rng.integers(-2, 4, p)
    return frame.assign(**{f"y{i}": column for i, column in enumerate(y.T)}), [f"y{i}" for i in range(p)]


def numbers(data, **keys):
    rows = tablegen.test_data(data, **keys)
    return {(row.get("term") or "", row.get("response") or "", row["item"]): row["value"] for row in rows}


def all_numbers(data, names):
    found = numbers(data, model=f"{' + '.join(names)} ~ a * b + x", show="means,assumptions,effect-sizes")
    found |= numbers(data, model=f"{' + '.join(names)} ~ a", show="discriminant")
    return found | numbers(data, x="x,w", y=names, show="discriminant")


@pytest.mark.parametrize("seed", range(3))
def test_against_r(r, tmp_path, seed):
    frame, names = study(seed)
    frame.to_csv(path := tmp_path / "d.csv", index=False)
    printed = subprocess.run([r, Path(__file__).with_name("descriptions.R"), path], capture_output=True, text=True)
    expected = {tuple(line.split("|")[:3]): float(line.split("|")[3]) for line in printed.stdout.splitlines()}
    assert printed.returncode == 0 and len(expected) > 40, printed.stderr
    found = all_numbers(path, names)
    assert {key: found.get(key) for key in expected} == pytest.approx(expected, rel=1e-6)


def test_the_order_of_the_rows_and_of_the_responses_does_not_matter():
    frame, names = study(7)
    first, second = all_numbers(frame, names), all_numbers(frame.sample(frac=1, random_state=1), names[::-1])
    same = [key for key in first if not key[0].startswith(("line", "Mardia")) and key[2] != "decision"]
    assert {key: second[key] for key in same} == pytest.approx({key: first[key] for key in same}, rel=1e-7)


def test_the_means_of_occasions_and_of_pairs_have_students_intervals():
    frame = pd.DataFrame(np.random.default_rng(0).normal(3, 1, (9, 3)), columns=["u", "v", "w"])
    found = numbers(frame, within="t=3", show="means", alpha=0.1)
    limits = [found["mean at t = 2", "mean", item] for item in ("lower", "upper")]
    assert limits == pytest.approx(stats.ttest_1samp(frame.v, 0).confidence_interval(0.9))
    found = numbers(frame, paired=True, x="u", y="w", mu=2, show="means")
    limits = [found["mean", "u − w", item] for item in ("lower", "upper")]
    assert limits == pytest.approx(stats.ttest_rel(frame.u, frame.w).confidence_interval())


def test_the_checks_hold_their_levels_in_a_small_normal_sample():
    rng, rejected = np.random.default_rng(1), []
    for seed in range(60):
        columns = {"g": list("aaaabbbbb"), "u": rng.normal(size=9), "v": rng.normal(size=9)}
        found = numbers(columns, group="g", show="assumptions", criterion="wilks", seed=seed)
        rejected.append([found[f"Mardia's {name}", "", "p-value"] for name in ("skewness", "kurtosis")])
    for p_values in np.transpose(rejected):
        assert stats.kstest(p_values, "uniform").pvalue > 0.001


@pytest.mark.parametrize("is_random", [False, True])
def test_the_limits_of_eta_squared_have_the_stated_tails(is_random):
    """At its lower limit, a larger η² than the one observed has the chance α/2; at the upper one, a smaller."""
    rng, subjects = np.random.default_rng(2), 16
    x = rng.normal(size=(subjects, 2))
    columns = {"a": x[:, 0], "b": x[:, 1], "y": 2 * x[:, 0] + rng.normal(size=subjects)}
    keys = {"x": "a,b", "y": "y"} if is_random else {"model": "y ~ a + b", "joint": "a + b"}
    found, term = numbers(columns, **keys, show="effect-sizes", alpha=0.2), "root 1" if is_random else "a + b"
    for item, chance in (("eta2-lower", 0.1), ("eta2-upper", 0.9)):
        f2 = found[term, "", item] / (1 - found[term, "", item])
        ncp = f2 * (rng.chisquare(subjects - 1, 40_000) if is_random else np.full(40_000, subjects))
        h, e = rng.noncentral_chisquare(2, ncp), rng.chisquare(subjects - 3, 40_000)
        assert_rate(h / (h + e) > found[term, "", "eta2"], chance)


def test_a_long_file_names_the_subject_who_lies_far_out(tmp_path):
    rng = np.random.default_rng(3)
    frame = pd.DataFrame(
        {"id": np.repeat(list("abcdefghijkl"), 2), "t": ["pre", "post"] * 12, "y": rng.normal(size=24)}
    )
    frame.loc[7, "y"] = 30
    frame.to_csv(tmp_path / "d.csv", index=False)
    found = numbers(tmp_path / "d.csv", subject="id", within="t", show="assumptions")
    assert found["id d, from line 8", "", "bonferroni-p-value"] < 1e-6


def test_tied_roots_leave_no_digit_of_their_functions():
    square = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]], float)
    y = (3 * square[:, None] + square).reshape(-1, 2)
    rows = tablegen.test_data(
        {"g": np.repeat(list("abcd"), 4), "u": y[:, 0], "v": y[:, 1]}, group="g", show="discriminant"
    )
    assert {row["text"] for row in rows if row["item"] == "coefficient"} == {""}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--group a --by b --show means", "does not go with --by"),
        ("--x x --y y0 --show means", "no marginal means"),
        ("--group a --show means --item p-value", "remove item"),
        ("--group a --covariances --method permutation", "rests on the normal model"),
        ("--group a --show loadings", "'loadings' is not known"),
        ("--group a --format png", "needs show"),
    ],
)
def test_what_does_not_go_together(run, flags, message):
    study(0)[0].to_csv("d.csv", index=False)
    result = run("test", "d.csv", *flags.split())
    assert result.exit_code == 2 and message in result.stderr


def test_what_cannot_be_shown_is_said(run):
    study(0)[0].head(7).to_csv("d.csv", index=False)
    said = run("test", "d.csv", "--model", "y0 + y1 + y2 + x + w ~ b", "--show", "assumptions").stderr
    assert "Box's M is left out" in said and "normality is not checked" in said
    assert "no discriminant function" in run("test", "d.csv", "--model", "y0 ~ b", "--show", "discriminant").stderr


def test_the_figure_has_its_three_plots(run):
    study(1)[0].to_csv("d.csv", index=False)
    assert run("test", "d.csv", "--model", "y0 + y1 ~ a * b", "--show", EVERY, "--format", "svg").exit_code == 0
    text = Path("outputs/d.svg").read_text()
    assert text.count("Means, with 95% intervals") == 2 and "Discriminant scores of a" in text and "Q–Q plot" in text


def test_residuals_of_nothing():
    """A pair that never changes has no covariance matrix; a subject at the mean has the distance 0."""
    columns = {"a": [1.1, 2.3, 3.2, 4.7, 5.1], "b": [2, 1, 3, 5, 4], "c": [3, 1, 4, 1, 5]}
    with pytest.warns(UserWarning, match="normality is not checked"):
        keys = {"paired": True, "x": "a,b", "y": "d,c", "criterion": "rotation-f", "show": "assumptions"}
        tablegen.test_data(columns | {"d": columns["a"]}, **keys)
    found = numbers({"b": columns["b"]}, mu=0, responses="b", show="assumptions")
    assert sorted(x for (_, _, item), x in found.items() if item == "bonferroni-p-value")[-1] == 1


def test_show_leaves_the_test_of_two_groups_as_it_is():
    frame, names = study(4)
    plain, shown = (numbers(frame, group="b", responses=names, **keys) for keys in ({}, {"show": EVERY}))
    by_model = numbers(frame, model=f"{' + '.join(names)} ~ b", show=EVERY)
    assert {key: shown[key] for key in plain} == pytest.approx(plain)
    for name in names:
        assert shown["function 1", name, "coefficient"] == pytest.approx(by_model["b: function 1", name, "coefficient"])


def test_a_moment_that_the_design_fixes_has_the_p_value_one():
    in_twos = numbers({"g": list("aabbcc"), "y": [10.1, 10.4, 12.3, 11.2, 9.7, 10.6]}, group="g", show="assumptions")
    of_three = numbers({"y": [10.1, 10.4, 12]}, mu=0, show="assumptions")
    assert in_twos["Mardia's skewness", "", "p-value"] == of_three["Mardia's kurtosis", "", "p-value"] == 1


def test_what_pools_the_covariances_beside_welchs_test_says_so(run):
    study(0)[0].to_csv("d.csv", index=False)
    flags = "--model", "y0 ~ a", "--criterion", "welch-james", "--pairwise", "a", "--intervals", "--show", "means"
    result = run("test", "d.csv", *flags)
    assert result.stderr.count("each interval assumes equal covariance matrices") == 2
    assert " ".join(result.stdout.split()).count("Each interval here assumes equal covariance matrices") == 2
    assert "T²" not in result.stdout


def test_nested_levels_with_labels_of_their_own_have_means():
    frame = study(1)[0].assign(b=lambda frame: frame.a + frame.b)
    found = numbers(frame, model="y0 ~ a / b", show="means")
    for (a, b), mean in frame.groupby(["a", "b"]).y0.mean().items():
        assert found[f"mean at a = {a}, b = {b}", "y0", "estimate"] == pytest.approx(mean)
