"""This module shortens the report when --by gives too many analyses to list."""

from collections import Counter
from decimal import Decimal

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.multiplicity import BENJAMINI_HOCHBERG, RAW
from tablegen.analysis.results import Result
from tablegen.computing.evaluate import Status
from tablegen.spec import keys as k

IN_TERMINAL, IN_FILES = 20, 500
"""The terminal and the files list at most this many analyses of --by: those with the smallest p-values."""
STRONGEST, COUNTED_TESTS = 5, 12


def _discoveries(spec: FlatReport) -> str:
    """Return a sentence that counts, for each test, the analyses whose adjusted p-value is at most alpha."""
    from_data = (spec.by, k.ALPHA, k.P, k.DF_H, k.DF_E, k.RULE if k.RULE in spec.case_keys else None)
    keys = [key for key in spec.varying if key not in from_data]
    alpha, counts = spec.options.levels[0], Counter[str]()
    for row in spec.rows:
        if row.item == BENJAMINI_HOCHBERG and row.estimate and row.place[k.ALPHA] == alpha:
            counts[" ".join(map(str, filter(None, row.place.at(keys))))] += row.estimate.value <= alpha
    texts = [f"{count:,} by {test}" if test else f"{count:,}" for test, count in counts.items()]
    listed = ", ".join(texts if len(texts) <= COUNTED_TESTS else [*texts[:COUNTED_TESTS], "…"])
    return f"Analyses with an adjusted p-value of at most {alpha}: {listed}." if texts else ""


def summarised(spec: FlatReport, most: int) -> tuple[list[Result], tuple[str, ...]]:
    """Return the results to show, which are all unless there are over `most` analyses, and notes on those left out."""
    least = {result.part: Decimal(2) for result in spec.results}
    if len(least) <= most:
        return spec.results, ()
    for result in spec.results:
        for row in map(result.rows.get, (RAW, BENJAMINI_HOCHBERG)):
            if row and row.estimate:
                least[result.part] = min(least[result.part], row.estimate.value)
    shown = sorted(least, key=least.__getitem__)[: STRONGEST if most == IN_TERMINAL else IN_TERMINAL]
    rank = {part: at for at, part in enumerate(shown)}
    results = sorted((result for result in spec.results if result.part in rank), key=lambda result: rank[result.part])
    notes = [
        f"These are the {len(shown)} of {len(least):,} analyses with the smallest p-values; the CSV and JSON have all.",
        _discoveries(spec),
    ]
    if marked := {x.part for x in spec.results for row in x.rows.values() if row.status != Status.GOOD}:
        notes.append(f"Analyses with a test that failed or fell short: {len(marked):,}.")
    return results, tuple(filter(None, notes))
