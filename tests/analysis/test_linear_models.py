"""Linear models against R's car package, statsmodels and SciPy."""

import csv
import itertools
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import polars
import pytest
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.multivariate import test_mvmean as one_sample_t2

import tablegen

one_sample_t2.__test__ = False
FOLDER = Path(__file__).with_name("linear_models")
DATA = pd.read_csv(FOLDER / "data.csv")
CAR = list(csv.DictReader((FOLDER / "car.csv").read_text().splitlines()))
SIX, THREE = [f"y{i}" for i in range(1, 7)], ["y1", "y2", "y3"]
LONG = DATA.assign(id=[f"s{i}" for i in DATA.index]).melt(["id", "a", "b", "age"], SIX, "time", "y")


def values(data=DATA, **keys):
    rows = tablegen.test_data(data, **keys)
    names = ("term", "response", "criterion", "item")
    return {tuple(filter(None, map(row.get, names))): row["value"] for row in rows if row["item"] != "decision"}


@pytest.mark.parametrize("case", dict.fromkeys((row["model"], row["within"], row["type"]) for row in CAR), ids=str)
def test_against_car(case):
    model, within, kind = case
    keys = {"model": f"{' + '.join(SIX)} ~ {model}", "type": kind, "within": within.replace(" ", ",") or None}
    found = values(item="statistic, f, df1, df2" + ", epsilon, p-value" * bool(within), **keys)
    rows = [row for row in CAR if (row["model"], row["within"], row["type"]) == case]
    assert {key[0] for key in found} == {row["term"] for row in rows}
    for row in rows:
        assert found[row["term"], row["criterion"], row["item"]] == pytest.approx(float(row["value"]), rel=1e-7), row


def test_against_statsmodels():
    found = values(model="y1 + y2 + y3 ~ a * b + age")
    results = MANOVA.from_formula("y1 + y2 + y3 ~ C(a, Sum) * C(b, Sum) + age", DATA).mv_test().results
    for term, theirs in (("a", "C(a, Sum)"), ("a:b", "C(a, Sum):C(b, Sum)"), ("age", "age")):
        h, e, table = (results[theirs][key] for key in ("H", "E", "stat"))
        assert found[term, "wilks", "statistic"] == pytest.approx(np.linalg.det(e) / np.linalg.det(e + h), 1e-9)
        ours = [found[term, "pillai", item] for item in ("statistic", "df1", "df2", "f", "f-p-value")]
        assert ours == pytest.approx(list(table.loc["Pillai's trace"]), 1e-6)
        assert found[term, "pillai", "eta2"] == pytest.approx(ours[0] / len(results[theirs]["contrast_L"]), 1e-9)


def test_a_long_file_gives_what_the_wide_one_does():
    shuffled = LONG.sample(frac=1, random_state=0)
    wide = values(model=f"{'+'.join(SIX)} ~ a + age", within="time=6", criterion="pillai")
    assert values(shuffled, model="y ~ a + age", subject="id", within="time", criterion="pillai") == pytest.approx(
        wide, 1e-6
    )


def test_subjects_with_a_missing_occasion_are_named():
    with pytest.warns(UserWarning, match="2 subjects with a missing occasion: s3, s1"):
        found = values(LONG.drop([1, 50]).sort_values("time"), responses="y", subject="id", within="time")
    assert found == pytest.approx(values(DATA.drop([1, 3]), responses=SIX, within="time=6"), 1e-6)


def test_one_sample_paired_and_two_sample_t2():
    theirs = one_sample_t2(DATA[THREE], [1.5, 1.6, 2])
    found = values(responses=THREE, mu=[1.5, 1.6, 2])
    assert [found["hotelling-t2", x] for x in ("statistic", "p-value")] == pytest.approx(
        [theirs.t2, theirs.pvalue], 1e-6
    )
    paired = values(x="y1", y="y2", paired=True)["hotelling-t2", "statistic"]
    assert paired == pytest.approx(stats.ttest_rel(DATA.y1, DATA.y2).statistic ** 2, 1e-9)
    two = stats.ttest_ind(*(rows.y1 for _, rows in DATA.groupby("b")))
    assert values(group="b", responses="y1")["hotelling-t2", "statistic"] == pytest.approx(two.statistic**2, 1e-9)


