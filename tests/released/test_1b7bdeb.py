"""Release 0.2.0. 1b7bdeb/stored holds what it wrote from the files beside that folder."""

import inspect
import json
import operator
import shutil
from pathlib import Path

import pytest

import tablegen
from tests.released import test_21e4077 as second
from tests.released import test_format_1 as first

FOLDER = Path(__file__).parent / "1b7bdeb"
SURFACE = json.loads((FOLDER / "surface.json").read_text())
WITH_LATER_ROWS = ("described",)
"""Later releases add numbers to the tables that these specs ask for."""
SPECS = [path.stem for path in sorted(FOLDER.glob("*.yaml"))]


@pytest.fixture
def stored(run, tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    return run


def without_notes(path):
    return [row | {"note": ""} for row in first.rows_of(path)]


def test_its_surface_is_whole(run, monkeypatch):
    monkeypatch.setattr(second, "SURFACE", SURFACE)
    second.test_its_surface_is_whole(run, monkeypatch)


@pytest.mark.parametrize(("name", "released"), SURFACE["functions"].items())
def test_a_function_keeps_its_keywords(name, released):
    now = inspect.signature(operator.attrgetter(name)(tablegen)).parameters
    assert {keyword for keyword, kind, _ in released if kind == "KEYWORD_ONLY"} <= {*now}


@pytest.mark.parametrize("name", [name for name in SPECS if name not in WITH_LATER_ROWS])
def test_a_stored_spec_gives_its_stored_rows(stored, name):
    assert stored("build", f"{name}.yaml", "--format", "csv,json").exit_code == 0
    assert without_notes(f"outputs/{name}.csv") == without_notes(f"stored/{name}.csv")
    old, new = (json.loads(Path(folder, f"{name}.json").read_text("utf-8")) for folder in ("stored", "outputs"))
    assert (list(new), new["title"]) == (list(old), old["title"])
    for before, after in zip(old["rows"], new["rows"], strict=True):
        assert list(after) == list(before) and after["value"] == pytest.approx(before["value"], abs=1e-6)
        free = dict.fromkeys(("value", "error", "note", "engine"))
        assert after | free == before | free


@pytest.mark.parametrize("name", WITH_LATER_ROWS)
def test_a_stored_spec_still_gives_every_row_in_its_order(stored, name):
    assert stored("build", f"{name}.yaml", "--format", "csv").exit_code == 0
    old = without_notes(f"stored/{name}.csv")
    assert [row for row in without_notes(f"outputs/{name}.csv") if row in old] == old


def test_a_pasted_reference_is_read_with_its_heads(stored):
    assert "4 cells: 4 agree" in stored("diff", "table.yaml").stdout


def test_a_printed_analysis_is_checked_against_its_data(stored):
    result = stored("diff", "checked.yaml")
    assert result.exit_code == 0 and "0 unexplained" in result.stdout and "authors' method gives 2" in result.stdout
    assert stored("build", "checked.yaml", "--as-printed", "--format", "csv").exit_code == 0
    assert without_notes("outputs/checked.as-printed.csv") == without_notes("stored/checked.as-printed.csv")


def test_a_stored_report_is_rebuilt_in_place(stored, tex):
    formats = "csv,tex,pdf,md,json,grid,html,docx,xlsx,svg"
    assert stored("build", "described.yaml", "--out", "stored", "--format", formats).exit_code == 0
