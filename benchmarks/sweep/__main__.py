"""Fails if a digit is wrong, or if the truth lies outside an interval that tablegen vouches for."""

import math
import sys
import time

import click
from joblib import Parallel, delayed
from tabulate import tabulate

from benchmarks.sweep.judging import judged
from benchmarks.sweep.plan import IDENTITIES, INDEPENDENT

HEADER = ["what", "domain", "against", "cases", "worst error", "marked", "optimistic", "wrong"]


def _timed(case, seed):
    start = time.perf_counter()
    return judged(case, seed), time.perf_counter() - start


@click.command(help=__doc__)
@click.option("--share", default=1.0, help="Of each line's cases, from its first.")
@click.option("--seed", default=0, help="Another seed draws other cases.")
@click.option("--line", "lines", multiple=True, type=int, help="Only this line, counted from 0 through both tables.")
@click.option("--verbose", is_flag=True, help="List the marked and the slow cases too.")
def main(share, seed, lines, verbose):
    tables, failures = {"Against a second method": [], "Against an identity": []}, []
    for number, line in enumerate(INDEPENDENT + IDENTITIES):
        if lines and number not in lines:
            continue
        count = math.ceil(line.count * share)
        timed = Parallel(-1)(delayed(_timed)(line.case, (seed, number, index)) for index in range(count))
        errors, *counts, _ = zip(*(verdict for verdict, _ in timed), strict=True)
        marked, wrong, optimistic = map(sum, counts)
        row = [*line[:3], f"{count:,}", f"{max(errors):.0e}", marked, optimistic, wrong]
        list(tables.values())[number >= len(INDEPENDENT)].append(row)
        print(number, *row, f"{sum(seconds for _, seconds in timed):.1f} s", sep=" | ", file=sys.stderr, flush=True)
        for verdict, seconds in timed:
            failed = verdict.wrong or verdict.optimistic
            failures += [verdict] * failed
            if failed or (verbose and (verdict.marked or seconds > 5)):
                word = "WRONG" if verdict.wrong else "OPTIMISTIC" if failed else "marked" if verdict.marked else "slow"
                print(f"  {word} {seconds:.1f} s {verdict.account}", file=sys.stderr, flush=True)
    for title, rows in tables.items():
        print(f"### {title}\n\n{tabulate(rows, HEADER, 'github', disable_numparse=True)}\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
