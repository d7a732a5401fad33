"""Products of the roots by high-precision inversion of their moments, on contours other than tablegen's.

Logarithms of the statistics may be floats or decimal strings.
"""

import numpy as np
from flint import acb, arb, ctx

# Above this order of decay, a transform dies out quickly enough on a vertical line.
CONCENTRATED = 40


def _log_moment(s, m, n):
    """log E ∏ θ^first (1 − θ)^second, as a function of the two powers."""
    shapes = [(arb(m) + 1 + i / 2, arb(n) + 1 + i / 2, arb(m) + arb(n) + (s + i + 3) / 2) for i in range(s)]

    def total(first, second):
        return sum(
            acb(a + first).lgamma() + acb(b + second).lgamma() - acb(c + first + second).lgamma() for a, b, c in shapes
        )

    origin = total(0, 0)
    return lambda first, second: total(first, second) - origin


def _talbot(log_mgf, x, degree):
    """Abate and Valkó's fixed Talbot rule for the lower tail of a positive variable."""
    radius = 2 * arb(degree) / (5 * x)
    total = (log_mgf(-acb(radius)) + radius * x).exp().real / (2 * radius)
    for k in range(1, degree):
        angle = arb.pi() * k / degree
        cotangent = angle.cot()
        z = radius * angle * acb(cotangent, 1)
        total += ((log_mgf(-z) + z * x).exp() / z * acb(1, angle + (angle * cotangent - 1) * cotangent)).real
    return total * radius / degree


def _vertical(log_mgf, x, end, lower, degree):
    """The trapezoid rule for a tail, on the line farthest from a pole among those that cancel little."""
    lines = -(1.4 ** np.arange(-10, 150)) if lower else end * np.array([0.98, 0.95, 0.9, *0.8 * 0.7 ** np.arange(45)])
    heights = {h: float((log_mgf(arb(h)).real - h * x).mid()) - np.log(abs(h)) for h in map(float, lines)}
    real = max((h for h in heights if heights[h] < min(heights.values()) + 8), key=lambda h: min(abs(h), end - h))
    step, total, k = arb(min(abs(real), end - real)) * 8 / degree, arb(0), 0
    while True:
        h = acb(real, k * step)
        term = (log_mgf(h) - h * x).exp() / h
        total += term.real / (1 if k else 2)
        k += 1
        if abs(term) < 1e-24 * abs(total):
            return abs(total) * step / arb.pi()


def _tail(setting, end, vertical, lower=False):
    """Doubles the resolution until two results agree. `setting` gives the transform and the point."""
    previous, degree = None, 32
    while degree < 5000:
        with ctx.workprec(160 if vertical else 4 * degree + 100):
            if vertical:
                value = _vertical(*setting(), end, lower, degree)
            else:
                value = _talbot(*setting(), degree) if lower else 1 - _talbot(*setting(), degree)
            if previous is not None and abs(value - previous) < 1e-15 * value:
                return value
        previous, degree = value, 2 * degree
    raise ArithmeticError("the inversion did not settle")


def wilks_tail(s, m, n, log_value, upper=False, omega=0.0):
    """A tail of Λ, with one root of Ω. With m and n swapped, that of Wilks' U."""

    def setting():
        moment = _log_moment(s, m, n)
        total = arb(m) + arb(n) + s + 1
        return lambda h: moment(0, -h) + acb(-omega / 2).hypgeom_1f1(-h, total - h).mid().log(), -arb(log_value)

    return _tail(setting, n + 1, s * (m + (s + 1) / 2) > CONCENTRATED, lower=upper)


def likelihood_ratio_tail(s, m, n, log_value):
    """The lower tail of the modified likelihood ratio."""

    def setting():
        moment, a, b = _log_moment(s, m, n), arb(m) + (s + 1) / 2, arb(n) + (s + 1) / 2
        top = s * (a * (a / (a + b)).log() + b * (b / (a + b)).log())
        return lambda h: moment(-a * h, -b * h) + top * h, top - arb(log_value)

    return _tail(setting, min((k + 1) / (k + (s + 1) / 2) for k in (m, n)), s * (s + 1) / 4 > CONCENTRATED)


