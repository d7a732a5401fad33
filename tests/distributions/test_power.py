"""Each exact route against direct integration, against the routes that it overlaps, and against the normal model."""

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen.distributions.engines import declared, families
from tablegen.distributions.nonnull.two_root_power import TwoRootModel
from tablegen.distributions.null.parameters import RootParameters
from tests.distributions.by_engine import distribution_by, upper_point
from tests.oracle import one_root, others, pair, transforms, triple
from tests.support import CLASSICAL, REJECT_WHEN_SMALL, D, assert_rate, items

ALL = [*CLASSICAL, "smallest-theta", "wilks-u", "wilks-v", "pillai-w", "pillai-h", "pillai-r", "pillai-t"]


def exact(criterion, alpha=0.05, ratios=None, **keys):
    return tablegen.power(criterion, alpha, method="exact", lambda_=ratios, **keys)


@pytest.mark.parametrize("criterion", CLASSICAL)
@pytest.mark.parametrize(
    "alternative",
    [
        {"omega": (9, 3)},
        {"omega": (40, 0)},
        {"rho2": (0.6, 0.2)},
        {"ratios": (6, 0.3)},
        {"omega": (4, 1), "ratios": (2, 0.7)},
    ],
    ids=str,
)
def test_two_roots_against_the_double_integral(criterion, alternative):
    expected = pair.power(
        criterion, 0.5, 4, "one-sided", 0.05, turns=24 if "omega" in alternative else 96, **alternative
    )
    assert exact(criterion, s=2, m=0.5, n=4, **alternative) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize(
    ("criterion", "rule"),
    [("roy-theta", "unbiased"), ("pillai", "equal-tails"), ("extremes", "upper-first"), ("modified-lr", "one-sided")],
)
@pytest.mark.parametrize("ratios", [(20, 1), (1.5, 0.05)], ids=str)
def test_two_sided_power_against_the_double_integral(criterion, rule, ratios):
    expected = pair.power(criterion, 1, 3.5, rule, 0.05, ratios=ratios, turns=200)
    assert exact(criterion, s=2, m=1, n=3.5, rule=rule, ratios=ratios) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize(("m", "n", "rho2"), [(0.5, 4, (0.9, 0.2)), (3, 1.25, (0.8, 0))])
def test_eulers_form_for_strong_correlations_against_the_double_integral(monkeypatch, m, n, rho2):
    monkeypatch.setattr(TwoRootModel, "_prefers_euler", lambda self, points: True)
    expected = pair.power("hotelling", m, n, "one-sided", 0.05, rho2=rho2, turns=48)
    assert exact("hotelling", s=2, m=m, n=n, rho2=rho2) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("effect", [{"omega": 12}, {"rho2": 0.3}, {"ratios": 1.6}, {"ratios": 0.75}], ids=str)
def test_three_roots_against_the_triple_integral(effect):
    expected = triple.largest_power(
        0.5, 6, 0.05, *(effect.get(k, null) for k, null in (("omega", 0), ("rho2", 0), ("ratios", 1)))
    )
    assert exact("roy", s=3, m=0.5, n=6, **effect) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize(("s", "m", "n", "omega"), [(3, -0.5, 0, 200), (12, 2, 40, 30)])
def test_wilks_with_one_root_against_inversion_in_high_precision(s, m, n, omega):
    point = tablegen.critical_value("wilks", 0.05, s=s, m=m, n=n, transform="log")
    expected = float(transforms.wilks_tail(s, m, n, point, omega=omega))
    assert exact("wilks", s=s, m=m, n=n, omega=omega) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("criterion", ALL)
