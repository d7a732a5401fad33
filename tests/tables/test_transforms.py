"""Statistics on the scales of printed tables, against SciPy's F and chi-square and against ball arithmetic."""

import math
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from flint import arb, ctx
from scipy import stats

import tablegen
from tablegen.distributions.criteria.catalogue import BY_ROOTS
from tablegen.numerics.chi_square_point import chi_square_point
from tests.support import D, items

SCALES = {
    "x * df_e / df_h": lambda x: x * 27 / 2,
    "−(df_e − (p − df_h + 1)/2) × ln(x)": lambda x: -26 * math.log(x),
    "(1 - sqrt(x)) / sqrt(x) * (df_e - p + 1) / p": lambda x: (1 - x**0.5) / x**0.5 * 25 / 3,
    "x/(n + x)": lambda x: x / (11.5 + x),
    "2^-x + s*m": lambda x: 2**-x,
    "(x - 3)^2": lambda x: (x - 3) ** 2,
    "1/(x - 2)^3": lambda x: 1 / (x - 2) ** 3,
    "exp(x) + x**2": lambda x: math.exp(x) + x * x,
    "log(x) - log(1 - x)": lambda x: math.log(x / (1 - x)),
}


@pytest.mark.parametrize(("transform", "function"), SCALES.items(), ids=range(len(SCALES)))
def test_forwards_and_backwards(transform, function):
    plain, keys = tablegen.critical_value("wilks", 0.05, **D), D | {"transform": transform}
    shown = tablegen.critical_value("wilks", 0.05, **keys)
    assert shown == pytest.approx(function(plain), 1e-9)
    assert tablegen.p_value("wilks", shown, **keys) == pytest.approx(0.05, 1e-6)
    power = tablegen.power("wilks", critical=shown, omega=5, digits=6, **keys)
    assert power == pytest.approx(tablegen.power("wilks", 0.05, omega=5, **D), 1e-6)
    draws = [tablegen.Distribution("wilks", **each).rvs(5, 0) for each in (keys, D)]
    assert draws[0] == pytest.approx([*map(function, draws[1])], 1e-9)


