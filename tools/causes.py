"""The cause that the numbers support for each differing cell. Whatever none of these tests supports is unexplained."""

import math
import statistics
from decimal import Decimal

from scipy import integrate, optimize, special

from tablegen.spec.cell_reader import read_cell
from tablegen.spec.keys import CORRELATION, PARAMETERS, QUANTITY
from tablegen.table.evaluate import Request, evaluate
from tablegen.table.rounding import Precision
from tests.oracle import others
from tools.confirm import named, unit

SLIP, TRUNCATION, APPROXIMATION = "one-digit slip", "series truncation", "approximation"
EXTRAPOLATION, FORMULA, UNEXPLAINED = "extrapolation", "faulty formula", "unexplained"
CAUSES = (SLIP, TRUNCATION, APPROXIMATION, EXTRAPOLATION, FORMULA, UNEXPLAINED)
# A cause that does not give the printed digits must still account for this share of the difference.
MOST = 0.8
# Chu and Pillai state degree 6, but much of their output is nearer to degree 7.
DEGREES = {"chu-pillai-1978": (6, 7), "pillai-1965": (6,), "pillai-sudjana-1975": (6,)}


def _shown(value, printed):
    return f"{value:.{max(1 - printed.as_tuple().exponent, 0)}f}"


def _request(finding, items=(), **keys):
    changed = finding.row.place | {PARAMETERS[name]: value for name, value in keys.items()}
    return Request(read_cell(changed), Precision(8), items)


def _account(finding, value, source):
    """Words for how well `value` gives the printed number, or None if it does not."""
    printed = finding.printed.value
    left, gap = abs(float(printed) - value), abs(float(printed - finding.row.estimate.value))
    if left <= 1.5 * unit(printed) and left < gap / 2:
        return f"{source} reproduces it: {_shown(value, printed)}"
    if left <= (1 - MOST) * gap:
        return f"{source} gives {_shown(value, printed)}: {1 - left / gap:.0%} of the difference"
    return None


def one_edit(first, second):
    """The place, counted from the end, of the one digit that is changed, swapped, added or lost."""
    differing = [i for i, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]]
    if len(first) == len(second):
        i = differing[0] if differing else 0
        swapped = differing == [i, i + 1] and first[i : i + 2] == second[i : i + 2][::-1]
        return len(first) - i if len(differing) == 1 or swapped else None
    short, long = sorted((first, second), key=len)
    return next((len(long) - i for i in range(len(long)) if long[:i] + long[i + 1 :] == short), None)


def inada_series(rho, df, alpha, delta):
    """Their (25), in its expanded form, summed to convergence."""
    ratio, accepted = others.bivariate_point(rho, df, alpha) ** 2 / df, 0.0
    for k in range(30):

        def ray(t, k=k):
            return math.cos(t) ** (2 * k) * special.betainc(k + 1, df / 2, ratio / (ratio + math.cos(t) ** 2))

        cone = special.betainc(k + 1, df / 2, ratio / (1 + ratio)) * special.betaincc(k + 0.5, 0.5, rho**2) / 2
        strips = integrate.quad(ray, 0, math.acos(rho) / 2)[0] * (1 + rho ** (2 * k)) / special.beta(k + 0.5, 0.5)
        accepted += math.exp(-(delta**2) / 2) * (delta**2 / 2) ** k / math.factorial(k) * (cone + strips)
    return 1 - accepted


