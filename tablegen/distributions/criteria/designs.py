"""A design holds everything, apart from the criterion, on which a null distribution depends."""

from dataclasses import dataclass
from decimal import Decimal

from tablegen.distributions.null.parameters import RootParameters


class Design:
    """A design holds the dimensions, degrees of freedom and other constants that fix a statistic's null distribution.

    Each is immutable, so that table cells with equal designs can share their work.
    """

    @property
    def roots(self) -> int:
        """This is the number of random roots over which a power calculation must integrate."""
        return 1


@dataclass(frozen=True)
class RootDesign(Design):
    """This design fixes the null distribution of the roots of HE⁻¹, through s, m, n and df_e."""

    params: RootParameters
    df_e: Decimal

    @property
    def roots(self) -> int:
        return self.params.s


@dataclass(frozen=True)
class DempsterDesign(Design):
    """This design fixes the null distribution of tr H/tr E, for Dempster's test and the univariate F."""

    p: int
    df_h: float
    df_e: float
    sigma: tuple[float, ...]
    """These are the eigenvalues of Σ; the tuple is empty if the user gave none."""


@dataclass(frozen=True)
class WishartDesign(Design):
    """This design consists of independent p × p Wishart matrices, whose degrees of freedom are `degrees`."""

    p: int
    degrees: tuple[float, ...]


@dataclass(frozen=True)
class MatrixDesign(Design):
    """This design is one sample covariance matrix, whose variables fall into sets of the sizes `sets`."""

    sets: tuple[int, ...]
    df: float
    null_matrix: tuple[tuple[float, ...], ...] = ()
    """This is the covariance matrix Σ₀ of the null hypothesis Σ = Σ₀ in a test of data; otherwise it is empty."""

    @property
    def p(self) -> int:
        return sum(self.sets)


@dataclass(frozen=True)
class BivariateDesign(Design):
    """This design gives the bivariate t test its known correlation and its error degrees of freedom."""

    correlation: float
    df: float
