"""An option changes only the numbers that it is about, and a report speaks of the test that was asked for."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.oneway import anova_oneway

import tablegen


def three_groups(sizes=(6, 9, 14), spreads=(4, 1, 1), seed=3):
    rng, groups = np.random.default_rng(seed), np.repeat(list("abc"), sizes)
    values = rng.normal(size=(len(groups), 2)) * np.repeat(spreads, sizes)[:, None] + 2.5 * (groups == "a")[:, None]
    return pd.DataFrame({"g": groups, "y1": values[:, 0].round(2), "y2": values[:, 1].round(2)})


def limits(**keys):
    rows = tablegen.test_data(three_groups(), model="y1 + y2 ~ g", pairwise="g", intervals=True, show="means", **keys)
    return [row["text"] for row in rows if row["item"] in ("lower", "upper")]


@pytest.mark.parametrize("keys", [{"method": "approximation"}, {"transform": "sqrt"}, {"transform": "2 * x"}])
def test_an_interval_is_exact_whatever_the_method_or_the_transform(keys):
    assert limits(**keys) == limits()
    assert len(limits()) == 24


def test_the_sentence_of_a_contrast_reports_welch_james_if_that_was_asked_for(run):
    frame = three_groups()
    frame.to_csv(Path("d.csv"), index=False)
    welch = anova_oneway([frame.y1[frame.g == label] for label in "ab"], use_var="unequal")
    flags = "--model", "y1 ~ g", "--criterion", "welch-james", "--contrast", "g: a - b", "--style", "apa"
    sentence = " ".join(run("test", "d.csv", *flags).stdout.split("For g, the contrast")[1].split())
    assert f"Welch–James F(1, {welch.df_denom:.2f}) = {welch.statistic:.2f}" in sentence


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("keys", [{"criterion": "welch-james"}, {"method": "permutation"}, {"rule": "lower"}])
def test_holm_adjusts_the_p_values_of_the_test_that_was_asked_for(keys):
    rows = tablegen.analyze(three_groups(), model="y1 + y2 ~ g", pairwise="g", **keys).to_pandas()
    pairs = rows[rows.term.str.contains(" - ") & (rows.criterion == keys.get("criterion", "hotelling-t2"))]
    raw, adjusted = (pairs.value[pairs.item == item].to_numpy(float) for item in ("p-value", "holm-p-value"))
    assert len(raw) == 3
    np.testing.assert_allclose(adjusted, multipletests(raw, method="holm")[1], rtol=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_beside_welch_james_a_pooled_test_is_not_shown_and_its_row_says_what_it_assumes():
    report = tablegen.analyze(three_groups(), model="y1 + y2 ~ g", within="t=2", pairwise="g", criterion="welch-james")
    assert "exact" not in str(report) and "whole model" not in str(report)
    pooled = [row for row in report.rows if row["item"] == "p-value" and row["criterion"] != "welch-james"]
    assert pooled and all("assumes equal covariance matrices" in row["note"] for row in pooled)


def test_a_contrast_that_is_also_a_pair_has_its_sentence_and_one_row():
    report = tablegen.analyze(three_groups(), model="y1 + y2 ~ g", pairwise="g", contrast="g: a - b")
    assert report.sentences[-1].startswith("For g, the contrast a − b")
    assert [row["item"] for row in report.rows if row["term"] == "g: a - b"].count("p-value") == 1


@pytest.mark.parametrize(("sizes", "warns"), [((3, 9, 14), True), ((10, 12, 14), False)])
def test_welch_james_warns_of_cells_too_small_for_it(run, sizes, warns):
    three_groups(sizes).to_csv("d.csv", index=False)
    assert ("far too often" in run("test", "d.csv", "--group", "g", "--criterion", "welch-james").stderr) == warns


def test_an_adjusted_p_value_has_all_its_digits(run):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(1200, 3)).round(3), columns=["u", "v", "w"])
    frame.assign(gene=np.repeat(range(100), 12), g=list("abc") * 400).to_csv("d.csv", index=False)
    assert run("test", "d.csv", "--group", "g", "--by", "gene", "--criterion", "pillai").exit_code == 0
    found = pd.read_csv("outputs/d.csv").pivot(index="gene", columns="item", values="value")
    finer = tablegen.analyze("d.csv", group="g", by="gene", criterion="pillai", item="p-value", digits=9).to_pandas()
    np.testing.assert_allclose(found["bh-p-value"], stats.false_discovery_control(finer.value), rtol=5e-6)


def test_a_result_that_lacks_the_chosen_item_is_left_out():
    data = {"u": [1, 3, 2, 5, 4], "v": [2, 2, 5, 3, 9]}
    text = str(tablegen.analyze(data, mu=[1, 1], intervals=True, item="statistic"))
    assert "T²" in text and "intervals" not in text