def determinant_tail(s, m, n, log_value):
    """The upper tail of Wilks' V."""

    def setting():
        moment = _log_moment(s, m, n)
        return lambda h: moment(h, -h), arb(log_value)

    return _tail(setting, n + 1, True)


def _log_multigamma(p, a):
    return sum(acb(a - j / 2).lgamma() for j in range(p))


def box_tail(p, degrees, value):
    """The upper tail of Box's M."""

    def setting():
        def part(df, h):
            return _log_multigamma(p, df * (1 - h) / 2) + h * p * df / 2 * arb(df).log()

        def log(h):
            return sum(part(arb(df), h) for df in degrees) - part(arb(sum(degrees)), h)

        origin = log(0)
        return lambda h: log(h) - origin, arb(value) / 2

    return _tail(setting, 1 - (p - 1) / min(degrees), (len(degrees) - 1) * p * (p + 1) / 4 > CONCENTRATED)


def mauchly_tail(p, df, log_value):
    """The lower tail of Mauchly's W."""

    def setting():
        def log(h):
            return _log_multigamma(p, arb(df) / 2 - h) - acb(p * (arb(df) / 2 - h)).lgamma() - p * h * arb(p).log()

        origin = log(0)
        return lambda h: log(h) - origin, -arb(log_value)

    return _tail(setting, (df - p + 1) / 2, p * (p + 1) / 4 > CONCENTRATED)


def independence_tail(sets, df, log_value):
    """The lower tail of the criterion for the independence of sets of these sizes."""
    p = sum(sets)

    def setting():
        def log(h):
            of_sets = (sets.count(size) * _log_multigamma(size, arb(df) / 2 - h) for size in set(sets))
            return _log_multigamma(p, arb(df) / 2 - h) - sum(of_sets)

        origin = log(0)
        return lambda h: log(h) - origin, -arb(log_value)

    return _tail(setting, (df - p + 1) / 2, (p * p - sum(size * size for size in sets)) / 4 > CONCENTRATED)


def compound_symmetry_tail(p, df, log_value):
    """The lower tail of Wilks' criterion for compound symmetry."""

    def setting():
        def log(h):
            a = arb(df) / 2 - h
            return _log_multigamma(p, a) - acb(a).lgamma() - acb((p - 1) * a).lgamma() - (p - 1) * h * arb(p - 1).log()

        origin = log(0)
        return lambda h: log(h) - origin, -arb(log_value)

    return _tail(setting, (df - p + 1) / 2, p * (p + 1) / 4 > CONCENTRATED)


def given_covariance_tail(p, df, value, roots=()):
    """The upper tail of the likelihood ratio statistic for Σ = Σ₀, when ΣΣ₀⁻¹ has these roots besides 1."""
    roots = [*roots, *[1] * (p - len(roots))]

    def setting():
        n = arb(df)

        def log(h):  # of E exp(hL/2)
            a = n * (1 - h) / 2
            each = (
                roots.count(root) * (n * h / 2 * arb(root).log() + a * acb(1 - h * root).log()) for root in set(roots)
            )
            return _log_multigamma(p, a) - p * n * h / 2 * ((2 / n).log() + 1) - sum(each)

        origin = log(0)
        return lambda h: log(h) - origin, arb(value) / 2

    end = min(1 - (p - 1) / df, 1 / max(roots))
    return _tail(setting, end, p * (p + 1) / 4 > CONCENTRATED)


def generalized_variance_tail(p, df, log_value):
    """The upper tail of |S|/|Σ|."""

    def setting():
        def log(h):
            return _log_multigamma(p, arb(df) / 2 + h) + p * h * (2 / arb(df)).log()

        origin = log(0)
        return lambda h: log(h) - origin, arb(log_value)

    return _tail(setting, 10 * df + 1000, True)
