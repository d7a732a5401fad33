"""Whoever uses an entry of the handbook, as it is printed, runs a test of the stated level."""

import csv
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

import tablegen
from tests.support import ROOT, assert_rate

NAMES = sorted(path.stem for path in (ROOT / "specs/handbook").glob("*.yaml"))
DIMENSIONS = ("p", "df_h", "df_e", "s", "m", "n", "groups", "per_group")
REJECT_SMALL_VALUES = ("wilks", "sphericity", "independence", "compound-symmetry", "smallest-wishart")
# Each function undoes the scale of a table, as the handbook's directions describe it.
STATISTIC_OF_ENTRY = {
    "lawley-hotelling": lambda x, p, df_h, df_e: x * df_h / df_e,
    "wilks-correction": lambda x, p, df_h, df_e: np.exp(-x / (df_e - (p - df_h + 1) / 2)),
}


def entries(name):
    with (ROOT / f"outputs/handbook/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def chance_of_rejection(name, row):
    """The null probability beyond a printed entry, found without the code that chose its digits."""
    size, x = {key: float(row[key]) for key in DIMENSIONS if row.get(key)}, float(row["value"])
    p, df_h, df_e = map(size.get, ("p", "df_h", "df_e"))
    if name == "t2-phase-1":
        total = df_e + 2
        return stats.beta.sf(x * total / (total - 1) ** 2, p / 2, (total - p - 1) / 2)
    if name == "t2-phase-2":
        total = df_e + 1
        return stats.f.sf(x * total * (total - p) / (p * (total + 1) * (total - 1)), p, total - p)
    if name == "hotelling-t2":
        return stats.chi2.sf(x, p) if df_e == np.inf else stats.f.sf(x * (df_e - p + 1) / p / df_e, p, df_e - p + 1)
    if name == "wilks-correction":
        x *= stats.chi2.isf(float(row["alpha"]), p * df_h)
    if name in STATISTIC_OF_ENTRY:
        if df_e == np.inf:
            return stats.chi2.sf(x * df_h if name == "lawley-hotelling" else x, p * df_h)
        x = STATISTIC_OF_ENTRY[name](x, p, df_h, df_e)
    is_lower = name in (*REJECT_SMALL_VALUES, "wilks-correction") or row["item"] == "lower"
    return tablegen.p_value(row["criterion"], x, rule="lower" if is_lower else "upper", **size)


def relative_sizes(name):
    """The true size of each test in a table, over its α. The two limits of a control chart make one test."""
    sizes = defaultdict(float)
    for row in entries(name):
        place = tuple(row.get(key) for key in ("alpha", *DIMENSIONS))
        sizes[place] += chance_of_rejection(name, row) / float(row["alpha"])
    return sizes


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_entry_keeps_its_level(name):
    sizes = relative_sizes(name)
    assert len(sizes) > 100
    assert {place: size for place, size in sizes.items() if not 0.95 <= size <= 1.05} == {}


@pytest.mark.parametrize("phase", [1, 2])
def test_a_chart_of_t2_that_follows_the_directions_signals_at_its_level(phase):
    total, p = 15, 3
    data = np.random.default_rng(phase).normal(size=(20_000, total + 1, p))
    mean = data[:, :total].mean(axis=1, keepdims=True)
    centred, point = data[:, :total] - mean, data[:, [0 if phase == 1 else total]] - mean
    t2 = (point @ np.linalg.solve(centred.swapaxes(1, 2) @ centred / (total - 1), point.swapaxes(1, 2))).ravel()
    place = ("0.05", str(p), str(total - 3 + phase))
    (row,) = (row for row in entries(f"t2-phase-{phase}") if (row["alpha"], row["p"], row["df_e"]) == place)
    assert_rate(t2 > float(row["value"]), 0.05)
