"""Random tables of ours, written by pandas, tabulate, pandoc and R, and read back by `tablegen diff`.

It fails if a table does not pass unedited, or if one changed number does not fail on that cell alone. It also
fails if the time to read a file grows faster than its size.
"""

import math
import os
import sys
from collections import Counter

import click
from joblib import Parallel, delayed
from tabulate import tabulate

from benchmarks.readers.growth import TIMES, growth
from benchmarks.readers.judging import faults_of
from benchmarks.readers.writers import available_writers

TABLES = 300


def judged(seed):
    return seed, faults_of(seed, available_writers()[0])


@click.command(help=__doc__)
@click.option("--share", default=1.0, help="The share of the tables to draw, from the first.")
@click.option("--seed", default=0, help="Another seed draws other tables.")
@click.option("--jobs", default=-1, help="The number of processes (default: one for each core).")
def main(share, seed, jobs):
    for program in available_writers()[1]:
        if os.environ.get("CI"):
            sys.exit(f"CI must install {program}")
        print(f"skipped {program}, which is not installed", file=sys.stderr)
    counts = {column: Counter() for column in ("files", "refused", "misread")}
    for own_seed, faults in Parallel(jobs)(delayed(judged)((seed, at)) for at in range(math.ceil(TABLES * share))):
        for name, fault in faults.items():
            counts["files"][name.split()[0]] += 1
            if fault:
                counts[fault.split(":")[0]][name.split()[0]] += 1
                print(f"FAULT {own_seed} {name}: {fault}", file=sys.stderr)
    rows = [[program, *(count[program] for count in counts.values())] for program in counts["files"]]
    print(tabulate(rows, ["program", *counts], "github"))
    times = growth()
    print("", tabulate(times, ["file", "seconds", f"at {TIMES} times the size", "too slow"], "github", ".2f"), sep="\n")
    sys.exit(bool(counts["refused"] or counts["misread"] or any(row[-1] for row in times)))


if __name__ == "__main__":
    main()
