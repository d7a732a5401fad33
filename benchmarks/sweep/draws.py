"""Random parameters, weighted towards the edges of the domain."""

from typing import NamedTuple

from tests.support import log_uniform

HUGE = 10_000_000


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def digits(rng):
    """Few digits stop at a coarse resolution, whose error estimate must hold too."""
    return pick(rng, (4, 6, 6, 9, 9))


def whole(rng, least, most):
    return pick(rng, (least, most)) if rng.random() < 0.12 else round(log_uniform(rng, least, most))


def exponent(rng, most, least=-0.5, halves=False):
    """An m or an n: one time in three an edge, and mostly a half-integer."""
    kind = rng.random()
    if kind < 0.33:
        return pick(rng, (least, least, least + 0.5, most))
    value = least + log_uniform(rng, 0.25, min(most - least, 300) if kind < 0.7 else most - least)
    return round(value, 2) if kind > 0.93 and not halves else round(2 * value) / 2


def level(rng, least):
    """Half are everyday levels, a tenth lie above ½, and the rest go down to `least`."""
    kind = rng.random()
    alpha = float(f"{log_uniform(rng, max(least, 1e-3 if kind < 0.5 else 1e-12 if kind < 0.8 else 0), 0.5):.2g}")
    return round(1 - alpha, 6) if kind < 0.1 else alpha


def roots(rng, count, low, high):
    """Largest first; often equal or nearly so."""
    first, kind = high if rng.random() < 0.1 else log_uniform(rng, low, high), rng.random()
    found = [first] + [
        first * (1 - (kind > 0.15) * log_uniform(rng, 1e-9, 1e-2)) if kind < 0.35 else log_uniform(rng, low, high)
        for _ in range(count - 1)
    ]
    return sorted((float(f"{root:.12g}") for root in found), reverse=True)


class Sizes(NamedTuple):
    least_s: int
    most_s: int
    most_m: float = HUGE
    most_n: float = HUGE
    least_n: float = -0.5
    halves: bool = False

    def __call__(self, rng):
        return {
            "s": whole(rng, self.least_s, self.most_s),
            "m": exponent(rng, self.most_m, halves=self.halves),
            "n": exponent(rng, self.most_n, self.least_n, self.halves),
        }

    def __str__(self):
        s = f"s = {self.most_s}" if self.least_s == self.most_s else f"s = {self.least_s} to {self.most_s}"
        parts = [s, self.most_m < HUGE and f"m ≤ {self.most_m:,}", self.least_n > 0 and f"n ≥ {self.least_n}"]
        return "; ".join(filter(None, [*parts, self.most_n < HUGE and f"n ≤ {self.most_n:,}"]))
