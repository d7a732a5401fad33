r"""This module writes a table as a LaTeX fragment, in booktabs style, for use with \input.

Each page of the table is a float that names its block, so the fragment works in one or two columns. Pages are planned
for 8-point type in a 10-point article. TeX then takes the largest type size that fits the user's document class.
"""

import itertools
import math
import re
from collections.abc import Sequence
from functools import cache

from tablegen.render.grid import Grid, spans
from tablegen.render.labels import Label
from tablegen.render.latex_columns import WRAP_WIDTH, superscript, tex_width
from tablegen.render.page import Page
from tablegen.render.pagination import PagePart, Paginator, Style
from tablegen.render.panels import ROOMY, TIGHT, USUAL, Panel, Panels
from tablegen.render.signatures import SIGNATURE
from tablegen.spec.keys import HEIGHT, PAGE, TEX_LABEL, WIDTH

PREAMBLE = r"\usepackage[T1]{fontenc} \usepackage{lmodern,amssymb,array,booktabs}"
# These lengths are in points. They are the smallest that the article class gives its text at 10, 11 or 12 points, and
# the width of one column on a two-column page.
WIDTHS = {"one-column": 345.0, "two-column": 469.0, "landscape": 540.0}
UPRIGHT_HEIGHT, LANDSCAPE_HEIGHT, TEXT_COLUMN_WIDTH = 547.0, 340.0, 229.0
EM, LINE_HEIGHT, LARGE_LINE_HEIGHT = 8.5, 9.5, 12.0
"""These are, in points, the em and the line height of 8-point type, and a line of footnotes in a 12-point article."""
MIN_REPORT_EMS = 24.0
"""A table in a report is at least this many ems wide, so that it is not much narrower than its caption."""
DENSE_SPACING = 0.9
"""The line spacing is multiplied by this factor when that saves pages."""
UNBROKEN = r"\relpenalty=10000\binoppenalty=10000\relax"
"""These TeX commands keep a line of the notes from breaking inside a formula."""
FULL_PAGE, FLOAT_GAP = "[!p]", 3
"""A float that leaves fewer than FLOAT_GAP lines free is given a page of its own, by the placement FULL_PAGE.

At the top of a page of text, the gap below such a float would not fit.
"""
MAX_QUEUED_FLOATS = 16
"""The page is cleared after this many floats, because LaTeX can hold only a limited number in its queue."""


def preamble(page: Page) -> str:
    """Return the LaTeX commands that load the packages which this page's tables need."""
    return PREAMBLE + (r" \usepackage{rotating}" if page.settings[PAGE] == "landscape" else "")


def _wrapped(label: Label) -> str:
    """Return the TeX of a column heading, in a box that wraps it if it is too wide for one line."""
    if tex_width(label.tex) <= WRAP_WIDTH:
        return label.tex
    return rf"\parbox[b]{{{WRAP_WIDTH:g}em}}{{\centering {label.tex}}}"


def _line_count(tex: str, width: float) -> int:
    """Estimate how many lines the text takes when it is wrapped to `width` ems."""
    return math.ceil(tex_width(tex) / width)


