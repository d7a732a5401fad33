"""What the page of a power or robustness study says is true of every cell on it."""

import re
import subprocess
from pathlib import Path

import pytest

import tablegen
from tablegen.render.quotes import TAKEN_NAMES
from tests.support import D

STUDY = {"quantity": "power", "criterion": "pillai", "alpha": 0.05, "p": 2, "sizes": [[10, 10]], "half_width": 0.01}
SEARCH = {"quantity": "sample-size", "alpha": 0.05, "power": 0.8, "half_width": 0.005, "decimals": 3}
UNIT = {"sd": 1, "correlation": 0}
REPEATED = {"quantity": "power", "alpha": 0.05, "within": {"time": 3}, "means": [[0, 0.5, 1]], "sd": 1, "ar1": 0.5}
REPEATED |= {"total": 8, "half_width": 0.02}
EXACT = {"quantity": "power", "criterion": "wilks", "alpha": 0.05, **D, "omega": 5}


def words(result):
    return " ".join(result.stdout.split())


def latex():
    return Path("outputs/t.tex").read_text()


def compiled(body):
    packages = r"\usepackage[T1]{fontenc}\usepackage{amsmath,amssymb,array,booktabs}"
    Path("paper.tex").write_text(rf"\documentclass{{article}}{packages}{body}\begin{{document}}x\end{{document}}")
    return subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True, text=True).stdout


@pytest.mark.parametrize(("key", "value"), [("dropout", 0.5), ("covariates", 4)])
def test_box_m_is_not_given_under_a_key_that_it_would_ignore(build, key, value):
    result = build(STUDY | {"criterion": ["box-m", "pillai"], "covariance_ratio": [3, 1], key: [0, value]})
    usual, other = re.findall(r"^ *[\d.]+ +(\S+) ", result.stdout, re.MULTILINE)
    assert float(usual[:5].rstrip("(s")) == pytest.approx(0.357, abs=0.015) and other == "–(a)"
    assert f"box-m cannot allow for {key}" in words(result)


def test_box_m_for_the_sizes_that_remain_after_dropout():
    (row,) = tablegen.build(STUDY | {"criterion": "box-m", "sizes": [[5, 5]], "covariance_ratio": [3, 1]})
    assert row["value"] == pytest.approx(0.109, abs=0.012)


def test_box_m_needs_neither_the_means_nor_the_common_matrix_of_a_plan():
    spec = STUDY | {"criterion": ["box-m", "pillai"], "covariance_ratio": [3, 1]}
    plan = {"means": [[0, 0], [1, 2]], "sd": [[1, 5]], "correlation": 0.5}
    assert tablegen.build(spec | plan)[0]["value"] == tablegen.build(spec)[0]["value"]


@pytest.mark.parametrize("criterion", ["mauchly", "dempster"])
def test_a_test_that_takes_no_plan_is_not_given_under_one(build, criterion):
    keys = {"criterion": [criterion, "univariate-f"], "p": 3, "df_e": 30}
    result = build(REPEATED | keys | ({"df_h": 1} if criterion == "dempster" else {}))
    assert f"{criterion} cannot allow for within" in words(result)


def test_a_missing_true_size_is_called_alpha_only_if_it_is(build):
    spec = REPEATED | {"criterion": ["pillai", "univariate-f"]}
    assert "Where no true size is given, it is α." in words(build(spec))
    text = words(build(spec | {"errors": ["normal", "lognormal"]}))
    assert "may differ from α" in text and "it is α" not in text


def test_every_criterion_has_a_heading_of_its_own(build):
    tests = ["pillai", "welch-james", "univariate-f", "greenhouse-geisser", "huynh-feldt"]
    build(REPEATED | {"criterion": tests, "item": "power", "ar1": [0, 0.5]})
    symbols = re.findall(r"\$(.+?)\$", re.search(r"toprule\n(.*)", latex())[1])
    assert symbols == ["V^{(s)}", r"\mathrm{WJ}", "F", r"\mathrm{GG}", r"\mathrm{HF}"]
    assert r"$\mathrm{GG}$: Greenhouse and Geisser" in latex()
    tests = ["mauchly", "independence", "compound-symmetry", "given-covariance", "generalized-variance"]
    build({"quantity": "critical-value", "criterion": tests, "alpha": 0.05, "p": 3, "df_e": [9, 10]})
    assert all(f"{name} $W$" in latex() for name in ("Mauchly", "Independence", "Compound symmetry"))


def test_a_simulated_sample_size_keeps_its_range_in_differences_and_in_bold(build):
    keys = {"criterion": ["wilks", "welch-james"], "baseline": {"criterion": "wilks"}, "layout": {"bold": "smallest"}}
    text = words(build(SEARCH | UNIT | keys | {"means": [[0, 0], [1, 0], [0, 1]]}))
    assert latex().count("toprule") == 1 and r"\shortstack{relative" in latex()  # which keeps it in one panel
    assert "wilks 11 33* 0.840 welch-james 12(a) 36*(a) 3(b) 0.091(b)" in text
    assert (
        "only of 11 to 12 per group" in text
        and "(b) From simulated power; the sample sizes may differ by 0 to 3" in text
    )


def test_a_sample_size_is_not_bought_with_a_true_size_far_above_alpha(build):
    spec = SEARCH | {"criterion": "pillai", "allocation": "1:5", "covariance_ratio": [25, 1], "half_width": 0.01}
    result = build(spec | {"means": [[0, 0], [0.1, 0]], "power": 0.5})
    assert result.exit_code == 2 and "with no effect at all this test has a power of about 0.6" in result.stderr
    text = words(build(spec | {"means": [[0, 0], [3, 0]]}))
    assert "owes some of its power to rejecting too often" in text and re.search(r"\(\d+, \d+\)\(a\)", text)


