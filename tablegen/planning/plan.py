"""A planned study: a hypothesis CBU = 0 on the means of some groups, whose sizes are whole multiples of a pattern."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from tablegen.nonnull.alternative import Alternative
from tablegen.numerics.logs import EPS, Array

Sizes = tuple[int, ...]


class Effect(ABC):
    words: str

    @abstractmethod
    def roots(self, sizes: Sizes) -> tuple[float, ...]:
        """The non-null roots of Ω per subject, largest first."""

    def alternative(self, sizes: Sizes, factor: float = 1.0) -> Alternative:
        """With every root multiplied by `factor`."""
        return Alternative(tuple(root * factor * sum(sizes) for root in self.roots(sizes)))


@dataclass(frozen=True)
class GivenRoots(Effect):
    words: str
    values: tuple[float, ...]

    def roots(self, sizes: Sizes) -> tuple[float, ...]:
        return self.values


class Correlations(GivenRoots):
    """Both sets of variables are random. Each value is ρ²/(1 − ρ²)."""

    def alternative(self, sizes: Sizes, factor: float = 1.0) -> Alternative:
        return Alternative(rho2=tuple(factor * root / (1 + factor * root) for root in self.values))


@dataclass(frozen=True, eq=False)
class Means(Effect):
    words: str
    whitened: Array
    """CBU (U′ΣU)^(−½); or, with no contrast, the same without C."""
    contrast: Array | None
    """C, unless the hypothesis is that all groups are alike."""

    def roots(self, sizes: Sizes) -> tuple[float, ...]:
        shares = np.array(sizes) / sum(sizes)
        if self.contrast is None:
            spread = np.sqrt(shares)[:, None] * (self.whitened - shares @ self.whitened)
        else:
            triangle = np.asarray(np.linalg.qr((self.contrast / np.sqrt(shares)).T, mode="r"))
            spread = np.linalg.solve(triangle.T, self.whitened)
        values = np.linalg.svd(spread, compute_uv=False)[: len(sizes) - (self.contrast is None)]
        return tuple(float(value) ** 2 for value in values if value > 1e4 * EPS * values[0])


@dataclass(frozen=True)
class Plan:
    p: int
    df_h: int
    parameters: int
    """The degrees of freedom that the model takes from the error."""
    allocation: Sizes
    effect: Effect
    dropout: Decimal
    design_words: str
    test_words: str

    @property
    def s(self) -> int:
        return min(self.p, self.df_h)

    def enrolled(self, multiple: int) -> Sizes:
        return tuple(multiple * share for share in self.allocation)

    def analysed(self, multiple: int) -> Sizes:
        """Each group keeps its expected number, rounded down."""
        kept, of = (1 - Fraction(self.dropout)).as_integer_ratio()
        return tuple(size * kept // of for size in self.enrolled(multiple))

    def is_testable(self, multiple: int) -> bool:
        sizes = self.analysed(multiple)
        return min(sizes) > 0 and sum(sizes) - self.parameters >= self.p


def f_squared(roots: Sequence[float], s: int) -> float:
    """V/(s − V), where V is Pillai's trace of the roots per subject."""
    rest = s - len(roots) + math.fsum(1 / (1 + root) for root in roots)
    return math.fsum(root / (1 + root) for root in roots) / rest
