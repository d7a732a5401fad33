"""What an analysis asks of its data: hypotheses to test, and quantities to estimate with an interval."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.sections import Topic
from tablegen.distributions.criteria.catalogue import CLASSICAL
from tablegen.errors import InputError
from tablegen.linear_model.factors import Term
from tablegen.linear_model.linear_hypothesis import LinearEstimate, LinearHypothesis
from tablegen.linear_model.observed import Observed
from tablegen.spec.cells import Known

LATER_ROOTS = "an upper bound, exact if the earlier correlations are 1"


@dataclass
class Hypothesis:
    """A null hypothesis, with its degrees of freedom and the observed eigenvalues of HE⁻¹ from which it is tested."""

    topic: Topic
    observed: Observed
    df_h: int
    df_e: int
    criteria: Sequence[str] = CLASSICAL
    has_own_criteria: bool = False
    """Whether a hypothesis keeps its own test statistics, as Box's M does, even if the user names others."""
    is_two_sided: bool = False
    parts: Term = ()
    """The factors and covariates of the term that is tested, if it is a term of the model."""
    linear: LinearHypothesis | None = None
    """The matrices C and U, if the hypothesis is CBU = 0."""
    family: str = ""
    """The name of the family of comparisons over which Holm's adjustment is made, if there is one."""
    difference: str = ""
    """The name of the difference that CBU estimates, such as "a − b"; empty if the scale of CBU is arbitrary."""
    known: Known = field(default_factory=Known)
    """Numbers to report beside each test, such as a canonical correlation."""

    def later_roots(self, skipped: int, topic: Topic) -> "Hypothesis":
        """Return the hypothesis that all population roots after the first `skipped` are 0, to be tested by Wilks' Λ."""
        every = self.observed
        later = Observed(every.p - skipped, every.roots[skipped:], every.errors[skipped:], bound=LATER_ROOTS)
        return Hypothesis(topic, later, self.df_h - skipped, self.df_e, ("wilks",), has_own_criteria=True)


@dataclass
class Estimand:
    """A mean, a contrast or a coefficient that is to be estimated with a confidence interval."""

    topic: Topic
    estimate: LinearEstimate
    df_e: int
    simultaneous_over: tuple[int, int] | None = None
    """The (p, df_h) of the family of contrasts over which the interval is simultaneous; None for an individual one."""
    has_p_value: bool = False


Question = Hypothesis | Estimand


@dataclass
class Questions:
    """The hypotheses to test and the quantities to estimate in one analysis, before any p-value is computed."""

    title: str
    account: str
    """The sentences that say which rows and columns were analysed."""
    fit: Callable[[], Fitted]
    """A function that returns the fitted model. A one-way test needs none, so it may be fitted late."""
    main: list[Question] = field(default_factory=list)
    follow_ups: list[list[Question]] = field(default_factory=list)
    """The hypotheses and estimands that follow the main tests, in one list for each flag, such as --pairwise."""
    sums_of_squares: str = ""
    """The type of the sums of squares, such as III; empty if the analysis has no model."""
    heading: str = ""
    """The title of the report's first table, where the title of the whole analysis would not fit it."""
    weights: dict[str, str] = field(default_factory=dict)
    """This maps a contrast's text to a sentence with its coefficients, if they depend on level order or spacing."""
    refusals: dict[str, InputError] = field(default_factory=dict)
    """This maps each follow-up flag that was skipped for one value of the --by column to the error that it raised."""

    @cached_property
    def fitted(self) -> Fitted:
        return self.fit()

    @property
    def every(self) -> list[Question]:
        return [*self.main, *(question for group in self.follow_ups for question in group)]


def hypotheses_among(questions: Sequence[Question]) -> list[Hypothesis]:
    return [question for question in questions if isinstance(question, Hypothesis)]
