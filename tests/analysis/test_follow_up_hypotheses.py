"""Doubly multivariate tests, trends, combinations, joint tests and simple effects, on random designs.

The judge is statsmodels' test of LBM = 0, with L and M written out for a model of cell means.
"""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.multivariate import test_cov_oneway as box_m

import tablegen

box_m.__test__ = False


def differences(count):
    return np.diff(np.eye(count), axis=0)


def mean(count):
    return np.full((1, count), 1 / count)


class Study:
    """Unbalanced factors a and b; the measures u and v, at times that are unequally spaced."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.a, self.b, self.t = rng.integers(2, 4, 3) + np.array([0, 0, seed % 2])
        self.times = np.sort(rng.choice(20, self.t, replace=False))
        cells = np.repeat(np.arange(self.a * self.b), rng.integers(10, 13, self.a * self.b))
        self.x, self.y = np.eye(self.a * self.b)[cells], rng.normal(size=(len(cells), 2 * self.t))
        self.columns = [f"{name}_{chr(97 + at)}" for name in "uv" for at in range(self.t)]
        self.wide = pd.DataFrame(self.y, columns=self.columns).assign(
            a=[f"a{x // self.b}" for x in cells], b=[f"b{x % self.b}" for x in cells], id=range(len(cells))
        )
        parts = [
            self.wide[["a", "b", "id"]].assign(time=time, u=self.y[:, at], v=self.y[:, self.t + at])
            for at, time in enumerate(self.times)
        ]
        self.long = pd.concat(parts).sample(frac=1, random_state=seed)

    def wilks(self, a, b, m):
        found = MANOVA(self.y, self.x).mv_test([("", np.kron(a, b), m.T)]).results[""]
        return np.linalg.det(found["E"]) / np.linalg.det(found["E"] + found["H"])

    def within(self, rows):
        return np.kron(np.eye(2), rows)

    def found(self, long=True, **keys):
        """Λ for each term; a T² is turned into it."""
        if long:
            keys = {"data": self.long, "model": "u + v ~ a * b", "subject": "id", "within": "time", **keys}
        else:
            keys = {"data": self.wide, "model": f"{'+'.join(self.columns)} ~ a * b", **keys}
        rows = tablegen.test_data(criterion="wilks", item="statistic", **keys)
        return {x["term"]: x["value"] if x["criterion"] == "wilks" else 1 / (1 + x["value"] / x["df_e"]) for x in rows}


@pytest.fixture(params=range(4))
def study(request):
    return Study(request.param)


def test_doubly_multivariate_in_a_long_file_and_a_wide_one(study):
    long, wide = study.found(), study.found(False, within=f"time={study.t}", measures="u,v")
    assert long == pytest.approx(wide) and len(long) == 7
    for term, value in long.items():
        sizes = {"a": study.a, "b": study.b, "time": study.t}
        a, b, time = ((differences if name in term.split(":") else mean)(size) for name, size in sizes.items())
        assert value == pytest.approx(study.wilks(a, b, study.within(time)), 1e-8)


def test_trends_and_their_interactions(study):
    degree = min(study.t - 1, 2)
    word, lower = ("linear", "quadratic")[degree - 1], np.vander(study.times, degree)
    row = study.times**degree - lower @ np.linalg.lstsq(lower, study.times**degree, rcond=None)[0]
    found = study.found(contrast=f"time: {word}", term="time:a")
    m = study.within(row[None])
    assert found[f"time: {word}"] == pytest.approx(study.wilks(mean(study.a), mean(study.b), m), 1e-8)
    assert found[f"a:time: {word}"] == pytest.approx(study.wilks(differences(study.a), mean(study.b), m), 1e-8)


def test_a_trend_s_interaction_with_a_slope():
    study = Study(1)
    age = study.rng.normal(size=len(study.y))
    keys = {"model": "u ~ center(age)", "subject": "id", "within": "time", "contrast": "time: linear"}
    rows = tablegen.test_data(
        study.long.assign(age=age[study.long.id]), term="center(age):time", item="p-value", **keys
    )
    slopes = np.polyfit(study.times, study.y[:, : study.t].T, 1)[0]
    assert (rows[-1]["term"], rows[-1]["value"]) == (
        "center(age):time: linear",
        pytest.approx(stats.pearsonr(age, slopes)[1]),
    )


def test_measures_in_another_order_than_their_columns():
    with pytest.warns(UserWarning, match="the measure v was given the columns u_a"):
        Study(0).found(False, within=f"time={Study(0).t}", measures="v,u")


def test_simple_effects_and_pairs_within_levels(study):
    found = study.found(simple=["a | b", "time | a", "a | time:b"], pairwise="b | time")
    a, b, t = np.eye(study.a), np.eye(study.b), np.eye(study.t)
    last = study.times[-1]
    expected = {
        "a | b = b1": study.wilks(differences(study.a), b[[1]], study.within(mean(study.t))),
        "time | a = a0": study.wilks(a[[0]], mean(study.b), study.within(differences(study.t))),
        f"a | time = {last}, b = b0": study.wilks(differences(study.a), b[[0]], study.within(t[[-1]])),
        f"b | time = {last}: b0 - b1": study.wilks(mean(study.a), b[[0]] - b[[1]], study.within(t[[-1]])),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, 1e-8)


def test_joint_tests_and_combinations(study):
    first, second, third = study.columns[:3]
    found = study.found(False, joint="b:a + a", combine=f"{first} - {second}; {second} + 2*{third}")
    m = np.zeros((2, 2 * study.t))
    m[:, :3] = [[1, -1, 0], [0, 1, 2]]
    assert found["a:b + a"] == pytest.approx(study.wilks(differences(study.a), np.eye(study.b), m), 1e-8)
    assert found["b"] == pytest.approx(study.wilks(mean(study.a), differences(study.b), m), 1e-8)


def test_box_s_m_over_the_cells(study):
    keys = {"subject": "id", "within": "time", "covariances": True, "item": "statistic"}
    (row,) = tablegen.test_data(study.long, model="u ~ a * b", **keys)
    groups = [study.y[cell == 1, : study.t] for cell in study.x.T]
    assert row["value"] == pytest.approx(box_m([np.cov(x.T) for x in groups], [*map(len, groups)]).statistic_base)


def test_holm_adjusts_within_each_level():
    rows = pd.DataFrame(tablegen.test_data(Study(0).wide, model="u_a ~ a * b", pairwise="a | b"))
    for _, own in rows[rows.term.str.contains(": ")].groupby(lambda at: rows.term[at].split(":")[0]):
        raw, adjusted = (own[own.item == item].value.tolist() for item in ("p-value", "holm-p-value"))
        assert adjusted == pytest.approx(multipletests(raw, method="holm")[1], 1e-6)


@pytest.mark.parametrize(
    ("keys", "m"),
    [
        ({"mu": [1, 2], "responses": "u_a,v_a"}, [[1, 0], [0, 1]]),
        ({"mu": [3], "responses": "u_a,v_a", "combine": "u_a - 2*v_a"}, [[1, -2]]),
        ({"paired": True, "x": "u_a", "y": "v_a"}, [[1, -1]]),
    ],
)
def test_intervals_for_one_sample_and_for_pairs(keys, m):
    data = Study(0).wide
    rows, y = (
        pd.DataFrame(tablegen.test_data(data, intervals=True, **keys)),
        data[["u_a", "v_a"]].to_numpy() @ np.transpose(m),
    )
    (n, p), gap = y.shape, y.mean(axis=0) - keys.get("mu", 0)
    reach = np.sqrt(stats.f.isf(0.05, p, n - p) * p * (n - 1) / (n - p)) * stats.sem(y)
    for item, sign in (("lower", -1), ("upper", 1)):
        assert rows[rows.item == item].value.tolist() == pytest.approx(y.mean(axis=0) + sign * reach, 1e-6)
    t2 = n * gap @ np.linalg.solve(np.atleast_2d(np.cov(y.T)), gap)
    assert rows[rows.item == "statistic"].value.tolist() == pytest.approx([t2])


def test_a_trend_says_where_the_names_show_another_spacing():
    data = Study(1).wide.rename(columns={"u_a": "week0", "u_b": "week1", "u_c": "week6"})
    keys = {"responses": "week0,week1,week6", "within": "week=3", "item": "statistic", "criterion": "wilks"}
    with pytest.warns(UserWarning, match="equally spaced") as caught:
        tablegen.test_data(data, contrast="week: linear", **keys)
    with warnings.catch_warnings(action="error"):
        advised = str(caught[0].message).split('"')[-2]
        rows = tablegen.test_data(data, contrast="week: linear", **keys | {"within": advised})
    slopes = np.polyfit([0, 1, 6], data[["week0", "week1", "week6"]].T, 1)[0]
    assert rows[-1]["value"] == pytest.approx(stats.ttest_1samp(slopes, 0).statistic ** 2)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"joint": "a + time"}, "different errors"),
        ({"joint": "a + c"}, "no term 'c'"),
        ({"simple": "a"}, "at each level of"),
        ({"simple": "a | a"}, "names a factor twice"),
        ({"contrast": "b: cubic"}, "needs 4 levels"),
        ({"combine": "u - v; 2*v - 2*u"}, "follows from the others"),
        ({"combine": "u - w"}, "cannot read"),
        ({"combine": "u", "model": "u ~ a"}, "needs several measures"),
        ({"measures": "u,v"}, "goes with a wide file"),
    ],
    ids=itertools.count(),
)
def test_refusals(keys, words):
    with pytest.raises(tablegen.InputError, match=words):
        Study(0).found(**keys)
