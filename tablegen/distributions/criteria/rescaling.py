"""What a spec's `transform` and an infinite df_e do to the scale of a criterion."""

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
"""The limit of a value is judged from what it is at these two df_e."""
_VAST_DIGITS = (10_000, 20_000)


@dataclass(frozen=True)
class Rescaling:
    """An expression in the statistic, in which every other name has become a number."""

    expression: Expression

    def of(self, scale: Scale) -> Scale:
        return Transformed(scale, self.expression)

    @property
    def growth(self) -> float:
        """The power of the statistic that the value grows like, which decides the moments that it has."""
        with suppress(decimal.DecimalException), decimal.localcontext(WIDE):
            near, far = (evaluate(self.expression, {STATISTIC: Decimal(10) ** digits}) for digits in _VAST_DIGITS)
            return max(round(float(abs(far / near).log10()) / (_VAST_DIGITS[1] - _VAST_DIGITS[0]), 3), 0.0)
        return 0.0


@dataclass(frozen=True)
class Limit(Rescaling):
    """`expression` is that at the first of VAST_DF, and `farther` that at the second."""

    farther: Expression
    criterion: RootCriterion
    design: RootDesign

    def _at(self, df_e: Decimal) -> RootDesign:
        return RootDesign(replace(self.design.params, n=float(df_e) / 2), df_e)

    def _score(self, design: RootDesign) -> float:
        """Where the roots of H, for Σ = I, are 1, 2 and so on."""
        with decimal.localcontext(WIDE, prec=100):
            roots = [(root + 1) / design.df_e for root in range(design.roots)]
            return float(self.criterion.scale(design).unrounded_score(self.criterion.of_roots(design, roots)))

    def of(self, scale: Scale) -> Scale:
        # A score falls as a whole multiple of log df_e: 1 for a trace or a root, and s for a product of roots.
        own, other = self.design, self._at(self.design.df_e * 10)
        degree = round((self._score(own) - self._score(other)) / math.log(10))
        near, far = (
            Stage(
                Transformed(self.criterion.scale(self._at(df_e)), expression),
                WIDE.multiply(degree, WIDE.ln(WIDE.divide(own.df_e, df_e))),
            )
            for df_e, expression in zip(VAST_DF, (self.expression, self.farther), strict=True)
        )
        return InTheLimit(near, far, Decimal(self._score(own)))
