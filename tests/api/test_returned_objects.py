"""Python gets the table or the report that the command line prints, and the matrices behind it."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.multivariate.manova import MANOVA

import tablegen

SPEC = {"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, "s": 2, "m": [0, 1], "n": [5, 10]}


@pytest.fixture
def frame():
    rng = np.random.default_rng(5)
    groups = rng.permutation(np.repeat(list("abc"), (5, 7, 9)))
    values = rng.normal(size=(21, 3)) * (1, 100, 1) + (groups == "a")[:, None]
    return pd.DataFrame({"g": groups, "u": values[:, 0], "v": values[:, 1], "age": values[:, 2]}).round(3)


def test_a_report_prints_and_saves_what_the_command_does(run, frame):
    frame.to_csv("d.csv", index=False)
    printed = run("test", "d.csv", "--model", "u + v ~ g", "--pairwise", "g", "--style", "apa", "--format", "tex,html")
    report = tablegen.analyze("d.csv", model="u + v ~ g", pairwise="g", style="apa")
    assert str(report).strip() == printed.stdout.strip()
    for name in ("d.tex", "d.html"):
        report.save(name)
        assert Path(name).read_text() == Path("outputs", name).read_text()
    assert report._repr_html_().count("<table") == 2
    assert report.rows == tablegen.test_data("d.csv", model="u + v ~ g", pairwise="g")
    assert report.to_pandas().equals(pd.DataFrame(report.rows))
    assert report.sentences == tablegen.analyze(frame, model="u + v ~ g").sentences
    assert report.sentences[0] in " ".join(printed.stdout.split())


def test_a_table_is_the_same_from_a_path_and_from_a_dict(run):
    Path("t.yaml").write_text("".join(f"{key}: {value}\n" for key, value in SPEC.items()))
    assert str(tablegen.make_table(SPEC)).strip() == run("build", "t.yaml").stdout.strip()
    assert tablegen.make_table("t.yaml").rows == tablegen.build(SPEC)
    tablegen.make_table(SPEC).save("t.grid.csv")
    assert "m=0,m=1" in Path("t.grid.csv").read_text()


def test_saving_loses_nothing(run, frame):
    frame.to_csv("d.csv", index=False)
    Path("notes.md").write_text("mine")
    report = tablegen.analyze("d.csv", group="g")
    for path, force, words in (
        ("d.csv", True, "the input"),
        ("notes.md", False, "force=True"),
        ("x.txt", False, ".tex"),
    ):
        with pytest.raises(tablegen.InputError, match=words):
            report.save(path, force=force)
    assert Path("notes.md").read_text() == "mine" and pd.read_csv("d.csv").equals(frame)


@pytest.mark.parametrize(("keys", "formula"), [({"group": "g", "responses": "u,v"}, "g"), ({}, "g + age")])
def test_matrices_and_residuals_are_those_of_least_squares(frame, keys, formula):
    report = tablegen.analyze(frame, **(keys or {"model": f"u + v ~ {formula}"}))
    expected = MANOVA.from_formula(f"u + v ~ {formula}", frame).mv_test().results["g"]
    for ours, name in zip(report.matrices("g"), "HE", strict=True):
        np.testing.assert_allclose(ours, expected[name], rtol=1e-9)
    residuals = np.column_stack([ols(f"{name} ~ {formula}", frame).fit().resid for name in "uv"])
    np.testing.assert_allclose(report.residuals, residuals, atol=1e-9)


def test_what_a_report_lacks_is_refused_with_the_cure(frame):
    report = tablegen.analyze(frame, model="u + v ~ g + age")
    with pytest.raises(tablegen.InputError, match="one of g, age"):
        report.matrices()
    with pytest.raises(tablegen.InputError, match="no term 'h'"):
        report.matrices("h")
    with pytest.raises(tablegen.InputError, match="one g by themselves"):
        tablegen.analyze(frame, mu=[0, 0], responses="u,v", by="g").matrices()


def test_a_lazy_frame_is_read(frame):
    lazy = pl.DataFrame(frame.to_dict("list")).lazy()
    assert tablegen.analyze(lazy, group="g").rows == tablegen.analyze(frame, group="g").rows


def one_root_power(sizes, p, f2):
    df2 = sum(sizes) - p - 1
    return stats.ncf.sf(stats.f.isf(0.05, p, df2), p, df2, f2 * sum(sizes))


def test_a_sample_size_is_the_smallest_that_reaches_the_power():
    sizes, total, power = tablegen.sample_size("wilks", 0.05, 0.8, allocation=[2, 1], p=3, f2=0.2)
    assert sizes == (2 * total // 3, total // 3)
    assert power == pytest.approx(one_root_power(sizes, 3, 0.2), 1e-6)
    assert one_root_power([total - 3], 3, 0.2) < 0.8 <= power


def test_a_detectable_effect_gives_the_power():
    f2 = tablegen.detectable_effect("pillai", 0.05, 0.9, sizes=[12, 20], p=4)
    assert one_root_power([12, 20], 4, f2) == pytest.approx(0.9, 1e-5)
