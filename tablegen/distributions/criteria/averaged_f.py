"""The univariate F of repeated measures, its corrections and its rotation test. See docs/methods/rotation.md."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import ClassVar

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation
from tablegen.distributions.criteria.designs import DempsterDesign, Design
from tablegen.distributions.criteria.procedure import Procedure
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
    rotation_rate,
)
from tablegen.distributions.null.approximations import FDistribution
from tablegen.distributions.null.score_distribution import ScoreDistribution
from tablegen.linear_model.observed import Observed
from tablegen.numerics.estimate import Estimate, Estimates
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import WIDE

SAME_DIMENSION = 1e-9
"""An estimated dimension this near df_e is equal to it but for rounding."""
ROTATION_WIDTH = 3
"""The simulated power of the rotation test stops at so many times the half-width, since each draw is a simulation."""


def uncorrected(evenness: Array, p: int, df_e: float) -> Array:
    return np.ones_like(evenness)


def greenhouse_geisser(evenness: Array, p: int, df_e: float) -> Array:
    return evenness


def huynh_feldt(evenness: Array, p: int, df_e: float) -> Array:
    """Return their ε with Lecoutre's correction, and at most 1."""
    dimension = p * evenness
    room = np.maximum(df_e - dimension, SAME_DIMENSION)
    return np.where(room > SAME_DIMENSION, np.minimum(((df_e + 1) * dimension - 2) / (p * room), 1.0), 1.0)


class _FProcedure(RatioProcedure):
    """Its limits are those of a spherical Σ. The true Σ is part of the alternative."""

    def __init__(self, design: DempsterDesign, epsilon: Epsilon) -> None:
        super().__init__(design)
        self.design, self.epsilon, self.matrix_order = design, epsilon, design.p
        self.scale = Ratio(WIDE.divide(Decimal(design.df_e), Decimal(design.df_h)), 0, 0, 1)

    def routes(self, alternative: Alternative) -> Iterable[Route]:
        if self.epsilon is not uncorrected and self.design.p > 1:
            return []
        return [Route(CHI_SQUARE_SUM.name, partial(NoncentralRatio, self.design.df_h, self.design.df_e, alternative))]

    def _level(self, limits: LimitsByResolution) -> float:
        return math.exp(self.distribution.tail(limits(0).high.value, True, 0).value)

    def simulated_power(
        self, limits: LimitsByResolution, alternative: Alternative, simulation: Simulation
    ) -> Estimates:
        degrees = int(self.design.df_h), int(self.design.df_e)
        rejections = partial(corrected_rejections, *degrees, alternative, self.epsilon, self._level(limits))
        return simulation.proportions(rejections, self.matrix_order)


class _RotationProcedure(_FProcedure):
    def routes(self, alternative: Alternative) -> Iterable[Route]:
        if not alternative:  # its size is α, whatever Σ is
            return [Route(CHI_SQUARE_SUM.name, lambda: self.exact)]
        return super().routes(alternative) if self.design.p == 1 else []

    def simulated_power(
        self, limits: LimitsByResolution, alternative: Alternative, simulation: Simulation
    ) -> Estimates:
        rate = partial(rotation_rate, int(self.design.df_h), int(self.design.df_e), alternative, self._level(limits))
        return replace(simulation, half_width=ROTATION_WIDTH * simulation.half_width).batch_means(rate, DATA_SETS)


@dataclass(frozen=True, eq=False, repr=False)
class AveragedF(TraceRatio):
    """The ratio of mean squares, summed over the variables. `epsilon` shrinks its degrees of freedom."""

    epsilon: Epsilon = uncorrected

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

    def _share(self, design: DempsterDesign, data: Observed) -> float:
        return float(self.epsilon(np.array(data.evenness), data.p, design.df_e))

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        assert isinstance(design, DempsterDesign) and data.trace_ratio is not None
        share, noise = self._share(design, data), TRACE_ROUNDING * data.p * data.noise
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
        share = self._share(design, data) * design.p
        return FDistribution(share * design.df_h, max(share * design.df_e, 1.0)), "an F approximation, with ε estimated"


class RotationF(AveragedF):
    """The same ratio, referred to its law given H + E."""

    _procedure = _RotationProcedure

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        return {item: each for item, each in super().further_items(design, data).items() if item in ("f", "eta2")}

    def conditional(self, design: Design, data: Observed) -> Procedure | None:
        return TraceRatio.conditional(self, design, data)
