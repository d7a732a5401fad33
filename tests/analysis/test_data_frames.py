"""Data frames as people hold them, and files whose fault must be named for what it is."""

import xml.dom.minidom
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tablegen


@pytest.fixture
def frame():
    values = np.random.default_rng(1).normal(size=(18, 2)).round(3)
    return pd.DataFrame({"g": list("abc") * 6, "u": values[:, 0], "v": values[:, 1]}, index=range(100, 118))


def texts(data, **keys):
    return [row["text"] for row in tablegen.test_data(data, **keys or {"model": "u + v ~ g"})]


@pytest.mark.parametrize("missing", [pd.NaT, pd.NA, np.datetime64("NaT", "D"), None])
def test_a_missing_label_of_any_type_is_no_group(frame, missing):
    labels = [missing, missing, *frame.g[2:]]
    with pytest.warns(UserWarning, match=r"dropped 2 of 18 rows for missing values \(index 100, 101\)"):
        assert texts(frame.assign(g=pd.Series(labels, frame.index, object))) == texts(frame[2:])


def test_numbers_stored_as_text_are_a_factor_unless_every_column_is_text(frame):
    with pytest.warns(UserWarning, match=r"I\(g\) for a slope"):
        assert texts(frame.assign(g=list("123") * 6)) == texts(frame)
    assert texts(frame.astype(str), model="u ~ v") == texts(frame, model="u ~ v")


def test_a_dict_of_dicts_is_read_by_its_row_labels(frame):
    columns = frame.to_dict()
    columns["u"] = dict(reversed(columns["u"].items()))
    assert texts(columns) == texts(frame)


def test_an_outlier_is_named_by_its_index_label(frame):
    frame.loc[107, "u"] = 40
    report = tablegen.analyze(frame, group="g", show="assumptions", half_width=0.1)
    assert str(report).split("Mahalanobis")[1].split("index ")[1].startswith("107")
    assert next(row["term"] for row in report.rows if row["item"] == "distance") == "line 8"


@pytest.mark.parametrize("flags", [(), ("--criterion", "univariate-f")])
def test_a_contrast_that_is_zero_for_every_subject_is_named_as_the_cause(analyse, flags):
    left, right = np.random.default_rng(0).integers(100, 900, (2, 9))
    table = pd.DataFrame({"ln": left, "lf": 1000 - left, "rn": right, "rf": 1000 - right})
    result = analyse(table.to_csv(index=False), "--within", "side=2,dist=2", *flags)
    assert "that side tests is 0 for every subject" in result.stderr
    assert result.stdout.splitlines()[2].split()[1:3] == (["F", "df₁"] if flags else ["Λ", "F"])


def test_commas_in_the_names_are_named_as_the_cause(analyse):
    result = analyse("id,warm, dry,warm, wet\n1,2,3\n2,4,1\n3,1,7\n4,2,2\n", "--within", "t=2")
    assert result.exit_code == 2 and "the header has 5 fields but the rows have 3" in result.stderr


def test_a_figure_spells_out_what_it_cannot_draw(run, frame):
    frame.assign(g=["a\x1b[1m", "b\U00013000", "c"] * 6).to_csv("d.csv", index=False)
    result = run("test", "d.csv", "--group", "g", "--show", "means", "--format", "svg")
    xml.dom.minidom.parse("outputs/d.svg")
    assert "[U+13000]" in Path("outputs/d.svg").read_text() and "no font here has" in result.stderr


def test_a_profile_plot_puts_numeric_levels_to_scale_and_names_the_response(run, monkeypatch):
    from tablegen.analysis.presentation import plots

    figures = []
    monkeypatch.setattr(plots, "saved", lambda figure, *_: figures.append(figure) or b"")
    long = {"id": np.repeat(range(6), 3), "conc": [95, 175, 1000] * 6, "uptake": np.arange(18) ** 2 % 11}
    tablegen.analyze(long, responses="uptake", subject="id", within="conc", show="means").save("p.png")
    axes = figures[0].axes[0]
    assert axes.get_ylabel() == "uptake" and list(axes.lines[0].get_xdata()) == [95, 175, 1000]
