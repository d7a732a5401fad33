import math
from decimal import Decimal

import pytest

import tablegen
from tablegen.distributions.engines.declared import RAYS
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.engines.families import LARGEST, PILLAI
from tablegen.distributions.engines.smoothed import Smoothed
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.distributions.null.parameters import RootParameters
from tests.distributions.by_engine import distribution_by, upper_point
from tests.support import D, items

UNREACHED = {"alpha": 0.05, "s": 6, "m": 0, "n": 8, "omega": "6 3"}


def test_the_default_half_width_and_the_one_uncertain_digit():
    row = items("power", "pillai", digits=9, **UNREACHED)["power"]
    assert row["computed_by"] == "simulation" and "draws" in row["note"] and 0.0005 < row["error"] <= 0.001
    assert Decimal(row["text"]).as_tuple().exponent in (-3, -4)


def test_a_seed_repeats_and_another_differs():
    first, again, other = (items("power", "pillai", half_width=0.01, seed=seed, **UNREACHED) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("family", "omega", "least"), [(PILLAI, (6.0, 3.0), 60), (LARGEST, (12.0, 2.0), 60), (LARGEST, (45.0, 9.0), 0)]
)
@pytest.mark.slow
def test_the_intervals_cover_the_exact_power(family, omega, least):
    params = RootParameters(3, 0, 9)
    limits = -math.inf, upper_point(family, params, 0.05)
    exact = math.exp(distribution_by(RAYS, family, params, omega=omega).outside(*limits, 1).value)
    draws = Smoothed(Problem(family, params, Alternative(omega)), *limits)
    found = [list(Simulation(0.01, seed).means(lambda rng, _: draws(rng, 1000), 3))[-1] for seed in range(1000)]
    misses = [abs(float(each.value) - exact) / float(each.error) for each in found]
    assert sum(miss > 1 for miss in misses) <= 20 and sum(miss > 0.3 for miss in misses) >= least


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
