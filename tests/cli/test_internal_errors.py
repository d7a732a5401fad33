"""A fault of ours has an exit status of its own, and no formula or contrast ends in one."""

import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tablegen
from tablegen.analysis.hypotheses.formula import parse_formula
from tests.support import GRID, SPEC

BROKEN = """import importlib, sys
module, name = sys.argv.pop(1).split(":")
setattr(importlib.import_module(module), name, lambda *given, **more: {}["two\\nlines"])
from tablegen.cli.main import main
main()"""


def broken(where, *words):
    return subprocess.run([sys.executable, "-c", BROKEN, where, *words], capture_output=True, text=True)


def test_a_fault_is_one_line_and_status_70(run):
    Path("t.yaml").write_text(SPEC)
    Path("page.csv").write_text(GRID)
    for where, words in (
        ("tablegen.cli.diffing:compare", ["diff", "t.yaml"]),
        ("tablegen.spec.schema:json_schema", ["schema"]),
    ):
        plain, traced = broken(where, *words), broken(where, "--traceback", *words)
        assert plain.returncode == traced.returncode == 70
        (line,) = plain.stderr.splitlines()
        assert line.startswith("internal error: ") and "KeyError" in line and "--traceback" in line
        assert "Traceback" in traced.stderr


def test_a_fault_in_one_spec_does_not_stop_the_others(run):
    Path("a.yaml").write_text("quantity: power\ncriterion: wilks\nalpha: .05\np: 2\ngroups: 2\nf2: .1\ntotal: 20")
    Path("b.yaml").write_text(SPEC)
    done = broken("tablegen.spec.plans.plan_reader:read_effect", "build", "a.yaml", "b.yaml", "none.yaml")
    assert done.returncode == 70 and Path("outputs/b.csv").exists()


RNG = np.random.default_rng(3)
DATA = {name: RNG.choice(list(levels), 60) for name, levels in {"a": "pqr", "b": "uv", "n": "124"}.items()}
DATA |= {"d": [f"{a}{i % 2}" for i, a in enumerate(DATA["a"])], "zero": [0] * 60}
DATA |= {name: RNG.normal(5, 1, 60) for name in ("x", "y1", "y2")}
FUZZ = settings(derandomize=True, database=None, deadline=None, max_examples=250)
OPERATORS = [" + ", " - ", " * ", ":", "/", " %in% "]


def expressions(atoms, operators):
    def larger(parts):
        joined = st.tuples(parts, st.sampled_from(operators), parts).map("".join)
        return joined | joined.map("({})".format) | joined.map("({})^2".format)

    return st.recursive(st.sampled_from(atoms), larger, max_leaves=6)


def soups(pieces):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=1), max_size=8).map("".join)


VARIABLES = ["a", "b", "d", "x", "n", "C(n)", "log(x)", "I(x^2)", "center(x)", "scale(zero)", "zero", "`a`", "0", "1"]
FORMULAS = expressions(VARIABLES, OPERATORS) | soups([*VARIABLES, *OPERATORS, *"()^~|.,`2", "**", "C(", "y1"])
PARTS = ["p", "q", "r", "`q`", "1", "2", "4", "0", "1/3", "1e200", "1e-200", "_0"]
CONTRASTS = st.tuples(
    st.sampled_from(["", "a: ", "n: ", "t: ", "d: ", "x: "]),
    expressions(PARTS, [" - ", " - ", " + ", "*", "/", "; ", ", "])
    | soups([*PARTS, *"-+*/(),;:` "])
    | st.sampled_from(["p - q", "1 - 2", "p0 - q1", "1, -1; 2, -2", "1, -1, 0; 0, 1, -1", "1e40, -1e40, 0"]),
).map("".join)


def assert_result_or_refusal(work):
    with suppress(tablegen.InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
        assert work()


@FUZZ
@given(FORMULAS, st.sampled_from([2, 3]), st.sampled_from([None, "t=2"]), st.sampled_from([None, "a", "d"]))
def test_formulas(terms, kind, within, pairwise):
    keys = {"model": f"y1 + y2 ~ {terms}", "type": kind, "within": within, "pairwise": pairwise}
    assert_result_or_refusal(lambda: tablegen.test_data(DATA, **keys, criterion="wilks", item="statistic"))


@FUZZ
@given(CONTRASTS, st.sampled_from(["a", "a/d", "C(n) + a:x", "a + C(n) + d"]))
def test_contrasts(text, terms):
    keys = {"model": f"y1 + y2 ~ {terms}", "within": "t=2", "type": 2, "intervals": True, "criterion": "wilks"}
    assert_result_or_refusal(lambda: tablegen.test_data(DATA, **keys, contrast=text))
    plan = {"between": "n=4", "within": "t=2", "means": np.eye(4, 2), "sd": 1, "correlation": 0, "per_group": 5}
    assert_result_or_refusal(lambda: tablegen.power("wilks", 0.05, **plan, contrast=text))


def random_formula(rng, depth):
    if not depth or rng.random() < 0.2:
        return str(rng.choice([*"abcdabcd01"]))
    text = random_formula(rng, depth - 1) + rng.choice(OPERATORS) + random_formula(rng, depth - 1)
    return str(rng.choice(["{}", "{}", "({})", "({})^2"])).format(text)


def test_formulas_have_the_terms_that_r_gives_them(r):
    rng, ours = np.random.default_rng(0), {}
    for text in (random_formula(rng, 3) for _ in range(1500)):
        with suppress(ValueError):
            formula = parse_formula(f"y ~ {text}")
            ours[text] = {frozenset(term) for term in formula.terms([each.column for each in formula.predictors])}
    script = """for (text in readLines("stdin")) {
        found <- terms(as.formula(paste("y ~", text)))
        cat(if (attr(found, "intercept")) "1", attr(found, "term.labels"), "\\n")}"""
    lines = subprocess.run([r, "-e", script], input="\n".join(ours) + "\n", capture_output=True, text=True).stdout
    theirs = [{frozenset(term.split(":")) - {"1"} for term in line.split()} for line in lines.splitlines()]
    assert len(ours) > 500 and ours == dict(zip(ours, theirs, strict=True))


@pytest.mark.parametrize("terms", ["(" * 300 + "a" + ")" * 300, "*".join(f"x{i}" for i in range(40)), "log(" * 99])
def test_a_vast_formula_is_refused(terms):
    with pytest.raises(tablegen.InputError, match="model"):
        tablegen.test_data(DATA, model=f"y1 ~ {terms}")
