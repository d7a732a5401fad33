"""Tests of a covariance matrix's structure, and analyses of a published matrix in place of the data."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from scipy import stats

import tablegen
from tests.distributions.test_one_matrix import statistic_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DATA = pd.DataFrame(np.random.default_rng(4).normal(size=(25, 4)) @ np.triu(np.ones((4, 4))), columns=list("abcd"))


def values(data, **keys):
    rows = [row for row in tablegen.test_data(data, **keys) if row["value"] is not None]
    return {(row.get("term"), row["criterion"], row["item"]): row["value"] for row in rows}


def item(found, name):
    (value,) = [value for key, value in found.items() if key[2] == name]
    return value


@pytest.mark.parametrize("structure", ["independence", "compound-symmetry", "sphericity", "given-covariance"])
@pytest.mark.parametrize("groups", [1, 3])
def test_the_statistic_is_the_textbooks(structure, groups):
    labels, null = pd.Series(np.arange(25) % groups).astype(str) + "g", np.diag([1.0, 2, 3, 4])
    residuals, df = (DATA - DATA.groupby(labels).transform("mean")).to_numpy(), 25 - groups
    s, keys = residuals.T @ residuals / df, {"group": "g"} if groups > 1 else {}
    if structure == "given-covariance":
        s, keys = np.linalg.solve(null, s), keys | {"covariance": null.tolist()}
    if structure == "independence":
        keys["sets"] = "a,b,c; d"
    found = values(DATA.assign(g=labels) if groups > 1 else DATA, structure=structure, **keys)
    expected = statistic_of(structure.replace("sphericity", "mauchly"), s[None], df, [3, 1])
    assert item(found, "statistic") == pytest.approx(expected[0], rel=1e-6)


def written(form):
    """The data's matrix as someone would publish it."""
    correlations, deviations = DATA.corr(), DATA.std()
    lower = correlations.where(np.tri(4, dtype=bool))
    if form == "journal":
        table = correlations.where(np.tri(4, k=-1, dtype=bool)).iloc[:, :3].set_axis(["1", "2", "3"], axis=1)
        table.insert(0, "SD", deviations)
        return table.set_axis([f"{i + 1}. {name}" for i, name in enumerate("abcd")]).to_csv(index_label="Variable")
    if form == "spaces":
        return "a b c d\n" + "\n".join(" ".join(map(str, row[: i + 1])) for i, row in enumerate(DATA.cov().values))
    shuffled = correlations.loc[list("cadb")]
    return {"full": DATA.cov(), "lower": lower, "upper": lower.T, "shuffled": shuffled}[form].to_csv()


