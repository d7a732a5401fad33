"""The traces by their power series at 0 (Constantine 1966), in high precision.

The coefficients come from de Bruijn's Pfaffian as a formal series in 1/z. Hotelling's series is summed in
x/(1 + x), where it converges for every x; Pillai's holds for x < 1.
"""

from functools import lru_cache

from flint import arb, arb_series, ctx

from tests.oracle.ball import log_constant


def _signed_integrals(m, count):
    """∬ sgn(y − x) x^(m + i) y^(m + j) exp(−x − y)."""
    halves = [(2 * m + k + 2).gamma() / 2 ** (2 * m + k + 1) for k in range(2 * count)]
    table = [[arb(0)] * count for _ in range(count)]
    for i in range(count):
        for j in range(i, count - 1):
            table[i][j + 1] = (m + j + 1) * table[i][j] + halves[i + j]
            table[j + 1][i] = -table[i][j + 1]
    return table


def _pfaffian(entries, order):
    product = 1
    for k in range(0, order, 2):
        product, inverse = product * entries[k, k + 1], 1 / entries[k, k + 1]
        for i in range(k + 2, order):
            for j in range(i + 1, order):
                entries[i, j] += (entries[k + 1, i] * entries[k, j] - entries[k, i] * entries[k + 1, j]) * inverse
    return product


@lru_cache(maxsize=8)
def _coefficients(pillai, s, m, n, count):
    m, n, factor = arb(m), arb(n), [arb(1)]
    for k in range(count - 1):
        factor.append(factor[-1] * (k - n if pillai else -(m + n + s + 1 + k)) / (k + 1))
    table, entries = _signed_integrals(m, count + s), {}
    for i in range(s):
        rows = [[factor[k] * value for value in table[i + k][: count + s - k]] for k in range(count)]
        for j in range(i + 1, s):
            entries[i, j] = arb_series(
                [sum(rows[k][j + d - k] * factor[d - k] for k in range(d + 1)) for d in range(count)]
            )
        entries[i, s] = arb_series([factor[k] * (m + i + k + 1).gamma() for k in range(count)])
    power, terms = s * (m + arb(s + 1) / 2), _pfaffian(entries, s + s % 2).coeffs()
    series = arb_series([term.mid() / (power + k + 1).gamma() for k, term in enumerate(terms)])
    if not pillai:
        series = series(arb_series([0] + [1] * count)) * arb_series([1, -1]) ** -power
    return [term.mid() * log_constant(s, m, n).exp() for term in series.coeffs()], power


def upper_tail(criterion, s, m, n, x):
    """As a float, for a decimal string."""
    pillai, cap = criterion == "pillai", ctx.cap
    try:
        for count in (100, 200, 400, 800):
            with ctx.workprec(300 + 3 * count):
                ctx.cap = count
                coefficients, power = _coefficients(pillai, s, m, n, count)
                y = arb(x) if pillai else arb(x) / (1 + arb(x))
                terms = [term * y ** (power + k) for k, term in enumerate(coefficients)]
                tail = 1 - sum(terms)
                if 0 < tail < 1 and all(abs(term) < 1e-18 * tail for term in terms[count - 5 :]):
                    return float(tail)
    finally:
        ctx.cap = cap
    raise ArithmeticError("the series did not settle")
