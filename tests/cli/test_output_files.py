"""Nothing that a user has is lost."""

import errno
import os
import stat
from functools import partial
from pathlib import Path

import pytest

from tablegen.computing import runner, workers

SPEC = "quantity: critical-value\ncriterion: wilks\nalpha: .05\ns: 2\nm: 0\nn: [5, 6]\n"


def everything():
    return {path: path.read_bytes() for path in Path("outputs").iterdir()}


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 1)]
)
def test_a_fault_in_the_second_file_leaves_both_old_ones(build, monkeypatch, fault, status):
    build(SPEC)
    before, calls = everything(), []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise fault

    monkeypatch.setattr(os, "fsync", fsync)
    assert build(SPEC + "digits: 3").exit_code == status
    assert everything() == before


def test_a_dead_worker_leaves_the_old_files(build, monkeypatch):
    build(SPEC)
    before = everything()

    monkeypatch.setattr(workers, "START", -1.0)
    monkeypatch.setattr(runner, "TASK_CELLS", 1)
    monkeypatch.setattr(workers, "_follow_parent", partial(os._exit, 1))
    result = build(SPEC + "digits: 3", "--jobs", 2)
    assert result.exit_code == 3 and "a worker process died" in result.stderr and everything() == before


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_an_output_never_replaces_a_reference(build, link):
    text = "n,item,value,error,computed_by,note\n5,critical,.3,,,\n"
    name = "page.csv" if link else "t.csv"
    Path(name).write_text(text)
    if link:
        link(name, "t.csv")
    result = build(SPEC + f"reference: {name}", "--out", ".")
    assert result.exit_code == 2 and "would replace the input" in result.stderr and Path("t.csv").read_text() == text


def test_an_output_never_replaces_a_csv_of_another_kind(build):
    Path("t.csv").write_text("x,y\n1,2\n")
    assert "not written by tablegen" in build(SPEC, "--out", ".").stderr and Path("t.csv").read_text() == "x,y\n1,2\n"


def test_an_output_never_replaces_the_data(run):
    text = "g,x\na,1\na,2\nb,4\nb,6\n"
    Path("d.csv").write_text(text)
    assert run("test", "d.csv", "--group", "g", "--out", ".").exit_code == 2 and Path("d.csv").read_text() == text


@pytest.mark.parametrize("second", ["b/t.yaml", "a/t.yml", "a/T.yaml"])
def test_two_specs_never_write_one_file(run, second):
    for name, digits in (("a/t.yaml", 3), (second, 8)):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(f"{SPEC}digits: {digits}")
    result = run("build", "a/t.yaml", second)
    assert result.exit_code == 2 and "a/t.yaml writes" in result.stderr
    assert len(Path("outputs/t.csv").read_text().splitlines()[1].split(",")[7]) == len("0.123")


def test_an_output_folder_that_is_a_file(build):
    Path("outputs").write_text("mine")
    assert "cannot write" in build(SPEC).stderr and Path("outputs").read_text() == "mine"


FOREIGN = {
    "tex": b"\\documentclass{article}",
    "md": b"**Notes**\n\nMy own words.\n\n| a |\n|---|\n| 1 |\n\nThe approximation is poor.\n",
    "json": b'{"format": 1}',
    "html": b"<!DOCTYPE html>\n<p>mine</p>",
    "svg": b"<svg/>",
    "png": b"\x89PNG\r\n",
    "pdf": b"%PDF-1.5",
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_a_file_of_the_users_is_replaced_only_by_force(build, kind, tex):
    Path(f"t.{kind}").write_bytes(FOREIGN[kind])
    flags = ["--out", ".", "--format", f"csv,{kind}"]
    refused = build(SPEC, *flags)
    assert refused.exit_code == 2 and "--force" in refused.stderr and not Path("t.csv").exists()
    assert Path(f"t.{kind}").read_bytes() == FOREIGN[kind]
    assert build(SPEC, *flags, "--force").exit_code == 0 and Path(f"t.{kind}").read_bytes() != FOREIGN[kind]
    assert build(SPEC, *flags).exit_code == 0


@pytest.mark.parametrize("kind", ["png", "svg"])
def test_a_users_own_matplotlib_figure_is_kept(build, kind):
    from matplotlib.figure import Figure

    Figure().savefig(f"t.{kind}")
    assert "not written by tablegen" in build(SPEC, "--out", ".", "--format", kind).stderr


def test_force_never_replaces_an_input(build):
    Path("t.csv").write_text("n,value\n5,.3\n")
    assert "would replace the input" in build(SPEC + "reference: t.csv", "--out", ".", "--force").stderr


def test_a_link_and_permissions_are_kept(build):
    build(SPEC)
    Path("outputs/t.tex").rename("paper.tex")
    Path("outputs/t.tex").symlink_to("../paper.tex")
    Path("outputs/t.csv").chmod(0o640)
    assert build(SPEC + "title: Again").exit_code == 0
    assert Path("outputs/t.tex").is_symlink() and "Again" in Path("paper.tex").read_text()
    assert stat.S_IMODE(Path("outputs/t.csv").stat().st_mode) == 0o640
