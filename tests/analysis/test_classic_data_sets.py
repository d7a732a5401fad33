"""`tablegen test`, on Fisher's and Anderson's irises and Linnerud's exercise data, as scikit-learn ships them."""

import numpy as np
import pytest
from scipy import linalg
from sklearn.datasets import load_iris, load_linnerud
from statsmodels.multivariate.cancorr import CanCorr
from statsmodels.multivariate.manova import MANOVA

from tests.oracle import others

IRIS = load_iris(as_frame=True).frame.set_axis(["a", "b", "c", "d", "kind"], axis=1)
IRIS["kind"] = load_iris().target_names[IRIS["kind"]]
SMALL = IRIS.iloc[::6]
CLEAN = SMALL.to_csv(index=False)
NAMES = {
    "wilks": "Wilks' lambda",
    "pillai": "Pillai's trace",
    "hotelling": "Hotelling-Lawley trace",
    "roy-lambda": "Roy's greatest root",
}


def assert_as_statsmodels(values, table):
    for name, title in NAMES.items():
        assert values[name, "statistic"] == pytest.approx(table.loc[title, "Value"], 1e-9)
        p_value = values[name, "mckeon-p-value" if name == "hotelling" else "f-p-value"]
        assert p_value == pytest.approx(table.loc[title, "Pr > F"], rel=1e-6, abs=0)


def test_manova_against_statsmodels(analyse):
    result = analyse(IRIS.to_csv(index=False))
    assert_as_statsmodels(result.values, MANOVA.from_formula("a + b + c + d ~ kind", IRIS).mv_test()["kind"]["stat"])
    assert (
        "p = 4, df_h = 2, df_e = 147" in (shown := " ".join(result.stdout.split()))
        and "s = 2, m = 0.5, n = 71" in shown
    )
    assert result.values["roy-theta", "p-value"] == pytest.approx(
        result.values["roy-lambda", "p-value"], rel=1e-7, abs=0
    )


def test_canonical_correlation_against_statsmodels(analyse):
    data = load_linnerud(as_frame=True)
    result = analyse(data.frame.to_csv(index=False), "--x", "Chins,Situps,Jumps", "--y", "weight, waist, pulse")
    assert_as_statsmodels(result.values, CanCorr(data.target, data.data).corr_test().stats_mv)


def test_two_covariance_matrices_against_direct_eigenvalues(analyse):
    result = analyse(IRIS.iloc[60:].to_csv(index=False), "--group", "kind", "--covariances")
    roots = linalg.eigvalsh(IRIS.iloc[60:100, :4].cov() * 39, IRIS.iloc[100:, :4].cov() * 49)
    for name in [*NAMES, "modified-lr"]:
        assert result.values[name, "statistic"] == pytest.approx(others.statistic(name, roots, 39, 49), rel=1e-9, abs=0)
    assert "by the unbiased rule" in " ".join(result.stdout.split()) and ("extremes", "lower") in result.values


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace("setosa", "sétosa").encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", " ", " | ", ", ")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        SMALL.to_csv(index=False, decimal=","),
        SMALL.to_csv(quoting=1),
        "Irises, measured 1935\n\n" + CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        CLEAN.replace("kind", "KIND "),
        SMALL.assign(a=SMALL.a * 1e6, b=SMALL.b * 1e-12).to_csv(index=False),
        SMALL.assign(a=SMALL.a + 1e4).to_csv(index=False),
        SMALL.assign(id=range(1, 26), colour="blue").to_csv(index=False),
        SMALL.iloc[::-1, ::-1].to_csv(index=False),
    ],
    ids=range(19),
)
def test_as_the_clean_file(analyse, content):
    result = analyse(content)
    assert result.exit_code == 0 and result.texts == analyse(CLEAN).texts


def test_missing_values_are_dropped_and_counted_aloud(analyse):
    result = analyse(CLEAN + "NA,1,2,3,setosa\n1,,2,3,setosa\n1,2,3,4,\n")
    assert "dropped 3 of 28 rows for missing values (lines 27, 28, 29)" in result.stderr
    assert result.texts == analyse(CLEAN).texts


def test_responses_that_sum_to_one(analyse):
    shares = SMALL.iloc[:, :4].div(SMALL.iloc[:, :4].sum(axis=1), axis=0).assign(kind=SMALL.kind)
    result = analyse(shares.to_csv(index=False))
    assert result.exit_code == 2 and "rank 3, not 4: drop d" in result.stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("5.1", "about 5", 1), "d.csv:2: column a: 'about 5' is not a plain number"),
        (CLEAN.replace("5.1", "5,1", 1), "d.csv:2: 6 fields under a header of 5"),
        (CLEAN.replace("5.1", '"5,1"', 1), "different decimal marks"),
        (CLEAN.replace("kind", "kinds"), "no column is named 'kind'; did you mean kinds?"),
        (CLEAN.replace("a,b", "a,a", 1), "2 columns are named 'a'"),
        (SMALL.assign(b=3).to_csv(index=False), "drop b"),
        (SMALL.assign(kind=np.nan).to_csv(index=False), "the column 'kind' has no values"),
        (SMALL.assign(kind="one").to_csv(index=False), "1 distinct value in"),
        ("kind;x\na;1,234\na;2,345\nb;3,456\nb;1,111\n", "--decimal point or --decimal comma"),
        (b"PK\x03\x04", "cannot read it as a workbook"),
    ],
    ids=range(10),
)
def test_the_message_names_the_cause(analyse, content, message):
    result = analyse(content)
    assert result.exit_code == 2 and message in result.stderr
