"""The source of LaTeX tables is read into a grid."""

import bisect
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from tablegen.audit.printed.forms.cell_grid import (
    MAX_SPAN,
    GridCell,
    GridLine,
    PrintedPage,
    SpanningCell,
    lines_of_table,
    prose_line,
)
from tablegen.audit.printed.forms.tex_text import TexNode, arguments, command_name, contents, parsed, text_of

_TABLE_NAME = r"(?:x?tabular[*xy]?|xltabular|supertabular|NiceTabular\*?|longtable\*?|array|(?:long|tall)?tblr)"
_ENDS_OF_PARTS = ("endfirsthead", "endhead", "endfoot", "endlastfoot")
_BOXES = ("resizebox", "scalebox", "adjustbox", "parbox", "makebox", "mbox", "rotatebox", "fbox")
TexRow = list[list[TexNode]]
"""One row of a LaTeX table, as a list of cells, each of which is a list of parsed TeX nodes."""


def is_latex(text: str) -> bool:
    if re.search(rf"\\begin ?\{{{_TABLE_NAME}\}}", text):
        return True
    return any("\\\\" in line.partition("&")[2] for line in text.split("\n"))


def _is_table(node: TexNode) -> bool:
    return bool(re.fullmatch(_TABLE_NAME, getattr(node, "environmentname", "")))


def _is_ampersand(node: TexNode) -> bool:
    return getattr(node, "specials_chars", "") == "&"


def _whole_number(node: TexNode) -> int:
    found = re.match(r"-?\d{1,4}", text_of(contents(node)))
    return int(found[0]) if found else 1


def _spans(nodes: Sequence[TexNode]) -> tuple[int, int]:
    """Return the numbers of columns and of rows that a cell's commands make it span."""
    columns = rows = 1
    for node in nodes:
        name, given = command_name(node), arguments(node)
        if name == "multicolumn" and given:
            columns, rows = _whole_number(given[0]), _spans(contents(given[-1]))[1]
        elif name.startswith("multirow") and len(given) > 1:
            rows = _whole_number(given[1 if name == "multirow" else 0])
        elif name == "SetCell" and given:
            sizes = dict(re.findall(r"\b([rc]) ?= ?(\d{1,4})", text_of(contents(given[0]))))
            columns, rows = int(sizes.get("c", 1)), int(sizes.get("r", 1))
        elif hasattr(node, "nodelist") or name in ("textbf", "textit", "emph"):
            rows = max(rows, _spans(contents(given[-1] if name and given else node))[1], key=abs)
    return columns, rows


def _cell(nodes: Sequence[TexNode]) -> SpanningCell:
    for at, node in enumerate(nodes[:8]):  # authors often shorten \multicolumn, as in \mc{2}{c}{text}
        if command_name(node) and not arguments(node) and len(groups := nodes[at + 1 : at + 4]) == 3:
            count, alignment = (text_of([each]) for each in groups[:2])
            if re.fullmatch(r"\d{1,3} \|?[lcr]\|?", f"{count} {alignment}") and hasattr(groups[2], "nodelist"):
                return SpanningCell(text_of(nodes[at + 3 :]), int(count))
    return SpanningCell(text_of(nodes), *_spans(nodes))


def _cells(row: TexRow) -> list[SpanningCell]:
    cells, covered = [], 0
    for nodes in row:
        if covered:
            covered -= 1
            continue
        cells.append(_cell(nodes))
        if any(command_name(node) == "SetCell" for node in nodes):  # tabularray keeps the cells that a span covers
            covered = max(cells[-1].columns - 1, 0)
    return cells


def _rows(body: Sequence[TexNode]) -> list[TexRow]:
    """Return the rows in the order of the printed page: a long table's first heading, its body, and its last foot."""
    parts: dict[str, list[TexRow]] = {}
    rows: list[TexRow] = [[[]]]
    for node in body:
        if (name := command_name(node)) in _ENDS_OF_PARTS:
            parts[name], rows = rows, [[[]]]
        elif name in ("\\", "tabularnewline", "cr"):
            rows.append([[]])
        elif _is_ampersand(node):
            rows[-1].append([])
        else:
            rows[-1][-1].append(node)
    heading = parts.get("endfirsthead", parts.get("endhead", []))
    return [*heading, *rows, *parts.get("endlastfoot", parts.get("endfoot", []))]


def _joints(preamble: Sequence[TexNode], depth: int = 0) -> list[str]:
    """Return, for each column, the sign that its preamble prints after it, as r@{.}l prints a decimal point."""
    joints: list[str] = []
    sign, count = "", None
    for node in preamble:
        if hasattr(node, "chars"):
            for token in re.findall(r"\[[^\]]{0,80}\]|[A-Za-z*@]", node.chars):
                joints += [""] if token.isalpha() else []
            sign = node.chars.strip()[-1:]
        elif sign == "*" and count is None:
            count = min(_whole_number(node), MAX_SPAN)
        else:
            if sign == "*" and count and depth < 2:
                joints += _joints(contents(node), depth + 1) * count
            elif sign == "@" and joints and (between := text_of([node])) in (".", ",", "±"):
                joints[-1] = between
            sign, count = "", None
        del joints[MAX_SPAN:]
    return joints


