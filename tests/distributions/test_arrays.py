"""Large arrays by interpolation, against single points and against second methods."""

import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from benchmarks import array_sweep
from tablegen import AccuracyWarning, Distribution, InputError, p_value
from tests.oracle import ball

ONE_ROOT = {"p": 6, "df_h": 1, "df_e": 200}
LEVELS = np.concatenate((np.linspace(0.001, 0.999, 2000), np.geomspace(1e-60, 1e-3, 2000)))


@pytest.mark.parametrize(
    ("criterion", "keys", "other"),
    [
        ("hotelling", ONE_ROOT, stats.betaprime(3, 97.5)),
        ("wilks", ONE_ROOT, stats.beta(97.5, 3)),
        ("pillai", {"p": 1, "df_h": 1, "df_e": 1}, stats.beta(0.5, 0.5)),
        ("hotelling-t2", {"p": 3, "df_h": 2, "df_e": "inf"}, stats.chi2(6)),
        ("hotelling", {**ONE_ROOT, "transform": "x * 195 / 6", "omega": 9}, stats.ncf(6, 195, 9)),
    ],
)
def test_every_verb_against_scipy(criterion, keys, other):
    distribution = Distribution(criterion, **keys)
    x = other.ppf(np.linspace(1e-5, 1 - 1e-5, 3000))
    for verb in ("sf", "cdf", "logsf", "logcdf", "pdf"):
        np.testing.assert_allclose(getattr(distribution, verb)(x), getattr(other, verb)(x), 5e-8, err_msg=verb)
    np.testing.assert_allclose(distribution.logpdf(x), other.logpdf(x), 5e-8, 5e-8)
    np.testing.assert_allclose(distribution.ppf(other.cdf(x)), x, 5e-10)
    np.testing.assert_allclose(distribution.interval(0.9), other.interval(0.9), 5e-10)
    assert distribution.support() == other.support()
    for verb in ("mean", "var", "std", "median"):
        assert getattr(distribution, verb)() == pytest.approx(getattr(other, verb)(), 5e-7)


def test_far_tails_against_ball_arithmetic():
    distribution = Distribution("roy-theta", s=4, m=0.5, n=96.5)
    x = distribution.isf(LEVELS)
    for at in (5, 2000, 2500, 3500):
        exact = float(ball.largest_tail(4, 0.5, 96.5, x[at]))
        assert distribution.sf(x)[at] == pytest.approx(exact, 5e-8, 0) and LEVELS[at] == pytest.approx(exact, 1e-7, 0)


@pytest.mark.parametrize("seed", range(6))
def test_random_distributions(seed):
    errors = list(array_sweep.errors_of(seed, 600))
    assert errors and all(error <= array_sweep.LIMITS[name] for name, error in errors)


def test_a_kink_is_a_break():
    distribution, x = Distribution("pillai", s=2, m=0, n=0), np.linspace(0.9, 1.1, 2001)
    # The density is 6|θ₁ − θ₂| on the triangle, so P(V ≤ v) = v³/2 up to 1, and it is symmetric about 1.
    np.testing.assert_allclose(distribution.cdf(x), np.where(x < 1, x**3 / 2, 1 - (2 - x) ** 3 / 2), 5e-8)


def test_a_tail_is_monotone_across_the_breaks():
    distribution = Distribution("hotelling", **ONE_ROOT)
    distribution.sf(np.geomspace(1e-5, 3, 5000))
    for x in np.exp(distribution._many._coarse.pieces._breaks):
        assert (np.diff(distribution.sf(x * (1 + np.arange(-40, 40) * 1e-14))) <= 0).all()


def test_the_promised_digits_do_not_depend_on_the_rest_of_the_array():
    x, rest = np.linspace(0.02, 0.03, 50), np.geomspace(1e-4, 9, 3000)
    alone, among = (Distribution("hotelling", **ONE_ROOT).sf(each)[:50] for each in (x, np.append(x, rest)))
    np.testing.assert_allclose([alone, among], [stats.betaprime.sf(x, 3, 97.5)] * 2, 5e-8)


