"""Whole studies are simulated here, for power when the errors are not normal or the covariance matrices differ.

Stacks of matrices have the studies on their last axis. See docs/methods/studies.md.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tablegen.distributions.nonnull.error_distributions import draw_errors
from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.numerics.stacks import bartlett, cholesky, cross_products, gram, solve_lower

MAX_SUMMARY_NUMBERS, MAX_RAW_NUMBERS = 40_000, 200_000
"""The most numbers that one simulated data set may hold: in its groups' covariance matrices, and as raw values.

The second limit applies only to errors that are not normal, since normal data are never drawn value by value.
"""
RAW_NUMBERS_PER_ENTRY = 8
"""This many raw values count as one entry of a matrix when the size of a batch is chosen, since they are not kept."""
FrozenMatrix = tuple[tuple[float, ...], ...]


def frozen(matrix: Array) -> FrozenMatrix:
    """Return the matrix as a tuple of rows, which can be hashed."""
    return tuple(map(tuple, matrix.tolist()))


class GroupSummaries(NamedTuple):
    """The mean vector and the sums of squares and products of each group, in many simulated data sets.

    The variables are the covariates and then the errors, all with mean 0 and covariance I in the population.
    """

    means: Array
    """This holds the mean of each group, shaped (group, variable, study)."""
    scatters: Array
    """This holds each group's centred sums of squares and products, shaped (group, variable, variable, study)."""


@dataclass(frozen=True)
class Population:
    """The group sizes, numbers of responses and covariates, and error distribution from which data sets are simulated.

    Studies that agree in these share their random draws, whatever hypothesis they test.
    """

    sizes: tuple[int, ...]
    responses: int
    errors: str = "normal"
    covariates: int = 0

    @property
    def matrix_order(self) -> int:
        """Return the order of a square matrix that costs about as much as one study, to set the size of a batch."""
        variables = self.responses + self.covariates
        summary = len(self.sizes) * variables**2
        raw = 0 if self.errors == "normal" else sum(self.sizes) * variables
        if summary > MAX_SUMMARY_NUMBERS or raw > MAX_RAW_NUMBERS:
            raise InputError(
                f"a simulated study is limited to {MAX_SUMMARY_NUMBERS:,} entries in its covariance matrices, and to "
                f"{MAX_RAW_NUMBERS:,} values unless its errors are normal"
            )
        return math.isqrt(max(summary, raw // RAW_NUMBERS_PER_ENTRY))

    def _group(self, size: int, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        variables = self.responses + self.covariates
        if self.errors == "normal":  # the cost then does not grow with the size
            means = rng.standard_normal((variables, count)) / math.sqrt(size)
            return means, cross_products(bartlett(rng, variables, size - 1, count))
        rows = draw_errors(self.errors, rng, (self.responses, size, count))
        if self.covariates:
            rows = np.concatenate((rng.standard_normal((self.covariates, size, count)), rows))
        means = rows.mean(axis=1)
        rows -= means[:, None]
        return means, cross_products(rows)

    def draw(self, rng: np.random.Generator, count: int) -> GroupSummaries:
        """Simulate `count` data sets of standardized errors, and return each group's means and scatter matrix."""
        return GroupSummaries(*map(np.array, zip(*(self._group(n, rng, count) for n in self.sizes), strict=True)))


@dataclass(frozen=True)
class Study:
    """A model for simulating data sets: the groups, their covariance matrices, a hypothesis CBU = 0 and the effect."""

    population: Population
    loadings: tuple[FrozenMatrix, ...]
    """Each group's matrix U′Σ^½, which turns standardized errors into those of the variables tested in CBU = 0."""
    weights: FrozenMatrix = ()
    """This is the matrix G for which G·means·U is a factor of H. It is empty if the hypothesis is not about means."""
    shift: FrozenMatrix = ()
    """The true effect: `weights` times the true group means times U, which is added to the simulated factor of H.

    It is empty if the null hypothesis is true.
    """

    @property
    def under_the_null(self) -> "Study":
        return replace(self, shift=())

    @cached_property
    def maps(self) -> Array:
        """Return, for each group, the matrix that turns standardized errors into those of the tested variables.

        Each is bordered by an identity matrix, which leaves the covariates unchanged.
        """
        loadings, covariates = np.array(self.loadings), self.population.covariates
        maps = np.pad(loadings, ((0, 0), (covariates, 0), (covariates, 0)))
        maps[:, range(covariates), range(covariates)] = 1.0
        return maps

    def draw(self, rng: np.random.Generator, count: int) -> "Samples":
        """Simulate `count` data sets, and return the matrices that tests need from them."""
        return Samples(self, self.population.draw(rng, count))


class Samples:
    """The matrices H and E, and each group's sums of squares and products, for many simulated data sets.

    Each is computed when first used.
    """

    def __init__(self, study: Study, summaries: GroupSummaries) -> None:
        self.study, self._summaries = study, summaries

    @cached_property
    def scatters(self) -> Array:
        """Return each group's sums of squares and products of the covariates and the tested variables."""
        maps, standard = self.study.maps, self._summaries.scatters
        groups, variables, _, count = standard.shape
        half = (maps @ standard.reshape(groups, variables, -1)).reshape(groups, -1, variables, count)
        return maps[:, None] @ half

    @cached_property
    def _matrices(self) -> tuple[Array, Array]:
        covariates = self.study.population.covariates
        hypothesis = np.einsum("hg,gvn->vhn", self.study.weights, self.study.maps @ self._summaries.means)
        if self.study.shift:
            hypothesis[covariates:] += np.transpose(self.study.shift)[..., None]
        error = self.scatters.sum(axis=0)
        if not covariates:
            return hypothesis, error
        # The analysis of covariance: regress on the covariates, and allow for the groups' chance imbalance in them.
        lower = cholesky(error[:covariates, :covariates].copy())
        slopes = solve_lower(lower, error[:covariates, covariates:])
        imbalance = solve_lower(lower, hypothesis[:covariates]).swapaxes(0, 1)
        adjusted = hypothesis[covariates:].swapaxes(0, 1) - np.einsum("hcn,cvn->hvn", imbalance, slopes)
        hypothesis = solve_lower(cholesky(gram(imbalance, diagonal=1.0)), adjusted).swapaxes(0, 1)
        return hypothesis, error[covariates:, covariates:] - cross_products(slopes.swapaxes(0, 1))

    @property
    def hypothesis(self) -> Array:
        """Return a factor F of H = FF′, shaped (variable, degree of freedom, study)."""
        return self._matrices[0]

    @property
    def error(self) -> Array:
        """Return the error matrix E, shaped (variable, variable, study)."""
        return self._matrices[1]

    @cached_property
    def root_factor(self) -> Array:
        """Return a matrix X with s rows, such that the eigenvalues of XX′ are the roots of HE⁻¹."""
        factor = solve_lower(cholesky(self.error.copy()), self.hypothesis)
        return factor if len(factor) <= factor.shape[1] else factor.swapaxes(0, 1)
