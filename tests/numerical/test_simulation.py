from decimal import Decimal

import pytest

import tablegen
from tests.support import D, items

UNREACHED = {"alpha": 0.05, "s": 3, "m": 0, "n": 8, "omega": "6 3"}


def test_the_default_half_width_and_the_one_uncertain_digit():
    row = items("power", "pillai", digits=9, **UNREACHED)["power"]
    assert row["computed_by"] == "simulation" and "draws" in row["note"] and 0.0009 < row["error"] <= 0.001
    assert Decimal(row["text"]).as_tuple().exponent in (-3, -4)


def test_a_seed_repeats_and_another_differs():
    first, again, other = (items("power", "pillai", half_width=0.01, seed=seed, **UNREACHED) for seed in (1, 1, 2))
    assert first == again != other


def test_the_intervals_cover_the_exact_power():
    keys = {"alpha": 0.05, "omega": "6 3", **D}
    exact = tablegen.power("pillai", **keys)
    rows = [items("power", "pillai", method="simulation", half_width=0.02, seed=i, **keys)["power"] for i in range(200)]
    misses = [abs(row["value"] - exact) / row["error"] for row in rows]
    assert sum(miss > 1 for miss in misses) <= 7 and sum(miss > 0.5 for miss in misses) >= 15


@pytest.mark.parametrize("criterion", ["roy-theta", "wilks", "hotelling", "dempster"])
@pytest.mark.parametrize(("quantity", "keys"), [("critical-value", {"alpha": 0.05}), ("p-value", {"statistic": 0.3})])
def test_simulated_null_values_agree_with_exact_ones(criterion, quantity, keys):
    (simulated,), (exact,) = (
        items(quantity, criterion, method=method, p=4, df_h=3, df_e=20, half_width=0.003, **keys).values()
        for method in ("simulation", "exact")
    )
    assert simulated["computed_by"] == "simulation"
    assert abs(simulated["value"] - exact["value"]) < 1.5 * simulated["error"]


def test_an_event_that_never_came_up_is_a_bound_and_not_zero():
    row = items("p-value", "roy-theta", statistic=0.98, method="simulation", **D)["p-value"]
    assert row["value"] > 0 and "upper bound" in row["note"]


def test_the_function_warns():
    with pytest.warns(tablegen.AccuracyWarning, match="simulated"):
        tablegen.power("pillai", half_width=0.02, **UNREACHED)
