"""What an analysis gives: for each hypothesis its observed roots, and the criteria that test it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tablegen.criteria.catalogue import CLASSICAL
from tablegen.hypothesis.factors import Term
from tablegen.hypothesis.observed import Observed
from tablegen.numerics.logs import EPS, Array
from tablegen.reading.quoting import listed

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


@dataclass
class Analysis:
    title: str
    account: str
    results: list[Result] = field(default_factory=list)
    follow_ups: list[list[Result]] = field(default_factory=list)
    """Those of each flag that asked for some."""


def named(role: str, names: Sequence[str]) -> str:
    return f"{role}: {listed(names, LISTED_NAMES)}"


def noise_of(table: Array) -> float:
    """Rounding error relative to the spread, which centring makes larger."""
    spread = np.ptp(table, axis=0)
    return EPS * float(np.max(np.abs(table).max(axis=0) / np.where(spread, spread, np.inf), initial=2.0))
