"""This module reads a cell's `transform`, which gives the scale on which the cell's statistic is shown."""

import decimal
from decimal import Decimal
from functools import lru_cache

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import Design, RootDesign
from tablegen.distributions.criteria.of_roots import RootCriterion
from tablegen.distributions.criteria.rescaling import VAST_DF, Limit, Rescaling
from tablegen.distributions.criteria.transforms import with_numbers
from tablegen.errors import InputError
from tablegen.numerics.chi_square_point import chi_square_point
from tablegen.numerics.expression import Expression, names_in
from tablegen.numerics.wide import WIDE
from tablegen.spec import keys as k
from tablegen.spec.declaration import KeyProblem, Values, field_text
from tablegen.spec.transform_text import SYMBOLS, expression_of

_chi_square_point = lru_cache(maxsize=4096)(chi_square_point)


def with_derived_sizes(values: dict[str, Decimal]) -> dict[str, Decimal]:
    """Return the values with s, m and n added from p, df_h and df_e, or the reverse, wherever they can be derived."""
    values = dict(values)
    with decimal.localcontext(WIDE, prec=100):
        if "s" in values:
            values.setdefault("p", values["s"])
            for half, whole in (("m", "df_h"), ("n", "df_e")):
                if half in values:
                    values.setdefault(whole, 2 * values[half] + values["s"] + 1)
        if "p" in values and "df_h" in values:
            values.setdefault("s", min(values["p"], values["df_h"]))
            values.setdefault("m", (abs(values["p"] - values["df_h"]) - 1) / 2)
        if "p" in values and "df_e" in values:
            values.setdefault("n", (values["df_e"] - values["p"] - 1) / 2)
    return values


def _parameters(place: Values, criterion: Criterion) -> dict[str, Decimal]:
    """Return, by name, the numeric parameters of the cell that a transform may use."""
    given = {name: place.get(k.PARAMETERS[name]) for name in SYMBOLS}
    values = {name: value for name, value in given.items() if isinstance(value, Decimal)}
    if sets := place.get(k.SETS):
        values["p"] = Decimal(sum(sets))
    if criterion.usual_df_h and "p" in values:
        values.setdefault("df_h", Decimal(criterion.usual_df_h))
    if sizes := place.get(k.SIZES):
        values |= {"groups": Decimal(len(sizes))} | ({"per_group": sizes[0]} if len(set(sizes)) == 1 else {})
    return values


def _substituted(expression: Expression, values: dict[str, Decimal]) -> Expression:
    """Return the expression with the cell's numbers substituted for every name except the statistic x."""
    values = with_derived_sizes(values)
    for name in names_in(expression):
        if name != "x" and name not in values:
            raise KeyProblem(k.TRANSFORM, f"this cell has no {name}; it has {', '.join(values) or 'no numbers'}")

    def chi2(df: Decimal) -> Decimal:
        if "alpha" not in values:
            raise KeyProblem(k.TRANSFORM, "chi2 is the upper α point, so it needs a quantity that has alpha")
        if not 0 < df <= k.MAX_DF:
            raise InputError(f"transform: chi2 has {field_text(df)} degrees of freedom; it needs 0 to {k.MAX_DF:,}")
        return _chi_square_point(df, values["alpha"])

    return with_numbers(expression, values, chi2)


def is_in_the_limit(place: Values) -> bool:
    """Return whether the cell has infinite error degrees of freedom."""
    return any(place[key].is_infinite() for key in (k.DF_E, k.N) if key in place)


def read_rescaling(place: Values, criterion: Criterion, design: Design) -> Rescaling | None:
    """Return the transformation to apply to the cell's statistic, or None if the statistic is shown as it is."""
    text, is_limit = place[k.TRANSFORM], is_in_the_limit(place)
    if text == "none" and (criterion.has_limit or not is_limit):
        return None
    expression, values = expression_of(text), _parameters(place, criterion)
    if not is_limit:
        return Rescaling(_substituted(expression, values))
    assert isinstance(criterion, RootCriterion) and isinstance(design, RootDesign)
    values = {name: value for name, value in values.items() if value.is_finite()}
    near, far = (_substituted(expression, values | {"df_e": df_e}) for df_e in VAST_DF)
    return Limit(near, far, criterion, design)
