"""The traces by power series in high precision, for any s, and with no Pfaffian.

Integration by parts (Aomoto 1987) links the transforms E[θ₁…θ_p exp(zΣθ)] for p = 0 to s, as in Davis (1970).
Their expansion in 1/z is Constantine's (1966) series of the distribution function; that in z gives the moments.
"""

import math
from functools import lru_cache

from flint import acb, acb_poly, arb, arb_poly, ctx

MOST_TERMS, MOST_BITS = 6400, 6000


def _links(s, m, n):
    return [None, *((m + 1 + arb(s - p) / 2, m + n + 2 + s - arb(p + 1) / 2, arb(s - p) / p) for p in range(1, s + 1))]


def _at_infinity(s, m, n, count):
    """The coefficients of z^−(power + k) in the Laplace transform of Σθ, over the first."""
    links, power, found = _links(s, m, n), s * (m + arb(s + 1) / 2), []
    last = [arb(0)] * (s + 2)
    for k in range(count):
        rests = [None] + [
            ((power + p + k - 1) / p - links[p][1]) * last[p] - links[p][2] * last[p + 1] for p in range(1, s + 1)
        ]
        last = [(s * rests[1] / k).mid() if k else arb(1)]
        for p in range(1, s + 1):
            last.append(links[p][0] * last[-1] + rests[p])
        last = [*(each.mid() for each in last), arb(0)]
        found.append(last[0])
    return found


@lru_cache(maxsize=8)
def _distribution_series(pillai, s, m, n, count):
    """In x for Pillai's trace, where it holds below 1; in x/(1 + x) for Hotelling's, where it holds throughout."""
    m, n = arb(m), arb(n)
    power, front = s * (m + arb(s + 1) / 2), arb(0)
    for i in range(s):
        front += (m + n + s + 1 - arb(i) / 2).lgamma() - (n + arb(s + 1 - i) / 2).lgamma()
    gammas = [power.gamma()]
    for k in range(count):
        gammas.append(gammas[-1] * (power + k))
    terms = _at_infinity(s, m, n if pillai else -(m + n + s + 1), count)
    terms = [term / gamma for term, gamma in zip(terms, gammas[1:], strict=True)]
    if not pillai:
        scaled = arb_poly([((-1) ** k * term / gammas[k]).mid() for k, term in enumerate(terms)])
        product = (scaled * arb_poly([(1 / arb.fac_ui(k)).mid() for k in range(count)])).coeffs()
        terms = [product[k] * gammas[k] for k in range(count)]
    return [(term * front.exp()).mid() for term in terms], power


def upper_tail(criterion, s, m, n, x):
    """As a float, for a decimal string."""
    pillai, count = criterion == "pillai", 100
    if pillai and float(x) > 0.9:
        return _by_moments(s, m, n, x)
    while count <= MOST_TERMS // 2:
        with ctx.workprec(400 + 3 * count):
            coefficients, power = _distribution_series(pillai, s, m, n, count)
            y = arb(x) if pillai else arb(x) / (1 + arb(x))
            tail = 1 - (y**power * arb_poly(coefficients)(y)).mid()
            last = [coefficients[k] * y ** (power + k) for k in range(count - 5, count)]
            if 0 < tail < 1 and all(abs(term) < 1e-18 * tail * (1 - tail) for term in last):
                return float(tail)
        count *= 2
    raise ArithmeticError("the series did not settle")


def _moment_terms(s, m, n):
    """E (Σθ)ᵏ/k! for k = 0, 1, …; every term of the recurrence is positive."""
    links, last, k = _links(s, arb(m), arb(n)), [arb(0)] * (s + 2), 0
    while True:
        new = [s * last[1] / k if k else arb(1)]
        for p in range(1, s + 1):
            up, own, down = links[p]
            new.append((up * new[-1] + last[p] + down * last[p + 1]) / (own + arb(k) / p))
        yield new[0]
        last, k = [*new, arb(0)], k + 1


@lru_cache(maxsize=8)
def _fourier_series(s, m, n):
    """The start and length of a period that holds all but 1e-30 of Pillai's trace, and its Fourier coefficients."""
    _, mean, second = (float(term) for term, _ in zip(_moment_terms(s, m, n), range(3), strict=False))
    if s * (min(m, n) + (s + 1) / 2) < 40:
        raise ArithmeticError("the density is too rough for the Fourier series")
    spread = math.sqrt(2 * second - mean**2)
    start, stop = max(mean - 25 * spread, 0), min(mean + 25 * spread, s)
    for reach in (14 / spread, 22 / spread, 40 / spread):
        if (bits := 300 + int(1.5 * reach * min(s, 2 * mean + reach * spread**2))) > MOST_BITS:
            raise ArithmeticError("the moments cancel too much")
        with ctx.workprec(bits):
            terms, size = [], arb(1)
            for term in _moment_terms(s, m, n):
                terms.append(term)
                if term * size < 1e-35:
                    break
                if len(terms) > MOST_TERMS:
                    raise ArithmeticError("the moments are too many")
                size *= reach
            series, step = acb_poly(terms), 2 * arb.pi() / (stop - start)
            values = [series(acb(0, k * step)).mid() for k in range(1, int(reach / float(step)))]
        if all(abs(value) < 1e-25 for value in values[-4:]):
            return start, stop - start, values
    raise ArithmeticError("the Fourier series did not settle")


def _by_moments(s, m, n, x):
    start, period, values = _fourier_series(s, m, n)
    with ctx.workprec(200):
        step, total = 2 * arb.pi() / period, (arb(start) + period - arb(x)) / period
        for k, value in enumerate(values, 1):
            turns = acb(0, -k * step * arb(x)).exp() - acb(0, -k * step * start).exp()
            total += (value * turns).imag / (k * arb.pi())
    if not total > 1e-11:
        raise ArithmeticError("the tail is too small for the Fourier series")
    return float(total)
