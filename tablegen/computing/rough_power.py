"""This module approximates power by a noncentral F, only to guide the searches for a sample size or an effect.

It uses O'Brien and Shieh's approximation for Wilks' Λ, or the univariate F for a test based on tr H / tr E.
"""

import math

from tablegen.distributions.nonnull.noncentral_f import OBRIEN_SHIEH, noncentral_f, of_wilks
from tablegen.distributions.null.approximations import rao_degrees
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics import special
from tablegen.spec.plans.plan import Plan

_LARGE_DF = 1e5


class RoughTest:
    """A RoughTest is the noncentral F approximation to a plan's test, with groups of `multiple` times its
    allocation.
    """

    def __init__(self, plan: Plan, multiple: int, alpha: float) -> None:
        sizes = plan.analysed(multiple)
        self._total, self._roots, self._alpha = sum(sizes), plan.effect.roots(sizes), alpha
        self._plan, self._df_e = plan, self._total - plan.parameters
        self._params = RootParameters.of_design(plan.p, plan.df_h, self._df_e)
        self._df1, df2 = rao_degrees(self._params)
        self._df2 = plan.p * self._df_e if plan.by_traces else max(df2, 1.0)

    def noncentrality(self, factor: float = 1.0) -> float:
        """Return the noncentrality of the approximating F when the plan's roots are multiplied by `factor`."""
        omega = [self._total * factor * root for root in self._roots]
        if self._plan.by_traces:
            return sum(omega)
        return noncentral_f(OBRIEN_SHIEH, of_wilks, self._params, omega, self._total, self._df_e)[2]

    def needed(self, power: float) -> float:
        """Return the noncentrality at which a plan's approximating F test has this power.

        If there is none, a tiny positive number is returned.
        """
        miss = min(max(1 - power, 1e-15), 1.0)
        found = math.nan
        if self._df2 < _LARGE_DF and self._alpha > 1e-12:
            point = special.fdtri(self._df1, self._df2, 1 - self._alpha)
            found = special.ncfdtrinc(self._df1, self._df2, miss, point)
        if not 1e-9 < found < 1e9:
            found = special.chndtrinc(special.chdtri(self._df1, self._alpha), self._df1, miss)
        return float(found) if 1e-9 < found < 1e9 else 1e-9
