"""What an analysis finds: a report, whose results are tests, intervals and estimates."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from tablegen.analysis.hypotheses.questions import Estimand, Hypothesis, Questions
from tablegen.analysis.sections import Section, Topic
from tablegen.computing.evaluate import Row
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.numerics.logs import Array
from tablegen.spec import keys as k
from tablegen.spec.cells import Cell
from tablegen.spec.declaration import Values


@dataclass(slots=True, eq=False)
class Result:
    """One line of a report. The base class serves for a descriptive statistic, such as a discriminant coefficient."""

    topic: Topic
    rows: dict[str, Row]
    """The rounded numbers on one line of a report, by name, such as "statistic" or "p-value"."""
    conditions: Values = field(default_factory=Values, kw_only=True)
    """The keys that the numbers depend on: for a test, its criterion, its dimensions and the user's settings."""
    caveat: str = field(default="", kw_only=True)
    """A note, such as "assumes normal errors", if this result lacks the robustness that the user asked for."""
    part: str = field(default="", kw_only=True)
    """The value of the --by column that this result is for, if the analysis is repeated for each of its values."""

    @property
    def criterion(self) -> Criterion | None:
        return CRITERIA[self.conditions[k.CRITERION]] if k.CRITERION in self.conditions else None

    @property
    def confidence(self) -> str:
        """The confidence level, such as 95%; empty if the result has no level."""
        alpha = self.conditions.get(k.ALPHA)
        return "" if alpha is None else f"{(100 - 100 * alpha).normalize():f}%"

    @property
    def has_exact_f(self) -> bool:
        """Whether the F approximation, if one is reported, has the same rounded p-value as the test itself."""
        exact, usual = self.rows.get("p-value"), self.rows.get("f-p-value")
        return usual is None or (exact is not None and exact.value == usual.value)


@dataclass(slots=True, eq=False)
class TestResult(Result):
    """The test of one hypothesis by one criterion."""

    hypothesis: Hypothesis
    cell: Cell
    is_superseded: bool = False
    """Whether a robust test that the user named replaces this one, which is then left out of the report's tables."""

    @property
    def has_one_root(self) -> bool:
        """Whether p or df_h is 1 in a one-sided test, so that the four classical multivariate tests coincide."""
        is_of_roots = self.criterion and self.criterion.design == "roots" and not self.criterion.two_samples
        is_one_sided = self.conditions.get(k.RULE) in (None, "one-sided")
        return bool(is_of_roots and is_one_sided and 1 in self.conditions.at((k.P, k.DF_H)))


@dataclass(slots=True, eq=False)
class IntervalResult(Result):
    """An estimate with its exact confidence interval."""

    estimand: Estimand


class Scores(NamedTuple):
    """The subjects' scores on one or two discriminant functions or canonical variates, for a plot."""

    title: str
    axes: tuple[str, ...]
    values: Array
    groups: list[str]
    """The group of each subject; empty if there are no groups."""


@dataclass
class Report:
    """The results of one analysis, with the hypotheses behind them and the values for its plots."""

    questions: Questions
    results: list[Result]
    scores: Scores | None = None
    distances: Array | None = None
    """Two columns for a Q–Q plot: the squared distances that normal errors would give, and those of the subjects."""


def by_section(results: Iterable[Result]) -> dict[Section, list[Result]]:
    """Group results by the table of the report that shows them, leaving out tests that a robust test has replaced."""
    found: dict[Section, list[Result]] = {section: [] for section in Section}
    for result in results:
        if not (isinstance(result, TestResult) and result.is_superseded):
            found[result.topic.section].append(result)
    return {section: own for section, own in found.items() if own}
