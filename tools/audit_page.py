"""`make audit`: prints docs/audit.md."""

import os
from collections import Counter

from tabulate import tabulate

from tablegen.compare.comparison import Verdict, compare
from tablegen.table.runner import Runner
from tools.causes import CAUSES
from tools.conclusions import SECTIONS
from tools.papers import PAPERS, printed_specs

INTRODUCTION = """<!-- Written by `make audit`. -->
# Audit of five papers

{headline}

**The comparison is with machine-read scans**, model-transcribed into `specs/*/*.printed.csv`. A wrong digit may be
the scan's and not the author's. Where a heading is lost or a row is short, computed values decided which cell a number
belongs to, and the file says so; Chu and Pillai's Table 6 rests on this throughout. A number that could not be placed
is counted as unplaced. Díaz-García and Caro-Lopera's Table 8 is rebuilt but not compared, since its numbers are lost.

A cell is compared at its printed precision. One unit in the last place is not counted as an erratum, because some of
these tables cut their numbers short. Each erratum's exact value is confirmed by a second method that shares no code
with tablegen; its errata file names the method, and `make confirm` repeats them all.
`tablegen diff SPEC` lists a table's differing cells.
"""
MEANINGS = """| cause | the evidence that it takes |
|---|---|
| one-digit slip | One digit changed, swapped, added or lost, or the point moved, gives the exact value. |
| series truncation | The series cut at the named degree gives the printed value, or at least 80% of the difference. |
| approximation | The same, for the paper's own formula, an F approximation, or an inexact critical value. |
| extrapolation | The author starred the entry as extrapolated. |
| faulty formula | The same, for series (25) of Inada et al. as printed. |
| unexplained | None of these. The exact value is confirmed all the same. |
"""
SOURCES = """## The papers

- Chu, S. S. and Pillai, K. C. S. (1978). *Power comparisons of two-sided tests of equality of two covariance matrices
  based on six criteria.* Purdue University, Mimeograph Series 500.
- Díaz-García, J. A. and Caro-Lopera, F. J. (2007). *About test criteria in multivariate analysis.*
- Inada, K., Tsukamoto, K. and Yamauchi, I. (1979). *A power of the bivariate analogue of the two-sided t test.*
  Reports of the Faculty of Science, Kagoshima University, 12, 5–19.
- Pillai, K. C. S. (1965). *On the non-central distributions of the largest roots of two matrices in multivariate
  analysis.* Purdue University, Mimeograph Series 51.
- Pillai, K. C. S. and Sudjana (1975). *Exact robustness studies of tests of two multivariate hypotheses based on four
  criteria and their distribution problems under violations.*"""


def table(header, lines):
    return tabulate(lines, header, "github", disable_numparse=True) + "\n"


def name_of(comparison):
    return f"{PAPERS[comparison.spec.path.parent.name]} {comparison.spec.path.stem.removeprefix('table-')}"


def errata_of(comparison):
    return [finding for finding in comparison.findings if finding.verdict == Verdict.ERRATUM]


def tally(comparison):
    counts = Counter(finding.erratum.cause for finding in errata_of(comparison))
    assert counts.keys() <= set(CAUSES) and not comparison.counts[Verdict.UNEXPLAINED], comparison.spec.path
    counts.update({"placed": len(comparison.findings), "unplaced": len(comparison.reference.unplaced)})
    counts.update({verdict.value: count for verdict, count in comparison.counts.items()})
    return counts


def headline(total):
    agree, near, wrong = (total[key] for key in ("agree", "one unit off", "errata"))
    return (
        f"Of {total['placed']:,} printed numbers, {agree:,} ({agree / total['placed']:.0%}) agree with the exact "
        f"value, {near:,} ({near / total['placed']:.0%}) are one unit off in the last place, and {wrong:,} "
        f"({wrong / total['placed']:.0%}) differ by more."
    )


def worst_line(comparison):
    """By relative error. A slip may be the scan's, so it is shown only where a table has nothing else."""

    def badness(finding):
        return finding.erratum.cause != CAUSES[0], round(abs(finding.printed.value / finding.erratum.exact - 1), 6)

    worst = max(errata_of(comparison), key=badness)
    place = worst.row.place.describe(comparison.spec.varying)
    return [
        name_of(comparison),
        f"{place}: {worst.row.item}",
        f"`{worst.printed.text}`",
        worst.computed,
        worst.erratum.cause,
    ]


def main():
    runner = Runner(os.cpu_count())
    comparisons = [compare(spec, runner) for spec in printed_specs()]
    tallies = {name_of(comparison): tally(comparison) for comparison in comparisons}
    total = tallies["**all**"] = sum(tallies.values(), Counter())
    columns = ["placed", "unplaced", "agree", "one unit off", "errata", *CAUSES]
    counts = [[name, *(f"{found[key]:,}" if found[key] else "" for key in columns)] for name, found in tallies.items()]
    print(INTRODUCTION.format(headline=headline(total)))
    print("## Counts and causes\n\nThe last six columns divide the errata.\n")
    print(table(["table", *columns], counts), MEANINGS, "## The worst cell of each table\n", sep="\n")
    print("By relative error, leaving slips aside where a table has other errata.\n")
    print(table(["table", "cell", "printed", "exact", "cause"], [worst_line(x) for x in comparisons if errata_of(x)]))
    print("## The papers' conclusions, on exact values\n")
    print("LS is the test on both extreme roots. A claim mostly holds from 75% of its cases, and fails under 40%.\n")
    for title, claims in SECTIONS.items():
        print(f"### {title}\n\n| claim | exact values |\n|---|---|")
        print(*(f"| {claim} | {finding} |" for claim, finding in claims(runner)), "", sep="\n")
    print(SOURCES)


if __name__ == "__main__":
    main()
