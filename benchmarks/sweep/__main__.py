"""Fails if a digit is wrong, or if the truth lies outside an interval that tablegen vouches for."""

import math
import sys
import time
from collections import Counter

import click
from joblib import Parallel, delayed
from tabulate import tabulate

from benchmarks.sweep.judging import judged
from benchmarks.sweep.plan import IDENTITIES, INDEPENDENT
from tablegen.distributions.engines.declared import ENGINES

HEADER = ["what", "domain", "against", "cases", "worst error", "marked", "optimistic", "wrong"]
SLOW = 5.0


def _timed(case, seed):
    start = time.perf_counter()
    return judged(case, seed), time.perf_counter() - start


def _report(verdict, seconds, verbose):
    if verdict.wrong or verdict.optimistic:
        word = "WRONG" if verdict.wrong else "OPTIMISTIC"
    elif verbose and (verdict.marked or seconds > SLOW):
        word = "marked" if verdict.marked else "slow"
    else:
        return
    print(f"  {word} {seconds:.1f} s {verdict.account}", file=sys.stderr, flush=True)


@click.command(help=__doc__)
@click.option("--share", default=1.0, help="Of each line's cases, from its first.")
@click.option("--seed", default=0, help="Another seed draws other cases.")
@click.option("--line", "lines", multiple=True, type=int, help="Only this line, counted from 0 through both tables.")
@click.option("--engine", type=click.Choice(list(ENGINES)), help="Only the lines that test this engine.")
@click.option("--jobs", default=-1, help="The number of processes (default: one for each core).")
@click.option("--verbose", is_flag=True, help="List the marked and the slow cases too.")
def main(share, seed, lines, engine, jobs, verbose):
    tables, by_engine, failed = {"Against a second method": [], "Against an identity": []}, Counter(), False
    for number, line in enumerate(INDEPENDENT + IDENTITIES):
        if (lines and number not in lines) or (engine and engine not in line.engines.split()):
            continue
        count = math.ceil(line.count * share)
        timed = Parallel(jobs)(delayed(_timed)(line.case, (seed, number, index)) for index in range(count))
        verdicts = [verdict for verdict, _ in timed]
        counts = [sum(getattr(verdict, name) for verdict in verdicts) for name in ("marked", "optimistic", "wrong")]
        worst = max(verdict.error for verdict in verdicts)
        row = [line.what, line.domain, line.against, f"{count:,}", f"{worst:.0e}" if worst else "0", *counts]
        tables["Against a second method" if number < len(INDEPENDENT) else "Against an identity"].append(row)
        by_engine.update(verdict.engine for verdict in verdicts if verdict.engine)
        failed = failed or any(counts[1:])
        print(number, *row, f"{sum(seconds for _, seconds in timed):.1f} s", sep=" | ", file=sys.stderr, flush=True)
        for verdict, seconds in timed:
            _report(verdict, seconds, verbose)
    for title, rows in tables.items():
        print(f"### {title}\n\n{tabulate(rows, HEADER, 'github', disable_numparse=True)}\n")
    print("Values by engine:", ", ".join(f"`{name}` {by_engine[name]:,}" for name in ENGINES if name in by_engine))
    sys.exit(failed)


if __name__ == "__main__":
    main()
