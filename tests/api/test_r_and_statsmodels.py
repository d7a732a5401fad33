"""The page for users of R and statsmodels. test_docs.py runs its Python, and its R is run here."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import tablegen
from tests.project.test_docs import BLOCK, ENVIRONMENT
from tests.support import ROOT

BLOCKS = BLOCK.findall((ROOT / "docs/r-and-statsmodels.md").read_text())
REPEATED = {"within": "week=3", "criterion": "pillai"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _, name, text in BLOCKS:
        if name:
            Path(name).write_text(text)


def blocks(wanted):
    return [text for kind, _, text in BLOCKS if kind == wanted]


def p_values(printed):
    """By term, but for the intercept, which `test_data` does not test."""
    lines = re.findall(r"(?m)^(\w.*?) +(\d[-.\de]+)$", printed)
    return {re.sub(r"C\((\w+), Sum\)", r"\1", term): float(p) for term, p in lines if term != "Intercept"}


def from_the_data(criterion, **keys):
    model = "week0 + week4 + week8 ~ dose * site"
    rows = tablegen.test_data("trial.csv", model=model, criterion=criterion, item="p-value", **keys)
    return {row["term"]: float(row["text"]) for row in rows if row["criterion"] == criterion}


def rscript(r, *arguments):
    done = subprocess.run([r, *arguments], env=os.environ | ENVIRONMENT, text=True, capture_output=True)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.slow
def test_r_prints_what_the_page_shows(r):
    assert [rscript(r, "example.R")] == blocks("text")


def test_the_p_values_from_r_are_those_of_the_data():
    _, manova, repeated = re.split(r"(?m)^ +p$", *blocks("text"))
    assert p_values(manova) == from_the_data("roy-lambda", type=2)
    assert p_values(repeated) == from_the_data(**REPEATED)


@pytest.mark.parametrize("criterion", ["wilks", "hotelling"])
def test_the_other_criteria_in_r(r, criterion):
    fit = 'lm(cbind(week0, week4, week8) ~ dose * site, read.csv("trial.csv"))'
    printed = rscript(r, "-e", f'source("exact.R"); exact_p(car::Manova({fit}), "{criterion}")')
    assert p_values(printed) == from_the_data(criterion, type=2)


def test_the_p_values_from_statsmodels_are_those_of_the_data():
    manova, repeated = map(p_values, blocks("pycon"))
    assert manova == from_the_data("roy-lambda")
    assert repeated == {term: from_the_data(**REPEATED)[term] for term in ("week", "dose:week")}
