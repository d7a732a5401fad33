"""What a design is made of: factors with ordered levels, covariates, and terms."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

Term = tuple[str, ...]
"""The names of some factors and covariates. The empty term is the intercept."""


@dataclass(frozen=True)
class Factor:
    name: str
    levels: tuple[str, ...]

    @classmethod
    def numbered(cls, name: str, count: int) -> "Factor":
        return cls(name, tuple(str(level + 1) for level in range(count)))


@dataclass(frozen=True)
class Covariate:
    name: str


def crossed_terms(factors: Sequence[Factor]) -> list[Term]:
    """The intercept, then the main effects, then the interactions."""
    names = [factor.name for factor in factors]
    return [term for order in range(len(names) + 1) for term in itertools.combinations(names, order)]


def term_name(term: Term) -> str:
    return ":".join(term)