def _with_halves_joined(line: GridLine, joints: Sequence[str]) -> GridLine:
    """Rejoin the numbers that a LaTeX row splits over two columns, as r@{.}l does at the decimal point.

    `joints` has the sign that is printed after each column, or an empty string.
    """
    cells: list[GridCell] = []
    for cell in line.cells:
        start, end = (at - sum(map(bool, joints[:at])) for at in (cell.start, cell.end))
        if 0 < cell.start <= len(joints) and (joint := joints[cell.start - 1]):
            text = f"{cells[-1].text}{joint}{cell.text}" if cell.text else cells[-1].text
            cells[-1] = cells[-1]._replace(text=text, end=max(end, cells[-1].end))
        else:
            cells.append(cell._replace(start=start, end=max(end, start + 1)))
    return line._replace(cells=cells)


class _Reader:
    def __init__(self, keeps_prose: bool, skips_arrays: bool) -> None:
        self.keeps_prose, self.skips_arrays = keeps_prose, skips_arrays
        self.line_ends: list[int] = []
        self.lines: list[GridLine] = []
        self.sentence: list[TexNode] = []
        self.has_table = False

    def line_of(self, nodes: Sequence[TexNode]) -> int:
        """Return the line number, in the LaTeX source, of the first of these nodes that prints something."""
        for node in nodes:
            if text_of([node]):
                chars = getattr(node, "chars", "")
                return 1 + bisect.bisect_left(self.line_ends, node.pos + len(chars) - len(chars.lstrip()))
        return 1

    def end_sentence(self) -> None:
        if self.keeps_prose and (text := text_of(self.sentence)) and not re.fullmatch(r"\\\w+", text):
            self.lines.append(prose_line(self.line_of(self.sentence), text))
        self.sentence = []

    def read_table(self, body: Sequence[TexNode], preamble: TexNode) -> None:
        self.has_table = True
        rows = [(self.line_of([node for cell in row for node in cell]), _cells(row)) for row in _rows(body)]
        lines, joints = lines_of_table(rows, has_placeholders=True), _joints(contents(preamble))
        self.lines += [_with_halves_joined(line, joints) for line in lines] if any(joints) else lines

    def _in_reading_order(self, node: TexNode) -> Iterator[TexNode]:
        """Yield the contents of a LaTeX environment with its caption first, even if that is written below the table."""
        inside = contents(node)
        captions = [each for each in inside if command_name(each) == "caption"]
        if len(captions) == 1:
            yield captions[0]
        yield from (each for each in inside if len(captions) != 1 or each is not captions[0])

    def read(self, nodes: Sequence[TexNode]) -> None:
        for node in nodes:
            name = command_name(node)
            holds_table = _is_table(node) and any(
                _is_table(each) and any(map(_is_ampersand, contents(each))) for each in contents(node)
            )
            if self.skips_arrays and getattr(node, "environmentname", "") == "array":
                continue
            if _is_table(node) and not holds_table:
                self.end_sentence()
                self.read_table(contents(node), next(reversed(arguments(node)), None))
            elif hasattr(node, "environmentname"):
                self.end_sentence()
                self.read(list(self._in_reading_order(node)))
                self.end_sentence()
            elif name in _BOXES and arguments(node):
                self.read(contents(arguments(node)[-1]))
            elif hasattr(node, "nodelist") and "\\begin" in node.latex_verbatim():
                self.read(contents(node))
            elif name in ("caption", "item", "par", "\\"):
                self.end_sentence()
                self.sentence.append(node)
                if name == "caption":
                    self.end_sentence()
            elif "\n" in getattr(node, "chars", ""):
                position = node.pos
                for at, piece in enumerate(node.chars.split("\n")):
                    if at:
                        self.end_sentence()
                    self.sentence.append(type(node)(chars=piece, pos=position, len=len(piece)))
                    position += len(piece) + 1
            else:
                self.sentence.append(node)


@lru_cache(maxsize=1)  # the search for a hint reads one file many times
def read_latex(text: str, is_ours: bool) -> PrintedPage:
    """Read the tables of a LaTeX file, or bare rows with no environment round them, into lines of cells.

    If tablegen wrote the file (`is_ours`), its captions and notes are skipped. Raise ValueError if it cannot be parsed.
    """
    has_other_tables = bool(re.search(rf"\\begin ?\{{(?!array){_TABLE_NAME}\}}", text))  # an array is then a matrix
    reader, nodes = _Reader(keeps_prose=not is_ours, skips_arrays=has_other_tables), parsed(text)
    source = nodes[0].parsing_state.s if nodes else ""
    reader.line_ends = [match.start() for match in re.finditer("\n", source)]
    try:
        reader.read(nodes)
        reader.end_sentence()
        if not reader.has_table:
            reader.lines = []
            reader.read_table(nodes, None)
    except RecursionError:
        raise ValueError("cannot parse this as LaTeX; its braces are nested too deeply") from None
    return PrintedPage("LaTeX", reader.lines, has_whole_headings=is_ours)
