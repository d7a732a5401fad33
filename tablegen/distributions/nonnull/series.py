"""This module reproduces the truncated series for power that the published papers used.

Each is the likelihood ratio's Taylor polynomial in Θ, integrated over a region. See docs/methods/approximations.md.
"""

import math
from collections.abc import Callable

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.mixtures import MixingWeights
from tablegen.distributions.nonnull.two_root_power import BEYOND_BOUNDARY, PlaneSplit
from tablegen.distributions.nonnull.zonal import (
    PositiveSeries,
    log_identity_terms,
    log_pochhammer,
    one_row_zonals,
    powers,
)
from tablegen.distributions.null.parameters import RootParameters
from tablegen.numerics.cache import cached
from tablegen.numerics.logs import EPS, OPERATIONS, Array, Computed

SeriesTerms = Callable[[float, int, int], tuple[Array, Array]]
"""A function that gives a test statistic's distribution function under each of the first terms of a zonal series.

It takes the point as a score (a monotone function of the statistic), the number of terms and a level of accuracy. It
returns the probabilities of a lower score, and their absolute errors.
"""


def _zonals(x1: float, x2: float, shape: tuple[int, int]) -> Array:
    """Return the scaled zonal polynomials R_κ(x1, x2), with the partition κ = (j + d, j) at index [j, d]."""
    return powers(np.array([x1 * x2]), shape[0]) * one_row_zonals((x1 + x2) / 2, x1 * x2, shape[1])


def _binomial_transform(values: Array, degree: int) -> Array:
    """Return Σ_δ binom(κ, δ) values[δ], a generalized binomial sum, for each two-part κ up to `degree`.

    The sum is computed as the exponential of the operator that removes one box from a partition.
    """
    j, d = np.indices((len(values), values.shape[1]), sparse=True)
    total, term = values.copy(), values
    for step in range(1, degree + 1):
        raised = np.zeros_like(term)
        raised[:, 1:] = term[:, :-1] * ((j + d + 0.5) * d / (d + 0.5))[:, 1:]
        raised[1:, :-1] += term[:-1, 1:] * (j * (d + 1) / (d + 0.5))[1:, :-1]
        term = raised / step
        total += term
    return total


@cached(16)
def _shared_parts(params: RootParameters, shape: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Return the logs of the factors (c)_κ, (a)_κ and C_κ(I)/|κ|! in each term of a zonal series in two roots.

    Here c is `params.half_h` and a is `params.half_total`, so the factors are the same for every alternative.
    """
    return log_pochhammer(params.half_h, shape), log_pochhammer(params.half_total, shape), log_identity_terms(shape)


class TwoRootSeries:
    """This is the zonal series for the power when s = 2, truncated at `degree`.

    Its terms may have either sign, so its methods return plain values and not logarithms.
    """

    def __init__(self, params: RootParameters, alternative: Alternative, degree: int) -> None:
        self.shape = shape = (degree // 2 + 1, degree + 1)
        j, d = np.indices(shape, sparse=True)
        log_h, log_total, log_identity = _shared_parts(params, shape)
        if not alternative.ratios and alternative:
            series = PositiveSeries.likelihood_ratio(params, alternative)
            terms = magnitudes = np.exp(series.log_terms(shape) + series.log_front)
        else:
            high, low = alternative.all_ratios(2)
            front = -params.half_h * math.log(high * low) - sum(alternative.omega) / 2
            front_terms = np.exp(front + log_total + log_identity)
            if alternative.omega:
                # Pillai and Sudjana's (1.2), with its Laguerre polynomials written out.
                first, second, *_ = (*alternative.omega, 0.0)
                means = _zonals(first / 2, second / 2, shape) * np.exp(-log_h)
                inverse = _zonals(1 / high, 1 / low, shape)
                terms, magnitudes = (
                    front_terms
                    * _binomial_transform(sign * inverse * _binomial_transform(sign * means, degree), degree)
                    for sign in ((-1.0) ** d, 1.0)
                )
            else:
                terms = front_terms * _zonals(1 - 1 / high, 1 - 1 / low, shape)
                magnitudes = front_terms * _zonals(abs(1 - 1 / high), abs(1 - 1 / low), shape)
        kept = 2 * j + d <= degree
        self._terms = terms * kept
        # Cancellation costs digits in proportion to the magnitudes, and each term's rising factorials are rounded.
        self._errors = (
            kept
            * EPS
            * (4 * magnitudes + np.abs(terms) * (OPERATIONS + 4 * degree * math.log(params.half_total + degree)))
        )
        self._degrees = (2 * j + d).ravel()
        self._means = np.exp(log_h - log_total)
        self.mass = Computed(float(np.vdot(self._terms, self._means)), float(np.vdot(self._errors, self._means)))

    def _by_degree(self, values: Array) -> Array:
        return np.bincount(self._degrees, values.ravel())[: self.shape[1]]

    def terms(self, split: PlaneSplit | None = None) -> tuple[Array, Array]:
        """Return the series for the probability that the roots lie in `split.main`, degree by degree, with errors.

        The errors are absolute. Without a `split`, the terms are those of the total mass over all values of the two
        roots.
        """
        moments, moment_errors = self._means, np.zeros(self.shape)
        if split:
            shared, (j, d) = split.shared, np.indices(self.shape, sparse=True)
            scale = math.exp(shared.log_scale) * shared.corner[0] ** (j + d) * shared.corner[1] ** j
            moments, boundary = (scale * values for values in shared.moments(self.shape))
            moment_errors = shared.mesh.null_probability.error * moments + BEYOND_BOUNDARY * boundary
        errors = self._errors * moments + np.abs(self._terms) * moment_errors
        return self._by_degree(self._terms * moments), self._by_degree(errors)

    def power(self, split: PlaneSplit) -> Computed:
        main, error = (float(values.sum()) for values in self.terms(split))
        if split.main_rejects:
            return Computed(1 - self.mass.value + main, error + self.mass.error)
        return Computed(1 - main, error + EPS)


class OneRootSeries:
    """This is the zonal series for the power under one non-null root, truncated at `degree`.

    `below` gives the probability of a lower score under each term.
    """

    def __init__(
        self,
        params: RootParameters,
        alternative: Alternative,
        degree: int,
        below: SeriesTerms,
    ) -> None:
        weights = MixingWeights.of(params, alternative)
        self._terms = np.exp(weights.logs(degree + 1)) * math.copysign(1, weights.ratio) ** np.arange(degree + 1)
        self._below = below
        self.mass = Computed(float(self._terms.sum()), float(np.abs(self._terms).sum()) * weights.rounding(degree))

    def power(self, low: float, high: float, resolution: int) -> Computed:
        accepted, error = (self.mass.value if high == math.inf else 0.0), self.mass.error + EPS
        for score, sign in ((high, 1), (low, -1)):
            if math.isfinite(score):
                values, errors = self._below(score, len(self._terms), resolution)
                accepted += sign * float(self._terms @ values)
                error += float(np.abs(self._terms) @ errors)
        return Computed(1 - accepted, error)
