"""The Laplace transform of Σ g(root) on a vertical line, and its inversion by the trapezoid rule.

See docs/methods/traces.md. Roots whose g exceeds a cut are left out of the transform, which changes nothing below the
cut and tames heavy tails. The line passes a little beyond the saddle point of one tail, so that small tails keep
their digits. Chernoff bounds fix the period and bound the aliasing, so the constants that choose the line and the
number of terms affect only the cost. Tested: `python -m benchmarks.sweep --engine laplace`.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tablegen.distributions.null.ensemble import Ensemble
from tablegen.distributions.null.extremes import all_roots_within
from tablegen.distributions.null.root_locations import Detail, RootLocations, locate_roots
from tablegen.distributions.null.summands import Summand
from tablegen.errors import AccuracyError
from tablegen.numerics.fourier import series_sum, waves
from tablegen.numerics.logs import EPS, MAX_EXPONENT, TINY, Array, Computed, add, from_sum

ALIASING = 32.0
"""The period keeps what folds in this many e-folds below the tail: exp(−32) is 1e-14."""
LOWER_OVERSHOOT, UPPER_OVERSHOOT = 7.0, 2.5
"""The goal for tilt × (tilted mean − x). The saddle has 1; more shortens the period and costs a little cancellation."""
OVERSHOOT_RANGE = (0.6, 1.5)
"""A tilt is good enough if its overshoot is within these multiples of the goal."""
FIRST_TILT, FIRST_TILT_DEVIATIONS, TILT_GROWTH = 30.0, 4.0, 8.0
"""Rare large roots defeat the normal model, so the first trial is at most 30 + 4/σ and each later one 8 times more."""
NARROW = 1e-6
"""With a smaller variance an upper tail comes from such rare roots, and σ says nothing about its tilt."""
BRACKET_MARGIN, TILT_TOLERANCE, MAX_TILTS = 0.1, 0.3, 60
BOUND_DEVIATIONS, MAX_OUTER_BOUNDS = 7.0, 4
"""For a normal law the best Chernoff bound is √(2·ALIASING)/σ from the tilt. A little less is tried first."""
INNER_SHARE = 0.8
"""The bound towards the origin goes at most this share of the way there."""
SHORT_PERIOD, PERIOD_SLACK, INNER_SLACK = 12.0, 1.3, 1.5
"""No further bound is sought for a period under 12σ, or within these factors of what the other side needs."""
LOWER_PERIOD = 1.3
"""A lower tail has nothing below 0 to fold in, so this period serves all the sums that a line covers."""
COVERED, COVERED_TILT = (0.7, 1.25), 6.0
"""A line is tried for sums within these multiples of its own, if that costs under exp(6) in cancellation."""
PERIOD_RATIO = 1.04
"""Each resolution has a longer period, so that no two share their aliases."""
FIRST_DEVIATIONS, MOST_FIRST_TERMS = 9.5, 200
"""The first batch of terms reaches the frequency 9.5/σ, where a normal transform is 2e-20, if 200 terms do."""
TERMS_RATIO, NEAR_RATIO, FAR_RATIO, NEAR_ERROR = 1.12, 1.3, 1.7, 1e-7
"""The growth of the terms from one resolution to the next; and within one, with an error below 1e-7 or above it."""
TOLERANCE, LEAST_ERROR = 3e-11, 2e-15
"""The series ends at this relative error, a tenth of it at each later resolution, or at this absolute one."""
WORK, WORK_RATIO, LEAST_COST = 1.5e8, 3, 8
"""The work allowed at resolution 0, in terms × nodes × s², and its growth. No Pfaffian costs less than at s = 8."""
SHIFTED_PANEL = 6.0
"""The width of a panel beside the poles of a shifted summand, which lie π off the real axis."""


class _Tilted(NamedTuple):
    """The sum's law, times exp(tilt·sum)."""

    tilt: float
    locations: RootLocations
    log_mgf: float
    mean: float
    variance: float


