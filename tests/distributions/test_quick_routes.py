"""Each route that exists for speed, where it is the one taken, against a method that shares no code with it."""

import math

import numpy as np
import pytest
from flint import arb, ctx

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.arc import ArcLargestRoot
from tablegen.distributions.nonnull.zonal import PositiveSeries, _strided_logs
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.two_root_traces import TwoRootHotelling
from tests.oracle import one_root, pair


@pytest.mark.parametrize("keys", [{"omega": 30}, {"rho2": 0.3}, {"ratio": 2.5}, {"ratio": 0.7}], ids=str)
def test_an_arc_against_the_series_in_ball_arithmetic(keys):
    size, ((key, root),) = RootParameters(5, 1.5, 20), keys.items()
    found = ArcLargestRoot(size, Alternative(**{key.replace("ratio", "ratios"): (root,)})).tail(0.0, False, 1)
    assert abs(found.value - math.log(one_root.largest_tail(5, 1.5, 20, "0.5", False, **keys))) <= found.error < 1e-10


@pytest.mark.parametrize("smaller", [0.01, 0.3])
def test_a_strided_sum_against_an_integral_over_the_angle(smaller):
    """With one ρ, the series of two matrices is the mean of a scalar one."""
    size = RootParameters(2, 2, 300)
    series = PositiveSeries.likelihood_ratio(size, Alternative(rho2=(0.9,)))
    terms, log_scale = series.converged((0.8, smaller))
    (found,) = _strided_logs(terms, np.array([0.8]), np.array([smaller]), (0.8, smaller)) + log_scale
    a, shares = size.half_total, np.sin((np.arange(120) + 0.5) * math.pi / 240) ** 2
    with ctx.workprec(400):
        mean = sum(arb(0.9 * (0.8 - (0.8 - smaller) * x)).hypgeom_2f1(a, a, size.half_h) for x in shares) / 120
    assert found == pytest.approx(float(mean.log()) + a * math.log(0.1), abs=1e-10)


@pytest.mark.parametrize("step", [-0.02, 0.02])
def test_a_tail_beside_a_base_point_against_a_double_integral(step):
    distribution = TwoRootHotelling(RootParameters(2, 1, 8))
    distribution.tail(0.3, True, 1)
    found = distribution.tail(0.3 + step, True, 1)
    assert len(distribution._base_points) == 1
    truth = 1 - pair.inner_probability("hotelling", 1, 8, math.exp(0.3 + step))
    assert math.exp(found.value) == pytest.approx(truth, abs=1e-11)
