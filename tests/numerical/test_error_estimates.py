"""Corners where an error is hard to estimate or a search hard to start. The truth must lie in our interval."""

import math
from decimal import Decimal
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from flint import arb
from scipy import integrate, special

from benchmarks.sweep.judging import Result, computed, judged, near
from tablegen.criteria import families
from tablegen.criteria.few_roots import few_root_rejection
from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.null.parameters import RootParameters
from tablegen.null.root_locations import locate_roots
from tablegen.numerics.estimate import Estimate, probabilities
from tablegen.numerics.logs import Computed, from_sum, log_rising
from tablegen.numerics.roots import find_root
from tests.oracle import ball, one_root, tails
from tests.support import sure_text


def estimates(compute, count):
    found = []
    try:
        for _, estimate in zip(range(count), probabilities(compute), strict=False):
            found.append(estimate)
    except AccuracyError:
        assert found
    return found


@pytest.mark.parametrize(
    ("family", "size", "level", "upper", "reached"),
    [
        (families.PILLAI, RootParameters(4, 5.33, 0), 0.05, True, 1),
        (families.WILKS, RootParameters(4, 15, -0.5), 0.05, True, 1),
        (families.RECIPROCALS, RootParameters(3, 11, -0.5), 0.025, True, 1),
        (families.DETERMINANT, RootParameters(3, -0.5, 20), 0.025, False, 1e-6),
        (families.WILKS_U, RootParameters(3, -0.5, 20), 0.025, False, 1e-4),
    ],
    ids=["pillai", "wilks", "pillai-t", "wilks-v", "wilks-u"],
)
def test_a_rough_integrand_on_rays_against_the_scaled_null_law(family, size, level, upper, reached):
    score = family.law(size).guess(level, upper)[0]
    truth = math.exp(family.scaled_rejection(size, math.log(1.5))(-math.inf, score, 2).value)
    general = few_root_rejection(family, size, Alternative(ratios=(math.nextafter(1.5, 2), *[1.5] * (size.s - 1))))
    found = estimates(partial(general, -math.inf, score), 9 - 2 * size.s + 1)
    assert all(each.low <= truth <= each.high for each in found)
    assert found[-1].error < reached


def test_a_negative_sum_is_all_error():
    assert math.exp(from_sum(0.0, -1e-3, 1e-9).value) >= 1e-3


@pytest.mark.parametrize(
    "size", [RootParameters(1, -0.5, 2), RootParameters(2, 0, 1e7), RootParameters(3, 1e7, 1e7)], ids=str
)
def test_every_level_has_more_panels_than_the_last(size):
    plan = locate_roots(size, low=size.centre + 20)
    assert (np.diff([plan.panels(level).nodes.size for level in range(5)]) > 0).all()


@pytest.mark.parametrize(
    ("criterion", "s", "m", "n", "alpha"),
    [
        ("roy-lambda", 6, -0.5, 1e7, 1e-300),
        ("roy-lambda", 12, 3000, 0, 1e-200),
        ("smallest-lambda", 9, 10_000, 10_000, 1e-250),
        ("roy-lambda", 1, 200, 3, 1e-300),
        ("roy-lambda", 60, 2, 10_000, 0.999),
    ],
)
def test_far_quantiles_against_ball_arithmetic(criterion, s, m, n, alpha):
    text = sure_text("critical-value", criterion, 9, s=s, m=m, n=n, alpha=alpha)
    assert tails.brackets(criterion, s, m, n, alpha, text)


@pytest.mark.parametrize("offset", ["1.003", "1.01"])
def test_the_interval_of_a_steep_tail_allows_for_rounding_the_statistic(offset):
    (row,) = computed("p-value", "roy-lambda", 12, s=2, m=1e7, n=1e7, statistic=Decimal(offset))
    assert row.estimate.low <= tails.p_value("roy-lambda", 2, 10**7, 10**7, Decimal(offset)) <= row.estimate.high


def test_a_long_rising_factorial_keeps_its_digits():
    truth = arb(200_000.5).lgamma() - arb(0.5).lgamma()
    assert log_rising(0.5, 200_001)[-1] == pytest.approx(float(truth), rel=1e-15)


@pytest.mark.parametrize(("shift", "wrong", "optimistic"), [(0, False, False), (3e-9, False, True), (1e-6, True, True)])
def test_the_sweep_tells_a_wrong_digit_from_an_optimistic_interval(shift, wrong, optimistic):
    def case(_):
        (row,) = computed("p-value", "roy-theta", 6, s=1, m=0, n=2, statistic=0.5)
        return Result(row, near(0.125 + shift, 0) if shift else Estimate.exactly(Decimal("0.125")))

    verdict = judged(case, (0,))
    assert (verdict.wrong, verdict.optimistic) == (wrong, optimistic)


