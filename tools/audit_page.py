"""`make audit` prints docs/audit.md."""

import os
from collections import Counter
from functools import cache
from pathlib import Path

from tabulate import tabulate

from tablegen.audit.compare.comparison import Verdict, compare
from tablegen.computing.runner import Runner
from tablegen.numerics.wide import wide
from tools.causes import MEANINGS, SLIP, UNEXPLAINED
from tools.chance import SHUFFLES, chances
from tools.conclusions import SECTIONS, numbers_of
from tools.papers import PAPERS, printed_specs

TEMPLATE = Path(__file__).with_name("audit_template.md")
COLUMNS = ("right", "wrong, cause shown", "unexplained", "unplaced")


def table(header, lines):
    return tabulate(lines, header, "github", disable_numparse=True)


def key_of(comparison):
    return comparison.spec.path.parent.name, int(comparison.spec.path.stem.removeprefix("table-"))


def errata_of(comparison):
    return [finding for finding in comparison.findings if finding.verdict == Verdict.ERRATUM]


def tally(comparison):
    verdicts, errata = comparison.counts, errata_of(comparison)
    assert not verdicts[Verdict.UNEXPLAINED] + verdicts[Verdict.UNDECIDED], comparison.spec.path
    assert all(each.caused == (each.erratum.cause != UNEXPLAINED) for each in errata), comparison.spec.path
    right, unplaced = len(comparison.findings) - len(errata), len(comparison.reference.unplaced)
    counts = right, len(errata) - comparison.causeless, comparison.causeless, unplaced
    found = Counter(dict(zip(COLUMNS, counts, strict=True)), near=verdicts[Verdict.ONE_UNIT])
    found.update(each.erratum.cause for each in errata if each.caused)
    return found + Counter(placed=len(comparison.findings), theirs=comparison.as_authors)


def headline(total):
    right, caused, rest = (f"{total[key]:,} ({total[key] / total['placed']:.0%})" for key in COLUMNS[:3])
    return (
        f"Of {total['placed']:,} printed numbers, {right} are right to a unit in the last place, {caused} are wrong "
        f"for a cause that a computation shows, and {rest} are unexplained."
    )


def paper_table(comparisons):
    tallies = {key_of(each)[1]: tally(each) for each in comparisons}
    tallies["all"] = sum(tallies.values(), Counter())
    lines = [[name, *(f"{found[key]:,}" for key in COLUMNS)] for name, found in tallies.items()]
    for line, each in zip(lines, comparisons, strict=False):
        line.append(f"{each.as_authors:,} of {len(each.findings):,}" if each.spec.changes else "")
    return table(["table", *COLUMNS, "given by the authors' method"], lines)


def worst_line(comparison):
    """Return the erratum of largest relative error, but not a slip or one with no cause, which may be the scan's."""
    shown = [each for each in errata_of(comparison) if each.caused and each.erratum.cause != SLIP]
    if not shown:
        return None
    worst = max(shown, key=lambda each: round(abs(each.printed.value / each.erratum.exact - 1), 6))
    paper, number = key_of(comparison)
    place = f"{worst.row.place.describe(comparison.spec.varying)}: {worst.row.item}"
    return [f"{PAPERS[paper]} {number}", place, f"`{worst.printed.text}`", worst.computed, worst.erratum.cause]


def _chance(counts):
    return f"{counts['found']:,} of {counts['tried']:,}, against {counts['chance']:,.0f} by chance"


@wide()
def main():
    runner = Runner(os.cpu_count())
    comparisons = {key_of(each): each for each in (compare(spec, runner) for spec in printed_specs())}
    every = list(comparisons.values())
    total = sum(map(tally, every), Counter())
    tables = cache(lambda *key: numbers_of(comparisons[key], runner))
    header = ["claim", "printed", "exact, same cells", "exact, whole grid"]
    method, slip = map(_chance, chances(every))
    parts = {
        **{paper: paper_table([each for key, each in comparisons.items() if key[0] == paper]) for paper in PAPERS},
        "headline": headline(total),
        "near": f"{total['near']:,}",
        "marked": f"{sum(x.printed.text.endswith('(a)') for each in every for x in each.findings):,}",
        "causes": table(["cause", "cells", "means"], [[x, f"{total[x]:,}", text] for x, text in MEANINGS.items()]),
        "worst": table(["table", "cell", "printed", "exact", "cause"], filter(None, map(worst_line, every))),
        "conclusions": "\n\n".join(
            f"### {x}\n\n{table(header, claims(tables, runner))}" for x, claims in SECTIONS.items()
        ),
    }
    print(TEMPLATE.read_text("utf-8").format(**parts, method=method, slip=slip, shuffles=SHUFFLES), end="")


if __name__ == "__main__":
    main()
