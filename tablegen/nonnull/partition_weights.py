"""An alternative as a mixture: with the mass of κ, the roots have a density ∝ the null one times R_κ."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tablegen.nonnull.alternative import Alternative
from tablegen.nonnull.mixtures import MixingWeights
from tablegen.nonnull.partitions import MAX_DEGREE, listed, log_identity_values, log_pochhammers, zonals
from tablegen.null.parameters import RootParameters
from tablegen.numerics.logs import EPS, Array


@dataclass(frozen=True)
class PartitionWeights:
    each: tuple[MixingWeights, ...]
    """Those of each non-null root by itself, largest first."""

    @classmethod
    def of(cls, params: RootParameters, alternative: Alternative) -> "PartitionWeights":
        """For one model, whose ratios are all above 1."""
        models = [("omega", alternative.omega), ("rho2", alternative.rho2), ("ratios", alternative.ratios)]
        return cls(
            tuple(MixingWeights.of(params, Alternative(**{name: (x,)})) for name, roots in models for x in roots)
        )

    @property
    def rank(self) -> int:
        return len(self.each)

    @cached_property
    def by_degree(self) -> Array:
        """The degree is a sum of independent counts, one for each root. The last entry is the mass beyond."""
        count = 64
        while True:
            total = np.ones(1)
            for masses in self.each:
                total = np.convolve(total, np.exp(masses.logs(count)))[:count]
            if total[-1] < 1e-18 * total.max() and total.sum() > 0.5:
                return np.append(total, 0.0)
            if count > MAX_DEGREE:
                return np.append(total, max(1 - total.sum(), 1e-13))
            count *= 2

    @cached_property
    def beyond(self) -> Array:
        """The mass above each degree."""
        return np.cumsum(self.by_degree[::-1])[::-1][1:]

    def noise(self, top: int) -> float:
        return EPS * (20 + abs(sum(masses.log_front for masses in self.each)) + 3 * top * math.log(2 + top))

    @lru_cache(maxsize=4)  # noqa: B019, since instances are small and equal ones share the result
    def up_to(self, top: int) -> Array:
        rows, first = listed(self.rank, top)[0], self.each[0]
        steps = [np.array([lower.ratio / upper.ratio]) for upper, lower in zip(self.each, self.each[1:], strict=False)]
        logs = sum(masses.log_front for masses in self.each) + rows.sum(axis=1) * math.log(first.ratio)
        logs += log_identity_values(self.rank, top) + (log_pochhammers(first.shape, rows) if first.shape else 0.0)
        return np.exp(logs + np.log(zonals(steps, self.rank, top)[:, 0]))
