"""Published approximations to power: a truncated zonal series, and a truncated series that is then extrapolated.

Their values may lie outside [0, 1], so they are not carried as logarithms. See docs/methods/approximations.md.
"""

import math
from functools import partial

import numpy as np

from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.engines.families import LARGEST, WILKS
from tablegen.distributions.engines.routes import plane_split
from tablegen.distributions.nonnull.circle import term_probabilities
from tablegen.distributions.nonnull.extrapolation import DEGREE, extrapolated
from tablegen.distributions.nonnull.noncentral_beta import lower_tails
from tablegen.distributions.nonnull.series import OneRootSeries, SeriesTerms, TwoRootSeries
from tablegen.distributions.nonnull.wilks_mixture import wilks_terms
from tablegen.distributions.null.score_distribution import Rejection
from tablegen.errors import InputError
from tablegen.numerics.logs import Computed


def _one_root_terms(problem: Problem) -> SeriesTerms:
    alternative = problem.alternative
    if alternative.count <= 1:
        if problem.s == 1:
            return partial(lower_tails, problem.params)
        if problem.family is LARGEST:
            return partial(term_probabilities, problem.params)
        if problem.family is WILKS and not (alternative.rho2 or alternative.ratios):
            return partial(wilks_terms, problem.params)
    raise InputError(
        "the series is summed for s = 2, and with one non-null root for s = 1, Roy's root, or Wilks' Λ with omega"
    )


def truncated_series(problem: Problem, degree: int) -> tuple[Rejection, Computed]:
    """Return the power function given by the zonal series up to `degree`, and the total mass of those terms.

    The power is one minus the terms' integral over the acceptance region.
    """
    family, params = problem.family, problem.params
    if problem.s == 2:
        two = TwoRootSeries(params, problem.alternative, degree)
        return lambda low, high, resolution: two.power(plane_split(family, params, low, high, resolution)), two.mass
    one = OneRootSeries(params, problem.alternative, degree, _one_root_terms(problem))
    return lambda low, high, resolution: one.power(*family.accepted_root(params, low, high), resolution), one.mass


def extrapolated_series(problem: Problem) -> Rejection:
    """Return the power function given by Chu and Pillai's extrapolated series, for two roots.

    If the test compares a single score with two limits, the series for each limit is extrapolated separately.
    """
    family, params = problem.family, problem.params
    if problem.s != 2:
        raise InputError("approximation chu-pillai is for two roots (s = 2); use method: auto")
    series = TwoRootSeries(params, problem.alternative, DEGREE)

    def mass_below(limit: float, resolution: int) -> Computed:
        """Return the probability that the statistic is below a critical value, by Chu and Pillai's extrapolated series.

        `limit` is that value's score, its monotone image on the real line. Wilks' Λ falls as the score rises, so for Λ
        this is the probability of a score above `limit`.
        """
        whole, whole_errors = series.terms()
        if limit == math.inf:
            terms, errors = whole, whole_errors
        elif limit == -math.inf:
            terms, errors = np.zeros_like(whole), np.zeros_like(whole)
        else:
            terms, errors = series.terms(plane_split(family, params, -math.inf, limit, resolution))
        return extrapolated(whole - terms, whole_errors + errors) if family.falls else extrapolated(terms, errors)

    def power(low: float, high: float, resolution: int) -> Computed:
        if not family.one_score:
            split = plane_split(family, params, low, high, resolution)
            value, error = extrapolated(*series.terms(split))
            return Computed(value if split.main_rejects else 1 - value, error)
        first, second = mass_below(low, resolution), mass_below(high, resolution)
        return Computed(1 - abs(second.value - first.value), first.error + second.error)

    return power
