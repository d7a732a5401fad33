"""What an analysis of data knows beyond the cells of its tests: what each test is about, and further numbers."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array
from tablegen.spec.declaration import Values


class Section(Enum):
    """The tables of a report, in their order."""

    TERMS = auto()
    CORRELATIONS = auto()
    WITHIN = auto()
    SPHERICITY = auto()
    RESPONSES = auto()
    JOINT = auto()
    SIMPLE = auto()
    PAIRS = auto()
    CONTRASTS = auto()
    INTERVALS = auto()
    MEAN_INTERVALS = auto()
    EFFECT_SIZES = auto()
    MEANS = auto()
    FUNCTIONS = auto()
    COEFFICIENTS = auto()
    CANONICAL_COEFFICIENTS = auto()
    COVARIANCES = auto()
    TWO_COVARIANCES = auto()
    NORMALITY = auto()
    DISTANCES = auto()


class Topic(NamedTuple):
    """Where a result stands in a report, and what a reader calls it."""

    section: Section
    effect: str = ""
    """A term, as "a × b"; or a factor at the levels of others."""
    detail: tuple[str, ...] = ()
    """Which of the effect's results it is: a comparison, the levels of a mean, or a function."""
    subject: str = ""
    """What a sentence calls it, if it has no effect to go by."""


class Number(NamedTuple):
    """A number that needs no criterion."""

    estimate: Estimate
    computed_by: str = "exact"
    note: str = ""


class Description(NamedTuple):
    topic: Topic
    place: Values
    numbers: dict[str, Number]
    """By item."""


class Scores(NamedTuple):
    """The subjects' values of two variates, or of one."""

    title: str
    axes: tuple[str, ...]
    values: Array
    groups: list[str]
    """Each subject's, or none."""


@dataclass
class Findings:
    title: str
    """Of its first table, unless the user has given one."""
    topics: dict[tuple[str, str], Topic]
    """Of the tests, by term and response."""
    kind: str = ""
    """The type of a model's tests, as III."""
    shown: tuple[str, ...] = ()
    """The further tables that were asked for."""
    averaging: str = ""
    """How the marginal means treat the other predictors, if there are any."""
    descriptions: list[Description] = field(default_factory=list)
    scores: Scores | None = None
    distances: Array | None = None
    """Two columns: the squared distances that normal errors would give, and those of the subjects, in order."""


def crossed_name(term: tuple[str, ...]) -> str:
    return " × ".join(term)
