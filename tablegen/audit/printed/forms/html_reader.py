"""The source of HTML tables is read into a grid, by the standard library's parser."""

import re
from html.parser import HTMLParser

from tablegen.audit.printed.forms.cell_grid import GridLine, PrintedPage, SpanningCell, lines_of_table, prose_line
from tablegen.audit.printed.forms.tex_text import with_math_as_text

_PARAGRAPHS = ("p", "br", "div", "li", "caption", "figcaption", "h1", "h2", "h3", "h4", "h5", "h6")
_UNSEEN = ("title", "style", "script", "annotation", "annotation-xml", "mphantom", "mjx-assistive-mml")
_STRUCK_OUT = ("del", "s", "strike")
_HIDDEN_STYLE = re.compile(r"(?i)display: ?none|visibility: ?hidden")
_EMPTY_TAGS = ("br", "hr", "img", "col", "input", "meta", "link")
_OUR_BODY = """<body style="font-family:'Times New Roman',serif">"""


def _tidied(pieces: list[str]) -> str:
    text = " ".join("".join(pieces).replace("\u200b", "").split())
    return with_math_as_text(re.sub(r"\^\{ ?\}|(?<=[−\d])\}\^\{(?=\d)", "", text)).strip()


def _span(attributes: dict[str, str | None], name: str) -> int:
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*", attributes.get(name) or "1")
    return int(found[1]) if found else 1


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[GridLine] = []
        self.rows: list[tuple[int, list[SpanningCell]]] = []
        self.pieces: list[str] = []
        """The fragments of text collected so far from the HTML cell or paragraph that is being parsed."""
        self.open_cell: SpanningCell | None = None
        self.in_row, self.first_line = False, 1
        self.hidden_tag, self.hidden_depth = "", 0
        self.scripts: list[str] = []
        """The text that will close each open superscript or subscript."""

    def end_text(self) -> None:
        text, self.pieces = _tidied(self.pieces), []
        if self.open_cell:
            self.rows[-1][1].append(self.open_cell._replace(text=text))
        elif text and not self.in_row:
            self.end_rows()
            self.lines.append(prose_line(self.first_line, text))
        self.open_cell = None

    def end_rows(self) -> None:
        self.lines += lines_of_table(self.rows, has_placeholders=False)
        self.rows, self.in_row = [], False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        is_hidden = _HIDDEN_STYLE.search(attributes.get("style") or "") and tag not in (*_EMPTY_TAGS, "td", "th")
        if self.hidden_depth or tag in (*_UNSEEN, *_STRUCK_OUT) or (is_hidden and self.in_row):
            self.hidden_tag = self.hidden_tag if self.hidden_depth else tag
            self.hidden_depth += tag == self.hidden_tag
        elif tag in ("tr", "td", "th"):
            self.end_text()
            if tag == "tr" or not self.in_row:
                self.rows.append((self.getpos()[0], []))
            self.in_row = True
            if tag != "tr":  # rowspan=0 reaches to the end of its group of rows
                self.open_cell = SpanningCell("", _span(attributes, "colspan"), _span(attributes, "rowspan") or 10**9)
        elif tag in ("table", "thead", "tbody", "tfoot"):
            self.end_text()
            self.end_rows()
        elif tag in _PARAGRAPHS:
            self.handle_endtag(tag)
        elif tag in ("sup", "sub"):  # a subscript matters only where it counts zeros, as in .0₃641
            is_kept = tag == "sup" or "".join(self.pieces[-1:]).endswith(".0")
            self.handle_data(("^{" if tag == "sup" else "_{") if is_kept else "")
            self.scripts.append("}" if is_kept else "")

    def handle_endtag(self, tag: str) -> None:
        if self.hidden_depth:
            self.hidden_depth -= tag == self.hidden_tag
        elif tag in ("sup", "sub") and self.scripts:
            self.handle_data(self.scripts.pop())
        elif tag in _PARAGRAPHS and self.open_cell:
            self.pieces.append(" ")
        elif tag in (*_PARAGRAPHS, "td", "th", "tr", "table"):
            self.end_text()
            self.in_row &= tag not in ("tr", "table")

    def handle_data(self, data: str) -> None:
        if not self.hidden_depth and (self.pieces or data.strip()):
            if not self.pieces:
                self.first_line = self.getpos()[0] + data[: len(data) - len(data.lstrip())].count("\n")
            self.pieces.append(data)


def _lines(text: str) -> list[GridLine]:
    parser = _Parser()
    try:
        parser.feed(text[: text.rfind(">") + 1] + text[text.rfind(">") + 1 :].replace("<", "&lt;"))
        parser.close()
    except AssertionError:  # the parser's way to refuse a declaration such as <![x
        raise ValueError("cannot parse this as HTML; check its declarations, which start with <!") from None
    parser.end_text()
    parser.end_rows()
    return parser.lines


def is_html(text: str) -> bool:
    return bool(re.search(r"(?i)<tr\b", text) and re.search(r"(?i)<t[dh]\b", text))


def html_to_text(html: str) -> str:
    """Return the text of a fragment of HTML, with superscripts as ^{…}."""
    return " ".join(line.text for line in _lines(html))


def read_html(text: str) -> PrintedPage:
    """Read the tables and text of an HTML file into lines of cells. Raise ValueError if it cannot be parsed."""
    is_ours = _OUR_BODY in text
    return PrintedPage("HTML", _lines(text), omits_repeats=not is_ours, has_whole_headings=is_ours)
