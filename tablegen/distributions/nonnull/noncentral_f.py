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
    """A test statistic's usual F approximation, evaluated at the population's roots in place of a sample's."""

    df1: float
    df2: float
    odds: float
    """This is F·df1/df2 for a test statistic's F approximation, evaluated at the population's roots."""
    exponent: float
    """The factor t in O'Brien and Shieh's noncentrality N·t·F·df1/df2: Rao's t for Wilks' Λ, and s for the traces."""


FormOfF = Callable[[RootParameters, Sequence[float]], PopulationF]


def of_wilks(params: RootParameters, roots: Sequence[float]) -> PopulationF:
    """Return Rao's F approximation to Wilks' Λ, evaluated at the population's `roots` λ."""
    t = approximations.rao_exponent(params.s, 2 * params.half_h)
    odds = math.expm1(min(math.fsum(map(math.log1p, roots)) / t, MAX_EXPONENT / 2))
    return PopulationF(*approximations.rao_degrees(params), odds, t)


def of_pillai(params: RootParameters, roots: Sequence[float]) -> PopulationF:
    """Return the usual F approximation to Pillai's trace, evaluated at the population's `roots` λ."""
    rest = params.s - len(roots) + math.fsum(1 / (1 + root) for root in roots)
    odds = math.fsum(root / (1 + root) for root in roots) / rest
    return PopulationF(*approximations.pillai_f(params).degrees, odds, params.s)


def of_hotelling(params: RootParameters, roots: Sequence[float]) -> PopulationF:
    """Return the usual F approximation to Hotelling's trace, evaluated at the population's `roots` λ."""
    return PopulationF(*approximations.hotelling_f(params).degrees, math.fsum(roots) / params.s, params.s)


def noncentral_f(
    name: str, form: FormOfF, params: RootParameters, omega: Sequence[float], subjects: float, df_e: float
) -> tuple[float, float, float]:
    """Return df1, df2 and the noncentrality of O'Brien and Shieh's, or Muller and Peterson's, F approximation to power.

    `name` chooses between them, and `form` gives the test statistic's F at the population's roots.
    """
    divisor = subjects if name == OBRIEN_SHIEH else df_e
    df1, df2, odds, exponent = form(params, [root / divisor for root in omega])
    return df1, df2, odds * (subjects * exponent if name == OBRIEN_SHIEH else df2)
