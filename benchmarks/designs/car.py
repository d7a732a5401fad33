"""Runs R's car on a batch of requests."""

import csv
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.designs.ours import Numbers
from benchmarks.designs.studies import Study

Request = tuple[Study, dict[str, object]]
"""A study, and what is asked of it: a `topic` of car.R, and the fields which that reads."""


def is_installed() -> bool:
    check = ["Rscript", "-e", "library(car)"]
    return bool(shutil.which("Rscript")) and subprocess.run(check, capture_output=True).returncode == 0


def _write(path: Path, columns: dict[str, object], delimiter: str = ",") -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([columns, *zip(*columns.values(), strict=True)])


def _responses(values: np.ndarray) -> dict[str, list[float]]:
    return {f"y{i + 1}": column for i, column in enumerate(values.T.tolist())}


def _text(field: object) -> str:
    """A list has spaces between its entries, and a matrix has semicolons between its rows."""
    if isinstance(field, list | np.ndarray):
        return ";".join(" ".join(map(str, row)) for row in np.atleast_2d(field).tolist())
    return str(field)


def answers(requests: dict[str, Request], folder: Path) -> dict[str, Numbers]:
    listing = []
    for name, (study, fields) in requests.items():
        _write(folder / f"{name}.csv", study.codes | study.covariates | _responses(study.y))
        if study.trials:
            subjects, occasions, values = study.trials
            _write(folder / f"{name}-trials.csv", {"subject": subjects, "occasion": occasions} | _responses(values))
        within = [len(each.labels) for each in study.within]
        listing.append({"id": name, "formula": study.formula, "type": study.kind, "within": within} | fields)
    headings = dict.fromkeys(heading for row in listing for heading in row)
    _write(folder / "requests.tsv", {x: [_text(row.get(x, "")) for row in listing] for x in headings}, "\t")
    done = subprocess.run(["Rscript", Path(__file__).with_name("car.R"), folder], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"R failed: {done.stderr}")
    found: dict[str, Numbers] = defaultdict(dict)
    for line in done.stdout.splitlines():
        request, name, what, values, _ = line.split("\t")
        found[request][name, what] = np.array(values.split(), float)
    return found
