"""This module lists the output formats by the names that --format takes. Each is imported when it is first used."""

import importlib
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tablegen.errors import InputError

if TYPE_CHECKING:
    from tablegen.render.page import Page
    from tablegen.spec.reader import Spec


def _function(name: str) -> Callable[..., str | bytes]:
    module, function = name.split(".")
    return getattr(importlib.import_module(f"tablegen.render.{module}"), function)


class Format(NamedTuple):
    suffix: str
    writer: str = ""
    """This names the function that writes an output format, as module.function within tablegen.render."""
    requirement: str = ""
    """This names a function that fails early if a program or library that an output format needs is missing."""
    figure: str = ""
    """This is the kind of image (pdf, png or svg) if an output format is a figure, and is empty if it is a table."""

    def render(self, page: "Page") -> bytes:
        content = page.figure(self.figure) if self.figure else _function(self.writer)(page)
        return content if isinstance(content, bytes) else content.encode("utf-8")


_MATPLOTLIB = "figures.require_matplotlib"
FORMATS = {
    "csv": Format(".csv", "records.tidy_csv"),
    "tex": Format(".tex", "latex.latex"),
    "values": Format(".values.tex", "quotes.quoted_values"),
    "pdf": Format(".pdf", "pdf.pdf", requirement="pdf.require_tex"),
    "md": Format(".md", "markdown.markdown"),
    "json": Format(".json", "records.json_file"),
    "grid": Format(".grid.csv", "records.grid_csv"),
    "html": Format(".html", "html.html"),
    "docx": Format(".docx", "word.word"),
    "xlsx": Format(".xlsx", "excel.excel"),
    "figure": Format(".figure.pdf", requirement=_MATPLOTLIB, figure="pdf"),
    "png": Format(".png", requirement=_MATPLOTLIB, figure="png"),
    "svg": Format(".svg", requirement=_MATPLOTLIB, figure="svg"),
}
SYNONYMS = {"latex": "tex", "markdown": "md", "word": "docx", "excel": "xlsx"}


def format_of(path: Path) -> str:
    """Return the name of the format whose suffix the path has. The longest wins, so that .grid.csv is not .csv."""
    found = [name for name, each in FORMATS.items() if path.name.lower().endswith(each.suffix)]
    if not found:
        suffixes = ", ".join(each.suffix for each in FORMATS.values())
        raise InputError(f"{path}: its suffix names no format; use one of {suffixes}")
    return max(found, key=lambda name: len(FORMATS[name].suffix))


def check_requirements(names: Iterable[str]) -> None:
    """Raise an error if a program or library that one of the named formats needs is missing."""
    for name in names:
        if FORMATS[name].requirement:
            _function(FORMATS[name].requirement)()


def check_limits(names: Iterable[str], spec: "Spec") -> None:
    """Refuse, before anything is computed, a table that has too many curves for a figure."""
    if any(FORMATS[name].figure for name in names):
        _function("curve_figure.check_curves")(spec)


def character_warnings(page: "Page", names: Collection[str]) -> Iterator[str]:
    """Yield a warning for each kind of format that cannot show some of the user's characters, and prints codes."""
    is_typeset, is_drawn = bool({"tex", "pdf"}.intersection(names)), any(FORMATS[name].figure for name in names)
    text = page.users_text if is_typeset or is_drawn else ""
    if is_typeset and (missing := _function("escape.unsettable")(text)):
        yield f"pdflatex cannot set {missing!s}, so LaTeX shows code points; title_tex takes raw TeX"
    if is_drawn and (missing := _function("figures.undrawable")(text)):
        yield f"no font here has {missing!s}, so the figure shows code points; install a font such as Noto Sans CJK JP"