class BromwichLine:
    """The transform on one line, which is placed for the sum x and is usable near it.

    `shift` is added to every log root. Tilts, means and periods are in units of x, so that none underflows.
    The cut and the arguments of the public methods are in the sum's own units.
    """

    def __init__(self, summand: Summand, shift: float, x: float, upper: bool, cut: float) -> None:
        self.summand, self.shift, self.x, self.upper, self.cut = summand, shift, x, upper, cut
        self.params = summand.params
        low, high = summand.below(cut) if cut < math.inf else (-math.inf, math.inf)
        self.interval = low - shift, high - shift
        self._overshoot = UPPER_OVERSHOOT if upper else LOWER_OVERSHOOT
        self._largest_sum = self.params.s * cut / x
        self._chernoff = [(0.0, 0.0)]
        """Pairs of a tilt and log E exp(tilt·sum). Each bounds the aliasing."""
        self._at = self._find_tilt()
        self._period = self._find_period()
        self._samples: dict[int, tuple[Computed, Array]] = {}

    def _g(self, u: Array) -> Array:
        return self.summand(u + self.shift) / self.x

    def _ensemble(self, tilt: float, locations: RootLocations, resolution: int, frequency: float = 0.0) -> Ensemble:
        detail = Detail(-self.shift, SHIFTED_PANEL) if self.shift else None
        panels = locations.panels(resolution, frequency * self._g(locations.grid), detail)
        return Ensemble(self.params, locations, panels, lambda u: tilt * self._g(u))

    def _add_bound(self, tilt: float) -> tuple[RootLocations, Ensemble]:
        locations = locate_roots(self.params, *self.interval, lambda u: tilt * self._g(u))
        ensemble = self._ensemble(tilt, locations, -1)
        self._chernoff.append((tilt, ensemble.probability.value))
        return locations, ensemble

    def _tilted(self, tilt: float) -> _Tilted:
        locations, ensemble = self._add_bound(tilt)
        mean, variance = ensemble.mean_and_variance(self._g(ensemble.nodes))
        return _Tilted(tilt, locations, ensemble.probability.value, mean, max(variance, TINY))

    def _next_strength(self, at: _Tilted, low: float, high: float) -> float:
        """Choose the next |tilt| between `low` and `high`, by the normal model where that can be trusted."""
        offset = (at.mean - 1 - at.variance * at.tilt) * (1 if self.upper else -1)
        strength = (math.sqrt(offset**2 + 4 * at.variance * self._overshoot) - offset) / (2 * at.variance)
        if low > 0:
            ceiling = TILT_GROWTH * low
        elif self.upper and at.variance <= NARROW:
            ceiling = FIRST_TILT
        else:
            ceiling = FIRST_TILT + FIRST_TILT_DEVIATIONS / math.sqrt(at.variance)
        strength = min(strength, ceiling)
        if low > 0 and high < math.inf:
            well_inside = BRACKET_MARGIN < (strength - low) / (high - low) < 1 - BRACKET_MARGIN
            return strength if well_inside else math.sqrt(low * high)
        if low < strength < high:
            return strength
        return 2 * low if low > 0 else high / 3

    def _find_tilt(self) -> _Tilted:
        """Find the tilt with the right overshoot or, failing that, the best that was tried."""
        goal = self._overshoot
        at = best = self._tilted(0.0)
        low, high, least = 0.0, math.inf, math.inf
        for _ in range(MAX_TILTS):
            strength = self._next_strength(at, low, high)
            try:
                at = self._tilted(strength if self.upper else -strength)
            except AccuracyError:
                high = strength  # the tilt has crushed the roots against the cut
                continue
            overshoot = at.tilt * (at.mean - 1)
            if OVERSHOOT_RANGE[0] * goal < overshoot < OVERSHOOT_RANGE[1] * goal:
                return at
            objective = at.log_mgf - at.tilt - goal * math.log(strength)
            if objective < least:
                best, least = at, objective
            low, high = (strength, high) if overshoot < goal else (low, strength)
            if high - low < TILT_TOLERANCE:
                break
        return best

    def _log_aliasing(self, x: float, period: float) -> float:
        """Bound what folds in from the worse side, over the scale exp(log_mgf − tilt·x) of the series."""
        at = self._at
        inner = outer = math.inf
        for tilt, log_mgf in self._chernoff:
            bound = log_mgf - at.log_mgf - (tilt - at.tilt) * x - abs(tilt - at.tilt) * period
            if abs(tilt) > abs(at.tilt):
                outer = min(outer, bound)
            elif tilt != at.tilt:
                inner = min(inner, bound)
        beyond_range = x + period >= self._largest_sum if self.upper else period >= x
        return inner if beyond_range else max(inner, outer)

    def _period_needed(self, outer: bool) -> float:
        """Return the period that the bounds so far ask for, on the side of stronger tilts or of weaker ones."""
        at = self._at
        periods = [
            (log_mgf - at.log_mgf - (tilt - at.tilt) + ALIASING + self._overshoot) / abs(tilt - at.tilt)
            for tilt, log_mgf in self._chernoff
            if tilt != at.tilt and (abs(tilt) > abs(at.tilt)) == outer
        ]
        if outer:
            periods.append(self._largest_sum if self.upper else LOWER_PERIOD)
        return min(periods)

    def _find_period(self) -> float:
        tilt, deviation, needed = self._at.tilt, math.sqrt(self._at.variance), self._period_needed
        strength, step = abs(tilt), BOUND_DEVIATIONS / deviation
        at_best = (ALIASING + self._overshoot) / strength
        if needed(False) > INNER_SLACK * at_best or strength * deviation > SHORT_PERIOD:
            self._add_bound(math.copysign(strength - min(step, INNER_SHARE * strength), tilt))
        step = min(step, 2 * strength)
        for _ in range(MAX_OUTER_BOUNDS):
            if needed(True) <= max(PERIOD_SLACK * needed(False), SHORT_PERIOD * deviation):
                break
            self._add_bound(math.copysign(strength + step, tilt))
            step /= 3
        return max(needed(False), needed(True))

    def _frequencies(self, resolution: int, start: int, stop: int) -> Array:
        return np.arange(start, stop) * (2 * math.pi / (self._period * PERIOD_RATIO**resolution))

    def _sample(self, resolution: int) -> tuple[Computed, Array]:
        """Return the log transform at the real point, and its values over that along the line, until they suffice."""
        at, s = self._at, self.params.s
        if resolution - 1 in self._samples:
            count = int(TERMS_RATIO * len(self._samples[resolution - 1][1]))
        else:
            count = 2 + int(self._period / (2 * math.pi) * FIRST_DEVIATIONS / math.sqrt(at.variance))
        count = min(count, int(MOST_FIRST_TERMS * 2**resolution))
        values, spent, log_mgf = np.ones(1, complex), 0.0, None
        while True:
            frequencies = self._frequencies(resolution, len(values), count)
            ensemble = self._ensemble(at.tilt, at.locations, resolution, frequencies[-1])
            centred = self._g(ensemble.nodes) - 1 / s  # a shift of phase, which `_terms` undoes
            fresh = ensemble.expectations(partial(waves, centred), frequencies)
            values = np.concatenate((values, fresh))
            if log_mgf is None:
                log_mgf = ensemble.probability
            total, error = series_sum(self._terms(values, resolution, 1.0, tail=1.0))
            cost = len(centred) * max(s, LEAST_COST) ** 2
            spent += cost * len(fresh)
            settled = error < max(TOLERANCE / 10**resolution * abs(total), LEAST_ERROR)
            if settled or spent + cost * count > WORK * WORK_RATIO**resolution:
                return log_mgf, values
            count = int(count * (NEAR_RATIO if error < NEAR_ERROR * abs(total) else FAR_RATIO)) + 2

    def _terms(
        self, values: Array, resolution: int, x: float, density: float = 0.0, tail: float = 0.0, integral: float = 0.0
    ) -> Array:
        """Return the series for so much of the density, of the tail and of the tail's integral at x."""
        frequencies = self._frequencies(resolution, 0, len(values))
        terms = values * np.exp(1j * frequencies * (1 - x)) * (frequencies[1] / math.pi)
        terms[0] /= 2
        z = self._at.tilt + 1j * frequencies
        return terms * (density + ((tail if self.upper else -tail) + integral / z) / z)

    def _invert(self, x: float, resolution: int, **parts: float) -> Computed:
        if resolution not in self._samples:
            self._samples[resolution] = self._sample(resolution)
        log_mgf, values = self._samples[resolution]
        x, tilt = x / self.x, self._at.tilt
        terms = self._terms(values, resolution, x, **parts)
        total, error = series_sum(terms)
        log_aliasing = self._log_aliasing(x, self._period * PERIOD_RATIO**resolution)
        error += abs(terms[0] * tilt) * self._period * math.exp(min(log_aliasing, MAX_EXPONENT / 2))
        error += EPS * (4 + self.params.s) * float(np.abs(terms).sum())  # each pivot of a Pfaffian is rounded
        log, relative = from_sum(log_mgf.value - tilt * x, total, error)
        return Computed(log, relative + log_mgf.error + EPS * abs(tilt * x))

    def covers(self, x: float) -> bool:
        ratio = x / self.x
        return x < self.cut and abs(self._at.tilt * (ratio - 1)) < COVERED_TILT and COVERED[0] < ratio < COVERED[1]

    def tail(self, x: float, resolution: int) -> Computed:
        """Return the tail on the side for which the line was placed. A root beyond the cut lies in the upper one."""
        within_cut = self._invert(x, resolution, tail=1.0)
        if not self.upper:
            return within_cut
        return add(within_cut, all_roots_within(self.params, *self.interval, resolution).outside)

    def density(self, x: float, resolution: int) -> Computed:
        log, error = self._invert(x, resolution, density=1.0)
        return Computed(log - math.log(self.x), error)

    def distance_from(self, point: float, x: float, resolution: int) -> Computed:
        """Return E[|sum − point|; the sum is beyond x], for a `point` on the near side of the tail's mean."""
        return self._invert(x, resolution, tail=x - point if self.upper else point - x, integral=self.x)
