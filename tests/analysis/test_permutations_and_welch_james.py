"""Permutation tests and Johansen's test, against SciPy, statsmodels and a plain loop."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

import tablegen


def groups(seed, sizes, p):
    rng = np.random.default_rng(seed)
    labels = np.repeat(list("abcd"[: len(sizes)]), sizes)
    y = rng.exponential(size=(len(labels), p)) * (1 + 2 * (labels == "a"))[:, None]
    return pd.DataFrame(y).add_prefix("y").assign(g=labels).sample(frac=1, random_state=seed)


def p_value(data, **keys):
    return tablegen.test_data(data, item="p-value", **keys)[0]


def roots(y, x, reduced):
    error, total = (r.T @ r for r in (y - each @ np.linalg.lstsq(each, y, rcond=None)[0] for each in (x, reduced)))
    return np.linalg.eigvals(np.linalg.solve(error, total - error)).real


STATISTICS = {"wilks": lambda x: np.prod(1 + x), "pillai": lambda x: np.sum(x / (1 + x)), "roy": max, "hotelling": sum}


@pytest.mark.parametrize(("sizes", "p"), [((2, 2), 1), ((3, 4), 2), ((2, 2, 3), 2)])
def test_all_permutations_of_one_factor(sizes, p):
    data = groups(p, sizes, p)
    y, ones = data.drop(columns="g").to_numpy(), np.ones((len(data), 1))
    every = [roots(y, np.equal.outer(np.array(g), list("abc")) * 1.0, ones) for g in {*itertools.permutations(data.g)}]
    own = roots(y, pd.get_dummies(data.g).to_numpy(float), ones)
    for name, statistic in STATISTICS.items():
        row = p_value(data, group="g", method="permutation", criterion=name)
        assert row["computed_by"] == "exact"
        assert row["value"] == pytest.approx(np.mean([statistic(x) >= statistic(own) * (1 - 1e-9) for x in every]))


def test_signs_for_one_sample():
    y = np.random.default_rng(0).normal(1.6, 1, 9)
    expected = stats.permutation_test([y - 1], np.mean, permutation_type="samples").pvalue
    row = p_value({"y": y}, mu=[1], method="permutation")
    assert row["value"] == pytest.approx(expected) and "all 512 changes of sign" in row["note"]


def test_freedman_and_lane_against_a_plain_loop():
    data, rng = groups(3, (7, 9, 8), 3), np.random.default_rng(1)
    y, reduced = data[["y0", "y1"]].to_numpy(), np.column_stack((np.ones(24), data.y2))
    x = np.column_stack((reduced, data.g == "a", data.g == "b"))
    residuals, pillai = y - reduced @ np.linalg.lstsq(reduced, y, rcond=None)[0], STATISTICS["pillai"]
    rate = np.mean(
        [pillai(roots(rng.permutation(residuals), x, reduced)) >= pillai(roots(y, x, reduced)) for _ in range(3000)]
    )
    keys = {"model": "y0 + y1 ~ g + y2", "method": "permutation", "criterion": "pillai"}
    row = p_value(data, **keys)
    assert (
        abs(row["value"] - rate) < row["error"] + 4 * np.sqrt(rate * (1 - rate) / 3000) and "approximate" in row["note"]
    )
    assert row == p_value(data, **keys) and row["value"] != p_value(data, **keys, seed=5)["value"]


@pytest.mark.parametrize("sizes", [(2, 3), (5, 9), (4, 7, 12, 5)])
def test_with_one_response_welch_james_is_welch_s_test(sizes):
    data = groups(0, sizes, 1)
    row = p_value(data, group="g", criterion="welch-james")
    assert row["value"] == pytest.approx(anova_oneway(data.y0, data.g, use_var="unequal").pvalue, 1e-6)
    assert row["computed_by"] == "approximation"


def test_welch_james_against_the_formula_for_cell_means():
    cells = [rows.drop(columns="g").to_numpy() for _, rows in groups(2, (8, 12, 20), 3).groupby("g")]
    k, mean = np.kron([[1, -1, 0], [1, 0, -1]], np.eye(3)), np.concatenate([x.mean(axis=0) for x in cells])
    v = sum(np.kron(np.diag(np.eye(3)[j]), np.cov(x.T) / len(x)) for j, x in enumerate(cells))
    inverse = np.linalg.inv(k @ v @ k.T)
    blocks = [(v @ k.T @ inverse @ k)[3 * j : 3 * j + 3, 3 * j : 3 * j + 3] for j in range(3)]
    a = sum((np.trace(b @ b) + np.trace(b) ** 2) / (len(x) - 1) for b, x in zip(blocks, cells, strict=True)) / 2
    expected = stats.f.sf(k @ mean @ inverse @ k @ mean / (6 + 2 * a - 6 * a / 8), 6, 16 / a)
    assert p_value(groups(2, (8, 12, 20), 3), group="g", criterion="welch-james")["value"] == pytest.approx(
        expected, 1e-6
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "y0 ~ g + y1", "criterion": "welch-james"}, "drop any slope"),
        ({"group": "g", "method": "permutation", "criterion": "mauchly"}, "no permutation test"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(tablegen.InputError, match=words):
        tablegen.test_data(groups(0, (5, 6), 2), **keys)
