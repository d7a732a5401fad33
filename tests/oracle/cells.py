"""The second method for each kind of cell in the five papers."""

import numpy as np
from scipy import stats

from tests.oracle import ball, others, pair, triple


def _size(cell):
    if "s" in cell:
        return int(cell["s"]), float(cell["m"]), float(cell["n"])
    p = len(cell["H"]) if "H" in cell else int(cell["p"])
    return p, (float(cell["df_h"]) - p - 1) / 2, (float(cell["df_e"]) - p - 1) / 2


def _rule(cell):
    rule = cell.get("rule", "one-sided")
    return "one-sided" if cell["criterion"] == "modified-lr" else rule


def _bivariate(cell, item):
    rho, df, alpha, delta = (float(cell[key]) for key in ("correlation", "df", "alpha", "delta"))
    mean = others.bivariate_mean(rho, delta, cell["direction"])
    power = others.bivariate_power(rho, df, others.bivariate_point(rho, df, alpha), mean)
    return power / others.f_power(df, alpha, delta) if item == "ratio" else power


def _power(cell):
    s, m, n = _size(cell)
    roots = {key: [float(root) for root in cell[key]] for key in ("omega", "rho", "rho2", "lambda") if key in cell}
    if s == 3:
        effect = {"omega": roots["omega"][0]} if "omega" in roots else {"rho2": roots["rho"][0] ** 2}
        return triple.largest_power(m, n, float(cell["alpha"]), **effect), "triple integral"
    roots["ratios"] = roots.pop("lambda", (1, 1))
    turns = 8 if "omega" in roots or "rho2" in roots else 48
    return pair.power(
        cell["criterion"], m, n, _rule(cell), float(cell["alpha"]), turns=turns, **roots
    ), "double integral"


def _critical(cell, item, near):
    (s, m, n), criterion, alpha = _size(cell), cell["criterion"], float(cell["alpha"])
    if criterion == "wilks-v":
        return ((m + 1) / (n + 1) * stats.f.isf(alpha, 4 * m + 4, 4 * n + 4)) ** 2, "closed form in F"
    if s > 3:
        return ball.largest_point(s, m, n, alpha, near), "ball arithmetic"
    if s == 3:
        return triple.largest_limits(m, n, _rule(cell), alpha)[item == "upper"], "triple integral"
    if criterion in ("pillai-r", "pillai-t"):
        reciprocals = pair.quantile("hotelling", n, m, alpha)
        return 2 / (reciprocals + 2 * (criterion == "pillai-r")), "double integral"
    base = {"pillai-w": "pillai", "pillai-h": "hotelling"}.get(criterion, criterion)
    value = sorted(pair.limits(base, m, n, _rule(cell), alpha))[item == "upper"]
    value = {"pillai-w": 1 - value / 2, "pillai-h": 2 / (2 + value)}.get(criterion, value)
    return np.sqrt(value) if cell.get("transform") == "sqrt" else value, "double integral"


def _dempster_normal(cell):
    """The paper's (5.1) with its estimate, which is what tablegen gives without Σ."""
    error, df_h, df_e = np.array(cell["E"], float), float(cell["df_h"]), float(cell["df_e"])
    p, trace = len(error), np.trace(error)
    sigma = np.sqrt(2 * df_h * (np.trace(error @ error) / df_e**2 - trace**2 / df_e**3) / p) / (trace / (df_e * p))
    return (df_h + stats.norm.isf(float(cell["alpha"])) * sigma / np.sqrt(p)) / df_e


def second_value(cell, item, near):
    """The value and the method's name. `near` only starts a search."""
    if cell["criterion"] == "bivariate-t":
        return _bivariate(cell, item), "integral over the printed region"
    if item == "power":
        return _power(cell)
    if item == "statistic":
        roots = np.linalg.eigvals(np.linalg.solve(np.array(cell["E"], float), np.array(cell["H"], float))).real
        return others.statistic(cell["criterion"], roots), "direct eigenvalues"
    if cell["criterion"] == "dempster":
        return _dempster_normal(cell), "formula (5.1)"
    return _critical(cell, item, near)
