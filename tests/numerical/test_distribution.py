import math

import numpy as np
import pytest
from scipy import stats

from tablegen import Distribution, InputError
from tests.support import assert_rate

SIZE = {"s": 3, "m": 1, "n": 7}
LAWS = [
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


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_every_verb_agrees_with_every_other(law):
    x = law.ppf([0.1, 0.6])
    assert law.cdf(x) == pytest.approx([0.1, 0.6], 1e-7) and law.sf(x) == pytest.approx([0.9, 0.4], 1e-7)
    assert law.isf(0.4) == pytest.approx(x[1], 1e-9)
    assert (law.logcdf(x[0]), law.logsf(x[0])) == pytest.approx((math.log(0.1), math.log(0.9)), 1e-6)
    step = abs(x[1]) * 1e-4
    assert law.pdf(x[1]) == pytest.approx(np.diff(law.cdf([x[1] - step, x[1] + step]))[0] / (2 * step), 1e-5)
    draws = law.rvs(40_000, random_state=1)
    assert_rate(draws < x[0], 0.1)
    assert abs(law.moment(1) - draws.mean()) < 4.5 * draws.std() / 200


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (Distribution("roy-theta", s=1, m=1.5, n=6), stats.beta(2.5, 7)),
        (Distribution("pillai-h", s=1, m=1.5, n=6), stats.beta(7, 2.5)),
        (Distribution("roy-lambda", s=1, m=1.5, n=6), stats.betaprime(2.5, 7)),
        (Distribution("hotelling", p=1, df_h=4, df_e=12, omega=5), stats.ncf(4, 12, 5, scale=1 / 3)),
        (Distribution("dempster", p=3, df_h=2, df_e=5), stats.betaprime(3, 7.5)),
    ],
)
def test_against_scipy(law, expected):
    x = expected.ppf([0.01, 0.5, 0.99])
    assert law.pdf(x) == pytest.approx(expected.pdf(x), 1e-7)
    assert law.moment([1, 2, 3]) == pytest.approx([expected.moment(k) for k in (1, 2, 3)], 1e-7)


@pytest.mark.parametrize("criterion", ["hotelling", "pillai", "wilks", "wilks-v"])
def test_closed_moments_against_integrated_ones(criterion):
    plain, root = (Distribution(criterion, s=2, m=0.5, n=9, transform=name) for name in ("none", "sqrt"))
    assert plain.moment(2) == pytest.approx(root.moment(4), 1e-7)


def test_a_moment_that_does_not_exist_is_infinite():
    assert np.isinf(Distribution("hotelling", s=3, m=0, n=1).moment([1, 2])).tolist() == [False, True]


def test_shapes_ends_and_missing_values():
    law = Distribution("wilks", **SIZE)
    assert law.cdf(np.full((2, 3), 0.3)).shape == law.rvs((2, 3), 0).shape == (2, 3)
    np.testing.assert_array_equal(law.cdf([-1, 0, 1, np.inf, np.nan]), [0, 0, 1, 1, np.nan])
    assert law.ppf([0, 1]).tolist() == law.isf([1, 0]).tolist() == [0, 1]
    assert law.rvs(random_state=3) == law.rvs(random_state=3)


def test_without_an_exact_law_only_draws_are_offered():
    law = Distribution("pillai", omega=[60, 40], s=6, m=0, n=9)
    assert law.rvs(500, 0).mean() > Distribution("pillai", s=6, m=0, n=9).isf(0.05)
    with pytest.raises(InputError, match="no exact law"):
        law.cdf(1)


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