class _Writer:
    """A _Writer lays one table out on pages, and writes each page as a LaTeX float."""

    def __init__(self, page: Page, grid: Grid) -> None:
        settings = page.settings
        self.page, self.grid, self.landscape = page, grid, settings[PAGE] == "landscape"
        self.points = settings.get(WIDTH) or WIDTHS[settings[PAGE]]
        self.height = settings.get(HEIGHT) or (LANDSCAPE_HEIGHT if self.landscape else UPRIGHT_HEIGHT)
        self.cut = Panels(grid, self.points / EM)
        if len(self.cut.panels) > 1:
            self.cut = min(self.cut, Panels(grid, self.points / EM, stacks=True), key=lambda cut: len(cut.panels))
        self.lines = grid.lines
        self.narrow = self.cut.widest(USUAL) * EM <= TEXT_COLUMN_WIDTH and not self.landscape
        # Long notes need lines that are wide enough to read.
        prose = sum(tex_width(note.tex) for note in (*grid.notes, *grid.marked.values()))
        self.width = max(self.cut.widest(ROOMY), min(prose / 2, 24.0 if prose < 200 else 40.0))
        self.width = max(self.width, MIN_REPORT_EMS if grid.section else 0.0)
        self.narrow &= self.width < 36
        if page.is_apa:  # APA tables span the width of the text
            self.width = max(self.width, self.points / EM * 1.5)
        self.measure = min(self.width, (TEXT_COLUMN_WIDTH if self.narrow else self.points) / EM)
        self.paginator, self.pages = self._paginated()

    def _blocks(self) -> list[list[PagePart]]:
        """Divide each block of a table's rows into one part for each panel, a set of columns that fits the page.

        Rows that are empty in a panel are left out of its part.
        """
        blocks, first = [], 0
        for block in self.grid.blocks:
            rows = range(first, first := first + len(block.lines))
            pieces = [
                PagePart(block.heading, panel, [n for n in rows if any(self.lines[n].entries[i].text for i in panel)])
                for panel in self.cut.panels
            ]
            blocks.append([piece for piece in pieces if piece.rows])
        return blocks

    def _row_height(self, row: int) -> float:
        wrapped = [_line_count(stub.cells[row], 0.85 * stub.width) for stub in self.cut.stubs if "p{" in stub.specifier]
        return max([1, *wrapped])

    def _notes(self, last: bool, marks: Sequence[str]) -> list[str]:
        """Return the TeX of the notes under one page: the general notes (all only if `last`), then the footnotes."""
        general = Label.joined(self.grid.notes if last else [self.grid.setting], " ").tex
        general = rf"\textit{{Note.}} {general}" if general and self.page.is_apa else general
        return [*filter(None, [general]), *(rf"{superscript([x])}\,{self.grid.marked[x].tex}" for x in marks)]

    def _frame(self, first: bool, last: bool) -> float:
        """Estimate the height, in lines, of the caption and notes on a page, given whether it is the first or last."""
        across = (TEXT_COLUMN_WIDTH if self.narrow else self.points) / EM
        title = f"Table 00 (continued). {self.grid.title.tex}"
        # A caption is typeset in the document's own type size, with space around it.
        above = 1.55 * _line_count(title, across / 1.3) + 2.2 if first else _line_count(title, across) + 0.7
        return above + 0.4 + sum(_line_count(x, 0.95 * self.measure) for x in self._notes(last, list(self.grid.marked)))

    def _paginated(self) -> tuple[Paginator, list[list[PagePart]]]:
        """Divide the table into pages, in the roomiest style that needs few more pages than the densest style does."""
        height = self.height
        heads = [*self.cut.headings, [stub.heading for stub in self.grid.stubs]]
        deepest = max(_line_count(label.tex, WRAP_WIDTH) for labels in heads for label in labels)
        head = 1.6 + (0.6 if len(self.cut.panels) > 1 else 0.0) + (0.5 + max(deepest, 1)) * len(self.cut.headings[0])
        if self.cut.stacks:
            head += 1
        frames = {ends: self._frame(*ends) for ends in itertools.product((False, True), repeat=2)}
        styles = (
            Style(height / LARGE_LINE_HEIGHT),
            Style(height / LINE_HEIGHT),
            Style(height / LINE_HEIGHT / DENSE_SPACING, DENSE_SPACING, False, True),
        )
        row_height = cache(self._row_height)
        stubs = [[], *(line.stub for line in self.lines)]
        repeats = [self.grid.repeats(stub, previous) for previous, stub in itertools.pairwise(stubs)]
        options = [Paginator(style, head, row_height, lambda *ends: frames[ends], repeats) for style in styles]
        found = [(option, option.pages(self._blocks())) for option in options]
        fewest = len(found[-1][1])
        return next(option for option in found if len(option[1]) <= (fewest if fewest < 2 else 1.2 * fewest + 0.6))

    def _header(self, panel: Panel) -> list[str]:
        headings, lines, stubs = [self.cut.headings[i] for i in panel], [r"\toprule"], len(self.cut.stubs)
        for level in range(len(headings[0]) - 1):
            cells, rules, start = [""] * stubs, "", stubs + 1
            for label, count in spans(headings, level):
                cells.append(rf"\multicolumn{{{count}}}{{c}}{{{_wrapped(label)}}}")
                rules += rf"\cmidrule(l{{.2em}}){{{start}-{start + count - 1}}}" if label.text else ""
                start += count
            lines += [" & ".join(cells) + r" \\", *([rules] if rules else [])]
        labels = [stub.heading for stub in self.grid.stubs] + [labels[-1] for labels in headings]
        return [*lines, " & ".join(map(self._heading, labels)) + r" \\", r"\midrule"]

    def _heading(self, label: Label) -> str:
        first, *rest = self.cut.heading_lines(label)
        return rf"\shortstack{{{first}\strut\\[-3pt]{rest[0]}\strut}}" if rest else _wrapped(label)

    def _labels(self, stub: list[str], previous: list[str]) -> list[str]:
        """Return a row's labels, with those that repeat the row above left blank.

        A label that the row lacks is a dash if the row above has one, or it would be read as repeated.
        """
        labels = [""] * self.grid.repeats(stub, previous)
        for at in range(len(labels), len(stub)):
            is_lacking = previous and previous[at] and not (stub[at] or self.grid.stubs[at].continues)
            labels.append("--" if is_lacking and not self.grid.section else stub[at])
        return labels

    def _body(self, piece: PagePart, first: bool) -> list[str]:
        text, previous, span = [], list[str](), len(self.cut.stubs) + len(piece.panel)
        if piece.heading.text:
            long = tex_width(piece.heading.tex) > self.cut.width(piece.panel, TIGHT)
            shape = r">{\raggedright\arraybackslash}p{\linewidth}" if long else "l"
            if not first:
                text.append(r"\addlinespace")
            text.append(rf"\multicolumn{{{span}}}{{@{{}}{shape}@{{}}}}{{\itshape {piece.heading.tex}}} \\")
        gaps = self.paginator.gaps(piece)
        for position, row in enumerate(piece.rows):
            stub = [column.cells[row] for column in self.cut.stubs]
            labels, previous = self._labels(stub, previous), stub
            if position in gaps:
                text.append(r"\addlinespace[.35em]")
            cells = labels + [self.cut.columns[i].cells[row] for i in piece.panel]
            text.append(" & ".join(cells) + r" \\")
        return text

    def _tabular(self, panel: Panel, pieces: Sequence[PagePart]) -> list[str]:
        columns = "".join(column.specifier for column in self.cut.stubs + [self.cut.columns[i] for i in panel])
        body = [line for piece in pieces for line in self._body(piece, piece is pieces[0])]
        start = rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}@{{}}}}"
        return [start, *self._header(panel), *body, r"\bottomrule", r"\end{tabular*}\par\smallskip"]

    def _font_size_commands(self, lines: float) -> list[str]:
        """Return the TeX that chooses one type size for all pages, the tallest of which has so many `lines`."""
        spread = rf"\linespread{{{self.paginator.style.spread:g}}}"
        if (tight := self.cut.widest(TIGHT)) > self.cut.room:  # more row labels than fit at any standard size
            points = 0.78 * self.points / tight
            return [rf"{spread}\fontsize{{{points:.1f}}}{{{points * 1.2:.1f}}}\selectfont"]
        height = r"\textheight" if self.height == UPRIGHT_HEIGHT else f"{self.height:g}pt"
        too_tall = rf"\ifdim{lines:.1f}\baselineskip>{height}"
        return [
            rf"{spread}\small\ifdim{self.cut.widest(USUAL):.1f}em>\linewidth\footnotesize\fi{too_tall}\footnotesize\fi",
            rf"\ifdim{tight - 0.05:.1f}em>\linewidth\scriptsize\fi{too_tall}\scriptsize\fi",
        ]

    def _caption(self) -> str:
        label = self.page.settings.get(TEX_LABEL) or f"tab:{self.page.name}"
        label += "" if self.grid is self.page.grids[0] else f"-{self.grid.section}"
        label, title = re.sub(r"[^A-Za-z0-9:._/+-]+", "-", label), self.grid.title.tex
        if not self.page.is_apa:
            return rf"\caption{{{title}}}\label{{{label}}}\smallskip"
        return (
            rf"\refstepcounter{{table}}\label{{{label}}}"
            rf"\addcontentsline{{lot}}{{table}}{{\protect\numberline{{\thetable}}{title}}}"
            rf"{{\raggedright\textbf{{\tablename~\thetable}}\par\smallskip\textit{{{title}}}\par}}\medskip"
        )

    def _continued(self) -> str:
        if self.page.is_apa:
            return r"{\raggedright\textbf{\tablename~\thetable} (continued)\par}\medskip"
        return rf"\tablename~\thetable{{}} (continued). {self.grid.title.tex}\par\medskip"

    def _placement(self, pieces: Sequence[PagePart], first: bool, last: bool) -> str:
        """Return the placement option, such as [!tp], of the float that holds these parts of the table."""
        plan = self.paginator
        if self.landscape:
            return ""
        if plan.height(pieces) + plan.frame(first, last) > plan.style.lines - FLOAT_GAP:
            return FULL_PAGE
        return "[!htbp]" if self.narrow or (first and last) else "[!tp]"

    def _float(self, pieces: Sequence[PagePart], size: list[str]) -> list[str]:
        first, last = pieces is self.pages[0], pieces is self.pages[-1]
        name = "sidewaystable" if self.landscape else "table" if self.narrow else "table*"
        text = [rf"\begin{{{name}}}{self._placement(pieces, first, last)}"]
        text += [r"\centering", *([self._caption()] if first else []), *size]
        text += [] if first else [self._continued()]
        text.append(rf"\dimen0={self.width:.1f}em\relax\ifdim\dimen0>\linewidth\dimen0=\linewidth\fi")
        text.append(r"\begin{minipage}{\dimen0}\setlength{\tabcolsep}{.15em}")
        for panel, run in itertools.groupby(pieces, lambda piece: piece.panel):
            if text[-1].endswith("smallskip"):
                text.append(r"\medskip")
            text += self._tabular(panel, list(run))
        used = {x for piece in pieces for n in piece.rows for i in piece.panel for x in self.lines[n].entries[i].marks}
        used |= {x for piece in pieces for i in piece.panel for x in self.grid.column_marks.get(i, ())}
        notes = r"\par ".join(self._notes(last, [mark for mark in self.grid.marked if mark in used]))
        return [*text, rf"\raggedright{UNBROKEN} {notes}\par", r"\end{minipage}", rf"\end{{{name}}}"]

    def floats(self) -> list[str]:
        plan, pages = self.paginator, self.pages
        size = self._font_size_commands(max(plan.height(x) + plan.frame(x is pages[0], x is pages[-1]) for x in pages))
        return ["\n".join(self._float(pieces, size)) for pieces in pages]


def latex(page: Page) -> str:
    """Return the page's tables as a LaTeX fragment.

    Any sentences for a results section are written as comments, since they belong in the user's own text.
    """
    text = [f"% {SIGNATURE} Needs {preamble(page)}"]
    for number, each in enumerate((x for grid in page.grids for x in _Writer(page, grid).floats()), 1):
        text.append(each)
        if number % MAX_QUEUED_FLOATS == 0:
            text.append(r"\clearpage")
    return "\n".join(text + [f"% {sentence.tex}" for sentence in page.sentences]) + "\n"
