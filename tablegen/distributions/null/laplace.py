"""The Laplace transform of Σ g(root) on a vertical line, and its inversion by the trapezoid rule.

Roots whose g exceeds a cut-off are left out of the transform, which changes nothing below the cut-off and tames heavy
tails. The line's real part is called the tilt. It lies a little beyond the saddle point of one tail, so that small tail
probabilities keep their digits. The trapezoid rule makes a Fourier series, whose period causes an aliasing error.
Chernoff bounds fix the period and bound that error, so the constants that choose the line and the number of terms
affect only the cost.

See docs/methods/traces.md. Tested: `python -m benchmarks.sweep --engine laplace`.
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

ALIASING_LOG_DEPTH = 32.0
"""A trace's Laplace transform is inverted with an aliasing error under exp(−32), or 1e-14, of the tail probability.

This sets the period of the Fourier series that does the inversion.
"""
LOWER_OVERSHOOT, UPPER_OVERSHOOT = 7.0, 2.5
"""How far past the saddle point the Laplace transform is inverted, for a lower tail and for an upper tail at x.

The measure is the overshoot, tilt × (tilted mean − x), where the tilted mean is that of the sum when its density is
reweighted by exp(tilt·sum). It is 1 at the saddle point. A larger one shortens the period of the Fourier series, at the
cost of a little cancellation.
"""
OVERSHOOT_RANGE = (0.6, 1.5)
"""The range, as multiples of its target, that ends the search for the line on which to invert a Laplace transform.

The target is a value of t × (mean − x), for a tail at x. Here t is the line's real part, and the mean is that of the
statistic when its density is reweighted by exp(t·statistic).
"""
FIRST_TILT, FIRST_TILT_DEVIATIONS, TILT_GROWTH = 30.0, 4.0, 8.0
"""The caps on the trial values of the real part of the line on which a trace's Laplace transform is inverted.

The first is at most 30 + 4/σ, where σ is the trace's standard deviation, and each later one at most 8 times the last
that was too small. Without the caps, rare large roots would mislead the normal approximation that proposes the values.
"""
RARE_ROOT_VARIANCE = 1e-6
"""The variance of a sum over the roots below which its upper tail is taken to come from rare large roots.

The standard deviation is then no guide to the line on which its Laplace transform should be inverted.
"""
BRACKET_MARGIN, TILT_TOLERANCE, MAX_TILTS = 0.1, 0.3, 60
BOUND_DEVIATIONS, MAX_OUTER_BOUNDS = 7.0, 4
"""The spacing and number of the Chernoff bounds tried on the aliasing error in inverting a Laplace transform.

A bound's exponent lies BOUND_DEVIATIONS/σ from the real part of the line of inversion, where σ is the sum's standard
deviation; for a normal distribution the best is a little more, √(2·ALIASING_LOG_DEPTH)/σ. MAX_OUTER_BOUNDS limits the
bounds whose exponents are farther from 0 than the line.
"""
INNER_SHARE = 0.8
"""The limit on the exponent of a Chernoff bound on the aliasing error in inverting a Laplace transform.

It moves at most this fraction of the way from the real part of the line of inversion towards 0.
"""
SHORT_PERIOD, PERIOD_SLACK, INNER_SLACK = 12.0, 1.3, 1.5
"""The thresholds that end the search for a shorter period of the Fourier series that inverts a Laplace transform.

A period suffices if it is under SHORT_PERIOD standard deviations of the statistic, or within PERIOD_SLACK times that
required by the Chernoff bounds with exponents nearer 0 than the line of inversion. Those bounds suffice if they require
at most INNER_SLACK times the least possible period.
"""
LOWER_PERIOD = 1.3
"""The period, in units of x, at which a Fourier series for P(trace ≤ x) has no aliasing from below, as trace > 0.

It is long enough for every nearby x at which the same values of the Laplace transform are reused.
"""
COVERED_RANGE, COVERED_TILT = (0.7, 1.25), 6.0
"""The Laplace transform's values computed for a tail at x are reused for tails between 0.7x and 1.25x.

They are not reused if cancellation would then magnify the error by exp(COVERED_TILT) or more.
"""
PERIOD_RATIO = 1.04
"""The factor by which the period of the Fourier series for a trace's distribution grows at each finer computation.

No two computations then share an aliasing error, so comparing them reveals it.
"""
FIRST_DEVIATIONS, MOST_FIRST_TERMS = 9.5, 200
"""The length of the first attempt at the Fourier series that inverts a trace's Laplace transform.

It runs to the frequency 9.5/σ, where σ is the trace's standard deviation and a normal characteristic function is 2e-20.
In the first, coarsest computation it has at most 200 terms.
"""
TERMS_RATIO, NEAR_RATIO, FAR_RATIO, NEAR_ERROR = 1.12, 1.3, 1.7, 1e-7
"""The factors by which the Fourier series that inverts a trace's Laplace transform is lengthened.

