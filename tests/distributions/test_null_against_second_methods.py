"""Null distributions against second methods. Each test checks the printed digits themselves."""

import ast
import math
from decimal import Decimal
from pathlib import Path

import pytest
from flint import ctx
from scipy import stats

import tablegen
from tests import oracle
from tests.oracle import ball, others, pair, tails, transforms, triple
from tests.support import D, random_sizes, sure_text


def test_the_oracles_share_no_code_with_the_package():
    nodes = [
        node for path in Path(oracle.__file__).parent.glob("*.py") for node in ast.walk(ast.parse(path.read_text()))
    ]
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports and not [line for line in imports if "tablegen" in line or "tests.support" in line]


def test_the_check_of_a_critical_value_fails_on_its_last_digit():
    assert tails.brackets("roy-theta", 3, 0, 5, 0.05, "0.668932")
    assert not tails.brackets("roy-theta", 3, 0, 5, 0.05, "0.668933")


def assert_critical_value(criterion, s, m, n, alpha):
    text = sure_text("critical-value", criterion, 9, s=s, m=m, n=n, alpha=alpha)
    assert tails.brackets(criterion, s, m, n, alpha, text), text


@pytest.mark.parametrize("criterion", ["roy-theta", "roy-lambda", "smallest-theta", "smallest-lambda"])
@pytest.mark.parametrize(
    "size", [*random_sizes(1, 8, 30, 1000), (100, 2, 30, 0.05), (7, 10_000, 10_000, 1e-8)], ids=str
)
def test_extreme_roots_against_ball_arithmetic(criterion, size):
    assert_critical_value(criterion, *size)


@pytest.mark.parametrize("criterion", ["wilks", "wilks-u", "wilks-v", "modified-lr"])
@pytest.mark.parametrize("size", [*random_sizes(2, 6, 12), (60, 3, 40, 0.01)], ids=str)
def test_products_against_inversion_in_high_precision(criterion, size):
    assert_critical_value(criterion, *size)


@pytest.mark.parametrize(
    "size",
    [(2, 0, 0, 0.05), (3, 0, 0, 1e-8), (4, 1, 0, 0.01), (5, 0, 6, 0.5), (6, 2, 3, 1e-5), (8, 0, 1, 0.05)],
    ids=str,
)
def test_pillai_against_its_piecewise_polynomial(size):
    assert_critical_value("pillai", *size)


@pytest.mark.parametrize(
    "case",
    [
        ("hotelling", 4, -0.5, 4, 0.05),
        ("hotelling", 5, 1.5, 60, 1e-8),
        ("hotelling", 6, 0, 10_000, 0.01),
        ("pillai", 3, 2, 10_000, 1e-8),
        ("pillai", 7, -0.5, 80.5, 0.05),
    ],
    ids=str,
)
def test_traces_against_their_power_series(case):
    assert_critical_value(*case)


@pytest.mark.parametrize("criterion", ["hotelling", "pillai"])
@pytest.mark.parametrize("s", [2, 3])
@pytest.mark.parametrize(("m", "n"), [(-0.5, 1), (0.5, -0.5), (-0.5, -0.5), (1.5, 0), (2.5, 8.5)])
def test_traces_against_direct_integration(criterion, s, m, n):
    assert_critical_value(criterion, s, m, n, 0.05)


@pytest.mark.parametrize(("m", "n", "total"), [(0, 1, "0.97"), (0, 1, "1"), (0, 1, "1.000001"), (-0.5, 0.5, "1")])
def test_pillais_trace_at_and_beside_a_kink(m, n, total):
    found = sure_text("p-value", "pillai", 7, s=3, m=m, n=n, statistic=total)
    assert Decimal(found) == Decimal(f"{tails.p_value('pillai', 3, m, n, Decimal(total)):.6e}")


def test_a_trace_of_many_roots_against_its_exact_moments():
    assert_critical_value("pillai", 30, 2, 30, 0.05)


