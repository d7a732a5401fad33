"""Extreme roots by the incomplete-beta Pfaffian recursion (Pillai 1956; Chiani 2016), in ball arithmetic."""

from flint import arb, arb_mat, ctx


def _incomplete_beta(x, a, b):
    """For x below the mean. FLINT's own is slow when both shapes are large, so the positive series is summed."""
    if not (a > 100 and b > 100):
        return x.beta_lower(a, b)
    term, total, k, small = arb(1), arb(1), 0, arb(2) ** -(ctx.prec + 30)
    while not term < small:
        term *= (a + b + k) * x / (a + 1 + k)
        total, k = total + term, k + 1
    return total * x**a * (1 - x) ** b / a


def _integrals(power, n, count, low, high):
    """Of t^(power + k) (1 − t)^n over [low, high], by the upward recurrence."""

    def incomplete(x):
        if x > (power + 1) / (power + n + 2):
            whole = (power + 1).gamma() * (n + 1).gamma() / (power + n + 2).gamma()
            return whole - (_incomplete_beta(1 - x, n + 1, power + 1) if x < 1 else 0)
        return _incomplete_beta(x, power + 1, n + 1) if x > 0 else arb(0)

    values = [incomplete(high) - incomplete(low)]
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
        m, n, low, high = arb(m), arb(n), arb(low), arb(high)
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
        return matrix.det().sqrt() * log_constant(s, m, n).exp()


def probability(s, m, n, low, high, outside=False):
    """As a ball of at least 60 good bits. The ends may be floats or decimal strings."""
    bits = 128 + 12 * s
    while bits < 200_000:
        inside = inside_at_precision(s, m, n, low, high, bits)
        with ctx.workprec(bits):
            value = 1 - inside if outside else inside
        if value.is_finite() and value > 0 and value.rel_accuracy_bits() > 60:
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
