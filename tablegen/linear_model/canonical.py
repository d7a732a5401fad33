"""This module finds the canonical variates, the combinations of variables that belong to the roots of HE⁻¹.

See docs/methods/descriptions.md.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tablegen.linear_model.observed import Observed, scaled_condition, whitened
from tablegen.numerics.logs import Array

_TIE_DECIMALS = 9
"""Structure correlations that agree to this many decimals are tied, and the first fixes the variate's sign.
"""


class Variate(NamedTuple):
    """A variate is a linear combination of variables, scaled to have variance 1."""

    coefficients: Array
    spreads: Array
    """These are the standard deviations of the variables that a canonical variate combines."""
    structure: Array
    """These are the structure correlations: the variate's correlation with each variable."""

    @classmethod
    def of(cls, weights: Array, deviations: Array, df: float) -> "Variate":
        """Return the variate whose coefficients are proportional to `weights`.

        The variables' covariance matrix is D′D/`df`, where D is `deviations`.
        """
        values, lengths = deviations @ weights, np.linalg.norm(deviations, axis=0)
        length = float(np.linalg.norm(values))
        structure = deviations.T @ values / (length * np.where(lengths, lengths, 1.0))
        return cls(weights * math.sqrt(df) / length, lengths / math.sqrt(df), structure)

    @property
    def sign(self) -> float:
        """This is the sign, 1 or −1, of a canonical variate's strongest correlation with any of its variables."""
        return math.copysign(1.0, self.structure[np.abs(self.structure).round(_TIE_DECIMALS).argmax()])

    def times(self, sign: float) -> "Variate":
        return Variate(sign * self.coefficients, self.spreads, sign * self.structure)


def eigenvectors(observed: Observed) -> Iterator[tuple[Array, float]]:
    """Yield the eigenvector of each nonzero root of HE⁻¹, with the rounding error of its standardized coefficients.

    By Wedin's bound, a vector turns by at most its matrix's rounding error divided by the gap to the nearest other
    singular value.
    """
    hypothesis, error = observed.factors
    ratios, triangle = whitened(hypothesis, error)
    vectors, values, _ = np.linalg.svd(ratios, full_matrices=False)
    every = np.append(values, 0.0) if len(values) < observed.p else values
    rounding = 8 * observed.p * observed.noise * scaled_condition(error) ** 2
    for index in range(np.count_nonzero(observed.roots)):
        gap = np.abs(np.delete(every, index) - values[index]).min(initial=math.inf)
        weights = np.linalg.solve(triangle, vectors[:, index]) / np.linalg.norm(error, axis=0)
        yield weights, rounding * (1 + (1 + values[0]) / gap) if gap else math.inf
