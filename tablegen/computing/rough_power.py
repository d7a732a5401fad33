"""This module approximates power by a noncentral F, only to guide the searches for a sample size or an effect.

It uses O'Brien and Shieh's approximation for Wilks' Λ, or the univariate F for a test based on tr H / tr E.
"""

import math

from tablegen.distributions.null.approximations import rao_exponent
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
        self._t, self._df1 = rao_exponent(plan.p, plan.df_h), plan.p * plan.df_h
        df_e = self._total - plan.parameters
        self._df2 = max((df_e - (plan.p - plan.df_h + 1) / 2) * self._t - self._df1 / 2 + 1, 1.0)
        self._by_traces = plan.by_traces
        if plan.by_traces:
            self._df2 = plan.p * df_e

    def noncentrality(self, factor: float = 1.0) -> float:
        """Return the noncentrality of the approximating F when the plan's roots are multiplied by `factor`."""
        if self._by_traces:
            return self._total * factor * sum(self._roots)
        log = sum(math.log1p(factor * root) for root in self._roots) / self._t
        return self._total * self._t * math.expm1(min(log, 500.0))

    def needed(self, power: float) -> float:
        """Return the noncentrality at which the F test has this power, or a tiny positive number if there is none."""
        miss = min(max(1 - power, 1e-15), 1.0)
        found = math.nan
        if self._df2 < _LARGE_DF and self._alpha > 1e-12:
            point = special.fdtri(self._df1, self._df2, 1 - self._alpha)
            found = special.ncfdtrinc(self._df1, self._df2, miss, point)
        if not 1e-9 < found < 1e9:
            found = special.chndtrinc(special.chdtri(self._df1, self._alpha), self._df1, miss)
        return float(found) if 1e-9 < found < 1e9 else 1e-9
