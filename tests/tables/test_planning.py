"""Plans, against the noncentral F, against Ω written out, and against `test` on simulated studies."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, optimize, stats

import tablegen
from tablegen.computing import detectable_effect, sample_size
from tests.support import assert_rate, items

MEANS = np.array([[10, 11, 12, 12], [10, 10, 10.5, 11], [10, 12, 12, 14]])
MIXED = {"between": {"a": 3}, "within": {"time": 4}, "means": MEANS, "sd": 3}
AR1 = 9 * 0.6 ** np.abs(np.subtract.outer(range(4), range(4)))


def plan(quantity="sample-size", criterion="pillai", **keys):
    found = items(quantity, criterion, **{"alpha": 0.05, "power": 0.8} | keys)
    return {item: row["text"] if row["value"] is None else row["value"] for item, row in found.items()}


def by_f(df1, df2, noncentrality):
    return stats.ncf.sf(stats.f.isf(0.05, df1, df2), df1, df2, noncentrality)


def by_omega(criterion, c, b, u, sigma, sizes):
    """With contrasts that are not orthogonal, and the normal equations."""
    c, u = np.atleast_2d(c), np.atleast_2d(u).T
    h = (c @ b @ u).T @ np.linalg.solve(c / sizes @ c.T, c @ b @ u)
    omega = linalg.eigvalsh(h, u.T @ sigma @ u)[::-1][: len(c)]
    return tablegen.power(criterion, 0.05, p=u.shape[1], df_h=len(c), df_e=sum(sizes) - len(sizes), omega=omega)


def steps(count):
    return np.diff(np.eye(count), axis=0)


@pytest.mark.parametrize(
    ("keys", "c", "u"),
    [
        ({"term": "a"}, steps(3), np.ones(4)),
        ({"term": "time"}, np.ones(3), steps(4)),
        ({"term": "time : a"}, steps(3), steps(4)),
        ({"contrast": "a: 1 - (2 + 3)/2"}, [2, -1, -1], np.ones(4)),
        ({"contrast": "time: -3, -1, 1, 3", "term": "a:time"}, steps(3), [-3, -1, 1, 3]),
        ({"contrast": "time: 1 - 2; 2 - 3; 1 - 3"}, np.ones(3), steps(4)[:2]),
    ],
)
def test_terms_and_contrasts_of_a_mixed_design(keys, c, u):
    found = tablegen.power("wilks", 0.05, **MIXED, **keys, ar1=0.6, sizes=[7, 9, 14])
    assert found == pytest.approx(by_omega("wilks", c, MEANS, u, AR1, [7, 9, 14]), abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_factorial_terms_weigh_the_cells_equally(seed):
    rng = np.random.default_rng(seed)
    means, sizes, sd = rng.normal(size=(6, 2)).round(2), rng.integers(3, 12, 6), np.array([2, 3])
    keys = {"between": "a=2,b=3", "means": means, "sizes": sizes, "sd": sd, "correlation": [[1, -0.4], [-0.4, 1]]}
    sigma = np.outer(sd, sd) * keys["correlation"]
    for term, left, right in (("a", steps(2), np.ones(3)), ("b", np.ones(2), steps(3)), ("a:b", steps(2), steps(3))):
        expected = by_omega("hotelling", np.kron(left, right), means, np.eye(2), sigma, sizes)
        assert tablegen.power("hotelling", 0.05, term=term, **keys) == pytest.approx(expected, abs=1e-9)


def test_one_sample_and_pairs_are_noncentral_f():
    one = {"means": [[11, 22]], "mu": [10, 20], "sd": [2, 4], "correlation": 0}
    assert tablegen.power("hotelling-t2", 0.05, total=15, **one) == pytest.approx(by_f(2, 13, 15 * 0.5))
    pairs = {"means": [[1e12, 1e12 + 1]], "paired": True, "sd": 2, "correlation": 0.75}
    assert tablegen.power("hotelling-t2", 0.05, total=15, **pairs) == pytest.approx(by_f(1, 14, 15 / 2))
    assert plan(**pairs)["total"] == next(n for n in itertools.count(2) if by_f(1, n - 1, n / 2) >= 0.8)


def test_eta2_and_one_root_keep_pillais_trace():
    design = {"p": 3, "groups": 3, "per_group": 20}
    power = lambda **effect: tablegen.power("pillai", 0.05, **design, **effect)  # noqa: E731
    assert power(eta2=0.2) == power(f2=0.25) == power(effect=[0.25, 0.25])
    assert power(eta2=0.1, roots="one") == pytest.approx(power(effect=[0.2 / 0.8]))


def test_canonical_correlation():
    total = plan(p=2, df_h=3, rho=[[0.4, 0.2]])["total"]
    below, at = (tablegen.power("pillai", 0.05, p=2, df_h=3, df_e=n - 4, rho=[0.4, 0.2]) for n in (total - 1, total))
    assert below < 0.8 <= at
    assert plan(p=1, df_h=1, rho=0.3)["total"] == 84  # as G*Power's exact test of one correlation


@pytest.mark.parametrize("seed", range(12))
def test_the_size_is_the_smallest_and_takes_few_powers(seed, monkeypatch):
    rng, calls, own = np.random.default_rng(seed), [], sample_size.power_answer
    monkeypatch.setattr(sample_size, "power_answer", lambda *given: calls.append(0) or own(*given))
    criterion, allocation = ["wilks", "pillai", "hotelling", "roy"][seed % 4], rng.integers(1, 4, rng.integers(2, 5))
    keys = {"means": rng.normal(size=(len(allocation), 3)).round(1), "sd": 4, "correlation": 0.2}
    total = plan(criterion=criterion, allocation=allocation, **keys)["total"]
    below, at = (
        tablegen.power(criterion, 0.05, total=n, allocation=allocation, **keys)
        for n in (total - sum(allocation), total)
    )
    assert below < 0.8 <= at and len(calls) <= 3


def test_dropout_is_added_to_each_group():
    keys = {"p": 3, "groups": 3, "f2": 0.0625}
    found = plan(**keys, dropout="20%")
    assert (found["per-group"], found["total"], found["analysed"]) == (48, 144, 114)
    assert tablegen.power("pillai", 0.05, **keys, per_group=48, dropout=0.2) == pytest.approx(found["power"])


@pytest.mark.parametrize(("p", "sizes", "target"), [(1, [2, 2], 0.99), (4, [30, 9], 0.8), (9, [9000, 70], 0.06)])
def test_the_detectable_effect_of_two_groups(p, sizes, target):
    n = sum(sizes)
    expected = optimize.brentq(lambda f2: by_f(p, n - p - 1, n * f2) - target, 1e-9, 1e3, xtol=1e-16)
    row = items("detectable-effect", "wilks", alpha=0.05, power=target, p=p, sizes=sizes, digits=8)["f2"]
    assert abs(row["value"] - expected) <= row["error"] + 1e-12 * expected and row["error"] < 1e-8 * expected


def test_the_detectable_scale_of_means_has_the_power():
    keys = MIXED | {"ar1": 0.6, "sizes": [7, 9, 14], "term": "a:time"}
    scale = plan("detectable-effect", "roy", **keys, digits=9)["scale"]
    assert tablegen.power("roy", 0.05, **keys | {"means": scale * MEANS}) == pytest.approx(0.8, abs=1e-8)


def test_a_simulated_effect_covers_the_exact_one():
    keys = {"alpha": 0.05, "power": 0.8, "p": 3, "groups": 4, "per_group": 10}
    exact = plan("detectable-effect", **keys)["f2"]
    for seed in range(5):
        row = items("detectable-effect", "pillai", **keys, method="simulation", seed=seed, half_width=0.003)["f2"]
        assert row["computed_by"] == "simulation" and abs(row["value"] - exact) < row["error"] < 0.03 * exact


def study(rng, sizes):
    rows = np.concatenate([rng.multivariate_normal(mean, AR1, size) for mean, size in zip(MEANS, sizes, strict=True)])
    return {"a": np.repeat(list("xyz"), sizes), **{f"t{i}": column for i, column in enumerate(rows.T)}}


@pytest.mark.slow
def test_studies_of_the_planned_size_reject_as_often_as_planned():
    rng, keys = np.random.default_rng(0), MIXED | {"ar1": 0.6}
    found = plan(criterion="roy", **keys, term="a:time", allocation=[2, 1, 1], power=0.5)
    sizes, terms = [*map(int, found["sizes"].split())], ["a", "time", "a:time"]
    flags = {"group": "a", "within": {"time": 4}, "criterion": "roy-theta", "item": "p-value", "digits": 2}
    flags["half_width"] = 0.1  # of the rotation test, which comes with the others and is not judged here
    rows = [row for _ in range(300) for row in tablegen.test_data(study(rng, sizes), **flags)]
    for term in terms:
        rejected = [row["value"] < 0.05 for row in rows if (row["term"], row["criterion"]) == (term, "roy-theta")]
        assert_rate(rejected, tablegen.power("roy", 0.05, **keys, term=term, sizes=sizes))


def test_a_pilot_gives_its_means_and_pooled_covariance(build):
    data = study(np.random.default_rng(1), [5, 8, 6])
    with Path("pilot.csv").open("w", newline="") as file:
        csv.writer(file).writerows([data, *zip(*data.values(), strict=True)])
    groups = np.split(np.column_stack([data[f"t{i}"] for i in range(4)]), [5, 13])
    pooled = sum((len(rows) - 1) * np.cov(rows.T) for rows in groups) / 16
    stated = {"means": [rows.mean(axis=0) for rows in groups], "covariance": pooled, "between": "a=3"}
    flags = {"within": "time=4", "term": "a:time"}
    found = plan(pilot="pilot.csv", group="a", contrast="a: x - z", **flags)
    assert found == pytest.approx(plan(**stated, contrast="a: 1 - 3", **flags))
    spec = {"quantity": "power", "criterion": "wilks", "alpha": 0.05, "per_group": 9, "pilot": "pilot.csv"}
    assert "optimistic" in build(spec | {"group": "a"}).stdout and "optimistic" in Path("outputs/t.csv").read_text()


def test_the_sentence_and_what_was_assumed(build):
    spec = {"quantity": "sample-size", "criterion": "pillai", "alpha": 0.05, "power": 0.8}
    spec |= {"p": 3, "groups": 3, "f2": 0.0625}
    result = build(spec)
    sentence = (
        "With 3 groups of 38 subjects (114 in all) in a one-way design on 3 responses, the test of equal means by "
        "Pillai's trace at α = 0.05 has an exact power of 0.807 to detect f² = 0.0625, with 2 equal roots."
    )
    assert sentence in " ".join(result.stdout.split()) and "roots: equal, one" in result.stderr
    assert "they are equal" in Path("outputs/t.csv").read_text() and "sentence" not in plan(**spec)
    assert plan(**spec, sentences=True)["sentence"] == sentence


def test_a_list_of_sd_says_how_it_was_read(build):
    spec = {"quantity": "power", "criterion": "wilks", "alpha": 0.05, "per_group": 9, "means": [[0, 0], [1, 1]]}
    assert "[[2], [3]]" in build(spec | {"sd": [2, 3], "correlation": 0}).stderr
    assert "note" not in build(spec | {"sd": [[2, 3]], "correlation": 0}).stderr


def test_keys_that_other_cells_use_do_not_change_a_plan():
    spec = {"quantity": ["critical-value", "sample-size"], "criterion": "wilks", "alpha": 0.05, "power": 0.8}
    rows = tablegen.build(spec | {"p": 3, "df_h": 2, "df_e": 9, "groups": 2, "effect": 0.25})
    assert [row["text"] for row in rows[1:3]] == ["24", "48"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (MIXED | {"correlation": -0.4}, "not positive definite for 4 variables"),
        ({"means": [[0, 0, 1]], "sd": 1, "correlation": "1 .9 0; .9 1 .9; 0 .9 1"}, "least eigenvalue is -0.27"),
        ({"means": [[0, 1]], "sd": 1, "correlation": [[4, 0], [0, 1]]}, "from -1 to 1"),
        (MIXED, "correlation: missing"),
        (MIXED | {"ar1": 0.1, "sd": [1, 2]}, "sd has 2 values, but means has 4 columns"),
        (MIXED | {"ar1": 0.1, "between": {"a": 2}}, "means has 3 rows, but the design has 2 groups"),
        (MIXED | {"ar1": 0.1, "within": {"time": 3}}, "means has 4 columns, but within needs 3"),
        (MIXED | {"ar1": 0.1, "term": "a:tim"}, "did you mean time"),
        (MIXED | {"ar1": 0.1, "term": "a:time", "means": np.add.outer([0, 2, 7], [0, 1, 2, 4]) / 10}, "effect is 0"),
        ({"p": 2, "groups": 3, "f2": 0}, "the effect is 0"),
        ({"p": 2, "groups": 3, "f2": 0.1, "power": 0.05}, "not above alpha"),
        ({"p": 2, "groups": 3, "f2": 0.1, "eta2": 0.1}, "give the effect one way"),
        ({"p": 2, "groups": 3, "f2": 1, "roots": "one"}, "too large for one root"),
        ({"p": 2, "groups": 3, "f2": 0.1, "allocation": [1, 2]}, "allocation has 2 numbers"),
        ({"p": 2, "groups": 3, "f2": 0.1, "correlation": 0.5}, "correlation: not used here"),
        ({"p": 2, "groups": 3, "f2": 1e-9}, "no groups within the limit"),
        ({"quantity": "detectable-effect", "p": 5, "sizes": [3, 3]}, "7 subjects"),
        ({"quantity": "detectable-effect", "p": 2, "groups": 3, "total": 50}, "a multiple of 3"),
    ],
)
def test_impossible_plans_name_their_cause(keys, message):
    with pytest.raises(tablegen.InputError, match=message):
        plan(**keys)


def test_a_within_effect_in_two_groups_is_that_of_their_average():
    keys = {"between": "arm=2", "within": "time=3", "means": "10 12 14; 10 12 14", "sd": 3, "correlation": 0.5}
    found = tablegen.power("wilks", 0.05, **keys, per_group=10, term="time")
    assert found == pytest.approx(by_f(2, 17, 20 * 8 / 4.5), abs=1e-9)


def test_a_power_that_no_effect_reaches_is_refused_with_the_ceiling():
    keys = {"p": 8, "groups": 4, "per_group": 4, "roots": "one"}
    with pytest.raises(tablegen.InputError, match="stays under") as refusal:
        plan("detectable-effect", power=0.95, **keys)
    x, z = np.split(np.random.default_rng(0).normal(size=(20_000, 15, 8)), [3], axis=1)
    x[:, 0, 0] += 1e3
    traces = np.einsum("nii", np.linalg.solve(x.mT @ x + z.mT @ z, x.mT @ x))
    ceiling = np.mean(traces > tablegen.critical_value("pillai", 0.05, p=8, df_h=3, df_e=12))
    assert ceiling - 0.01 < float(str(refusal.value).split("under ")[1].split(";")[0]) < ceiling + 0.1


def test_an_effect_beyond_the_exact_power_is_simulated(monkeypatch):
    keys, own = {"alpha": 0.05, "power": 0.8, "p": 3, "groups": 3, "per_group": 10}, detectable_effect.power_answer
    exact = plan("detectable-effect", **keys)["f2"]

    def only_simulation(cell, *others):
        if cell.method.name != "simulation":
            raise tablegen.AccuracyError("too long a series")
        return own(cell, *others)

    monkeypatch.setattr(detectable_effect, "power_answer", only_simulation)
    row = items("detectable-effect", "pillai", **keys, half_width=0.003)["f2"]
    assert row["computed_by"] == "simulation" and abs(row["value"] - exact) < row["error"]