@pytest.mark.parametrize(
    ("criterion", "s", "m", "n", "statistic"),
    [
        ("roy-theta", 2, 0, 11.5, "0.98"),
        ("roy-theta", 10, 1, 400, "0.8"),
        ("roy-lambda", 5, -0.5, 3, "1e70"),
        ("smallest-theta", 6, 2, 100, "0.62"),
        ("wilks", 9, 1, 200, "0.025"),
        ("wilks", 3, 0, 0, "1e-40"),
        ("wilks-v", 3, 1, 20, "1e14"),
        ("pillai", 4, 1, 9, "2.9"),
        ("hotelling", 4, 0, 100, "0.5"),
    ],
)
def test_far_tails(criterion, s, m, n, statistic):
    expected = tails.p_value(criterion, s, m, n, Decimal(statistic))
    assert 0 < expected < 1e-9
    assert Decimal(sure_text("p-value", criterion, 7, s=s, m=m, n=n, statistic=statistic)) == Decimal(f"{expected:.6e}")


def test_a_p_value_below_the_smallest_double_is_still_written():
    text = sure_text("p-value", "roy-theta", 7, s=3, m=0, n=2000, statistic="0.5")
    with ctx.workprec(100):
        log = float(ball.largest_tail(3, 0, 2000, "0.5").log())
    assert log < -1000 and float(Decimal(text).ln()) == pytest.approx(log, abs=1e-6)


def test_a_likelihood_ratio_that_underflows_a_double_is_still_written():
    text = sure_text("critical-value", "modified-lr", 9, p=5, df_h=300, df_e=400, alpha=0.05)
    assert Decimal(text).adjusted() < -400
    assert float(transforms.likelihood_ratio_tail(5, 147, 197, str(Decimal(text).ln()))) == pytest.approx(0.05, 1e-7)


@pytest.mark.parametrize(
    ("statistic", "criterion", "expected"),
    [(0.40, "roy-lambda", "0.110899"), (0.40, "roy-theta", "0.0175374"), (0.98, "roy-theta", "1.47596e-20")],
)
def test_roy_on_both_scales(statistic, criterion, expected):
    assert sure_text("p-value", criterion, 6, **D, statistic=statistic) == expected
    assert tails.p_value(criterion, 2, 0, 11.5, Decimal(str(statistic))) == pytest.approx(
        float(expected), rel=5e-6, abs=0
    )


@pytest.mark.parametrize(("df_h", "df_e", "sigma"), [(3, 27, [4, 1]), (2, 3, [9, 5, 2, 1, 0.1]), (1, 8, [100, 1, 1])])
def test_dempster_against_imhof(df_h, df_e, sigma):
    point = tablegen.critical_value("dempster", 0.01, p=len(sigma), df_h=df_h, df_e=df_e, sigma=sigma)
    assert others.dempster_tail(df_h, df_e, sigma, point) == pytest.approx(0.01, 1e-8)


def test_dempster_with_equal_eigenvalues_is_an_f_ratio_even_when_p_exceeds_df_e():
    point = tablegen.critical_value("dempster", 0.05, p=30, df_h=2, df_e=18)
    assert point == pytest.approx(stats.f.isf(0.05, 60, 540) * 2 / 18, 1e-9)


@pytest.mark.parametrize("criterion", ["roy-theta", "hotelling", "pillai", "wilks"])
@pytest.mark.parametrize("rule", ["equal-tails", "unbiased"])
def test_two_sided_limits_of_two_roots(criterion, rule):
    expected = sorted(pair.limits(criterion, 1.5, 7, rule, 0.05))
    assert tablegen.critical_value(criterion, 0.05, s=2, m=1.5, n=7, rule=rule) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("rule", ["unbiased", "lower-first", "upper-first", "symmetric"])
def test_limits_of_both_extreme_roots(rule):
    expected = pair.limits("extremes", 1, 6, rule, 0.05)
    assert tablegen.critical_value("extremes", 0.05, s=2, m=1, n=6, rule=rule) == pytest.approx(expected, 1e-9)


def test_unbiased_limits_of_three_roots():
    expected = triple.largest_limits(1, 10, "unbiased", 0.05)
    assert tablegen.critical_value("roy", 0.05, s=3, m=1, n=10, rule="unbiased") == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("rule", ["unbiased", "lower-first", "upper-first", "symmetric"])
def test_extreme_limits_of_many_roots_have_their_level(rule):
    low, high = tablegen.critical_value("extremes", 0.01, s=9, m=4, n=6.5, rule=rule)
    assert float(ball.probability(9, 4, 6.5, low, high, outside=True)) == pytest.approx(0.01, 1e-7)
    if rule == "lower-first":
        assert float(ball.probability(9, 4, 6.5, low, 1, outside=True)) == pytest.approx(0.005, 1e-7)
    if rule == "symmetric":
        assert math.isclose(low, 1 - high)
