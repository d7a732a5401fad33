"""What a reader sees of `quantity: test` unless items are named: one short line for each criterion."""

from dataclasses import replace

from tablegen.spec import keys
from tablegen.table.evaluate import Row, Status
from tablegen.table.rounding import Precision
from tablegen.table.runner import Table

SHOWN = ("statistic", "p-value", "f", "df1", "df2", "f-p-value", "eta2")
DIGITS = 4


def _shorter(row: Row) -> Row:
    if row.status != Status.GOOD or not row.estimate or row.item in ("df1", "df2") or row.bound or row.error:
        return row
    rounded = Precision(DIGITS).write(row.estimate)
    return row if rounded.note else replace(row, value=rounded.text)


def compact(table: Table) -> tuple[list[Row], list[str]]:
    """The rows to show, and the order of their items."""
    spec, rows = table.spec, table.rows
    if spec.items or any(place[keys.QUANTITY] != "test" for place in spec.places):
        return rows, spec.items
    if keys.DIGITS not in spec.settings and keys.DECIMALS not in spec.settings:
        rows = list(map(_shorter, rows))
    shown: list[Row] = []
    for before, row in zip([rows[0], *rows], rows, strict=False):
        if row.item == "largest":
            shown.append(replace(row, item="statistic", value=f"{before.value}, {row.value}" if row.value else ""))
        elif row.item in SHOWN:
            shown.append(row)
    if keys.ALPHA in spec.varying:  # or the levels would look alike
        return shown + [row for row in rows if row.item == "decision"], [*SHOWN, "decision"]
    return shown or rows, list(SHOWN)
