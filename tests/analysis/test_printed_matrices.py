"""Each layout in which journals print a matrix gives the right variables and entries, or a warning or an error."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tablegen

CORRELATIONS = np.array([[1, 0.4, -0.2, 0.1], [0.4, 1, 0.3, 0.25], [-0.2, 0.3, 1, 0.15], [0.1, 0.25, 0.15, 1]])
DEVIATIONS = np.array([2, 0.5, 1.5, 3])


def analysed(folder, text, structure="independence"):
    """Return the statistic, the report and the warnings for a file whose lines are separated by slashes."""
    (path := folder / "m.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        report = " ".join(str(tablegen.analyze(path, total=40, structure=structure)).split())
        rows = tablegen.test_data(path, total=40, structure=structure)
    (statistic,) = [row["value"] for row in rows if row["item"] == "statistic"]
    return statistic, report, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3,4 / 1. a,— / 2. b,.4,— / 3. c,-.2,.3,— / 4. d,.1,.25,.15,— / AVE,.5,.6,.5,.7 / CR,.8,.8,.9,.7",
        "Scale,Loading,1,2,3 / 1. a,.7 / 2. b,.8,.4 / 3. c,.6,-.2,.3 / 4. d,.7,.1,.25,.15",
        "Scale,1,2,3,4,ω / 1. a,—,.4,-.2,.1,.8 / 2. b,,—,.3,.25,.7 / 3. c,,,—,.15,.9 / 4. d,,,,—,.8",
        "Scale,Range,1,2,3 / 1. a,1–5 / 2. b,0–10,.4 / 3. c,1–7,-.2,.3 / 4. d,1–5,.1,.25,.15",
        "No.,Scale,1,2,3 / 1,a / 2,b,.4 / 3,c,-.2,.3 / 4,d,.1,.25,.15",
        ",(1),(2),(3) / (1) a / (2) b,0.40*** / (3) c,−0.20†,0.30** / (4) d,0.10,0.25ᵃ,0.15",
        ",1.,2.,3. / 1. a / 2. b,.4 / 3. c,-.2,.3 / 4. d,.1,.25,.15",
        ",[1],[2],[3] / [1] a / [2] b,.4 / [3] c,- .2,.3 / [4] d,.1,.25,.15",
        ",1,2,3 / Predictors / 1. a / 2. b,.4 / Outcomes / 3. c,-.2,.3 / 4. d,.1,.25,.15 / Note. N = 40.",
        ",a,b,c,d / Time 1 / a,1 / b,.4,1 / Time 2 / c,-.2,.3,1 / d,.1,.25,.15,1 / * p < .05",
        ",1,2,3 / 1. a / 2. b,.4 / ,(.01) / 3. c,-.2,.3 / ,(.22),(.06) / 4. d,.1,.25,.15 / ,(.54),(.12),(.36)",
        ",2,3,4 / a,.4,-.2,.1 / b,,.3,.25 / c,,,.15 / d",
        ",1,2,3,4 / Mean,3,4,3,2 / a,1 / b,.4,1 / c,-.2,.3,1 / d,.1,.25,.15,1",
        ",a,b,c,d / 1. a,1 / 2. b,.4,1 / 3. c,-.2,.3,1 / 4. d,.1,.25,.15,1 / Kurtosis,2.1,.3,-.4,.2",
        ",a,b,c,d / a,1,.4,-.2,.1 / b,.4,1,.3,.25 / c,-.2,.3,1,.15 / d,.1,.25,.15,1 / AVE,.5,.6,.5,.7",
        ",a,b,c,d / a,1,.4,-.2,.1 / b,,1,.3,.25 / c,,,1,.15 / d,,,,1 / Cronbach's alpha,.8,.7,.9,.8",
        ",Min,Max,VIF,a,b,c,d / a,1,5,1.2,1 / b,1,7,1.4,.4,1 / c,0,9,1.1,-.2,.3,1 / d,1,5,1.3,.1,.25,.15,1",
        ",n,1,2,3 / 1. a,40 / 2. b,40,.4 / 3. c,40,-.2,.3 / 4. d,40,.1,.25,.15",
        ",M,,1,2,3 / 1. a,3 / 2. b,4,,.4 / 3. c,2,,-.2,.3 / 4. d,3,,.1,.25,.15",
        "a,b,c,d / .4 / -.2,.3 / .1,.25,.15",
        "a,b,c,d / .4,-.2,.1 / .3,.25 / .15",
        "a,b,c,d / ,.4,-.2,.1 / ,,.3,.25 / ,,,.15",
    ],
)
def test_a_layout_that_has_one_reading_is_read_without_a_warning(tmp_path, text):
    statistic, report, warning = analysed(tmp_path, text)
    assert statistic == pytest.approx(np.linalg.det(CORRELATIONS), rel=1e-6)
    assert "Responses: a, b, c, d." in report and not warning


@pytest.mark.parametrize(
    "text",
    [
        ",M (SD),1,2,3 / 1. a,9 (2) / 2. b,-3 (.5),.4 / 3. c,4 (1.5),-.2,.3 / 4. d,8 (3),.1,.25,.15",
        ",Mean ± SD,1,2,3 / 1. a,9 ± 2 / 2. b,3 ± .5,.4 / 3. c,4±1.5,-.2,.3 / 4. d,8 ± 3,.1,.25,.15",
        ",M,(SD),1,2,3 / 1. a,9,(2) / 2. b,3,(.5),.4 / 3. c,4,(1.5),-.2,.3 / 4. d,8,(3),.1,.25,.15",
        ",1,2,3,4 / a / b,.4 / c,-.2,.3 / d,.1,.25,.15 / M,9,3,4,8 / S.D.,2,.5,1.5,3 / Skewness,-.4,.3,.5,.1",
        ",a,b,c,d / a,4 / b,.4,.25 / c,-.6,.225,2.25 / d,.6,.375,.675,9 / SD,2,.5,1.5,3 / Skewness,.1,.2,.3,.1",
    ],
)
def test_standard_deviations_go_to_their_own_variables(tmp_path, text):
    matrix = CORRELATIONS * np.outer(DEVIATIONS, DEVIATIONS)
    statistic, _, warning = analysed(tmp_path, text, "sphericity")
    assert statistic == pytest.approx(np.linalg.det(matrix) / matrix.diagonal().mean() ** 4, rel=1e-6) and not warning


@pytest.mark.parametrize(
    ("text", "variables", "doubt"),
    [
        (",a,b,c / a,— / b,.4,— / c,-.2,.3,— / N,.1,.25,.15", "a, b, c, N", "row N as correlations"),
        (",a,b,c / b,.4 / c,-.2,.3 / N,.1,.25,.15", "a, b, c, N", "row N and the column a as correlations"),
        (",b,c,N / a,.4,-.2,.1 / b,,.3,.25 / c,,,.15", "a, b, c, N", "column N as correlations"),
        (",1,2,3 / a / b,.4 / c,-.2,.3 / N,.1,.25,.15 / M,3,4,5", "a, b, c, N", "row N as correlations"),
        (",a,b,c / b,.4 / c,-.2,.3 / SD,.1,.25,.15", "a, b, c", "row SD as summarizing"),
        (",a,b,c / a,1 / b,.4,1 / c,-.2,.3,1 / AVE,.5,.6,.5", "a, b, c", "row AVE as summarizing"),
        (",Loading,a,b,c / a,.7,1 / b,.6,.4,1 / c,.5,-.2,.3,1", "a, b, c", "column Loading as summarizing"),
        (",1,2,3 / 1. a / 2. b,.4 / 3. c,-.2,.3 / d,.1,.25,.15", "a, b, c", "row d as summarizing"),
        (",a,b,c / a,1 / b,.4,1 / c,(.2),.3,1", "a, b, c", "(.2) and any like it were taken as negative"),
    ],
)
def test_a_layout_that_has_two_readings_draws_a_warning(tmp_path, text, variables, doubt):
    statistic, report, warning = analysed(tmp_path, text)
    size = len(variables.split())
    assert statistic == pytest.approx(np.linalg.det(CORRELATIONS[:size, :size]), rel=1e-6)
    assert f"Responses: {variables}." in report and doubt in warning


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (",a,b / a,2 / b,.3,3", "taken as covariances"),
        (",a,b / a,(.8) / b,.3,(.9)", "taken as reliabilities"),
        (",ICC,1,2 / 1. a,.2,— / 2. b,.3,.4,—", "Not taken as variables: ICC."),
    ],
)
def test_the_report_says_how_the_entries_were_taken(tmp_path, text, note):
    assert note in analysed(tmp_path, text)[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b / a,(.9) / b,.3,(2.5)", r"m.csv:3: the diagonal has \(2.5\), which is too large"),
        (",a,b,c / a / b,40 / c,-20,30", "exceeds 1 .* decimal points"),
        (",a,b,c / a,1 / b,(.4),1 / c,-.2,.3,1", "other entries have minus signs"),
        (",SD,SD,1,2 / 1. a,2,3,— / 2. b,1,4,.4,—", "several sets of standard deviations"),
        (",SD,1,2 / 1. a,—,— / 2. b,1,.4,—", "standard deviation of a is missing"),
        (",a,b,c / a,1 / b,.4,1 / p,.01 / c,-.2,.3,1 / p,.22,.06", "do not match"),
        (",1,2,3,4 / 1. a / 2. b,.4 / c,-.2,.3 / 4. d,.1,.25,.15", "is missing"),
    ],
)
def test_a_layout_that_has_no_safe_reading_is_refused(tmp_path, text, cause):
    with pytest.raises(tablegen.InputError, match=cause):
        analysed(tmp_path, text)


@pytest.mark.parametrize("seed", range(30))
def test_summaries_in_any_margin_change_nothing(tmp_path, seed):
    rng = np.random.default_rng(seed)
    size, is_numbered, is_upper, is_compact = 3 + seed % 3, *rng.integers(2, size=3)
    matrix, names = np.corrcoef(rng.normal(size=(size, 40))).round(2), list("abcde"[:size])
    table = pd.DataFrame(np.where(np.tri(size, k=-1), matrix.astype(str), ""), names, names)
    if is_compact:
        table = table.iloc[1:, :-1]
    table = table.T if is_upper else table
    if is_numbered:
        table = table.rename(lambda x: f"{names.index(x) + 1}. {x}").rename(columns=lambda x: names.index(x) + 1)
    *summaries, last = rng.permutation(["AVE", "CR", "Skewness", "ω", "ICC", "Variance", "Reliability"])[:3]
    for name in summaries:
        table.insert(rng.choice([0, table.shape[1]]), name, rng.uniform(0.1, 0.9, len(table)).round(2))
    table = table.astype(object)
    table.loc[last] = ["" if name in summaries else round(rng.uniform(0.1, 0.9), 2) for name in table.columns]
    statistic, report, warning = analysed(tmp_path, table.to_csv())
    assert statistic == pytest.approx(np.linalg.det(matrix), rel=1e-6)
    assert last in report and not (is_numbered and warning)


def test_a_few_subjects_under_numbered_headings_are_not_taken_for_a_matrix(run):
    Path("d.csv").write_text("name,1,2\nAnn,3,5\nBob,5,9\nCy,4,6\nDi,7,7\nEd,2,4\n")
    result = run("test", "d.csv", "--structure", "independence", "--responses", "1,2")
    assert result.exit_code == 0 and "N = 5" in result.stdout, result.stderr
