"""A critical value that has been rounded must keep its level, or the user is told."""

import pytest
from scipy import stats

import tablegen

SMALL = {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "p": 5, "df_h": 12, "df_e": 9}


def test_a_value_that_would_double_the_size_draws_a_warning_that_names_the_key(build):
    assert "level_within" in build(SMALL | {"decimals": 3}).stderr
    result = build(SMALL | {"decimals": 3, "level_within": "5%"})
    assert "0.00054" in result.stdout and "warning" not in result.stderr


def test_python_gets_the_warning_too():
    with pytest.warns(UserWarning, match="level_within") as caught:
        tablegen.make_table(SMALL | {"decimals": 3})
    assert caught[0].filename == __file__


@pytest.mark.parametrize("share", [0.002, 0.05])
@pytest.mark.parametrize("alpha", [0.05, 0.001, 0.9])
@pytest.mark.parametrize("precision", [{"decimals": 2}, {"digits": 1}], ids=str)
@pytest.mark.parametrize("rule", ["one-sided", "equal-tails"])
def test_every_entry_keeps_its_level_by_the_beta_distribution(share, alpha, precision, rule):
    spec = SMALL | {"alpha": alpha, "p": 1, "df_h": [1, 4, 30], "df_e": [1, 2, 9, 1000], "rule": rule}
    sizes = {}
    for row in tablegen.build(spec | precision | {"level_within": share}):
        beta = stats.beta(row["df_e"] / 2, row["df_h"] / 2)
        tail = (beta.sf if row["item"] == "upper" else beta.cdf)(float(row["text"]))
        sizes[row["df_h"], row["df_e"]] = sizes.get((row["df_h"], row["df_e"]), 0) + tail
    assert [*sizes.values()] == pytest.approx([alpha] * 12, rel=share)


def test_an_entry_that_keeps_its_level_gets_no_more_digits():
    (row,) = tablegen.build(SMALL | {"df_e": 60, "decimals": 3, "level_within": "5%"})
    assert len(row["text"]) == len("0.123")
