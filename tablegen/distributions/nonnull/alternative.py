"""This module describes the alternative hypothesis at which a power is computed. See docs/power.md."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tablegen.distributions.nonnull.studies import Study


class Imbalance(NamedTuple):
    """The degrees of freedom that fix how far chance differences in normal covariates shrink the noncentrality."""

    df: int
    """The sum df_h + df_e in an analysis of covariance, where df_e is already reduced by the number of covariates."""
    covariates: int


@dataclass(frozen=True)
class Alternative:
    """An alternative hypothesis, given by the population eigenvalues that differ from their null values, largest first.

    With no fields set it is the null hypothesis, for which `bool` gives False.
    """

    omega: tuple[float, ...] = ()
    """These are the nonzero eigenvalues of the noncentrality matrix Ω."""
    rho2: tuple[float, ...] = ()
    """These are the squares of the nonzero population canonical correlations."""
    ratios: tuple[float, ...] = ()
    """These are the eigenvalues of Σ₁Σ₂⁻¹, or of ΣΣ₀⁻¹ for one sample, that differ from 1."""
    mean: tuple[float, ...] = ()
    """The true mean in the bivariate t test, as its Mahalanobis length and its angle from the line μ₁/σ₁ = μ₂/σ₂."""
    sigma: tuple[float, ...] = ()
    """These are the eigenvalues of Σ, which the tests based on tr H/tr E need."""
    shifts: tuple[tuple[float, ...], ...] = ()
    """The true effect for the tests based on tr H/tr E, as the mean of the normal matrix X for which H = X′X.

    Each column belongs to one principal axis of Σ, and is in standard deviations along that axis.
    """
    is_structure_false: bool = False
    """Whether the simulated `study` violates the null hypothesis of a test of covariance matrices, such as Box's M."""
    imbalance: Imbalance | None = None
    """The degrees of freedom that fix the power lost to chance differences in covariates; None without covariates.

    `omega` and `shifts` describe the effect before that loss.
    """
    study: Study | None = None
    """The model from which whole data sets are simulated, or None if the eigenvalues alone determine the power.

    With a study, the eigenvalues are only a guide to the size of the effect.
    """

    def __bool__(self) -> bool:
        return bool(self.omega or self.rho2 or self.ratios or self.mean or self.shifts or self.is_structure_false)

    @property
    def rank(self) -> int:
        """This is the number of nonzero roots of Ω, or of nonzero canonical correlations."""
        return len(self.omega or self.rho2)

    @property
    def count(self) -> int:
        """This is the total number of non-null roots: those of Ω, the correlations and the variance ratios."""
        return len(self.omega + self.rho2 + self.ratios)

    @property
    def without_effect(self) -> "Alternative":
        """This is the null hypothesis about the means, with the same covariance matrices and errors."""
        return replace(self, omega=(), shifts=(), imbalance=None, study=self.study and self.study.under_the_null)

    @property
    def has_one_direction(self) -> bool:
        """This is true if the true means differ along one line only, so that Ω has one non-null root."""
        return (np.linalg.matrix_rank(self.shifts, rtol=1e-12) if self.shifts else len(self.omega)) == 1

    def shrunk_by(self, factor: float) -> "Alternative":
        """Return this alternative with its noncentrality multiplied by `factor`.

        The fixed factor replaces the random loss that comes from chance differences between the groups' covariates.
        """
        shifts = tuple(tuple(math.sqrt(factor) * x for x in row) for row in self.shifts)
        return replace(self, omega=tuple(factor * root for root in self.omega), shifts=shifts, imbalance=None)

    def all_ratios(self, s: int) -> list[float]:
        """Return all s eigenvalues of Σ₁Σ₂⁻¹, including those equal to 1, largest first."""
        return sorted((*self.ratios, *[1.0] * (s - len(self.ratios))), reverse=True)

    def common_ratio(self, s: int) -> float | None:
        """Return the number c for which Σ₁ = cΣ₂, or None if the two matrices are not proportional."""
        ratios = set(self.all_ratios(s))
        return ratios.pop() if len(ratios) == 1 else None


NULL_HYPOTHESIS = Alternative()
