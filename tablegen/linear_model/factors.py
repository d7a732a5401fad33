"""This module defines the parts of a design: factors with ordered levels, covariates, and terms."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

Term = tuple[str, ...]
"""A term of a model is the names of its factors and covariates. The empty term is the intercept."""


@dataclass(frozen=True)
class Factor:
    name: str
    levels: tuple[str, ...]

    @classmethod
    def numbered(cls, name: str, count: int) -> "Factor":
        """Return a factor whose levels are named 1, 2, …, `count`."""
        return cls(name, tuple(str(level + 1) for level in range(count)))


@dataclass(frozen=True)
class Covariate:
    name: str


def crossed_terms(factors: Sequence[Factor]) -> list[Term]:
    """Return every term of the full factorial model: the intercept, then the main effects, then the interactions."""
    names = [factor.name for factor in factors]
    return [term for order in range(len(names) + 1) for term in itertools.combinations(names, order)]


def term_name(term: Term) -> str:
    return ":".join(term)
