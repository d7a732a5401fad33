"""Values that were computed outside this project, by other methods. Each file opens with where they came from."""

import csv
from pathlib import Path

import pytest
import yaml

from tests.support import items


def numbered_rows(path):
    lines = path.read_text().splitlines()
    comments = sum(line.startswith("#") for line in lines)
    assert comments, f"{path.name} must say where its values came from"
    return enumerate(csv.DictReader(lines[comments:]), comments + 2)


ROWS = [
    pytest.param(row, id=f"{path.stem}:{line}")
    for path in sorted(Path(__file__).with_name("known_values").glob("*.csv"))
    for line, row in numbered_rows(path)
]


@pytest.mark.parametrize("row", ROWS)
def test_known_value(row):
    keys = {key: text for key, text in row.items() if text and key not in ("item", "value", "tolerance")}
    keys |= {key: yaml.safe_load(text) for key, text in keys.items() if text[0] in "[{"}
    found = items(**keys, digits=9)[row["item"]]
    assert found["computed_by"] == "exact"
    assert float(found["text"]) == pytest.approx(float(row["value"]), rel=0, abs=float(row["tolerance"]))
