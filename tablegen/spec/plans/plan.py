"""A planned study: a hypothesis CBU = 0 on the means of some groups, whose sizes are whole multiples of a pattern."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tablegen.spec.plans.effects import Effect, Sizes


@dataclass(frozen=True)
class Plan:
    p: int
    df_h: int
    parameters: int
    """The degrees of freedom that the model takes from the error."""
    allocation: Sizes
    effect: Effect
    dropout: Decimal
    design_words: str
    test_words: str
    is_within: bool = False
    """Its term has a factor within subjects."""
    by_traces: bool = False
    """Its test is of tr H / tr E, and so needs no inverse of E."""

    @property
    def s(self) -> int:
        return min(self.p, self.df_h)

    @property
    def fewest_subjects(self) -> int:
        """A test of data takes no fewer than three."""
        return max(self.parameters + 1, 3) if self.by_traces else self.parameters + self.p

    def enrolled(self, multiple: int) -> Sizes:
        return tuple(multiple * share for share in self.allocation)

    def analysed(self, multiple: int) -> Sizes:
        """Each group keeps its expected number, rounded down."""
        kept, of = (1 - Fraction(self.dropout)).as_integer_ratio()
        return tuple(size * kept // of for size in self.enrolled(multiple))

    def is_testable(self, multiple: int) -> bool:
        sizes = self.analysed(multiple)
        return min(sizes) > 0 and sum(sizes) >= self.fewest_subjects
