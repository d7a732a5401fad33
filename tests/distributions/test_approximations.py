import numpy as np
import pytest
from scipy import stats

import tablegen
from tests.oracle import ball
from tests.support import D, items


def approximate(criterion, statistic, **keys):
    return tablegen.p_value(criterion, statistic, method="approximation", **keys)


def test_the_f_bound_for_roy():
    assert approximate("roy-lambda", 0.4, **D) == pytest.approx(stats.f.sf(0.4 * 26 / 3, 3, 26), 1e-7)


def test_the_f_bound_turns_a_five_percent_test_into_a_seventeen_percent_one():
    point = stats.f.isf(0.05, 3, 26) * 3 / 26
    expected = float(ball.largest_tail(2, 0, 11.5, point / (1 + point)))
    assert round(expected, 2) == 0.17
    assert tablegen.power("roy-lambda", 0.05, method="approximation", **D) == pytest.approx(expected, 1e-9)
    assert tablegen.power("roy-lambda", critical=point, **D) == pytest.approx(expected, 1e-9)


def test_rao_is_exact_for_two_roots_and_not_for_four():
    assert approximate("wilks", 0.5, **D) == pytest.approx(tablegen.p_value("wilks", 0.5, **D), 1e-7)
    large = {"p": 4, "df_h": 5, "df_e": 7}
    assert 1e-3 < abs(approximate("wilks", 0.002, **large) / tablegen.p_value("wilks", 0.002, **large) - 1) < 0.2


@pytest.mark.parametrize("s", [2, 3, 6, 11])
def test_pillais_formula_errs_by_less_than_the_square_of_the_level(s):
    point = tablegen.critical_value("roy", 0.001, s=s, m=1, n=20, method="approximation", approximation="pillai")
    assert float(ball.largest_tail(s, 1, 20, point)) == pytest.approx(0.001, abs=1e-6)


def test_the_normal_distribution_for_dempster():
    sigma = np.array([3.0, 2, 1, 1])
    expected = (3 + stats.norm.isf(0.05) * np.sqrt(6 * sigma @ sigma) / sigma.sum()) / 20
    found = tablegen.critical_value("dempster", 0.05, p=4, df_h=3, df_e=20, sigma=sigma, method="approximation")
    assert found == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("criterion", ["wilks", "pillai", "hotelling", "roy-theta", "dempster"])
def test_an_approximation_is_always_labelled(criterion):
    row = items("critical-value", criterion, alpha=0.05, method="approximation", **D)["critical"]
    assert row["computed_by"] == "approximation" and ("approximation" in row["note"] or "bound" in row["note"])


def test_a_criterion_without_one_is_refused_with_those_that_have_one():
    with pytest.raises(tablegen.InputError, match=r"these have: .*wilks"):
        approximate("wilks-v", 0.1, **D)
