"""This module defines the criteria that are functions of the roots of HE⁻¹. See docs/methods.md."""

import decimal
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation, Criterion
from tablegen.distributions.criteria.designs import Design, RootDesign
from tablegen.distributions.criteria.extreme_rules import extreme_limits, extreme_p_value
from tablegen.distributions.criteria.procedure import Procedure, StudyTest
from tablegen.distributions.criteria.rules import TAIL_RULES, LimitsByResolution
from tablegen.distributions.criteria.scales import Scale
from tablegen.distributions.engines import choice, truncation
from tablegen.distributions.engines.declared import CONDITIONAL_SIMULATION
from tablegen.distributions.engines.engine import Problem
from tablegen.distributions.engines.families import Family
from tablegen.distributions.engines.smoothed import Smoothed
from tablegen.distributions.nonnull import noncentral_f
from tablegen.distributions.nonnull.alternative import NULL_HYPOTHESIS, Alternative
from tablegen.distributions.nonnull.sampling import draw_factor
from tablegen.distributions.nonnull.simulation import Draw
from tablegen.distributions.null.score_distribution import Rejection, ScoreDistribution
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed
from tablegen.linear_model.permutations import Rearranged
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array, Computed
from tablegen.numerics.wide import WIDE

MAX_SIMULATED_ROOTS = 100
Roots = Sequence[Decimal]


def _with_error(formula: Callable[[Roots], Decimal], data: Observed) -> Estimate:
    """Return `formula` applied to the observed roots, with bounds that allow for each root's rounding error."""
    if data.singular:
        raise InputError(data.singular)
    with decimal.localcontext(WIDE):
        roots = [Decimal(root) for root in data.roots]
        value, error = +formula(roots), Decimal(0)
        # The roots are moved one at a time, since the likelihood ratio rises with some and falls with others.
        for i, step in enumerate(data.errors):
            error += abs(formula([*roots[:i], roots[i] + Decimal(step), *roots[i + 1 :]]) - value)
        return Estimate(value, max(value - error, Decimal(0)), value + error)


@dataclass(frozen=True, eq=False, repr=False)
class RootCriterion(Criterion):
    """This kind of criterion is a function of the s nonzero roots λ of HE⁻¹."""

    family: Family
    scale: Callable[[RootDesign], Scale]
    """This function gives, for a design, the map between the test statistic and its score.

    The score is the monotone function of the statistic whose distribution is computed, such as log λ for Roy's root.
    """
    of_roots: Callable[[RootDesign, Roots], Decimal]
    """This function computes the statistic from the design and the s roots λ of HE⁻¹."""
    tail_index: Callable[[RootDesign], float] = lambda design: math.inf
    """This function gives the order below which the statistic has finite null moments."""
    null_moment: Callable[[RootDesign, int], Decimal | None] = lambda design, order: None
    """This function gives the statistic's null moment of a given order, or None if there is no closed form."""

    design = "roots"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        offered = {
            name: Approximation(each.note, ("one-sided", "upper") if each.upper_only else TAIL_RULES)
            for name, each in self.family.approximations.items()
        }
        offered["chu-pillai"] = Approximation("Chu and Pillai's (1978) extrapolated series", self.rules, of_power=True)
        for name, note in noncentral_f.NOTES.items() if self.family.form_of_f else ():
            offered[name] = Approximation(note, ("one-sided", "upper" if self.rejects_large else "lower"), True)
        return offered

    def procedure(self, design: Design) -> Procedure:
        return RootProcedure(self, design)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        assert isinstance(design, RootDesign)
        return [_with_error(lambda roots: self.of_roots(design, roots), data)]

    def permutation_scores(self, design: Design, found: Rearranged) -> Array:
        assert isinstance(design, RootDesign)
        if not self.family.one_score:
            return super().permutation_scores(design, found)
        return self.family.scores(design.params, np.eye(design.roots)[:, :, None] * np.sqrt(found.roots.T))