@pytest.mark.parametrize(
    ("criterion", "mirror", "alpha", "m", "n", "roots"),
    [
        ("pillai", "pillai", 0.0048, 20, 0.5, [1.36634581454, 1.32028217915, 1.24921327526]),
        ("hotelling", "pillai-t", 0.0082, 300, 106, [1.31525808444, 1.31459963444]),
        ("wilks-v", "wilks-v", 0.5, 0.5, 113.26, [0.135716046716, 0.131897108079]),
    ],
    ids=["three levels agree", "mass beyond the mesh", "steep in the limit"],
)
def test_the_intervals_of_a_power_and_of_its_mirror_image_meet(criterion, mirror, alpha, m, n, roots):
    keys = {"alpha": alpha, "s": len(roots)}
    (own,) = computed("power", criterion, 4, m=m, n=n, **keys, **{"lambda": [roots]})
    (other,) = computed("power", mirror, 7, m=n, n=m, rule="lower", **keys, **{"lambda": [[1 / x for x in roots]]})
    assert abs(own.estimate.value - other.estimate.value) <= own.estimate.error + other.estimate.error < 1e-4


def test_two_meshes_that_agree_by_chance_are_not_believed():
    """The first two resolutions both give 6.81139e-9."""
    text = sure_text("critical-value", "pillai-r", 6, s=2, m=0.5, n=82, alpha=2.7e-10, rule="lower")

    def rest(smaller):
        """The density, integrated over the larger θ for which 1/θ₁ + 1/θ₂ is beyond its limit."""
        top = 1 / max(2 / float(text) - 1 / smaller, 1)
        return np.dot([1, -smaller], np.diff(special.betainc(shapes, 83, [[smaller, top]])).ravel() * betas)

    shapes, edge = np.array([[2.5], [1.5]]), float(text) / (2 - float(text))
    betas = special.beta(shapes.ravel(), 83)
    pieces = edge * np.array([0, 1, *(1 + np.geomspace(1e-9, 1, 12))])
    parts = [integrate.quad(lambda x: rest(x) * x**0.5 * (1 - x) ** 82, *ends, epsabs=0) for ends in pairwise(pieces)]
    assert sum(part for part, _ in parts) * math.exp(ball.log_constant(2, arb(0.5), arb(82))) == pytest.approx(
        2.7e-10, rel=1.2e-6, abs=0
    )
    assert text == "6.81147e-9"


def test_the_rounding_of_a_large_factor_is_charged_to_a_power():
    (row,) = computed(
        "power", "roy-lambda", 9, s=2, m=200, n=-0.5, critical=2469309.3082126, **{"lambda": [[9.16803141536] * 2]}
    )
    truth = tails.p_value("roy-lambda", 2, 200, -0.5, Decimal("2469309.3082126") / Decimal("9.16803141536"))
    assert row.estimate.low <= truth <= row.estimate.high


@pytest.mark.parametrize(("p", "df_h", "alpha"), [(24, 30, 3.1e-11), (40, 41, 2.6e-230), (16, 17, 3.5e-12)])
def test_a_far_point_of_a_large_wishart_matrix_against_ball_arithmetic(p, df_h, alpha):
    point = Decimal(sure_text("critical-value", "largest-wishart", 9, p=p, df_h=df_h, alpha=alpha))
    half = Decimal(5).scaleb(point.as_tuple().exponent - 1)
    ends = [ball.largest_tail(p, (df_h - p - 1) / 2, 5 * 10**29, f"{point + step}e-30") for step in (half, -half)]
    assert float(ends[0]) < alpha < float(ends[1])


@pytest.mark.parametrize("seed", range(20))
def test_the_zero_of_a_noisy_function_lies_within_its_error(seed):
    rng = np.random.default_rng(seed)
    zero, _ = find_root(lambda x: Computed(x + 0.1 + rng.uniform(-0.1, 0.1), 0.2), rng.uniform(-1, 1), 1.0)
    assert abs(zero.value) <= zero.error


def test_both_gamma_functions_of_each_root_are_charged_to_wilks_v():
    statistic = Decimal("1.0076543005274391")
    (row,) = computed("p-value", "wilks-v", 9, s=9, m=1e7, n=1e7, statistic=statistic)
    assert row.estimate.low <= tails.p_value("wilks-v", 9, 10**7, 10**7, statistic) <= row.estimate.high


@pytest.mark.parametrize(
    ("m", "n", "critical", "omega"),
    [
        (0, 1e7, "1.1855421615921e-6", 1.66564031029),
        (8, 383.83, "0.044543958045839", 0.00524096448349),
        (1, 1e7, "7.7114145125618e-7", 3.36972598169),
    ],
)
def test_the_error_of_the_incomplete_beta_function_is_charged_to_a_power(m, n, critical, omega):
    (row,) = computed("power", "roy-lambda", 9, s=1, m=m, n=n, critical=critical, omega=omega)
    truth = one_root.beta_above(m, n, str(Decimal(critical) / (1 + Decimal(critical))), omega)
    assert row.estimate.low <= truth <= row.estimate.high