TERMS_RATIO applies from one computation to the next, finer one. While a series has not converged, NEAR_RATIO applies if
its relative error is below NEAR_ERROR, and FAR_RATIO otherwise.
"""
FOURIER_TOLERANCE, LEAST_ERROR = 3e-11, 2e-15
"""The relative and the absolute error, either of which ends the Fourier series for a trace's tail probability.

The relative tolerance is that of the first computation, and is divided by ten for each finer one that follows.
"""
WORK_LIMIT, WORK_RATIO, LEAST_COSTED_ROOTS = 1.5e8, 3, 8
"""The cap on the work of inverting a trace's Laplace transform, and the cap's growth at each finer computation.

Work is counted as Fourier terms × quadrature nodes × s², for s roots. In that count s is at least LEAST_COSTED_ROOTS,
because a smaller Pfaffian takes no less time.
"""
SHIFTED_PANEL = 6.0
"""The width, in log λ, of the quadrature panel at log λ = −shift, for a statistic Σ f(log λ + shift).

The function f has poles at ±πi, which limit how wide an accurate panel there can be.
"""


class _Tilted(NamedTuple):
    """The mean, variance and log normalising constant of a sum over the roots, reweighted by exp(tilt·sum).

    `locations` says where the roots typically lie under that reweighting.
    """

    tilt: float
    locations: RootLocations
    log_mgf: float
    mean: float
    variance: float


class BromwichLine:
    """The Laplace transform of a sum over the roots, sampled along one vertical line in the complex plane.

    The line is placed for the upper or lower tail at the sum x, and is usable near x. `shift` is added to every log
    root, and roots whose summand exceeds `cut` are left out. Tilts, means and periods are scaled so that x is 1, and so
    none underflows. `cut` and the arguments of the public methods are in the sum's own units.
    """

    def __init__(self, summand: Summand, shift: float, x: float, upper: bool, cut: float) -> None:
        self.summand, self.shift, self.x, self.upper, self.cut = summand, shift, x, upper, cut
        self.params = summand.params
        low, high = summand.below(cut) if cut < math.inf else (-math.inf, math.inf)
        self.interval = low - shift, high - shift
        self._overshoot = UPPER_OVERSHOOT if upper else LOWER_OVERSHOOT
        self._largest_sum = self.params.s * cut / x
        self._chernoff = [(0.0, 0.0)]
        """The pairs (t, log E exp(t·trace)) computed so far, for Chernoff bounds on Fourier aliasing."""
        self._at = self._find_tilt()
        self._period = self._find_period()
        self._samples: dict[int, tuple[Computed, Array]] = {}

    def _scaled_summand(self, u: Array) -> Array:
        """Return what each log root u, plus `shift`, adds to the statistic, divided by the statistic's value x."""
        return self.summand(u + self.shift) / self.x

    def _ensemble(self, tilt: float, locations: RootLocations, resolution: int, frequency: float = 0.0) -> Ensemble:
        detail = Detail(-self.shift, SHIFTED_PANEL) if self.shift else None
        panels = locations.panels(resolution, frequency * self._scaled_summand(locations.grid), detail)
        return Ensemble(self.params, locations, panels, lambda u: tilt * self._scaled_summand(u))

    def _add_bound(self, tilt: float) -> tuple[RootLocations, Ensemble]:
        """Compute and store log E exp(tilt·sum) for a sum over the roots, which gives a Chernoff bound on its tail.

        The results are the roots' typical locations and their joint density, when that is reweighted by exp(tilt·sum).
        """
        locations = locate_roots(self.params, *self.interval, lambda u: tilt * self._scaled_summand(u))
        ensemble = self._ensemble(tilt, locations, -1)
        self._chernoff.append((tilt, ensemble.probability.value))
        return locations, ensemble

    def _tilted(self, tilt: float) -> _Tilted:
        locations, ensemble = self._add_bound(tilt)
        mean, variance = ensemble.mean_and_variance(self._scaled_summand(ensemble.nodes))
        return _Tilted(tilt, locations, ensemble.probability.value, mean, max(variance, TINY))

    def _next_strength(self, at: _Tilted, low: float, high: float) -> float:
        """Return the next trial distance from 0 of the vertical line on which a Laplace transform is inverted.

        It lies between `low` and `high`. It comes from a normal approximation to the reweighted distribution `at`, if
        that is safe.
        """
        offset = (at.mean - 1 - at.variance * at.tilt) * (1 if self.upper else -1)
        strength = (math.sqrt(offset**2 + 4 * at.variance * self._overshoot) - offset) / (2 * at.variance)
        if low > 0:
            ceiling = TILT_GROWTH * low
        elif self.upper and at.variance <= RARE_ROOT_VARIANCE:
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
        """Choose the tilt, the real part of the line for inverting the Laplace transform of a sum over the roots.

        Reweighting by exp(tilt·sum) should put the sum's mean a little beyond the value whose tail is wanted; failing
        that, the best tilt tried is used. The result holds the tilt and the reweighted mean and variance.
        """
        goal = self._overshoot
        at = best = self._tilted(0.0)
        low, high, least = 0.0, math.inf, math.inf
        for _ in range(MAX_TILTS):
            strength = self._next_strength(at, low, high)
            try:
                at = self._tilted(strength if self.upper else -strength)
            except AccuracyError:
                high = strength  # the tilt has pressed the roots too hard against the cut-off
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
        """Return the log of a Chernoff bound on the aliasing error at x of a numerical Laplace inversion.

        Its Fourier series has this `period`. The bound is that of the worse side, and is relative to E exp(t(sum − x)),
        where t is the real part of the line of inversion.
        """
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
        """Return the shortest period at which the Fourier series for a Laplace inversion has negligible aliasing.

        It rests on the Chernoff bounds found so far whose exponents are farther from 0 than the line of inversion if
        `outer`, and otherwise on those nearer to 0.
        """
        at = self._at
        periods = [
            (log_mgf - at.log_mgf - (tilt - at.tilt) + ALIASING_LOG_DEPTH + self._overshoot) / abs(tilt - at.tilt)
            for tilt, log_mgf in self._chernoff
            if tilt != at.tilt and (abs(tilt) > abs(at.tilt)) == outer
        ]
        if outer:
            periods.append(self._largest_sum if self.upper else LOWER_PERIOD)
        return min(periods)

    def _find_period(self) -> float:
        tilt, deviation, needed = self._at.tilt, math.sqrt(self._at.variance), self._period_needed
        strength, step = abs(tilt), BOUND_DEVIATIONS / deviation
        at_best = (ALIASING_LOG_DEPTH + self._overshoot) / strength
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
        """Evaluate a trace's Laplace transform at as many points of a vertical line as its Fourier inversion needs.

        A higher `resolution` asks for a more accurate inversion. The result is the transform's logarithm on the real
        axis, and its values along the line divided by that real value.
        """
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
            centred = self._scaled_summand(ensemble.nodes) - 1 / s  # a shift of phase, which `_terms` undoes
            fresh = ensemble.expectations(partial(waves, centred), frequencies)
            values = np.concatenate((values, fresh))
            if log_mgf is None:
                log_mgf = ensemble.probability
            total, error = series_sum(self._terms(values, resolution, 1.0, tail=1.0))
            cost = len(centred) * max(s, LEAST_COSTED_ROOTS) ** 2
            spent += cost * len(fresh)
            settled = error < max(FOURIER_TOLERANCE / 10**resolution * abs(total), LEAST_ERROR)
            if settled or spent + cost * count > WORK_LIMIT * WORK_RATIO**resolution:
                return log_mgf, values
            count = int(count * (NEAR_RATIO if error < NEAR_ERROR * abs(total) else FAR_RATIO)) + 2

    def _terms(
        self, values: Array, resolution: int, x: float, density: float = 0.0, tail: float = 0.0, integral: float = 0.0
    ) -> Array:
        """Return the Fourier terms for a linear combination of a trace's density, tail and integrated tail at x.

        `density`, `tail` and `integral` are the three coefficients, and `values` holds the trace's Laplace transform
        along a vertical line.
        """
        frequencies = self._frequencies(resolution, 0, len(values))
        terms = values * np.exp(1j * frequencies * (1 - x)) * (frequencies[1] / math.pi)
        terms[0] /= 2
        z = self._at.tilt + 1j * frequencies
        return terms * (density + ((tail if self.upper else -tail) + integral / z) / z)

    def _invert(self, x: float, resolution: int, **parts: float) -> Computed:
        """Return the log of a linear combination of a trace's density, tail and integrated tail at x.

        It comes from the Laplace transform. `parts` holds the coefficients, named `density`, `tail` and `integral`.
        """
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
        """Return whether Laplace transform values computed for one tail probability also serve for that at `x`."""
        ratio = x / self.x
        return (
            x < self.cut
            and abs(self._at.tilt * (ratio - 1)) < COVERED_TILT
            and COVERED_RANGE[0] < ratio < COVERED_RANGE[1]
        )

    def tail(self, x: float, resolution: int) -> Computed:
        """Return the log probability that a sum over the roots is beyond x, by inverting its Laplace transform.

        The tail, upper or lower, is the one for which the line of inversion was chosen. Roots too large to be kept in
        the transform are counted in the upper tail.
        """
        within_cut = self._invert(x, resolution, tail=1.0)
        if not self.upper:
            return within_cut
        return add(within_cut, all_roots_within(self.params, *self.interval, resolution).outside)

    def density(self, x: float, resolution: int) -> Computed:
        log, error = self._invert(x, resolution, density=1.0)
        return Computed(log - math.log(self.x), error)

    def distance_from(self, point: float, x: float, resolution: int) -> Computed:
        """Return log E[|T − point|; T is beyond x], for a statistic T that is a sum over the roots.

        The tail, upper or lower, is the one for which the line of Laplace inversion was chosen. The mean of T within
        that tail must lie farther out than `point`.
        """
        return self._invert(x, resolution, tail=x - point if self.upper else point - x, integral=self.x)
