import os
import shutil
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from tablegen.cli.main import cli


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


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
