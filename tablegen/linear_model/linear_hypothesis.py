"""The hypothesis CBU = 0 of a term or a contrast, and its matrices H, E and Ω.

C combines the coefficients of the model between subjects, and U the responses of one subject.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.contrasts import DEPENDENT, Contrast, average, crossed, helmert
from tablegen.linear_model.factors import Factor, Term, crossed_terms
from tablegen.linear_model.least_squares import Fit
from tablegen.linear_model.model import Model
from tablegen.linear_model.observed import Observed, from_factors, whitened
from tablegen.linear_model.subject_rows import SubjectRows
from tablegen.numerics.logs import EPS, Array

_CANCELLED = 1e-12
"""A linear combination of residuals is taken as 0 if its length is below this fraction of its terms' total length."""


class LinearHypothesis(NamedTuple):
    """This holds the matrices of the hypothesis CBU = 0: C acts between subjects, and U within them."""

    c: Array
    u: Array


class LinearEstimate(NamedTuple):
    """This holds the least-squares estimate of one contrast cBu of the coefficients B, and what its interval needs."""

    value: float
    spread: float
    """This is the estimate's standard error times √df_e.

    A confidence interval's half-width is this times √λ, where λ is the critical value of the root of HE⁻¹.
    """
    noise: float
    """This bounds the rounding error of both the estimate and its scaled standard error, `spread`."""

    def shifted(self, mean: float) -> "LinearEstimate":
        return LinearEstimate(self.value + mean, self.spread, self.noise + 4 * EPS * abs(mean))


@dataclass(frozen=True)
class Layout:
    """The layout of a study is its model between subjects, and the arrangement of one subject's responses."""

    model: Model
    within: tuple[Factor, ...] = ()
    measures: int = 1
    """The number of variables that are measured on each occasion."""
    paired: bool = False
    """Whether each variable is measured twice, with the second measurements after all the first."""
    combinations: Array | None = None
    """Each row holds the weights of one tested combination of the measures; None if they are tested as they are."""

    @property
    def factors(self) -> dict[str, Factor]:
        return self.model.factors | {factor.name: factor for factor in self.within}

    @property
    def responses(self) -> int:
        return self.measures * (2 if self.paired else math.prod(len(factor.levels) for factor in self.within))

    @property
    def tested(self) -> int:
        """The number of response variables, or of linear combinations of them, that are tested on each occasion."""
        return self.measures if self.combinations is None else len(self.combinations)

    def terms(self) -> Iterator[Term]:
        """Yield each term between subjects crossed with each term within them, except the grand mean."""
        for within in crossed_terms(self.within):
            yield from (between + within for between in self.model.terms if between + within)

    def between_part(self, term: Term) -> Term:
        return tuple(name for name in term if all(name != factor.name for factor in self.within))

    def degrees(self, term: Term, contrast: Contrast | None = None) -> tuple[int, int]:
        """Return p and df_h for the test of a term or a contrast, assuming crossed factors with no empty cell.

        No matrix is formed, so the design may be very large.
        """

        def count(name: str) -> int:
            if contrast and contrast.factor.name == name:
                return len(contrast.rows)
            return len(self.factors[name].levels) - 1

        df_h = math.prod(map(count, self.between_part(term)))
        return self.tested * math.prod(map(count, term)) // df_h, df_h

    def u(self, term: Term, *contrasts: Contrast | None) -> Array:
        """Return the U of CBU = 0, which contrasts the term's within-subjects factors and averages over the others."""
        measures = np.eye(self.measures) if self.combinations is None else self.combinations
        if self.paired:
            return np.kron([[1.0], [-1.0]], measures.T)
        parts = [_rows(each, contrasts) if each.name in term else average(len(each.levels)) for each in self.within]
        return crossed([measures, *parts]).T

    def of_term(self, fit: Fit, term: Term, kind: int = 3) -> LinearHypothesis:
        return self.of_terms(fit, [term], kind)

    def of_terms(self, fit: Fit, terms: Sequence[Term], kind: int) -> LinearHypothesis:
        """Return the hypothesis that all these terms are null; they must have the same within-subject factors.

        `kind` is the type of sums of squares: 3 adjusts for all other terms, and 2 for those that contain none of
        these.
        """
        own = [self.between_part(term) for term in terms]
        others = [each for each in self.model.terms if each not in own]
        others = [each for each in others if kind == 3 or not any({*term} < {*each} for term in own)]
        return LinearHypothesis(fit.added_by(own, others), self.u(terms[0]))

    def _rows_between(self, between: Term, contrasts: Sequence[Contrast]) -> Array:
        """Return a matrix with a row for each contrast of the cell means of the between-subjects factors `between`.

        A nested factor's levels are compared only within each cell of the factors in which it is nested.
        """
        given, nested_in = {each.factor.name: each for each in contrasts}, self.model.outer
        nested = [name for name in between if name not in given and set() < {*nested_in[name]} <= {*between}]
        outer = tuple(name for name in between if any(name in nested_in[each] for each in nested))
        picked = [name for name in outer if name in given]
        for name in picked:
            if np.count_nonzero(given[name].rows) > 1:
                raise InputError(
                    f"{nested[-1]} is nested in {name}, so it has no interaction with the contrast {given[name].text}"
                )
        crossing = {name: _rows(self.factors[name], contrasts) for name in between}
        blocks = [
            crossed((crossing | rows).values())
            for rows in self.model.nested_contrasts(tuple(name for name in nested if name not in outer), outer)
            if all((rows[name] * crossing[name]).any() for name in picked)
        ]
        return np.vstack(blocks) if blocks else crossed(crossing.values())

    def of_contrast(self, term: Term, *contrasts: Contrast) -> LinearHypothesis:
        """Return the hypothesis that the given contrasts of the term's marginal means are 0.

        For a factor of the term that has no given contrast, all contrasts among its levels are tested.
        """
        between = self.between_part(term)
        rows = self._rows_between(between, contrasts)
        is_used = np.abs(rows).sum(axis=0) > 0
        rows, means = rows[:, is_used], self.model.marginal_means(between, is_used)
        c = rows @ means
        c[np.abs(c) <= DEPENDENT * np.abs(rows) @ np.abs(means)] = 0.0
        if not c.any():
            raise InputError(
                f"the model makes the contrast {contrasts[0].text} 0; add a term for {' * '.join(between)}"
            )
        return LinearHypothesis(c[c.any(axis=1)], self.u(term, *contrasts))


