"""Corners where an error is hard to estimate or a search hard to start. The truth must lie in our interval."""

import math
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from flint import arb

from benchmarks.sweep.judging import Result, computed, judged, near
from tablegen.criteria import families
from tablegen.criteria.few_roots import few_root_rejection
from tablegen.errors import AccuracyError
from tablegen.nonnull.alternative import Alternative
from tablegen.null.root_survey import survey
from tablegen.null.size import Size
from tablegen.numerics.estimate import Estimate, probabilities
from tablegen.numerics.logs import from_sum, log_rising
from tests.oracle import tails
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
        (families.PILLAI, Size(4, 5.33, 0), 0.05, True, 1),
        (families.WILKS, Size(4, 15, -0.5), 0.05, True, 1),
        (families.RECIPROCALS, Size(3, 11, -0.5), 0.025, True, 1),
        (families.DETERMINANT, Size(3, -0.5, 20), 0.025, False, 1e-6),
        (families.WILKS_U, Size(3, -0.5, 20), 0.025, False, 1e-4),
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


@pytest.mark.parametrize("size", [Size(1, -0.5, 2), Size(2, 0, 1e7), Size(3, 1e7, 1e7)], ids=str)
def test_every_level_has_more_panels_than_the_last(size):
    plan = survey(size, low=size.centre + 20)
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
