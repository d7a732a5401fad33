"""The first release. format-1/stored holds what it wrote from the files beside that folder."""

import csv
import inspect
import json
import operator
import shutil
from pathlib import Path

import jsonschema
import pytest

import tablegen
from tablegen.cli.main import cli

FOLDER = Path(__file__).parent / "format-1"
LATER_CRITERIA = ("rotation-f",)
"""They have joined a default table, beside all its released rows."""
SURFACE = json.loads((FOLDER / "surface.json").read_text())


@pytest.fixture
def stored(run, tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    return run


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.mark.parametrize(("name", "released"), SURFACE["functions"].items())
def test_a_function_takes_its_arguments(name, released):
    now = list(inspect.signature(operator.attrgetter(name)(tablegen)).parameters.values())
    positional = [name for name, kind, _ in released if kind == "POSITIONAL_OR_KEYWORD"]
    assert [each.name for each in now[: len(positional)]] == positional
    required = [each.name for each in now if each.default is each.empty and each.kind != each.VAR_KEYWORD]
    assert set(required) <= {name for name, _, optional in released if not optional}
    assert released[-1][1] != "VAR_KEYWORD" or now[-1].kind == now[-1].VAR_KEYWORD


def test_the_exceptions_keep_their_bases():
    assert issubclass(tablegen.InputError, ValueError) and issubclass(tablegen.AccuracyError, ArithmeticError)
    assert issubclass(tablegen.AccuracyWarning, UserWarning)


@pytest.mark.parametrize(
    ("criterion", "keys"),
    [
        ("wilks", {"s": 2, "m": 0, "n": 5, "transform": "sqrt", "omega": [1, 2], "lambda_": 1.1}),
        ("pillai", {"p": 2, "df_h": 3, "df_e": 9, "rho": 0.3}),
        ("pillai", {"p": 2, "df_h": 3, "df_e": 9, "rho2": 0.3}),
        ("dempster", {"p": 2, "df_h": 3, "df_e": 9, "sigma": [2, 1]}),
        ("bivariate-t", {"correlation": 0.2, "df": 9, "delta": 1, "direction": "equal"}),
        ("bivariate-t", {"correlation": 0.2, "df": 9, "mean": [1, 0]}),
    ],
)
def test_a_distribution_takes_its_keys(criterion, keys):
    assert 0 < tablegen.Distribution(criterion, **keys).cdf(0.5) < 1


@pytest.mark.parametrize(("command", "flags"), SURFACE["flags"].items())
def test_a_command_has_its_flags(command, flags):
    assert set(flags) <= {flag for each in cli.commands[command].params for flag in each.opts + each.secondary_opts}


def test_the_schema_has_every_key_and_name(run):
    validator = jsonschema.Draft202012Validator(json.loads(run("schema").stdout))
    keys = SURFACE["keys"]
    spec = dict.fromkeys(keys["spec"]) | {
        "cases": [dict.fromkeys(keys["case"])],
        "layout": dict.fromkeys(keys["layout"]),
    }
    assert "additionalProperties" not in {error.validator for error in validator.iter_errors(spec)}
    assert "additionalProperties" in {error.validator for error in validator.iter_errors(spec | {"other": 1})}
    validator.validate(SURFACE["names"])


@pytest.mark.parametrize(("key", "names"), SURFACE["names"].items())
def test_every_name_is_known(key, names):
    with pytest.raises(tablegen.InputError) as refusal:
        tablegen.build({key: [*names, "no-such-name"]})
    assert "'no-such-name' is not known" in str(refusal.value)


def test_every_example_is_shipped(run):
    assert set(SURFACE["examples"]) <= {line.split()[0] for line in run("example").stdout.splitlines()}


@pytest.mark.parametrize("name", ["table", "every-key"])
def test_a_stored_spec_gives_its_stored_csv_and_json(stored, name):
    assert stored("build", f"{name}.yaml", "--format", "csv,json").exit_code == 0
    old, new = (rows_of(f"{folder}/{name}.csv") for folder in ("stored", "outputs"))
    new = [row for row in new if row["criterion"] not in LATER_CRITERIA]
    assert list(new[0]) == list(old[0])
    assert [row | {"note": ""} for row in new] == [row | {"note": ""} for row in old]
    old, new = (json.loads(Path(folder, f"{name}.json").read_text("utf-8")) for folder in ("stored", "outputs"))
    assert (new["format"], new["title"]) == (1, old["title"])
    kept = [row for row in new["rows"] if row["criterion"] not in LATER_CRITERIA]
    for before, after in zip(old["rows"], kept, strict=True):
        assert isinstance(after.pop("engine"), str)  # a later key, after all the released ones
        assert list(after) == list(before) and after["value"] == pytest.approx(before["value"], abs=1e-6)
        free = dict.fromkeys(("value", "error", "note"))
        assert after | free == before | free


def test_a_stored_reference_and_its_errata_give_the_diff_line(stored):
    result = stored("diff", "table.yaml")
    assert result.exit_code == 0
    assert result.stdout.startswith(
        "table.yaml: 4 cells (and 1 unplaced): 2 agree, 1 one unit off, 1 errata, 0 unexplained"
    )


@pytest.mark.parametrize("name", ["table.csv", "table.grid.csv"])
def test_a_stored_output_serves_as_a_reference(stored, name):
    Path("t.yaml").write_text(Path("table.yaml").read_text().split("reference")[0] + f"reference: stored/{name}")
    assert "12 cells: 12 agree" in stored("diff", "t.yaml").stdout


def test_stored_outputs_are_rebuilt_in_place(stored, tex):
    formats = ",".join(SURFACE["formats"]["build"])
    assert stored("build", "table.yaml", "--out", "stored", "--format", formats).exit_code == 0
    assert stored("diff", "table.yaml", "--report", "stored", "--format", "md,csv,png,svg").exit_code == 0


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("data", ["--group", "g"]),
        ("covariances", ["--group", "g", "--covariances"]),
        ("correlation", ["--x", "x", "--y", "y,z"]),
    ],
)
def test_a_test_on_data_still_gives_every_row(stored, name, flags):
    assert stored("test", "data.csv", *flags).exit_code == 0
    old = rows_of(f"stored/{name}.csv")
    columns = [column for column in old[0] if column != "note"]
    new = [[row[column] for column in columns] for row in rows_of("outputs/data.csv")]
    assert [row for row in old if [row[column] for column in columns] not in new] == []
