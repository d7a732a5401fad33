"""Every output format of `build`, by the name that --format takes. Each is imported when it is first used."""

import importlib
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tablegen.render.page import Page


class Format(NamedTuple):
    suffix: str
    module: str
    function: str
    arguments: tuple[str, ...] = ()
    requirement: str = ""
    """A function of the module that fails early if a program or library is missing."""

    def check(self) -> None:
        if self.requirement:
            getattr(importlib.import_module(f"tablegen.render.{self.module}"), self.requirement)()

    def render(self, page: "Page") -> bytes:
        content = getattr(importlib.import_module(f"tablegen.render.{self.module}"), self.function)(
            page, *self.arguments
        )
        if isinstance(content, bytes):
            return content
        # Excel needs the byte-order mark to see that a CSV for people is UTF-8.
        return content.encode("utf-8-sig" if self.function == "grid_csv" else "utf-8")


FORMATS = {
    "csv": Format(".csv", "records", "tidy_csv"),
    "tex": Format(".tex", "latex", "latex"),
    "pdf": Format(".pdf", "pdf", "pdf", requirement="require_tex"),
    "md": Format(".md", "plain", "markdown"),
    "json": Format(".json", "records", "json_file"),
    "grid": Format(".grid.csv", "records", "grid_csv"),
    "html": Format(".html", "html", "html"),
    "png": Format(".png", "curves", "curves", ("png",), "require_matplotlib"),
    "svg": Format(".svg", "curves", "curves", ("svg",), "require_matplotlib"),
}
SYNONYMS = {"latex": "tex", "markdown": "md"}
