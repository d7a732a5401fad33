"""This module writes the roots' distribution under an alternative as a mixture over partitions κ.

The component for κ has a density proportional to the null density times the zonal polynomial R_κ. See
docs/methods/zonal-series.md.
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
"""A zonal series' mixture weights are first computed for this many degrees; the number doubles until it suffices."""
NEGLIGIBLE_WEIGHT_RATIO = 1e-18
"""A zonal series' weights are listed up to the degree whose total weight is below this fraction of the largest."""
MIN_REMAINING_WEIGHT = 1e-13
"""The total mixture weight of a zonal series' terms beyond `MAX_DEGREE` is taken to be at least this.

That weight is found by subtraction from 1, which cannot resolve anything smaller.
"""


@dataclass(frozen=True)
class PartitionWeights:
    """These are the weights of the roots' non-null density, written as a mixture with one term per zonal polynomial.

    The polynomials are indexed by partitions, and the alternative may have any number of non-null roots.
    """

    each: tuple[MixingWeights, ...]
    """These are the mixture weights that each non-null root would have by itself, largest root first."""

    @classmethod
    def of(cls, params: RootParameters, alternative: Alternative) -> "PartitionWeights":
        """Return the weight of each zonal polynomial's component in the roots' density under `alternative`.

        The non-null roots must be all noncentralities, all correlations or all variance ratios, and any ratios must
        exceed 1.
        """
        singles = [Alternative(omega=(root,)) for root in alternative.omega]
        singles += [Alternative(rho2=(root,)) for root in alternative.rho2]
        singles += [Alternative(ratios=(root,)) for root in alternative.ratios]
        return cls(tuple(MixingWeights.of(params, single) for single in singles))

    @property
    def rank(self) -> int:
        """The number of non-null roots, which is the most parts that a partition with a nonzero weight can have."""
        return len(self.each)

    @cached_property
    def by_degree(self) -> Array:
        """Entry k is the total mixture weight of a zonal series' terms of degree k; the last covers all higher degrees.

        The degree is distributed as a sum of independent counts, one for each non-null root.
        """
        count = FIRST_DEGREES
        while True:
            total = np.ones(1)
            for weights in self.each:
                total = np.convolve(total, np.exp(weights.logs(count)))[:count]
            if total[-1] < NEGLIGIBLE_WEIGHT_RATIO * total.max() and total.sum() > 0.5:
                return np.append(total, 0.0)
            if count > MAX_DEGREE:
                return np.append(total, max(1 - total.sum(), MIN_REMAINING_WEIGHT))
            count *= 2

    @cached_property
    def beyond(self) -> Array:
        """Entry k is the total mixture weight of a zonal series' terms of degree greater than k."""
        return np.cumsum(self.by_degree[::-1])[::-1][1:]

    @property
    def log_front(self) -> float:
        """This is the log of the factor common to all mixture weights of a zonal series, such as −tr Ω/2 for means."""
        return sum(weights.log_front for weights in self.each)

    def rounding(self, top: int) -> float:
        """Return the relative rounding error of a zonal series' weights up to degree `top`, from log factorials."""
        return EPS * (OPERATIONS + abs(self.log_front) + 3 * top * math.log(2 + top))

    @cached(4)
    def up_to(self, top: int) -> Array:
        """Return the mixture weight of each term of a zonal series up to degree `top`, in the order of `listed`."""
        rows, first = listed(self.rank, top).rows, self.each[0]
        steps = [np.array([lower.ratio / upper.ratio]) for upper, lower in pairwise(self.each)]
        logs = self.log_front + rows.sum(axis=1) * math.log(first.ratio) + log_identity_values(self.rank, top)
        if first.shape is not None:
            logs += log_pochhammers(first.shape, rows)
        return np.exp(logs + np.log(zonals(steps, self.rank, top)[:, 0]))
