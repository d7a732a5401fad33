"""Moments and quantiles at the edge of what a float can hold."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen import Distribution


def test_a_variance_does_not_depend_on_a_large_shift():
    shifted = Distribution("roy-theta", p=3, df_h=1, df_e=27, transform="x+1e8")
    assert shifted.var() == pytest.approx(stats.beta(1.5, 12.5).var(), rel=1e-8)


def test_an_infinite_mean_has_the_sign_of_its_tail():
    assert Distribution("hotelling", p=1, df_h=6, df_e=2, transform="-x").mean() == -math.inf
    assert Distribution("hotelling", p=1, df_h=6, df_e=2).mean() == math.inf


def test_a_mean_on_the_border_of_infinity_is_refused():
    with pytest.raises(tablegen.AccuracyError, match="border"):
        Distribution("hotelling", p=1, df_h=4, df_e=2, transform="x/log(9+x)^2").mean()


@pytest.mark.parametrize("criterion", ["pillai", "hotelling", "roy-theta"])
def test_the_quantile_of_the_smallest_float_follows_the_tails_power(criterion):
    distribution = Distribution(criterion, p=3, df_h=3, df_e=12)
    expected = distribution.ppf(1e-200) * math.exp((math.log(5e-324) - math.log(1e-200)) / 4.5)
    assert distribution.ppf(5e-324) == pytest.approx(expected, rel=1e-8, abs=0)


def test_one_missing_statistic_gives_nan_as_it_does_among_others():
    assert np.isnan(tablegen.p_value("pillai", [math.nan], p=3, df_h=3, df_e=12)).tolist() == [True]


def test_a_level_under_the_limit_names_the_limit():
    with pytest.raises(tablegen.InputError, match="1e-300"):
        tablegen.critical_value("pillai", 1e-301, p=3, df_h=3, df_e=12)


def test_more_permutations_take_no_more_memory(monkeypatch):
    monkeypatch.setattr("tablegen.linear_model.permutations.NUMBERS_PER_BATCH", 10_000)
    data, peaks = {"y": np.random.default_rng(0).normal(size=24), "g": list("abc") * 8}, []
    for half_width in (0.001, 0.001, 0.0002):
        tracemalloc.start()
        tablegen.test_data(data, group="g", criterion="pillai", method="permutation", half_width=half_width)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]
