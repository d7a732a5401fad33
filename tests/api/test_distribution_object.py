import math

import numpy as np
import pytest
from flint import ctx
from scipy import stats

from tablegen import AccuracyError, AccuracyWarning, Distribution, InputError
from tests.oracle import one_root, pair
from tests.support import assert_rate

SIZE = {"s": 3, "m": 1, "n": 7}
DISTRIBUTIONS = [
    *(
        Distribution(name, **SIZE)
        for name in ("roy-theta", "smallest-lambda", "wilks", "wilks-v", "hotelling", "pillai")
    ),
    Distribution("pillai-h", s=2, m=1, n=7),
    Distribution("wilks", transform="log", **SIZE),
    Distribution("modified-lr", p=2, df_h=5, df_e=10),
    Distribution("dempster", p=3, df_h=2, df_e=12, sigma=[3, 2, 1]),
    Distribution("bivariate-t", correlation=0.3, df=10, delta=1, direction="first"),
    Distribution("wilks", s=2, m=1, n=7, omega=[3, 5]),
    Distribution("roy-lambda", omega=6, **SIZE),
]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=repr)
def test_every_verb_agrees_with_every_other(distribution):
    x = distribution.ppf([0.1, 0.6])
    assert distribution.cdf(x) == pytest.approx([0.1, 0.6], 1e-7) and distribution.sf(x) == pytest.approx(
        [0.9, 0.4], 1e-7
    )
    assert distribution.isf(0.4) == pytest.approx(x[1], 1e-9)
    assert (distribution.logcdf(x[0]), distribution.logsf(x[0])) == pytest.approx((math.log(0.1), math.log(0.9)), 1e-6)
    step = abs(x[1]) * 1e-4
    assert distribution.pdf(x[1]) == pytest.approx(
        np.diff(distribution.cdf([x[1] - step, x[1] + step]))[0] / (2 * step), 1e-5
    )
    draws = distribution.rvs(40_000, random_state=1)
    assert_rate(draws < x[0], 0.1)
    assert abs(distribution.moment(1) - draws.mean()) < 4.5 * draws.std() / 200


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        (Distribution("roy-theta", s=1, m=1.5, n=6), stats.beta(2.5, 7)),
        (Distribution("pillai-h", s=1, m=1.5, n=6), stats.beta(7, 2.5)),
        (Distribution("roy-lambda", s=1, m=1.5, n=6), stats.betaprime(2.5, 7)),
        (Distribution("hotelling", p=1, df_h=4, df_e=12, omega=5), stats.ncf(4, 12, 5, scale=1 / 3)),
        (Distribution("dempster", p=3, df_h=2, df_e=5), stats.betaprime(3, 7.5)),
    ],
)
def test_against_scipy(distribution, expected):
    x = expected.ppf([0.01, 0.5, 0.99])
    assert distribution.pdf(x) == pytest.approx(expected.pdf(x), 1e-7)
    assert distribution.moment([1, 2, 3]) == pytest.approx([expected.moment(k) for k in (1, 2, 3)], 1e-7)


@pytest.mark.parametrize("criterion", ["hotelling", "pillai", "wilks", "wilks-v"])
def test_closed_moments_against_integrated_ones(criterion):
    plain, root = (Distribution(criterion, s=2, m=0.5, n=9, transform=name) for name in ("none", "sqrt"))
    assert plain.moment(2) == pytest.approx(root.moment(4), 1e-7)


def test_a_moment_that_does_not_exist_is_infinite():
    assert np.isinf(Distribution("hotelling", s=3, m=0, n=1).moment([1, 2])).tolist() == [False, True]


def test_shapes_ends_and_missing_values():
    distribution = Distribution("wilks", **SIZE)
    assert distribution.cdf(np.full((2, 3), 0.3)).shape == distribution.rvs((2, 3), 0).shape == (2, 3)
    np.testing.assert_array_equal(distribution.cdf([-1, 0, 1, np.inf, np.nan]), [0, 0, 1, 1, np.nan])
    assert distribution.ppf([0, 1]).tolist() == distribution.isf([1, 0]).tolist() == [0, 1]
    assert distribution.rvs(random_state=3) == distribution.rvs(random_state=3)


