"""`test --by`: each analysis is the one that its rows give alone, and the adjustment is SciPy's."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tablegen


def genes(count, seed=0):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.normal(5, 1, (18 * count, 4)).round(3), columns=["u", "v", "w", "age"])
    data["g"], data["gene"] = list("abc") * 6 * count, np.repeat(np.arange(100, 100 + count), 18)
    data["id"], data["time"] = np.tile(np.arange(18) % 9, count), np.tile(np.repeat(["pre", "post"], 9), count)
    data.loc[(data.g == "a") & (data.gene < 103), "u"] += 4
    return data.round(3).sample(frac=1, random_state=seed)


def written(run, data, *flags):
    data.to_csv("d.csv", index=False)
    result = run("test", "d.csv", "--by", "gene", *flags)
    return result, pd.read_csv(io.BytesIO(Path("outputs/d.csv").read_bytes())) if result.exit_code != 2 else None


@pytest.mark.parametrize(
    "keys",
    [
        {"group": "g", "responses": "u, v"},
        {"model": "u + v ~ g + age", "pairwise": "g"},
        {"model": "u ~ g", "within": "time", "subject": "id"},
        {"group": "g", "responses": "u, v", "covariances": True},
        {"mu": [5, 5], "responses": "u, v"},
        {"x": "u, v", "y": "w, age"},
    ],
    ids=lambda keys: "-".join(keys),
)
def test_each_analysis_is_that_of_its_own_rows(keys):
    data = genes(3).sort_values(["g", "time"], kind="stable")
    scanned = pd.DataFrame(tablegen.test_data(data, by="gene", item=["statistic", "p-value"], **keys))
    for gene, rows in data.groupby("gene"):
        alone = pd.DataFrame(tablegen.test_data(rows.drop(columns="gene"), item=["statistic", "p-value"], **keys))
        own = scanned[scanned.gene == str(gene)]
        assert own.text.tolist() == alone.text.tolist() and own.criterion.tolist() == alone.criterion.tolist()


def test_many_analyses_against_scipy(run):
    data = genes(60)
    result, table = written(run, data, "--group", "g", "--responses", "u", "--criterion", "wilks,pillai")
    expected = data.groupby("gene", sort=False).apply(lambda x: stats.f_oneway(*(y for _, y in x.groupby("g").u))[1])
    for _, rows in table.groupby("criterion"):
        np.testing.assert_allclose(rows[rows.item == "p-value"].value, expected, 6e-6)
        np.testing.assert_allclose(rows[rows.item == "bh-p-value"].value, stats.false_discovery_control(expected), 6e-6)
    found = (stats.false_discovery_control(expected) <= 0.05).sum()
    assert len(result.stdout.splitlines()) < 30 and f"{found} by wilks" in " ".join(result.stdout.split())
    assert "159" in Path("outputs/d.tex").read_text()


def test_an_analysis_that_fails_is_marked_and_left_out_of_the_adjustment(run):
    data = genes(4)
    data.loc[data.gene == 101, "g"] = "a"
    data.loc[data.gene == 102, "v"] = 1
    result, table = written(run, data, "--group", "g", "--responses", "u,v", "--criterion", "wilks")
    raw, adjusted = (table[table.item == item].set_index("gene") for item in ("p-value", "bh-p-value"))
    assert result.exit_code == 0 and "1 distinct value" in raw.note[101] and "drop v" in raw.note[102]
    np.testing.assert_allclose(adjusted.value.dropna(), stats.false_discovery_control(raw.value.dropna()), 2e-5)


@pytest.mark.parametrize("flags", [(), ("--covariances",)])
def test_a_gene_that_lacks_a_group_is_adjusted_with_the_others(run, flags):
    data = genes(5).query("gene != 104 or g != 'c'")
    _, table = written(run, data, "--group", "g", "--responses", "u,v", *flags)
    for _, rows in table.groupby("criterion"):
        raw, adjusted = (rows[rows.item == item].value for item in ("p-value", "bh-p-value"))
        assert len(raw) == 5 and adjusted.tolist() == pytest.approx(stats.false_discovery_control(raw), 2e-5)


def test_h_is_from_one_group_in_every_analysis(run):
    rows = genes(1).query("g != 'c'").sort_values("g")
    data = pd.concat([rows, rows[::-1].assign(gene=7)])
    _, table = written(run, data, "--group", "g", "--responses", "u,v", "--covariances", "--criterion", "roy")
    assert table[table.item == "statistic"].value.nunique() == 1


def test_the_column_is_no_response_and_its_text_stays_text(run):
    data = genes(2)[["gene", "g", "u", "v"]]
    assert set(written(run, data, "--group", "g")[1].p) == {2}
    data.rename(columns={"gene": "$a_1$"}).to_csv("e.csv", index=False)
    assert run("test", "e.csv", "--group", "g", "--by", "$a_1$").exit_code == 0
    assert r"\$a\_1\$" in Path("outputs/e.tex").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--group", "gene"), "gene tells the analyses apart"),
        (("--group", "kind"), "no column is named 'kind'"),
        (("--group", "g", "--responses", "u,time"), "is not a plain number"),
        (("--mu", "1,2,3", "--responses", "u,v"), "every other fails too"),
    ],
)
def test_what_stops_every_analysis_is_an_error(run, flags, words):
    result, _ = written(run, genes(3), *flags)
    assert result.exit_code == 2 and words in result.stderr


def test_an_analysis_that_lacks_a_level_of_a_contrast_keeps_its_other_tests(run):
    data, flags = genes(3).query("gene != 101 or g != 'b'"), ("--model", "u + v ~ g", "--criterion", "wilks")
    plain = written(run, data, *flags)[1]
    result, rows = written(run, data, *flags, "--contrast", "g: b - a")
    assert "is left out for gene '101'" in result.stderr and {*rows[rows.term != "g"].gene} == {100, 102}
    assert rows[rows.term == "g"].value.tolist() == plain.value.tolist()
    assert written(run, data, *flags, "--contrast", "g: z - a")[0].exit_code == 2


def test_a_trend_over_other_levels_in_some_analyses_draws_a_warning(run):
    data = genes(3).assign(g=lambda data: data.g.map({"a": 1, "b": 2, "c": 3}))
    flags = ("--model", "u + v ~ C(g)", "--contrast", "g: linear")
    assert "is not one contrast" not in written(run, data, *flags)[0].stderr
    assert "is not one contrast" in written(run, data.query("gene != 101 or g != 3"), *flags)[0].stderr
