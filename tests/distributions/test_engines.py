"""The table of engines, what is drawn from it, and the mechanisms that all engines share."""

import ast
import graphlib
import pickle
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata

import pytest

import tablegen
from benchmarks import special_functions
from benchmarks.sweep.plan import INDEPENDENT
from tablegen.computing.runner import Runner
from tablegen.computing.workers import worker_count
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.engines.bibliography import BIBLIOGRAPHY
from tablegen.distributions.engines.declared import ENGINES, EXACT
from tablegen.distributions.nonnull import partitions
from tablegen.numerics.cache import cached
from tablegen.render.explain import explanation
from tablegen.spec.reader import spec_from_mapping
from tablegen.tables.table_builder import build_table
from tests.support import ROOT, D, items

PACKAGES = ("numerics", *(f"distributions.{name}" for name in ("null", "nonnull", "engines", "criteria")))
SOURCES = {
    f"tablegen.{package}.{path.stem}": ast.parse(path.read_text())
    for package in PACKAGES
    for path in (ROOT / "tablegen" / package.replace(".", "/")).glob("*.py")
}
SIX = {"s": 6, "m": 0, "n": 12}
CASES = {
    "chi-square": ("power", "hotelling-t2", {"p": 3, "df_e": "inf", "omega": 4}),
    "mellin": ("critical-value", "wilks", D),
    "pfaffian": ("power", "smallest-theta", {"s": 3, "m": 0, "n": 9, "lambda": "2 2 2"}),
    "two-root-trace": ("critical-value", "pillai-t", D),
    "beta-mixture": ("power", "pillai", {"s": 1, "m": 0, "n": 5, "rho": 0.3}),
    "two-root-integral": ("power", "wilks", D | {"omega": 4}),
    "laplace": ("critical-value", "hotelling", SIX),
    "roy-circle": ("power", "roy", SIX | {"omega": 4}),
    "roy-arc": ("power", "roy", SIX | {"lambda": 2}),
    "roy-density": ("power", "roy", {"s": 3, "m": 0, "n": 40, "omega": 0.1, "alpha": 1e-12}),
    "roy-contour": ("power", "roy", {"s": 3, "m": 0, "n": 9, "lambda": 1.2, "alpha": 1e-12}),
    "wilks-mixture": ("power", "wilks", SIX | {"omega": 4}),
    "wilks-series": ("power", "wilks", SIX | {"rho": ".3 .2"}),
    "rays": ("power", "pillai", {"s": 3, "m": 0, "n": 12, "omega": "4 2"}),
    "chi-square-sum": ("critical-value", "dempster", D),
    "cone": ("critical-value", "bivariate-t", {"correlation": 0.2, "df": 9}),
    "conditional-simulation": ("power", "pillai", SIX | {"omega": "4 2", "half_width": 0.05}),
    "simulation": ("power", "modified-lr", SIX | {"lambda": "4 2", "half_width": 0.05}),
    "covariate-mixture": ("power", "wilks", {"p": 2, "groups": 2, "per_group": 9, "f2": 0.2, "covariates": 2}),
    "simulated-studies": ("power", "wilks", {"p": 2, "sizes": "5 9", "errors": "t(5)", "half_width": 0.05}),
    "truncated-series": ("power", "wilks", D | {"omega": 4, "method": "series", "degree": 6}),
    "approximation": ("critical-value", "wilks", D | {"method": "approximation"}),
    "formula": ("test", "wilks", {"H": [[2, 1], [1, 3]], "E": [[9, 1], [1, 7]], "df_h": 2, "df_e": 9}),
}


@pytest.mark.parametrize("name", ENGINES)
def test_a_row_names_the_engine_that_gave_it(name):
    quantity, criterion, keys = CASES[name]
    first, *_ = items(quantity, criterion, **{"alpha": 0.05} | keys).values()
    assert first["engine"] == name and first["text"] and "reliable" not in first["note"]


def test_every_value_of_a_test_has_an_engine_and_an_empty_cell_has_none():
    rows = tablegen.test([[2, 1], [1, 3]], [[9, 1], [1, 7]], 2, 9)
    exact = {"formula", "mellin", "pfaffian", "two-root-trace"}
    assert {row["engine"] for row in rows} == {*exact, "approximation", "simulation"}
    grid = tablegen.build({"quantity": "critical-value", "criterion": "roy", "alpha": 0.05, **D, "df_e": [27, 2]})
    assert [row["engine"] for row in grid] == ["pfaffian", ""]


