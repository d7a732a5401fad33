from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen.distributions.nonnull import zonal
from tests.oracle import others
from tests.support import items

# Pillai and Sudjana (1975), Table 3: C_κ = Σ b (x₁ + x₂)^(k − 2i) (x₁x₂)^i, for i = 0, 1, ...
# The scan has −3/4 for the second constant of (2); the two of degree 2 must sum to 0, as all of one degree do.
CONSTANTS = {
    (1, 0): "1",
    (2, 0): "1 -4/3",
    (1, 1): "0 4/3",
    (3, 0): "1 -12/5",
    (2, 1): "0 12/5",
    (4, 0): "1 -24/7 48/35",
    (3, 1): "0 24/7 -32/7",
    (2, 2): "0 0 16/5",
    (5, 0): "1 -40/9 80/21",
    (4, 1): "0 40/9 -32/3",
    (3, 2): "0 0 48/7",
    (6, 0): "1 -60/11 80/11 -320/231",
    (5, 1): "0 60/11 -1440/77 576/77",
    (4, 2): "0 0 80/7 -320/21",
    (3, 3): "0 0 0 64/7",
}


@pytest.mark.parametrize(("partition", "constants"), CONSTANTS.items())
def test_zonal_polynomials_against_the_printed_constants(partition, constants):
    k, j, d = sum(partition), partition[1], partition[0] - partition[1]
    for x1, x2 in np.random.default_rng(k).random((4, 2)):
        printed = sum(Fraction(b) * (x1 + x2) ** (k - 2 * i) * (x1 * x2) ** i for i, b in enumerate(constants.split()))
        scaled = zonal.zonal_moments(np.array([x1]), np.array([x2]), np.ones(1), (4, 7))[j, d]
        at_identity = np.exp(zonal.log_identity_terms((4, 7))[j, d]) * np.prod(np.arange(1, k + 1))
        assert scaled * at_identity == pytest.approx(printed, 1e-10)


def series(criterion, degree, **keys):
    rows = items("power", criterion, alpha=0.05, method="series", degree=degree, digits=8, **keys)
    assert rows["power"]["computed_by"] == "series" and f"degree {degree}" in rows["power"]["note"]
    return rows["power"]["value"], rows["mass"]["value"]


@pytest.mark.parametrize(
    ("criterion", "s", "alternative"),
    [
        ("pillai", 2, {"omega": "3 1"}),
        ("roy", 2, {"rho2": ".1 .05"}),
        ("wilks", 2, {"lambda": "1.3 .9"}),
        ("hotelling", 2, {"omega": "1 .5", "lambda": "1.2 1.1"}),
        ("roy", 4, {"omega": 4}),
        ("roy", 3, {"lambda": 1.5}),
        ("wilks", 3, {"omega": 4}),
        ("pillai", 1, {"rho2": 0.1}),
    ],
    ids=str,
)
def test_a_long_series_reaches_the_exact_power_with_a_mass_of_one(criterion, s, alternative):
    keys = {"s": s, "m": 0.5, "n": 6, **alternative}
    degree = 36 if len(alternative) == 1 else 18  # the Laguerre series cancels
    assert series(criterion, degree, **keys) == pytest.approx((tablegen.power(criterion, 0.05, **keys), 1), 1e-8)


def test_the_kept_mass_for_means_is_poisson():
    assert series("wilks", 6, s=2, m=0, n=5, omega="9 3")[1] == pytest.approx(stats.poisson.cdf(6, 6), 1e-8)


def test_degree_zero_is_one_minus_the_first_term():
    assert series("roy", 0, s=3, m=0, n=5, omega=2)[0] == pytest.approx(1 - 0.95 * np.exp(-1), 1e-8)


def test_a_divergent_series_is_reported_as_it_is():
    assert not 0 <= series("roy", 6, s=2, m=5, n=30, **{"lambda": ".5 .5"})[0] <= 1


@pytest.mark.parametrize(
    ("criterion", "m", "n", "roots", "limits", "printed"),
    [
        ("roy-theta", 1, 5, [6, 6], None, ".903"),
        ("roy-theta", 2, 5, [0.9, 0.8], None, ".068291"),
        ("roy-theta", 2, 5, [0.99999, 0.7], None, ".225"),
        ("roy-theta", 5, 15, [1, 1.1], [0.209192, 0.545565], ".052313"),
        ("wilks", 0, 5, [0.9, 0.8], None, ".055504"),
        ("extremes", 1, 5, [1, 4], None, ".354"),
    ],
)
def test_the_extrapolated_series_gives_what_chu_and_pillai_printed(criterion, m, n, roots, limits, printed):
    keys = {"method": "approximation", "approximation": "chu-pillai", "rule": "unbiased", "digits": 7}
    value = tablegen.power(criterion, 0.05, s=2, m=m, n=n, lambda_=roots, limits=limits, **keys)
    assert 0 <= value - float(printed) < 10.0 ** (1 - len(printed))  # they cut their numbers short


@pytest.mark.parametrize(("rho", "df", "delta"), [(0.9, 5, 1), (-0.4, 20, 2), (0, 10, 1)])
def test_the_series_of_inada_et_al_against_adaptive_quadrature(rho, df, delta):
    keys = {"correlation": rho, "df": df, "delta": delta, "direction": "first", "method": "approximation"}
    value = tablegen.power("bivariate-t", 0.05, approximation="inada", **keys)
    assert value == pytest.approx(others.inada_series(rho, df, 0.05, delta), abs=1e-8)
