"""Which keys a cell needs, and which it has no use for."""

from tablegen.criteria.catalogue import CRITERIA, ONE_TAIL_RULES
from tablegen.spec.cells import Cell
from tablegen.spec.keys import KEYS_OF

_BIVARIATE = {"correlation", "df", "delta", "direction", "mean"}
_GROUPS = {"groups", "per_group", "effect", "means"}
_MODELS = {"omega", "rho", "rho2", "lambda"}
_SIZES = {"s", "m", "n", "p", "df_h", "df_e"}


class KeyProblem(Exception):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def rule_of(cell: Cell) -> str:
    return cell.get("rule", CRITERIA[cell["criterion"]].rules[0])


def used_keys(cell: Cell) -> set[str]:
    """A grid may hold keys that only some of its cells use."""
    used, method = set(KEYS_OF[cell["quantity"]]), cell.get("method")
    used -= {"degree"} if method != "series" else set()
    used -= {"approximation"} if method != "approximation" else set()
    if cell["criterion"] == "bivariate-t":
        return used - _SIZES - _MODELS - _GROUPS - {"sigma", "covariance"}
    if cell["criterion"] != "dempster":
        return used - _BIVARIATE - {"sigma"} - ({"covariance"} if cell["quantity"] == "test" else set())
    return used - _BIVARIATE


def why_unused(key: str, cell: Cell) -> str:
    if key not in KEYS_OF[cell["quantity"]]:
        wanted = " or ".join(quantity for quantity, keys in KEYS_OF.items() if key in keys)
        return f"it goes with quantity: {wanted}, not {cell['quantity']}"
    if key in ("degree", "approximation"):
        return f"it goes with method: {'series' if key == 'degree' else key}"
    return f"criterion {cell['criterion']} has no use for it"


def _need(cell: Cell, keys: list[str], purpose: str) -> None:
    for key in keys:
        if key not in cell:
            raise KeyProblem(key, f"missing; {purpose}")


def _exclude(cell: Cell, first: set[str], second: set[str], cure: str) -> None:
    a, b = ([key for key in cell if key in group] for group in (first, second))
    if a and b:
        raise KeyProblem(b[0], f"cannot be given with {a[0]}; {cure}")


def _check_groups(cell: Cell) -> None:
    _exclude(cell, {"effect"}, {"means", "covariance"}, "give the effect as roots, or as means with covariance")
    if "means" in cell or "covariance" in cell:
        _need(cell, ["means", "covariance"], "means and covariance go together")
    else:
        _need(cell, ["p", "groups", "effect"], "give p, groups and effect, or means and covariance")


def _check_size(cell: Cell) -> None:
    quantity = cell["quantity"]
    if cell["criterion"] == "bivariate-t":
        if quantity in ("sample-size", "test"):
            raise KeyProblem("criterion", "bivariate-t gives a critical-value, a p-value or power")
        _need(cell, ["correlation", "df"], "bivariate-t needs correlation and df")
        _exclude(cell, {"mean"}, {"delta", "direction"}, "give the alternative one way")
        if quantity == "power" and ("delta" in cell or "direction" in cell):
            _need(cell, ["delta", "direction"], "delta goes with direction: equal or first")
        if len(cell.get("mean", (0, 0))) != 2:
            raise KeyProblem("mean", "give pairs, such as [[1, 0], [1, 1]]")
    elif quantity == "test":
        _exclude(cell, {"H", "E"}, {"rho", "rho2"}, "give the matrices or the observed correlations")
        _exclude(cell, {"sigma"}, {"covariance"}, "give Σ one way")
        data = ["p"] if {"rho", "rho2", "observed"} & cell.keys() else ["H", "E"]
        _need(cell, [*data, "df_h", "df_e"], "a test needs H, E, df_h and df_e (or rho, p, df_h and df_e)")
    elif quantity == "sample-size" or (quantity == "power" and (_GROUPS | {"covariance"}) & cell.keys()):
        _check_groups(cell)
        _need(cell, ["power" if quantity == "sample-size" else "per_group"], f"quantity {quantity} needs it")
        _exclude(cell, _GROUPS, _MODELS | _SIZES - {"p"}, "the groups fix the size and the alternative")
    else:
        _exclude(cell, {"s", "m", "n"}, {"p", "df_h", "df_e"}, "give the size as s, m, n or as p, df_h, df_e")
        if cell["criterion"] == "dempster":
            _need(cell, ["p", "df_h", "df_e"], "dempster needs p, df_h and df_e")
        by_roots = {"s", "m", "n"} & cell.keys()
        _need(cell, ["s", "m", "n"] if by_roots else ["p", "df_h", "df_e"], "give s, m, n or p, df_h, df_e")


def _check_method(cell: Cell) -> None:
    method, quantity = cell.get("method"), cell["quantity"]
    if method == "series":
        if quantity != "power":
            raise KeyProblem("method", "series gives power only; use auto")
        _need(cell, ["degree"], "method series needs the highest degree to keep, such as 6")
    if method == "simulation" and quantity == "test":
        raise KeyProblem("method", "a test is exact; remove method, or simulate with quantity: p-value")


def check_cell(cell: Cell) -> None:
    """Faults of the spec as a whole. Sizes that are merely impossible are left for their own cells to report."""
    quantity, criterion, rule = cell["quantity"], CRITERIA[cell["criterion"]], rule_of(cell)
    if rule not in criterion.rules:
        cure = f"its rules are {', '.join(criterion.rules)} (cases: can give each criterion its own)"
        raise KeyProblem("rule", f"{rule} makes no sense for {criterion.name}; {cure}")
    _check_size(cell)
    _check_method(cell)
    if quantity == "p-value":
        _need(cell, ["statistic"], "a p-value needs the observed statistic")
        statistic = cell["statistic"]
        if criterion.name == "extremes" and not (isinstance(statistic, tuple) and len(statistic) == 2):
            raise KeyProblem("statistic", "extremes needs the smallest and largest θ, such as [[0.02, 0.6]]")
        if criterion.name != "extremes" and isinstance(statistic, tuple):
            raise KeyProblem("statistic", "give plain numbers, separated by commas")
    elif "critical" in cell and quantity == "power":
        _exclude(cell, {"alpha"}, {"critical"}, "give the level or the threshold")
        if rule not in ONE_TAIL_RULES:
            raise KeyProblem("critical", f"one threshold cannot give the two limits of rule {rule}; use alpha")
    else:
        _need(cell, ["alpha"], "give the level, such as alpha: .05")
    _exclude(cell, {"rho"}, {"rho2"}, "give the correlations squared or not")
    _exclude(cell, {"omega", "lambda"}, {"rho", "rho2"}, "correlations are a model of their own")
    if criterion.name == "dempster" and quantity != "test":
        for key in cell.keys() & (_MODELS | _GROUPS):
            raise KeyProblem(key, "dempster takes no alternative; give it a case or a spec of its own")
