"""`make studies`: simulated studies on random designs, against raw data and against exact values.

With --speed it times tables of 60 designs by 5 criteria. The figures are in docs/methods/studies.md.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from scipy import stats
from tabulate import tabulate

import tablegen
from tests.oracle.raw_studies import AVERAGED, ERRORS, OF_ROOTS, RawStudies, random_study

RAW_DESIGNS, RAW_STUDIES, EXACT_DESIGNS = 200, 10_000, 1000
FALSE_ALARM = 1e-4
"""Each check fails with at most about this probability if the simulations are right."""
PLAN = {"quantity": "power", "alpha": 0.05, "half_width": 0.01, "digits": 5}
NORMAL_AS_RAW_DATA = "contaminated(0, 9)"
"""A contamination of no subjects is the normal model, but it is simulated like any other errors."""


def standard_scores(seed: int) -> Iterator[float]:
    """Yield, for each criterion, by how many standard errors a random plan's power differs from that of raw data."""
    rng = np.random.default_rng([1, seed])
    keys, arguments = random_study(rng, ERRORS[seed % len(ERRORS)])
    raw = RawStudies(*arguments, RAW_STUDIES, rng)
    criteria = [*OF_ROOTS, *AVERAGED] if keys["covariates"] else [*OF_ROOTS, *AVERAGED, "welch-james"]
    for row in tablegen.build(PLAN | keys | {"criterion": criteria, "item": "power", "seed": seed}):
        rate = raw.rejections(row["criterion"], PLAN["alpha"], tablegen.critical_value).mean()
        mean = (rate + row["value"]) / 2
        variance = (mean * (1 - mean) + 1 / RAW_STUDIES) / RAW_STUDIES + (row["error"] / stats.norm.isf(0.005)) ** 2
        yield (row["value"] - rate) / math.sqrt(variance)


def misses(seed: int) -> dict[str, bool]:
    """Return whether the interval of each item misses its exact value, for two random tests of a random design.

    Each design gives one interval of each kind, so that the misses of a kind are independent.
    """
    rng = np.random.default_rng([2, seed])
    keys, _ = random_study(rng, "normal", has_one_covariance=True)
    # Two tests of the roots are the same test if there is one root, so half of the baselines are of another kind.
    own, other = map(str, rng.permutation(OF_ROOTS)[:2])
    baseline = other if seed % 2 else "univariate-f"
    spec = PLAN | keys | {"criterion": [own, baseline], "baseline": {"criterion": baseline}, "seed": seed}
    spec |= {"item": ["power", "difference", "relative-difference"]}
    exact = tablegen.build(spec)
    if any(row["computed_by"] != "exact" for row in exact):
        return {}
    simulated = tablegen.build(spec | {"errors": NORMAL_AS_RAW_DATA})
    return {
        row["item"]: abs(row["value"] - truth["value"]) > row["error"]
        for row, truth in zip(simulated, exact, strict=True)
        if row["criterion"] == own and (row["item"] == "power" or abs(truth["value"]) > 1e-9)
    }


def check(share: float) -> bool:
    """Print how the simulations fare on this share of the random designs, and return whether they pass."""
    designs = math.ceil(RAW_DESIGNS * share)
    scores = np.array([score for seed in range(designs) for score in standard_scores(seed)])
    worst, limit = np.abs(scores).max(), stats.norm.isf(FALSE_ALARM / (2 * len(scores)))
    print(
        f"{len(scores)} powers of {designs} designs against raw data: the differences have a root mean square of "
        f"{np.sqrt(np.mean(scores**2)):.2f} standard errors, and the largest is {worst:.2f} (limit {limit:.2f})"
    )
    found = [misses(seed) for seed in range(math.ceil(EXACT_DESIGNS * share))]
    passes = worst < limit
    for item in ("power", "difference", "relative-difference"):
        missed = [each[item] for each in found if item in each]
        print(f"{item}: {sum(missed)} of {len(missed)} 99% intervals miss the exact value")
        passes &= stats.binom.sf(sum(missed) - 1, len(missed), 0.01) > FALSE_ALARM
    return bool(passes)


def timed_tables() -> dict[str, dict]:
    """Return specs of three groups and four responses. The powers are near ½, which takes the most draws."""

    def means(shift: float) -> list[list[float]]:
        return [[0, 0, 0, 0], [shift, 0, 0, 0], [0, shift, 0, 0]]

    table = {"quantity": "power", "criterion": [*OF_ROOTS, "welch-james"], "alpha": 0.05, "half_width": 0.005}
    errors, ratios = ["normal", "t(5)", "lognormal"], [[2, 1, 1], [4, 1, 1], [1, 1, 2], [1, 1, 4], [1, 2, 4]]
    sizes = [[20, 20, 20], [10, 20, 30], [15, 15, 15], [10, 15, 20]]
    crossed = table | {"means": means(0.9), "sizes": sizes, "errors": errors, "covariance_ratio": ratios}
    unshared = [[first, 20, third] for first in range(16, 21) for third in range(17, 21)]
    effects = [{"label": str(step), "means": means(0.7 + step / 200)} for step in range(60)]
    one_design = {"sizes": sizes[:1], "errors": "t(5)", "covariance_ratio": ratios[:1]}
    return {
        "4 sizes × 3 errors × 5 ratios": crossed,
        "20 sizes × 3 errors, which share no draws": crossed | {"sizes": unshared, "covariance_ratio": ratios[:1]},
        "60 effects": table | one_design | {"cases": effects},
        "one design": table | one_design | {"means": means(0.9)},
        "one design, with 25 times the draws": table | one_design | {"means": means(0.9), "half_width": 0.001},
    }


def _resident_megabytes(process: psutil.Process) -> float:
    with suppress(psutil.Error):
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True))) / 2**20
    return 0.0


def cost(spec: dict, jobs: int) -> tuple[float, float, float]:
    """Build the spec, and return the seconds elapsed, and the processor's seconds and peak megabytes of all jobs."""
    command = [sys.executable, "-m", "tablegen", "build", "table.yaml", "--quiet", "--jobs", str(jobs)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.yaml").write_text(json.dumps(spec))
        start, peak = os.times(), 0.0
        with psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                peak = max(peak, _resident_megabytes(process))
                time.sleep(0.1)
    if process.returncode:
        sys.exit(f"the build failed: {spec}")
    end = os.times()
    processor = end.children_user + end.children_system - start.children_user - start.children_system
    return end.elapsed - start.elapsed, processor, peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0, help="the share of the random designs to check")
    parser.add_argument("--speed", action="store_true", help="time some tables, and check nothing")
    parser.add_argument("--jobs", type=int, default=2, help="the processes that each timed table may use")
    arguments = parser.parse_args()
    if not arguments.speed:
        return 0 if check(arguments.share) else 1
    lines = [(name, *cost(spec, arguments.jobs)) for name, spec in timed_tables().items()]
    print(tabulate(lines, ["table, by 5 criteria", "elapsed, s", "processor, s", "peak, MB"], "github", floatfmt=".1f"))
    return 0


if __name__ == "__main__":
    sys.exit(main())
