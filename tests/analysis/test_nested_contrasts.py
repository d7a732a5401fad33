"""Contrasts in a model with a nested factor, whose labels mean nothing from one outer level to the next."""

import itertools

import numpy as np
import pandas as pd
import pytest

import tablegen

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PLOTS = {"the same labels": ["123", "123", "123"], "their own labels": ["123", "45", "6789"]}


def field(plots):
    cells = [(trt, f"p{plot}") for trt, own in zip("uvw", PLOTS[plots], strict=True) for plot in own]
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(np.repeat(cells, rng.integers(3, 6, len(cells)), axis=0), columns=["trt", "plot"])
    return frame.assign(**{name: rng.normal(size=len(frame)) for name in ("y1", "y2", "y3")})


def among_plots(frame, y):
    """The sum of squares and the degrees of freedom of the plots within the treatments."""
    by_plot, by_treatment = y.groupby([frame.trt, frame["plot"]]), y.groupby(frame.trt)
    squares = (by_plot.transform("mean") - by_treatment.transform("mean")) ** 2
    return squares.sum(), by_plot.ngroups - by_treatment.ngroups


def error(frame, y):
    return ((y - y.groupby([frame.trt, frame["plot"]]).transform("mean")) ** 2).sum()


@pytest.mark.parametrize("plots", PLOTS)
def test_a_trend_differs_among_the_plots_of_each_treatment(plots):
    frame = field(plots)
    keys = {"within": "time=3", "contrast": "time: linear", "term": "trt:plot:time", "criterion": "hotelling"}
    rows = tablegen.test_data(frame, model="y1 + y2 + y3 ~ trt / plot", item="statistic", **keys)
    (row,) = [row for row in rows if row["term"] == "trt:plot:time: linear"]
    squares, df_h = among_plots(frame, change := frame.y3 - frame.y1)
    assert (row["df_h"], row["value"]) == (df_h, pytest.approx(squares / error(frame, change), rel=1e-10))


@pytest.mark.parametrize("plots", PLOTS)
def test_the_plots_of_one_treatment(plots):
    frame = field(plots)
    rows = tablegen.test_data(
        frame, model="y1 ~ trt / plot", simple="plot | trt", criterion="hotelling", item="statistic"
    )
    found = {row["term"]: (row["df_h"], row["value"]) for row in rows}
    for trt, part in frame.groupby("trt"):
        squares, df_h = among_plots(part, part.y1)
        assert found[f"plot | trt = {trt}"] == (df_h, pytest.approx(squares / error(frame, frame.y1), rel=1e-10))


@pytest.mark.parametrize("plots", PLOTS)
def test_a_contrast_of_treatments_has_no_interaction_with_their_plots(plots):
    with pytest.raises(tablegen.InputError, match="plot is nested in trt"):
        tablegen.test_data(field(plots), model="y1 + y2 ~ trt / plot", contrast="trt: u - v", term="trt:plot")


def estimates(frame, **keys):
    rows = tablegen.test_data(frame, show="estimates", **keys)
    return {row["term"]: row["value"] for row in rows if row["item"] == "estimate"}


@pytest.mark.parametrize("plots", PLOTS)
def test_the_pairs_of_plots_within_each_treatment(plots):
    frame = field(plots).query("trt != 'v' or plot != 'p3'")
    means, request = frame.groupby(["trt", "plot"]).y1.mean(), "plot" if plots == "the same labels" else "plot | trt"
    expected = {
        f"plot | trt = {trt}: {a} - {b}": means[trt, a] - means[trt, b]
        for trt in "uvw"
        for a, b in itertools.combinations(means[trt].index, 2)
    }
    assert estimates(frame, model="y1 ~ trt / plot", pairwise=request) == pytest.approx(expected)


def test_a_contrast_of_plots_is_taken_in_each_treatment_that_has_them():
    frame = field("the same labels").query("trt != 'v' or plot != 'p3'")
    means = frame.groupby(["trt", "plot"]).y1.mean()
    expected = {f"plot | trt = {trt}: p3 - p1": means[trt, "p3"] - means[trt, "p1"] for trt in "uw"}
    assert estimates(frame, model="y1 ~ trt / plot", contrast="plot: p3 - p1") == pytest.approx(expected)


def test_occasions_are_compared_in_each_plot_and_not_in_each_label():
    frame = field("the same labels")
    changes = (frame.y1 - frame.y2).groupby([frame.trt, frame["plot"]]).mean()
    expected = {f"time | trt = {trt}, plot = {plot}: 1 - 2": change for (trt, plot), change in changes.items()}
    found = estimates(frame, model="y1 + y2 ~ trt / plot", within="time=2", pairwise="time | plot")
    assert found == pytest.approx(expected)


def test_a_sentence_calls_a_nested_term_no_interaction():
    report = tablegen.analyze(field("the same labels"), model="y1 ~ trt / plot")
    assert report.sentences[1].startswith("The effect of plot within trt was")
