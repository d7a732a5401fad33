"""The combinations of the variables that belong to the roots of HE⁻¹. See docs/methods/descriptions.md."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tablegen.linear_model.observed import Observed, scaled_condition, whitened
from tablegen.numerics.logs import Array

_TIED = 9
"""Structure correlations that agree to so many decimals are equally large, and the first of them fixes the sign."""


class Variate(NamedTuple):
    """A combination of some variables, with variance 1."""

    coefficients: Array
    spreads: Array
    """The variables' standard deviations."""
    structure: Array
    """Its correlation with each variable."""

    @classmethod
    def of(cls, weights: Array, deviations: Array, df: float) -> "Variate":
        """The cross-products of `deviations`, over `df`, are the covariance matrix."""
        values, lengths = deviations @ weights, np.linalg.norm(deviations, axis=0)
        length = float(np.linalg.norm(values))
        structure = deviations.T @ values / (length * np.where(lengths, lengths, 1.0))
        return cls(weights * math.sqrt(df) / length, lengths / math.sqrt(df), structure)

    @property
    def sign(self) -> float:
        """That of the largest structure correlation."""
        return math.copysign(1.0, self.structure[np.abs(self.structure).round(_TIED).argmax()])

    def times(self, sign: float) -> "Variate":
        return Variate(sign * self.coefficients, self.spreads, sign * self.structure)


def eigenvectors(observed: Observed) -> Iterator[tuple[Array, float]]:
    """For each root that is not 0, its vector, and the error of the standardized coefficients.

    A vector turns by the rounding error of its matrix over the gap to the nearest other singular value (Wedin's bound).
    """
    hypothesis, error = observed.factors
    ratios, triangle = whitened(hypothesis, error)
    vectors, values, _ = np.linalg.svd(ratios, full_matrices=False)
    every = np.append(values, [0.0] * (len(values) < observed.p))
    rounding = 8 * observed.p * observed.noise * scaled_condition(error) ** 2
    for index in range(np.count_nonzero(observed.roots)):
        gap = np.abs(np.delete(every, index) - values[index]).min(initial=math.inf)
        weights = np.linalg.solve(triangle, vectors[:, index]) / np.linalg.norm(error, axis=0)
        yield weights, rounding * (1 + (1 + values[0]) / gap) if gap else math.inf
