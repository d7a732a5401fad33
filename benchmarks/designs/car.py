"""Runs R's car on a batch of studies."""

import csv
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.designs.ours import Numbers
from benchmarks.designs.studies import Study

_COLUMNS = ["id", "formula", "type", "within", "pairs", "factor", "contrast", "term", "criterion"]


def is_installed() -> bool:
    check = ["Rscript", "-e", "library(car)"]
    return bool(shutil.which("Rscript")) and subprocess.run(check, capture_output=True).returncode == 0


def _write(path: Path, rows: list[list[object]], delimiter: str = ",") -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


def answers(studies: dict[int, tuple[Study, str, str]], folder: Path) -> dict[int, Numbers]:
    """Each study comes with the term and the criterion for which car's F test is wanted."""
    listing: list[list[object]] = [_COLUMNS]
    for number, (study, term, criterion) in studies.items():
        columns = study.codes | study.covariates | {f"y{i + 1}": values for i, values in enumerate(study.y.T)}
        _write(folder / f"{number}.csv", [[*columns], *zip(*(x.tolist() for x in columns.values()), strict=True)])
        factor, rows = study.contrasts[0] if study.contrasts else ("", [])
        within = " ".join(str(len(each.labels)) for each in study.within)
        contrast = ";".join(" ".join(map(str, row)) for row in rows)
        listing.append(
            [number, study.formula, study.kind, within, study.paired_factor, factor, contrast, term, criterion]
        )
    _write(folder / "studies.tsv", listing, "\t")
    done = subprocess.run(["Rscript", Path(__file__).with_name("car.R"), folder], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"R failed after study {done.stdout.splitlines()[-1:]}: {done.stderr}")
    found: dict[int, Numbers] = defaultdict(dict)
    for line in done.stdout.splitlines():
        number, name, what, values, _ = line.split("\t")
        found[int(number)][name, what] = np.array(values.split(), float)
    return found
