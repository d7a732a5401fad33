"""Corners where an error is hard to estimate or a search hard to start. The truth must lie in our interval."""

import math
from decimal import Decimal
from functools import partial
from itertools import islice, pairwise

import numpy as np
import pytest
from flint import arb
from scipy import integrate, special, stats

from benchmarks.sweep.identities import all_but_equal
from benchmarks.sweep.judging import Result, by_engine, computed, judged, near, problem_of
from tablegen.distributions.engines import declared, families
from tablegen.distributions.engines.choice import route_by
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.root_locations import locate_roots
from tablegen.errors import AccuracyError
from tablegen.numerics.error_control import in_turn, numbers, probabilities
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Computed, from_sum, log_rising
from tablegen.numerics.roots import find_root
from tests.distributions.by_engine import upper_point
from tests.oracle import ball, one_root, tails
from tests.support import sure_text


@pytest.mark.parametrize(
    ("family", "size", "level", "reached"),
    [
        (families.PILLAI, (4, 5.33, 0), 0.05, 1e-3),
        (families.WILKS, (4, 15, -0.5), 0.05, 1e-3),
        (families.RECIPROCALS, (3, 11, -0.5), 0.025, 0.03),
        (families.DETERMINANT, (3, -0.5, 20), 0.975, 1e-6),
        (families.WILKS_U, (3, -0.5, 20), 0.975, 1e-6),
    ],
    ids=["pillai", "wilks", "pillai-t", "wilks-v", "wilks-u"],
)
def test_a_rough_integrand_on_rays_against_the_scaled_null_distribution(family, size, level, reached):
    problem, scaled = all_but_equal(family, dict(zip("smn", size, strict=True)), 1.5)
    score, route = upper_point(family, problem.params, level), route_by(declared.RAYS, problem)
    truth = math.exp(scaled.distribution().tail(score, True, 2).value)
    estimates = probabilities(partial(route.distribution().tail, score, True), route.slow)
    found = list(islice(in_turn([("rays", estimates)]), 10 - 2 * problem.s))
    assert all(each.low <= truth <= each.high for each in found)
    assert found[-1].error < reached


def test_sums_that_agree_before_they_have_converged_are_not_believed():
    values = {-1: 1.01, 0: 1.001, 1: 1.00099}
    plain, guarded = (next(numbers(lambda each: Computed(values[each], 0.0), slow)) for slow in (False, True))
    assert plain.low > 1 > guarded.low


def _failing():
    raise AccuracyError("out of reach")
    yield


def test_engines_are_tried_until_one_settles():
    rough, settled = Estimate.around(0.5, 1e-3), Estimate.around(0.5, 1e-13)
    attempts = [("a", _failing()), ("b", [rough]), ("c", [rough, settled]), ("d", [settled])]
    assert [each.engine for each in in_turn(attempts)] == ["b", "c", "c"]
    with pytest.raises(AccuracyError, match="out of reach"):
        next(in_turn([("a", _failing())]))


def test_a_negative_sum_is_all_error():
    assert math.exp(from_sum(0.0, -1e-3, 1e-9).value) >= 1e-3


@pytest.mark.parametrize(
    "size", [RootParameters(1, -0.5, 2), RootParameters(2, 0, 1e7), RootParameters(3, 1e7, 1e7)], ids=str
)
def test_every_level_has_more_panels_than_the_last(size):
    locations = locate_roots(size, low=size.centre + 20)
    assert (np.diff([locations.panels(level).nodes.size for level in range(5)]) > 0).all()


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
        (5, 6581947, "1.5973e-6", 0.01),
    ],
)
@pytest.mark.parametrize("rule", ["upper", "lower"])
def test_a_power_of_one_root_at_a_large_n(m, n, critical, omega, rule):
    (row,) = computed("power", "roy-lambda", 9, s=1, m=m, n=n, critical=critical, omega=omega, rule=rule)
    truth = float(one_root.beta_tail(m, n, str(Decimal(critical) / (1 + Decimal(critical))), rule == "upper", omega))
    assert row.estimate.low <= truth <= row.estimate.high and row.estimate.error < 1e-12


def test_an_alternative_that_has_left_the_null_mesh_is_not_taken_for_a_power_of_one():
    """The larger root is some 35 deviations up, so the smaller is nearly a lone one, on one degree of freedom fewer."""
    keys = {"s": 2, "m": 300, "n": 273.5, "critical": "1.1687", "lambda": [[19.4, 0.78]]}
    power = float(sure_text("power", "smallest-lambda", 4, **keys))
    assert power == pytest.approx(stats.betaprime(301, 275).sf(1.1687 / 0.78), rel=0.1)


def test_the_ninth_digit_of_a_lower_tail_at_a_large_n():
    keys = {"rule": "lower", "s": 1, "m": 2, "n": 4355922, "omega": 1.1, "critical": "8.3003e-07"}
    assert sure_text("power", "roy-theta", 9, **keys) == "0.587319833"
    assert float(one_root.beta_tail(2, 4355922, "8.3003e-07", False, 1.1)) == pytest.approx(0.587319832527, abs=1e-12)


def test_the_ninth_digit_of_a_cut_series_at_a_large_n():
    keys = {"s": 1, "m": 1, "n": 3433425, "omega": 9.6, "critical": "2.6893e-6", "method": "series", "degree": 60}
    assert computed("power", "roy-theta", 9, **keys)[0].value == "0.216153587"
    assert one_root.cut_power(1, 1, 3433425, "2.6893e-6", 60, omega=9.6) == pytest.approx(0.216153586506, abs=1e-12)


def test_a_mesh_that_is_fitted_to_an_alternative_is_guarded_against_chance_agreement():
    """Its second and third resolutions both give 1.65469031e-7."""
    size, critical = {"s": 2, "m": -0.5, "n": -0.5}, Decimal("1.8023382763129e15")
    truth = tails.p_value("roy-lambda", 2, -0.5, -0.5, critical / 20)
    problem = problem_of(families.LARGEST, size, "lambda", [20.0, 20.0])
    row = by_engine(declared.TWO_ROOT_INTEGRAL, problem, float(critical.ln()), True, 9)
    assert row.estimate.low <= truth <= row.estimate.high
    assert row.value == sure_text("power", "roy-lambda", 9, **size, critical=critical, **{"lambda": [[20, 20]]})
    assert row.value == "1.65469030e-7"
