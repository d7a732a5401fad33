"""Rewrites the parts of the docs that come from the table of engines: python -m tools.engine_pages."""

import re
from pathlib import Path

from tablegen.distributions.engines.bibliography import BIBLIOGRAPHY
from tablegen.distributions.engines.declared import ENGINES, EXACT_POWERS

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r"(?s)(<!-- Written by tools/engine_pages.py: (\S+) -->\n).*?(<!-- End -->)")


def _table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _engine_table(page):
    rows = [
        [f"[`{engine.name}`](methods/{engine.page}.md)", engine.computes, engine.domain, engine.method]
        for engine in ENGINES.values()
    ]
    return _table(["engine", "computes", "domain", "method"], rows)


def _shown(value):
    return ", ".join(map(_shown, value)) if isinstance(value, tuple) else f"{value:g}"


def _declarations(page):
    parts = []
    for engine in ENGINES.values():
        if engine.page == page.stem:
            tolerances = "; ".join(f"`{name}` = {_shown(value)}" for name, value in engine.tolerances.items())
            rows = [
                ["domain", engine.domain],
                ["sources", "; ".join(f"[{key}](../bibliography.md)" for key in engine.sources)],
                ["error estimate", engine.error],
                ["tolerances", tolerances],
                ["tested against", engine.second_method],
            ]
            parts.append(_table([f"`{engine.name}`", engine.computes], [row for row in rows if row[1]]))
    return "\n\n".join(parts)


def _exact_powers(page):
    return ";\n".join(f"- {text}" for text in EXACT_POWERS) + "."


def _bibliography(page):
    return "\n".join(f"- {entry}" for entry in BIBLIOGRAPHY.values())


WRITERS = {"engines": _engine_table, "declarations": _declarations, "exact": _exact_powers, "works": _bibliography}


def pages():
    """Each page that has a written block, and the text that it should have."""
    for page in sorted(DOCS.rglob("*.md")):
        text, count = BLOCK.subn(
            lambda match, page=page: f"{match[1]}{WRITERS[match[2]](page)}\n{match[3]}", page.read_text("utf-8")
        )
        if count:
            yield page, text


if __name__ == "__main__":
    for path, written in pages():
        path.write_text(written, "utf-8")