def test_the_explanation_gives_each_number_its_engine_error_and_sources():
    keys = {"criterion": ["wilks", "pillai"], "alpha": 0.05, "omega": "4 2", "half_width": 0.05, **SIX}
    table = build_table(spec_from_mapping({"quantity": "power", **keys}), Runner())
    text = explanation(table, 100)
    exact, simulated = (line.split() for line in text.splitlines()[2:4])
    assert exact[:4] == ["wilks", "power", table.rows[0].value, "wilks-series"]
    assert table.rows[0].estimate.error <= float(exact[5]) < 1e-9
    assert (simulated[3], simulated[-1]) == ("conditional-simulation", "(99%)")
    assert BIBLIOGRAPHY["Constantine 1963"] in " ".join(text.split()) and "docs/methods/simulation.md" in text


def test_every_exact_engine_is_in_the_sweep_against_a_second_method():
    assert {engine.name for engine in EXACT} <= {name for line in INDEPENDENT for name in line.engines.split()}


def test_the_pages_and_the_bibliography_hold_just_what_is_cited():
    assert all((ROOT / f"docs/methods/{engine.page}.md").exists() for engine in ENGINES.values())
    others = [ROOT / "docs/assumptions.md", ROOT / "tablegen/distributions/null/extremes.py"]
    texts = [path.read_text() for path in [*ROOT.glob("docs/methods/*.md"), *others]]
    prose = re.sub(r"'s|[()]", "", " ".join(" ".join(texts).split()))
    assert [key for key in BIBLIOGRAPHY if key not in prose] == []
    assert {key for engine in ENGINES.values() for key in engine.sources} <= {*BIBLIOGRAPHY}


def test_each_module_of_the_engines_opens_by_pointing_to_its_page():
    for name, tree in SOURCES.items():
        if not name.startswith("tablegen.distributions.criteria"):
            pages = re.findall(r"docs/[\w/-]+\.md", ast.get_docstring(tree))
            assert pages and all((ROOT / page).exists() for page in pages), name


def imported(tree):
    """Even within a function."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_no_import_runs_in_a_circle():
    graph = {name: set(imported(tree)) & {*SOURCES} for name, tree in SOURCES.items()}
    assert "tablegen.distributions.criteria.criterion" in graph["tablegen.distributions.criteria.catalogue"]
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_a_criterion_is_pickled_as_its_name():
    assert all(pickle.loads(pickle.dumps(criterion)) is criterion for criterion in CRITERIA.values())


def test_no_engine_has_a_cache_of_another_kind():
    assert not {"functools.cache", "functools.lru_cache"} & {name for x in SOURCES.values() for name in imported(x)}


def test_the_cache_drops_the_least_recently_used_by_weight():
    calls = []
    word = cached(5, weight=len)(lambda text: calls.append(text) or text)
    assert [word(text) for text in ("aa", "bb", "aa", "cc", "aa", "bb")] == ["aa", "bb", "aa", "cc", "aa", "bb"]
    assert calls == ["aa", "bb", "cc", "bb"]


def test_threads_get_the_values_that_one_thread_gets(monkeypatch):
    # So small a limit makes the threads drop each other's rules.
    monkeypatch.setattr(partitions, "_rule", cached(20_000, lambda rule: rule.nnz)(partitions._rule.__wrapped__))
    shared = tablegen.Distribution("wilks", s=4, m=1.25, n=3)

    def work(k):
        return tablegen.power("hotelling", 0.05, s=3, m=0.25, n=17, omega=[k, 1, 0.5], digits=6), shared.sf(0.1 / k)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            together = list(pool.map(work, range(1, 7)))
    finally:
        sys.setswitchinterval(interval)
    assert together == [pytest.approx(work(k), 1e-9) for k in range(1, 7)]


@pytest.mark.parametrize(("platform", "expected"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_workers_than_it_allows(platform, expected):
    assert worker_count(128, 100, platform) == expected


@pytest.mark.parametrize("measure", special_functions.MEASURES, ids=lambda measure: measure.function)
def test_a_special_function_keeps_within_its_allowance(measure):
    assert 0 < special_functions.worst(measure, 25, seed=0)[1] <= 1


def test_the_version_is_the_packages():
    assert tablegen.__version__ == metadata.version("tablegen") and "__version__" in dir(tablegen)