def test_one_root_is_noncentral_f(criterion):
    expected = stats.ncf.sf(stats.f.isf(0.01, 4, 17), 4, 17, 15)
    assert exact(criterion, 0.01, p=4, df_h=1, df_e=20, omega=15) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize(
    ("engine", "family", "roots"),
    [
        (declared.ROY_CIRCLE, families.LARGEST, {"omega": (25.0,)}),
        (declared.ROY_CIRCLE, families.LARGEST, {"rho2": (0.7,)}),
        (declared.ROY_ARC, families.LARGEST, {"ratios": (8.0,)}),
        (declared.ROY_CONTOUR, families.LARGEST, {"ratios": (8.0,)}),
        (declared.ROY_CONTOUR, families.LARGEST, {"ratios": (0.1,)}),
        (declared.WILKS_MIXTURE, families.WILKS, {"omega": (25.0,)}),
        (declared.LAPLACE, families.PILLAI, {"ratios": (3.0, 3.0)}),
        (declared.LAPLACE, families.WILKS, {"ratios": (0.5, 0.5)}),
    ],
    ids=lambda value: getattr(value, "name", str(value)),
)
def test_the_engines_for_any_s_agree_with_the_one_for_two_roots(engine, family, roots):
    params = RootParameters(2, 1.5, 6)
    score = upper_point(family, params, 0.1)
    found, expected = (distribution_by(each, family, params, **roots) for each in (engine, declared.TWO_ROOT_INTEGRAL))
    assert found.tail(score, True, 2).value == pytest.approx(expected.tail(score, True, 2).value, abs=1e-9)


@pytest.mark.parametrize("effect", [{"omega": 0.5}, {"rho2": 0.002}], ids=str)
def test_a_tiny_power_falls_back_to_the_integral_of_the_density(effect):
    row = items("power", "roy-theta", s=3, m=3, n=300, critical="0.14", digits=9, **effect)["power"]
    truth = one_root.largest_tail(3, 3, 300, "0.14", True, **effect)
    assert row["engine"] == "roy-density" and truth < 1e-9
    assert row["value"] == pytest.approx(truth, rel=1e-9, abs=0)


def rejections(criterion, design, roots, rule="one-sided"):
    limits = tablegen.critical_value(criterion, 0.05, rule=rule, digits=6, **design)
    if criterion == "extremes":
        return (others.statistic("smallest-theta", roots) < limits[0]) | (
            others.statistic("roy-theta", roots) > limits[1]
        )
    values = others.statistic(criterion, roots, design["df_h"], design["df_e"])
    if isinstance(limits, tuple):
        return (values < limits[0]) | (values > limits[1])
    return values < limits if criterion in REJECT_WHEN_SMALL else values > limits


@pytest.mark.parametrize(
    ("size", "alternative", "criteria", "rule"),
    [
        ((3, 2, 27), {"omega": (10, 4)}, ALL, "one-sided"),
        ((2, 9, 4), {"omega": (200, 60)}, ALL, "one-sided"),
        ((2, 3, 5), {"rho2": (0.9, 0.3)}, ALL, "one-sided"),
        ((2, 30, 6), {"rho2": (0.97, 0.25)}, ["pillai-t", "wilks-v"], "one-sided"),
        ((3, 1, 15), {"rho2": (0.4,)}, ["wilks"], "one-sided"),
        ((1, 6, 9), {"ratios": (4,)}, ["modified-lr"], "one-sided"),
        ((2, 4, 11), {"omega": (6, 2), "ratios": (3, 0.4)}, ALL, "one-sided"),
        ((2, 6, 9), {"ratios": (5, 0.2)}, [*ALL, "extremes"], "unbiased"),
        ((6, 4, 25), {"omega": (25,)}, ["roy-theta", "wilks"], "one-sided"),
        ((4, 5, 20), {"rho2": (0.5,)}, ["roy-theta"], "one-sided"),
        ((5, 8, 20), {"ratios": (7,)}, ["roy-theta"], "unbiased"),
        ((4, 8, 20), {"ratios": (0.05,)}, ["roy-theta"], "equal-tails"),
        ((4, 7, 16), {"ratios": (2,) * 4}, [*ALL, "modified-lr"], "one-sided"),
        ((3, 7, 16), {"ratios": (0.4,) * 3}, [*CLASSICAL, "extremes"], "unbiased"),
    ],
    ids=lambda value: "" if isinstance(value, list) else str(value),
)
def test_exact_power_in_samples_from_the_normal_model(size, alternative, criteria, rule):
    design = dict(zip(("p", "df_h", "df_e"), size, strict=True))
    roots = others.normal_model_roots(np.random.default_rng(sum(size)), 50_000, *size, **alternative)
    for criterion in criteria:
        assert_rate(rejections(criterion, design, roots, rule), exact(criterion, rule=rule, **design, **alternative))


