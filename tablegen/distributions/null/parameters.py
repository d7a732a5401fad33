"""The parameters s, m and n, on which the null distribution of the roots depends. See docs/methods.md."""

import math
from dataclasses import dataclass

import numpy as np

from tablegen.numerics.gamma import log_gamma_ratio
from tablegen.numerics.logs import Array, log_add, log_beta_weight

INFINITE_DF = 1e22
"""The finite number that is used for an infinite df_e.

A distribution differs from its limit by about df_h²/df_e, which is then below rounding error.
"""


@dataclass(frozen=True)
class RootParameters:
    """The parameters of the null density of s roots θ, which is proportional to ∏ θᵐ(1 − θ)ⁿ ∏|θᵢ − θⱼ|.

    The engines work in the log roots, u = log λ = logit θ.
    """

    s: int
    m: float
    n: float

    @classmethod
    def of_design(cls, p: int, df_h: float, df_e: float) -> "RootParameters":
        """Return s, m and n for p responses and these hypothesis and error degrees of freedom."""
        return cls(int(min(p, df_h)), (abs(p - df_h) - 1) / 2, (df_e - p - 1) / 2)

    @property
    def known_covariance(self) -> bool:
        """Whether the covariance matrix is known, which is expressed by an infinite df_e (n near INFINITE_DF/2)."""
        return self.n > INFINITE_DF / 4

    @property
    def mirror(self) -> "RootParameters":
        """The parameters of the mirrored roots 1 − θ, for which m and n are swapped."""
        return RootParameters(self.s, self.n, self.m)

    @property
    def others(self) -> "RootParameters":
        """The parameters (s − 1, m, n) of the null density of the roots, with one root fewer and the same m and n."""
        return RootParameters(self.s - 1, self.m, self.n)

    @property
    def half_h(self) -> float:
        """Half of the hypothesis degrees of freedom in the equivalent design with p = s. The formulas call it c."""
        return self.m + (self.s + 1) / 2

    @property
    def half_e(self) -> float:
        """Half of the error degrees of freedom in the equivalent design with p = s. The formulas call it e."""
        return self.n + (self.s + 1) / 2

    @property
    def half_total(self) -> float:
        """Half of df_h + df_e. The formulas call it a."""
        return self.half_h + self.half_e

    @property
    def centre(self) -> float:
        """A typical value of a log root under the null hypothesis: log(half_h/half_e)."""
        return math.log(self.half_h / self.half_e)

    def log_constant_ratio(self) -> float:
        """Return log[C(s)/C(s − 1)], where C(s) is the normalising constant of the density of s ordered roots."""
        larger, smaller = max(self.half_h, self.half_e), min(self.half_h, self.half_e)
        starts = np.array([larger, self.m + self.n + 1 + self.s / 2])
        ratios = log_gamma_ratio(starts, np.array([smaller, (self.s - 1) / 2])).real.sum()
        return float(ratios) + math.log(math.pi) / 2 - math.lgamma(smaller) - math.lgamma(self.s / 2)

    def log_weight(self, u: Array) -> Array:
        """Return log θᵐ⁺¹(1 − θ)ⁿ⁺¹ at the log roots u = logit θ, minus its value at a typical null root.

        This weight is one root's own factor in the joint density of the log roots.
        """
        centre = self.centre
        return log_beta_weight(u, self.m + 1, self.n + 1, -log_add(0.0, -centre), -log_add(0.0, centre))
