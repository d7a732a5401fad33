"""Each route that exists for speed, where it is the one taken, against a method that shares no code with it."""

import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from scipy import special

from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.largest_root import NoncentralLargestRoot
from tablegen.nonnull.spiked import SpikedLargestRoot
from tablegen.nonnull.zonal import PositiveSeries, _strided_logs
from tablegen.null.parameters import RootParameters
from tablegen.null.three_root_kink import _below
from tablegen.null.two_root_traces import TwoRootHotelling
from tablegen.null.wilks_expansion import ExpandedWilks
from tablegen.numerics.near_normal import interpolated
from tests.oracle import one_root, pair, polynomial, tails, transforms, triple
from tests.support import sure_text


@pytest.mark.parametrize("size", [(2, 0, 10), (5, 9, 200), (8, -0.5, 1000), (3, 2.25, 1e7)], ids=str)
@pytest.mark.parametrize(("level", "upper"), [(0.05, True), (1e-12, True), (0.01, False)])
def test_boxs_series_against_inversion_in_high_precision(size, level, upper):
    law = ExpandedWilks(RootParameters(*size))
    score = law.guess(level, upper)[0]
    found, truth = law._series(score, upper), transforms.wilks_tail(*size, -np.logaddexp(0, score), not upper)
    assert abs(found.value - math.log(truth)) <= found.error < 1e-11


def test_boxs_series_is_not_used_where_it_does_not_settle():
    assert ExpandedWilks(RootParameters(8, 20, 10))._series(5.0, True) is None


@pytest.mark.parametrize("keys", [{"omega": 30}, {"rho2": 0.3}, {"ratio": 2.5}, {"ratio": 0.7}], ids=str)
def test_an_arc_against_the_series_in_ball_arithmetic(keys):
    size, ((key, root),) = RootParameters(5, 1.5, 20), keys.items()
    spiked = key == "ratio"
    law = SpikedLargestRoot(size, root) if spiked else NoncentralLargestRoot(size, Alternative(**{key: (root,)}))
    found = law._by_arc(0.0, False, 1)
    assert abs(found.value - math.log(one_root.largest_below(5, 1.5, 20, "0.5", **keys))) <= found.error < 1e-10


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


@pytest.mark.parametrize("total", ["0.97", "1", "1.000001", "1.05"])
def test_the_kink_of_three_roots_against_an_exact_polynomial(total):
    found = _below(RootParameters(3, 0, 1), float(total), 1)
    assert math.exp(found.value) == pytest.approx(float(polynomial.pillai_cdf(3, 0, 1, Fraction(total))), rel=1e-12)


@pytest.mark.parametrize("total", [1, 2])
def test_the_sharpest_kinks_against_a_triple_integral(total):
    found = sure_text("p-value", "pillai", 10, s=3, m=-0.5, n=-0.5, statistic=total)
    assert float(found) == pytest.approx(1 - triple.trace_cdf("pillai", -0.5, -0.5, total), abs=1e-10)


@pytest.mark.parametrize("step", [-0.02, 0.02])
def test_a_tail_beside_an_anchor_against_a_double_integral(step):
    law = TwoRootHotelling(RootParameters(2, 1, 8))
    law.tail(0.3, True, 1)
    found = law.tail(0.3 + step, True, 1)
    assert len(law._anchors) == 1
    truth = 1 - pair.inner_probability("hotelling", 1, 8, math.exp(0.3 + step))
    assert math.exp(found.value) == pytest.approx(truth, abs=1e-11)


def interpolated_gamma(shape):
    frequencies = np.linspace(0, 12 / math.sqrt(shape), 60)

    def exact(t):
        return np.exp(-shape * special.log1p(-1j * t) - 1j * t * shape)

    return interpolated(exact, 0.0, shape, frequencies, 1e-12), exact(frequencies)


def test_a_nearly_normal_law_is_interpolated_and_a_skew_one_is_not():
    (values, error), truth = interpolated_gamma(3000)
    assert np.abs(values - truth).max() <= error < 1e-12
    assert interpolated_gamma(20)[0] is None


def test_a_trace_of_many_roots_against_its_exact_moments():
    assert tails.brackets(
        "pillai", 30, 2, 30, 0.05, sure_text("critical-value", "pillai", 9, s=30, m=2, n=30, alpha=0.05)
    )


@pytest.mark.parametrize("fault", ["", "special.importlib = Mock(wraps=importlib, import_module=moved)"])
def test_the_bare_special_functions_leave_scipy_whole(fault):
    program = f"""
import importlib, sys
from unittest.mock import Mock
from tablegen.numerics import special
def moved(name):
    return importlib.import_module(name.replace("_ufuncs", "_elsewhere"))
special.bare = True
{fault}
print(special.gammaln(1.0), "scipy.special" in sys.modules)
import scipy.special, scipy.stats
print(scipy.special.gammaln is special.gammaln, scipy.stats.norm.cdf(0), special.trigamma(1.0).round(4))
"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.split() == ["0.0", str(bool(fault)), "True", "0.5", "1.6449"]
