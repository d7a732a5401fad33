"""Markdown's pipe tables are read into a grid. The text of each cell is parsed by markdown-it."""

import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from tablegen.audit.printed.forms.cell_grid import PrintedPage, one_column_each, prose_line
from tablegen.audit.printed.forms.html_reader import html_to_text
from tablegen.audit.printed.forms.tex_text import tex_to_text

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_LONGEST_PARSED = 2000
_MATH = re.compile(r"(?<!\\)\$[$`]?([^$`]{1,300})(?:\$\$|`?\$)|\\\((.{1,300}?)\\\)")


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark")


def _escaped(text: str) -> str:
    return re.sub(r"([\\*_<&`\[])", r"\\\1", text)


@lru_cache(maxsize=4096)
def markdown_to_text(text: str) -> str:
    """Return the text of a cell without its emphasis. Pandoc's ^a^ becomes ^{a}, and its ~E~ becomes E."""
    if len(text) > _LONGEST_PARSED or not re.search(r"[\\*_<&`\[$^~]", text):
        return text.strip()
    text = re.sub(r"(?<!\\)~~[^~]+~~", "", text)  # struck out
    text = _MATH.sub(lambda math: _escaped(tex_to_text(math[1] or math[2])), text.strip())
    text = re.sub(r"(?<!\\)~([^~\s]+)~", r"\1", re.sub(r"(?<!\\)\^([^\^\s{]+)\^", r"^{\1}", text))
    text = re.sub(r"^(\*\*|__)(.+?)\1", r"\2", text)  # CommonMark leaves **.05** alone if a letter follows it
    return html_to_text(_parser().renderInline(text).replace("$", "&#xE000;")).replace("\ue000", "$")


def _is_delimiter_row(line: str) -> bool:
    return "|" in line and all(re.fullmatch(r":?-+:?", cell.strip()) for cell in line.strip().strip("|").split("|"))


def is_title(line: str) -> bool:
    """Return whether the line is a Markdown title, such as ### Table 2."""
    return bool(re.match(r"#{1,6} [^|]*$", line))


def is_markdown(lines: list[str]) -> bool:
    return any(map(_is_delimiter_row, lines))


def read_markdown(lines: list[str], is_ours: bool) -> PrintedPage:
    """Read Markdown pipe tables, and the text round them, into lines of cells.

    The rows are split here, since a Markdown parser would silently drop the cells that overflow the header.
    """
    page = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if re.fullmatch(r"[-:|+= ]*|<!--.*-->", line):
            continue
        if re.search(r"(?<!\\)\|", line):
            cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", line))
            page.append(one_column_each(number, map(markdown_to_text, cells)))
        else:
            page.append(prose_line(number, markdown_to_text(re.sub(r"^#+ ", "", line))))
    return PrintedPage("Markdown", [line for line in page if line.filled], "|", not is_ours, not is_ours, is_ours)
