"""With df_h = 1, T² is a multiple of F."""

import pytest
from scipy import stats

import tablegen


@pytest.mark.parametrize(("p", "df_e"), [(1, 5), (2, 11), (7, 7), (30, 200)])
def test_against_f(p, df_e):
    df2 = df_e - p + 1
    scale, keys = df_e * p / df2, {"p": p, "df_e": df_e}
    point = stats.f.isf(0.05, p, df2)
    assert tablegen.critical_value("hotelling-t2", 0.05, **keys) == pytest.approx(scale * point, 1e-9)
    assert tablegen.p_value("hotelling-t2", 9.698, **keys) == pytest.approx(stats.f.sf(9.698 / scale, p, df2), 1e-7)
    power = tablegen.power("hotelling-t2", 0.05, omega=6, **keys)
    assert power == pytest.approx(stats.ncf.sf(point, p, df2, 6), 1e-9)


def test_with_several_roots_it_is_the_scaled_trace():
    keys = {"p": 3, "df_h": 2, "df_e": 27}
    trace = tablegen.critical_value("hotelling", 0.05, **keys)
    assert tablegen.critical_value("hotelling-t2", 0.05, **keys) == pytest.approx(27 * trace, 1e-9)
    assert tablegen.Distribution("hotelling-t2", **keys).moment(1) == pytest.approx(27 * 3 * 2 / 23, 1e-9)