@pytest.mark.parametrize("x", [0.97844, 1.03])
def test_a_density_beside_a_kink_against_a_double_integral(x):
    step = 1e-3
    cdf = [pair.inner_probability("pillai", 0, 0.5, x + k * step, omega=(3, 1)) for k in (-2, -1, 1, 2)]
    truth = np.dot([1, -8, 8, -1], cdf) / (12 * step)
    assert x > 1 or round(truth, 7) == 1.4007552
    assert Distribution("pillai", s=2, m=0, n=0.5, omega=[3, 1]).pdf(x) == pytest.approx(truth, 3e-8)


def test_far_points_are_bounded_and_do_not_take_an_array_with_them():
    distribution, x = Distribution("pillai", p=3, df_h=3, df_e=60, omega=[5, 2]), np.array([0, 0.1, 0.3, 1.6, 2.9, 3])
    with pytest.warns(AccuracyWarning, match=r"2 of 6 points fall short: at 1.6 .* between 0 and") as caught:
        density = distribution.pdf(x)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert density[1:3] == pytest.approx(np.diff(distribution.cdf(x[1:3, None] + [-1e-5, 1e-5])).ravel() / 2e-5, 1e-6)
    assert (density[[0, 5]] == 0).all() and (density[3:5] < 1e-8).all()


def test_a_warning_gives_its_interval_on_the_scale_of_the_value():
    distribution = Distribution("pillai", p=3, df_h=3, df_e=60, omega=[5, 2])
    for verb, x in (
        (distribution.pdf, 1.0),
        (distribution.logsf, 1.0),
        (distribution.logcdf, 1.0),
        (distribution.logsf, 2.0),
    ):
        with pytest.warns(AccuracyWarning) as caught:
            value = verb(x)
        low, high = map(float, str(caught[0].message).split("between ")[1].split(" and "))
        assert low <= value <= high and (x == 2 or high - low < abs(value))


def test_a_point_out_of_reach_is_nan_in_an_array_and_an_error_alone():
    distribution = Distribution("wilks-v", s=40, m=0, n=1e7)
    with pytest.raises(AccuracyError, match="beyond the range of a float"):
        distribution.ppf(1e-300)
    with pytest.warns(AccuracyWarning, match="at 1e-300 the result is NaN"):
        assert np.isnan(distribution.ppf([0.5, 1e-300])).tolist() == [False, True]


@pytest.mark.parametrize("effect", [{"omega": 5}, {"rho2": 0.05}], ids=str)
def test_log_tails_of_one_root_far_below_the_smallest_float(effect):
    distribution = Distribution("roy-theta", s=1, m=100, n=3000, **effect)
    with ctx.workprec(100):
        upper, lower = (one_root.beta_tail(100, 3000, x, x == "0.875", **effect).log() for x in ("0.875", "1e-9"))
    assert max(upper, lower) < -1000
    assert (distribution.logsf(0.875), distribution.logcdf(1e-9)) == pytest.approx((float(upper), float(lower)), 1e-10)


def test_without_an_exact_distribution_only_draws_are_offered():
    distribution = Distribution("pillai", omega=[60, 40], s=6, m=0, n=9)
    assert distribution.rvs(500, 0).mean() > Distribution("pillai", s=6, m=0, n=9).isf(0.05)
    with pytest.raises(InputError, match="no exact distribution"):
        distribution.cdf(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Distribution("roy", **SIZE), "roy-theta"),
        (lambda: Distribution("wilks", s=3, m=0, n=[5, 6]), "give one value"),
        (lambda: Distribution("wilks", p=30, df_h=2, df_e=18), "needs df_e ≥ p"),
        (lambda: Distribution("wilks", alpha=0.05, **SIZE), "takes only"),
        (lambda: Distribution("wilks", **SIZE).moment(-1), "whole number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
