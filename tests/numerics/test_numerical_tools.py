"""The numerical tools, against closed forms."""

import math

import numpy as np
import pytest

from tablegen.numerics.logs import Computed
from tablegen.numerics.pfaffian import log_pfaffians
from tablegen.numerics.quadrature import QuadraturePanels, skew_products
from tablegen.numerics.roots import find_root


def test_a_pfaffian_with_its_sign():
    entries = np.random.default_rng(0).normal(size=(20, 4, 4, 2)) @ [1, 1j]
    a = entries - entries.mT
    expected = a[:, 0, 1] * a[:, 2, 3] - a[:, 0, 2] * a[:, 1, 3] + a[:, 0, 3] * a[:, 1, 2]
    assert np.exp(log_pfaffians(a)) == pytest.approx(expected, 1e-12)


def test_signed_integrals_of_powers():
    panels, k = QuadraturePanels(np.array([0, 0.2, 0.7, 1])), np.arange(1, 5)[:, None]
    expected = (k.T - k) / (k * k.T * (k + k.T))
    assert skew_products(panels.nodes ** (k - 1) * panels.weights) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(("start", "slope"), [(0, 1), (30, 1e-3), (-200, 1e3)])
def test_a_root_from_poor_guesses(start, slope):
    root, found_slope = find_root(lambda x: Computed(math.asinh(x) - 1, 0.0), start, slope)
    assert root.value == pytest.approx(math.sinh(1), 1e-12) and found_slope == pytest.approx(1 / math.cosh(1), 1e-2)


def test_a_jump_over_zero_is_charged_to_the_roots_error():
    root, slope = find_root(lambda x: Computed(x - 1 + math.copysign(1e-3, x - 1), 0.0), 0.3, 1.0)
    assert root.value == pytest.approx(1) and root.error > 5e-4 and slope < 2
