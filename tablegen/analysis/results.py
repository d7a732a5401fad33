"""What an analysis gives: for each hypothesis its observed roots, and the criteria that test it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from tablegen.distributions.criteria.catalogue import CLASSICAL
from tablegen.linear_model.factors import Term
from tablegen.linear_model.observed import Observed
from tablegen.messages import listed
from tablegen.numerics.logs import EPS, Array
from tablegen.spec.declaration import Values
from tablegen.spec.findings import Section, Topic, crossed_name
from tablegen.spec.keys import QUANTITY, RESPONSE, TERM

if TYPE_CHECKING:
    from tablegen.analysis.hypotheses.fitting import Fitted

LISTED_NAMES = 50


@dataclass
class Result:
    observed: Observed
    df_h: int
    df_e: int
    term: str = ""
    criteria: Sequence[str] = CLASSICAL
    fixed: bool = False
    """The user's choice of criteria does not apply."""
    response: str = ""
    two_sided: bool = False
    parts: Term = ()
    """The factors and covariates of its term, if it tests one."""
    topic: Topic | None = None
    """Unless it is the test of that term."""

    @property
    def about(self) -> Topic:
        return self.topic or Topic(Section.TERMS, crossed_name(self.parts))


@dataclass
class Analysis:
    title: str
    account: str
    results: list[Result] = field(default_factory=list)
    follow_ups: list[list[Result]] = field(default_factory=list)
    """Those of each flag that asked for some."""
    fitted: "Fitted | None" = None
    kind: str = ""
    """The type of a model's tests, as III."""
    heading: str = ""
    """Of its first table, where that holds only a part of what the title names."""


def place_of(term: str, response: str = "") -> Values:
    """For a number that needs no criterion."""
    return Values({QUANTITY: "test", TERM: term or None, RESPONSE: response or None})


def named(role: str, names: Sequence[str]) -> str:
    return f"{role}: {listed(names, LISTED_NAMES)}"


def noise_of(table: Array) -> float:
    """Rounding error relative to the spread, which centring makes larger."""
    spread = np.ptp(table, axis=0)
    return EPS * float(np.max(np.abs(table).max(axis=0) / np.where(spread, spread, np.inf), initial=2.0))
