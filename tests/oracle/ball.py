"""Extreme roots by the incomplete-beta Pfaffian recursion (Pillai 1956; Chiani 2016), in ball arithmetic."""

from flint import arb, arb_mat, ctx

MOST_TERMS = 100_000


def _series_length(x, a, b):
    count, start = 16, (a + b).lgamma() - (a + 1).lgamma()
    while (
        count < 2 * MOST_TERMS
        and not count * x.log() + (a + b + count).lgamma() - (a + 1 + count).lgamma() < start - ctx.prec
    ):
        count *= 2
    return count


def _positive_series(x, a, b):
    term, total, k, small = arb(1), arb(1), 0, arb(2) ** -(ctx.prec + 30)
    while not term < small:
        term *= (a + b + k) * x / (a + 1 + k)
        total, k = total + term, k + 1
        if k > MOST_TERMS:
            raise ArithmeticError("the incomplete beta function needs too many terms")
    return total * x**a * (1 - x) ** b / a


def incomplete_beta(x, a, b):
    """FLINT's own is slow when a shape is large, so the shorter of two positive series is summed."""
    whole = (a.lgamma() + b.lgamma() - (a + b).lgamma()).exp()
    if not 0 < x < 1:
        return whole if x > 0.5 else arb(0)
    if a < 100 and b < 100:
        return whole - (1 - x).beta_lower(b, a) if x > a / (a + b) else x.beta_lower(a, b)
    if _series_length(x, a, b) <= _series_length(1 - x, b, a):
        return _positive_series(x, a, b)
    return whole - _positive_series(1 - x, b, a)


def _integrals(power, n, count, low, high):
    """Of t^(power + k) (1 − t)^n over [low, high], by the upward recurrence."""
    values = [incomplete_beta(high, power + 1, n + 1) - incomplete_beta(low, power + 1, n + 1)]
    ends = [x ** (power + 1) * (1 - x) ** (n + 1) if 0 < x < 1 else arb(0) for x in (low, high)]
    for k in range(count - 1):
        values.append(((power + k + 1) * values[-1] - ends[1] + ends[0]) / (power + n + k + 2))
        ends = [ends[0] * low, ends[1] * high]
    return values


def log_constant(s, m, n):
    """Of the density of the ordered roots; m and n are balls."""
    total = s * arb.pi().log() / 2
    for i in range(1, s + 1):
        total += (m + n + (s + i + 2) / 2).lgamma() - arb(i / 2).lgamma()
        total -= (m + (i + 1) / 2).lgamma() + (n + (i + 1) / 2).lgamma()
    return total


def inside_at_precision(s, m, n, low, high, bits):
    """P(low ≤ every θ ≤ high), as a ball."""
    with ctx.workprec(bits):
        m, n = arb(m), arb(n)
        return de_bruijn(s, m, n, arb(low), arb(high))[0].det().sqrt() * log_constant(s, m, n).exp()


def de_bruijn(s, m, n, low, high):
    """The matrix of s powers of θ, and their single integrals."""
    single, double = _integrals(m, n, s, low, high), _integrals(2 * m + 1, 2 * n + 1, 2 * s, low, high)
    edges = [low ** (m + i + 1) * (1 - low) ** (n + 1) if low > 0 else arb(0) for i in range(s)]
    matrix = arb_mat(s + s % 2, s + s % 2)
    for j in range(s):
        nested = single[j] ** 2 / 2
        for i in range(j, s - 1):
            nested = ((m + i + 1) * nested - double[i + j] + edges[i] * single[j]) / (m + n + i + 2)
            matrix[i + 1, j] = 2 * nested - single[i + 1] * single[j]
            matrix[j, i + 1] = -matrix[i + 1, j]
        if s % 2:
            matrix[j, s], matrix[s, j] = single[j], -single[j]
    return matrix, single


def probability(s, m, n, low, high, outside=False, bits=60):
    """As a ball with so many good bits. The ends may be floats or decimal strings."""
    good, bits = bits, 68 + bits + 12 * s
    while bits < 200_000:
        inside = inside_at_precision(s, m, n, low, high, bits)
        with ctx.workprec(bits):
            value = 1 - inside if outside else inside
        if value.is_finite() and value > 0 and value.rel_accuracy_bits() > good:
            return value
        bits *= 2
    raise ArithmeticError("no precision was enough")


def largest_tail(s, m, n, x, upper=True):
    return probability(s, m, n, 0, x, outside=upper)


def largest_point(s, m, n, alpha, near):
    """The upper point, by the secant method from a value `near` it."""
    points = [near * (1 - 1e-4), near]
    excess = [float(largest_tail(s, m, n, x)) - alpha for x in points]
    while abs(points[-1] - points[-2]) > 1e-13 * near:
        points.append(points[-1] - excess[-1] * (points[-1] - points[-2]) / (excess[-1] - excess[-2]))
        excess.append(float(largest_tail(s, m, n, points[-1])) - alpha)
    return points[-1]
