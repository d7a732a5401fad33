"""The site builds from a small manual, needs no network, and fails for each kind of fault in a page."""

import re
import subprocess
import sys

import pytest

from tests.support import ROOT

pytest.importorskip("myst_parser", reason="needs the extra site")
pytestmark = pytest.mark.slow

INDEX = "# Manual\n\n## Pages\n\n| page | about |\n|---|---|\n| [Python](python.md) | functions |\n"
PAGE = "# Python\n\n## A section\n\nSee [the pages](index.md#pages) for $\\sqrt{x}$.\n"
BUILD = "import sys, pathlib, tools.site; sys.exit(tools.site.build(*map(pathlib.Path, sys.argv[1:])))"


def build(folder, pages):
    (folder / "docs").mkdir()
    for name, text in {"index.md": INDEX, "python.md": PAGE, **pages}.items():
        (folder / "docs" / name).write_text(text)
    command = [sys.executable, "-c", BUILD, folder / "docs", folder / "site"]
    return subprocess.run(command, cwd=ROOT, text=True, capture_output=True)


def test_a_sound_manual_builds_and_loads_nothing_from_the_network(tmp_path):
    done = build(tmp_path, {})
    assert done.returncode == 0, done.stderr
    pages = {path.stem: path.read_text() for path in (tmp_path / "site").glob("*.html")}
    assert "<msqrt>" in pages["python"] and "tablegen.analyze" in pages["python-reference"]
    assert "--pairwise" in pages["command-reference"] and str(ROOT) not in pages["command-reference"]
    assert not re.findall(r'<(?:script|link|img)[^>]*"(?:https?:)?//', "".join(pages.values()))


@pytest.mark.parametrize(
    ("pages", "complaint"),
    [
        ({"python.md": PAGE + "[gone](gone.md)\n"}, "gone"),
        ({"python.md": PAGE + "[gone](../gone)\n"}, "gone"),
        ({"python.md": PAGE + "[gone](index.md#gone)\n"}, "gone"),
        ({"python.md": PAGE + "[gone](#gone)\n"}, "gone"),
        ({"python.md": PAGE + "![gone](gone.png)\n"}, "gone.png"),
        ({"python.md": PAGE + "$\\gone{x}$\n"}, "cannot typeset"),
        ({"unlisted.md": "# Unlisted\n"}, "unlisted.md"),
    ],
    ids=["page", "source file", "heading", "own heading", "image", "formula", "page not in the index"],
)
def test_a_fault_fails_the_build(tmp_path, pages, complaint):
    done = build(tmp_path, pages)
    assert done.returncode == 1 and complaint in done.stderr
