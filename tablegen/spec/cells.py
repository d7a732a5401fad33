"""A cell: one question, in typed values that have been checked. There is a class for each quantity."""

from dataclasses import dataclass
from decimal import Decimal

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import Design
from tablegen.distributions.criteria.rescaling import Rescaling
from tablegen.distributions.criteria.rules import ONE_TAIL_RULES
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.linear_model.observed import Observed
from tablegen.spec.plans.plan import Plan


@dataclass(frozen=True)
class Test:
    criterion: Criterion
    rule: str
    rescaling: Rescaling | None = None

    @property
    def limits(self) -> tuple[str, ...]:
        return ("critical",) if self.rule in ONE_TAIL_RULES else ("lower", "upper")


@dataclass(frozen=True)
class Method:
    name: str = "auto"
    approximation: str | None = None
    degree: int = 0
    of_power: bool = False
    """The approximation stands in for the power, and not for the null law."""


@dataclass(frozen=True)
class Question:
    design: Design
    test: Test
    method: Method


@dataclass(frozen=True)
class CriticalValue(Question):
    alpha: float


@dataclass(frozen=True)
class PValue(Question):
    statistics: tuple[Decimal, ...]


@dataclass(frozen=True)
class Threshold:
    limits: tuple[Decimal, ...]
    """One critical value, or the lower and the upper limit."""
    alpha: float | None = None
    """The level that they are meant to have."""


@dataclass(frozen=True)
class Power(Question):
    level: float | Threshold
    alternative: Alternative
    plan: Plan | None = None


@dataclass(frozen=True)
class ObservedTest(Question):
    alpha: Decimal
    observed: Observed
    of_data: bool = False


@dataclass(frozen=True)
class Search:
    """For what makes a plan reach a power."""

    plan: Plan
    test: Test
    method: Method
    alpha: float
    target: Decimal


class SampleSize(Search):
    pass


class DetectableEffect(Search):
    pass


@dataclass(frozen=True)
class Impossible:
    reason: str


Cell = CriticalValue | PValue | Power | ObservedTest | SampleSize | DetectableEffect | Impossible


def plan_of(cell: Cell) -> Plan | None:
    return cell.plan if isinstance(cell, Power | Search) else None
