"""This module gives the noncentral F powers that other programs print. See docs/methods/approximations.md."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tablegen.distributions.null import approximations
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.logs import MAX_EXPONENT

OBRIEN_SHIEH, MULLER_PETERSON = "obrien-shieh", "muller-peterson"
NOTES = {OBRIEN_SHIEH: "O'Brien and Shieh's noncentral F", MULLER_PETERSON: "Muller and Peterson's noncentral F"}


class PopulationF(NamedTuple):
    """This holds a criterion's usual F, evaluated at the roots of a population."""

    df1: float
    df2: float
    odds: float
    """This is the value of F·df1/df2."""
    exponent: float
    """This is Rao's t for Wilks' Λ, and s for the traces."""


FormOfF = Callable[[RootParameters, Sequence[float]], PopulationF]


def of_wilks(params: RootParameters, roots: Sequence[float]) -> PopulationF:
    t = approximations.rao_exponent(params.s, 2 * params.half_h)
    odds = math.expm1(min(math.fsum(map(math.log1p, roots)) / t, MAX_EXPONENT / 2))
    return PopulationF(*approximations.rao_degrees(params), odds, t)


def of_pillai(params: RootParameters, roots: Sequence[float]) -> PopulationF:
    rest = params.s - len(roots) + math.fsum(1 / (1 + root) for root in roots)
    odds = math.fsum(root / (1 + root) for root in roots) / rest
    return PopulationF(*approximations.pillai_f(params).degrees, odds, params.s)


def of_hotelling(params: RootParameters, roots: Sequence[float]) -> PopulationF:
    return PopulationF(*approximations.hotelling_f(params).degrees, math.fsum(roots) / params.s, params.s)


def noncentral_f(
    name: str, form: FormOfF, params: RootParameters, omega: Sequence[float], subjects: float, df_e: float
) -> tuple[float, float, float]:
    """Return the two degrees of freedom and the noncentrality of the F that the named approximation takes."""
    divisor = subjects if name == OBRIEN_SHIEH else df_e
    df1, df2, odds, exponent = form(params, [root / divisor for root in omega])
    return df1, df2, odds * (subjects * exponent if name == OBRIEN_SHIEH else df2)
