"""Plans for the univariate F, its corrections and its rotation test."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import tablegen
from tests.support import items

G_POWER = {"groups": 2, "within": {"time": 4}, "correlation": 0.5, "alpha": 0.05}


@pytest.mark.parametrize(("term", "total", "power"), [("group:time", "36", "0.951765"), ("group", "132", "0.950144")])
def test_the_sizes_of_g_power(term, total, power):
    found = items("sample-size", "univariate-f", **G_POWER, cohen_f=0.25, power=0.95, term=term)
    assert (found["total"]["text"], found["power"]["text"]) == (total, power)


@pytest.mark.parametrize("seed", range(8))
def test_cohens_f_gives_the_noncentral_f_and_is_detected_at_its_power(seed):
    rng = np.random.default_rng(seed)
    groups, k, size = (int(x) for x in rng.integers((2, 2, 2), (4, 9, 7)))
    f, rho, total = round(rng.uniform(0.1, 0.4), 2), round(rng.uniform(-0.1, 0.7), 2), groups * size
    plan = {"groups": groups, "within": {"time": k}, "correlation": rho, "per_group": size, "alpha": 0.05}
    for term, df_h, p in (("group", groups - 1, 1), ("time", 1, k - 1), ("group:time", groups - 1, k - 1)):
        ncp = f * f * total * k / (1 + (k - 1) * rho if term == "group" else 1 - rho)
        degrees = p * df_h, p * (total - groups)
        power = stats.ncf.sf(stats.f.isf(0.05, *degrees), *degrees, ncp)
        found = items("power", "univariate-f", **plan, term=term, cohen_f=f)
        assert found["power"]["value"] == pytest.approx(power, rel=1e-7)
        found = items("detectable-effect", "univariate-f", **plan, term=term, power=float(power))
        assert found["cohen-f"]["value"] == pytest.approx(f, rel=1e-5)


def test_cohens_f_is_that_of_means_under_compound_symmetry():
    """Their standard deviation is 0.5, and that within cells 2."""
    plan = {"within": {"time": 4}, "correlation": 0.3, "per_group": 9, "alpha": 0.05}
    for criterion in ("univariate-f", "wilks"):
        by_means = tablegen.power(criterion, **plan, means=[[1, 1, 2, 2]], sd=2)
        assert tablegen.power(criterion, **plan, cohen_f=0.25) == pytest.approx(by_means, rel=1e-8)


def imhof(weights, degrees, noncentralities):
    """The chance that a weighted sum of noncentral chi-squares is positive."""

    def integrand(u):
        x = weights * u
        angle = (degrees * np.arctan(x) + noncentralities * x / (1 + x * x)).sum() / 2
        size = (degrees / 4 * np.log1p(x * x) + noncentralities * x * x / (1 + x * x) / 2).sum()
        return math.sin(angle) * math.exp(-size) / u

    edges = np.append(0, np.geomspace(0.01, 1e9, 60))
    pieces = (integrate.quad(integrand, a, b, epsabs=1e-12, limit=500)[0] for a, b in itertools.pairwise(edges))
    return 0.5 + sum(pieces) / math.pi


def random_study(seed):
    rng = np.random.default_rng(seed)
    groups, k = int(rng.integers(2, 4)), int(rng.integers(3, 7))
    factor = rng.integers(-3, 4, (k + 2, k))
    sizes = rng.integers(2, 6, groups)
    return rng.integers(-3, 4, (groups, k)), factor.T @ factor + np.eye(k), sizes


def keys_of(means, covariance, sizes):
    listed = {"means": means.tolist(), "covariance": covariance.tolist(), "sizes": [sizes.tolist()]}
    return listed | {"within": {"time": means.shape[1]}, "term": "group:time", "alpha": 0.05}


@pytest.mark.parametrize("seed", range(12))
def test_power_and_size_under_any_covariance_matrix(seed):
    means, covariance, sizes = random_study(seed)
    if seed % 3 == 0:  # a large study of a small effect
        means, sizes = means / 128, sizes * 2**14
    contrasts = linalg.null_space(np.ones((1, means.shape[1])))
    sigma, axes = np.linalg.eigh(contrasts.T @ covariance @ contrasts)
    omega = sizes @ ((means - np.average(means, 0, sizes)) @ contrasts @ axes) ** 2 / sigma
    p, df_h, df_e = len(sigma), len(sizes) - 1, sizes.sum() - len(sizes)
    limit = stats.f.isf(0.05, p * df_h, p * df_e) * df_h / df_e
    weights, degrees = np.append(sigma, -limit * sigma) / sigma.max(), np.repeat([df_h, df_e], p)
    found = items("power", "univariate-f", **keys_of(means, covariance, sizes), digits=8)
    assert found["power"]["value"] == pytest.approx(imhof(weights, degrees, np.append(omega, 0 * omega)), abs=1e-8)
    assert found["size"]["value"] == pytest.approx(imhof(weights, degrees, 0), abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_simulated_power_is_the_rate_at_which_the_tests_reject_raw_data(seed):
    means, covariance, sizes = random_study(seed)
    rng, group, sets = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes), 3000
    y = means[group] + rng.multivariate_normal(0 * means[0], covariance, (sets, len(group)))
    y = linalg.null_space(np.ones((1, len(group)))).T @ y @ linalg.null_space(np.ones((1, means.shape[1])))
    between = linalg.orth(linalg.null_space(np.ones((1, len(group)))).T @ np.eye(len(sizes))[group], 1e-9)
    (size, df_h), p = between.shape, y.shape[2]
    residuals, df_e = y - between @ between.T @ y, size - df_h
    error, h = residuals.transpose(0, 2, 1) @ residuals, ((between.T @ y) ** 2).sum(axis=(1, 2))
    trace = np.trace(error, axis1=1, axis2=2)
    gg = trace**2 / (error**2).sum(axis=(1, 2))
    hf = np.minimum(((df_e + 1) * gg - 2) / (df_e - gg), p)
    f = h / trace * df_e / df_h
    frames = np.linalg.qr(rng.standard_normal((sets, 199, size, df_h)))[0]
    rotated = ((frames.transpose(0, 1, 3, 2) @ y[:, None]) ** 2).sum(axis=(2, 3))
    rates = {
        "greenhouse-geisser": stats.f.sf(f, gg * df_h, gg * df_e) <= 0.05,
        "huynh-feldt": stats.f.sf(f, hf * df_h, hf * df_e) <= 0.05,
        "rotation-f": (rotated >= h[:, None]).sum(axis=1) < 10,
    }
    for criterion, rejected in rates.items():
        row = items("power", criterion, **keys_of(means, covariance, sizes), half_width=0.004, item="power")["power"]
        assert row["computed_by"] == "simulation"
        assert abs(row["value"] - rejected.mean()) < row["error"] + 4 * rejected.std() / math.sqrt(sets)


def test_the_simulation_of_the_rotation_test_holds_its_size():
    means, covariance, sizes = random_study(5)
    found = items("power", "rotation-f", **keys_of(means * 1e-6, covariance, sizes))
    assert abs(found["power"]["value"] - 0.05) < found["power"]["error"] < 0.0031
    assert (found["size"]["text"], found["size"]["computed_by"]) == ("0.0500000", "exact")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"within": {"time": 3}, "effect": 0.1}, "roots of a multivariate test; for univariate-f give eta2"),
        ({"within": {"time": 3}, "cohen_f": 0.1}, "correlation: missing"),
        ({"within": {"time": 3}, "cohen_f": 0.1, "correlation": -0.5}, "must be above -1/2"),
        ({"groups": 2, "p": 3, "cohen_f": 0.1}, "for one response"),
        ({"groups": 2, "cohen_f": 0.1, "correlation": 0.5}, "with cohen_f and within"),
    ],
)
def test_an_effect_that_does_not_fit_is_refused(keys, message):
    with pytest.raises(tablegen.InputError, match=message):
        items("sample-size", "univariate-f", alpha=0.05, power=0.8, **keys)


def test_a_power_below_the_true_size_has_no_detectable_effect():
    plan = {"within": {"time": 4}, "means": [[10, 11, 12, 12]], "sd": 3, "ar1": 0.8, "total": 20, "alpha": 0.05}
    with pytest.raises(tablegen.InputError, match=r"no effect at all this test has a power of about 0\.067"):
        items("detectable-effect", "univariate-f", **plan, power=0.06)


@pytest.mark.parametrize("seed", range(10))
def test_large_samples_keep_their_digits(seed):
    """The error has far more degrees of freedom than the hypothesis, or far fewer."""
    rng = np.random.default_rng(seed)
    p, (df_h, df_e) = int(rng.integers(1, 4)), rng.permutation([rng.integers(1, 4), 10 ** rng.integers(2, 7)]).tolist()
    for tail in (1e-12, 0.04, 0.73):
        f = float(stats.f.isf(tail, p * df_h, p * df_e))
        found = tablegen.p_value("dempster", f * df_h / df_e, p=p, df_h=df_h, df_e=df_e)
        assert found == pytest.approx(stats.f.sf(f, p * df_h, p * df_e), rel=1e-7)


@pytest.mark.parametrize(("groups", "occasions", "term"), [(1, 3, "time"), (3, 4, "group:time"), (2, 3, "group")])
def test_the_eta_squared_of_a_univariate_f_is_that_tests_own(groups, occasions, term):
    keys = {"groups": groups, "within": {"time": occasions}, "term": term, "eta2": 0.1}
    total, power = tablegen.sample_size("univariate-f", 0.05, 0.8, **keys)[1:]
    p, df_h = occasions - 1 if "time" in term else 1, max(groups - 1, 1)

    def exact(n):
        return stats.ncf.sf(stats.f.isf(0.05, p * df_h, p * (n - groups)), p * df_h, p * (n - groups), n * p / 9)

    assert exact(total - groups) < 0.8 <= exact(total) == pytest.approx(power)
