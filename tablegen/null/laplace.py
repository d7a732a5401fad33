"""The Laplace transform of Σ g(root) on a vertical line, and its inversion by the trapezoid rule.

Roots whose g exceeds a cut are left out of the transform, which changes nothing below the cut and tames
heavy tails. The line passes near the saddle point of the tail that is wanted, so that small tails keep
their digits, and Chernoff bounds fix the period and bound the aliasing.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.null.ensemble import Ensemble
from tablegen.null.extremes import all_roots_within
from tablegen.null.root_locations import RootLocations, locate_roots
from tablegen.null.summands import Summand
from tablegen.numerics.fourier import series_sum, waves
from tablegen.numerics.logs import EPS, Array, Computed, add, from_sum
from tablegen.numerics.near_normal import interpolated

# tilt × (tilted mean − x). The saddle has 1; more shortens the period and costs a little cancellation.
LOWER_OVERSHOOT, UPPER_OVERSHOOT = 7.0, 2.5
ALIASING = 32.0
# The work allowed to one line at level 0, in terms × nodes × s².
WORK = 1.5e8
# From here on a Pfaffian is dear, and the sum often nearly normal.
MANY_ROOTS = 20


class _Tilted(NamedTuple):
    tilt: float
    locations: RootLocations
    log_mgf: float
    mean: float
    variance: float


class Line:
    """Placed for the sum x, and usable near it. `shift` is added to every log root."""

    def __init__(self, summand: Summand, shift: float, x: float, upper: bool, cut: float) -> None:
        self.summand, self.shift, self.x, self.upper, self.cut = summand, shift, x, upper, cut
        self.params = summand.params
        self.interval = tuple(end - shift for end in summand.below(cut)) if cut < math.inf else (-cut, cut)
        self._bounds = [(0.0, 0.0)]
        self._at = self._find_tilt()
        self._period = self._find_period()
        self._samples: dict[int, tuple[Computed, Array, float]] = {}

    def _g(self, u: Array) -> Array:
        """In units of x, as are all sums and tilts in this class, so that nothing underflows."""
        return self.summand(u + self.shift) / self.x

    def _ensemble(self, tilt: float, locations: RootLocations, resolution: int, frequency: float = 0.0) -> Ensemble:
        panels = locations.panels(
            resolution, frequency * self._g(locations.grid), detail=(-self.shift, 6.0) if self.shift else None
        )
        return Ensemble(self.params, locations, panels, lambda u: tilt * self._g(u))

    def _add_bound(self, tilt: float) -> tuple[RootLocations, Ensemble]:
        locations = locate_roots(self.params, self.interval[0], self.interval[1], lambda u: tilt * self._g(u))
        ensemble = self._ensemble(tilt, locations, -1)
        self._bounds.append((tilt, ensemble.probability.value))
        return locations, ensemble

    def _tilted(self, tilt: float) -> _Tilted:
        locations, ensemble = self._add_bound(tilt)
        mean, variance = ensemble.mean_and_variance(self._g(ensemble.nodes))
        return _Tilted(tilt, locations, ensemble.probability.value, mean, max(variance, 1e-300))

    def _find_tilt(self) -> _Tilted:
        sign, goal = (1, UPPER_OVERSHOOT) if self.upper else (-1, LOWER_OVERSHOOT)
        at = best = self._tilted(0.0)
        low, high, least = 0.0, math.inf, math.inf
        for _ in range(60):
            offset = sign * (at.mean - 1 - at.variance * at.tilt)
            magnitude = (math.sqrt(offset**2 + 4 * at.variance * goal) - offset) / (2 * at.variance)
            # Rare large roots defeat the normal model: their chance sets a ceiling on a useful tilt.
            magnitude = min(
                magnitude, 8 * low if low else 30 + 4 / math.sqrt(at.variance) * (at.variance > 1e-6 or not self.upper)
            )
            if not low < magnitude < high or (
                high < math.inf and low and not 0.1 < (magnitude - low) / (high - low) < 0.9
            ):
                magnitude = math.sqrt(low * high) if low and high < math.inf else max(2 * low, 0.0) or high / 3
            try:
                at = self._tilted(sign * magnitude)
            except AccuracyError:
                high = magnitude  # the tilt has crushed the roots against the cut
                continue
            overshoot = at.tilt * (at.mean - 1)
            objective = at.log_mgf - at.tilt - goal * math.log(magnitude)
            if objective < least:
                best, least = at, objective
            if 0.6 * goal < overshoot < 1.5 * goal:
                return at
            low, high = (magnitude, high) if overshoot < goal else (low, magnitude)
            if high - low < 0.3:
                break
        return best

    def _aliases(self, x: float, period: float) -> tuple[float, float]:
        """Log bounds on what folds in from either side, over the scale exp(log_mgf − tilt·x) of the sum."""
        at = self._at
        sides = [math.inf, -math.inf if not self.upper and period >= x else math.inf]
        for tilt, log_mgf in self._bounds:
            if tilt != at.tilt:
                outer = bool(abs(tilt) > abs(at.tilt))
                bound = log_mgf - at.log_mgf - (tilt - at.tilt) * x - abs(tilt - at.tilt) * period
                sides[outer] = min(sides[outer], bound)
        if self.upper and x + period >= self.params.s * self.cut / self.x:
            sides[1] = -math.inf
        return sides[0], sides[1]

    def _find_period(self) -> float:
        at, spread = self._at, math.sqrt(self._at.variance)
        goal = -ALIASING - (UPPER_OVERSHOOT if self.upper else LOWER_OVERSHOOT)
        magnitude = abs(at.tilt)

        def needed(outer: bool) -> float:
            periods = [
                (log_mgf - at.log_mgf - (tilt - at.tilt) - goal) / abs(tilt - at.tilt)
                for tilt, log_mgf in self._bounds
                if tilt != at.tilt and (abs(tilt) > magnitude) == outer
            ]
            if outer:
                periods.append(self.params.s * self.cut / self.x if self.upper else 1.3)
            return min(periods)

        if needed(False) > 1.5 * -goal / magnitude or magnitude * spread > 12:
            self._add_bound(math.copysign(magnitude - min(7 / spread, 0.8 * magnitude), at.tilt))
        step = min(7 / spread, 2 * magnitude)
        for _ in range(4):
            if needed(True) <= max(1.3 * needed(False), 12 * spread):
                break
            self._add_bound(math.copysign(magnitude + step, at.tilt))
            step /= 3
        return max(needed(False), needed(True))

    def _frequencies(self, resolution: int, start: int, stop: int) -> Array:
        return np.arange(start, stop) * (2 * math.pi / (self._period * 1.04**resolution))

    def _interpolate(self, resolution: int) -> tuple[Computed, Array, float] | None:
        at = self._at
        reach = 1 / math.sqrt(at.variance)
        frequencies = self._frequencies(
            resolution, 0, 2 + int(self._period * 1.04**resolution / (2 * math.pi) * 12 * reach)
        )
        ensemble = self._ensemble(at.tilt, at.locations, resolution, 7 * reach)
        centred = self._g(ensemble.nodes) - 1 / self.params.s
        exact = partial(ensemble.expectations, lambda frequency: np.exp(1j * frequency * centred))
        found = interpolated(exact, at.mean - 1, at.variance, frequencies, 1e-12)
        return found and (ensemble.probability, *found)

    def _sample(self, resolution: int) -> tuple[Computed, Array, float]:
        """The transform at the real point; along the line over that value, until the sum at x settles; their error."""
        few_will_do = resolution < 2 and self.params.s >= MANY_ROOTS and all(each[2] for each in self._samples.values())
        if few_will_do and (found := self._interpolate(resolution)):
            return found
        at = self._at
        values = np.ones(1, complex)
        count = 2 + int(self._period / (2 * math.pi) * 9.5 / math.sqrt(at.variance))
        if resolution - 1 in self._samples:
            count = int(1.12 * len(self._samples[resolution - 1][1]))
        count, spent, log_mgf = min(count, 200 * 2**resolution), 0.0, None
        while True:
            frequencies = self._frequencies(resolution, len(values), count)
            ensemble = self._ensemble(at.tilt, at.locations, resolution, frequencies[-1])
            centred = self._g(ensemble.nodes) - 1 / self.params.s
            fresh = ensemble.expectations(partial(waves, centred), frequencies)
            values, log_mgf = np.concatenate((values, fresh)), log_mgf or ensemble.probability
            total, error = series_sum(self._terms(values, resolution, 1.0, 0.0, 1.0))
            cost = len(centred) * max(self.params.s, 8) ** 2
            spent += cost * len(fresh)
            if error < max(3e-11 * 0.1**resolution * abs(total), 2e-15) or spent + cost * count > WORK * 3**resolution:
                return log_mgf, values, 0.0
            count = int(count * (1.3 if error < 1e-7 * abs(total) else 1.7)) + 2

    def _terms(self, values: Array, resolution: int, x: float, integrated: float, plain: float | None) -> Array:
        """For plain × the tail + integrated × its integral; or, without `plain`, for the density."""
        frequencies = self._frequencies(resolution, 0, len(values))
        terms = values * np.exp(1j * frequencies * (1 - x)) * (frequencies[1] / math.pi)
        terms[0] /= 2
        if plain is None:
            return terms
        z = self._at.tilt + 1j * frequencies
        return terms * (plain * (1 if self.upper else -1) + integrated / z) / z

    def _invert(self, x: float, resolution: int, integrated: float, plain: float | None) -> Computed:
        if resolution not in self._samples:
            self._samples[resolution] = self._sample(resolution)
        log_mgf, values, doubt = self._samples[resolution]
        x, tilt = x / self.x, self._at.tilt
        terms = self._terms(values, resolution, x, integrated, plain)
        total, error = series_sum(terms)
        magnitude = abs(terms[0]) * abs(tilt) * self._period
        error += magnitude * math.exp(min(max(self._aliases(x, self._period * 1.04**resolution)), 300.0))
        if doubt:
            error += doubt * float(
                np.abs(self._terms(np.ones(len(values) // 2), resolution, x, integrated, plain)).sum()
            )
        error += EPS * (4 + self.params.s) * float(np.abs(terms).sum())
        log, relative = from_sum(log_mgf.value - tilt * x, total, error)
        return Computed(log, relative + log_mgf.error + EPS * abs(tilt * x))

    def covers(self, x: float) -> bool:
        return x < self.cut and abs(self._at.tilt * (x / self.x - 1)) < 6 and 0.7 < x / self.x < 1.25

    def tail(self, x: float, resolution: int) -> Computed:
        within_cut = self._invert(x, resolution, 0.0, 1.0)
        if not self.upper:
            return within_cut
        return add(within_cut, all_roots_within(self.params, self.interval[0], self.interval[1], resolution).outside)

    def density(self, x: float, resolution: int) -> Computed:
        log, error = self._invert(x, resolution, 0.0, None)
        return Computed(log - math.log(self.x), error)

    def distance_from(self, point: float, x: float, resolution: int) -> Computed:
        """E[|sum − point|; the sum is beyond x], for a `point` on the near side of the tail's mean."""
        return self._invert(x, resolution, self.x, (x - point) * (1 if self.upper else -1))
