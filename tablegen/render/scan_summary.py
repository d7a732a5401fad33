"""What a reader sees of a scan that has too many analyses to show."""

from collections import Counter
from decimal import Decimal

from tablegen.computing.evaluate import Row, Status
from tablegen.computing.false_discovery import ADJUSTED, RAW, family_keys
from tablegen.computing.runner import Table
from tablegen.spec import keys as k

IN_TERMINAL, IN_FILES = 20, 500
"""With more analyses than this, only the strongest are shown."""
STRONGEST, COUNTED_TESTS = 5, 12


def _discoveries(table: Table) -> str:
    keys = [key for key in family_keys(table.spec) if key is not k.ALPHA]
    alpha, counts = table.spec.places[0][k.ALPHA], Counter[tuple[object, ...]]()
    for row in table.rows:
        if row.item == ADJUSTED and row.estimate and row.place[k.ALPHA] == alpha:
            counts[row.place.at(keys)] += row.estimate.value <= alpha
    texts = [
        " ".join([f"{count:,}", *["by"] * bool(keys), *map(str, filter(None, test))]) for test, count in counts.items()
    ]
    listed = ", ".join(texts[:COUNTED_TESTS]) + ", …" * (len(texts) > COUNTED_TESTS)
    return f"Analyses with an adjusted p-value of at most {alpha}: {listed}." if texts else ""


def summarised(table: Table, most: int) -> tuple[list[Row], tuple[str, ...]]:
    """The rows to show, and notes that say what was left out."""
    by = table.spec.by
    least: dict[object, Decimal] = {place.get(by): Decimal(2) for place in table.spec.places} if by else {}
    if by is None or len(least) <= most:
        return table.rows, ()
    for row in table.rows:
        if row.item in (RAW, ADJUSTED) and row.estimate:
            least[row.place.get(by)] = min(least[row.place.get(by)], row.estimate.value)
    shown = sorted(least, key=least.__getitem__)[: STRONGEST if most == IN_TERMINAL else IN_TERMINAL]
    rank = {level: at for at, level in enumerate(shown)}
    rows = sorted((row for row in table.rows if row.place.get(by) in rank), key=lambda row: rank[row.place.get(by)])
    marked = len({row.place.get(by) for row in table.rows if row.status != Status.GOOD})
    notes = (
        f"These are the {len(shown)} of {len(least):,} analyses with the smallest p-values; the CSV and JSON have all.",
        _discoveries(table),
        f"Analyses with a test that failed or fell short: {marked:,}." * bool(marked),
    )
    return rows, tuple(filter(None, notes))
