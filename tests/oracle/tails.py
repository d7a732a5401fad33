"""A criterion's null p-value by whichever second method covers it."""

import decimal
from decimal import Decimal
from fractions import Fraction

from tests.oracle import ball, pair, polynomial, power_series, transforms, triple

_WIDE = decimal.Context(prec=1500, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


def p_value(criterion, s, m, n, x):
    """As a float, for a Decimal statistic."""
    with decimal.localcontext(_WIDE):
        theta = str(x / (1 + x) if criterion.endswith("lambda") else x)
        log = str(x.ln(decimal.Context(prec=50)))
    if criterion.startswith("roy"):
        return float(ball.largest_tail(s, m, n, theta))
    if criterion.startswith("smallest"):
        return float(ball.probability(s, m, n, theta, 1))
    if criterion == "wilks-u":
        return float(transforms.wilks_tail(s, n, m, log, upper=True))
    products = {
        "wilks": transforms.wilks_tail,
        "wilks-v": transforms.determinant_tail,
        "modified-lr": transforms.likelihood_ratio_tail,
    }
    if criterion in products:
        return float(products[criterion](s, m, n, log))
    if criterion == "pillai" and m == int(m) and n == int(n) and m + n < 20:
        return float(1 - polynomial.pillai_cdf(s, int(m), int(n), Fraction(x)))
    if s > 3 or max(m, n) > 12:
        return power_series.upper_tail(criterion, s, m, n, str(x))
    return 1 - (pair.inner_probability if s == 2 else triple.trace_cdf)(criterion, m, n, float(x))


def other_tail(criterion, s, m, n, x):
    """One minus `p_value`. It keeps its digits however small it is, but for the traces."""
    with decimal.localcontext(_WIDE):
        theta = str(x / (1 + x) if criterion.endswith("lambda") else x)
        log = x.ln(decimal.Context(prec=50))
        log, minus_log = str(log), str(-log)
    if criterion.startswith("roy"):
        return float(ball.largest_tail(s, m, n, theta, upper=False))
    if criterion.startswith("smallest"):
        return float(ball.probability(s, m, n, theta, 1, outside=True))
    if criterion == "wilks":
        return float(transforms.wilks_tail(s, m, n, log, upper=True))
    if criterion == "wilks-u":
        return float(transforms.wilks_tail(s, n, m, log))
    if criterion == "wilks-v":
        return float(transforms.determinant_tail(s, n, m, minus_log))
    return 1 - p_value(criterion, s, m, n, x)


def brackets(criterion, s, m, n, alpha, text):
    """Whether the true critical value rounds to `text`."""
    value = Decimal(text)
    half = Decimal(5).scaleb(value.as_tuple().exponent - 1, _WIDE)
    ends = [_WIDE.add(value, step) for step in (-half, half)]
    beyond = criterion.endswith("theta") and ends[1] >= 1
    low, high = sorted(0.0 if beyond and end >= 1 else p_value(criterion, s, m, n, end) for end in ends)
    return low <= alpha <= high
