"""Every output format of `build`, by the name that --format takes. Each is imported when it is first used."""

import importlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tablegen.render.page import Page
    from tablegen.spec.reader import Spec


def _function(name: str) -> Callable[..., str | bytes]:
    module, function = name.split(".")
    return getattr(importlib.import_module(f"tablegen.render.{module}"), function)


class Format(NamedTuple):
    suffix: str
    writer: str
    """As module.function, in this package."""
    arguments: tuple[str, ...] = ()
    requirement: str = ""
    """A function that fails early if a program or library is missing."""
    check: str = ""
    """One that fails early if the spec is past the format's limits."""

    def render(self, page: "Page") -> bytes:
        content = _function(self.writer)(page, *self.arguments)
        return content if isinstance(content, bytes) else content.encode("utf-8")


_FIGURE = "figures.require_matplotlib", "drawing.check_figure"
FORMATS = {
    "csv": Format(".csv", "records.tidy_csv"),
    "tex": Format(".tex", "latex.latex"),
    "pdf": Format(".pdf", "pdf.pdf", requirement="pdf.require_tex"),
    "md": Format(".md", "markdown.markdown"),
    "json": Format(".json", "records.json_file"),
    "grid": Format(".grid.csv", "records.grid_csv"),
    "html": Format(".html", "html.html"),
    "docx": Format(".docx", "word.word"),
    "xlsx": Format(".xlsx", "excel.excel"),
    "figure": Format(".figure.pdf", "drawing.figure", ("pdf",), *_FIGURE),
    "png": Format(".png", "drawing.figure", ("png",), *_FIGURE),
    "svg": Format(".svg", "drawing.figure", ("svg",), *_FIGURE),
}
SYNONYMS = {"latex": "tex", "markdown": "md", "word": "docx", "excel": "xlsx"}


def check_requirements(names: Iterable[str]) -> None:
    for name in names:
        if FORMATS[name].requirement:
            _function(FORMATS[name].requirement)()


def check_limits(names: Iterable[str], spec: "Spec") -> None:
    for check in {FORMATS[name].check for name in names} - {""}:
        _function(check)(spec)
