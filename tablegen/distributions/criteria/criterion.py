"""This module defines the interface that all criteria share, so that no other code needs to know which one it has."""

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
    """This describes one of a criterion's approximations: its note for users, and the rejection rules it allows."""

    note: str
    rules: tuple[str, ...] = TAIL_RULES
    of_power: bool = False
    """This is true if the formula approximates the power, and false if it approximates the null distribution."""


@dataclass(frozen=True, eq=False, repr=False)
class Criterion(ABC):
    """A criterion is a test statistic, with its names, its rejection rules and the means to compute it from data."""

    name: str
    words: str
    """These words begin the criterion's title, as "Wilks'" begins "Wilks' Λ"."""
    letter: str
    """This letter ends the criterion's title, as Λ ends "Wilks' Λ"; it may be empty."""
    symbol: str
    """This is the statistic's symbol in TeX, for math mode."""
    _: KW_ONLY
    author: str = ""
    caption: str = ""
    """Reports call the criterion by this name; if it is empty, they use the criterion's title, such as "Wilks' Λ"."""
    adjective: str = ""
    """A sentence that reports an F statistic qualifies it with this word, such as "univariate"."""
    is_on_chi_square_scale: bool = False
    """This is true if the statistic's critical values are in the tens or more, so that tables need few decimals."""
    aliases: tuple[str, ...] = ()
    rules: tuple[str, ...] = (*TAIL_RULES, "unbiased")
    """These are the names of the rejection rules that the criterion allows, with the default first."""
    rejects_large: bool = True
    """This is true if large values of the statistic are evidence against the null hypothesis."""
    two_samples: bool = False
    """This is true if the statistic compares two covariance matrices, so that one tail already gives a two-sided test.
    """
    f_is_bound: bool = False
    """This is true if the statistic's usual F approximation gives only a lower bound on the p-value."""
    has_limit: bool = False
    """This is true if the statistic has a limiting distribution as df_e grows, so that df_e may be infinite."""
    needs_full_rank: bool = False
    usual_df_h: int | None = None
    """This is the df_h to assume when the user gives none; None means that there is no default."""
    caution: str = ""
    """A user who supplies the statistic gets this warning, if other programs print another scale under a like name.
    """

    design: ClassVar[str]
    """This names the kind of design that the criterion needs, such as "roots" or "sphericity"."""
    needs_rows: ClassVar[bool] = False
    """This is true if the statistic needs each subject's data, and cannot be computed from H and E alone."""
    statistic_items: ClassVar[tuple[str, ...]] = ("statistic",)
    """These name the parts of one observed test statistic.

    Most statistics are a single number, but the test on both extreme roots has "smallest" and "largest".
    """
    statistic_form: ClassVar[str] = "give plain numbers, separated by commas"
    """This advice appears in the error message when a user gives the statistic in the wrong form."""

    def __repr__(self) -> str:
        return self.name

    @property
    def title(self) -> str:
        return f"{self.words} {self.letter}".strip()

    @property
    def is_corrected(self) -> bool:
        """This is true if the test's degrees of freedom are estimated, so that its type I error rate differs from α."""
        return False

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        """The criterion's approximations are listed here by name, with the default first."""
        return {}

    @abstractmethod
    def procedure(self, design: Design) -> Procedure: ...

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        """Return the value of the test statistic for `data`, with error bounds, as a list of one estimate.

        A statistic that is a pair, such as the smallest and largest roots, gives two estimates.
        """
        raise InputError(f"{self.name} is not computed from data")

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        """Return, by name, any numbers reported beside the test statistic, such as degrees of freedom and ε."""
        return {}

    def permutation_scores(self, design: Design, found: Rearranged) -> Array:
        """Return a monotone function of the test statistic for each permutation or sign change in `found`.

        Large values are evidence against the null hypothesis.
        """
        raise InputError(f"{self.name} has no permutation test; use a criterion such as pillai, or remove method")

    def conditional(self, design: Design, data: Observed) -> Procedure | None:
        """Return the test conditional on H + E, or None if the p-value does not come from a conditional test."""
        return None

    def estimated_distribution(self, design: Design, data: Observed) -> tuple[ScoreDistribution, str] | None:
        """Return an approximate null distribution estimated from `data`, and a note that describes it to the user.

        This serves where the exact distribution depends on unknown parameters, such as Σ. Otherwise the result is None.
        """
        return None
