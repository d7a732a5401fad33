"""The designs: all that a null law depends on, besides its criterion."""

from dataclasses import dataclass
from decimal import Decimal

from tablegen.distributions.null.parameters import RootParameters


class Design:
    """Each is frozen, so that cells of one design can share their work."""

    @property
    def roots(self) -> int:
        """How many random roots a power has to integrate over."""
        return 1


@dataclass(frozen=True)
class RootDesign(Design):
    """The roots of H and E."""

    params: RootParameters
    df_e: Decimal

    @property
    def roots(self) -> int:
        return self.params.s


@dataclass(frozen=True)
class DempsterDesign(Design):
    p: int
    df_h: float
    df_e: float
    sigma: tuple[float, ...]
    """The eigenvalues of Σ, if they are given."""


@dataclass(frozen=True)
class WishartDesign(Design):
    """Independent Wishart matrices of order p."""

    p: int
    degrees: tuple[float, ...]


@dataclass(frozen=True)
class BivariateDesign(Design):
    correlation: float
    df: float