def test_a_case_that_leaves_a_key_out_is_not_read_as_the_case_above(build):
    cases = [{"covariance_ratio": [4, 1], "errors": "lognormal"}, {"covariates": 0}]
    text = words(build(STUDY | {"criterion": ["pillai", "roy"], "cases": [*cases, {"errors": "laplace"}]}))
    assert "equal normal 0 0.05" in text and text.count("Each group's covariance matrix") == 1
    cases = [{"rule": "equal-tails", "df_e": 9}, {"df_e": 12}]
    build({"quantity": "power", "criterion": ["wilks", "pillai"], "alpha": 0.05, "p": 2, "df_h": 2, "cases": cases})
    assert "\n-- & $12$" in latex()


def test_the_test_that_rejects_most_with_no_effect_is_not_the_best(build):
    cases = [{"label": "none", "means": [[0, 0], [0, 0]]}, {"label": "some", "means": [[0, 0], [2, 0]]}]
    keys = {"criterion": ["pillai", "welch-james"], "sizes": [[5, 20]], "covariance_ratio": [9, 1], "cases": cases}
    text = build(STUDY | keys | {"layout": {"bold": "largest"}}).stdout
    assert [line.count("*") for line in re.findall(r"^(?:none|some) .*", text, re.MULTILINE)] == [0, 1]


@pytest.mark.parametrize("name", ["alpha", "S", "small", "toprule", "square"])
def test_a_command_of_latex_cannot_name_a_number(build, name):
    result = build(EXACT | {"quote": {name: {"omega": 5}}})
    assert result.exit_code == 2 and f"quote.{name}: LaTeX has a command" in result.stderr


def test_latex_says_which_quoted_name_is_taken(build, tex):
    build(EXACT | {"quote": {"best": {"omega": 5}}})
    assert "tablegen: best is taken" in compiled(r"\newcommand{\best}{1}\input{outputs/t.values.tex}")
    checks = "\n".join(rf"\ifcsname {name}\endcsname\else\errmessage{{{name} is free}}\fi" for name in TAKEN_NAMES)
    assert not re.findall(r"^!.*", compiled(checks + r"\input{outputs/t.values.tex}"), re.MULTILINE)


def test_two_specs_of_a_folder_cannot_quote_one_name(run):
    spec = "{quantity: power, criterion: wilks, alpha: .05, s: 1, m: 0, n: 9, quote: {best: {n: 9}}}"
    for name in "xy":
        Path(f"{name}.yaml").write_text(spec)
    result = run("build", ".")
    assert result.exit_code == 2 and "x.yaml has this name too" in result.stderr


def test_means_without_a_scale_are_refused_or_said_to_have_the_identity(build):
    spec = STUDY | {"means": [[0, 0], [1, 0]]}
    assert "sd: 1 and correlation: 0" in build(spec).stderr
    assert "with an identity covariance matrix" in words(build(spec | {"errors": "normal"}))
    assert tablegen.build(spec | UNIT)[0]["value"] == tablegen.build(spec | {"errors": "normal"})[0]["value"]


@pytest.mark.parametrize(("count", "expected"), [(7, [7]), (2, [4, 8, 12]), (14, [5, 10, 14, 19, 24])])
def test_the_gaps_between_rows_follow_their_groups(build, count, expected):
    grid = {"m": [*range(max(14 // count, 2))], "n": [*range(5, 5 + count)], "layout": {"rows": ["m", "n"]}}
    build({"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, "s": 1} | grid)
    lines = latex().partition("\\midrule\n")[2].splitlines()
    gaps = [at for at, line in enumerate(lines) if "addlinespace" in line]
    assert [at - earlier for earlier, at in enumerate(gaps)] == expected


def test_a_matrix_is_labelled_by_its_rows(build):
    matrices = [[[1, 0], [0, 1]], [[4, 1], [1, 2]]]
    assert "(1, 0; 0, 1), (4, 1; 1, 2)" in words(build(STUDY | {"group_covariances": [matrices, matrices[::-1]]}))


def test_a_simulated_difference_keeps_to_the_decimals(build):
    keys = {"criterion": ["wilks", "pillai"], "errors": "t(5)", "baseline": {"criterion": "wilks"}, "decimals": 3}
    assert re.search(r" 0\.000\(s\)", build(STUDY | keys | {"item": "difference", "half_width": 0.005}).stdout)


def test_the_rotation_test_says_that_its_interval_is_wider():
    row = tablegen.build(REPEATED | {"criterion": "rotation-f"})[0]
    assert "3 times half_width" in row["note"] and row["error"] <= 3 * REPEATED["half_width"]


def test_a_pilot_for_welch_james_says_that_it_pools(build, run):
    run("example", "scores")
    spec = {"quantity": "power", "pilot": "scores.csv", "model": "week4 + week8 ~ dose", "alpha": 0.05, "per_group": 9}
    assert "pools the groups' covariance" in words(build(spec | {"criterion": "welch-james", "half_width": 0.02}))


def test_a_covariance_ratio_may_be_written_with_colons():
    assert tablegen.build(STUDY | {"covariance_ratio": "4:1"}) == tablegen.build(STUDY | {"covariance_ratio": [4, 1]})


def test_a_list_of_matrices_points_to_cases(build):
    assert "entry of cases" in build(STUDY | {"means": [[[0, 0], [0, 0]], [[0, 0], [1, 0]]]}).stderr
