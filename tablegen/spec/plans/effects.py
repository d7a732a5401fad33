"""This module represents the effect that a study is planned to detect, however the user stated it.

An effect is expressed by the roots (eigenvalues) of the noncentrality matrix Ω, divided by the number of subjects.
"""

import decimal
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.studies import Population, Study, frozen
from tablegen.errors import InputError
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Term
from tablegen.linear_model.least_squares import Fit
from tablegen.linear_model.linear_hypothesis import Layout, LinearHypothesis, noncentrality
from tablegen.linear_model.observed import rank_problem
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import WIDE
from tablegen.spec.plans.covariance import Covariance, symmetric_root

Sizes = tuple[int, ...]


class Effect(ABC):
    """An Effect is the departure from the null hypothesis that a planned study should detect."""

    words: str
    """This phrase describes the effect, for use in a sentence about the plan."""

    @abstractmethod
    def roots(self, sizes: Sizes) -> tuple[float, ...]:
        """Return the nonzero roots of the noncentrality matrix per subject, largest first, for these group sizes."""

    def alternative(self, sizes: Sizes, factor: float = 1.0) -> Alternative:
        """Return the alternative hypothesis at these group sizes, with every root multiplied by `factor`."""
        return Alternative(tuple(root * factor * sum(sizes) for root in self.roots(sizes)))

    def for_traces(self, sizes: Sizes, p: int, factor: float = 1.0) -> Alternative:
        """Return the alternative hypothesis for a test based on tr H / tr E, with the roots multiplied by `factor`.

        The covariance matrix is taken to be spherical, unless the effect was stated with one.
        """
        lengths = np.sqrt(self.alternative(sizes, factor).omega)
        return Alternative(sigma=(1.0,) * p, shifts=frozen(lengths[:, None] * np.eye(len(lengths), p)))


@dataclass(frozen=True)
class GivenRoots(Effect):
    """A GivenRoots effect has fixed noncentrality roots per subject, whatever the group sizes."""

    words: str
    values: tuple[float, ...]

    def roots(self, sizes: Sizes) -> tuple[float, ...]:
        return self.values


@dataclass(frozen=True)
class CohensF(GivenRoots):
    """This effect is stated as Cohen's f under compound symmetry. Its noncentrality per subject is f² times `gain`."""

    gain: float


class UnivariateEffect(GivenRoots):
    """This effect is the partial η², or the f², of a univariate F that is averaged over p spherical contrasts."""


def cohens_gain(occasions: int, correlation: Decimal, is_within: bool) -> float:
    """Return the noncentrality per subject when Cohen's f is 1, for k occasions with a common correlation ρ.

    It is k/(1 − ρ) for an effect within subjects, and k/(1 + (k − 1)ρ) for an effect between subjects.
    """
    return float(WIDE.divide(occasions, 1 - correlation if is_within else 1 + (occasions - 1) * correlation))


class Correlations(GivenRoots):
    """This effect is a set of canonical correlations ρ between two random sets of variables, held as ρ²/(1 − ρ²)."""

    def alternative(self, sizes: Sizes, factor: float = 1.0) -> Alternative:
        return Alternative(rho2=tuple(factor * root / (1 + factor * root) for root in self.values))


