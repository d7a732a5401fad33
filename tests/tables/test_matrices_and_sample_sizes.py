"""quantity: test and quantity: sample-size."""

import numpy as np
import pytest
from scipy import linalg, stats

import tablegen
from tests.oracle import others
from tests.support import REJECT_WHEN_SMALL, items

H, E = np.array([[10.05, 27.55], [27.55, 81.30]]), np.array([[255.80, 112.62], [112.62, 415.25]])


def column(item, hypothesis=H, error=E, field="text", **keys):
    return {
        row["criterion"]: row[field] for row in tablegen.test(hypothesis, error, 3, 27, **keys) if row["item"] == item
    }


def test_fourteen_statistics_against_direct_eigenvalues():
    found, roots = column("statistic", field="value"), linalg.eigvalsh(H, E)
    assert len(found) == 14 and found.pop("dempster") == pytest.approx(H.trace() / E.trace())
    assert found == pytest.approx({name: others.statistic(name, roots) for name in found}, 1e-10)


def test_the_decision_follows_from_the_p_value_and_the_critical_value():
    statistics, points, p_values = (column(item, 7 * H, field="value") for item in ("statistic", "critical", "p-value"))
    decisions = column("decision", 7 * H)
    assert set(decisions.values()) == {"reject", "do not reject"}
    for name, decision in decisions.items():
        beyond = (statistics[name] > points[name]) != (name in REJECT_WHEN_SMALL)
        assert (decision == "reject") == (p_values[name] < 0.05) == beyond


def test_dempster_with_sigma_and_without():
    assert column("p-value", field="computed_by")["dempster"] == "simulation"
    assert column("p-value", field="computed_by", method="approximation", criterion="dempster") == {
        "dempster": "approximation"
    }
    expected = others.dempster_tail(3, 27, [3, 1], H.trace() / E.trace())
    for keys in ({"sigma": [3, 1]}, {"covariance": [[2, 1], [1, 2]]}):
        assert column("p-value", field="value", criterion="dempster", **keys)["dempster"] == pytest.approx(
            expected, 1e-6
        )


@pytest.mark.parametrize("hypothesis", [0 * H, 1e-10 * E])
def test_no_effect_gives_p_values_of_one(hypothesis):
    assert set(column("p-value", hypothesis, sigma=[1, 1]).values()) == {"1.00000"}


def test_units_do_not_matter_except_to_dempster():
    expected, stretch = column("p-value"), np.outer([1e6, 1], [1e6, 1])
    assert column("p-value", H * 1e-12, E * 1e-12) == expected
    found = column("p-value", H * stretch, E * stretch)
    assert [name for name in expected if found[name] != expected[name]] == ["dempster"]


@pytest.mark.parametrize(
    ("hypothesis", "error", "message"),
    [
        (H, [[1, 1], [1, 1]], "rank 1, not 2: drop variable 2"),
        (H, [[1, 2], [2, 1]], "negative eigenvalue"),
        ([[1, 2], [3, 9]], E, "H must be symmetric"),
        (np.eye(3), E, "they must match"),
    ],
)
def test_faulty_matrices(hypothesis, error, message):
    with pytest.raises(tablegen.InputError, match=message):
        tablegen.test(hypothesis, error, 3, 27, criterion="wilks")


def test_observed_correlations():
    spec = {"quantity": "test", "criterion": ["wilks", "pillai", "hotelling", "roy-theta"], "item": "p-value"}
    spec |= {"p": 2, "df_h": 3, "df_e": 46, "decimals": 6}
    found = [row["text"] for row in tablegen.build(spec | {"rho": [[0.5, 0.2]]})]
    assert found == ["0.019461", "0.020177", "0.018960", "0.017767"]
    with pytest.raises(tablegen.InputError, match="at most 2"):
        tablegen.build(spec | {"rho": [[0.5, 0.2, 0.1]]})


def sample_size(criterion="wilks", **keys):
    return items("sample-size", criterion, **{"alpha": 0.05, "power": 0.8} | keys)


def test_two_groups_a_mahalanobis_distance_of_one_apart():
    by_means = {"means": [[0, 0, 0], [0, 2, 0]], "covariance": np.diag([1, 4, 9])}
    for keys in ({"p": 3, "groups": 2, "effect": 0.25}, by_means):
        assert [row["text"] for row in sample_size(**keys).values()] == ["24", "48", "0.802954"]
    assert tablegen.power("wilks", 0.05, per_group=24, **by_means) == pytest.approx(0.802954, abs=1e-6)


@pytest.mark.parametrize(("p", "effect", "target"), [(1, 9, 0.5), (5, 30, 0.9), (4, 0.0004, 0.99), (12, 0.1, 0.06)])
def test_the_size_is_the_smallest_by_noncentral_f(p, effect, target):
    size = np.arange(1 + (p + 1) // 2, 40_000)
    df = 2 * size - p - 1
    expected = size[np.argmax(stats.ncf.sf(stats.f.isf(0.05, p, df), p, df, 2 * size * effect) >= target)]
    assert sample_size("roy", p=p, groups=2, effect=effect, power=target)["per-group"]["value"] == expected


def test_means_and_covariance_give_the_roots_of_omega():
    means, covariance = np.array([[10, 50], [11, 53], [11.5, 51]]), np.array([[4, 3], [3, 25]])
    effect = linalg.eigvalsh(np.cov(means.T, bias=True), covariance)
    found, expected = sample_size(means=means, covariance=covariance), sample_size(p=2, groups=3, effect=[effect])
    assert [row["text"] for row in found.values()] == [row["text"] for row in expected.values()]


def test_a_simulated_size_says_how_sure_it_is():
    row = sample_size("pillai", p=6, groups=7, effect=[[0.002, 0.001]], half_width=0.02)["per-group"]
    assert row["computed_by"] == "simulation" and "99% sure only of" in row["note"]


def test_no_effect_has_no_sample_size():
    with pytest.raises(tablegen.InputError, match="the effect is 0"):
        sample_size(p=3, groups=2, effect=0)
