"""The source of HTML tables → lines of fields."""

import re
from html.parser import HTMLParser

from tablegen.audit.printed.forms.lines import PageLine, Pasted, in_columns

_LINE_TAGS = ("tr", "p", "br", "caption", "table", "div", "h1", "h2", "h3", "h4")


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[PageLine] = []
        self.cells: list[tuple[str, int]] = []
        self.number, self.in_row, self.is_hidden = 1, False, False

    def end_line(self) -> None:
        cells = [
            (" ".join(re.sub(r"\^\{\s*\}|(?<=[−\d])\}\^\{(?=\d)", "", text).split()), span) for text, span in self.cells
        ]
        if any(text for text, _ in cells):
            self.lines.append(in_columns(self.number, cells))
        self.cells, self.number = [], self.getpos()[0]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr" or (tag in _LINE_TAGS and not self.in_row):
            self.end_line()
        self.in_row |= tag == "tr"
        self.is_hidden = tag in ("title", "style", "script")
        if tag in ("td", "th"):
            span = dict(attrs).get("colspan") or "1"
            self.cells.append(("", int(span) if re.fullmatch("[0-9]{1,4}", span) else 1))
        self.handle_data("^{" if tag == "sup" else "")

    def handle_endtag(self, tag: str) -> None:
        self.handle_data("}" if tag == "sup" else "")
        self.is_hidden = False
        if tag in ("tr", "table"):
            self.end_line()
            self.in_row = False

    def handle_data(self, data: str) -> None:
        if self.is_hidden or not data or (self.in_row and not self.cells):
            return
        text, span = self.cells.pop() if self.cells else ("", 1)
        self.cells.append((text + data, span))


def is_html(text: str) -> bool:
    return bool(re.search(r"(?i)<table\b", text) and re.search(r"(?i)<tr\b", text))


def html_source(text: str) -> Pasted:
    parser = _Parser()
    parser.feed(text)
    parser.end_line()
    is_ours = """<body style="font-family:'Times New Roman',serif">""" in text
    return Pasted(parser.lines, omits_repeats=not is_ours, has_whole_headings=is_ours)