@pytest.mark.parametrize(
    ("size", "alternative"),
    [
        ((5, 3, 14), {"omega": (15, 8, 2)}),
        ((3, 4, 20), {"rho2": (0.4, 0.2)}),
        ((3, 6, 12), {"ratios": (5, 2, 0.3)}),
        ((3, 4, 12), {"omega": (9, 3), "ratios": (3, 0.5)}),
    ],
    ids=str,
)
def test_simulated_power_in_samples_from_the_normal_model(size, alternative):
    design = dict(zip(("p", "df_h", "df_e"), size, strict=True))
    roots = others.normal_model_roots(np.random.default_rng(7), 25_000, *size, **alternative)
    keys = {key.replace("ratios", "lambda"): [value] for key, value in alternative.items()}
    for criterion in [*CLASSICAL, "smallest-theta", "wilks-v", "pillai-r"]:
        row = items("power", criterion, alpha=0.05, method="simulation", half_width=0.003, **design, **keys)["power"]
        assert row["computed_by"] == "simulation"
        assert_rate(rejections(criterion, design, roots), row["value"])


@pytest.mark.parametrize("criterion", CLASSICAL)
def test_power_starts_at_alpha_and_rises_with_each_root(criterion):
    powers = [exact(criterion, omega=omega, **D) for omega in ([0, 0], [1e-6, 0], [3, 0], [3, 1], [50, 1], [200, 200])]
    assert powers[0] == pytest.approx(0.05, 1e-9) and (np.diff(powers) > 0).all() and powers[-1] > 1 - 1e-9


def test_the_order_of_roots_and_their_squaring_do_not_matter():
    assert exact("pillai", omega=[3, 9], **D) == exact("pillai", omega=[9, 3], **D)
    assert exact("pillai", rho=[-0.5, 0.25], **D) == exact("pillai", rho2=[0.0625, 0.25], **D)


def test_method_exact_refuses_the_rest_and_says_what_is_exact():
    with pytest.raises(tablegen.InputError, match=r"power is exact .*for s ≤ 2"):
        exact("pillai", s=6, m=0, n=5, omega=[1, 2])


@pytest.mark.parametrize("rho", [-0.9, 0, 0.6, 0.95])
@pytest.mark.parametrize("direction", ["equal", "first"])
def test_the_bivariate_t_test_against_its_region_as_printed(rho, direction):
    design, point = {"correlation": rho, "df": 7}, others.bivariate_point(rho, 7, 0.05)
    assert tablegen.critical_value("bivariate-t", 0.05, **design) == pytest.approx(point, 1e-9)
    assert tablegen.p_value("bivariate-t", point, **design) == pytest.approx(0.05, 1e-7)
    mean = others.bivariate_mean(rho, 2.5, direction)
    power, f_power = others.bivariate_power(rho, 7, point, mean), others.f_power(7, 0.05, 2.5)
    for keys in ({"delta": 2.5, "direction": direction}, {"mean": mean}):
        rows = items("power", "bivariate-t", alpha=0.05, digits=9, **design, **keys)
        found = [rows[item]["value"] for item in ("power", "f-power", "ratio")]
        assert found == pytest.approx([power, f_power, power / f_power], 1e-9)


def test_the_bivariate_t_test_in_samples_from_the_normal_model():
    rng, design = np.random.default_rng(0), {"correlation": 0.9, "df": 5}
    x = rng.multivariate_normal(others.bivariate_mean(0.9, 1, "first"), [[1, 0.9], [0.9, 1]], 200_000)
    statistic = others.f_bar(*x.T / np.sqrt(rng.chisquare(5, len(x)) / 5), 0.9)
    power = tablegen.power("bivariate-t", 0.05, delta=1, direction="first", **design)
    assert_rate(statistic > tablegen.critical_value("bivariate-t", 0.05, **design), power)