def test_pairs_holm_and_each_response():
    found = values(group="a", responses=THREE, pairwise="a", univariate=True)
    groups = {name: rows[THREE].to_numpy() for name, rows in DATA.groupby("a", sort=False)}
    pooled = sum(np.cov(rows.T) * (len(rows) - 1) for rows in groups.values()) / 44
    terms, p_values = [], []
    for (a, x), (b, y) in itertools.combinations(groups.items(), 2):
        gap = x.mean(axis=0) - y.mean(axis=0)
        terms.append(f"a: {a} - {b}")
        p_values.append(stats.f.sf(gap @ np.linalg.solve(pooled, gap) / (1 / len(x) + 1 / len(y)) * 42 / 132, 3, 42))
    for item, expected in (("p-value", p_values), ("holm-p-value", multipletests(p_values, method="holm")[1])):
        assert [found[term, "hotelling-t2", item] for term in terms] == pytest.approx(expected, 1e-6)
    univariate = [found["a", name, "univariate-f", "p-value"] for name in THREE]
    assert univariate == pytest.approx(stats.f_oneway(*groups.values()).pvalue, 1e-6)


def test_intervals_for_one_response_are_scheffe_s():
    found = values(group="a", responses="y1", contrast="p - (q + r)/2", intervals=True)
    groups, weights = DATA.groupby("a").y1, np.array([1, -0.5, -0.5])
    variance = (groups.var() * (groups.size() - 1)).sum() / 44 * (weights**2 / groups.size()).sum()
    centre, reach = weights @ groups.mean(), np.sqrt(2 * stats.f.isf(0.05, 2, 44) * variance)
    ours = [found["a: p - (q + r)/2", "y1", "roy-lambda", item] for item in ("lower", "estimate", "upper")]
    assert ours == pytest.approx([centre - reach, centre, centre + reach], 1e-6)


def test_contrasts():
    texts = ["a: p - q; q - r", "a: 2, -1, -1", "a: 2*" + " - ".join(DATA.a.unique())]
    found = values(model="y1 + y2 ~ a * b", contrast=texts)
    assert found[texts[0], "wilks", "statistic"] == pytest.approx(found["a", "wilks", "statistic"], 1e-9)
    assert found[texts[1], "hotelling-t2", "statistic"] == pytest.approx(
        found[texts[2], "hotelling-t2", "statistic"], 1e-9
    )
    within = values(responses=THREE, within="time=3", pairwise="time")["time: 1 - 3", "hotelling-t2", "p-value"]
    assert within == pytest.approx(stats.ttest_rel(DATA.y1, DATA.y3).pvalue, 1e-6)


def test_later_canonical_roots_are_bounds():
    rows = {(x["term"], x["criterion"], x["item"]): x for x in tablegen.test_data(DATA, x=THREE, y=SIX[3:])}
    x, y = (np.linalg.qr(DATA[names] - DATA[names].mean())[0] for names in (THREE, SIX[3:]))
    r = np.linalg.svd(x.T @ y, compute_uv=False)
    assert [row["value"] for key, row in rows.items() if key[1:] == ("wilks", "correlation")] == pytest.approx(r, 1e-9)
    last = rows["root 3", "wilks", "p-value"]
    assert last["computed_by"] == "bound"
    assert last["value"] == pytest.approx(stats.beta.sf(r[2] ** 2, 0.5, 21.5), 1e-6)


def test_box_s_m_for_three_groups():
    groups = [rows[THREE] for _, rows in DATA.groupby("a")]
    pooled = sum(rows.cov() * (len(rows) - 1) for rows in groups) / 44
    m = 44 * np.linalg.slogdet(pooled)[1] - sum((len(x) - 1) * np.linalg.slogdet(x.cov())[1] for x in groups)
    assert values(group="a", responses=THREE, covariances=True)["box-m", "statistic"] == pytest.approx(m, 1e-9)


