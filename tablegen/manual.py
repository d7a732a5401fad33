"""This module finds the pages of the manual on this computer, so that a message can name a file that exists."""

from pathlib import Path


def manual_page(name: str) -> Path:
    """Return the path of a page, such as "methods/mellin.md".

    An installed wheel has the manual inside the package, and a source checkout has it beside the package.
    """
    package = Path(__file__).parent
    folder = package / "docs" if (package / "docs").is_dir() else package.parent / "docs"
    return folder / name
