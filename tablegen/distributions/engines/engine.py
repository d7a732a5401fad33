"""What the declaration of an engine holds, and the problem that it is asked to solve. See docs/methods.md."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import ModuleType

from tablegen.distributions.engines.families import Family
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.score_distribution import Rejection, ScoreDistribution


@dataclass(frozen=True)
class Problem:
    """The law of a family's score, for some roots under an alternative. The empty one is the null hypothesis."""

    family: Family
    params: RootParameters
    alternative: Alternative = field(default_factory=Alternative)

    @property
    def s(self) -> int:
        return self.params.s

    @property
    def proportional(self) -> bool:
        """Whether Σ₁ is a multiple of Σ₂, as it is whenever `lambda` is not given."""
        return self.alternative.common_ratio(self.s) is not None

    @property
    def shift(self) -> float:
        """The logarithm of that multiple, which is added to every log root."""
        return math.log(self.alternative.common_ratio(self.s) or 1.0)

    @property
    def scaled_null(self) -> bool:
        """Whether the roots are those of the null hypothesis, times one number."""
        return self.proportional and self.alternative.rank == 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Engine:
    name: str
    computes: str
    method: str
    domain: str
    page: str
    """The file under docs/methods/ that derives it."""
    sources: tuple[str, ...]
    """Keys of the bibliography."""
    error: str
    """Where its error estimate comes from."""
    second_method: str
    """What it is tested against."""
    tolerances: Mapping[str, object] = field(default_factory=dict)
    exact_power: str = ""
    """What it adds to the alternatives whose power is exact, to follow the words "power is exact"."""

    covers: Callable[[Problem], bool] = lambda problem: False
    """Whether a problem of the roots lies in its domain. A criterion of another design names its engine itself."""
    distribution: Callable[[Problem], ScoreDistribution] | None = None
    rejection: Callable[[Problem], Rejection] | None = None
    """In place of `law`, for an engine that integrates over a test's whole region at once."""
    converges_slowly: Callable[[Problem], bool] = lambda problem: False


def named(module: ModuleType, *names: str) -> dict[str, object]:
    """Return constants by their full names, so that the docs show the values that the code has."""
    return {f"{module.__name__.rpartition('.')[2]}.{name}": getattr(module, name) for name in names}
