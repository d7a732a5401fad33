"""Power with one non-null root, in ball arithmetic: the series of the likelihood ratio, integrated term by term."""

from flint import arb, arb_series, ctx

from tests.oracle.ball import de_bruijn, log_constant, probability


def _pfaffian(entries, order):
    product = 1
    for k in range(0, order, 2):
        product, inverse = product * entries[k, k + 1], 1 / entries[k, k + 1]
        for i in range(k + 2, order):
            for j in range(i + 1, order):
                entries[i, j] += (entries[k + 1, i] * entries[k, j] - entries[k, i] * entries[k + 1, j]) * inverse
    return product


def _generating_series(s, m, n, x, count):
    """E[∏(1 − zθ)^(−½); largest θ ≤ x], as de Bruijn's Pfaffian over formal series in z."""
    matrix, single = de_bruijn(s + count, m, n, arb(0), x)
    halves, table, entries = arb_series([1, -1]) ** -0.5, matrix.tolist(), {}
    factors = halves.coeffs()
    for j in range(s):
        entries[j, s] = arb_series([factors[k] * single[j + k] for k in range(count)])
    if s > 1:
        rows = [
            [factor * value for factor, value in zip(factors, row[j:], strict=False)] for row in table for j in range(s)
        ]
        shift = arb_series([0, 1])
        for i in range(s):
            for j in range(i + 1, s):
                entries[i, j] = 0 * shift
                for k in reversed(range(count)):
                    entries[i, j] = entries[i, j] * shift + factors[k] * arb_series(rows[(i + k) * s + j][: count - k])
    return _pfaffian(entries, s + s % 2) * log_constant(s, m, n).exp()


def largest_below(s, m, n, x, omega=0.0, rho2=0.0, ratio=1.0):
    """P(largest θ ≤ x), as a float, for a decimal string."""
    cap = ctx.cap
    try:
        for count in (40, 80, 160):
            with ctx.workprec(400 + 30 * s + 12 * count):
                ctx.cap = count
                a, c = arb(m) + arb(n) + s + 1, arb(m) + arb(s + 1) / 2
                weight, terms = (1 - arb(rho2)) ** a * arb(-omega / 2).exp() / arb(ratio) ** c, []
                for k, moment in enumerate(_generating_series(s, arb(m), arb(n), arb(x), count).coeffs()):
                    terms.append(weight * moment.mid())
                    step = 1 - 1 / arb(ratio) if ratio != 1 else (rho2 * (a + k) if rho2 else omega / 2) / (c + k)
                    weight *= (a + k) * step / (arb(s) / 2 + k)
                if abs(terms[-1]) < 1e-17 * sum(terms) and abs(terms[-1]) < abs(terms[-2]):
                    return float(sum(terms))
    finally:
        ctx.cap = cap
    raise ArithmeticError("the series did not settle")


def beta_above(m, n, x, omega=0.0, rho2=0.0):
    """P(θ > x) for s = 1, as a float: a mixture of beta laws, each from the last by its recurrence."""
    tail = probability(1, m, n, 0, x, outside=True, bits=100)
    with ctx.workprec(300):
        a, b, x = arb(m) + 1, arb(n) + 1, arb(x)
        step = (a * x.log() + b * (1 - x).log() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()).exp()
        weight, total, mass = (1 - arb(rho2)) ** (a + b) * arb(-omega / 2).exp(), arb(0), arb(0)
        for k in range(20_000):
            total, mass = total + weight * tail, mass + weight
            if 1 - mass < 1e-17 * total and total.rel_accuracy_bits() > 55:
                return float(total)
            tail, step = tail + step, step * x * (a + b + k) / (a + k + 1)
            weight *= (rho2 * (a + b + k) if rho2 else arb(omega) / 2) / (k + 1)
    raise ArithmeticError("the series did not settle")
