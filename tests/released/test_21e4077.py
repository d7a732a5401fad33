"""The second release, 0.1.0 like the first. 21e4077/stored holds what it wrote from the files beside that folder."""

import json
import shutil
from pathlib import Path

import pytest

from tests.released import test_format_1 as first

FOLDER = Path(__file__).parent / "21e4077"
SURFACE = json.loads((FOLDER / "surface.json").read_text())


@pytest.fixture
def stored(run, tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    return run


def test_its_surface_is_whole(run, monkeypatch):
    monkeypatch.setattr(first, "SURFACE", SURFACE)
    for name, arguments in SURFACE["functions"].items():
        first.test_a_function_takes_its_arguments(name, arguments)
    for command, flags in SURFACE["flags"].items():
        first.test_a_command_has_its_flags(command, flags)
    for key, names in SURFACE["names"].items():
        first.test_every_name_is_known(key, names)
    first.test_the_schema_has_every_key_and_name(run)
    first.test_every_example_is_shipped(run)


@pytest.mark.parametrize("name", [path.stem for path in sorted(FOLDER.glob("*.yaml"))])
def test_a_stored_spec_gives_its_stored_csv_and_json(stored, name):
    first.test_a_stored_spec_gives_its_stored_csv_and_json(stored, name)


def test_a_stored_reference_and_its_errata_give_the_diff_line(stored):
    result = stored("diff", "table.yaml")
    assert result.exit_code == 0 and "4 errata, 0 unexplained" in result.stdout


@pytest.mark.parametrize("name", ["table.csv", "table.grid.csv"])
def test_a_stored_output_serves_as_a_reference(stored, name):
    Path("t.yaml").write_text(Path("table.yaml").read_text().split("reference")[0] + f"reference: stored/{name}")
    assert "4 cells: 4 agree" in stored("diff", "t.yaml").stdout


def test_stored_outputs_are_rebuilt_in_place(stored, tex):
    formats = ",".join(SURFACE["formats"]["build"])
    assert stored("build", "table.yaml", "--out", "stored", "--format", formats).exit_code == 0
    assert stored("diff", "table.yaml", "--report", "stored", "--format", "md,csv").exit_code == 0