@dataclass(frozen=True, eq=False)
class Means(Effect):
    """This effect is stated as population means, to which the test's hypothesis is applied as if they were data."""

    words: str
    layout: Layout
    term: Term
    contrast: Contrast | None
    means: Array
    spread: Array
    """This matrix F is a factor of the covariance matrix, F′F = Σ, or of the mean of the groups' matrices."""
    covariance: Covariance
    _known: dict[Sizes, tuple[float, ...]] = field(default_factory=dict)

    def _fitted(self, sizes: Sizes) -> tuple[Fit, LinearHypothesis]:
        layout, fit = self.layout, Fit(self.layout.model, self.means, sizes)
        return fit, layout.of_contrast(self.term, self.contrast) if self.contrast else layout.of_term(fit, self.term)

    def roots(self, sizes: Sizes) -> tuple[float, ...]:
        common = math.gcd(*sizes)
        sizes = tuple(size // common for size in sizes)
        if sizes not in self._known:
            roots = noncentrality(*self._fitted(sizes), self.spread)
            self._known[sizes] = tuple(root / sum(sizes) for root in roots)
        return self._known[sizes]

    def study(self, sizes: Sizes, errors: str, covariates: int, factor: float = 1.0) -> Study:
        """Return the study to simulate, with every noncentrality root multiplied by `factor`."""
        (fit, (c, u)), layout = self._fitted(sizes), self.layout
        weights = Fit(layout.model, np.eye(len(sizes)), sizes).hypothesis(c)
        roots = map(symmetric_root, self.covariance.group_factors(layout.responses, len(sizes)))
        shift = frozen(math.sqrt(factor) * weights @ fit.y @ u) if self.roots(sizes) else ()
        population = Population(sizes, layout.responses, errors, covariates)
        return Study(population, tuple(frozen(u.T @ root) for root in roots), frozen(weights), shift)

    def for_traces(self, sizes: Sizes, p: int, factor: float = 1.0) -> Alternative:
        fit, (c, u) = self._fitted(sizes)
        _, spreads, axes = np.linalg.svd(self.spread @ u, full_matrices=False)
        shifts = math.sqrt(factor) * (fit.hypothesis(c) @ u @ axes.T) / spreads
        sigma = tuple(map(float, (spreads / spreads[0]) ** 2))
        fewest_rows = np.asarray(np.linalg.qr(shifts, mode="r"))
        return Alternative(sigma=sigma, shifts=frozen(fewest_rows) if self.roots(sizes) else ())


def _centred_means(
    layout: Layout, term: Term, means: Sequence[Sequence[Decimal]], null: Sequence[Decimal] | None
) -> Array:
    """Return the means after subtracting the `null` means and any common level that the tested term ignores.

    The subtraction is done in decimal arithmetic, so that a large common level costs no digits.
    """
    table, between = np.array(means, object), layout.between_part(term)
    with decimal.localcontext(WIDE):
        if between:
            table = table - table[0]
        if between != term:
            table = table - table[:, :1]
        if layout.paired:
            table = table - np.tile(table[:, layout.measures :], 2)
        if null is not None:
            table[:, : layout.measures] -= np.array(null, object)
    return table.astype(float)


def of_means(
    layout: Layout,
    term: Term,
    contrast: Contrast | None,
    means: Sequence[Sequence[Decimal]],
    covariance: Covariance,
    null: Sequence[Decimal] | None,
) -> Means:
    """Return the effect that the planned means and covariances imply for a term or a contrast.

    `null` holds the means against which one sample, or its paired differences, is tested.
    """
    spread, u = covariance.factor(layout.responses, len(means)), layout.u(term, contrast)
    names = [f"{'contrast' if layout.within else 'variable'} {i + 1}" for i in range(u.shape[1])]
    if problem := rank_problem(spread @ u, names, "covariance" if covariance.matrix else "correlation", 1e-6):
        raise InputError(problem)
    words = f"the stated means{covariance.words}"
    return Means(words, layout, term, contrast, _centred_means(layout, term, means, null), spread, covariance)


def f_squared(roots: Sequence[float], s: int) -> float:
    """Return the effect size f² = V/(s − V), where V is Pillai's trace of the noncentrality roots per subject."""
    rest = s - len(roots) + math.fsum(1 / (1 + root) for root in roots)
    return math.fsum(root / (1 + root) for root in roots) / rest


def roots_of_eta_squared(eta2: Decimal, s: int, count: int) -> tuple[float, ...] | None:
    """Return `count` equal noncentrality roots whose Pillai's trace is s·η², or None if so few cannot reach it."""
    with decimal.localcontext(WIDE):
        theta = eta2 * s / count
        if theta >= 1:
            return None
        return (float(theta / (1 - theta)),) * count if theta else ()
