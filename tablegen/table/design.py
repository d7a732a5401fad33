"""From a cell's keys to the objects that compute it. An InputError here means that the cell is impossible."""

from collections.abc import Hashable
from decimal import Decimal

import numpy as np

from tablegen.criteria.catalogue import CRITERIA
from tablegen.criteria.observed import effect_of_means
from tablegen.criteria.procedure import Procedure
from tablegen.criteria.procedures import BivariateProcedure, DempsterProcedure, root_procedure
from tablegen.criteria.scales import Transformed
from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.bivariate import cone_half_angle, whitened_mean
from tablegen.null.size import Size
from tablegen.numerics.logs import Array
from tablegen.spec.cells import Cell, field_text
from tablegen.spec.checks import rule_of
from tablegen.spec.keys import ROOT_LISTS

MAX_ROOTS = 500
DESIGN_KEYS = ("criterion", "s", "m", "n", "p", "df_h", "df_e", "sigma", "correlation", "df", "transform")


def matrix(cell: Cell, key: str) -> Array:
    return np.array(cell[key], float)


def with_effect(cell: Cell) -> Cell:
    """The cell with p, groups and effect, if it gave means and a covariance matrix."""
    if "means" not in cell:
        return cell
    means = matrix(cell, "means")
    effect = effect_of_means(means, matrix(cell, "covariance"))
    implied = {"groups": Decimal(len(means)), "p": Decimal(means.shape[1])}
    for key, value in implied.items():
        if cell.get(key, value) != value:
            raise InputError(f"{key} is {cell[key]} but means implies {value}; remove {key}")
    rest = {key: value for key, value in cell.items() if key not in ("means", "covariance")}
    return rest | implied | {"effect": tuple(map(Decimal, effect))}


def with_groups(cell: Cell, per_group: Decimal | int) -> Cell:
    """The cell with the degrees of freedom and the noncentrality of equal groups."""
    groups = cell["groups"]
    rank = min(cell["p"], groups - 1)
    if sum(map(bool, cell["effect"])) > rank:
        raise InputError(f"effect has at most {rank} non-null roots for p = {cell['p']} and {groups} groups")
    omega = tuple(root * groups * per_group for root in cell["effect"])
    return cell | {"df_h": groups - 1, "df_e": groups * (per_group - 1), "omega": omega}


def size_of(cell: Cell) -> Size:
    if "s" in cell:
        return Size(int(cell["s"]), float(cell["m"]), float(cell["n"]))
    p, df_h, df_e = (cell[key] for key in ("p", "df_h", "df_e"))
    if df_e < p:
        raise InputError(
            f"needs df_e ≥ p, but df_e = {field_text(df_e)} and p = {field_text(p)}; "
            "with more variables than error degrees of freedom, use criterion dempster"
        )
    if df_h < p and (cell.get("criterion") == "modified-lr" or "lambda" in cell):
        raise InputError(
            f"two covariance matrices need df_h ≥ p, but df_h = {field_text(df_h)} and p = {field_text(p)}"
        )
    if df_h < p and df_h % 1:
        raise InputError(f"df_h must be whole when it is below p, but it is {field_text(df_h)}")
    if min(p, df_h) > MAX_ROOTS:
        raise InputError(f"s = min(p, df_h) is over the limit of {MAX_ROOTS}")
    return Size.of_design(int(p), float(df_h), float(df_e))


def roots_of(cell: Cell, key: str, s: int) -> tuple[float, ...]:
    """The non-null ones, largest first."""
    roots = [float(root) for root in cell.get(key, ()) if float(root) != ROOT_LISTS[key]]
    if len(roots) > s:
        raise InputError(f"{key} has {len(roots)} non-null roots, but this size allows at most {s}")
    return tuple(sorted(roots, reverse=True))


def squared_correlations(cell: Cell, s: int) -> tuple[float, ...]:
    squares = sorted((rho * rho for rho in roots_of(cell, "rho", s) if rho * rho), reverse=True)
    return roots_of(cell, "rho2", s) or tuple(squares)


def alternative_of(cell: Cell) -> Alternative:
    if cell["criterion"] == "dempster":
        return Alternative()
    if cell["criterion"] == "bivariate-t":
        correlation = float(cell["correlation"])
        if "mean" in cell:
            return Alternative(mean=whitened_mean(correlation, *map(float, cell["mean"])))
        angle = cone_half_angle(correlation) if cell.get("direction") == "first" else 0.0
        return Alternative(mean=(float(cell.get("delta", 0)), angle))
    s = size_of(cell).s
    return Alternative(roots_of(cell, "omega", s), squared_correlations(cell, s), roots_of(cell, "lambda", s))


def _exact_procedure(cell: Cell) -> Procedure:
    if cell["criterion"] == "bivariate-t":
        return BivariateProcedure(float(cell["correlation"]), float(cell["df"]))
    if cell["criterion"] != "dempster":
        return root_procedure(CRITERIA[cell["criterion"]], size_of(cell))
    sigma = tuple(map(float, cell.get("sigma", ())))
    if sigma and len(sigma) != cell["p"]:
        raise InputError(f"sigma has {len(sigma)} eigenvalues but p = {cell['p']}; give all p of them")
    if sigma and not any(sigma):
        raise InputError("sigma needs at least one positive eigenvalue")
    return DempsterProcedure(int(cell["p"]), float(cell["df_h"]), float(cell["df_e"]), sigma)


def approximation_of(cell: Cell) -> str:
    criterion, rule = CRITERIA[cell["criterion"]], rule_of(cell)
    offered = criterion.approximations
    if not offered:
        known = ", ".join(name for name, other in CRITERIA.items() if other.approximations)
        raise InputError(f"{criterion.name} has no approximation; these have: {known}")
    name = cell.get("approximation", offered[0])
    if name not in offered:
        raise InputError(f"{criterion.name} has no approximation {name}; it has {' and '.join(offered)}")
    if rule == "unbiased" or (name == "pillai" and rule not in ("one-sided", "upper")):
        raise InputError(f"approximation {name} does not give the rule {rule}; use method: exact")
    return name


class Procedures:
    """Keeps each procedure, so that cells of one size share its limits and integrals."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Procedure] = {}

    def of(self, cell: Cell, approximation: str | None = None) -> Procedure:
        if cell.get("method") == "approximation":
            approximation = approximation or approximation_of(cell)
        key = (approximation, *map(cell.get, DESIGN_KEYS))
        if key not in self._kept:
            procedure = _exact_procedure(cell)
            if cell.get("transform", "none") != "none":
                procedure.scale = Transformed(procedure.scale, cell["transform"])
            if approximation:
                procedure = procedure.with_law(procedure.approximate_law(approximation))
            self._kept[key] = procedure
        return self._kept[key]
