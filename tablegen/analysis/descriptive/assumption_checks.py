"""Checks that the errors are normal, with one covariance matrix. See docs/methods/descriptions.md."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cached_property

import numpy as np

from tablegen.analysis.data.groupings import cell_codes
from tablegen.analysis.descriptive.described_numbers import Description
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.sections import Section, Topic
from tablegen.computing.answer import Answer
from tablegen.computing.observed_tests import from_formula
from tablegen.distributions.criteria.catalogue import FOR_COVARIANCES
from tablegen.distributions.engines.declared import FORMULA, SIMULATION
from tablegen.distributions.nonnull.simulation import Simulation, sampled_p_value
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.likelihood_ratios import HalfChiSquare
from tablegen.distributions.null.parameters import RootParameters
from tablegen.linear_model.contrasts import orthonormal_rows
from tablegen.linear_model.linear_hypothesis import LinearHypothesis, observe
from tablegen.linear_model.normality import residual_shares, simulated_moments, skewness_and_kurtosis
from tablegen.linear_model.observed import Observed, box_m, dependent_columns, scaled_condition
from tablegen.linear_model.one_way import centred
from tablegen.numerics import special
from tablegen.numerics.estimate import Estimate, from_log
from tablegen.numerics.logs import Array, Computed

LARGEST_DISTANCES = 5
MAX_SIMULATED_NUMBERS, MAX_SIMULATED_WORK = 10_000, 300_000
"""Mardia's tests are simulated only if the number of data values, and the work of one draw, are within these limits."""
EQUAL_MOMENTS = 1e-9
"""Two moments that differ by less than this share of the kurtosis count as equal.

That matters in small designs whose residuals all have the same moments, whatever the data.
"""
_BONFERRONI = "an upper bound, by Bonferroni's inequality over all subjects"


def box_test(fitted: Fitted) -> list[Hypothesis]:
    """Return the hypothesis that the cells of the factors between subjects, if there are any, share one matrix Σ."""
    matrix, names = fitted.variables
    if not fitted.groupings:
        return []
    codes, y = cell_codes(fitted.groupings, len(fitted.fit.y)), fitted.fit.y @ matrix
    cells = [centred(y[codes == code]) for code in range(codes.max() + 1)]
    if any(len(rows) <= len(names) or dependent_columns(rows, names) for rows in cells):
        fitted.source.warn(
            f"Box's M is left out, since it needs more than {len(names)} subjects in every cell, "
            "with no response that is constant or determined by the others"
        )
        return []
    observed = Observed(len(names), (), (), box=box_m(cells, fitted.noise), sizes=tuple(map(len, cells)))
    degrees, topic = (len(cells) - 1, len(y) - len(cells)), Topic(Section.COVARIANCES, term="covariance matrices")
    return [Hypothesis(topic, observed, *degrees, (FOR_COVARIANCES,), has_own_criteria=True)]


def _tail(log_tail: Callable[[float], Computed], statistic: Estimate, log_factor: float = 0.0) -> Estimate:
    """Return a tail probability times exp(`log_factor`), widened to cover the rounding error of the statistic."""
    here, *ends = (log_tail(float(x)) for x in (statistic.value, statistic.low, statistic.high))
    moved = max(abs(end.value - here.value) if end.value != here.value else 0.0 for end in ends)
    return from_log(Computed(here.value + log_factor, here.error + math.expm1(min(moved, 100.0))), 1.0)


def _normal_tail(z: float) -> Computed:
    return Computed(float(special.log_ndtr(-abs(z))), special.log_normal_tail_error(z))


