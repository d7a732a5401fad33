"""This module detects the file format of a printed table from its content, and calls the reader for that format."""

import re
from collections.abc import Collection, Sequence

from tablegen.audit.printed.forms.cell_grid import PrintedPage
from tablegen.audit.printed.forms.delimited_reader import comment_test, read_json, read_rows_as_page
from tablegen.audit.printed.forms.html_reader import is_html, read_html
from tablegen.audit.printed.forms.latex_reader import is_latex, read_latex
from tablegen.audit.printed.forms.markdown_reader import is_markdown, is_title, read_markdown
from tablegen.audit.printed.forms.plain_reader import is_plain_table, read_plain
from tablegen.audit.printed.forms.ruled_reader import read_barred, read_with_rulers
from tablegen.audit.printed.forms.word_reader import is_word, read_word
from tablegen.reading.any_table import rows_or_text
from tablegen.reading.delimited import read_delimited
from tablegen.reading.rows import Expected, Rows
from tablegen.reading.source import Source
from tablegen.render.signatures import SIGNATURE


def _without_prompts(text: str) -> str:
    """Return the text without the ## or #> that knitr puts before every line of R's output."""
    lines = [line for line in text.split("\n") if line.strip()]
    return re.sub(r"(?m)^#[#>] ?", "", text) if all(line.startswith(("##", "#>")) for line in lines) else text


def _marked_up(text: str, lines: list[str], source: Source) -> PrintedPage | None:
    try:
        if text.lstrip().startswith("{") and (page := read_json(text)):
            return page
        if is_html(text):
            return read_html(text)
        if is_latex("\n".join(lines)):
            return read_latex(text, text.startswith(f"% {SIGNATURE}"))
        if is_markdown(lines):
            is_ours = SIGNATURE in text
            titled = [raw if is_title(raw) else line for raw, line in zip(text.split("\n"), lines, strict=True)]
            return read_markdown(lines if is_ours else titled, is_ours)
        return read_barred(lines) or read_with_rulers(lines)
    except ValueError as error:
        raise source.error(str(error)) from None


def read_page(source: Source, names: Collection[str], labels: Sequence[object]) -> PrintedPage:
    """Read a file that holds a printed table, in any supported format, into lines of cells.

    `names` are likely column headings, and `labels` are the row labels that the spec gives to its cases.
    """
    if is_word(data := source.read()):
        return read_word(data, source)
    if data.startswith(b"%PDF"):
        raise source.error("this is a PDF; name the text of its page, from: pdftotext -layout -f PAGE -l PAGE FILE")
    is_comment = comment_test(labels)
    expected = Expected(names, is_comment)
    found = rows_or_text(source, expected)
    if isinstance(found, Rows):
        return read_rows_as_page(found, labels)
    text = _without_prompts(found)
    lines = ["" if line.lstrip().startswith("#") and is_comment(line) else line for line in text.split("\n")]
    if page := _marked_up(text, lines, source):
        return page
    if is_plain_table(lines) or (rows := read_delimited(text, source, expected)).separator == " ":
        return read_plain(lines)
    return read_rows_as_page(rows, labels)