def test_every_way_in_gives_the_same(run):
    expected, keys = values(model="y1 + y2 ~ a"), {"model": "y1 + y2 ~ a"}
    for data in (
        polars.from_dict(DATA.to_dict("list")),
        DATA.to_dict("list"),
        FOLDER / "data.csv",
        DATA.astype({"a": "category"}),
    ):
        assert values(data, **keys) == pytest.approx(expected, 1e-9)
    Path("paper").mkdir()
    shutil.copy(FOLDER / "data.csv", "paper")
    Path("paper/results.yaml").write_text("data: data.csv\nmodel: y1 + y2 ~ a\npairwise: a\n")
    assert (
        run("build", "paper").stdout
        == run("test", "paper/data.csv", "--model", keys["model"], "--pairwise", "a").stdout
    )
    assert Path("outputs/results.csv").read_text() == Path("outputs/data.csv").read_text()


@pytest.mark.parametrize("model", ["first score + y2 ~ the group", "cbind(`first score`, y2) ~ factor(The_Group)"])
def test_names_with_spaces(model):
    found = values(DATA.rename(columns={"y1": "first score", "a": "the group"}), model=model)
    assert found["the group", "wilks", "p-value"] == values(model="y1 + y2 ~ a")["a", "wilks", "p-value"]


def test_an_empty_cell():
    data = DATA[(DATA.a != "r") | (DATA.b != "u")]
    with pytest.raises(tablegen.InputError, match="a:b has an empty cell, a = r, b = u, so type III"):
        values(data, model="y1 ~ a * b")
    with pytest.warns(UserWarning, match="empty cell"):
        found = values(data, model="y1 ~ a * b", type=2)
    additive = np.linalg.lstsq(pd.get_dummies(data[["a", "b"]]).to_numpy(float), data.y1)[0]
    rest = ((data.y1 - pd.get_dummies(data[["a", "b"]]) @ additive) ** 2).sum()
    within = ((data.y1 - data.groupby(["a", "b"]).y1.transform("mean")) ** 2).sum()
    assert (found["a:b", "wilks", "df1"], found["a:b", "wilks", "statistic"]) == pytest.approx((1, within / rest), 1e-9)


def test_codes_used_as_a_slope_get_a_hint():
    with pytest.warns(UserWarning, match=r"write C\(code\)"):
        values(DATA.assign(code=DATA.index % 3), model="y1 ~ code")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "y1 ~ __import__('os').getcwd()"}, "not allowed"),
        ({"model": "y1 ~ I(open('x', 'w'))"}, "not allowed"),
        ({"model": "y1 ~ {print(1)}"}, "not allowed"),
        ({"model": "y1 ~ {age}"}, "no column is named '{age}'"),
        ({"model": "y1 ~ (a"}, "brackets"),
        ({"model": "y1 y2"}, "one ~"),
        ({"model": "y1 ~ age + center(age)"}, r"center\(age\) is aliased"),
        ({"model": "log(y1) ~ a"}, "not defined for every row"),
        ({"model": "y1 ~ y1"}, "named twice"),
        ({"model": "y1 ~ a", "group": "a"}, "does not go with"),
        ({"model": "y1 + y2 ~ a", "within": "time=3"}, "needs 3 responses"),
        ({"model": "y1 ~ a", "contrast": "p - x"}, "cannot read the contrast"),
        ({"model": "y1 ~ a", "contrast": "p + q"}, "must sum to 0"),
        ({"model": "y1 ~ a + age", "pairwise": "age"}, "no factor of the model"),
        ({"responses": THREE, "mu": [1, 2]}, "2 means for the 3 responses"),
        ({}, "say what to test"),
    ],
    ids=str,
)
def test_refusals(keys, message):
    with pytest.raises(tablegen.InputError, match=message):
        values(DATA.assign(y1=DATA.y1 - 1), **keys)


def test_rows_where_f_misleads_are_marked(run):
    exact, rough = (values(model="y1 + y2 + y3 ~ a")["a", "roy-theta", item] for item in ("p-value", "f-p-value"))
    shown = run("test", FOLDER / "data.csv", "--model", "y1 + y2 + y3 ~ a", "--alpha", (exact + rough) / 2).stdout
    assert "(a) The F approximation and the exact test disagree" in shown


def test_a_slope_may_come_before_its_factor():
    first, second = (values(model=f"y1 + y2 ~ {terms}") for terms in ("age * a", "a * age"))
    assert {(term.replace("age:a", "a:age"), *rest): x for (term, *rest), x in first.items()} == pytest.approx(second)
