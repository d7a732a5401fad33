"""The three numbers on which every null law of the roots depends. See docs/methods.md for the notation."""

import math
from dataclasses import dataclass

import numpy as np

from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import Array, log_add, log_beta_weight

INFINITE_DF = 1e22
"""Stands for an infinite df_e. A law differs from its limit by about df_h²/df_e, which is then below rounding error."""


@dataclass(frozen=True)
class RootParameters:
    """Of s roots with density ∝ ∏ θᵐ(1 − θ)ⁿ ∏|θᵢ − θⱼ|. The engines work in the log roots, u = log λ = logit θ."""

    s: int
    m: float
    n: float

    @classmethod
    def of_design(cls, p: int, df_h: float, df_e: float) -> "RootParameters":
        return cls(int(min(p, df_h)), (abs(p - df_h) - 1) / 2, (df_e - p - 1) / 2)

    @property
    def known_covariance(self) -> bool:
        """Whether df_e is infinite, so that n is near half of `INFINITE_DF`."""
        return self.n > INFINITE_DF / 4

    @property
    def mirror(self) -> "RootParameters":
        """The parameters of the roots 1 − θ."""
        return RootParameters(self.s, self.n, self.m)

    @property
    def others(self) -> "RootParameters":
        """The same m and n, with one root fewer."""
        return RootParameters(self.s - 1, self.m, self.n)

    @property
    def half_h(self) -> float:
        """Half of df_h in the design with p = s. The formulas call it c."""
        return self.m + (self.s + 1) / 2

    @property
    def half_e(self) -> float:
        """Half of df_e in the design with p = s. The formulas call it e."""
        return self.n + (self.s + 1) / 2

    @property
    def half_total(self) -> float:
        """Half of df_h + df_e. The formulas call it a."""
        return self.half_h + self.half_e

    @property
    def centre(self) -> float:
        """A typical log root."""
        return math.log(self.half_h / self.half_e)

    def log_constant_ratio(self) -> float:
        """Return log C(s)/C(s − 1), where C normalises the density of the ordered roots."""
        larger, smaller = max(self.half_h, self.half_e), min(self.half_h, self.half_e)
        starts = np.array([larger, self.m + self.n + 1 + self.s / 2])
        ratios = log_gamma_ratio(starts, np.array([smaller, (self.s - 1) / 2])).real.sum()
        return float(ratios) + math.log(math.pi) / 2 - math.lgamma(smaller) - math.lgamma(self.s / 2)

    def log_weight(self, u: Array) -> Array:
        """Return the logarithm of one root's factor in the density of the log roots, scaled to 1 at the centre."""
        centre = self.centre
        return log_beta_weight(u, self.m + 1, self.n + 1, -log_add(0.0, -centre), -log_add(0.0, centre))
