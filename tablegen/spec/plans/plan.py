"""This module defines a planned study: a test of CBU = 0 on the means of groups whose sizes are in fixed ratios."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tablegen.spec.plans.effects import Effect, Sizes


@dataclass(frozen=True)
class Plan:
    """A Plan describes a study before its data are collected: the design, the hypothesis and the effect to detect."""

    p: int
    df_h: int
    parameters: int
    """This is the number of parameters fitted to each response, so that df_e is the number of subjects minus this."""
    allocation: Sizes
    """This holds the relative sizes of the groups; the numbers enrolled are a whole multiple of it."""
    effect: Effect
    dropout: Decimal
    """This is the proportion of each group that is expected to drop out."""
    design_words: str
    test_words: str
    is_within: bool = False
    """This is true if the tested term includes a within-subjects factor."""
    by_traces: bool = False
    """This is true if the test is based on tr H / tr E, and so does not need the error matrix E to be invertible."""
    covariates: int = 0
    simulated_errors: str = ""
    """This names the distribution of the errors if whole studies must be simulated, and is otherwise empty."""
    fewest_in_a_group: int = 1

    @property
    def s(self) -> int:
        return min(self.p, self.df_h)

    @property
    def fewest_subjects(self) -> int:
        """Return the smallest total sample size at which the planned test exists.

        That needs df_e ≥ p or, for a test based on tr H/tr E, df_e ≥ 1 and at least three subjects.
        """
        return max(self.parameters + 1, 3) if self.by_traces else self.parameters + self.p

    def enrolled(self, multiple: int) -> Sizes:
        return tuple(multiple * share for share in self.allocation)

    def analysed(self, multiple: int) -> Sizes:
        """Return the group sizes left after dropout, rounded down, if `multiple` times the allocation ratios enrol."""
        kept, of = (1 - Fraction(self.dropout)).as_integer_ratio()
        return tuple(size * kept // of for size in self.enrolled(multiple))

    def is_testable(self, multiple: int) -> bool:
        sizes = self.analysed(multiple)
        return min(sizes) >= self.fewest_in_a_group and sum(sizes) >= self.fewest_subjects
