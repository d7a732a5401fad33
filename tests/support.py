"""Short ways to ask for numbers, and random parameters that cover a domain with its corners."""

import math
from pathlib import Path

import numpy as np

import tablegen

ROOT = Path(__file__).parents[1]
D = {"p": 3, "df_h": 2, "df_e": 27}
CLASSICAL = ["roy-theta", "hotelling", "pillai", "wilks"]
REJECT_WHEN_SMALL = ("wilks", "pillai-w", "pillai-h", "modified-lr")


def items(quantity, criterion, **keys):
    """The rows of a one-cell spec, by item."""
    return {row["item"]: row for row in tablegen.build({"quantity": quantity, "criterion": criterion, **keys})}


def sure_text(quantity, criterion, digits, **keys):
    """The printed value of a cell with one item, which must have all its digits."""
    (row,) = items(quantity, criterion, digits=digits, **keys).values()
    assert row["computed_by"] == "exact" and "reliable" not in row["note"], row
    return row["text"]


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def exponent(rng, most=10_000):
    """An m or an n: a half-integer, and one time in four a corner."""
    return float(rng.choice([-0.5, 0, most])) if rng.random() < 0.25 else round(2 * log_uniform(rng, 0.5, most)) / 2


def level(rng, least=1e-8):
    return float(f"{log_uniform(rng, least, 0.5):.2g}")


def random_sizes(seed, count, largest_s, most=10_000, least_s=1):
    """Tuples of s, m, n and α."""
    rng = np.random.default_rng(seed)
    return [
        (round(log_uniform(rng, least_s, largest_s)), exponent(rng, most), exponent(rng, most), level(rng))
        for _ in range(count)
    ]


def assert_rate(hits, probability):
    """Within 4.5 standard errors."""
    assert abs(np.mean(hits) - probability) <= 4.5 * math.sqrt(probability * (1 - probability) / len(hits))


# A printed table. The exact values are .668932, .729180 at n = 5 and .471820, .537288 at n = 10.
SPEC = """quantity: critical-value
criterion: roy
alpha: .05
s: 3
m: [0, 1]
n: [5, 10]
layout: {rows: n, columns: m}
reference: page.csv
"""
GRID = "n \\ m,0,1\n5,.6689,.7292\n10,.472,.537\n"
WRONG = GRID.replace(".6689", ".6869")
ERRATA = "m,n,printed,exact,cause,detail,confirmed_by\n0,5,.6869,0.668932,one-digit slip,,ball arithmetic\n"