class Residuals:
    """The residuals of a fitted model, with the checks of their multivariate normality and of outliers."""

    def __init__(self, fitted: Fitted) -> None:
        fit, (matrix, self.names) = fitted.fit, fitted.variables
        self.fitted, self.p, self.df_e = fitted, len(self.names), fit.df_e
        x = fit.model.matrix(fit.model.values, len(fit.y))
        self.basis = orthonormal_rows(x.T[x.any(axis=0)]).T
        self.rows = (y := fit.y @ matrix) - self.basis @ (self.basis.T @ y)
        self._parts = np.linalg.norm(fit.error, axis=0) @ np.abs(matrix)

    @property
    def problem(self) -> str:
        """The reason why the residuals cannot be checked; empty if they can."""
        if self.df_e <= self.p:
            return f"it needs more error degrees of freedom ({self.df_e}) than responses ({self.p})"
        fit, matrix = self.fitted.fit, self.fitted.variables[0]
        every_coefficient = LinearHypothesis(fit.added_by(fit.model.terms, []), matrix)
        return observe(fit, every_coefficient, self.names, self.fitted.noise)[0].singular

    @cached_property
    def _noise(self) -> float:
        """The rounding error of the products rᵢ′E⁻¹rⱼ of two subjects' residuals, as a share of the largest product."""
        cancellation = float(np.max(self._parts / np.linalg.norm(self.rows, axis=0)))
        return 8 * self.p * self.fitted.noise * self.fitted.fit.condition * cancellation * scaled_condition(self.rows)

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        return residual_shares(self.rows, self.basis)

    def _simulated(self, moments: Array, simulation: Simulation) -> list[Answer] | None:
        subjects, p = self.rows.shape
        work = subjects * p * (min(subjects, p * p) + self.basis.shape[1])
        if subjects * p > MAX_SIMULATED_NUMBERS or work > MAX_SIMULATED_WORK:
            return None
        draws = simulation.resamples
        excess = simulated_moments(self.basis, p, draws, simulation.seed) - moments[:, None]
        tie = max(EQUAL_MOMENTS, 8 * self._noise) * moments[1]
        (skewed, peaked), flat = (excess >= -tie).sum(axis=1), (excess[1] <= tie).sum()
        two_sided = sampled_p_value(min(peaked, flat), draws).mapped(lambda x: min(2 * x, Decimal(1)))
        return [Answer([p], "simulation", engine=SIMULATION.name) for p in (sampled_p_value(skewed, draws), two_sided)]

    def mardia(self, simulation: Simulation) -> Iterator[Description]:
        (subjects, p), moments = self.rows.shape, skewness_and_kurtosis(self.rows)
        reach = 8 * self._noise * moments[1]
        skewness = Estimate.around(moments[0], reach * math.sqrt(max(moments[0], 1.0)))
        kurtosis = Estimate.around(moments[1], reach)
        chi_square, df = skewness.mapped(lambda x: max(x, 0 * x) * subjects / 6), p * (p + 1) * (p + 2) // 6
        z = kurtosis.mapped(lambda x: (x - p * (p + 2)) / (Decimal(8 * p * (p + 2)) / subjects).sqrt())
        distribution = HalfChiSquare(df)
        tails = (
            _tail(lambda x: distribution.tail(math.log(x / 2), True, 2) if x else Computed(0.0, 0.0), chi_square),
            _tail(_normal_tail, z, math.log(2)),
        )
        distributions = f"χ² on {df} degrees of freedom", "the normal distribution"
        simulated = self._simulated(moments, simulation)
        for index, (name, value, scaled) in enumerate((("skewness", skewness, chi_square), ("kurtosis", kurtosis, z))):
            note = f"from {distributions[index]}, which holds in large samples"
            usual = Answer([tails[index]], "approximation", note, engine=FORMULA.name)
            numbers = {
                "statistic": from_formula(value),
                "normalized": from_formula(scaled),
                "asymptotic-p-value": usual,
            }
            numbers |= {"p-value": simulated[index]} if simulated else {}
            yield Description(Topic(Section.NORMALITY, name.capitalize(), term=f"Mardia's {name}"), numbers)

    def largest_distances(self) -> Iterator[Description]:
        """Yield the Mahalanobis distance and Bonferroni p-value of each of the most outlying subjects."""
        shares, adjusted = self._shares
        distribution, count = (
            LargestRoot(RootParameters.of_design(self.p, 1, self.df_e - 1)),
            int(np.isfinite(adjusted).sum()),
        )

        def log_tail(share: float) -> Computed:
            return distribution.tail(float(special.logit(min(max(share, 1e-300), 1 - 1e-16))), True, 2)

        for row in np.argsort(-adjusted.round(12), kind="stable")[: min(count, LARGEST_DISTANCES)]:
            error = 4 * self._noise * (math.sqrt(shares[row]) + self._noise)
            share = Estimate.around(adjusted[row], error / (1 - self.basis[row] @ self.basis[row]))
            p_value = _tail(log_tail, share, math.log(count))
            numbers = {
                "distance": from_formula(Estimate.around(self.df_e * shares[row], self.df_e * error)),
                "bonferroni-p-value": Answer([p_value], "bound", _BONFERRONI, engine=FORMULA.name),
            }
            where = self.fitted.row_name(int(row))
            yield Description(Topic(Section.DISTANCES, where.for_reader, term=where.term), numbers)

    def quantiles(self) -> Array:
        """Return the two columns of a Q–Q plot of the subjects' squared Mahalanobis distances: expected and observed.

        The expected values are Filliben's medians of the order statistics. The observed ones are adjusted for leverage.
        """
        adjusted = np.sort(self._shares[1])
        adjusted = adjusted[np.isfinite(adjusted)]
        levels = (np.arange(1, len(adjusted) + 1) - 0.3175) / (len(adjusted) + 0.365)
        return self.df_e * np.column_stack((special.betaincinv(self.p / 2, (self.df_e - self.p) / 2, levels), adjusted))
