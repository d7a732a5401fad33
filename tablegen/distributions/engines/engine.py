"""The record that declares an engine, and the problem that an engine is asked to solve. See docs/methods.md."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import ModuleType

from tablegen.distributions.engines.families import Family
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.batches.batch import Batch
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import Rejection, ScoreDistribution


@dataclass(frozen=True)
class Problem:
    """A distribution to be computed: that of a function of the roots of HE⁻¹, for given s, m, n and alternative.

    The default, empty alternative is the null hypothesis.
    """

    family: Family
    params: RootParameters
    alternative: Alternative = field(default_factory=Alternative)

    @property
    def s(self) -> int:
        return self.params.s

    @property
    def proportional(self) -> bool:
        """Whether the alternative's covariance matrix Σ₁ is a multiple of Σ₂, which includes the case Σ₁ = Σ₂."""
        return self.alternative.common_ratio(self.s) is not None

    @property
    def shift(self) -> float:
        """The amount log c that is added to the log of every root λ when Σ₁ = cΣ₂; 0 if there is no such c."""
        return math.log(self.alternative.common_ratio(self.s) or 1.0)

    @property
    def scaled_null(self) -> bool:
        """Whether the roots λ are distributed as under the null hypothesis, apart from one common factor."""
        return self.proportional and self.alternative.rank == 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Engine:
    """A method of computation: its description for users, the problems that it solves, and how to apply it."""

    name: str
    computes: str
    method: str
    domain: str
    page: str
    """The name of the page under docs/methods/ that derives the engine's method."""
    sources: tuple[str, ...]
    """The works on which the method rests, as keys of the bibliography."""
    error: str
    """A phrase for users that says what the engine's error estimate is made of."""
    second_method: str
    """A phrase for users that names the methods against which the engine is tested."""
    tolerances: Mapping[str, object] = field(default_factory=dict)
    exact_power: str = ""
    """The cases in which this engine makes power exact, as a phrase that follows the words "power is exact"."""

    covers: Callable[[Problem], bool] = lambda problem: False
    """A function that says whether the engine can solve a given problem about the roots of HE⁻¹.

    A criterion that is not a function of those roots names its engine directly.
    """
    distribution: Callable[[Problem], ScoreDistribution] | None = None
    rejection: Callable[[Problem], Rejection] | None = None
    """A function that builds a test's rejection probability, for a numerical method that gives no distribution.

    Such a method integrates over the test's whole region at once.
    """
    batches: Mapping[Family, type[Batch]] = field(default_factory=dict)
    """This maps a family of criteria to the class that computes many of its null distributions at once.

    See docs/methods/batches.md.
    """
    converges_slowly: Callable[[Problem], bool] = lambda problem: False
    """A function that says whether, for a given problem, the error falls only as a power of the number of nodes."""


def named(module: ModuleType, *names: str) -> dict[str, object]:
    """Return the named constants of a module, keyed by "module.NAME", so that the docs show the values in the code."""
    return {f"{module.__name__.rpartition('.')[2]}.{name}": getattr(module, name) for name in names}
