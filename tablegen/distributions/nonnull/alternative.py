"""The population roots that a power is computed for. See docs/power.md."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alternative:
    """Only the non-null roots are kept, largest first."""

    omega: tuple[float, ...] = ()
    rho2: tuple[float, ...] = ()
    ratios: tuple[float, ...] = ()
    """The roots of Σ₁Σ₂⁻¹ that are not 1."""
    mean: tuple[float, ...] = ()
    """For the bivariate t test: the Mahalanobis length of the mean and its angle from the axis of the cone."""
    sigma: tuple[float, ...] = ()
    shifts: tuple[tuple[float, ...], ...] = ()
    """For the tests of the traces: the eigenvalues of Σ, and rows of means along its axes, in standard deviations."""

    def __bool__(self) -> bool:
        return bool(self.omega or self.rho2 or self.ratios or self.mean or self.shifts)

    @property
    def rank(self) -> int:
        """The number of non-null roots of Ω, or of canonical correlations."""
        return len(self.omega or self.rho2)

    @property
    def count(self) -> int:
        """The number of non-null roots of every kind."""
        return len(self.omega + self.rho2 + self.ratios)

    def all_ratios(self, s: int) -> list[float]:
        return sorted((*self.ratios, *[1.0] * (s - len(self.ratios))), reverse=True)

    def common_ratio(self, s: int) -> float | None:
        """Return the ratio of Σ₁ to Σ₂ if they are proportional, and otherwise None."""
        ratios = set(self.all_ratios(s))
        return ratios.pop() if len(ratios) == 1 else None