def _rows(factor: Factor, contrasts: Sequence[Contrast | None]) -> Array:
    own = next((each for each in contrasts if each and each.factor == factor), None)
    return own.rows if own else helmert(len(factor.levels))


def observe(fit: Fit, hypothesis: LinearHypothesis, names: Sequence[str], noise: float) -> tuple[Observed, int]:
    """Return the roots of HE⁻¹, and df_h. `names` are those of U's columns, and `noise` the data's rounding error."""
    h, e = fit.hypothesis(hypothesis.c) @ hypothesis.u, fit.error @ hypothesis.u
    lengths, parts = np.linalg.norm(e, axis=0), np.linalg.norm(fit.error, axis=0) @ np.abs(hypothesis.u)
    kept = lengths > _CANCELLED * parts
    e[:, ~kept] = 0.0
    cancellation = float(np.max(parts[kept] / lengths[kept], initial=1.0))
    observed = from_factors(h, e, len(h), fit.df_e, names, noise * fit.condition * cancellation)
    return replace(observed, rows=SubjectRows(fit.model, fit.y, *hypothesis) if fit.has_rows else None), len(h)


def linear_estimate(fit: Fit, hypothesis: LinearHypothesis, noise: float) -> LinearEstimate:
    """Estimate CBU, for a C of one row and a U of one column."""
    weights = fit.weights(hypothesis.c)
    estimate = (fit.weighted(weights) @ hypothesis.u).item()
    spread = float(np.linalg.norm(weights) * np.linalg.norm(fit.error @ hypothesis.u))
    parts = float(np.linalg.norm(weights) * np.linalg.norm(fit.error, axis=0) @ np.abs(hypothesis.u[:, 0]))
    return LinearEstimate(estimate, spread, 20 * noise * fit.condition * (abs(estimate) + parts))


def noncentrality(fit: Fit, hypothesis: LinearHypothesis, spread: Array) -> tuple[float, ...]:
    """Return the nonzero eigenvalues of the noncentrality matrix Ω = (U′ΣU)⁻¹H, largest first.

    `fit` is a fit to the population means, and `spread` is a matrix R with R′R = Σ.
    """
    h = fit.hypothesis(hypothesis.c) @ hypothesis.u
    rounding = 100 * EPS * fit.condition * fit.lengths @ np.abs(hypothesis.u)
    h[:, np.linalg.norm(h, axis=0) <= rounding] = 0.0
    values = np.linalg.svd(whitened(h, spread @ hypothesis.u)[0], compute_uv=False)
    return tuple(float(value) ** 2 for value in values if value > 1e4 * EPS * values[0])
