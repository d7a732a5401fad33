"""A table computed in batches must give what its cells give one by one."""

import pytest

import tablegen
from benchmarks.batch_sweep import judged
from tablegen.distributions.engines import batching

GRID = {"m": [-0.5, 0, 2.25, 5], "n": [-0.5, 3, 40]}


@pytest.mark.parametrize("seed", range(10))
def test_random_tables_against_single_cells_and_ball_arithmetic(seed):
    _, counts, worst = judged((1, seed))
    assert counts["settled"] and worst <= 1


def test_pillais_trace_near_a_kink():
    name, counts, worst = judged((61225, 1211))
    assert name == "pillai" and counts["settled"] and worst <= 1


@pytest.mark.parametrize(
    "criterion", ["roy-theta", "wilks", "pillai", "hotelling", "smallest-theta", "wilks-u", "wilks-v"]
)
@pytest.mark.parametrize(
    "keys",
    [
        {"quantity": "critical-value", "alpha": 0.05, "rule": "equal-tails", "s": 2},
        {"quantity": "critical-value", "alpha": 0.01, "digits": 10, "s": 1},
        {"quantity": "p-value", "statistic": 0.3, "s": 3},
    ],
    ids=["two-sided", "ten digits", "p-values"],
)
def test_the_rows_do_not_depend_on_the_route(monkeypatch, criterion, keys):
    def rows():
        built = tablegen.build({"criterion": criterion, **GRID, **keys})
        return [[row[name] for name in ("text", "note", "engine", "computed_by")] for row in built]

    batched = rows()
    monkeypatch.setattr(batching, "FEWEST_BATCHED_CELLS", 10**9)
    assert batched == rows()
