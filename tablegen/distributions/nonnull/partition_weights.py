"""An alternative as a mixture: with the weight of κ, the roots have a density ∝ the null one times R_κ.

See docs/methods/zonal-series.md.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.mixtures import MixingWeights
from tablegen.distributions.nonnull.partitions import MAX_DEGREE, listed, log_identity_values, log_pochhammers, zonals
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, OPERATIONS, Array

FIRST_DEGREES = 64
NEGLIGIBLE = 1e-18
"""The degrees end where their weight is this share of the largest."""
LEAST_BEYOND = 1e-13
"""If they do not end by `MAX_DEGREE`, the rest is found by subtraction, which cannot show less than this."""


@dataclass(frozen=True)
class PartitionWeights:
    each: tuple[MixingWeights, ...]
    """Those of each non-null root by itself, largest first."""

    @classmethod
    def of(cls, params: RootParameters, alternative: Alternative) -> "PartitionWeights":
        """Return the weights for one model. Its ratios, if it has any, are all above 1."""
        singles = [Alternative(omega=(root,)) for root in alternative.omega]
        singles += [Alternative(rho2=(root,)) for root in alternative.rho2]
        singles += [Alternative(ratios=(root,)) for root in alternative.ratios]
        return cls(tuple(MixingWeights.of(params, single) for single in singles))

    @property
    def rank(self) -> int:
        return len(self.each)

    @cached_property
    def by_degree(self) -> Array:
        """The weight of each degree, which is a sum of independent counts. The last entry is all the weight beyond."""
        count = FIRST_DEGREES
        while True:
            total = np.ones(1)
            for weights in self.each:
                total = np.convolve(total, np.exp(weights.logs(count)))[:count]
            if total[-1] < NEGLIGIBLE * total.max() and total.sum() > 0.5:
                return np.append(total, 0.0)
            if count > MAX_DEGREE:
                return np.append(total, max(1 - total.sum(), LEAST_BEYOND))
            count *= 2

    @cached_property
    def beyond(self) -> Array:
        """The weight above each degree."""
        return np.cumsum(self.by_degree[::-1])[::-1][1:]

    @property
    def log_front(self) -> float:
        return sum(weights.log_front for weights in self.each)

    def rounding(self, top: int) -> float:
        """Return the relative error of the weights up to degree `top`, whose logarithms hold three factorials."""
        return EPS * (OPERATIONS + abs(self.log_front) + 3 * top * math.log(2 + top))

    @cached(4)
    def up_to(self, top: int) -> Array:
        """Return the weight of each partition up to degree `top`, in the order of `listed`."""
        rows, first = listed(self.rank, top).rows, self.each[0]
        steps = [np.array([lower.ratio / upper.ratio]) for upper, lower in pairwise(self.each)]
        logs = self.log_front + rows.sum(axis=1) * math.log(first.ratio) + log_identity_values(self.rank, top)
        if first.shape is not None:
            logs += log_pochhammers(first.shape, rows)
        return np.exp(logs + np.log(zonals(steps, self.rank, top)[:, 0]))
