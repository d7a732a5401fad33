"""The rotation test, against rotations of the data themselves, and for its size under a Σ far from spherical."""

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen.distributions.null.rotation import Rotated
from tests.support import assert_rate


def p_value(z, df_h, criterion="rotation-f", **keys):
    h, e = z[:df_h], z[df_h:]
    (row,) = tablegen.test(h.T @ h, e.T @ e, df_h, len(e), criterion=criterion, item="p-value", **keys)
    return row


@pytest.mark.parametrize(
    ("df_h", "df_e", "p"), [(1, 1, 2), (1, 5, 7), (1, 9, 2), (4, 1, 3), (2, 2, 9), (2, 9, 3), (5, 3, 4)]
)
def test_against_random_rotations_of_the_rows(df_h, df_e, p):
    rng = np.random.default_rng([df_h, df_e, p])
    z = rng.normal(size=(df_h + df_e, p)) * 0.6 ** np.arange(p)
    z[:df_h] *= 1.3
    turned = np.linalg.qr(rng.normal(size=(20_000, len(z), df_h)))[0].mT @ z
    rate, row = np.mean((turned**2).sum(axis=(1, 2)) >= (z[:df_h] ** 2).sum()), p_value(z, df_h)
    assert row["computed_by"] == ("exact" if 1 in (df_h, df_e) else "simulation")
    assert abs(row["value"] - rate) < 4 * np.sqrt(rate * (1 - rate) / 20_000) + 1.5 * row["error"]
    assert p_value(z, df_h, "dempster")["text"] == row["text"]


def test_with_one_direction_of_variation_it_is_the_f_test():
    column = np.array([[30.0], [1], [-2], [0.5], [1], [0.1], [-1]])
    expected = stats.f.sf(900 / np.mean(column[1:] ** 2), 1, 6)
    for z in (column, column * [1, 2, -1]):
        assert p_value(z, 1)["value"] == pytest.approx(expected, 1e-6)


def test_its_size():
    rng, hits = np.random.default_rng(1), []
    for _ in range(1500):
        z = rng.normal(size=(7, 12)) * 0.7 ** np.arange(12)
        distribution = Rotated(np.linalg.svd(z, compute_uv=False) ** 2, 1, 6, 1e-16)
        hits.append(distribution.tail(np.log((z[0] ** 2).sum() / (z[1:] ** 2).sum()), True, 0).value < np.log(0.1))
    assert_rate(np.array(hits), 0.1)


def test_it_stands_in_where_subjects_are_few():
    rng = np.random.default_rng(2)
    columns = {"g": list("aaabbb"), **{f"y{i}": rng.normal(size=6).round(3) for i in range(6)}}
    rows = tablegen.test_data(columns, group="g")
    assert {row["criterion"] for row in rows} == {"rotation-f"} and "rotation test stands in" in rows[0]["note"]
    with pytest.raises(tablegen.InputError, match="use criterion rotation-f"):
        tablegen.test_data(columns, group="g", criterion="wilks")
