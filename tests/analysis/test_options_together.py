"""An option changes only the numbers that it is about, and a report speaks of the test that was asked for."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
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
