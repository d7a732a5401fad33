"""Specs as people type them: the clean result, or a message with the place, the cause and the cure."""

import csv
import json
import shlex
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from tablegen.spec.keys import N
from tablegen.spec.reader import spec_from_mapping
from tablegen.spec.schema import json_schema
from tests.support import ROOT

CLEAN = """quantity: critical-value
criterion: [wilks, hotelling]
alpha: 0.05
s: 2
m: [-0.5, 0]
n: [5, 10]
"""


def written():
    return list(csv.DictReader(Path("outputs/t.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    "spec",
    [
        CLEAN.replace("-0.5", "-.5").replace("0.05", "5e-2"),
        CLEAN.replace("10]", "010]"),
        CLEAN.replace("0.05", "5%"),
        CLEAN.replace("-0.5", "−0.5"),
        CLEAN.replace("[-0.5, 0]", "-1/2, 0").replace("[5, 10]", "5(5)10"),
        CLEAN.replace("wilks", "Wilks").replace("hotelling", "Lawley-Hotelling"),
        CLEAN.replace("wilks", "Wilks’ Lambda").replace("alpha", "Alpha").replace("critical-value", "Critical value"),
        CLEAN.replace(": ", ":\t"),
        CLEAN.replace(": ", ":\u00a0"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        f"---\n{CLEAN}...\n",
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("# größe\n" + CLEAN.replace("-0.5", "–0.5")).encode("cp1252"),
    ],
    ids=range(18),
)
def test_as_the_clean_spec(build, spec):
    build(CLEAN)
    expected = written()
    Path("outputs/t.csv").unlink()
    assert build(spec).exit_code == 0
    assert written() == expected and len(expected) == 8


def test_a_number_that_yaml_would_take_for_text(build):
    build(CLEAN.replace("0.05", "1e-5"))
    assert {row["alpha"] for row in written()} == {"0.00001"}


def test_a_title_that_yaml_would_take_for_false(build):
    assert build("title: no\n" + CLEAN).stdout.startswith("no\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("s: 2", "s: 2\nalpha: .01", "t.yaml:5: alpha: given twice, on lines 3 and 5"),
        ("alpha", "alhpa", "t.yaml:3: alhpa: unknown key; did you mean alpha?"),
        ("0.05", "[0,05]", "t.yaml:3: alpha: '0,05' looks like a decimal comma"),
        ("0.05", "0,05", "t.yaml:3: alpha: '0,05' looks like a decimal comma"),
        ("0.05", "5", "t.yaml:3: alpha: 5 is out of range: it must be between 0 and 1; for 5% write 5% or 0.05"),
        ("0.05", ".nan", "t.yaml:3: alpha: '.nan' is not a number"),
        ("0.05", "", "t.yaml:3: alpha: no value is given"),
        ("alpha: 0.05\n", "", "alpha: missing; give the level"),
        ("[5, 10]", "5:5:50", "t.yaml:6: n: '5:5:50' is not a number; write a range as first(step)last"),
        ("[5, 10]", "1(0)5", "t.yaml:6: n: the range '1(0)5' has a step of 0"),
        ("[5, 10]", "1(2)6", "misses 6; end it at 5"),
        ("[5, 10]", "9(1)5", "change the sign of the step"),
        ("[5, 10]", "[5, 10", "t.yaml:6: not valid YAML"),
        ("s: 2", 's: 2\ntitle: "\\theta"', "t.yaml:5: title: the text holds a control character, because in double"),
        ("s: 2", 's: 2\ntitle: "\\lambda"', "in double quotes a backslash starts an escape"),
        ("s: 2", "s: 2.5", "t.yaml:4: s: 2.5 is out of range: it must be a whole number"),
        ("s: 2", "s: !!python/object/apply:int '2'", "must be in single quotes"),
        ("s: 2", "s: 2\np: 3", "t.yaml:5: p: cannot be given with s"),
        ("s: 2", "s: 2\nomega: 3", "t.yaml:5: omega: not used here: it goes with quantity: power"),
        ("s: 2", "s: 2\nrule: symmetric", "symmetric makes no sense for wilks; its rules are one-sided, upper"),
        ("s: 2", "s: 2\nlayout: {rows: df_e}", "t.yaml:5: layout.rows: df_e is not a parameter of this spec"),
        ("s: 2", "s: 2\ndigits: 3\ndecimals: 3", "t.yaml:6: decimals: cannot be given with digits"),
        ("s: 2", "cases:\n  - {s: 2}\n  - {s: 0}", "t.yaml:6: cases.s: 0 is out of range"),
        ("wilks", "wilk", "t.yaml:2: criterion: 'wilk' is not known; did you mean wilks?"),
        (CLEAN, "", "a spec is lines of key: value"),
        (CLEAN, CLEAN + "---\n" + CLEAN, "t.yaml:8: a second spec starts here"),
    ],
    ids=lambda text: text[:20],
)
def test_the_message_names_the_place_and_the_cause(build, old, new, message):
    result = build(CLEAN.replace(old, new))
    assert result.exit_code == 2 and message in result.stderr
    assert not result.stdout and not Path("outputs").exists()


def test_utf_8_with_a_stray_byte_is_refused(build):
    title = "Café".encode() + b" \xe9"
    assert "t.yaml:7: the text is not valid UTF-8" in build(CLEAN.encode() + b"title: " + title).stderr


MANY_CASES = CLEAN.replace("n: [5, 10]", "cases:" + "\n- n: 1(1)199999" * 300)
ALIAS_TOWER = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 20}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("spec", "limit"),
    [
        (CLEAN.replace("[5, 10]", "1(1)1000000000"), "limit of 200,000 cells"),
        (CLEAN.replace("[5, 10]", "1(1)1000").replace("[-0.5, 0]", "1(1)1000"), "limit of 200,000"),
        (CLEAN.replace("[5, 10]", "1e8"), "limit of 10,000,000"),
        (CLEAN.replace("[5, 10]", "1e999999999"), "limit of 10,000,000"),
        (CLEAN.replace("[5, 10]", "9" * 5000), "limit of 100 characters"),
        (CLEAN.replace("s: 2", "s: 501"), "limit of 500"),
        (CLEAN.replace("[5, 10]", "[" * 5000 + "]" * 5000), "limit of 10 levels"),
        (CLEAN + "digits: 1000", "limit of 30"),
        (CLEAN + "#" * 10**6, "limit of 1 MB"),
        (MANY_CASES, "limit of 200,000"),
        (ALIAS_TOWER, "limit of 300,000 values"),
        ("a: &a 1\nb: [" + "*a, " * 1001 + "]", "limit of 1,000 aliases"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_limit_is_named(build, spec, limit):
    result = build(spec)
    assert result.exit_code == 2 and limit in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
@pytest.mark.parametrize(
    "spec", [CLEAN.replace("[5, 10]", "1(1)1000000000"), ALIAS_TOWER, MANY_CASES], ids=["range", "aliases", "cases"]
)
def test_a_refusal_comes_under_a_cap_on_memory_and_processor_time(tmp_path, spec):
    (tmp_path / "t.yaml").write_text(spec)
    command = f"ulimit -v 1000000; ulimit -t 60; exec {shlex.quote(sys.executable)} -m tablegen build t.yaml"
    done = subprocess.run(["sh", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "over the limit" in done.stderr


def test_ranges_step_in_exact_decimals():
    spec = spec_from_mapping({**yaml.safe_load(CLEAN), "criterion": "wilks", "m": 0, "n": ".1(.1).3, 5(-2)1(1)2"})
    assert [str(place[N]) for place in spec.places] == ["0.1", "0.2", "0.3", "5", "3", "1", "2"]


def test_cases_are_one_more_axis_in_the_order_of_the_spec(build):
    build(CLEAN.replace("s: 2", "cases: [{s: 1}, {s: [2, 3], rule: lower}]").replace("[-0.5, 0]", "0"))
    assert [(row["s"], row["rule"], row["n"]) for row in written()[:6]] == [
        (s, rule, n) for s, rule in (("1", ""), ("2", "lower"), ("3", "lower")) for n in ("5", "10")
    ]


def test_a_bare_number_is_one_root_and_a_list_is_one_alternative(build):
    build("{quantity: power, criterion: wilks, alpha: .05, s: 2, m: 0, n: 5, omega: [0, 1, [0, 1], [3, 9]]}")
    assert [row["omega"] for row in written()] == ["0", "1", "0 1", "3 9"]
    assert [row["value"] for row in written()[:3]] == ["0.0500000", "0.0795383", "0.0795383"]


SINGULAR = "quantity: critical-value\ncriterion: {}\nalpha: .05\np: 30\ndf_h: 2\ndf_e: {}"


def test_too_few_error_degrees_of_freedom(build):
    alone = build(SINGULAR.format("wilks", 18))
    assert alone.exit_code == 2 and "t.yaml:6: df_e: needs df_e ≥ p" in alone.stderr
    assert build(SINGULAR.format("dempster", 18)).exit_code == 0
    in_grid = build(SINGULAR.format("wilks", [18, 40]))
    assert in_grid.exit_code == 0 and "warning" in in_grid.stderr and "needs df_e ≥ p" in in_grid.stdout.lower()
    assert [(bool(row["value"]), "needs df_e ≥ p" in row["note"]) for row in written()] == [
        (False, True),
        (True, False),
    ]


def test_plain_roy_is_theta_but_not_for_a_p_value(build):
    build(CLEAN.replace("[wilks, hotelling]", "roy"))
    assert {row["criterion"] for row in written()} == {"roy-theta"}
    refused = build("{quantity: p-value, criterion: roy, s: 2, m: 0, n: 5, statistic: .4}")
    assert refused.exit_code == 2 and "roy-theta" in refused.stderr and "roy-lambda" in refused.stderr


def test_the_schema_takes_every_shipped_spec_and_no_misspelt_one(run):
    schema = json.loads(run("schema").stdout)
    assert schema == json_schema() == json.loads((ROOT / "docs/spec.schema.json").read_text())
    validator = jsonschema.Draft202012Validator(schema)
    for path in (ROOT / "specs").rglob("*.yaml"):
        validator.validate(yaml.safe_load(path.read_text()))
    assert not validator.is_valid({"alhpa": 0.05}) and not validator.is_valid({"criterion": "wilk"})


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("[5, 10]", "[500, 1,000, 2,500]", 2, "t.yaml:6: n: '1,000' looks like a decimal comma or a thousands"),
        ("[5, 10]", "[500, 2,500]", 0, "warning: t.yaml:6: n: read as two numbers, but '2,500'"),
        ("[5, 10]", "[2,500]", 0, "read as two numbers"),
        ("s: 2", "s: 2\ntitle: Design #2", 0, "t.yaml:5: title: YAML takes '#2' for a comment"),
        ("s: 2", "s: 2\nnote: By # of groups", 0, "for a comment"),
        ("s: 2", "s: 2\ntitle: Level $\\alpha$", 0, "title_tex"),
        ("s: 2", "s: 2\ncaption: x", 2, "did you mean title?"),
        ("s: 2", "df1: 2", 2, "did you mean df_h?"),
        ("s: 2", "s: 2\ncovariate: 2", 2, "did you mean covariates"),
    ],
)
def test_what_could_be_misread_is_told(build, old, new, status, message):
    result = build(CLEAN.replace(old, new))
    assert result.exit_code == status and message in result.stderr


def test_a_clean_spec_gets_no_warning(build):
    spec = CLEAN.replace("[5, 10]", "[5,10,100]") + "title: Costs of $5 and $6  # a remark\nnote: 'No. #2'"
    assert "warning" not in build(spec).stderr


@pytest.mark.parametrize(
    "merged",
    [
        "cases:\n- &base {s: 2, m: -0.5}\n- {<<: *base, m: 0}",
        "base: &base {s: 2, m: 7}\ncases:\n- {m: -0.5, <<: *base}\n- {<<: [{m: 0}, *base]}",
        "<<: {s: 2, m: [-0.5, 0], n: 99}",
    ],
)
def test_merges(build, merged):
    build(CLEAN)
    expected = written()
    assert build(CLEAN.replace("s: 2\nm: [-0.5, 0]", merged)).exit_code == 0 and written() == expected


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("p-value --criterion hotelling --p 2 --df-h 1 --df-e 11 --statistic 9.698", "hotelling-t2"),
        ("sample-size --criterion pillai --p 3 --groups 3 --effect .0625 --alpha .05 --power .8", "one non-null root"),
    ],
)
def test_a_scale_that_others_use_is_named(run, words, note):
    assert note in run(*words.split()).stderr