def test_the_tails_are_those_of_the_value_shown(build):
    upper = tablegen.critical_value("wilks", 0.05, rule="upper", transform="1 - x", **D)
    assert upper == pytest.approx(1 - tablegen.critical_value("wilks", 0.05, **D), 1e-9)
    shown = build({"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "transform": "1 - x", **D})
    assert "rejecting for large values" in " ".join(shown.stdout.split())


def test_digits_are_vouched_for_after_the_transform():
    keys = {"s": 1, "m": 0, "n": 0, "alpha": 1e-200, "digits": 9}
    assert items("critical-value", "roy-theta", **keys, transform="1 - x")["critical"]["text"] == "1.00000000e-200"
    cancelled = items("critical-value", "roy-theta", **keys | {"alpha": 0.25}, transform="x - 0.7499999999")["critical"]
    assert "reliable" in cancelled["note"] and Decimal(cancelled["text"]) == Decimal("1e-10")


@pytest.mark.parametrize(("df", "alpha"), [("1", "0.05"), ("2.5", "0.9"), ("60", "1e-300"), ("4000", "0.001")])
def test_the_point_of_chi_square_has_30_digits(df, alpha):
    with ctx.workprec(3000):
        half, point = arb(df) / 2, arb(str(chi_square_point(Decimal(df), Decimal(alpha)))) / 2
        assert abs(point.gamma_upper(half, regularized=True) / arb(alpha) - 1) < 1e-30


@pytest.mark.parametrize(
    ("transform", "words"),
    [
        ("(x - 0.5)^2", "rise or fall"),
        ("x * (1 - x)", "rise or fall"),
        ("1/(x - 0.3)", "rise or fall"),
        ("x + 1e-9/(x - 0.31)", "rise or fall"),
        ("log(x - 0.5)", "rise or fall"),
        ("x * (p - 3)", "rise or fall"),
        ("x - x", "rise or fall"),
        ("x / (p - 3)", "rise or fall"),
        ("x * dfe", "did you mean df_e"),
        ("x * groups", "has no groups"),
        ("df_e / 2", "does not hold the statistic"),
        ("2 x", "between factors"),
        ("chi2(x)", "cannot hold x"),
        ("x * __import__('os')", "cannot read"),
        ("x.real", "cannot read"),
        ("x * 9^9^9^9", "transform"),
        ("x" + " + x" * 99, "limit of 300 characters"),
        ("-" * 40 + "x", "limit of 25"),
    ],
)
def test_refusals(transform, words):
    with pytest.raises(tablegen.InputError, match=words):
        tablegen.critical_value("wilks", 0.05, **D, transform=transform)


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_are_inverted_or_refused(seed):
    rng, accepted = np.random.default_rng(seed), 0

    def drawn(depth):
        if not depth:
            return str(rng.choice(["x", "x", "2", "0.5", "p", "0"]))
        form = rng.choice(["({} + {})", "({} - {})", "{} * {}", "{}/({})", "({})^({})", "sqrt({})", "log({})", "-{}"])
        return form.format(drawn(depth - 1), drawn(rng.integers(depth)))

    for _ in range(120):
        keys = {"p": 1, "df_h": 3, "df_e": 9, "transform": drawn(rng.integers(1, 4))}
        criterion = str(rng.choice(["pillai", "hotelling"]))
        try:
            shown = tablegen.critical_value(criterion, 0.2, **keys, digits=6)
        except tablegen.InputError:
            continue
        accepted += 1
        assert tablegen.p_value(criterion, shown, **keys, digits=4) == pytest.approx(0.2, 1e-4), keys
    assert accepted > 5


LIMIT = {"p": 3, "df_h": 4, "df_e": "inf"}


@pytest.mark.parametrize(
    ("criterion", "transform", "times"),
    [
        ("hotelling", "x * df_e / df_h", 1 / 4),
        ("pillai", "x * (df_e + df_h)", 1),
        ("pillai", "2 * n * x/(s - x)", 1 / 3),
        ("wilks", "-(df_e - (p - df_h + 1)/2) * log(x) / chi2(p * df_h)", 1 / stats.chi2.isf(0.05, 12)),
        ("pillai-w", "(1 - x) * df_e", 1 / 3),
        ("pillai-h", "(1 - x) * df_e", 1 / 3),
    ],
)
def test_the_traces_and_wilks_tend_to_chi_square(criterion, transform, times):
    point = stats.chi2.isf(0.05, 12)
    assert tablegen.critical_value(criterion, 0.05, **LIMIT, transform=transform) == pytest.approx(point * times, 1e-9)
    power = tablegen.power(criterion, 0.05, **LIMIT, omega=[5, 2], transform=transform)
    assert power == pytest.approx(stats.ncx2.sf(point, 12, 7), 1e-8)
    if "chi2" not in transform:
        assert tablegen.p_value(criterion, point * times, **LIMIT, transform=transform) == pytest.approx(0.05, 1e-7)


@pytest.mark.parametrize("criterion", [*BY_ROOTS, "extremes", "modified-lr"])
@pytest.mark.parametrize("s", [1, 2, 3])
def test_every_criterion_has_the_limit_that_large_df_e_approach(criterion, s):
    scaled = "(1 - x) * df_e" if criterion in ("wilks", "pillai-w", "pillai-h") else "x * df_e"
    scaled = {"wilks-u": "x * df_e^s", "wilks-v": "x * df_e^s", "modified-lr": "x * df_e^(s * df_h/2)"}.get(
        criterion, scaled
    )
    keys = {"s": s, "m": 0.5, "transform": scaled, "digits": 7}
    near, far, limit = (np.array(tablegen.critical_value(criterion, 0.05, **keys, n=n)) for n in (1e5, 2e5, "inf"))
    assert limit == pytest.approx(2 * far - near, 1e-6)  # the error falls as 1/n


def test_a_statistic_that_is_not_scaled_tends_to_one_value():
    assert [items("critical-value", x, **LIMIT, alpha=0.05)["critical"]["text"] for x in ("wilks", "roy")] == [
        "1.00000",
        "0",
    ]
    assert (
        tablegen.p_value("wilks", 0.99, **LIMIT) == 0 == tablegen.critical_value("roy", 0.05, **LIMIT, transform="sqrt")
    )
    with pytest.raises(tablegen.InputError, match="without bound"):
        tablegen.critical_value("roy", 0.05, **LIMIT, transform="log")
    with pytest.raises(tablegen.InputError, match="tends to one value"):
        tablegen.Distribution("wilks", **LIMIT)


def test_infinity_and_the_expression_are_set_as_such(build, tex):
    spec = {"quantity": "critical-value", "criterion": "hotelling", "alpha": 0.05, "transform": "x * df_e / df_h"}
    result = build(spec | {"p": 2, "df_h": [2, 3], "df_e": [9, "inf"]}, "--format", "tex,md,html,pdf")
    assert result.exit_code == 0 and all(
        "∞" in x for x in (result.stdout, *(Path(f"outputs/t.{x}").read_text() for x in ("md", "html")))
    )
    assert (
        r"U^{(s)}\,\nu_E/\nu_H" in Path("outputs/t.tex").read_text() and r"\infty" in Path("outputs/t.tex").read_text()
    )


@pytest.mark.parametrize(("p", "df_h", "df_e"), [(1, 1, 3), (2, 5, 12), (6, 2, 30)])
def test_bartlett_s_chi_square(p, df_h, df_e):
    keys = {"p": p, "df_h": df_h, "df_e": df_e, "method": "approximation", "approximation": "chi-square"}
    times, distribution = df_e - (p - df_h + 1) / 2, stats.chi2(p * df_h)
    assert tablegen.p_value("wilks", 0.4, **keys) == pytest.approx(distribution.sf(-times * math.log(0.4)), 1e-7)
    assert tablegen.critical_value("wilks", 0.01, **keys) == pytest.approx(
        math.exp(-distribution.isf(0.01) / times), 1e-9
    )


@pytest.mark.parametrize("s", [1, 2, 3])
@pytest.mark.parametrize("criterion", ["roy-lambda", "pillai", "wilks", "hotelling", "wilks-v"])
def test_power_has_the_limit_that_large_df_e_approach(criterion, s):
    near, limit = (tablegen.power(criterion, 0.05, p=s, df_h=3, df_e=e, omega=7, digits=6) for e in (10**6, "inf"))
    assert limit == pytest.approx(near, abs=2e-5)


def test_box_s_m_by_groups():
    by_sizes = tablegen.critical_value("box-m", 0.05, p=2, sizes=[8, 8, 8])
    assert tablegen.critical_value("box-m", 0.05, p=2, groups=3, per_group=8) == by_sizes


def test_moments_under_an_expression():
    distribution = tablegen.Distribution("hotelling", p=1, df_h=3, df_e=9, transform="x * df_e / df_h")
    assert distribution.moment([1, 2, 5]) == pytest.approx(
        [stats.f.moment(1, 3, 9), stats.f.moment(2, 3, 9), math.inf], 1e-6
    )
    with pytest.raises(tablegen.InputError, match="no alpha"):
        tablegen.Distribution("wilks", **D, transform="x / chi2(3)")
