"""The numbers of one column of a report, rounded as a journal has them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from tablegen.analysis.results import Result
from tablegen.analysis.sections import ITEM_COLUMNS
from tablegen.computing.evaluate import Row
from tablegen.distributions.criteria.catalogue import NEVER_ABOVE_ONE
from tablegen.render.compact import with_extremes_joined
from tablegen.render.numerals_shown import NumberStyle, in_one_notation, is_p_value, to_decimals, to_fewer_digits
from tablegen.spec import keys as k

USUAL_DECIMALS = {"statistic": 4, "f": 2, "df": 2, "share": 3, "signed": 3}
APA_DECIMALS, P_DECIMALS, SCAN_DIGITS, SMALL_STATISTIC_DIGITS = 2, 4, 3, 2
SPREAD_DIGITS = {"data": 2, "coefficient": 4}
"""A report rounds an estimate at the decimal place of this significant digit of its approximate standard error.

For a discriminant or canonical coefficient, the reciprocal of the variable's SD takes the standard error's place. There
are at least two decimals if that yardstick is below 100.
"""


def _spread(line: Result, kind: str) -> float:
    """Return the magnitude that decides how many decimals a line of a report shows, or 0 if it has none.

    It is about one standard error for an estimate, and the reciprocal of the variable's SD for a coefficient.
    """
    values = {item: float(row.estimate.value) for item, row in line.rows.items() if row.estimate}
    if kind == "coefficient":  # one standard deviation of the variable is a standardized coefficient of 1
        return abs(values["coefficient"] / values["standardized"]) if values.get("standardized") else 0.0
    return (values.get("upper", 0.0) - values.get("lower", 0.0)) / 4  # about one standard error


def _decimals_by_response(lines: Sequence[Result], kind: str) -> dict[object, int]:
    """Return how many decimals a report shows in each response's estimates or coefficients.

    All responses take the same number if that adds at most one to any.
    """
    found: dict[object, int] = {}
    for line in lines:
        if spread := _spread(line, kind):
            decimals = max(SPREAD_DIGITS[kind] - 1 - Decimal(spread).adjusted(), 2 if spread < 100 else 0)
            found[line.topic.response] = max(decimals, found.get(line.topic.response, 0))
    most = max(found.values(), default=0)
    return dict.fromkeys(found, most) if all(most - each <= 1 for each in found.values()) else found


def _rounded(lines: Sequence[Result], item: str, style: NumberStyle, is_scan: bool) -> list[Row | None]:
    kind = ITEM_COLUMNS[item].kind if item in ITEM_COLUMNS else "p" if is_p_value(item) else "statistic"
    if kind == "statistic" and all(x.criterion and x.criterion.is_on_chi_square_scale for x in lines):
        kind = "f"
    by_response = _decimals_by_response(lines, kind) if kind in ("data", "coefficient") else {}

    def one(line: Result, row: Row) -> Row:
        if style.is_stated or (kind == "df" and row.value.isdigit()):
            return style.as_computed(row)
        if kind == "p":
            return (
                to_fewer_digits(row, SCAN_DIGITS) if is_scan and not style.smallest else style.p_value(row, P_DECIMALS)
            )
        if kind in ("data", "coefficient"):
            return to_decimals(row, by_response.get(line.topic.response, USUAL_DECIMALS["statistic"]))
        decimals = APA_DECIMALS if style.is_apa else USUAL_DECIMALS.get(kind, 0)
        shown = to_decimals(row, decimals, never_zero=kind != "signed", never_one=kind == "share")
        if kind == "statistic" and shown.value.startswith("<"):
            return to_fewer_digits(row, SMALL_STATISTIC_DIGITS)  # a determinant may be tiny, and is still quoted
        return shown

    return [one(line, line.rows[item]) if item in line.rows else None for line in lines]


def shown_column(lines: Sequence[Result], item: str, style: NumberStyle, is_scan: bool = False) -> list[Row | None]:
    """Return one column of a report, such as "p-value", formatted for display, with None where a line has no number."""
    rows = _rounded(lines, item, style, is_scan)
    if item == "statistic":  # two extreme roots stand for one statistic
        pairs = zip(*(_rounded(lines, end, style, is_scan) for end in ("smallest", "largest")), strict=True)
        rows = [
            row or (with_extremes_joined([a, b])[1] if a and b else None)
            for row, (a, b) in zip(rows, pairs, strict=True)
        ]

    def is_at_most_one(line: Result) -> bool:
        is_own = item in ("statistic", "critical") and k.TRANSFORM not in line.conditions
        return item == "share" or (is_own and line.conditions.get(k.CRITERION) in NEVER_ABOVE_ONE)

    texts = [style.text(row, is_at_most_one(line)) if row else "" for line, row in zip(lines, rows, strict=True)]
    return [row and replace(row, value=text, bound=False) for row, text in zip(rows, texts, strict=True)]


def unify_notation(columns: Mapping[str, Sequence[Row | None]]) -> None:
    """Rewrite the rows of `shown_column` so that each column, and all p-values together, use one notation."""
    groups: dict[str, list[Row]] = {}
    for item, rows in columns.items():
        groups.setdefault("p-value" if is_p_value(item) else item, []).extend(filter(None, rows))
    for group in groups.values():
        for row, text in zip(group, in_one_notation([row.value for row in group]), strict=True):
            row.value = text
