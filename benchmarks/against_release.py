"""The CPU time of whole commands on one core, beside a released version that runs its own specs."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import numpy as np
import pandas as pd
from tabulate import tabulate

from tests.support import ROOT

WILKS_GRID = "{quantity: critical-value, criterion: wilks, alpha: .05, s: 5, m: 0(1)9, n: 1(1)1000}"
PAPERS = ("chu-pillai-1978", "diaz-garcia-2007", "inada-1979", "pillai-1965", "pillai-sudjana-1975")
HANDBOOK = ("roy", "heck-charts", "wilks", "pillai", "lawley-hotelling")


def cpu_time(package, folder, words):
    """Run the tablegen that lies in the folder `package`, and return the seconds of CPU that it took."""
    environment = os.environ | {"PYTHONPATH": str(package), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-P", "-m", "tablegen", *map(str, words)]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def commands(folder):
    (folder / "grid.yaml").write_text(WILKS_GRID)
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(30_000, 4)).round(4)).add_prefix("y")
    data.assign(g=list("abc") * 10_000, gene=np.arange(30_000) // 60).to_csv(folder / "scan.csv", index=False)
    data[:60].assign(g=list("abc") * 20).to_csv(folder / "one.csv", index=False)
    one_core = ["--jobs", 1, "--out", "out"]
    found = {"one number": ["critical-value", "--criterion", "wilks", "--alpha", 0.05, "--s", 3, "--m", 1, "--n", 9]}
    found |= {f"handbook/{name}.yaml": ["build", f"specs/handbook/{name}.yaml", *one_core] for name in HANDBOOK}
    return found | {
        "10,000 points of Wilks' Λ": ["build", "grid.yaml", *one_core],
        "the five papers": ["build", "papers", *one_core],
        "test, with follow-ups": ["test", "one.csv", "--group", "g", "--pairwise", "g", "--intervals"],
        "test --by, 500 analyses": ["test", "scan.csv", "--group", "g", "--by", "gene", "--criterion", "pillai"],
    }


@click.command(help=__doc__)
@click.option("--release", default="1b7bdeb", help="The commit to compare with.")
@click.option("--repeats", default=3, help="The least of so many times is taken.")
@click.option("--only", default="", help="Only the commands whose names hold this text.")
def main(release, repeats, only):
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.run(["git", "archive", release], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "x"], cwd=folder, input=archive, check=True)
        (folder / "papers").mkdir()
        for paper in PAPERS:
            (folder / "specs" / paper).rename(folder / "papers" / paper)
        for package in (folder, ROOT):
            cpu_time(package, folder, ["build", "specs/starters/critical-values.yaml"])  # compiles the package
        for label, words in commands(folder).items():
            if only in label:
                times = [[cpu_time(package, folder, words) for package in (folder, ROOT)] for _ in range(repeats)]
                then, now = np.min(times, axis=0)
                rows.append([label, f"{then:.2f} s", f"{now:.2f} s", f"{then / now:.1f}"])
    print(tabulate(rows, ["command", release, "now", "times as fast"], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
