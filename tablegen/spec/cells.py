"""A cell is a checked request for one computation, such as a critical value. There is a class for each quantity."""

from dataclasses import dataclass
from decimal import Decimal

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import Design
from tablegen.distributions.criteria.of_roots import RootCriterion
from tablegen.distributions.criteria.rescaling import Rescaling
from tablegen.distributions.criteria.rules import ONE_TAIL_RULES
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.linear_model.observed import Observed
from tablegen.numerics.estimate import Estimate
from tablegen.spec.plans.plan import Plan
from tablegen.spec.plans.plan_reader import planned


@dataclass(frozen=True)
class Test:
    """A test statistic with its rejection rule, and any transformation of the scale on which it is shown."""

    criterion: Criterion
    rule: str
    rescaling: Rescaling | None = None

    @property
    def limits(self) -> tuple[str, ...]:
        return ("critical",) if self.rule in ONE_TAIL_RULES else ("lower", "upper")


@dataclass(frozen=True)
class Method:
    """The way in which a value is to be computed, such as exactly, by simulation or by a named approximation."""

    name: str = "auto"
    approximation: str | None = None
    degree: int = 0
    of_power: bool = False
    """Whether the approximation is to the distribution under the alternative, as a noncentral F for power is."""


@dataclass(frozen=True)
class TestCell:
    """A request to compute something about one test, such as its critical value, for one design and by one method."""

    design: Design
    test: Test
    method: Method

    @property
    def has_one_root(self) -> bool:
        """Whether the statistic is a function of a single root of HE⁻¹, so that its usual F is exact."""
        return isinstance(self.test.criterion, RootCriterion) and self.design.roots == 1


@dataclass(frozen=True)
class CriticalValue(TestCell):
    alpha: float


@dataclass(frozen=True)
class PValue(TestCell):
    statistics: tuple[Decimal, ...]


@dataclass(frozen=True)
class Threshold:
    """The critical values that the user gave for a power, in place of those computed from α."""

    limits: tuple[Decimal, ...]
    """One critical value, or the lower and the upper limit."""
    alpha: float | None = None
    """The significance level that these critical values are meant to have, if the user gave it."""


@dataclass(frozen=True)
class Power(TestCell):
    level: float | Threshold
    alternative: Alternative
    plan: Plan | None = None
    subjects: int | None = None
    """The number of subjects that are analysed, if the power is that of a planned study."""


@dataclass(frozen=True)
class PairedPowers:
    """The difference of two simulated powers, to be estimated from the same random numbers."""

    first: Power
    second: Power


@dataclass(frozen=True)
class Known:
    """Numbers that an analysis of data has computed already, each with its name, such as "correlation"."""

    numbers: tuple[tuple[str, Estimate], ...] = ()


@dataclass(frozen=True)
class ObservedTest(TestCell):
    """A request to test a hypothesis at level `alpha` from its observed roots."""

    alpha: Decimal
    observed: Observed
    of_data: bool = False
    """Whether the roots come from raw data, whose tests list the usual F and η² without being asked."""
    known: Known = Known()


@dataclass(frozen=True)
class Search:
    """A search for the sample size, or the effect, at which a plan reaches its target power."""

    plan: Plan
    test: Test
    method: Method
    alpha: float
    target: Decimal

    def power_at(self, multiple: int, factor: float = 1.0) -> Power:
        """Return a request for a planned study's power with group sizes that are `multiple` times their ratios.

        The noncentrality is multiplied by `factor`.
        """
        design, alternative = planned(self.plan, multiple, self.test.criterion, factor)
        subjects = sum(self.plan.analysed(multiple))
        return Power(design, self.test, self.method, self.alpha, alternative, subjects=subjects)


class SampleSize(Search):
    pass


class DetectableEffect(Search):
    pass


@dataclass(frozen=True)
class Impossible:
    """A cell that has no value, for example because df_e < p, with the reason."""

    reason: str


Cell = CriticalValue | PValue | Power | PairedPowers | ObservedTest | SampleSize | DetectableEffect | Known | Impossible


def plan_of(cell: Cell) -> Plan | None:
    return cell.plan if isinstance(cell, Power | Search) else None