def test_ends_missing_values_and_shapes():
    distribution = pickle.loads(pickle.dumps(Distribution("pillai", **ONE_ROOT)))
    x = np.tile([-1, 0, math.nan, 0.05, 1, math.inf], (20, 1))
    np.testing.assert_allclose(distribution.sf(x)[7], [1, 1, math.nan, stats.beta.sf(0.05, 3, 97.5), 0, 0], 1e-8)
    assert distribution.pdf(x)[7, [0, 1, 4, 5]].tolist() == [0] * 4 and distribution.logsf(x)[7, 4] == -math.inf
    np.testing.assert_allclose(
        distribution.ppf(x)[7], [math.nan, 0, math.nan, stats.beta.ppf(0.05, 3, 97.5), 1, math.nan]
    )
    assert distribution.sf([]).shape == (0,)


def test_a_logarithm_far_below_the_smallest_float():
    distribution, x = Distribution("hotelling", p=2, df_h=1, df_e=2001), np.geomspace(1, 1e6, 500)
    np.testing.assert_allclose(distribution.logsf(x), -1000 * np.log1p(x), 5e-8)
    np.testing.assert_allclose(distribution.sf(x), np.exp(-1000 * np.log1p(x)), 5e-8, 1e-320)


def test_the_variance_of_a_narrow_distribution():
    distribution = Distribution("wilks", p=1, df_h=4, df_e=10**6)
    assert distribution.var() == pytest.approx(stats.beta.var(5e5, 2), 5e-7, 0)
    assert Distribution("hotelling", p=1, df_h=4, df_e=4).var() == math.inf


@pytest.mark.parametrize(
    "column",
    [pd.Series, pl.Series, lambda x: pd.Series(x, dtype="Float64"), lambda x: np.ma.masked_invalid(np.array(x, float))],
)
def test_columns_with_missing_values(column):
    found = p_value("pillai", column([0.05, None, 0.1]), p=6, df_h=1, df_e=column([200, 150, None]))
    np.testing.assert_allclose(found, [stats.beta.sf(0.05, 3, 97.5), math.nan, math.nan], 1e-7)


def test_p_values_broadcast():
    x, df_e = np.linspace(0.3, 0.999, 300)[:, None], np.array([20, 50, 20, 90])
    lower = stats.beta.cdf(np.sqrt(x), df_e - 1, 3)
    np.testing.assert_allclose(p_value("wilks", x, p=2, df_h=3, df_e=df_e), lower, 5e-8)
    both = 2 * np.minimum(lower, stats.beta.sf(np.sqrt(x), df_e - 1, 3))
    np.testing.assert_allclose(p_value("wilks", x, p=2, df_h=3, df_e=df_e, rule="equal-tails"), both, 5e-8)
    np.testing.assert_allclose(p_value("wilks", np.log(x), p=2, df_h=3, df_e=df_e, transform="log"), lower, 5e-8)


@pytest.mark.parametrize(
    ("criterion", "statistics", "keys"),
    [
        ("extremes", [[0.01, 0.5], [0.1, 0.7]], {}),
        ("wilks", [0.4, 0.9], {"rule": "unbiased"}),
        ("wilks", [0.4, 0.9], {"digits": 9}),
        ("pillai", np.linspace(0.1, 1, 40), {"method": "approximation"}),
    ],
)
def test_an_array_gives_what_its_entries_give(criterion, statistics, keys):
    keys = {"p": 2, "df_h": 3, "df_e": 12, **keys}
    alone = [p_value(criterion, each, **keys) for each in statistics]
    np.testing.assert_allclose(p_value(criterion, statistics, **keys), alone, 5e-8)


def test_one_warning_names_the_entries_that_fall_short():
    with pytest.warns(AccuracyWarning, match="entries 1, 2") as caught:
        found = p_value("wilks", [0.5, 0.5, 1e-200], p=3, df_h=2, df_e=[20, 2, 20])
    assert len(caught) == 1 and caught[0].message.entries.tolist() == [1, 2] and caught[0].filename == __file__
    assert found[0] > 0 and math.isnan(found[1]) and found[2] == 0


@pytest.mark.parametrize(
    ("statistics", "df_e", "words"),
    [([0.2, 1.7], 20, r"1.7 \(entry 1\) is outside"), ([0.2, 0.3], [9, 10, 11], "broadcast"), ([0.2, 0.3], 1, "df_e")],
)
def test_refusals(statistics, df_e, words):
    with pytest.raises(InputError, match=words):
        p_value("roy-theta", statistics, p=3, df_h=2, df_e=df_e)


def test_a_sequence_of_one_value_gives_a_float():
    assert isinstance(p_value("wilks", [0.5], p=3, df_h=2, df_e=[27]), float)
