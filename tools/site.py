"""`make site` builds the manual as a web site, and fails on any warning, such as one for a broken link.

The pages stay plain Markdown that GitHub renders. This Sphinx extension adds what only a site needs: the navigation,
which it reads from docs/index.md, and two references, which come from the docstrings and from the command line's help.
"""

import re
import shutil
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import click
from pygments.lexers import TextLexer
from sphinx.application import Sphinx
from sphinx.cmd.build import build_main

import tablegen
from tablegen.cli.main import cli

ROOT = Path(__file__).parents[1]
SETTINGS = {
    "project": "tablegen",
    "release": metadata.version("tablegen"),
    "extensions": ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "tools.site", "tools.site_formulas"],
    "myst_enable_extensions": ["dollarmath"],
    "myst_fence_as_directive": ["math"],
    "myst_heading_anchors": 4,
    "smartquotes_action": "D",  # dashes only, since a curly quote in an example could not be pasted into a shell
    "default_role": "literal",  # the docstrings put code between single backticks
    "autodoc_typehints": "none",
    "napoleon_use_rtype": False,
    "html_theme": "furo",
    "html_title": "tablegen",
    "html_show_copyright": False,
    "html_copy_source": False,
    "html_math_renderer": "mathml",
    "html_static_path": [str(ROOT / "tools/site.css")],
    "html_css_files": ["site.css"],
}
GENERATED_ROWS = """\
| [Python reference](python-reference.rst) | every public function and class, from its docstring |
| [Command reference](command-reference.md) | every command and flag, from `--help` |
"""


def python_reference() -> str:
    """Return a page, in reStructuredText, that asks autodoc for each public name and for the results' methods."""
    parts = ["Python reference\n================", "For examples, see :doc:`python`.", ".. automodule:: tablegen"]
    for name in sorted(tablegen.__all__, key=lambda name: (name[0].isupper(), name != "Distribution", name)):
        if name == "Distribution":
            parts.append(f".. autoclass:: {name}\n   :members:\n   :undoc-members:")
        else:
            parts.append(f".. auto{'exception' if name[0].isupper() else 'function'}:: {name}")
    parts += ["Tables and reports\n------------------", "``make_table`` and ``analyze`` return these objects."]
    parts.append(".. currentmodule:: tablegen.api.returned")
    parts += [f".. autoclass:: {name}()\n   :members:" for name in ("ComputedTable", "AnalysisReport")]
    return "\n\n".join(parts) + "\n"


def command_reference() -> str:
    """Return a Markdown page that holds the help of each command."""
    top = click.Context(cli, info_name="tablegen", terminal_width=88, **cli.context_settings)
    # The last paragraph of the main help is the path of the manual on the computer that builds the site.
    overview = cli.get_help(top).partition("\n\n  The manual")[0]
    parts = ["# Command reference", "This is what `--help` prints.", f"```text\n{overview}\n```"]
    for name in cli.list_commands(top):
        command = cli.commands[name]
        parts += [f"## tablegen {name}", f"```text\n{command.get_help(click.Context(command, top, name))}\n```"]
    return "\n\n".join(parts) + "\n"


def navigation(index: str) -> str:
    """Return a hidden table of contents for each section of the index that has a table of pages."""
    trees = []
    for caption, body in re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", index):
        if entries := re.findall(r"(?m)^\| \[(.*?)\]\((.*?)\)", body):
            lines = "".join(f"{title} <{page}>\n" for title, page in entries)
            trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}```\n")
    return "".join(trees)


def _without_link(match: re.Match, folder: Path, source: Path) -> str:
    """Replace a link to a file of the repository outside the manual, which the site lacks, by that file's path."""
    text, target = match.groups()
    path = (folder / target).resolve()
    if path.is_relative_to(source) or not path.exists():  # Sphinx reports a broken link
        return match[0]
    return f"{text} (`{path.relative_to(source.parent).as_posix()}` in the source)"


def adapted(page: Path, source: Path) -> str:
    """Return the text of a page as Sphinx needs it."""
    text = page.read_text(encoding="utf-8")
    text = re.sub(r"(?m)^```(\w+) (\S+)$", r"```{code-block} \1\n:caption: \2\n", text)
    text = re.sub(r"\[([^\]]*)\]\((\.\./[^)#]*)\)", lambda match: _without_link(match, page.parent, source), text)
    if page == source / "index.md":
        text = re.sub(r"(?m)^\| \[Python\]\(python\.md\).*\n", lambda row: row[0] + GENERATED_ROWS, text)
        text += navigation(text)
    if page.with_suffix("").is_dir():  # as methods.md leads to the pages under methods/
        text += f"\n```{{toctree}}\n:hidden:\n:glob:\n\n{page.stem}/*\n```\n"
    return text


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)


def build(source: Path, out: Path) -> int:
    """Build the site from the Markdown under `source`, and return the exit status. Nothing is cached between runs."""
    with tempfile.TemporaryDirectory() as folder:
        pages = Path(shutil.copytree(source, Path(folder) / "docs"))
        for page in source.rglob("*.md"):
            (pages / page.relative_to(source)).write_text(adapted(page, source), encoding="utf-8")
        (pages / "python-reference.rst").write_text(python_reference(), encoding="utf-8")
        (pages / "command-reference.md").write_text(command_reference(), encoding="utf-8")
        (pages / "conf.py").write_text(f"globals().update({SETTINGS!r})\n", encoding="utf-8")
        return build_main(["--fail-on-warning", "--quiet", "--doctree-dir", f"{folder}/doctrees", str(pages), str(out)])


if __name__ == "__main__":
    out = Path(sys.argv[1])
    if status := build(ROOT / "docs", out):
        sys.exit(status)
    print(f"wrote {out / 'index.html'}")
