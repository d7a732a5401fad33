"""A long series of one-part zonal polynomials, integrated over {largest θ ≤ x} by a few dozen Pfaffians.

φ(z) = E ∏(1 − z·qᵢ)^(−½) generates their integrals, so the sum is the mean round a circle of φ times a kernel made of
the coefficients. On the circle through the saddle, only a short arc counts.
"""

import math
from collections.abc import Callable

import numpy as np

from tablegen.errors import AccuracyError
from tablegen.null.ensemble import Ensemble
from tablegen.null.parameters import RootParameters
from tablegen.null.root_locations import locate_roots
from tablegen.numerics.logs import EPS, Array, Computed, from_sum, log_add, log_rising, log_sum, softplus

MAX_CIRCLE, MAX_ARC, MAX_TERMS = 4_000_000, 1500, 500_000
# Powers of the distance to |z| = 1 that are traded for fewer points, where the saddle lies on that circle.
KEEP_AWAY = 3.0


def settled(log_coefficients: Callable[[int], Array], most: int) -> Array:
    """Enough of a series' coefficients that the rest do not matter, when no term exceeds its coefficient."""
    count = 32
    while count <= most:
        logs = log_coefficients(count)
        if logs[-1] < min(logs.max(), 0.0) - 50 and logs[-1] < logs[-2]:
            return logs
        count *= 2
    raise AccuracyError("the zonal series needs too many terms")


def _circle(logs: Array, typical: Array, resolution: int) -> tuple[float, int]:
    """−log |z| and the number of points, by Chernoff bounds on the aliases with typical roots in place of φ."""
    k = np.arange(len(logs))
    distances = 0.05 / len(logs) * 1.25 ** np.arange(int(math.log(120 * len(logs), 1.25)))
    heights = np.array([log_sum(logs + d * k) for d in distances])
    heights -= np.log1p(-np.exp(-distances)[:, None] * typical).sum(axis=1) / 2
    best = 1 + int((heights - KEEP_AWAY * np.log(distances))[1:-1].argmin())
    periods = (heights - heights.min() + 33 + 3 * resolution) / (np.abs(distances - distances[best]) + 1e-300)
    return float(distances[best]), 2 * math.ceil(max(periods[:best].min(), periods[best + 1 :].min()) / 2)


def series_below(
    params: RootParameters, score: float, log_coefficients: Callable[[int], Array], falling: bool, resolution: int
) -> Computed:
    """log Σ coefficient × E[C*_(k)(q); largest log root ≤ score]. q is θ/x or, if `falling`, 1 − θ/x."""
    count = 2 * len(settled(log_coefficients, MAX_TERMS))
    logs = log_coefficients(count) + log_rising(1.0, count) - log_rising(params.s / 2, count)

    def q(u: Array) -> Array:
        if falling:
            return -np.expm1(u - score) * np.exp(-softplus(u))
        return np.exp(log_add(0.0, -score) - softplus(-u))

    locations = locate_roots(params, high=score)
    distance, points = _circle(logs, np.minimum(q(locations.typical_roots), 1.0), resolution)
    if points > MAX_CIRCLE:
        raise AccuracyError("the zonal series needs too many terms")
    logs = logs + distance * np.arange(count)
    peak, radius = float(logs.max()), math.exp(-distance)
    kernel = np.fft.rfft(np.bincount(np.arange(count) % points, np.exp(logs - peak), points)) * (2 / points)
    kernel[[0, -1]] /= 2
    beyond = np.append(np.cumsum(np.abs(kernel)[::-1])[::-1], 0.0)

    near = math.log(distance) - log_add(0.0, -score)
    detail = (min(near, score), 4.0) if falling else (score, 6 * math.log1p(distance * (1 + math.exp(score))))
    ensemble = Ensemble(
        params, locations, locations.panels(resolution, detail=detail), lambda u: -np.log1p(-radius * q(u)) / 2
    )
    odds = radius * q(ensemble.nodes) / (1 - radius * q(ensemble.nodes))
    total, absolute, done = 0.0, 0.0, 0
    while done < MAX_ARC:
        turns = -np.expm1(2j * np.pi / points * np.arange(done, min(done + 12, len(kernel))))
        values = ensemble.expectations(lambda turn: 1 / np.sqrt(1 + turn * odds), turns)
        terms = values * kernel[done : done + len(turns)]
        total, absolute, done = total + terms.real.sum(), absolute + np.abs(terms).sum(), done + len(turns)
        # Whatever the roots, the product shrinks as z turns away from the real axis.
        left_out = np.abs(values[-3:]).max() * beyond[done]
        if (
            left_out < 1e-12 * 0.1**resolution * abs(total)
            or np.abs(kernel[done:]).max(initial=0.0) < 8 * EPS * kernel[0].real
        ):
            break
    real = ensemble.probability
    noise = EPS * (40 + 4 * params.s + float(np.abs(logs[logs > peak - 30]).max()))
    return from_sum(peak + real.value, total, left_out + absolute * (noise + real.error))


def first_sure(resolution: int, *methods: Callable[[], Computed]) -> Computed:
    """The first method's reading if it is as good as the level should be; else the best of all that give one."""
    results, failure = [], None
    for method in methods:
        try:
            results.append(method())
        except AccuracyError as error:
            failure = error
            continue
        if results[-1].error < (3e-9 if resolution < 2 else 3e-11):
            break
    if failure and not results:
        raise failure
    return min(results, key=lambda computed: computed.error)
