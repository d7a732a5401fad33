"""This module defines the univariate F of repeated measures, its ε corrections and its rotation test.

See docs/methods/rotation.md.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import ClassVar

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation
from tablegen.distributions.criteria.designs import DempsterDesign, Design
from tablegen.distributions.criteria.procedure import PowerDraws, Procedure, StudyTest
from tablegen.distributions.criteria.rules import LimitsByResolution
from tablegen.distributions.criteria.scales import Ratio
from tablegen.distributions.criteria.trace_ratio import TRACE_ROUNDING, RatioProcedure, TraceRatio
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import CHI_SQUARE_SUM
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.distributions.nonnull.trace_power import (
    DATA_SETS,
    Epsilon,
    NoncentralRatio,
    corrected_rejections,
    draw_matrices,
    rotation_rate,
)
from tablegen.distributions.null.approximations import FDistribution
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.linear_model.observed import Observed
from tablegen.numerics.estimate import Estimate, Estimates
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import WIDE

DIMENSION_TIE_TOLERANCE = 1e-9
"""An estimated effective dimension, p·ε, that is this close to df_e is taken to equal df_e, apart from rounding."""
ROTATION_HALF_WIDTH_FACTOR = 3
"""The simulated power of the rotation test may have this many times the requested confidence half-width.

The target is looser because each simulated data set needs a simulation of its own.
"""


def uncorrected(evenness: Array, p: int, df_e: float) -> Array:
    """Return ε = 1 for each entry of `evenness`, which leaves the F test's degrees of freedom as they are."""
    return np.ones_like(evenness)


def greenhouse_geisser(evenness: Array, p: int, df_e: float) -> Array:
    """Return Greenhouse and Geisser's ε, which is `evenness` itself: (tr E)²/(p · tr E²)."""
    return evenness


def huynh_feldt(evenness: Array, p: int, df_e: float) -> Array:
    """Return Huynh and Feldt's ε, with Lecoutre's correction and capped at 1.

    `evenness` is Greenhouse and Geisser's ε, (tr E)²/(p · tr E²).
    """
    dimension = p * evenness
    room = np.maximum(df_e - dimension, DIMENSION_TIE_TOLERANCE)
    return np.where(room > DIMENSION_TIE_TOLERANCE, np.minimum(((df_e + 1) * dimension - 2) / (p * room), 1.0), 1.0)


class _FProcedure(RatioProcedure):
    """This computes critical values and power for the univariate F test of repeated measures.

    The critical values assume sphericity; the power is computed under the true Σ.
    """

    def __init__(self, design: DempsterDesign, epsilon: Epsilon) -> None:
        super().__init__(design)
        self.design, self.epsilon, self.matrix_order = design, epsilon, design.p
        self._degrees = int(design.df_h), int(design.df_e)
        self.scale = Ratio(WIDE.divide(Decimal(design.df_e), Decimal(design.df_h)), 0, 0, 1)

    def _normal_routes(self, alternative: Alternative) -> Iterable[Route]:
        if self.epsilon is not uncorrected and self.design.p > 1:
            return []
        return [Route(CHI_SQUARE_SUM.name, partial(NoncentralRatio, self.design.df_h, self.design.df_e, alternative))]

    def _rejections(self, limits: LimitsByResolution) -> Callable[[Array, Array], Array]:
        return partial(corrected_rejections, *self._degrees, self.epsilon, self.nominal_alpha(limits))

    def study_test(self, limits: LimitsByResolution) -> StudyTest | None:
        rejections = self._rejections(limits)
        return lambda samples: rejections(samples.hypothesis, samples.error)

    def power_draws(self, limits: LimitsByResolution, alternative: Alternative) -> PowerDraws | None:
        if alternative.study:
            return super().power_draws(limits, alternative)
        rejections, matrices = self._rejections(limits), partial(draw_matrices, *self._degrees, alternative)
        return PowerDraws(lambda rng, count: rejections(*matrices(rng, count)), self.matrix_order)


class _RotationProcedure(_FProcedure):
    """This computes the rotation test, which refers the univariate F to its conditional distribution given H + E.

    The test has level α for any Σ, but its power must be simulated unless p = 1.
    """

    def _normal_routes(self, alternative: Alternative) -> Iterable[Route]:
        if not alternative:  # the type I error rate is α, whatever Σ is
            return [Route(CHI_SQUARE_SUM.name, lambda: self.exact)]
        return super()._normal_routes(alternative) if self.design.p == 1 else []

    def study_test(self, limits: LimitsByResolution) -> None:
        return None

    def power_draws(self, limits: LimitsByResolution, alternative: Alternative) -> None:
        return None

    def simulated_power(
        self, limits: LimitsByResolution, alternative: Alternative, simulation: Simulation
    ) -> Estimates:
        rate = partial(rotation_rate, *self._degrees, alternative, self.nominal_alpha(limits))
        return replace(simulation, half_width=ROTATION_HALF_WIDTH_FACTOR * simulation.half_width).batch_means(
            rate, DATA_SETS
        )


@dataclass(frozen=True, eq=False, repr=False)
class AveragedF(TraceRatio):
    """The univariate F of repeated measures is the ratio of mean squares, each summed over the variables."""

    epsilon: Epsilon = uncorrected
    """This function estimates ε, the factor that shrinks both degrees of freedom of the F."""

    design = "averaged"
    _procedure: ClassVar[type[_FProcedure]] = _FProcedure

    @property
    def is_corrected(self) -> bool:
        return self.epsilon is not uncorrected

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, DempsterDesign)
        return self._procedure(design, self.epsilon)

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        assert isinstance(design, DempsterDesign)
        return [
            each.mapped(lambda x: x * Decimal(design.df_e / design.df_h)) for each in super().statistics(design, data)
        ]

    def _estimated_epsilon(self, design: DempsterDesign, data: Observed) -> float:
        """Return the sphericity correction ε estimated from `data`, which multiplies both df of the univariate F."""
        return float(self.epsilon(np.array(data.evenness), data.p, design.df_e))

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        assert isinstance(design, DempsterDesign) and data.trace_ratio is not None
        share, noise = self._estimated_epsilon(design, data), TRACE_ROUNDING * data.p * data.noise
        values = {"f": data.trace_ratio * design.df_e / design.df_h, "df1": share * design.p * design.df_h}
        values |= {"df2": share * design.p * design.df_e, "eta2": data.trace_ratio / (1 + data.trace_ratio)}
        if self.is_corrected:
            values["epsilon"] = share
        return {item: Estimate.around(value, noise * value) for item, value in values.items()}

    def conditional(self, design: Design, data: Observed) -> Procedure | None:
        return None

    def estimated_distribution(self, design: Design, data: Observed) -> tuple[ScoreDistribution, str] | None:
        assert isinstance(design, DempsterDesign)
        if not self.is_corrected:
            return None
        share = self._estimated_epsilon(design, data) * design.p
        return FDistribution(share * design.df_h, max(share * design.df_e, 1.0)), "an F approximation, with ε estimated"


class RotationF(AveragedF):
    """The rotation test refers the univariate F to its conditional distribution given H + E."""

    _procedure = _RotationProcedure

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        return {item: each for item, each in super().further_items(design, data).items() if item in ("f", "eta2")}

    def conditional(self, design: Design, data: Observed) -> Procedure | None:
        return TraceRatio.conditional(self, design, data)
