"""The command line: exit status, streams, folders, examples and flags."""

import csv
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from tablegen.computing import workers
from tests.support import ROOT, D

SPEC = "{quantity: critical-value, criterion: roy, alpha: .05, s: 3, m: [0, 1], n: [5, 10]}"
FLAGS = ["--p", 3, "--df-h", 2, "--df-e", 27]


def test_tables_go_to_standard_output_and_messages_to_standard_error(build):
    result = build(SPEC)
    assert result.exit_code == 0 and "0.668932" in result.stdout
    assert result.stderr == "wrote outputs/t.csv, outputs/t.tex\n"
    assert Path("outputs/t.csv").read_text().splitlines()[:2] == [
        "quantity,criterion,alpha,s,m,n,item,value,error,computed_by,note",
        "critical-value,roy-theta,0.05,3,0,5,critical,0.668932,,exact,",
    ]


def test_a_folder_is_mirrored_and_one_failure_stops_nothing(run):
    for name, text in (("in/a.yaml", "alhpa: 1"), ("in/deep/b.YML", SPEC), ("in/.hidden/c.yaml", SPEC)):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    result = run("build", "in", "absent.yaml", "--out", "out", "--format", "CSV,markdown")
    assert result.exit_code == 2 and "in/a.yaml:1" in result.stderr and "absent.yaml: cannot read" in result.stderr
    assert sorted(map(str, Path("out").rglob("*.*"))) == ["out/deep/b.csv", "out/deep/b.md"]


def test_too_many_digits_give_the_sure_ones_and_status_3(build):
    result = build(SPEC.replace("}", ", digits: 25}"))
    row = next(csv.DictReader(Path("outputs/t.csv").read_text().splitlines()))
    assert result.exit_code == 3 and "reliable" in result.stdout
    assert row["value"].startswith("0.668932") and f"only {len(row['value']) - 2} digits" in row["note"]


@pytest.mark.slow
def test_every_example_can_be_copied_and_read(run, monkeypatch):
    names = [line.split()[0] for line in run("example").stdout.splitlines()]
    assert len(names) == len(list((ROOT / "specs").rglob("*.yaml")))
    for name in [name for name in names if "/" not in name]:
        assert run("example", name).exit_code == run("build", f"{name}.yaml").exit_code == 0
    assert run("example", "diaz-garcia-2007/table-2").exit_code == 0
    assert "1 errata, 0 unexplained" in run("diff", "table-2.yaml").stdout


def test_a_whole_paper_can_be_copied(run):
    assert run("example", "inada-1979").exit_code == 0
    assert {path.name for path in Path("inada-1979").iterdir()} == {
        x.name for x in (ROOT / "specs/inada-1979").iterdir()
    }


def test_an_example_never_replaces_a_users_file(run):
    Path("power.yaml").write_text("mine")
    assert run("example", "power").exit_code == 2 and Path("power.yaml").read_text() == "mine"
    assert "did you mean power?" in run("example", "powr").stderr


@pytest.mark.parametrize(
    ("words", "output"),
    [
        (["critical-value", "--criterion", "roy", "--alpha", ".05", "--s", 3, "--m", 0, "--n", 5], "0.668932\n"),
        (["p-value", "--criterion", "roy-lambda", "--statistic", ".40", *FLAGS], "0.110899\n"),
        (["power", "--criterion", "pillai", "--alpha", "5%", "--omega", "7.5 7.5", *FLAGS], "0.788685\n"),
        (
            [
                "sample-size",
                "--criterion",
                "wilks",
                "--p",
                "3",
                "--groups",
                "2",
                "--effect",
                ".25",
                "--alpha",
                ".05",
                "--power",
                ".8",
            ],
            "per-group  24\ntotal      48\npower      0.802954\n",
        ),
    ],
)
def test_one_number_from_flags(run, words, output):
    result = run(*words)
    assert (result.exit_code, result.stdout) == (0, output) and not list(Path().iterdir())


def test_an_error_names_the_flag(run):
    result = run("p-value", "--criterion", "wilks", "--statistic", ".4", "--p", 30, "--df-h", 2, "--df-e", 18)
    assert result.exit_code == 2 and "--df-e: needs df_e ≥ p" in result.stderr


def test_any_number_of_jobs_gives_the_same_files(build, monkeypatch):
    monkeypatch.setattr(workers, "START", -1.0)
    spec = {"quantity": "power", "criterion": ["wilks", "pillai"], "alpha": 0.05, "half_width": 0.01}
    spec |= D | {"p": 6, "df_h": [2, 6], "omega": [[4], [4, 2]]}
    files = []
    for jobs in (1, 2):
        assert build(spec, "--jobs", jobs, "--format", "json").exit_code == 0
        files.append(Path("outputs/t.json").read_text())
    assert files[0] == files[1] and "simulation" in files[0]


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], text=True, stdout=subprocess.PIPE, check=True, **options)


@pytest.mark.parametrize(
    ("words", "absent"),
    [
        (["--help"], {"numpy", "yaml"}),
        (["build", "t.yaml"], {"multiprocessing", "matplotlib", "scipy.stats", "scipy.optimize"}),
    ],
)
def test_imports_are_late(build, words, absent):
    build(SPEC)
    code = f"import sys, atexit; atexit.register(lambda: print(*sys.modules)); sys.argv[1:] = {words}"
    loaded = set(python(code + "; from tablegen.cli.main import main; main()").stdout.split())
    assert "click" in loaded and not absent & loaded


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_number_that_cannot_be_written_is_an_error():
    command = [
        sys.executable,
        "-m",
        "tablegen",
        "p-value",
        "--criterion",
        "wilks",
        "--statistic",
        ".5",
        *map(str, FLAGS),
    ]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: cannot write to standard output")


def test_progress_shows_on_a_terminal_only(build):
    build(SPEC)
    code = """
import sys, time
from tablegen.cli import main, progress
from tablegen.computing import runner

def slowly(*task, evaluate=runner.evaluate):
    time.sleep(0.2)
    return evaluate(*task)

runner.evaluate, runner.TASK_CELLS, progress.QUIET_SECONDS = slowly, 1, 0.02
sys.argv[1:] = ["build", "t.yaml", "--jobs", "1"]
main.main()
"""
    assert "cells" not in python(code, stderr=subprocess.PIPE).stderr
    reader, writer = pty.openpty()
    python(code, stderr=writer)
    assert b"1 of 4 cells" in os.read(reader, 10_000)
    os.close(reader), os.close(writer)


def test_explain_names_the_engine_and_its_source(run):
    flags = ["p-value", "--criterion", "pillai", "--s", "4", "--m", "0", "--n", "10", "--statistic", "1"]
    explained = " ".join(run(*flags, "--explain").stdout.split())
    assert "laplace" not in run(*flags).stdout and "laplace" in explained and "Whitt, W. (1992)" in explained


def test_a_taller_page_holds_more_rows(build):
    spec = {"quantity": "critical-value", "criterion": "wilks", "alpha": 0.05, "s": 1, "m": 0, "n": "1(1)75"}
    pages = []
    for layout in ({}, {"height": "40cm"}):
        build(spec | {"layout": layout})
        pages.append(Path("outputs/t.tex").read_text().count("toprule"))
    assert pages == [3, 1]
