"""What every entry of the catalogue can tell and do, so that nothing else needs to know which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

from tablegen.distributions.criteria.designs import Design
from tablegen.distributions.criteria.procedure import Procedure
from tablegen.distributions.criteria.rules import TAIL_RULES
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed
from tablegen.linear_model.permutations import Rearranged
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array


class Approximation(NamedTuple):
    note: str
    rules: tuple[str, ...] = TAIL_RULES
    of_power: bool = False
    """It stands in for the power, and not for the null law."""


@dataclass(frozen=True, eq=False, repr=False)
class Criterion(ABC):
    name: str
    words: str
    letter: str
    """The letter that ends the title, as Λ ends Wilks' Λ."""
    symbol: str
    """The statistic's symbol in TeX, for math mode."""
    _: KW_ONLY
    author: str = ""
    caption: str = ""
    """Its name in a report, where the title would not do."""
    adjective: str = ""
    """Of an F: what a sentence calls it."""
    is_on_chi_square_scale: bool = False
    """It is in the tens or more where it rejects, and so needs few decimals."""
    aliases: tuple[str, ...] = ()
    rules: tuple[str, ...] = (*TAIL_RULES, "unbiased")
    """The first is the default."""
    rejects_large: bool = True
    two_samples: bool = False
    """It compares two covariance matrices, and so is two-sided as it stands."""
    f_is_bound: bool = False
    """Its usual F gives only a lower bound on the p-value."""
    has_limit: bool = False
    """The statistic has a limiting law as df_e grows, so df_e may be infinite."""
    needs_full_rank: bool = False
    usual_df_h: int | None = None
    caution: str = ""
    """A warning to a user who gives the statistic, if other programs print another scale under a like name."""

    design: ClassVar[str]
    needs_rows: ClassVar[bool] = False
    """H and E are not enough for it."""
    statistic_items: ClassVar[tuple[str, ...]] = ("statistic",)
    statistic_form: ClassVar[str] = "give plain numbers, separated by commas"

    def __repr__(self) -> str:
        return self.name

    @property
    def title(self) -> str:
        return f"{self.words} {self.letter}".strip()

    @property
    def is_corrected(self) -> bool:
        """Whether its degrees of freedom are estimated, so that its true size is not α."""
        return False

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        """The first is the default."""
        return {}

    @abstractmethod
    def procedure(self, design: Design) -> Procedure: ...

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        """Return one estimate for each of `statistic_items`."""
        raise InputError(f"{self.name} is not computed from data")

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        return {}

    def permutation_scores(self, design: Design, found: Rearranged) -> Array:
        """Return a score for each rearrangement, large where the test rejects."""
        raise InputError(f"{self.name} has no permutation test; use a criterion such as pillai, or remove method")

    def conditional(self, design: Design, data: Observed) -> Procedure | None:
        """Return the test given H + E, if the p-value comes from that."""
        return None

    def estimated_distribution(self, design: Design, data: Observed) -> tuple[ScoreDistribution, str] | None:
        """Return an approximate law and its note, where the exact law depends on what the data do not tell."""
        return None