class RootProcedure(Procedure):
    """This procedure gives the critical values, p-values and power of a function of the roots of HE⁻¹."""

    def __init__(self, criterion: RootCriterion, design: Design) -> None:
        assert isinstance(design, RootDesign)
        self.criterion, self.design = criterion, design
        self.family, self.params, self.matrix_order = criterion.family, design.params, design.params.s
        self.kinks = self.family.kinks(self.params)
        super().__init__(choice.null_route(self._problem(NULL_HYPOTHESIS)), criterion.scale(design))

    def _problem(self, alternative: Alternative) -> Problem:
        return Problem(self.family, self.params, alternative)

    @property
    def null_problem(self) -> Problem | None:
        return self._problem(NULL_HYPOTHESIS) if self.distribution is self.exact_distribution else None

    def _normal_routes(self, alternative: Alternative) -> Iterable[choice.Route]:
        return choice.exact_routes(self._problem(alternative), self.exact_distribution)

    def series(self, alternative: Alternative, degree: int) -> tuple[Rejection, Computed]:
        return truncation.truncated_series(self._problem(alternative), degree)

    def approximate_power(self, alternative: Alternative) -> Rejection:
        return truncation.extrapolated_series(self._problem(alternative))

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        return self.family.approximations[name].distribution(self.params)

    def tail_index(self) -> float:
        return self.criterion.tail_index(self.design)

    def null_moment(self, order: int) -> Decimal | None:
        return self.criterion.null_moment(self.design, order)

    def _draw(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        """Return `count` random matrices whose squared singular values are the roots λ under `alternative`."""
        if self.params.s > MAX_SIMULATED_ROOTS:
            raise InputError(f"simulation is limited to s ≤ {MAX_SIMULATED_ROOTS}")
        return draw_factor(self.params, alternative, rng, count)

    def draw_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        return self.family.scores(self.params, self._draw(alternative, rng, count))

    def simulator(self, alternative: Alternative) -> str:
        return (
            super().simulator(alternative) if alternative.study else choice.simulator(self._problem(alternative)).name
        )

    def study_test(self, limits: LimitsByResolution) -> StudyTest:
        low, high, _ = limits(0)
        return lambda samples: self.family.rejects(self.params, samples.root_factor, low.value, high.value)

    def smoothed(self, alternative: Alternative, low: float, high: float) -> Draw | None:
        problem = self._problem(alternative)
        return Smoothed(problem, low, high) if choice.simulator(problem) is CONDITIONAL_SIMULATION else None

    def draw_rejections(
        self, alternative: Alternative, low: float, high: float, rng: np.random.Generator, count: int
    ) -> Array:
        return self.family.rejects(self.params, self._draw(alternative, rng, count), low, high)


class WishartCriterion(RootCriterion):
    """This kind of criterion is a function of the roots of H alone, for use when the covariance matrix is known."""

    design = "wishart"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {}


class _ExtremesProcedure(RootProcedure):
    def _find_limits(self, rule: str, alpha: float) -> LimitsByResolution:
        return extreme_limits(self.params, rule, alpha)

    def _p_value(self, rule: str, scores: tuple[float, ...], resolution: int) -> Computed:
        return extreme_p_value(self.params, rule, min(scores), max(scores), resolution)


class ExtremesCriterion(RootCriterion):
    """This criterion is a pair of statistics: `of_roots` is applied to the smallest root and to the largest."""

    statistic_items: ClassVar = ("smallest", "largest")
    statistic_form = "extremes needs the smallest and largest θ, such as [[0.02, 0.6]]"

    def procedure(self, design: Design) -> Procedure:
        return _ExtremesProcedure(self, design)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        assert isinstance(design, RootDesign)
        return [
            _with_error(lambda roots: self.of_roots(design, [min(roots)]), data),
            _with_error(lambda roots: self.of_roots(design, [max(roots)]), data),
        ]
