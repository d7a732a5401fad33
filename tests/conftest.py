import json
import os
import shutil
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from tablegen.cli.main import cli
from tests.support import SPEC


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty folder. A fault of ours fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        result = CliRunner().invoke(cli, ["--traceback", *map(str, words)], catch_exceptions=False)
        assert result.exit_code != 70, result.stderr
        return result

    return run


@pytest.fixture
def build(run):
    """Writes t.yaml from text, bytes or a dict, and builds it."""

    def build(spec, *flags):
        text = yaml.safe_dump(spec, sort_keys=False, allow_unicode=True) if isinstance(spec, dict) else spec
        Path("t.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return run("build", "t.yaml", *flags)

    return build


@pytest.fixture
def tex():
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        assert not os.environ.get("CI"), "CI must install TeX and Poppler"
        pytest.skip("pdflatex or pdftotext is not installed")


@pytest.fixture
def r():
    if not (program := shutil.which("Rscript")):
        assert not os.environ.get("CI"), "CI must install R"
        pytest.skip("R is not installed")
    return program


@pytest.fixture
def analyse(run):
    def analyse(content, *flags):
        Path("d.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        Path("outputs/d.json").unlink(missing_ok=True)
        result = run("test", "d.csv", *(flags or ("--group", "kind")), "--format", "json")
        rows = json.loads(Path("outputs/d.json").read_text())["rows"] if result.exit_code != 2 else []
        result.values = {}
        for row in rows:  # of the first term
            result.values.setdefault((row["criterion"], row["item"]), row["value"])
        result.texts = [row["text"] for row in rows]
        return result

    return analyse


@pytest.fixture
def diff(run):
    def diff(reference, errata=None, *flags, spec=SPEC):
        Path("t.yaml").write_text(spec)
        Path("page.csv").write_bytes(reference if isinstance(reference, bytes) else reference.encode())
        if errata:
            Path("t.errata.csv").write_text(errata)
        return run("diff", "t.yaml", *flags)

    return diff
