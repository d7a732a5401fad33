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


def _terms(s, m, n, x, count, omega=0.0, rho2=0.0, ratio=1.0):
    """The first terms of P(largest θ ≤ x), for a decimal string, at the present precision."""
    cap, ctx.cap = ctx.cap, count
    try:
        a, c = arb(m) + arb(n) + s + 1, arb(m) + arb(s + 1) / 2
        weight, terms = (1 - arb(rho2)) ** a * arb(-omega / 2).exp() / arb(ratio) ** c, []
        for k, moment in enumerate(_generating_series(s, arb(m), arb(n), arb(x), count).coeffs()):
            terms.append(weight * moment.mid())
            step = 1 - 1 / arb(ratio) if ratio != 1 else (rho2 * (a + k) if rho2 else omega / 2) / (c + k)
            weight *= (a + k) * step / (arb(s) / 2 + k)
        return terms
    finally:
        ctx.cap = cap


def largest_tail(s, m, n, x, upper, **effect):
    """A tail of the largest θ, as a float."""
    for count in (40, 80, 160):
        with ctx.workprec(400 + 30 * s + 12 * count):
            terms = _terms(s, m, n, x, count, **effect)
            tail = 1 - sum(terms) if upper else sum(terms)
            if abs(terms[-1]) < 1e-17 * tail and abs(terms[-1]) < abs(terms[-2]):
                return float(tail)
    raise ArithmeticError("the series did not settle")


def cut_power(s, m, n, x, degree, **effect):
    """One minus the terms of P(largest θ ≤ x) up to this degree, as a float."""
    with ctx.workprec(600 + 30 * s + 30 * degree):
        return float(1 - sum(_terms(s, m, n, x, degree + 2, **effect)[: degree + 1]))


def _mixture(first_tail, step, growth, upper, weight, weight_ratio):
    """Mix tails that each differ from the last by a step, until they are negligible. The ratio of the terms falls."""
    tail, total, last = first_tail, arb(0), arb(0)
    for k in range(20_000):
        term = weight * tail
        total += term
        if not term.rel_accuracy_bits() > 60:
            return None
        if k > 2 and term < 0.99 * last and term < 1e-19 * total:
            return total
        tail, step, last = tail + step if upper else tail - step, step * growth(k), term
        weight *= weight_ratio(k)
    raise ArithmeticError("the series did not settle")


def beta_tail(m, n, x, upper, omega=0.0, rho2=0.0):
    """A tail of θ for s = 1, as a ball: a mixture of beta distributions, each from the last by its recurrence."""
    for bits in (150, 600, 2400, 9600):
        tail = probability(1, m, n, 0, x, outside=upper, bits=bits)
        with ctx.workprec(bits + 1500):
            a, b, theta = arb(m) + 1, arb(n) + 1, arb(x)
            step = (a * theta.log() + b * (1 - theta).log() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()).exp()
            total = _mixture(
                tail,
                step,
                lambda k, a=a, b=b, theta=theta: theta * (a + b + k) / (a + k + 1),
                upper,
                (1 - arb(rho2)) ** (a + b) * arb(-omega / 2).exp(),
                lambda k, a=a, b=b: (rho2 * (a + b + k) if rho2 else arb(omega) / 2) / (k + 1),
            )
        if total is not None:
            return total
    raise ArithmeticError("no precision was enough")


def chi_square_tail(df, x, upper, omega):
    """A tail of the noncentral chi-square, as a ball."""
    with ctx.workprec(4000):
        a, y = arb(df) / 2, arb(x) / 2
        tail = y.gamma_upper(a, regularized=True)
        step = (a * y.log() - y - (a + 1).lgamma()).exp()
        total = _mixture(
            tail if upper else 1 - tail,
            step,
            lambda k: y / (a + k + 1),
            upper,
            arb(-omega / 2).exp(),
            lambda k: arb(omega) / 2 / (k + 1),
        )
    if total is None:
        raise ArithmeticError("no precision was enough")
    return total
