"""Every example in the docs is run. A fenced block that names a file is saved under that name first."""

import doctest
import html
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tablegen
from tests.support import ROOT
from tools import engine_pages, key_table
from tools.wheel_check import BLOCK, COMMAND

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FUNCTIONS = [name for name in tablegen.__all__ if not name.endswith(("Error", "Warning"))]
ENVIRONMENT = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "PYTHONUNBUFFERED": "1"}


def shell(command):
    done = subprocess.run(
        command, shell=True, env=os.environ | ENVIRONMENT, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


WITH_EXAMPLES = [
    pytest.param(page, id=page.name, marks=() if page.name in ("README.md", "python.md") else pytest.mark.slow)
    for page in PAGES
    if re.search("```(console|pycon)", page.read_text())
]


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    python = ""
    for kind, name, text in BLOCK.findall(page.read_text()):
        if name:
            Path(name).write_text(text)
        elif kind == "console":
            for command, shown in COMMAND.findall(text):
                assert shell(command).strip() == shown.strip()
        elif kind == "pycon":
            python += text
    examples = doctest.DocTestParser().get_doctest(python, {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner().run(examples).failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstrings(name):
    subject = getattr(tablegen, name)
    examples = doctest.DocTestParser().get_doctest(subject.__doc__, {name: subject}, name, None, 0)
    assert examples.examples and not doctest.DocTestRunner().run(examples).failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_describes_just_the_parameters_of_its_signature(name):
    subject = getattr(tablegen, name)
    section = inspect.getdoc(subject).split("Parameters\n----------\n")[1].split("\n\n")[0]
    described = [word for line in re.findall(r"(?m)^[*\w][^:\n]*", section) for word in re.findall(r"\w+", line)]
    assert described == list(inspect.signature(subject).parameters)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings]


def pandoc(text, *options):
    done = subprocess.run(["pandoc", "--fail-if-warnings", *options], input=text, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs pandoc")
@pytest.mark.parametrize("page", [x for x in PAGES if "```math" in x.read_text()], ids=lambda x: x.name)
def test_formulas_parse_and_survive_markdown(page):
    text = page.read_text()
    displayed = [formula for kind, _, formula in BLOCK.findall(text) if kind == "math"]
    inline = re.findall(r"\$([^$]+)\$", BLOCK.sub("", text))
    pandoc("\n\n".join(f"$${formula.strip()}$$" for formula in displayed + inline), "--mathml")
    # GitHub reads the Markdown first, so an underscore, a bar or a backslash in a formula can be lost.
    as_markdown = html.unescape(pandoc(text, "--from=gfm", "--wrap=preserve"))
    assert [formula for formula in inline if f"${formula}$" not in as_markdown] == []


def test_explain_names_pages_that_exist_wherever_it_is_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = shell("tablegen p-value --criterion wilks --p 3 --df-h 2 --df-e 27 --statistic .5 --explain")
    pages = [Path(name) for name in re.findall(r"(?m)^(?:  derivation: )?(.*\.md)$", text)]
    assert [page.name for page in pages if page.is_file()] == ["mellin.md", "accuracy.md"]


def test_the_key_table_is_the_generated_one():
    assert (ROOT / "docs/keys.md").read_text() == key_table.page()


def test_the_pages_of_the_engines_are_the_generated_ones():
    pages = dict(engine_pages.pages())
    assert ROOT / "docs/methods.md" in pages
    assert [page.name for page, text in pages.items() if page.read_text() != text] == []


def test_the_readme_has_the_audits_headline():
    headline = re.search(r"(?m)^Of .*", (ROOT / "docs/audit.md").read_text())[0]
    assert headline in " ".join((ROOT / "README.md").read_text().split())
