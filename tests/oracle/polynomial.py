"""Pillai's trace for whole m and n, exactly: its distribution function is a piecewise polynomial.

Each entry of de Bruijn's matrix for the Laplace transform is a polynomial in w = 1/z and q = exp(−z).
"""

from fractions import Fraction
from functools import cache
from math import comb, factorial

from flint import fmpq, fmpq_mpoly_ctx

_RING = fmpq_mpoly_ctx.get(("t", "w", "q"))
T, W, Q = _RING.gens()


def _antiderivative(polynomial, rate):
    """P with ∫ polynomial·exp(−rate·z·t) dt = −P·exp(−rate·z·t)."""
    total, factor = 0 * T, W / rate
    while polynomial != 0:
        total, polynomial, factor = total + factor * polynomial, polynomial.derivative("t"), factor * W / rate
    return total


def _integral(polynomial, rate):
    found = _antiderivative(polynomial, rate)
    return found.subs({"t": 0}) - found.subs({"t": 1}) * Q**rate


@cache
def _transform(s, m, n):
    functions = [T ** (m + i) * sum(comb(n, k) * (-T) ** k for k in range(n + 1)) for i in range(s)]
    singles = [_integral(function, 1) for function in functions]

    @cache
    def entry(i, j):
        if j == s:
            return singles[i]
        first = _antiderivative(functions[i], 1)
        return 2 * (first.subs({"t": 0}) * singles[j] - _integral(first * functions[j], 2)) - singles[i] * singles[j]

    @cache
    def pfaffian(indices):
        if not indices:
            return 1
        rest = indices[1:]
        return sum((-1) ** k * entry(indices[0], j) * pfaffian(rest[:k] + rest[k + 1 :]) for k, j in enumerate(rest))

    return pfaffian(tuple(range(s + s % 2))).to_dict()


def pillai_cdf(s, m, n, x):
    """A Fraction, for a rational or float x."""

    def unscaled(x):
        terms = _transform(s, m, n).items()
        return sum((c * (x - int(k)) ** int(j) / factorial(j) for (_, j, k), c in terms if x > int(k)), fmpq(0))

    ratio = unscaled(fmpq(*Fraction(x).as_integer_ratio())) / unscaled(fmpq(s + 1))
    return Fraction(int(ratio.p), int(ratio.q))
