"""The mean over a rotation's angle, by its series and by its quadrature, against ball arithmetic."""

import numpy as np
import pytest
from flint import arb, ctx

from tablegen.distributions.nonnull.angle_means import log_mean_power
from tests.support import log_uniform


@pytest.mark.parametrize("seed", range(40))
def test_the_mean_is_a_hypergeometric_function(seed):
    rng = np.random.default_rng(seed)
    a = round(2 * log_uniform(rng, 2, 300)) / 2
    swings = log_uniform(rng, 1e-6, 1e4) * np.array([0, 1e-3, 0.5, 1])
    with ctx.workprec(2000):
        expected = [float(arb(-swing).hypgeom_2f1(a, 0.5, 1).log()) for swing in swings.tolist()]
    assert log_mean_power(a, swings, 2) == pytest.approx(expected, abs=1e-12, rel=0)
