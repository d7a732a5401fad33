"""This module changes the scale of a criterion to apply a spec's `transform`, or to take the limit as df_e grows."""

import decimal
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from tablegen.distributions.criteria.designs import RootDesign
from tablegen.distributions.criteria.of_roots import RootCriterion
from tablegen.distributions.criteria.scales import Scale
from tablegen.distributions.criteria.transforms import STATISTIC, InTheLimit, Stage, Transformed
from tablegen.numerics.expression import Expression, evaluate
from tablegen.numerics.wide import WIDE

VAST_DF = (Decimal("1e40"), Decimal("1e80"))
"""The limit of a value as df_e tends to infinity is inferred from its values at these two huge df_e."""
_GROWTH_EXPONENTS = (10_000, 20_000, 30_000)
"""The growth of a transform is measured between the statistics 10^k for these evenly spaced exponents k."""


@dataclass(frozen=True)
class Rescaling:
    """A rescaling is a user's expression in the statistic, with every other name already replaced by its value."""

    expression: Expression

    def of(self, scale: Scale) -> Scale:
        """Return `scale`, which maps a real number to the test statistic, followed by the user's transform."""
        return Transformed(scale, self.expression)

    @property
    def growth(self) -> tuple[float, bool]:
        """The exponent g for which the user's transform of a statistic x grows like xᵍ, and whether it is a pure power.

        A pure power has no slower factor, such as log x. The exponent, which is 0 if the transform does not grow,
        decides which moments are finite.
        """
        with suppress(decimal.DecimalException), decimal.localcontext(WIDE):
            logs = [abs(evaluate(self.expression, {STATISTIC: Decimal(10) ** k})).log10() for k in _GROWTH_EXPONENTS]
            first, second = (float(logs[i + 1] - logs[i]) / _GROWTH_EXPONENTS[0] for i in (0, 1))
            return max(round(second, 3), 0.0), math.isclose(first, second, abs_tol=1e-9)
        return 0.0, True


@dataclass(frozen=True)
class Limit(Rescaling):
    """This rescaling takes the limit of a transformed statistic as df_e tends to infinity.

    `expression` is the transform at the first df_e of `VAST_DF`, and `farther` is the transform at the second.
    """

    farther: Expression
    criterion: RootCriterion
    design: RootDesign

    def _design_at(self, df_e: Decimal) -> RootDesign:
        """Return this design with its error degrees of freedom replaced by the large value `df_e`."""
        return RootDesign(replace(self.design.params, n=float(df_e) / 2), df_e)

    def _typical_score(self, design: RootDesign) -> float:
        """Return the score, a monotone function of the test statistic, for a typical sample.

        In that sample the roots of H are 1, 2, …, s, and E is df_e times I.
        """
        with decimal.localcontext(WIDE, prec=100):
            roots = [(root + 1) / design.df_e for root in range(design.roots)]
            return float(self.criterion.scale(design).unrounded_score(self.criterion.of_roots(design, roots)))

    def of(self, scale: Scale) -> Scale:
        # A score falls as a whole multiple of log df_e: 1 for a trace or a root, and s for a product of roots.
        own, other = self.design, self._design_at(self.design.df_e * 10)
        degree = round((self._typical_score(own) - self._typical_score(other)) / math.log(10))
        near, far = (
            Stage(
                Transformed(self.criterion.scale(self._design_at(df_e)), expression),
                WIDE.multiply(degree, WIDE.ln(WIDE.divide(own.df_e, df_e))),
            )
            for df_e, expression in zip(VAST_DF, (self.expression, self.farther), strict=True)
        )
        return InTheLimit(near, far, Decimal(self._typical_score(own)))
