"""This module describes the alternative hypothesis at which a power is computed. See docs/power.md."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alternative:
    """An alternative hypothesis is given by its population roots that differ from their null values, largest first.

    An empty alternative is the null hypothesis, and is false in a condition.
    """

    omega: tuple[float, ...] = ()
    """These are the nonzero eigenvalues of the noncentrality matrix Ω."""
    rho2: tuple[float, ...] = ()
    """These are the squares of the nonzero population canonical correlations."""
    ratios: tuple[float, ...] = ()
    """These are the eigenvalues of Σ₁Σ₂⁻¹ that differ from 1."""
    mean: tuple[float, ...] = ()
    """The bivariate t test's mean is given here by its Mahalanobis length and its angle from the cone's axis."""
    sigma: tuple[float, ...] = ()
    """These are the eigenvalues of Σ, which the tests based on tr H/tr E need."""
    shifts: tuple[tuple[float, ...], ...] = ()
    """The tests based on tr H/tr E take their means from these rows, in standard deviations along the axes of Σ."""

    def __bool__(self) -> bool:
        return bool(self.omega or self.rho2 or self.ratios or self.mean or self.shifts)

    @property
    def rank(self) -> int:
        """This is the number of nonzero roots of Ω, or of nonzero canonical correlations."""
        return len(self.omega or self.rho2)

    @property
    def count(self) -> int:
        """This is the total number of non-null roots: those of Ω, the correlations and the variance ratios."""
        return len(self.omega + self.rho2 + self.ratios)

    def all_ratios(self, s: int) -> list[float]:
        """Return all s eigenvalues of Σ₁Σ₂⁻¹, including those equal to 1, largest first."""
        return sorted((*self.ratios, *[1.0] * (s - len(self.ratios))), reverse=True)

    def common_ratio(self, s: int) -> float | None:
        """Return the number c for which Σ₁ = cΣ₂, or None if the two matrices are not proportional."""
        ratios = set(self.all_ratios(s))
        return ratios.pop() if len(ratios) == 1 else None