class Judge:
    def __init__(self, comparison, differing, runner):
        self.spec, self.paper = comparison.spec, comparison.spec.path.parent.name
        self.by_line, self.by_test, self.by_place = {}, {}, {}
        for finding in comparison.findings:
            self.by_line.setdefault(finding.printed.line, []).append(finding)
            self.by_test.setdefault(self._test(finding), []).append(finding)
            self.by_place[self._place(named(finding.row.place), finding.row.item)] = finding
        self.series = {id(finding): {} for finding in differing}
        for degree in DEGREES.get(self.paper, ()) if self.spec.places[0][QUANTITY] == "power" else ():
            requests = [_request(each, method="series", degree=degree) for each in differing]
            for finding, rows in zip(
                differing,
                runner.run([each.row.place for each in differing], requests, self.spec.simulation),
                strict=True,
            ):
                self.series[id(finding)][degree] = [float(row.estimate.value) for row in rows]

    @staticmethod
    def _test(finding):
        return tuple(map(named(finding.row.place).get, ("criterion", "rule", "alpha", "m", "n", "df_h")))

    @staticmethod
    def _place(cell, item):
        return (*sorted(cell.items()), item)

    def _other(self, finding, **keys):
        row = evaluate([_request(finding, [finding.row.item], **keys)], self.spec.simulation)[0][0]
        return float(row.estimate.value) if row.estimate else math.nan

    def truncation(self, finding):
        printed = float(finding.printed.value)
        for degree, (value, _) in sorted(self.series[id(finding)].items(), key=lambda pair: abs(pair[1][0] - printed)):
            if words := _account(finding, value, f"degree {degree}"):
                return TRUNCATION, words
        return None

    def slip(self, finding):
        """One wrong digit, well above the errors of the rest of its line; the last digit alone is no evidence."""
        printed, exact = finding.printed.value, finding.row.estimate.value
        shorter = f"{exact:.{max(-printed.as_tuple().exponent - 1, 0)}f}"
        if "000" in shorter and f"{printed:f}".replace("000", "00", 1) == shorter:
            return SLIP, f"a zero too many, for {shorter}"
        shift = printed.adjusted() - exact.adjusted()
        if shift and len(printed.as_tuple().digits) > 3 and abs(exact.scaleb(shift) - printed) <= unit(printed):
            return SLIP, "the digits are right, and the decimal point is not"
        line = [each for each in self.by_line[finding.printed.line] if each is not finding]
        usual = statistics.median(float(each.units) * unit(each.printed.value) for each in line) if line else 0
        if float(abs(printed - exact)) < 8 * usual:
            return None
        digits, own = f"{printed:f}".removeprefix("0"), printed.as_tuple().exponent
        for place in {own} | {each.printed.value.as_tuple().exponent for each in line} & {own - 1, own + 1} | {own + 1}:
            step = Decimal(1).scaleb(place)
            for nudge in (0, -1, 1):
                right = f"{exact.quantize(step) + nudge * step:f}".removeprefix("0")
                at = one_edit(digits, right)
                if at and at > (2 if nudge or place != own else 1) and len(right.strip(".0")) >= 4:
                    return SLIP, f"for {right}"
        return None

    def formula(self, finding):
        cell = named(finding.row.place)
        if cell.get("direction") != "first":
            return None
        rho, df, alpha, delta = (float(cell[key]) for key in ("correlation", "df", "alpha", "delta"))
        scale = others.f_power(df, alpha, delta) if finding.row.item == "ratio" else 1
        words = _account(finding, inada_series(rho, df, alpha, delta) / scale, "series (25)")
        return words and (FORMULA, words)

    def approximation(self, finding):
        cell = named(finding.row.place)
        if self.paper == "pillai-1965" and cell["quantity"] == "critical-value":
            value = self._other(finding, method="approximation", approximation="pillai")
            if finding.printed.text.endswith("*"):
                return EXTRAPOLATION, f"starred by the author; (8.2)-(8.5) give {_shown(value, finding.printed.value)}"
            words = _account(finding, value, "(8.2)-(8.5)")
        elif cell["quantity"] == "test" and finding.row.item == "critical":
            words = _account(finding, self._other(finding, method="approximation"), "the F approximation")
            if cell["criterion"] == "dempster":
                words = _account(finding, (3 + 1.644854 * math.sqrt(3)) / 32, "(5.1) with N = 32 for df_e and Σ = I")
        elif cell["quantity"] == "test":
            nudges = [((a, b), (b, a)) for a in (Decimal("-.005"), Decimal(".005")) for b in (a, -a)]
            moved = [
                tuple(tuple(x + y for x, y in zip(*rows, strict=True)) for rows in zip(cell["H"], nudge, strict=True))
                for nudge in nudges
            ]
            values = [self._other(finding, H=matrix) for matrix in moved]
            words = (
                "within the rounding of the printed H" if min(values) < finding.printed.value < max(values) else None
            )
        elif cell.get("direction") == "equal":
            words = self._inexact_f_bar(finding)
        else:
            return self._inexact_limit(finding)
        return words and (APPROXIMATION, words)

    def _inexact_f_bar(self, finding):
        """A critical value is fitted to the printed power at the other Δ, and the power of F to the whole column."""
        cell = named(finding.row.place)
        rho, df, delta = (float(cell[key]) for key in ("correlation", "df", "delta"))

        def printed(item, **keys):
            return float(self.by_place[self._place(cell | keys, item)].printed.value)

        def power(point, distance):
            return others.bivariate_power(rho, df, point, others.bivariate_mean(rho, distance, "equal"))

        if finding.row.item == "ratio":
            column = ({"correlation": each} for each in {place[CORRELATION] for place in self.spec.places})
            f_power = statistics.median(printed("power", **keys) / printed("ratio", **keys) for keys in column)
            return _account(finding, printed("power") / f_power, f"the printed power over an F power of {f_power:.5f}")
        other = printed("power", delta=3 - cell["delta"])
        point = optimize.brentq(lambda x: power(x, 3 - delta) - other, 1, 20)
        return _account(finding, power(point, delta), f"a critical value of {point:.3f}, fitted to the other Δ,")

    def _inexact_limit(self, finding):
        """All small alternatives of one test are off by the same amount."""
        if finding.row.item != "power" or "delta" in named(finding.row.place):
            return None
        alpha = named(finding.row.place)["alpha"]
        near = [each for each in self.by_test[self._test(finding)] if unit(each.printed.value) < 2e-6]
        offsets = [
            float(each.printed.value - each.row.estimate.value)
            for each in near
            if each.printed.value < 1.1 * float(alpha)
        ]
        offset = statistics.median(offsets) if len(offsets) >= 6 else 0.0
        if sum(abs(each - offset) < abs(offset) / 3 for each in offsets) < 0.7 * max(len(offsets), 6):
            return None
        words = _account(
            finding, float(finding.row.estimate.value) + offset, f"a true size of {float(alpha) + offset:.6f}"
        )
        return words and (APPROXIMATION, f"inexact critical value; {words}")

    def remark(self, finding):
        """What is known of a cell that stays unexplained."""
        cell, printed = named(finding.row.place), finding.printed.value
        if cell.get("rule") == "unbiased" and cell["quantity"] == "critical-value" and cell["criterion"] != "extremes":
            if abs(self._other(finding, rule="equal-tails") - float(printed)) < 0.05 * abs(
                float(printed - finding.row.estimate.value)
            ):
                return "it is the equal-tails limit"
        elif 6 in self.series[id(finding)]:
            value, mass = self.series[id(finding)][6]
            if abs(mass - 1) > unit(printed):
                places = max(3, -printed.as_tuple().exponent)
                return f"degree 6 gives {_shown(value, printed)} with a total mass of {mass:.{places}f}"
        return ""

    def cause(self, finding):
        """A cause that gives the printed digits goes before a slip, and a slip before one that only comes near."""
        found = [cause for test in (self.truncation, self.formula, self.approximation) if (cause := test(finding))]
        exact = [cause for cause in found if "of the difference" not in cause[1]]
        return next(iter(exact), None) or self.slip(finding) or next(iter(found), (UNEXPLAINED, self.remark(finding)))
