"""Products of the roots by high-precision inversion of their moments, on contours other than tablegen's."""

from flint import acb, arb, ctx


def _log_moment(s, m, n, first, second):
    """log E ∏ θ^first (1 − θ)^second."""
    total = acb(0)
    for i in range(s):
        a, b, c = (acb(x) for x in (arb(m) + 1 + i / 2, arb(n) + 1 + i / 2, arb(m) + arb(n) + (s + i + 3) / 2))
        total += (a + first).lgamma() + (b + second).lgamma() - (c + first + second).lgamma()
        total -= a.lgamma() + b.lgamma() - c.lgamma()
    return total


def _talbot(log_transform, x, degree):
    """Abate and Valkó's fixed Talbot rule for a distribution function."""
    radius = 2 * arb(degree) / (5 * x)
    total = (log_transform(acb(radius)) + radius * x).exp().real / (2 * radius)
    for k in range(1, degree):
        angle = arb.pi() * k / degree
        cotangent = angle.cot()
        z = radius * angle * acb(cotangent, 1)
        total += ((log_transform(z) + z * x).exp() / z * acb(1, angle + (angle * cotangent - 1) * cotangent)).real
    return total * radius / degree


def _settled(at_degree, degree, complement):
    """Doubles the degree until two results agree."""
    previous = None
    while degree < 20_000:
        with ctx.workprec(4 * degree + 100):
            value = 1 - at_degree(degree) if complement else at_degree(degree)
            if previous is not None and abs(value - previous) < 1e-15 * value:
                return value
        previous, degree = value, 2 * degree
    raise ArithmeticError("the inversion did not settle")


def wilks_tail(s, m, n, log_value, lower=True):
    """Of Λ at exp(log_value). Swap m and n for Wilks' U."""
    return _settled(lambda d: _talbot(lambda z: _log_moment(s, m, n, 0, z), -arb(log_value), d), 32, lower)


def likelihood_ratio_tail(s, m, n, log_value):
    """The lower tail of the modified likelihood ratio."""

    def at_degree(degree):
        h, e = arb(m) + (s + 1) / 2, arb(n) + (s + 1) / 2
        top = s * (h * (h / (h + e)).log() + e * (e / (h + e)).log())
        return _talbot(lambda z: _log_moment(s, m, n, h * z, e * z) - top * z, top - arb(log_value), degree)

    return _settled(at_degree, 32, True)


def determinant_tail(s, m, n, log_value):
    """The upper tail of Wilks' V, by the trapezoid rule on a vertical line."""

    def at_degree(degree):
        spread = sum(1 / arb(k + 0.75 + i / 2) for i in range(s) for k in (m, n))
        real = arb(min((n + 1) / 2, float(3 / spread.sqrt())))
        step, total, k = real * 8 / degree, arb(0), 0
        while True:
            h = acb(real, k * step)
            term = (_log_moment(s, m, n, h, -h) - h * arb(log_value)).exp() / h
            total += term.real / (1 if k else 2)
            k += 1
            if abs(term) < arb(2) ** (-degree) * abs(total):
                return total * step / arb.pi()

    return _settled(at_degree, 64, False)