@pytest.mark.parametrize("form", ["full", "lower", "upper", "shuffled", "journal", "spaces", "spss"])
@pytest.mark.parametrize("keys", [{"structure": "independence"}, {"x": "a,b", "y": "c,d"}, {"model": "c + d ~ a + b"}])
def test_a_matrix_gives_the_tests_of_its_data(tmp_path, form, keys):
    if form == "spss":
        rows = [["N", "", *[25.0] * 4], *(["CORR", name, *row] for name, row in DATA.corr().iterrows())]
        pyreadstat.write_sav(pd.DataFrame(rows, columns=["ROWTYPE_", "VARNAME_", *"abcd"]), path := tmp_path / "m.sav")
    else:
        (path := tmp_path / "m.txt").write_text(written(form))
    found, expected = values(path, **keys, **({} if form == "spss" else {"total": 25})), values(DATA, **keys)
    assert len(found) >= 4 and found == pytest.approx({key: expected[key] for key in found}, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (written("lower"), "--structure independence", "--total"),
        (written("lower"), "--structure sphericity --total 25", "needs the variances"),
        (written("full"), "--model c~a*b --total 25", "raw data"),
        (written("full"), "--structure independence --total 4", "4 subjects"),
        (",a,b,c\na,1,,\nb,.9,1,\nc,-.9,.9,1\n", "--structure independence --total 25", "not positive definite"),
        (written("lower"), "--model c+d~a --total 25 --criterion dempster", "needs the variances"),
        (",a,b\nb,.3,\nc,.2,.4\n", "--structure independence", "--total"),
        (",a,b,c\nc,.2,.4,1\nbeta,.3,1,.4\na,1,.3,.2\n", "--structure independence --total 25", "do not match"),
        (",a,b,SD\na,.8,,2\nb,.3,.9,3\n", "--structure independence --total 25", "neither 1 nor the squares"),
        ("ROWTYPE_,g,VARNAME_,a,b\nN,1,,9,9\nN,2,,9,9\nCORR,,a,1,\nCORR,,b,.3,1\n", "--x a --y b", "groups of g"),
        (written("full"), "--structure independence --total 25 --sets a,b;b", "b is named twice"),
        (written("full"), "--structure independence --total 25 --responses a", "two variables or more"),
        (",a,b\na,1,.3\nb,.4,1\n", "--structure independence --total 25", "mirror image"),
    ],
)
def test_what_a_matrix_cannot_answer_is_refused_with_the_cause(run, text, flags, cause):
    Path("m.csv").write_text(text)
    result = run("test", "m.csv", *flags.split())
    assert result.exit_code == 2 and cause in result.stderr, result.stderr


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\nb,.3,\nc,.2,.4\n",
        ",b,c\na,.3,.2\nb,,.4\n",
        ",a,b,c\nb,.3,,\nc,.2,.4,\n",
        "Variable,2,3\n1. a,.3,.2\n2. b,,.4\n3. c,,\n",
        "Variable,1,2\na,,\nb,.3,\nc,.2,.4\n",
        "a b c\n1 .3 .2\n1 .4\n1\n",
        ",a,b,c\na,(.81),,\nb,.3*,—,\nc,.2,.4**,(.77)\nMean,1,2,3\nStd. Deviation,2,3,4\nNote. * p < .05,,,\n",
        ",a,b,c\nc,.2,.4,1\na,1,,\nb,.3,1,\n",
        ",a,b,c\nage,1,0,0\nb,.3,1,0\ncost,.2,.4,1\n",
    ],
)
def test_each_correlation_of_a_printed_triangle_goes_to_its_own_variables(tmp_path, text):
    (path := tmp_path / "m.txt").write_text(text, "utf-8")
    for x, y, correlation in (("a", "b", 0.3), ("a", "c", 0.2), ("b", "c", 0.4)):
        found = values(path, total=30, structure="independence", responses=[x, y])
        assert item(found, "statistic") == pytest.approx(1 - correlation**2, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [(",a,b\na,2,\nb,.3,3\n", "taken for variances"), (",a,b\na,1,\nb,.3,1\nN,50,50\n", "N = 50")],
)
def test_a_matrix_that_can_be_read_two_ways_draws_a_warning(run, text, doubt):
    Path("m.csv").write_text(text)
    result = run("test", "m.csv", "--structure", "independence", "--total", 25)
    assert result.exit_code == 0 and doubt in result.stderr


def test_square_data_that_vary_little_are_not_taken_for_a_matrix():
    temperatures = pd.DataFrame(np.random.default_rng(1).normal(37, 0.1, (4, 4)), columns=list("abcd"))
    found = values(temperatures, structure="independence", responses="a,b")
    assert item(found, "statistic") == pytest.approx(1 - temperatures.corr().loc["a", "b"] ** 2, rel=1e-6)


def test_the_generalized_variance_is_tested_in_both_tails_and_the_report_states_the_matrix():
    keys = {"structure": "generalized-variance", "responses": "a", "covariance": [[9]]}
    lower = stats.chi2.cdf(24 * DATA["a"].var() / 9, 24)
    assert lower < item(values(DATA, **keys), "p-value") < 3 * lower < 1e-3
    assert "row by row: 9." in " ".join(str(tablegen.analyze(DATA, **keys)).split())
