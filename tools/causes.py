"""These computations are tried for each differing cell. The first to give the printed number is its cause."""

from decimal import Decimal

from scipy import stats

import tablegen
from tablegen.audit.compare.causes import Computation
from tablegen.audit.compare.slips import miscopied
from tablegen.audit.compare.work import Work
from tablegen.computing.rounding import Precision
from tablegen.spec.as_printed import changed_keys
from tablegen.spec.declaration import field_text
from tools.confirm import named

METHOD, ROUGH, MISTAKE, SLIP, UNEXPLAINED = "authors' method", "rough input", "wrong quantity", "slip", "unexplained"
MEANINGS = {
    METHOD: "The series, formula or approximation in the spec's `as_printed` gives it.",
    ROUGH: "It follows from another printed number or a rounded input, or is right to five digits and padded with 0; "
    "or a pair of limits has the right size, but was not solved closely for unbiasedness.",
    MISTAKE: "It is another number: the equal-tails limit for the unbiased one, the other tail, or another scale.",
    SLIP: "One digit changed, added or lost, two swapped, or the point moved, turns the right number into it. "
    "A changed digit needs two right ones after it. The slip may be the scan's.",
}
_BETA = "quantity=critical-value criterion=wilks p=1 df_h=6 df_e=50 rule=upper"
_ROUNDED_H = ROUGH, "an entry of 10.0531 in H, which rounds to the printed one", "H=10.0531 27.55; 27.55 81.3"
_WORKED_EXAMPLE = {
    ("wilks-u", "statistic"): _ROUNDED_H,
    ("wilks-v", "statistic"): _ROUNDED_H,
    ("pillai-w", "critical"): (ROUGH, "1 - V/2 for the printed V", "value=.415 times=-.5 plus=1"),
    ("pillai-h", "critical"): (MISTAKE, "the upper tail of Beta(25, 3), where H rejects in the lower", _BETA),
    ("pillai-r", "critical"): (MISTAKE, "the number for H again", _BETA),
    ("pillai-t", "statistic"): (MISTAKE, "27 T, on the scale of F", "times=27"),
    ("pillai-t", "critical"): (
        MISTAKE,
        "the point of F(2, 54), not scaled to T",
        "quantity=critical-value criterion=hotelling-t2 p=1 df_h=2 df_e=54 times=.5",
    ),
    ("dempster", "critical"): (
        MISTAKE,
        "(5.1) with N = 32 for df_e, and Σ = I",
        "quantity=critical-value p=2 df_e=32 method=approximation",
    ),
}


def _written(changes):
    return " ".join(f"{key}={field_text(value)}" for key, value in changes.items())


class Judge:
    def __init__(self, comparison):
        self.spec, self.paper = comparison.spec, comparison.spec.path.parent.name
        self.changes = changed_keys(self.spec)
        self.printed = {(each.printed.index, each.row.item): each.printed.value for each in comparison.findings}

    def _for_limit(self, finding, cell):
        if cell.get("rule") == "unbiased":
            if cell["criterion"] != "extremes":
                yield MISTAKE, "the equal-tails limit", "rule=equal-tails"
                yield MISTAKE, "the equal-tails limit, to five digits", "rule=equal-tails digits=5"
            other = self.printed.get((finding.printed.index, "lower" if finding.row.item == "upper" else "upper"))
            if other:
                yield ROUGH, "with the other printed limit, the size is right", f"other_limit={other}"
                if finding.row.estimate.value > 1 > finding.printed.value:
                    yield SLIP, "a leading 1 is lost from the limit of right size", f"other_limit={other} plus=-1"
        if cell["criterion"] == "hotelling":
            yield ROUGH, "right to five digits", "digits=5"

    def _for_ratio(self, finding, cell):
        point = Decimal(f"{stats.f.isf(float(cell['alpha']), 2, float(cell['df'])):.3g}")
        test = f"criterion=hotelling-t2 p=1 df_h=2 df_e={cell['df']} omega={cell['delta'] ** 2} limits={2 * point}"
        words = f"the printed power over that of F at {point}"
        yield ROUGH, words, f"{test} item=power numerator={self.printed[finding.printed.index, 'power']}"

    def candidates(self, finding):
        """Give the causes to try, each with its name, words for it, and its computation."""
        cell, item, changes = named(finding.row.place), finding.row.item, self.changes[finding.printed.index]
        theirs = _written(changes)
        if theirs:
            yield METHOD, "", theirs
        if "limits=" in theirs:
            yield METHOD, "with exact limits", theirs.partition(" limits=")[0]
        if cell["quantity"] == "test" and (cell["criterion"], item) in _WORKED_EXAMPLE:
            yield _WORKED_EXAMPLE[cell["criterion"], item]
        elif cell["quantity"] == "critical-value" and self.paper == "chu-pillai-1978":
            yield from self._for_limit(finding, cell)
        elif item == "ratio":
            yield from self._for_ratio(finding, cell)
        yield SLIP, "", f"{theirs} slip=yes".lstrip()
        if theirs and self.paper == "pillai-1965":  # whose powers go beyond the series that he states
            yield SLIP, "", "slip=yes"

    def causes(self, findings, runner):
        """Return the cause, the detail and the computation of each finding."""
        work, plans = Work(), []
        for finding in findings:
            printed, place = finding.printed.value, finding.row.place
            precision = Precision(len(printed.as_tuple().digits) + 3)
            plans.append([])
            for cause, words, text in self.candidates(finding):
                computation = Computation.parse(text)
                wanted = [work.want(x, place, precision) for x in computation.wanted(place, finding.row.item, printed)]
                plans[-1].append((cause, words, text, computation, wanted))
        work.run(self.spec, runner)
        return [self._first(finding, plan, work) for finding, plan in zip(findings, plans, strict=True)]

    @staticmethod
    def _first(finding, plan, work):
        printed = finding.printed.value
        for cause, words, text, computation, wanted in plan:
            value = computation.value(finding.row.place, printed, list(map(work.value, wanted)))
            if computation.gives(printed, value):
                shown = f"{value:.{len(printed.as_tuple().digits) + 1}g}"
                result = f"for {miscopied(printed, value)}" if computation.slip else f"gives {shown}"
                return cause, ": ".join(filter(None, (words, result))), text
        return UNEXPLAINED, _remark(finding), ""


def _remark(finding):
    """Describe what is known of a cell that has no cause."""
    cell, printed = named(finding.row.place), finding.printed.value
    if finding.printed.text.endswith("*"):
        return "starred by the author as extrapolated"
    if cell["criterion"] == "modified-lr" and finding.row.item == "critical":
        size = {key: cell[key] for key in ("p", "df_h", "df_e")}
        points = dict.fromkeys((printed, printed.scaleb(finding.row.estimate.value.adjusted() - printed.adjusted())))
        levels = (f"{x:e} has the level {tablegen.power(cell['criterion'], critical=x, **size):.5f}" for x in points)
        return " and ".join(levels)
    if finding.by_authors is not None:
        return f"the authors' method gives {finding.by_authors:.{len(printed.as_tuple().digits) + 1}g}"
    return ""
