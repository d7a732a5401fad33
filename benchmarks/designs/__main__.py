"""Prints the table of docs/accuracy.md, and fails if a check does."""

import math
import os
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
from tabulate import tabulate

from benchmarks.designs import car
from benchmarks.designs.checks import TOLERANCE, Trial

DESIGNS, BATCH, LISTED = 5000, 25, 20


class Outcome(NamedTuple):
    check: str
    number: int
    errors: list[float]
    complaint: str


def run_batch(seed: int, with_car: bool, numbers: range) -> list[Outcome]:
    outcomes = []
    with tempfile.TemporaryDirectory() as name:
        trials = [Trial(seed, number, Path(name)) for number in numbers]
        requests = {key: request for trial in trials for key, request in trial.requests().items()}
        theirs = car.answers(requests, Path(name)) if with_car else None
        for trial in trials:
            for check, compare in trial.checks(theirs):
                try:
                    errors = compare()
                    complaint = ", ".join(f"{key} {x:.1g}" for key, x in errors.items() if x > TOLERANCE)
                except Exception as error:  # a refusal or a crash fails the design, and the sweep goes on
                    errors, complaint = {"": math.inf}, f"{type(error).__name__}: {error}"
                if errors:
                    outcomes.append(Outcome(check, trial.number, list(errors.values()), complaint))
    return outcomes


@click.command(help=__doc__)
@click.option("--share", default=1.0, help="Take this share of the designs, from the first.")
@click.option("--seed", default=0)
@click.option("--jobs", default=os.cpu_count())
def main(share: float, seed: int, jobs: int) -> None:
    with_car, count = car.is_installed(), math.ceil(share * DESIGNS)
    if not with_car:
        if os.environ.get("CI"):
            sys.exit("CI must install R and its package car")
        print("R or its package car is not installed, so nothing is checked against it", file=sys.stderr)
    batches = [range(start, min(start + BATCH, count)) for start in range(0, count, BATCH)]
    by_check = defaultdict(list)
    with ProcessPoolExecutor(jobs) as pool:
        for outcomes in pool.map(partial(run_batch, seed, with_car), batches):
            for outcome in outcomes:
                by_check[outcome.check].append(outcome)
    lines, failures = [], []
    for check, outcomes in by_check.items():
        errors, failed = [x for each in outcomes for x in each.errors], [each for each in outcomes if each.complaint]
        lines.append(
            [check, f"{len(outcomes):,}", f"{len(errors):,}", f"{max(errors):.0e}" if max(errors) else "", len(failed)]
        )
        failures += [f"design {each.number}, {check}: {each.complaint[:200]}" for each in failed[:LISTED]]
    headings = ["check", "designs", "hypotheses", "worst error", "designs that fail"]
    print(*failures, tabulate(lines, headings, "github", disable_numparse=True), sep="\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
